//! A board behind its ports, worked by lists of accesses.
//!
//! A request is the number of accesses, then two bytes for each: the offset of a port and the value to write, or 80h
//! and how often to read the data register. The reply is what was read.

use super::board::CPU_AREA;
use super::ports::{DATA, INDEX, PAGE};
use super::{Board, DPRAM_BYTES, FAILED, Ports, slaves};
use crate::host::{Cpu, Halt, MAX_MESSAGE};
use crate::{Master, Nibble};

const READ: u8 = 0x80;

pub(crate) struct Card {
    memory: [u8; DPRAM_BYTES],
    ports: Ports,
    /// It is switched on by the first request.
    board: Option<Board>,
    now: u64,
    reply: [u8; MAX_MESSAGE],
    /// The length of the reply, unless the request was refused.
    length: Option<usize>,
}

impl Default for Card {
    fn default() -> Self {
        let (memory, reply) = ([0; DPRAM_BYTES], [0; MAX_MESSAGE]);
        Self { memory, ports: Ports::default(), board: None, now: 0, reply, length: None }
    }
}

/// The accesses of a request, if all of them can be made.
fn accesses(request: &[u8], mut ports: Ports) -> Option<&[[u8; 2]]> {
    let (&count, rest) = request.split_first()?;
    let list = rest.as_chunks().0.get(..count.into())?;
    let (nowhere, mut length): (&mut [u8], _) = (&mut [], 0);
    for &[port, value] in list {
        let steps = match port {
            DATA => 1,
            INDEX | PAGE => {
                ports.write(nowhere, port, value);
                0
            }
            READ if length + usize::from(value) <= MAX_MESSAGE => {
                length += usize::from(value);
                value
            }
            _ => return None,
        };
        if (0..steps).any(|_| CPU_AREA.contains(&ports.step())) {
            return None;
        }
    }
    Some(list)
}

impl Card {
    pub fn set_time(&mut self, now: u64) {
        self.now = self.now.max(now);
    }

    /// Makes all accesses between two cycles of the board, or none.
    pub fn start(&mut self, master: &mut impl Master, request: &[u8]) {
        self.length = None;
        let Some(list) = accesses(request, self.ports).filter(|_| !master.state().module_failure) else { return };
        if self.board.is_none() {
            self.switch_on(master);
        }
        self.cycle(master);
        let mut length = 0;
        for &[port, value] in list {
            if port == READ {
                self.reply[length..][..value.into()].fill_with(|| self.ports.read(&self.memory[..], DATA));
                length += usize::from(value);
            } else if self.ports.write(&mut self.memory[..], port, value) {
                slaves().for_each(|address| master.outputs_mut().digital[address] = Nibble::ZERO);
                self.switch_on(master);
            }
        }
        self.length = Some(length);
        self.cycle(master);
    }

    /// The status byte of a request that was refused, and the reply.
    pub fn reply(&self) -> (Option<u8>, &[u8]) {
        self.length.map_or((Some(FAILED), &[]), |length| (None, &self.reply[..length]))
    }

    pub fn cycle(&mut self, master: &mut impl Master) {
        if let Some(board) = &mut self.board {
            let mut cpu = Cpu::behind(master);
            board.cycle(self.now, &mut self.memory[..], master, &mut cpu);
        }
    }

    pub fn take_halt(&mut self) -> Option<Halt> {
        self.board.as_mut()?.take_halt()
    }

    fn switch_on(&mut self, master: &mut impl Master) {
        self.board.take().into_iter().for_each(|board| board.abandon(master));
        self.board.insert(Board::new(&mut self.memory[..], master, &Cpu::behind(master))).has_cpu = false;
        self.cycle(master);
    }
}
