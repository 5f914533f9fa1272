//! Finding and activating slaves: all at once at start-up, then with one call in each cycle.

use super::ExecutionControl;
use super::exchange::MAX_MISSES;
use super::management::Task;
use crate::combined::Link;
use crate::telegram::{Call, Telegram};
use crate::{Address, Error, Nibble, Phase, Profile, SlaveSet};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Io,
    Id,
    Id1,
    Id2,
    Activate,
    /// In place of all the others, for a slave that is active.
    Status,
}

/// The address that the master is looking at, and how far it has got.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    address: Address,
    step: Step,
    codes: Profile,
    failures: u8,
}

impl Probe {
    pub fn at(address: Address) -> Self {
        Self { address, step: Step::Io, codes: Profile::NONE, failures: 0 }
    }

    pub fn is_activating(&self) -> bool {
        self.step == Step::Activate
    }

    fn move_on(&mut self) {
        *self = Self::at(self.address.following());
    }

    /// Takes one code, and tells whether all four are there.
    fn collect(&mut self, code: Nibble) -> bool {
        let codes = &mut self.codes;
        let (slot, next) = match self.step {
            Step::Io => (&mut codes.io, Step::Id),
            Step::Id => (&mut codes.id, Step::Id1),
            Step::Id1 => (&mut codes.id1, Step::Id2),
            _ => (&mut codes.id2, Step::Io),
        };
        (*slot, self.step, self.failures) = (code, next, 0);
        next == Step::Io
    }
}

impl ExecutionControl {
    pub(super) fn probe_telegram(&mut self) -> Telegram {
        for _ in 0..SlaveSet::ALL.len() {
            if !self.is_left_alone(self.probe.address) {
                break;
            }
            self.probe.move_on();
        }
        let address = self.probe.address;
        if self.state.las.contains(address) {
            self.probe.step = Step::Status;
        }
        let call = match self.probe.step {
            Step::Io => Call::ReadIo,
            Step::Id => Call::ReadId,
            Step::Id1 => Call::ReadId1,
            Step::Id2 => Call::ReadId2,
            Step::Status => Call::ReadStatus,
            Step::Activate => return self.parameter_telegram(address),
        };
        self.telegram(address, call)
    }

    /// The slave is being moved, or the data exchange is already counting it out.
    fn is_left_alone(&self, address: Address) -> bool {
        self.state.data_exchange && self.misses[address] > 0
            || matches!(&self.task, Some(Task::Readdress(readdress)) if readdress.involves(address))
    }

    pub(super) fn detection_answer(&mut self, answer: Option<Nibble>) {
        if let Some(code) = answer {
            if !self.probe.collect(code) {
                return;
            }
            self.detect(self.probe.address, self.probe.codes);
        }
        self.probe.move_on();
        if self.probe.address == Address::ZERO {
            self.remaining = self.state.lds;
            self.enter(Phase::Activation);
        }
    }

    /// The next parameter of the activation phase. After the last, normal operation begins.
    pub(super) fn activation_telegram(&mut self) -> Option<Telegram> {
        let Some(address) = self.remaining.iter().find(|&address| self.may_activate(address)) else {
            self.lists_changed();
            self.begin_cycle();
            return None;
        };
        self.remaining.remove(address);
        Some(self.parameter_telegram(address))
    }

    pub(super) fn activation_answer(&mut self, address: Address, answer: Option<Nibble>) {
        if answer.is_some() && self.may_activate(address) {
            self.state.las.insert(address);
            self.links[address] = Link::new(self.state.slaves[address].profile);
            self.dirty = true;
        }
    }

    pub(super) fn inclusion_answer(&mut self, answer: Option<Nibble>, silence: bool) {
        let Probe { address, step, .. } = self.probe;
        match (answer, step) {
            (None, _) => self.probe_failed(silence),
            (Some(status), Step::Status) => {
                self.state.lpf.set(address, status.bit(1) && self.state.las.contains(address));
                self.probe.move_on();
            }
            (Some(_), Step::Activate) => {
                self.activation_answer(address, answer);
                self.probe.move_on();
            }
            (Some(code), _) => {
                if self.probe.collect(code) {
                    self.include(address, self.probe.codes);
                }
            }
        }
    }

    fn probe_failed(&mut self, silence: bool) {
        let Probe { address, step, .. } = self.probe;
        let empty = silence && step == Step::Io && !self.state.lds.contains(address);
        let watched_by_data_exchange = step == Step::Status && self.state.data_exchange;
        if empty || watched_by_data_exchange {
            return self.probe.move_on();
        }
        self.probe.failures += 1;
        if self.probe.failures >= MAX_MISSES {
            self.forget(address);
            self.probe = Probe::at(address.following());
        }
    }

    /// Enters a slave in the LDS during normal operation, and has the next inclusion phase activate it if it may be.
    pub(super) fn include(&mut self, address: Address, profile: Profile) {
        self.detect(address, profile);
        if self.may_activate(address) {
            self.probe = Probe { step: Step::Activate, ..Probe::at(address) };
        } else if self.probe.address == address {
            self.probe.move_on();
        }
    }

    pub(super) fn detect(&mut self, address: Address, profile: Profile) {
        let slave = &mut self.state.slaves[address];
        if self.state.lds.contains(address) && slave.profile == profile {
            return;
        }
        slave.profile = profile;
        slave.analog = profile.channels().blank();
        if profile.has_strings() {
            slave.parameter = Nibble::F;
        }
        self.state.lds.insert(address);
        self.lists_changed();
    }

    fn may_activate(&self, address: Address) -> bool {
        let state = &self.state;
        let extended = |address| state.slaves[address].profile.is_extended();
        // A standard slave takes the data of a B slave with its number for its own, and the other way round.
        let collides = |partner| state.las.contains(partner) && !(extended(address) && extended(partner));
        state.lds.contains(address)
            && address.partner().is_some_and(|partner| !collides(partner))
            && !self.excluded().contains(address)
    }

    /// The slaves that the mode does not allow to be active.
    fn excluded(&self) -> SlaveSet {
        if self.state.is_protected() { self.state.delta } else { SlaveSet::EMPTY }
    }

    /// One that is active all the same, since the mode has changed without a restart.
    pub(super) fn next_excluded(&self) -> Option<Address> {
        (self.excluded() & self.state.las).first()
    }

    /// Takes a slave out of the lists and its inputs out of the images.
    pub(super) fn forget(&mut self, address: Address) {
        if !self.state.lds.contains(address) {
            return;
        }
        if matches!(self.task, Some(Task::String(busy)) if busy == address) {
            self.finish(Err(Error::StringProtocol));
        }
        self.deactivate(address);
        self.state.lds.remove(address);
        self.state.slaves[address].profile = Profile::NONE;
        self.lists_changed();
    }

    /// Ends the data exchange with a slave, which stays detected.
    pub(super) fn deactivate(&mut self, address: Address) {
        let state = &mut self.state;
        for list in [&mut state.las, &mut state.lpf, &mut self.remaining] {
            list.remove(address);
        }
        state.slaves[address].blank_inputs();
        self.misses[address] = 0;
        if self.probe.address == address {
            self.probe = Probe::at(address);
        }
        self.dirty = true;
    }
}
