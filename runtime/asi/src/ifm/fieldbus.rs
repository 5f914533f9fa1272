//! Module 11, the fieldbus command channel: two words each way.

use super::{Counters, INVALID, NO_RESPONSE, NOT_PROJECTION_MODE, error_code, groups};
use crate::cp343::layout::bits;
use crate::host::{Job, control_flags};
use crate::pf::layout::{codes, parse_codes};
use crate::{Address, Command, Master, Mode, Nibble, Profile, Reply, SlaveSet, State};

const ERROR: u8 = 0x80;
const BUSY: u8 = 0x40;
const COMPLETED: u16 = 0x80;

#[derive(Debug, Default)]
pub(crate) struct FieldbusChannel {
    /// The command, then master and slave, then the second word.
    request: [u8; 4],
    /// With the index of its master.
    job: Option<(usize, Job)>,
    word: u16,
    error: Option<u8>,
}

impl FieldbusChannel {
    /// Takes the module of an output image. A command runs when the request changes; a reading is kept up to date.
    pub fn exchange(&mut self, masters: &mut [impl Master], counters: &[Counters; 2], request: [u8; 4]) -> [u8; 4] {
        let reads = matches!(request[0], 1 | 3 | 4 | 6 | 8..=15);
        if self.run(masters) && (request != self.request || reads) {
            self.start(masters, counters, request);
            self.run(masters);
        }
        self.reply()
    }

    pub fn start(&mut self, masters: &mut [impl Master], counters: &[Counters; 2], request: [u8; 4]) {
        self.job.take().into_iter().for_each(|(index, mut job)| job.abandon(&mut masters[index]));
        (self.request, self.word, self.error) = (request, 0, None);
        // A host that leaves the module at 0 asks for nothing.
        if request[0] == 0 {
            return;
        }
        let index = usize::from(request[1] >> 6).wrapping_sub(1);
        let master = masters.get(index).zip(counters.get(index)).ok_or(INVALID);
        match master.and_then(|(master, &counters)| decode(request, master.state(), counters)) {
            Ok((word, command)) => (self.word, self.job) = (word, command.map(|command| (index, Job::of(command)))),
            Err(code) => self.error = Some(code),
        }
    }

    /// Whether the command has ended.
    pub fn run(&mut self, masters: &mut [impl Master]) -> bool {
        if let Some((index, job)) = &mut self.job {
            let Some(outcome) = job.poll(&mut masters[*index]) else { return false };
            if let Ok(Reply::Nibble(echo)) = outcome {
                self.word = echo.get().into();
            }
            (self.job, self.error) = (None, outcome.err().map(error_code));
        }
        true
    }

    pub fn error(&self) -> Option<u8> {
        self.error
    }

    pub fn reply(&self) -> [u8; 4] {
        let (flags, word) = match self.error {
            _ if self.job.is_some() => (BUSY, 0),
            Some(code) => (ERROR, code.into()),
            None => (0, self.word),
        };
        let [low, high] = word.to_le_bytes();
        [self.request[0] & !(ERROR | BUSY) | flags, self.request[1], low, high]
    }
}

/// The second word of the reply, and the command that must succeed first.
fn decode(
    [number, target, low, high]: [u8; 4],
    state: &State,
    counters: Counters,
) -> Result<(u16, Option<Command>), u8> {
    let (slave, permanent, flags) = (Address::from_index(target & 63).ok_or(INVALID), &state.permanent, state.flags());
    // Unlike module 19, this one has slave 0 of a group in bit 8.
    let list = |slaves: SlaveSet| groups(slaves)[usize::from(target >> 4 & 3)].swap_bytes();
    let configuration = |profile: Profile| u16::from_le_bytes(codes(profile));
    let copied = |command| Ok((u16::from_le_bytes([low, high]), Some(command)));
    let word = match number {
        _ if state.module_failure => return Err(NO_RESPONSE),
        1 => {
            let first = bits([flags.periphery_ok, flags.auto_address_enable, flags.data_exchange_active]);
            u16::from_le_bytes([first, control_flags(flags)])
        }
        2 if low <= 1 => return copied(Command::SetMode(if low == 0 { Mode::Protected } else { Mode::Configuration })),
        3 => configuration(state.slaves[slave?].profile),
        4 => configuration(permanent.profiles[slave?]),
        5 => return copied(Command::SetPermanentConfiguration(slave?, parse_codes([low, high]))),
        6 => u16::from_be_bytes([state.slaves[slave?].parameter.get(), permanent.parameters[slave?].get()]),
        7 if state.is_protected() => return Err(NOT_PROJECTION_MODE),
        7 => return copied(Command::SetPermanentParameter(slave?, Nibble::low(low))),
        8 => list(state.las),
        9 => list(state.lds),
        10 => list(state.lpf),
        11 => list(permanent.lps),
        13 => state.slaves[slave?].errors.try_into().unwrap_or(u16::MAX),
        14 => counters.configuration_errors(state),
        15 => counters.cycles(state),
        16 => return copied(Command::WriteParameter(slave?, Nibble::low(low))),
        19 => return Ok((COMPLETED, Some(Command::StoreActualConfiguration))),
        // The master stores each change by itself.
        21 if !state.storage_fault => COMPLETED,
        22 => return Ok((0, Some(Command::ClearErrors([slave?].into_iter().collect())))),
        _ => return Err(INVALID),
    };
    Ok((word, None))
}
