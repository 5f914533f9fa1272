//! The management phase: one call in each cycle for the job in hand.

use super::ExecutionControl;
use super::readdress::{Readdress, STORAGE_SLOTS};
use crate::telegram::{Call, Telegram};
use crate::{Address, Error, Nibble, Profile, Reply, SlaveSet};

/// A job that takes time.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Call(Address, Call),
    Parameter(Address),
    Parameters {
        remaining: SlaveSet,
        failed: bool,
    },
    Readdress(Readdress),
    WriteId1(Nibble),
    /// Waits until the slave at address 0 has stored ID1.
    StoreId1 {
        deadline: u64,
    },
    /// Waits for the link, which carries the string in the data exchange phase.
    String(Address),
    /// Resets and deactivates the slaves that protected mode does not allow.
    Exclude,
    /// Waits until the master has started up, or is held offline.
    Restart,
}

impl ExecutionControl {
    pub(super) fn management_telegram(&mut self) -> Option<Telegram> {
        let (address, call) = match *self.task.as_ref()? {
            Task::Call(address, call) => (address, call),
            Task::Parameter(address) if self.state.las.contains(address) => {
                return Some(self.parameter_telegram(address));
            }
            Task::Parameter(_) => {
                self.finish(Err(Error::NotActivated));
                return None;
            }
            Task::Parameters { remaining, failed } => {
                let next = (remaining & self.state.las).first();
                if next.is_none() {
                    self.finish(if failed { Err(Error::NoResponse) } else { Ok(Reply::Done) });
                }
                return next.map(|address| self.parameter_telegram(address));
            }
            Task::Exclude => {
                let Some(address) = self.next_excluded() else {
                    self.finish(Ok(Reply::Done));
                    return None;
                };
                self.deactivate(address);
                (address, Call::Reset)
            }
            Task::Readdress(readdress) => readdress.call(),
            Task::WriteId1(id1) => (Address::ZERO, Call::WriteId1(id1)),
            Task::StoreId1 { .. } => (Address::ZERO, Call::ReadStatus),
            Task::String(_) | Task::Restart => return None,
        };
        Some(self.telegram(address, call))
    }

    pub(super) fn management_answer(&mut self, telegram: Telegram, answer: Option<Nibble>) {
        let Some(task) = self.task else { return };
        let address = telegram.address;
        if let Call::Parameter(_) = telegram.call {
            self.links[address].parameter_sent();
        }
        match (task, answer) {
            (Task::Readdress(readdress), _) => self.readdress_answer(readdress, answer),
            (Task::Exclude, _) => {}
            (Task::Parameters { remaining, failed }, _) => {
                let (remaining, failed) = (remaining.without(address), failed || answer.is_none());
                self.task = Some(Task::Parameters { remaining, failed });
            }
            (_, None) if self.state.lds.contains(address) => self.finish(Err(Error::NoResponse)),
            (_, None) => self.finish(Err(Error::NotDetected)),
            (Task::WriteId1(id1), Some(_)) => {
                if self.state.lds.contains(address) {
                    self.include(address, Profile { id1, ..self.state.slaves[address].profile });
                }
                self.task = Some(Task::StoreId1 { deadline: self.slots + STORAGE_SLOTS });
            }
            (Task::StoreId1 { .. }, Some(status)) if !status.bit(0) => self.finish(Ok(Reply::Done)),
            (Task::StoreId1 { deadline }, Some(_)) => {
                if self.slots > deadline {
                    self.finish(Err(Error::Id1Volatile));
                }
            }
            (_, Some(info)) => self.finish(Ok(Reply::Nibble(info))),
        }
    }
}
