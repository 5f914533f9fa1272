//! What the vendors' host interfaces have in common, and the ways in which a host reaches them.

mod console;
mod job;
mod remote;

pub use console::{Answer, Console, Interface, InterfaceError, MAX_MESSAGE};
pub(crate) use job::Job;
pub use remote::{Agent, Proxy, connect};

use std::fmt;

use crate::telegram::Call;
use crate::{Address, Command, Flags, Master, Nibble};

/// A memory that a host reads and writes at the same time. Accesses take effect in the order of the calls.
pub trait Memory {
    fn read<const N: usize>(&self, at: usize) -> [u8; N];

    fn write(&mut self, at: usize, bytes: &[u8]);
}

/// Bytes past the end read as 0, and are not written.
impl Memory for [u8] {
    fn read<const N: usize>(&self, at: usize) -> [u8; N] {
        padded(self.get(at..).unwrap_or_default())
    }

    fn write(&mut self, at: usize, bytes: &[u8]) {
        self.iter_mut().skip(at).zip(bytes).for_each(|(slot, &byte)| *slot = byte);
    }
}

/// The PLC behind a master, for the interfaces of devices that have one built in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cpu {
    pub running: bool,
    /// Whether the host may start and stop it.
    pub controllable: bool,
    /// The host asks for RUN, or for STOP. The CPU's owner takes the request.
    pub run_request: Option<bool>,
    /// The last and the longest scan, in nanoseconds.
    pub scan_times: [u64; 2],
    /// MB0 to MB255.
    pub markers: [u8; 256],
    /// What the host sends to the program.
    pub plc_input: [u8; 128],
    /// What the program sends to the host.
    pub plc_output: [u8; 128],
}

impl Default for Cpu {
    fn default() -> Self {
        Self {
            running: false,
            controllable: false,
            run_request: None,
            scan_times: [0; 2],
            markers: [0; 256],
            plc_input: [0; 128],
            plc_output: [0; 128],
        }
    }
}

impl Cpu {
    /// What a console can tell of it.
    pub(crate) fn behind(master: &impl Master) -> Self {
        Self { running: master.outputs().enabled, ..Self::default() }
    }
}

/// Why an interface has taken the master offline by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    Watchdog,
    AutoClear,
}

impl fmt::Display for Halt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Watchdog => "the host's watchdog has run out, so the line is offline",
            Self::AutoClear => "auto-clear has taken the line offline, as a slave is missing or has a periphery fault",
        })
    }
}

/// The first `N` bytes, with zeros for those that are missing.
pub(crate) fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
}

/// The execution control flags in the order of the AS-i specification, from Config_OK in bit 0.
pub(crate) fn control_flags(flags: Flags) -> u8 {
    crate::cp343::layout::bits([
        flags.config_ok,
        flags.lds_0,
        flags.auto_address_assign,
        flags.auto_address_available,
        flags.configuration_active,
        flags.normal_operation,
        flags.power_failure,
        flags.offline_ready,
    ])
}

/// A telegram error counter of one byte, which stops at 255.
pub(crate) fn counter_byte(count: u32) -> u8 {
    count.try_into().unwrap_or(u8::MAX)
}

/// The command for a single call, given as an address number and I4..I0. Data exchange, parameters and addresses
/// are the master's own business.
pub(crate) fn single_call(number: u8, info: u8) -> Option<Command> {
    let (a, b) = (Address::a(number), Address::b(number));
    let (address, call) = match info {
        0..=15 if number == 0 => return Some(Command::WriteId1(Nibble::low(info))),
        16..=19 | 24..=27 => {
            let call = [Call::ReadIo, Call::ReadId, Call::ReadId1, Call::ReadId2][usize::from(info & 3)];
            (if info < 24 { a } else { b }, call)
        }
        21 => (Some(Address::ZERO), Call::BroadcastReset),
        20 => (b, Call::Reset),
        22 => (b, Call::ReadStatus),
        23 => (b, Call::R1),
        28 => (a, Call::Reset),
        30 => (a, Call::ReadStatus),
        31 => (a, Call::R1),
        _ => return None,
    };
    address.map(|address| Command::Execute(address, call))
}
