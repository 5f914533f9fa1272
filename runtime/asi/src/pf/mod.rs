//! The Pepperl+Fuchs AS-i/CANopen gateway VBG-CAN-K5-D: its mailbox and its process data.
//!
//! [`Mailbox`] and [`ProcessData`] are the gateway's side. [`layout`] and [`code`] serve a host as well.

mod commands;
pub mod layout;
mod mailbox;
mod process;

pub use mailbox::Mailbox;
pub use process::ProcessData;

use crate::host::Job;
use crate::{Command, Error};

/// The bytes of the mailbox, each way.
pub const MAILBOX_BYTES: usize = 36;
/// In the second byte: changes with each new request, and is echoed in its reply.
pub const TOGGLE: u8 = 0x80;
/// The PDOs each way: four of digital data, then one of analog data for each of the slaves 1 to 31.
pub const PDOS: usize = 35;

/// The mailbox commands and results, by the manual's names.
pub mod code {
    pub const IDLE: u8 = 0x00;
    pub const GET_PP: u8 = 0x01;
    pub const WRITE_P: u8 = 0x02;
    pub const READ_PI: u8 = 0x03;
    pub const STORE_PI: u8 = 0x04;
    pub const STORE_CDI: u8 = 0x07;
    pub const SET_OFFLINE: u8 = 0x0A;
    pub const SET_AAE: u8 = 0x0B;
    pub const SET_OP_MODE: u8 = 0x0C;
    pub const SLAVE_ADDR: u8 = 0x0D;
    pub const SET_PCD: u8 = 0x25;
    pub const GET_PCD: u8 = 0x26;
    pub const READ_CDI: u8 = 0x28;
    pub const SET_LPS: u8 = 0x29;
    pub const GET_LISTS: u8 = 0x30;
    pub const GET_LPF: u8 = 0x3E;
    pub const WRITE_XID1: u8 = 0x3F;
    pub const READ_IDI: u8 = 0x41;
    pub const WRITE_ODI: u8 = 0x42;
    pub const SET_PP: u8 = 0x43;
    pub const GET_LPS: u8 = 0x44;
    pub const GET_LAS: u8 = 0x45;
    pub const GET_LDS: u8 = 0x46;
    pub const GET_FLAGS: u8 = 0x47;
    pub const SET_DATA_EX: u8 = 0x48;
    pub const RD_7X_IN: u8 = 0x50;
    pub const WR_7X_OUT: u8 = 0x51;
    pub const RD_7X_OUT: u8 = 0x52;
    pub const RD_7X_IN_X: u8 = 0x53;
    pub const WR_7X_OUT_X: u8 = 0x54;
    pub const RD_7X_OUT_X: u8 = 0x55;
    pub const READ_ODI: u8 = 0x56;
    pub const GET_DELTA: u8 = 0x57;
    pub const WR_74_PARAM: u8 = 0x5A;
    pub const RD_74_PARAM: u8 = 0x5B;
    pub const RD_74_ID: u8 = 0x5C;
    pub const RD_74_DIAG: u8 = 0x5D;
    pub const GET_LCS: u8 = 0x60;
    pub const GET_LOS: u8 = 0x61;
    pub const SET_LOS: u8 = 0x62;
    pub const GET_TECA: u8 = 0x63;
    pub const GET_TECB: u8 = 0x64;
    pub const GET_TEC_X: u8 = 0x66;
    pub const BUTTONS: u8 = 0x75;
    pub const FP_DATA: u8 = 0x7E;

    pub const HI_NG: u8 = 0x11;
    pub const HI_OPCODE: u8 = 0x12;
    pub const HI_LENGTH: u8 = 0x13;
    pub const EC_NG: u8 = 0x21;
    pub const EC_SND: u8 = 0x22;
    pub const EC_SD0: u8 = 0x23;
}

/// This master sets Data_Exchange_Active when it goes offline.
fn set_offline(offline: bool) -> Job {
    Job::of(Command::SetOffline(offline)).then_if(offline, Command::SetDataExchange(true))
}

/// The results that stand for one error each.
const RESULTS: [(u8, Error); 8] = [
    (code::EC_SND, Error::NotDetected),
    (code::EC_SD0, Error::ZeroOccupied),
    (0x24, Error::TargetOccupied),
    (0x25, Error::DeleteFailed),
    (0x26, Error::SetFailed),
    (0x27, Error::AddressVolatile),
    (0x28, Error::Id1Volatile),
    (0x29, Error::Id1Unreadable),
];

fn result(error: Error) -> u8 {
    match error {
        Error::InvalidAddress | Error::InvalidValue | Error::StringLength | Error::Unsupported => code::HI_OPCODE,
        Error::QueueFull | Error::UnknownTicket | Error::ModuleFailure => code::HI_NG,
        Error::NotActivated => code::EC_SND,
        Error::ZeroBlocksProtectedMode => code::EC_SD0,
        _ => RESULTS.iter().find(|known| known.1 == error).map_or(code::EC_NG, |known| known.0),
    }
}

/// The error behind a result, unless the result is a general one.
pub fn error_of(result: u8) -> Option<Error> {
    RESULTS.iter().find(|known| known.0 == result).map(|known| known.1)
}

pub(crate) fn meaning(result: u8) -> &'static str {
    match result {
        code::HI_NG => "HI_NG: the master has failed",
        code::HI_OPCODE => "HI_OPCODE: the command or one of its values is not allowed",
        code::HI_LENGTH => "HI_LENGTH: the request is too short, or the reply would be too long",
        code::EC_NG => "EC_NG: not possible in the master's present state, or with this slave",
        code::EC_SND => "EC_SND: the slave is not detected or not active",
        code::EC_SD0 => "EC_SD0: a slave has address 0",
        0x24 => "EC_SD2: the new address is taken",
        0x25 => "EC_DE: the old address could not be deleted",
        0x26 => "EC_SE: the new address could not be set",
        0x27 => "EC_AT: the slave has not stored its address",
        0x28 => "EC_ET: the slave has not stored ID1",
        0x29 => "EC_RE: ID1 could not be read",
        _ => "unknown result",
    }
}
