//! The CP 343-2 as a module of the rack.

use std::ops::Range;
use std::sync::Arc;

use takt_asi::cp343::{Cp343, IMAGE_BYTES};
use takt_asi::host::{self, Agent, Answer, Interface};
use takt_asi::sim::{DeviceError, SimulatedMaster};
use takt_asi::{Address, AddressError, ConfigError, Master as _, Nibble, Outputs, PerSlave, PermanentData};
use takt_stdlib::{RECORD_SIZE, RecordError, SlaveAction};

use super::Module;
use super::backend::Backend;
use super::vendors::{self, Caller, Halts, Vendors};
use crate::config::Master;

const B_OUTPUTS: u8 = 150;

pub(crate) struct AsiModule {
    pub laddr: u16,
    pub cp: Cp343<Backend>,
    /// Until threads are started for the module: the other end of its gateway, if it has one.
    pub unclaimed: Option<Option<Agent>>,
    vendors: Box<Vendors>,
    /// What a host that owns the outputs has set. It replaces all that the program does.
    host_outputs: Option<Outputs>,
    /// What record 150 last gave the B slaves. Outputs by name are added to it.
    b_outputs: PerSlave<Nibble>,
    /// The analog outputs by name, as last seen.
    named_analog: PerSlave<[i16; 4]>,
}

impl AsiModule {
    pub fn new(master: &Master, stored: Option<PermanentData>) -> Result<AsiModule, ConfigError> {
        Ok(AsiModule {
            laddr: master.laddr,
            cp: Cp343::new(Backend::Simulated(SimulatedMaster::new(&master.line, stored)?), &master.line),
            unclaimed: Some(None),
            vendors: Box::new(Vendors::new()),
            host_outputs: None,
            b_outputs: PerSlave::filled(Nibble::ZERO),
            named_analog: PerSlave::filled([0; 4]),
        })
    }

    pub(super) fn go_live(&mut self, master: &Master) {
        self.host_outputs = master.host_owns_outputs.then(Outputs::default);
        if master.gateway.is_some() {
            let (proxy, agent) = host::connect(self.cp.state());
            (*self.cp.master_mut(), self.unclaimed) = (Backend::Gateway(proxy), Some(Some(agent)));
        }
    }

    pub(super) fn is_ready(&self) -> bool {
        !matches!(self.cp.master(), Backend::Gateway(proxy) if !proxy.is_ready())
    }

    /// `None` with real slaves.
    pub fn simulated(&mut self) -> Option<&mut SimulatedMaster> {
        if let Backend::Simulated(master) = self.cp.master_mut() { Some(master) } else { None }
    }

    /// Lets the host of `serve` have its turn.
    pub fn serve(&mut self, agent: &mut Agent) {
        agent.serve(self.cp.master_mut(), self.host_outputs.is_some());
        self.host_outputs.iter_mut().for_each(|outputs| *outputs = *self.cp.master().outputs());
    }

    pub fn start_vendor_command(&mut self, interface: Interface, request: &[u8]) {
        self.vendors.start(self.cp.master_mut(), Caller::Api, interface, request);
    }

    pub fn vendor_answer(&mut self, interface: Interface) -> Option<Answer> {
        self.vendors.answer(self.cp.master_mut(), Caller::Api, interface)
    }

    pub fn halts(&self) -> Arc<Halts> {
        self.vendors.halts.clone()
    }

    /// Follows the last change that a task makes to the outputs.
    pub(super) fn send_outputs(&mut self) {
        self.vendors.add_outputs(self.cp.master_mut());
        self.impose_host_outputs();
        if let Backend::Gateway(proxy) = self.cp.master_mut() {
            proxy.flush();
        }
    }

    fn impose_host_outputs(&mut self) {
        if let Some(imposed) = &self.host_outputs {
            let outputs = self.cp.outputs_mut();
            (outputs.digital, outputs.analog) = (imposed.digital, imposed.analog);
        }
    }

    /// Follows [`Module::write_outputs`]. A bit is on if either way sets it. Of analog values the last change counts.
    pub fn add_named_outputs(&mut self, address: Address, bits: u8, analog: [i16; 4]) {
        let outputs = self.cp.outputs_mut();
        outputs.digital[address] = Nibble::low(outputs.digital[address].get() | bits);
        let before = std::mem::replace(&mut self.named_analog[address], analog);
        for channel in (0..4).filter(|&channel| analog[channel] != before[channel]) {
            outputs.analog[address].get_or_insert(analog)[channel] = analog[channel];
        }
    }
}

