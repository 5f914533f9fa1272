//! The values of ulSta.

use super::packet::STATUS;
use crate::Error;
use crate::host::Memory;

/// The manual leaves these to the operating system rcX, whose public headers have them.
pub(super) const UNKNOWN_COMMAND: u32 = 0xC000_0004;
pub(super) const PACKET_LENGTH: u32 = 0xC000_0007;
pub(super) const INVALID_PARAMETER: u32 = 0xC000_0009;

pub(super) const WATCHDOG_TIMEOUT: u32 = 0xC000_000C;
pub(super) const OPERATION_MODE: u32 = 0xC07A_0006;
pub(super) const DATA_EXCHANGE: u32 = 0xC07A_0007;
pub(super) const AUTO_ADDRESS: u32 = 0xC07A_0008;
pub(super) const PROCESS_DATA_MODE: u32 = 0xC07A_000A;
pub(super) const DATA_FORMAT: u32 = 0xC07A_000B;
pub(super) const DATA_COUNT: u32 = 0xC07A_000E;
pub(super) const DATA_OFFSET: u32 = 0xC07A_000F;
pub(super) const PROTECTED_MODE: u32 = 0xC07A_0010;
pub(super) const AUTO_CLEAR: u32 = 0xC07A_0011;
pub(super) const MASTER_FAILED: u32 = 0xC07A_0012;
pub(super) const SLAVE_MISSING: u32 = 0xC07A_0013;
pub(super) const POWER_FAILURE: u32 = 0xC07A_0014;
pub(super) const SLAVE_ADDRESS: u32 = 0xC07A_0017;
pub(super) const SLAVE_CONFIG: u32 = 0xC07A_0026;
pub(super) const ALREADY_CONFIGURED: u32 = 0xC07A_0027;
pub(super) const STRING_OVERFLOW: u32 = 0xC07A_0028;
pub(super) const CLEAR_WITH_AUTO_ADDRESS: u32 = 0xC07A_0029;
pub(super) const CLEAR_WITH_CONFIGURATION: u32 = 0xC07A_002A;
pub(super) const NOT_WITH_AUTO_CLEAR: u32 = 0xC07A_002B;
pub(super) const AUTO_CLEAR_MODE: u32 = 0xC07B_0005;

/// The APM task has codes of its own for some errors.
pub(super) fn status(error: Error, apm: bool) -> u32 {
    match error {
        Error::ProtectedMode if apm => 0xC07B_000B,
        Error::Storage => 0xC07B_0008,
        Error::ProtectedMode => PROTECTED_MODE,
        Error::InvalidAddress | Error::TargetImplausible => SLAVE_ADDRESS,
        Error::InvalidValue => INVALID_PARAMETER,
        Error::Unsupported => UNKNOWN_COMMAND,
        Error::PowerFailure => POWER_FAILURE,
        Error::Offline => 0xC07A_0015,
        Error::DataExchangeOff => 0xC07A_0016,
        Error::NotActivated => 0xC07A_0019,
        Error::NotDetected => 0xC07A_001B,
        Error::NoResponse | Error::StringProtocol => 0xC07A_001C,
        Error::ZeroOccupied | Error::ZeroBlocksProtectedMode => 0xC07A_001D,
        Error::TargetOccupied => 0xC07A_001E,
        Error::DeleteFailed => 0xC07A_001F,
        Error::Id1Unreadable => 0xC07A_0020,
        Error::AddressVolatile => 0xC07A_0022,
        Error::SetFailed => 0xC07A_0023,
        Error::Id1Volatile => 0xC07A_0024,
        Error::WrongProfile => 0xC07A_0025,
        Error::StringLength => STRING_OVERFLOW,
        Error::QueueFull | Error::UnknownTicket | Error::ModuleFailure => MASTER_FAILED,
    }
}

/// A confirmation's ulSta in the 16 bits of a command block's status.
pub(crate) fn short_status(packet: &[u8]) -> u16 {
    match packet.read(STATUS) {
        [0, 0, 0, 0] => 0,
        [code, _, task @ (0x7A | 0x7B), _] => u16::from_be_bytes([task - 0x7A + 0x84, code]),
        [code, ..] => u16::from_be_bytes([0x86, code]),
    }
}

pub(crate) fn meaning(short_status: u16) -> &'static str {
    match short_status {
        0x8406..=0x840B | 0x8505 => "a bus parameter has a value that is not allowed",
        0x840E => "the data lengths of the slave are wrong",
        0x840F => "an offset lies outside the image, or overlaps another",
        0x8410 | 0x850B => "not allowed in protected mode",
        0x8412 => "the master has failed",
        0x8414 => "the AS-i power has failed",
        0x8415 => "the master is offline",
        0x8416 => "data exchange is switched off",
        0x8417 => "the slave address is wrong",
        0x8419 => "the slave is not activated",
        0x841B => "the slave is not detected",
        0x841C => "the slave gave no valid response",
        0x841D => "a slave has address 0",
        0x841E => "the new address is taken",
        0x841F => "the old address could not be deleted",
        0x8420 => "ID1 could not be read",
        0x8422 => "the slave has not stored its address",
        0x8423 => "the new address could not be set",
        0x8424 => "the slave has not stored ID1",
        0x8425 => "the slave's profile does not allow this",
        0x8426 => "the slave's configuration is wrong or absent",
        0x8427 => "the slave is already configured",
        0x8428 => "the string is too long",
        0x8429..=0x842B => "auto-clear excludes configuration mode and automatic addressing",
        0x8508 => "the permanent data cannot be stored",
        0x8604 => "unknown command",
        0x8607 => "the packet has the wrong length",
        0x8609 => "a value is not allowed",
        _ => "unknown status",
    }
}
