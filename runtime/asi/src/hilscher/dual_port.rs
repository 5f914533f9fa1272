//! The communication channel in the dual-port memory.
//!
//! The manual does not describe the handshake cells. So the images are in uncontrolled mode, and each mailbox is
//! handed over through its counter: the host clears it when it has written a request, or read a packet.

use super::slaves::{IMAGE_BYTES, Module};
use super::stack::Stack;
use super::status::Status;
use super::{number, packet};
use crate::host::{Cpu, Halt, MAX_MESSAGE, Memory};
use crate::{Address, Master, NO_VALUE, Nibble};

/// The bytes of the channel.
pub const DPM_BYTES: usize = INPUTS + 5760;

const DEVICE_WATCHDOG: usize = 0x0C;
const COMMON_STATUS: usize = 0x10;
const VERSION: usize = 0x1C;
const HOST_WATCHDOG: usize = 0x24;
const ERROR_COUNT: usize = 0x28;
const MASTER_STATUS: usize = 0x38;
const EXTENDED_STATUS: usize = 0x50;
const STATE_FIELDS: usize = 0xFF;
const ACCEPTED: usize = 0x200;
const SEND_MAILBOX: usize = 0x204;
const WAITING: usize = 0x840;
const RECEIVE_MAILBOX: usize = 0x844;
pub(super) const OUTPUTS: usize = 0x1000;
pub(super) const INPUTS: usize = 0x2680;

/// The netX's side of the channel.
#[derive(Debug)]
pub struct DualPort {
    stack: Stack,
    /// A request has been taken, and its confirmation is yet to be delivered.
    busy: bool,
    /// What the registered host was last told.
    indicated: Option<Status>,
    watchdog_ms: u16,
    /// The value that the host is to copy, and since when it has been asked to.
    challenge: (u32, u64),
}

impl DualPort {
    /// Writes the whole channel. A watchdog time of 0 switches the watchdog off.
    pub fn new(memory: &mut (impl Memory + ?Sized), watchdog_ms: u16) -> Self {
        memory.write(0, &[0; DPM_BYTES]);
        memory.write(VERSION, [1, watchdog_ms].map(u16::to_le_bytes).as_flattened());
        memory.write(HOST_WATCHDOG, &[1]);
        memory.write(STATE_FIELDS, &[3]);
        for field in 0..3 {
            let [low, high] = ((IMAGE_BYTES + 8 * field) as u16).to_le_bytes();
            memory.write(STATE_FIELDS + 1 + 8 * field, &[0, field as u8 + 1, 64, 0, low, high, 0, 0]);
        }
        memory.write(ACCEPTED, &[1]);
        Self { stack: Stack::default(), busy: false, indicated: None, watchdog_ms, challenge: (1, 0) }
    }

    /// One cycle of the firmware, at `now` in nanoseconds.
    pub fn cycle(&mut self, now: u64, memory: &mut (impl Memory + ?Sized), master: &mut impl Master, cpu: &Cpu) {
        self.watch_host(now, memory, master);
        self.stack.supervise(master);
        if !self.busy && memory.read(ACCEPTED) == [0, 0] {
            let request = memory.read::<MAX_MESSAGE>(SEND_MAILBOX);
            // An odd command answers an indication, and needs no answer itself.
            self.busy = packet::command(&request).is_multiple_of(2);
            if self.busy { self.stack.start(master, &request) } else { memory.write(ACCEPTED, &[1]) }
        }
        let ended = self.busy && self.stack.reply(master).is_some();
        self.exchange(memory, master);
        let status = Status::new(&self.stack, master.state(), cpu.running);
        memory.write(INPUTS + IMAGE_BYTES, status.lists().as_flattened());
        memory.write(EXTENDED_STATUS, &status.extended);
        memory.write(MASTER_STATUS, &status.master);
        memory.write(ERROR_COUNT, &self.stack.error_count.to_le_bytes());
        memory.write(COMMON_STATUS, &status.communication);
        if memory.read(WAITING) != [0, 0] {
            return;
        }
        if ended {
            memory.write(RECEIVE_MAILBOX, self.stack.reply(master).unwrap_or_default());
            memory.write(ACCEPTED, &[1]);
            self.busy = false;
        } else if let Some(registration) = self.stack.registered.as_ref().filter(|_| self.indicated != Some(status)) {
            memory.write(RECEIVE_MAILBOX, status.indication(registration).bytes());
            self.indicated = Some(status);
        } else {
            return;
        }
        memory.write(WAITING, &[1]);
    }

    /// Why the firmware has taken the master offline, once for each time.
    pub fn take_halt(&mut self) -> Option<Halt> {
        self.stack.take_halt()
    }

    /// The watchdog runs while the host's cell is not 0.
    fn watch_host(&mut self, now: u64, memory: &mut (impl Memory + ?Sized), master: &mut impl Master) {
        let (copied, (value, since)) = (u32::from_le_bytes(memory.read(DEVICE_WATCHDOG)), self.challenge);
        if copied == value {
            self.challenge = (value.wrapping_add(1).max(1), now);
            memory.write(HOST_WATCHDOG, &self.challenge.0.to_le_bytes());
        } else if copied == 0 || self.watchdog_ms == 0 {
            self.challenge.1 = now;
        } else if now - since > u64::from(self.watchdog_ms) * 1_000_000 && !master.state().offline {
            self.stack.halt(master, Halt::Watchdog);
        }
    }

    /// The input module and the output module of a slave.
    fn modules(&self, slave: Address) -> [Option<Module>; 2] {
        match self.stack.options.configured_offsets {
            true => self.stack.slaves.0[slave].unwrap_or_default(),
            false => [Some(Module { offset: number(slave).into(), bits: 4 }); 2],
        }
    }

    fn exchange(&self, memory: &mut (impl Memory + ?Sized), master: &mut impl Master) {
        let (mut inputs, written) = ([0; IMAGE_BYTES], memory.read::<IMAGE_BYTES>(OUTPUTS));
        let order = |value: i16| if self.stack.options.high_byte_first { value.swap_bytes() } else { value };
        for slave in Address::all().skip(1) {
            let ([input, output], state) = (self.modules(slave), master.state().slaves[slave]);
            match input {
                Some(Module { offset, bits: 4 }) => inputs[usize::from(offset)] = state.inputs.get(),
                Some(Module { offset, bits }) => {
                    let values = state.analog.map(|value| order(value).to_le_bytes());
                    inputs.write(offset.into(), values[..usize::from(bits / 16)].as_flattened());
                }
                None => {}
            }
            let outputs = master.outputs_mut();
            outputs.digital[slave] = Nibble::ZERO;
            match output {
                Some(Module { offset, bits: 4 }) => outputs.digital[slave] = Nibble::low(written[usize::from(offset)]),
                Some(Module { offset, bits }) => {
                    let value = |channel| order(i16::from_le_bytes(written.read(usize::from(offset) + 2 * channel)));
                    let values =
                        std::array::from_fn(|at| if at < usize::from(bits / 16) { value(at) } else { NO_VALUE });
                    outputs.analog[slave] = Some(values);
                }
                None => {}
            }
        }
        memory.write(INPUTS, &inputs);
    }
}
