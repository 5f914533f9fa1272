//! The data of the PDOs.

use super::{layout, set_offline};
use crate::cp343::layout::bits;
use crate::host::{Job, Memory};
use crate::{Address, Command, Master, Mode, NO_VALUE, Nibble, SlaveSet, State};

/// The PDOs of digital data.
const DIGITAL: usize = 4;

/// The gateway's end of the PDOs, which are counted from 0 here. The output flags act when they change.
#[derive(Debug, Default)]
pub struct ProcessData {
    /// As last received, and as last acted on.
    flags: Nibble,
    obeyed: Nibble,
    job: Option<Job>,
}

fn analog_slave(pdo: usize) -> Option<Address> {
    Address::a(u8::try_from(pdo.checked_sub(DIGITAL)? + 1).ok()?)
}

fn digital(pdo: usize, flags: u8, of: impl Fn(Address) -> Nibble) -> [u8; 8] {
    let mut image = layout::image(of);
    image[0] |= flags << 4;
    image.read(8 * pdo)
}

impl ProcessData {
    /// A send PDO.
    pub fn inputs(state: &State, pdo: usize) -> [u8; 8] {
        if let Some(address) = analog_slave(pdo) {
            return layout::channels(state.slaves[address].analog);
        }
        let flags = state.flags();
        let flags = bits([!flags.config_ok, flags.power_failure, !flags.periphery_ok, !flags.configuration_active]);
        digital(pdo, flags, |address| state.slaves[address].inputs)
    }

    /// What a receive PDO stands at.
    pub fn outputs(&self, master: &impl Master, pdo: usize) -> [u8; 8] {
        let outputs = master.outputs();
        match analog_slave(pdo) {
            Some(address) => layout::channels(outputs.analog[address].unwrap_or([NO_VALUE; 4])),
            None => digital(pdo, self.flags.get(), |address| outputs.digital[address]),
        }
    }

    /// Takes a receive PDO.
    pub fn set_outputs(&mut self, master: &mut impl Master, pdo: usize, bytes: [u8; 8]) {
        let outputs = master.outputs_mut();
        if let Some(address) = analog_slave(pdo) {
            outputs.analog[address] = Some(layout::parse_channels(bytes));
        } else if pdo < DIGITAL {
            layout::parse_pdo(pdo, bytes, |address, bits| outputs.digital[address] = bits);
        }
        if pdo == 0 {
            self.flags = Nibble::high(bytes[0]);
            self.advance(master);
        }
    }

    /// Carries out what the output flags ask for. As they have no reply, a refusal shows only in the input flags.
    pub fn advance(&mut self, master: &mut impl Master) {
        while self.job.as_mut().is_none_or(|job| job.poll(master).is_some()) {
            let (now, before) = (self.flags, std::mem::replace(&mut self.obeyed, self.flags));
            if now == before {
                self.job = None;
                return;
            }
            let changed = |bit| now.bit(bit) != before.bit(bit);
            let los = if now.bit(1) { SlaveSet::ALL } else { SlaveSet::EMPTY };
            let job = if changed(0) { set_offline(now.bit(0)) } else { Job::NONE };
            let job = job
                .then_if(changed(1), Command::SetLos(los))
                .then_if(changed(2) && now.bit(2), Command::SetMode(Mode::Configuration))
                .then_if(changed(3) && now.bit(3), Command::SetMode(Mode::Protected));
            self.job = Some(job);
        }
    }
}
