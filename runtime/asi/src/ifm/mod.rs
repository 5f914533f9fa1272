//! The ifm ControllerE AC1318 and AC1324: 19 modules of data and commands for one or two masters.
//!
//! Words are little-endian. Where a slice of masters is asked for, master 1 comes first.

mod analog;
mod controller;
mod fieldbus;
mod host;
mod host_commands;
mod modules;

pub use controller::Controller;
pub(crate) use fieldbus::FieldbusChannel;
pub(crate) use host::{HOST_BYTES, HostChannel};
pub use modules::{IMAGE_BYTES, Modules, ModulesError};

use crate::{Error, SlaveSet, State};

const NO_RESPONSE: u8 = 0x01;
const NOT_IN_LAS: u8 = 0x0A;
const INVALID: u8 = 0x0B;
const WRONG_MODE: u8 = 0x14;
const NOT_PROJECTION_MODE: u8 = 0x17;

/// Where the host last reset a master's counters. Other interfaces count on.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    configuration_errors: u32,
    cycles: u64,
}

impl Counters {
    fn configuration_errors(self, state: &State) -> u16 {
        let total = state.counters.configuration_errors;
        total.checked_sub(self.configuration_errors).unwrap_or(total).try_into().unwrap_or(u16::MAX)
    }

    /// Runs round, so that the difference of two readings gives the cycle time.
    fn cycles(self, state: &State) -> u16 {
        state.counters.cycles.checked_sub(self.cycles).unwrap_or(state.counters.cycles) as u16
    }
}

/// The four slave groups: 0 to 15, 16 to 31, and the same for B slaves.
fn groups(slaves: SlaveSet) -> [u16; 4] {
    std::array::from_fn(|group| (slaves.bits() >> (16 * group)) as u16)
}

fn error_code(error: Error) -> u8 {
    match error {
        Error::NoResponse | Error::Offline | Error::PowerFailure | Error::ModuleFailure => NO_RESPONSE,
        Error::NotDetected => 0x02,
        Error::ZeroOccupied | Error::ZeroBlocksProtectedMode => 0x03,
        Error::TargetOccupied => 0x04,
        Error::DeleteFailed => 0x05,
        Error::Id1Unreadable => 0x06,
        Error::SetFailed => 0x07,
        Error::AddressVolatile => 0x08,
        Error::Id1Volatile => 0x09,
        Error::NotActivated => NOT_IN_LAS,
        Error::ProtectedMode => NOT_PROJECTION_MODE,
        _ => INVALID,
    }
}

pub(crate) fn meaning(code: u8) -> &'static str {
    match code {
        NO_RESPONSE => "the slave does not answer, or the master is offline or has failed",
        0x02 => "no slave has the old address",
        0x03 => "a slave has address 0",
        0x04 => "the new address is taken",
        0x05 => "the old address could not be deleted",
        0x06 => "the slave's codes could not be read",
        0x07 => "the new address or ID1 could not be written",
        0x08 => "the slave has not stored its address",
        0x09 => "the slave has not stored ID1",
        NOT_IN_LAS => "the slave is not active",
        INVALID => "the command, a value or an address is not allowed",
        0x0C => "the string transfer broke down",
        0x0E => "no S-7.4 slave has this address",
        0x10 => "the S-7.4 slave is not active, or the safety subcommand is not supported",
        0x11 => "no safety monitor has this address",
        0x13 => "the string has a wrong length",
        WRONG_MODE => "the master is in the wrong mode",
        NOT_PROJECTION_MODE => "the master is not in projection mode",
        0xAD | 0xE0 => "there is no display",
        _ => "unknown error",
    }
}
