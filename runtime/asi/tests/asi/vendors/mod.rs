//! The host interfaces of Pepperl+Fuchs, ifm and Hilscher.

mod across;
mod dual_port;
mod failure;
mod hilscher;
mod ifm;
mod ifm_images;
mod pc2;
mod pc2_ports;
mod pf;
mod random;

use takt_asi::SlaveConfig;
use takt_asi::host::{Answer, Console, Interface};

use crate::rig::{Rig, config, plant};

/// Bytes as in "0C 80 01", where "00*3" repeats one. Four digits are a little-endian word, and eight a double word.
pub fn hex(text: &str) -> Vec<u8> {
    let items = text.split_whitespace().map(|item| item.split_once('*').unwrap_or((item, "1")));
    let bytes = |digits: &str| u32::from_str_radix(digits, 16).unwrap().to_le_bytes()[..digits.len() / 2].to_vec();
    items.flat_map(|(digits, times)| bytes(digits).repeat(times.parse().unwrap())).collect()
}

/// A line, and a host that gives single commands.
pub struct Host {
    pub rig: Rig,
    pub console: Console,
}

impl Host {
    pub fn of(slaves: impl IntoIterator<Item = SlaveConfig>) -> Self {
        Self { rig: Rig::new(&config(slaves)), console: Console::default() }
    }

    pub fn plant() -> Self {
        Self::of(plant().slaves)
    }

    pub fn wait(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds {
            self.rig.wait(1);
            self.console.set_time(self.rig.now);
            self.console.advance(self.rig.cp.master_mut());
        }
    }

    pub fn ask(&mut self, interface: Interface, request: &[u8]) -> Answer {
        self.console.start(self.rig.cp.master_mut(), interface, request);
        for _ in 0..60_000 {
            match self.console.answer(self.rig.cp.master_mut(), interface) {
                Some(answer) => return answer,
                None => self.wait(1),
            }
        }
        panic!("{interface} never answered {request:02X?}");
    }

    /// Checks the status and the whole reply.
    #[track_caller]
    pub fn expect(&mut self, interface: Interface, request: &[u8], status: u16, reply: &[u8]) {
        let answer = self.ask(interface, request);
        let show = |status: u16, bytes: &[u8]| format!("{status:04X} {bytes:02X?}");
        assert_eq!(show(answer.status, answer.bytes()), show(status, reply), "{request:02X?}");
        assert!(!interface.meaning(status).starts_with("unknown ") || status == 0x8604, "{status:04X} has no meaning");
    }
}