fn b_addresses() -> impl Iterator<Item = Address> {
    (1..32).filter_map(Address::b)
}

impl Module for AsiModule {
    fn addresses(&self) -> Range<usize> {
        self.laddr.into()..usize::from(self.laddr) + IMAGE_BYTES
    }

    fn advance(&mut self, now: i64) {
        self.impose_host_outputs();
        self.cp.advance(now as u64);
        self.vendors.advance(now as u64, self.cp.master_mut());
    }

    fn skip_to(&mut self, now: i64) {
        self.simulated().into_iter().for_each(|master| master.skip_to(now as u64));
    }

    fn read_inputs(&self, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.cp.read_inputs());
    }

    fn write_outputs(&mut self, bytes: &[u8]) {
        self.cp.write_outputs(bytes.first_chunk().unwrap_or(&[0; IMAGE_BYTES]));
        let digital = &mut self.cp.outputs_mut().digital;
        b_addresses().for_each(|address| digital[address] = self.b_outputs[address]);
    }

    fn set_running(&mut self, running: bool) {
        if !running {
            self.b_outputs = PerSlave::filled(Nibble::ZERO);
        }
        if running != self.cp.master().outputs().enabled {
            self.vendors.clear_outputs(self.cp.master_mut());
        }
        self.cp.set_cpu_running(running);
    }

    fn read_record(&mut self, number: u16, record: &mut [u8; RECORD_SIZE]) -> Result<usize, RecordError> {
        let number = number.try_into().map_err(|_| RecordError::UNKNOWN_RECORD)?;
        match number {
            vendors::HEAD | vendors::TAIL => self.vendors.read_record(self.cp.master_mut(), number, record),
            _ => self.cp.read_record(number, record),
        }
        .map_err(|status| RecordError(status.0))
    }

    fn write_record(&mut self, number: u16, record: &[u8]) -> Result<(), RecordError> {
        let number = number.try_into().map_err(|_| RecordError::UNKNOWN_RECORD)?;
        let before = self.cp.outputs_mut().digital;
        match number {
            vendors::HEAD | vendors::TAIL => self.vendors.write_record(self.cp.master_mut(), number, record),
            _ => self.cp.write_record(number, record),
        }
        .map_err(|status| RecordError(status.0))?;
        if number == B_OUTPUTS {
            let digital = &mut self.cp.outputs_mut().digital;
            for address in b_addresses() {
                let by_name = before[address].get() & !self.b_outputs[address].get();
                self.b_outputs[address] = digital[address];
                digital[address] = Nibble::low(digital[address].get() | by_name);
            }
        }
        Ok(())
    }

    fn take_interrupt(&mut self) -> Option<[u8; 4]> {
        self.cp.take_interrupt().map(|interrupt| interrupt.record_0())
    }

    fn as_asi(&mut self) -> Option<&mut AsiModule> {
        Some(self)
    }
}

/// Why a simulated slave could not do as asked.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SimulationError {
    #[error("takt.toml has no slave of that name on a simulated line")]
    NoSlave,
    #[error(transparent)]
    Device(#[from] DeviceError),
    #[error(transparent)]
    Address(#[from] AddressError),
}

impl super::Rack {
    /// Gives 0 where the action has no value.
    pub fn simulate(&mut self, name: &str, action: SlaveAction<'_>) -> Result<i16, SimulationError> {
        let device = self.masters().find_map(|master| master.simulated()?.line_mut().device_mut(name));
        let device = device.ok_or(SimulationError::NoSlave)?;
        match action {
            SlaveAction::Outputs => return Ok(device.outputs().into()),
            SlaveAction::Analog { channel } => return Ok(device.analog(channel.into())?),
            SlaveAction::Parameter => return Ok(device.parameter().into()),
            SlaveAction::SetInputs(bits) => device.set_inputs(bits)?,
            SlaveAction::SetAnalog { channel, value } => device.set_analog(channel.into(), value)?,
            SlaveAction::Unplug => device.unplug(),
            SlaveAction::Plug => device.plug(),
            SlaveAction::PeripheryFault(on) => device.set_periphery_fault(on),
            SlaveAction::Corrupt(count) => device.corrupt(count),
            SlaveAction::SetAddress(address) => device.set_address(address.parse()?)?,
            SlaveAction::ForgetAddress(forget) => device.set_stores_address(!forget),
        }
        Ok(0)
    }
}
