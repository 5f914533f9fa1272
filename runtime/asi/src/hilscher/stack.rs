//! The protocol stack: one request at a time, and the supervision of the slaves.

use super::errors::{self, AUTO_CLEAR, SLAVE_CONFIG, SLAVE_MISSING, STRING_OVERFLOW, WATCHDOG_TIMEOUT};
use super::packet::{self, Data, Packet};
use super::requests::{self, APM_GET_STATE, READ_ID_STRING};
use super::slaves::{Change, Slaves};
use crate::host::{Halt, Job};
use crate::{Address, ByteString, Command, Master, PerSlave, Reply, SlaveSet};

/// The bus parameters that are not the master's own.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub configured_offsets: bool,
    /// Bit 0 for a missing slave, bit 1 for a periphery fault.
    pub auto_clear: u8,
    pub high_byte_first: bool,
}

/// What changes in the stack when the request's job succeeds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Effect {
    pub options: Option<Options>,
    pub slaves: Option<Change>,
}

/// The last errors of one slave, oldest first.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Diagnosis {
    pub lost: bool,
    pub count: usize,
    pub errors: [u32; 8],
}

impl Diagnosis {
    fn note(&mut self, error: u32) {
        if self.count == self.errors.len() {
            self.errors.rotate_left(1);
            (self.lost, self.count) = (true, self.count - 1);
        }
        self.errors[self.count] = error;
        self.count += 1;
    }
}

/// One host's stack.
#[derive(Debug)]
pub(crate) struct Stack {
    pub(super) options: Options,
    pub(super) slaves: Slaves,
    pub(super) diagnoses: PerSlave<Diagnosis>,
    /// The slaves whose present error has been noted.
    pub(super) faulty: SlaveSet,
    /// The header of the request that asked for indications.
    pub(super) registered: Option<Packet>,
    /// The error for which the stack has taken the master offline.
    pub(super) halted: Option<u32>,
    pub(super) error_count: u32,
    halting: Job,
    /// The reason for that job until it has ended, and then, if it has succeeded, until the owner takes it.
    pending: Option<Halt>,
    untold: Option<Halt>,
    running: Option<(Job, Effect)>,
    reply: Packet,
}

impl Default for Stack {
    fn default() -> Self {
        Self {
            options: Options::default(),
            slaves: Slaves::default(),
            diagnoses: PerSlave::filled(Diagnosis::default()),
            faulty: SlaveSet::EMPTY,
            registered: None,
            halted: None,
            error_count: 0,
            halting: Job::NONE,
            pending: None,
            untold: None,
            running: None,
            reply: Packet::like(&[], 0),
        }
    }
}

impl Stack {
    pub fn start(&mut self, master: &mut impl Master, request: &[u8]) {
        self.running.take().iter_mut().for_each(|(job, _)| job.abandon(master));
        let mut reply = Packet::like(request, packet::command(request) | 1);
        match Data::of(request).and_then(|data| self.decode(packet::command(request), data, master.state(), &mut reply))
        {
            Ok(running) => self.running = Some(running),
            Err(status) => reply.end(status),
        }
        self.reply = reply;
    }

    /// The confirmation, once the request has ended.
    pub fn reply(&mut self, master: &mut impl Master) -> Option<&[u8]> {
        if let Some((job, effect)) = &mut self.running {
            let (outcome, effect, command) = (job.poll(master)?, *effect, self.reply.command() & !1);
            self.running = None;
            match outcome {
                Ok(Reply::Nibble(response)) => self.reply.push_word(response.get().into()),
                Ok(Reply::String(string)) => self.push_string(command, &string),
                Ok(Reply::Done) if command == requests::EXECUTE => self.reply.push_word(0),
                Ok(Reply::Done) => self.apply(effect),
                Err(error) => self.reply.end(errors::status(error, command >= APM_GET_STATE)),
            }
        }
        Some(self.reply.bytes())
    }

    fn apply(&mut self, effect: Effect) {
        self.options = effect.options.unwrap_or(self.options);
        effect.slaves.into_iter().for_each(|change| self.slaves.apply(change));
    }

    /// The ID string has its control bytes already. The others get one after each two bytes.
    fn push_string(&mut self, command: u32, string: &ByteString) {
        let mut area = [0; requests::STRING_AREA];
        if command != READ_ID_STRING {
            let pairs = string.len().div_ceil(2);
            for (index, (pair, triple)) in string.chunks(2).zip(area.chunks_exact_mut(3)).enumerate() {
                triple[..pair.len()].copy_from_slice(pair);
                triple[2] = requests::VALID | if index + 1 < pairs { requests::FOLLOWS } else { 0 };
            }
            self.reply.push(&area);
        } else if string.len() <= requests::ID_AREA {
            area[..string.len()].copy_from_slice(string);
            self.reply.push(&area[..requests::ID_AREA]);
        } else {
            self.reply.end(STRING_OVERFLOW);
        }
    }

    /// Notes the slaves' errors, and carries out auto-clear.
    pub fn supervise(&mut self, master: &mut impl Master) {
        if let Some(outcome) = self.halting.poll(master) {
            self.untold = self.pending.take().filter(|_| outcome.is_ok()).or(self.untold);
            self.halted.take_if(|_| !master.state().offline);
        }
        let state = master.state();
        if !state.phase.is_normal_operation() {
            return;
        }
        let faulty = if state.is_protected() { state.delta.without(Address::ZERO) } else { SlaveSet::EMPTY };
        for slave in (faulty - std::mem::replace(&mut self.faulty, faulty)).iter() {
            self.diagnoses[slave].note(if state.lds.contains(slave) { SLAVE_CONFIG } else { SLAVE_MISSING });
            self.error_count = self.error_count.saturating_add(1);
        }
        let causes = u8::from(!(faulty - state.lds).is_empty()) | u8::from(!state.lpf.is_empty()) << 1;
        // A request that runs may be the one that switches auto-clear off.
        if causes & self.options.auto_clear != 0 && self.running.is_none() {
            self.halt(master, Halt::AutoClear);
        }
    }

    pub fn take_halt(&mut self) -> Option<Halt> {
        self.untold.take()
    }

    pub(super) fn halt(&mut self, master: &mut impl Master, reason: Halt) {
        let error = match reason {
            Halt::Watchdog => WATCHDOG_TIMEOUT,
            Halt::AutoClear => AUTO_CLEAR,
        };
        if self.halting.poll(master).is_some() {
            self.error_count = self.error_count.saturating_add(1);
            (self.halted, self.halting) = (Some(error), Job::of(Command::SetOffline(true)));
            self.pending = Some(reason);
            self.halting.poll(master);
        }
    }
}
