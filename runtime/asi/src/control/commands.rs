//! The rules of each command: when it is refused, and what it sets going.

use super::ExecutionControl;
use super::management::Task;
use crate::combined::strings::Service;
use crate::combined::{Link, serial};
use crate::telegram::Call;
use crate::{
    Address, ByteString, Command, Counters, Error, MAX_STRING, Mode, Nibble, PerSlave, PermanentData, Profile, SlaveSet,
};

/// The task that carries a command on, or `None` if it is already done.
type Started = Result<Option<Task>, Error>;

fn require(condition: bool, otherwise: Error) -> Result<(), Error> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl ExecutionControl {
    pub(super) fn start(&mut self, command: &Command) -> Started {
        match *command {
            Command::SetPermanentParameter(address, parameter) => {
                require(address != Address::ZERO, Error::InvalidAddress)?;
                require(!self.owns_parameter(address), Error::WrongProfile)?;
                self.store(|data| data.parameters[address] = parameter)?;
            }
            Command::WriteParameter(address, parameter) => {
                self.require_active(address)?;
                require(!self.owns_parameter(address), Error::WrongProfile)?;
                self.state.slaves[address].parameter = parameter;
                return Ok(Some(Task::Parameter(address)));
            }
            Command::WriteParameters(ref parameters) => return self.write_parameters(parameters),
            Command::StoreActualParameters => {
                let slaves = self.state.slaves;
                self.store(|data| Address::all().for_each(|a| data.parameters[a] = slaves[a].parameter))?;
            }
            Command::SetPermanentConfiguration(address, profile) => {
                require(address != Address::ZERO, Error::InvalidAddress)?;
                return self.reconfigure(|data| data.profiles[address] = profile);
            }
            Command::StoreActualConfiguration => {
                let actual = self.actual_configuration(self.state.las);
                return self.reconfigure(|data| *data = actual);
            }
            Command::Adopt { allow_empty } => return self.adopt(allow_empty),
            Command::SetLps(lps) => return self.reconfigure(|data| data.lps = lps),
            Command::Configure(ref new) => return self.configure(new),
            Command::SetMode(mode) if mode == self.state.permanent.mode => {}
            Command::SetMode(Mode::Protected) if !self.restarts_on_protection => {
                self.replace_permanent(PermanentData { mode: Mode::Protected, ..self.state.permanent })?;
                self.changed = true;
                return Ok(self.next_excluded().map(|_| Task::Exclude));
            }
            Command::SetMode(Mode::Protected) => return self.reconfigure(|data| data.mode = Mode::Protected),
            Command::SetMode(Mode::Configuration) => {
                self.store(|data| data.mode = Mode::Configuration)?;
                self.changed = true;
                return Ok(self.release_los());
            }
            Command::SetRestartOnProtection(on) => self.restarts_on_protection = on,
            Command::SetOffline(offline) => return Ok(self.set_offline(offline)),
            Command::SetDataExchange(on) => self.set_data_exchange(on),
            Command::SetAutoAddress(on) => self.store(|data| data.auto_address = on)?,
            Command::SetLos(los) => {
                self.store(|data| data.los = los)?;
                return Ok(self.release_los());
            }
            Command::ChangeAddress { from, to } => {
                self.require_online()?;
                return Ok(Some(Task::Readdress(self.change_address(from, to)?)));
            }
            Command::WriteId1(id1) => {
                self.require_online()?;
                return Ok(Some(Task::WriteId1(id1)));
            }
            Command::Execute(address, call) => return self.execute(address, call),
            Command::ReadString(address, kind) => return self.transfer_string(address, Service::Read(kind), None),
            Command::WriteParameterString(address, bytes) => {
                return self.transfer_string(address, Service::Write, Some(bytes));
            }
            Command::Ctt2Request(address, bytes) => return self.request_ctt2(address, bytes),
            Command::ClearLcs => self.state.lcs = SlaveSet::EMPTY,
            Command::ClearErrors(slaves) => slaves.iter().for_each(|a| self.state.slaves[a].errors = 0),
            Command::ClearDiagnostics => {
                (self.state.lcs, self.state.counters) = (SlaveSet::EMPTY, Counters::default());
                Address::all().for_each(|a| self.state.slaves[a].errors = 0);
            }
        }
        Ok(None)
    }

    fn require_online(&self) -> Result<(), Error> {
        require(!self.state.flags().offline, Error::Offline)?;
        require(!self.state.power_failure, Error::PowerFailure)
    }

    fn require_active(&self, address: Address) -> Result<(), Error> {
        require(address != Address::ZERO, Error::InvalidAddress)?;
        self.require_online()?;
        require(self.state.las.contains(address), Error::NotActivated)
    }

    /// The parameter of an S-7.4 slave selects its strings, so the host may not set it.
    fn owns_parameter(&self, address: Address) -> bool {
        let state = &self.state;
        let detected = state.lds.contains(address);
        (if detected { state.slaves[address].profile } else { state.permanent.profiles[address] }).has_strings()
    }

    /// Changes the permanent data, and keeps them within the rules that hold however they were changed.
    fn store(&mut self, change: impl FnOnce(&mut PermanentData)) -> Result<(), Error> {
        require(!self.state.storage_fault, Error::Storage)?;
        let mut data = self.state.permanent;
        change(&mut data);
        data.lps.remove(Address::ZERO);
        data.profiles[Address::ZERO] = Profile::NONE;
        for address in Address::all() {
            if address == Address::ZERO || data.profiles[address].has_strings() {
                data.parameters[address] = Nibble::F;
            }
        }
        if data != self.state.permanent {
            self.state.permanent = data;
            self.state.permanent_revision += 1;
            self.lists_changed();
        }
        Ok(())
    }

    /// Stores a change that only configuration mode allows, and restarts.
    fn reconfigure(&mut self, change: impl FnOnce(&mut PermanentData)) -> Started {
        require(!self.state.is_protected(), Error::ProtectedMode)?;
        let mut new = self.state.permanent;
        change(&mut new);
        self.restart_with(new)
    }

    fn replace_permanent(&mut self, new: PermanentData) -> Result<(), Error> {
        let blocked = new.mode == Mode::Protected && self.state.lds.contains(Address::ZERO);
        require(!blocked, Error::ZeroBlocksProtectedMode)?;
        self.store(|data| *data = new)
    }

    fn restart_with(&mut self, new: PermanentData) -> Started {
        self.replace_permanent(new)?;
        self.go_offline(Error::Offline);
        for address in Address::all() {
            self.state.slaves[address].analog = self.state.permanent.profiles[address].channels().blank();
        }
        Ok(Some(Task::Restart))
    }

    fn actual_configuration(&self, lps: SlaveSet) -> PermanentData {
        let mut data = PermanentData { lps, ..self.state.permanent };
        Address::all().for_each(|a| data.profiles[a] = self.state.slaves[a].profile);
        data
    }

    fn adopt(&mut self, allow_empty: bool) -> Started {
        let mode = Mode::Protected;
        if !self.state.lds.is_empty() {
            self.restart_with(PermanentData { mode, ..self.actual_configuration(self.state.lds) })
        } else if allow_empty {
            let task = self.restart_with(PermanentData { mode, ..PermanentData::default() })?;
            self.adopt_permanent_parameters();
            Ok(task)
        } else {
            self.require_online().and(Err(Error::NotDetected))
        }
    }

    fn configure(&mut self, new: &PermanentData) -> Started {
        let task = self.reconfigure(|data| *data = *new)?;
        self.adopt_permanent_parameters();
        Ok(task)
    }

    /// Starts over with the configuration of a project, in any mode and ahead of all waiting commands.
    pub fn load_project(&mut self, data: &PermanentData) {
        self.state.permanent_revision += u64::from(self.state.permanent != *data);
        self.state.permanent = *data;
        self.state.offline_cause = SlaveSet::EMPTY;
        self.adopt_permanent_parameters();
        self.go_offline(Error::Offline);
    }

    fn adopt_permanent_parameters(&mut self) {
        Address::all().for_each(|a| self.state.slaves[a].parameter = self.state.permanent.parameters[a]);
    }

    fn set_offline(&mut self, offline: bool) -> Option<Task> {
        let was_offline = std::mem::replace(&mut self.state.offline, offline);
        self.changed = true;
        if offline {
            self.state.first_start = false;
            self.go_offline(Error::Offline);
            return None;
        }
        self.release_los().or(was_offline.then_some(Task::Restart))
    }

    fn release_los(&mut self) -> Option<Task> {
        (!std::mem::take(&mut self.state.offline_cause).is_empty()).then_some(Task::Restart)
    }

    /// Without data exchange the inputs would go stale, so they are blanked.
    fn set_data_exchange(&mut self, on: bool) {
        self.state.data_exchange = on;
        if on {
            return;
        }
        for address in self.state.las.iter() {
            self.remaining.remove(address);
            self.state.slaves[address].blank_inputs();
        }
    }

    fn write_parameters(&mut self, parameters: &PerSlave<Nibble>) -> Started {
        self.require_online()?;
        let differs = |&a: &Address| parameters[a] != self.state.slaves[a].parameter && !self.owns_parameter(a);
        let changed: SlaveSet = SlaveSet::ALL.without(Address::ZERO).iter().filter(differs).collect();
        changed.iter().for_each(|a| self.state.slaves[a].parameter = parameters[a]);
        Ok(Some(Task::Parameters { remaining: changed, failed: false }))
    }

    fn execute(&mut self, address: Address, call: Call) -> Started {
        use Call::{BroadcastReset, R1, ReadId, ReadId1, ReadId2, ReadIo, ReadStatus, Reset};
        let allowed = matches!(call, ReadIo | ReadId | ReadId1 | ReadId2 | ReadStatus | Reset | R1 | BroadcastReset);
        require(allowed, Error::InvalidValue)?;
        self.require_online()?;
        if call == BroadcastReset {
            self.go_offline(Error::Offline);
            return Ok(Some(Task::Restart));
        }
        Ok(Some(Task::Call(address, call)))
    }

    fn string_link(&mut self, address: Address, bytes: Option<&ByteString>) -> Result<&mut Link, Error> {
        self.require_active(address)?;
        require(self.state.data_exchange, Error::DataExchangeOff)?;
        require(bytes.is_none_or(|bytes| (1..=MAX_STRING).contains(&bytes.len())), Error::StringLength)?;
        Ok(&mut self.links[address])
    }

    fn transfer_string(&mut self, address: Address, service: Service, bytes: Option<ByteString>) -> Started {
        let Link::Strings(end) = self.string_link(address, bytes.as_ref())? else { return Err(Error::WrongProfile) };
        end.request(service, bytes.unwrap_or_default());
        Ok(Some(Task::String(address)))
    }

    fn request_ctt2(&mut self, address: Address, bytes: ByteString) -> Started {
        let Link::Serial(end) = self.string_link(address, Some(&bytes))? else { return Err(Error::WrongProfile) };
        require(bytes.first().is_some_and(|&code| code >= serial::STANDARD_READ), Error::InvalidValue)?;
        end.request(bytes);
        Ok(Some(Task::String(address)))
    }
}
