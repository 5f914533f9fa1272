//! The typed command set, in mailbox commands.

use takt_asi::pf::{MAILBOX_BYTES, code, layout};
use takt_asi::{
    Address, ByteString, Command, Counters, Error, MAX_STRING, Mode, Nibble, PermanentData, Profile, Reply, SlaveSet,
    StringKind,
};

use super::{Driver, Result};

/// The bytes of a string that one request has room for.
const PART: usize = MAILBOX_BYTES - 5;

fn require(condition: bool, otherwise: Error) -> Result<()> {
    if condition { Ok(()) } else { Err(otherwise.into()) }
}

/// The gateway's results do not tell a wrong address from an unknown command.
fn operating(address: Address) -> Result<u8> {
    require(address != Address::ZERO, Error::InvalidAddress).map(|()| address.index())
}

impl Driver<'_> {
    pub(super) fn execute(&mut self, command: &Command) -> Result<Reply> {
        match *command {
            Command::WriteParameter(address, parameter) => {
                return self.write_parameter(address, parameter).map(Reply::Nibble);
            }
            Command::ReadString(address, kind) => return self.read_string(address, kind).map(Reply::String),
            Command::WriteParameterString(address, string) => self.write_string(address, &string)?,
            Command::SetPermanentParameter(address, parameter) => self.set_parameter(address, parameter)?,
            Command::SetPermanentConfiguration(address, profile) => self.set_profile(address, profile)?,
            Command::WriteParameters(parameters) => {
                require(self.state.phase.is_normal_operation(), Error::Offline)?;
                Address::all().skip(1).for_each(|address| self.owed[address] = Some(parameters[address]));
            }
            Command::StoreActualParameters => self.store(code::STORE_PI)?,
            Command::StoreActualConfiguration => self.store(code::STORE_CDI)?,
            Command::Adopt { allow_empty } => self.adopt(allow_empty)?,
            Command::Configure(data) => {
                require(!self.state.is_protected(), Error::ProtectedMode)?;
                self.load(&data)?;
            }
            Command::SetLps(lps) => self.set_lps(lps)?,
            Command::SetLos(los) => self.set_los(los)?,
            Command::SetMode(mode) => self.set_mode(mode)?,
            Command::SetOffline(on) => {
                self.keep_data_exchange_off()?;
                self.switch(code::SET_OFFLINE, on)?;
                (self.link.offline, self.state.first_start) = (on, self.state.first_start && !on);
            }
            Command::SetDataExchange(on) => {
                self.switch(code::SET_DATA_EX, on).map(|()| self.link.data_exchange = on)?
            }
            Command::SetAutoAddress(on) => self.switch(code::SET_AAE, on)?,
            Command::ChangeAddress { from, to } => _ = self.mailbox(code::SLAVE_ADDR, &[from.index(), to.index()])?,
            Command::WriteId1(id1) => {
                self.mailbox(code::WRITE_XID1, &[id1.get()]).and_then(|_| self.read_detected(Address::ZERO))?
            }
            Command::ClearLcs => self.read_lcs().map(|_| self.state.lcs = SlaveSet::EMPTY)?,
            Command::ClearErrors(slaves) => {
                self.read_counters()?;
                slaves.iter().for_each(|address| self.state.slaves[address].errors = 0);
            }
            Command::ClearDiagnostics => {
                self.execute(&Command::ClearLcs)?;
                self.execute(&Command::ClearErrors(SlaveSet::ALL))?;
                self.state.counters = Counters::default();
            }
            Command::SetRestartOnProtection(true) => {}
            // Single calls, CTT2 strings, and protected mode without a restart.
            _ => return Err(Error::Unsupported.into()),
        }
        Ok(Reply::Done)
    }

    fn switch(&mut self, command: u8, on: bool) -> Result<()> {
        self.mailbox(command, &[on.into()]).map(drop)
    }

    /// The gateway switches data exchange on whenever it enters the offline phase.
    pub(super) fn keep_data_exchange_off(&mut self) -> Result<()> {
        if self.link.data_exchange {
            return Ok(());
        }
        self.switch(code::SET_DATA_EX, false).map(|()| self.state.data_exchange = false)
    }

    /// Offline mode and data exchange as the program last wanted them.
    pub(super) fn restore_switches(&mut self) -> Result<()> {
        if self.state.flags().offline != self.link.offline {
            self.switch(code::SET_OFFLINE, self.link.offline)?;
        }
        self.switch(code::SET_DATA_EX, self.link.data_exchange)
    }

    fn set_mode(&mut self, mode: Mode) -> Result<()> {
        self.switch(code::SET_OP_MODE, mode == Mode::Configuration).map(|()| self.state.permanent.mode = mode)
    }

    fn set_lps(&mut self, lps: SlaveSet) -> Result<()> {
        self.mailbox(code::SET_LPS, &[&[0][..], &layout::list(lps, false)].concat()).map(drop)
    }

    fn set_los(&mut self, los: SlaveSet) -> Result<()> {
        self.mailbox(code::SET_LOS, &layout::list(los, false)).and_then(|_| self.read_los())
    }

    fn set_parameter(&mut self, address: Address, parameter: Nibble) -> Result<()> {
        self.mailbox(code::SET_PP, &[operating(address)?, parameter.get()]).and_then(|_| self.read_projected(address))
    }

    /// A gateway may compare the bit of ID1 that tells A from B.
    fn set_profile(&mut self, address: Address, profile: Profile) -> Result<()> {
        let [extended, basic] = layout::codes(profile.at(address));
        self.mailbox(code::SET_PCD, &[operating(address)?, extended, basic]).and_then(|_| self.read_projected(address))
    }

    fn store(&mut self, command: u8) -> Result<()> {
        self.mailbox(command, &[])?;
        (self.state.lds | self.state.permanent.lps).iter().try_for_each(|address| self.read_projected(address))
    }

    fn write_parameter(&mut self, address: Address, parameter: Nibble) -> Result<Nibble> {
        require(!self.state.slaves[address].profile.has_strings(), Error::WrongProfile)?;
        let echo = Nibble::low(self.mailbox(code::WRITE_P, &[operating(address)?, parameter.get()])?[0]);
        let slave = &mut self.state.slaves[address];
        (slave.parameter, slave.echo, self.owed[address]) = (parameter, echo, None);
        Ok(echo)
    }

    /// The gateway takes a parameter only for an active slave, and uses a permanent one only after power-on.
    pub(super) fn pay_parameters(&mut self) -> Result<()> {
        for address in self.state.las.iter() {
            let slave = self.state.slaves[address];
            self.owed[address].take_if(|owed| *owed == slave.parameter || slave.profile.has_strings());
            if let Some(parameter) = self.owed[address]
                && let Err(lost @ super::Failure::Lost(_)) = self.write_parameter(address, parameter)
            {
                return Err(lost);
            }
        }
        Ok(())
    }

    fn adopt(&mut self, allow_empty: bool) -> Result<()> {
        let (state, mut data) = (&self.state, self.state.permanent);
        require(allow_empty || !state.lds.is_empty(), Error::NotDetected)?;
        (data.mode, data.lps) = (Mode::Protected, state.lds);
        Address::all().for_each(|address| data.profiles[address] = state.slaves[address].profile);
        self.load(&data)
    }

    /// Writes only what differs, which spares the gateway's EEPROM and, if nothing does, the restart of the line.
    pub(super) fn load(&mut self, data: &PermanentData) -> Result<()> {
        let lps = data.lps.without(Address::ZERO);
        (lps - self.state.permanent.lps).iter().try_for_each(|address| self.read_projected(address))?;
        let old = self.state.permanent;
        let other_types: SlaveSet = lps.iter().filter(|&a| !old.profiles[a].matches(data.profiles[a])).collect();
        let restarts = !other_types.is_empty() || lps != old.lps || old.mode != data.mode;
        let blocked = restarts && data.mode == Mode::Protected && self.state.lds.contains(Address::ZERO);
        require(!blocked, Error::ZeroBlocksProtectedMode)?;
        self.link.muted = restarts;
        if restarts && old.mode == Mode::Protected {
            self.set_mode(Mode::Configuration)?;
        }
        other_types.iter().try_for_each(|address| self.set_profile(address, data.profiles[address]))?;
        for address in lps.iter().filter(|&address| !data.profiles[address].has_strings()) {
            if old.parameters[address] != data.parameters[address] {
                self.set_parameter(address, data.parameters[address])?;
            }
            self.owed[address] = Some(data.parameters[address]);
        }
        if lps != old.lps {
            self.set_lps(lps)?;
        }
        if data.los != old.los {
            self.set_los(data.los)?;
        }
        if data.auto_address != old.auto_address {
            self.switch(code::SET_AAE, data.auto_address)?;
        }
        if data.mode == self.state.permanent.mode { Ok(()) } else { self.set_mode(data.mode) }
    }

    fn string_slave(&self, address: Address) -> Result<u8> {
        let fits = !self.state.las.contains(address) || self.state.slaves[address].profile.has_strings();
        require(fits, Error::WrongProfile).and_then(|()| operating(address))
    }

    /// The gateway's buffer starts with the length. Index 0 fetches the string.
    fn read_string(&mut self, address: Address, kind: StringKind) -> Result<ByteString> {
        let command = match kind {
            StringKind::Id => code::RD_74_ID,
            StringKind::Diagnostic => code::RD_74_DIAG,
            StringKind::Parameter => code::RD_74_PARAM,
        };
        let (slave, mut buffer) = (self.string_slave(address)?, Vec::<u8>::new());
        while buffer.first().is_none_or(|&length| buffer.len() <= length.into()) {
            buffer.extend(self.mailbox(command, &[slave, buffer.len() as u8])?);
        }
        Ok(ByteString::new(&buffer[1..=buffer[0].into()]).ok_or(Error::StringLength)?)
    }

    /// Index 0 sends the string, so it comes last.
    fn write_string(&mut self, address: Address, string: &[u8]) -> Result<()> {
        let (slave, buffer) = (self.string_slave(address)?, [&[string.len() as u8], string].concat());
        require((1..=MAX_STRING).contains(&string.len()), Error::StringLength)?;
        for (number, part) in buffer.chunks(PART).enumerate().rev() {
            self.mailbox(code::WR_74_PARAM, &[&[slave, (number * PART) as u8, part.len() as u8], part].concat())?;
        }
        Ok(())
    }
}
