//! Single commands in any vendor's bytes, for a program's command blocks and for the API.

use std::fmt;
use std::str::FromStr;

use super::{Cpu, Halt, padded};
use crate::{Master, hilscher, ifm, pc2, pf};

/// No request or reply of any interface is longer.
pub const MAX_MESSAGE: usize = 400;

/// A vendor's way to give commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interface {
    /// The mailbox of the Pepperl+Fuchs CANopen gateway.
    PfMailbox,
    /// The driver commands of the Pepperl+Fuchs PC2 board.
    PfPc2,
    /// Module 11 of the ifm ControllerE.
    IfmFieldbus,
    /// Module 19 of the ifm ControllerE.
    IfmHost,
    /// The packets of the Hilscher netX master.
    Hilscher,
    /// The data, index and page registers of the Pepperl+Fuchs PC2 board.
    PfPc2Ports,
}

impl Interface {
    pub const ALL: [Self; 6] =
        [Self::PfMailbox, Self::PfPc2, Self::IfmFieldbus, Self::IfmHost, Self::Hilscher, Self::PfPc2Ports];

    /// What an [`Answer::status`] of this interface says.
    pub fn meaning(self, status: u16) -> &'static str {
        match self {
            _ if status == 0 => "done",
            Self::PfMailbox => pf::meaning(status as u8),
            Self::PfPc2 => pc2::meaning(status as u8),
            Self::IfmFieldbus | Self::IfmHost => ifm::meaning(status as u8),
            Self::Hilscher => hilscher::meaning(status),
            Self::PfPc2Ports => "an access is missing or not allowed, or the master has failed",
        }
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["pf-mailbox", "pf-pc2", "ifm-fieldbus", "ifm-host", "hilscher", "pf-pc2-ports"][*self as usize])
    }
}

/// Text that is no [`Interface`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is no host interface: write pf-mailbox, pf-pc2, pf-pc2-ports, ifm-fieldbus, ifm-host or hilscher")]
pub struct InterfaceError(String);

impl FromStr for Interface {
    type Err = InterfaceError;

    fn from_str(text: &str) -> Result<Self, InterfaceError> {
        Self::ALL.into_iter().find(|known| known.to_string() == text).ok_or_else(|| InterfaceError(text.to_owned()))
    }
}

/// The end of a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Answer {
    /// 0, or 84xxh where xx is the vendor's error code. Hilscher's C07B00xxh is 85xxh, and C00000xxh is 86xxh.
    pub status: u16,
    length: usize,
    bytes: [u8; MAX_MESSAGE],
}

impl Answer {
    fn new(status: u16, bytes: &[u8]) -> Self {
        Self { status, length: bytes.len().min(MAX_MESSAGE), bytes: padded(bytes) }
    }

    fn with_code(error: Option<u8>, bytes: &[u8]) -> Self {
        Self::new(error.map_or(0, |code| 0x8400 | u16::from(code)), bytes)
    }

    /// The vendor's reply, also to a command that failed.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

/// One host's channel on each interface. Every [`start`](Self::start) is a new request, whatever its toggle bit or
/// user ID, and drops the reply to one that still runs on the same interface.
#[derive(Default)]
pub struct Console {
    mailbox: pf::Mailbox,
    driver: pc2::Driver,
    card: pc2::Card,
    fieldbus: ifm::FieldbusChannel,
    host: ifm::HostChannel,
    stack: hilscher::Stack,
    counters: [ifm::Counters; 2],
    used: [bool; Interface::ALL.len()],
}

impl Console {
    /// The surplus of `request` is ignored.
    pub fn start(&mut self, master: &mut impl Master, interface: Interface, request: &[u8]) {
        self.used[interface as usize] = true;
        let mut cpu = Cpu::behind(master);
        match interface {
            Interface::PfMailbox => self.mailbox.start(master, request),
            Interface::PfPc2 => self.driver.start(master, &cpu, request),
            Interface::IfmFieldbus => {
                self.fieldbus.start(std::slice::from_mut(master), &self.counters, padded(request))
            }
            Interface::IfmHost => {
                self.host.forget_reply();
                let request = padded::<{ ifm::HOST_BYTES }>(request);
                self.host.start(std::slice::from_mut(master), &mut self.counters, &mut cpu, &request);
            }
            Interface::Hilscher => self.stack.start(master, request),
            Interface::PfPc2Ports => self.card.start(master, request),
        }
        self.answer(master, interface);
    }

    /// Whether a command was ever started on this interface.
    pub fn is_used(&self, interface: Interface) -> bool {
        self.used[interface as usize]
    }

    /// `None` while the command runs. It can be read any number of times.
    pub fn answer(&mut self, master: &mut impl Master, interface: Interface) -> Option<Answer> {
        match interface {
            Interface::PfMailbox => self.mailbox.reply(master).map(|reply| {
                Answer::with_code(reply.get(1).map(|byte| byte & !pf::TOGGLE).filter(|&result| result != 0), reply)
            }),
            Interface::PfPc2 => self.driver.reply(master).map(|(error, reply)| Answer::with_code(error, reply)),
            Interface::IfmFieldbus => {
                let done = self.fieldbus.run(std::slice::from_mut(master));
                done.then(|| Answer::with_code(self.fieldbus.error(), &self.fieldbus.reply()))
            }
            Interface::IfmHost => {
                let done = self.host.run(std::slice::from_mut(master));
                done.then(|| Answer::with_code(self.host.error(), &self.host.reply()))
            }
            Interface::Hilscher => {
                self.stack.reply(master).map(|packet| Answer::new(hilscher::short_status(packet), packet))
            }
            Interface::PfPc2Ports => {
                let (error, reply) = self.card.reply();
                Some(Answer::with_code(error, reply))
            }
        }
    }

    /// Sets the clock of the PC2's watchdog and Config_ok delay, in nanoseconds.
    pub fn set_time(&mut self, now: u64) {
        self.card.set_time(now);
    }

    /// Keeps commands going that nobody asks after, and the supervision that a host has switched on.
    pub fn advance(&mut self, master: &mut impl Master) {
        for interface in Interface::ALL {
            if self.is_used(interface) {
                self.answer(master, interface);
            }
        }
        if self.is_used(Interface::Hilscher) {
            self.stack.supervise(master);
        }
        self.card.cycle(master);
    }

    /// Why that supervision has taken the master offline, once for each time.
    pub fn take_halt(&mut self) -> Option<Halt> {
        self.stack.take_halt().or_else(|| self.card.take_halt())
    }
}
