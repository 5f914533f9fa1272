//! Keeping up with what the gateway knows.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use takt_asi::host::Memory;
use takt_asi::pf::{code, layout};
use takt_asi::{Address, Error, Mode, Nibble, Phase, Profile, SlaveSet, State};

use super::{Driver, Failure, Result};

/// The least time between two readings of the lists, of the analog values, and of what rarely changes.
const PERIODS: [Duration; 3] = [Duration::from_millis(100), Duration::from_millis(20), Duration::from_millis(500)];
/// A master that has not reached normal operation after this time finds no slave.
const START_TIME: Duration = Duration::from_secs(1);

fn list(data: &[u8], at: usize) -> SlaveSet {
    layout::parse_list(data.read(at), false)
}

/// What a diagnostic interrupt depends on.
fn essence(state: &State) -> impl PartialEq + use<> {
    ([state.lds, state.las, state.delta, state.offline_cause], state.permanent.mode, state.power_failure, state.offline)
}

impl Driver<'_> {
    pub(super) fn operate(&mut self) -> Result<Infallible> {
        let mut done = [Instant::now(); 3];
        loop {
            self.link.pump()?;
            if done[1].elapsed() >= PERIODS[1] {
                done[1] = Instant::now();
                self.exchange_analog(&mut |driver| driver.attend(&mut done[0]))?;
            }
            self.attend(&mut done[0])?;
            if done[2].elapsed() >= PERIODS[2] {
                self.audit()?;
                done[2] = Instant::now();
            }
        }
    }

    /// What must not wait for a round of analog values: one command, and the lists.
    fn attend(&mut self, listed: &mut Instant) -> Result<()> {
        if let Some(project) = self.link.agent.take_project() {
            self.wanted = Some(project);
            self.load(&project)?;
            self.settle()?;
            (self.wanted, self.announced, self.link.muted) = (None, None, false);
        }
        if let Some((ticket, command)) = self.link.agent.take_command() {
            let outcome = match self.execute(&command) {
                Ok(reply) => self.settle().map(|()| Ok(reply)),
                Err(Failure::Refused(error)) => self.settle().map(|()| Err(error)),
                Err(lost) => Err(lost),
            };
            self.link.agent.finish(ticket, *outcome.as_ref().unwrap_or(&Err(Error::ModuleFailure)));
            outcome.map(drop)?;
            self.link.muted = false;
        } else if self.link.alerted || listed.elapsed() >= PERIODS[0] {
            self.read_lists()?;
            self.pay_parameters()?;
            *listed = Instant::now();
        }
        self.commit();
        Ok(())
    }

    /// Reads the lists until the master has started up.
    pub(super) fn settle(&mut self) -> Result<()> {
        self.read_lists()?;
        while self.is_starting() {
            self.link.pause(PERIODS[1])?;
            self.read_lists()?;
        }
        self.pay_parameters()
    }

    fn is_starting(&self) -> bool {
        self.starting.is_some_and(|since| since.elapsed() < START_TIME)
    }

    /// Shows the program what has been read.
    pub(super) fn commit(&mut self) {
        let is_lasting = !self.is_starting();
        let state = &mut self.state;
        state.permanent_revision += u64::from(self.link.shown.is_some_and(|shown| shown.permanent != state.permanent));
        if is_lasting && self.announced.as_ref().is_none_or(|old| essence(old) != essence(state)) {
            if state.is_protected() && state.phase.is_normal_operation() {
                let new = state.delta - self.announced.map_or(SlaveSet::EMPTY, |old| old.delta);
                state.counters.configuration_errors =
                    state.counters.configuration_errors.saturating_add(new.len() as u32);
                state.lcs = state.lcs | new;
            }
            self.link.agent.note_change(state);
            self.announced = Some(*state);
        }
        self.link.shown = Some(*state);
    }

    pub(super) fn read_lists(&mut self) -> Result<()> {
        self.link.alerted = false;
        let (data, old) = (self.mailbox(code::GET_LISTS, &[])?, self.state);
        let (flags, state) = (layout::parse_flags(data.read(24)), &mut self.state);
        (state.las, state.lds, state.permanent.lps) = (list(&data, 0), list(&data, 8), list(&data, 16));
        state.permanent.mode = if flags.configuration_active { Mode::Configuration } else { Mode::Protected };
        state.permanent.auto_address = flags.auto_address_enable;
        (state.power_failure, state.data_exchange) = (flags.power_failure, flags.data_exchange_active);
        state.phase = match (flags.normal_operation, flags.offline_ready) {
            (true, _) => Phase::DataExchange,
            (false, true) => Phase::Offline,
            (false, false) => Phase::Detection,
        };
        let at_rest = flags.normal_operation || flags.offline || flags.power_failure;
        self.starting = (!at_rest).then(|| self.starting.unwrap_or_else(Instant::now));
        if flags.data_exchange_active {
            self.keep_data_exchange_off()?;
        }
        self.read_offline_cause(flags.offline)?;
        self.state.lpf = if flags.periphery_ok { SlaveSet::EMPTY } else { list(&self.mailbox(code::GET_LPF, &[])?, 0) };
        let delta = if flags.config_ok { SlaveSet::EMPTY } else { list(&self.mailbox(code::GET_DELTA, &[])?, 0) };
        // A slave that was exchanged between two readings shows only in the delta list.
        for address in ((self.state.lds - old.lds) | (self.state.lds & (delta ^ old.delta))).iter() {
            self.read_detected(address)?;
        }
        for address in (self.state.permanent.lps - old.permanent.lps).iter() {
            self.read_projected(address)?;
        }
        let state = &mut self.state;
        (SlaveSet::ALL - state.lds).iter().for_each(|address| state.slaves[address].profile = Profile::NONE);
        for address in (SlaveSet::ALL - state.las).iter() {
            state.slaves[address].analog = state.permanent.profiles[address].channels().blank();
            self.analog_sent[address] = None;
        }
        state.update_delta();
        Ok(())
    }

    /// The gateway has one flag for offline mode, whether the host or the LOS has caused it.
    fn read_offline_cause(&mut self, offline: bool) -> Result<()> {
        let unasked = offline && !self.link.offline;
        if unasked && self.state.offline_cause.is_empty() && !self.state.offline {
            self.state.offline_cause = self.read_lcs()? & self.state.permanent.los;
        } else if !unasked {
            self.state.offline_cause = SlaveSet::EMPTY;
        }
        self.state.offline = offline && self.state.offline_cause.is_empty();
        Ok(())
    }

    /// Gives the new entries, which the gateway forgets.
    pub(super) fn read_lcs(&mut self) -> Result<SlaveSet> {
        let new = list(&self.mailbox(code::GET_LCS, &[])?, 0);
        self.state.lcs = self.state.lcs | new;
        Ok(new)
    }

    pub(super) fn read_los(&mut self) -> Result<()> {
        self.state.permanent.los = list(&self.mailbox(code::GET_LOS, &[])?, 0);
        Ok(())
    }

    pub(super) fn read_counters(&mut self) -> Result<()> {
        for (command, first) in [(code::GET_TECA, 0), (code::GET_TECB, 32)] {
            for (index, count) in (first..first + 32).zip(self.mailbox(command, &[])?) {
                let counter = match Address::from_index(index).filter(|&address| address != Address::ZERO) {
                    Some(address) => &mut self.state.slaves[address].errors,
                    None if index == 0 => &mut self.state.counters.power_failures,
                    None => continue,
                };
                *counter = counter.saturating_add(count.into());
            }
        }
        Ok(())
    }

    pub(super) fn read_detected(&mut self, address: Address) -> Result<()> {
        let profile = layout::parse_codes(self.mailbox(code::READ_CDI, &[address.index()])?.read(0));
        let slave = &mut self.state.slaves[address];
        if std::mem::replace(&mut slave.profile, profile) != profile {
            slave.analog = profile.channels().blank();
        }
        if address != Address::ZERO {
            self.state.slaves[address].parameter = Nibble::low(self.mailbox(code::READ_PI, &[address.index()])?[0]);
        }
        Ok(())
    }

    pub(super) fn read_projected(&mut self, address: Address) -> Result<()> {
        if address != Address::ZERO {
            let codes = self.mailbox(code::GET_PCD, &[address.index()])?.read(0);
            self.state.permanent.profiles[address] = layout::parse_codes(codes);
            self.state.permanent.parameters[address] = Nibble::low(self.mailbox(code::GET_PP, &[address.index()])?[0]);
        }
        Ok(())
    }

    /// A PDO that arrives during the transfer is newer than the reply.
    pub(super) fn read_inputs(&mut self) -> Result<()> {
        let (before, data) = (self.link.pdos, self.mailbox(code::READ_IDI, &[])?);
        for pdo in (0..4).filter(|&pdo| before[pdo] == self.link.pdos[pdo]) {
            layout::parse_pdo(pdo, data.read(2 + 8 * pdo), |address, bits| self.link.inputs[address] = bits);
        }
        Ok(())
    }

    /// The mailbox has analog values only for standard and A slaves.
    pub(super) fn exchange_analog(&mut self, between: &mut dyn FnMut(&mut Self) -> Result<()>) -> Result<()> {
        for address in self.state.las.iter().filter(|address| !address.is_b()) {
            let (channels, outputs) = (self.state.slaves[address].profile.channels(), self.link.agent.outputs());
            let wanted =
                outputs.analog[address].filter(|_| outputs.enabled && channels.outputs > 0 && !self.link.muted);
            if let Some(values) = wanted.filter(|_| wanted != self.analog_sent[address]) {
                self.unless_refused(code::WR_7X_OUT, &[&[address.index()][..], &layout::channels(values)].concat())?;
                self.analog_sent[address] = wanted;
                between(self)?;
            }
            if channels.inputs > 0 && self.state.las.contains(address) {
                let data = self.unless_refused(code::RD_7X_IN, &[address.index()])?;
                self.state.slaves[address].analog =
                    data.map_or(channels.blank(), |data| layout::parse_channels(data.read(0)));
                between(self)?;
            }
        }
        Ok(())
    }

    pub(super) fn unless_refused(&mut self, command: u8, parameters: &[u8]) -> Result<Option<super::transfers::Data>> {
        match self.mailbox(command, parameters) {
            Err(Failure::Refused(_)) => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// One of the things that change rarely or without notice, in turn.
    fn audit(&mut self) -> Result<()> {
        self.audits += 1;
        match self.audits % 4 {
            0 => self.read_inputs(),
            1 => self.read_lcs().and_then(|_| self.read_los()),
            2 => self.read_counters(),
            _ => {
                let address = Address::all().nth(self.audits / 4 % SlaveSet::ALL.len()).unwrap_or_default();
                self.read_projected(address)?;
                // The lists say whether the slave is there, so its codes must not be newer than they are.
                self.read_detected(address).and_then(|()| self.read_lists())
            }
        }
    }
}
