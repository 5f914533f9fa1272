//! The master as a state machine without I/O.

mod commands;
mod exchange;
mod inclusion;
mod jobs;
mod management;
mod readdress;

use crate::combined::Link;
use crate::telegram::{Call, Response, Telegram};
use crate::{Address, Error, Nibble, Outputs, PerSlave, PermanentData, Phase, Profile, SlaveSet, State};
use inclusion::Probe;
use jobs::Jobs;
use management::Task;

/// Transaction times that the slaves get to come out of a reset: 5 ms.
const RESET_SLOTS: u8 = 32;

/// The execution control and transmission control of an AS-i master.
///
/// Its driver calls [`request`](Self::request) once in each transaction time, puts the telegram on a line, and hands
/// what came back to [`response`](Self::response).
pub struct ExecutionControl {
    state: State,
    outputs: Outputs,
    /// Differs from `state.phase` only while the line has been empty since start-up.
    phase: Phase,
    /// The telegram that awaits its response, or its repetition.
    pending: Option<Telegram>,
    repeated: bool,
    /// Transaction times since power-on, for time-outs.
    slots: u64,
    /// What is left of the offline phase.
    reset_slots: u8,
    /// The slaves still to be called in this activation or data exchange phase.
    remaining: SlaveSet,
    b_turn: bool,
    /// Consecutive cycles without a valid response.
    misses: PerSlave<u8>,
    links: Box<PerSlave<Link>>,
    probe: Probe,
    jobs: Box<Jobs>,
    task: Option<Task>,
    restarts_on_protection: bool,
    /// The delta list as LCS, LOS and counter last saw it.
    known_errors: SlaveSet,
    /// The lists changed in this cycle.
    dirty: bool,
    /// The host has yet to hear of a change.
    changed: bool,
}

impl ExecutionControl {
    /// A master that has just been switched on, on a powered line.
    pub fn new(permanent: PermanentData) -> Self {
        Self {
            state: State::new(permanent),
            outputs: Outputs::default(),
            phase: Phase::Offline,
            pending: None,
            repeated: false,
            slots: 0,
            reset_slots: RESET_SLOTS,
            remaining: SlaveSet::EMPTY,
            b_turn: false,
            misses: PerSlave::filled(0),
            links: Box::new(PerSlave::filled(Link::new(Profile::NONE))),
            probe: Probe::at(Address::ZERO),
            jobs: Box::default(),
            task: None,
            restarts_on_protection: true,
            known_errors: SlaveSet::EMPTY,
            dirty: false,
            changed: false,
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    pub fn outputs_mut(&mut self) -> &mut Outputs {
        &mut self.outputs
    }

    /// Tells the master whether the line has power.
    pub fn set_power(&mut self, on: bool) {
        if self.state.power_failure != on {
            return;
        }
        self.state.power_failure = !on;
        self.changed = true;
        if !on {
            self.state.counters.power_failures = self.state.counters.power_failures.saturating_add(1);
            self.state.lcs.insert(Address::ZERO);
            self.state.offline_cause = SlaveSet::EMPTY;
            self.go_offline(Error::PowerFailure);
            self.run_jobs();
        }
    }

    /// Tells the master whether its permanent data can be stored.
    pub fn set_storage_fault(&mut self, fault: bool) {
        self.changed |= self.state.storage_fault != fault;
        self.state.storage_fault = fault;
    }

    /// Whether the master rests in the offline phase, so that nothing happens until a command or the power comes.
    pub fn is_at_rest(&self) -> bool {
        self.is_held_offline() && (self.reset_slots == 0 || self.state.power_failure)
    }

    /// Whether the lists, the mode or the power have come to a new state since this was last asked.
    pub fn take_change(&mut self) -> bool {
        self.changed && !self.is_starting() && !self.is_settling() && std::mem::take(&mut self.changed)
    }

    /// Whether the telegram of the last [`request`](Self::request) repeats a failed one.
    pub fn is_repeating(&self) -> bool {
        self.repeated
    }

    /// The telegram for the next transaction time, or `None` if the line stays quiet in it.
    pub fn request(&mut self) -> Option<Telegram> {
        self.slots += 1;
        if self.pending.is_none() {
            self.pending = self.next_telegram();
        }
        self.pending
    }

    /// Takes the response to the last request, or its absence.
    pub fn response(&mut self, response: Option<Response>) {
        let Some(telegram) = self.pending else { return };
        let answer = response.and_then(Response::decode);
        if answer.is_none() {
            if self.phase == Phase::DataExchange {
                let errors = &mut self.state.slaves[telegram.address].errors;
                *errors = errors.saturating_add(1);
            }
            // An inclusion call is tried again in the next cycle instead, which keeps the cycle time constant.
            if !self.repeated && !matches!(self.phase, Phase::Offline | Phase::Inclusion) {
                self.repeated = true;
                return;
            }
        }
        (self.pending, self.repeated) = (None, false);
        if let (Call::Parameter(_), Some(echo)) = (telegram.call, answer) {
            self.state.slaves[telegram.address].echo = echo;
        }
        match self.phase {
            Phase::Offline => {}
            Phase::Detection => self.detection_answer(answer),
            Phase::Activation => self.activation_answer(telegram.address, answer),
            Phase::DataExchange => self.exchange_answer(telegram.address, answer),
            Phase::Management => {
                self.enter(Phase::Inclusion);
                self.management_answer(telegram, answer);
            }
            Phase::Inclusion => {
                self.inclusion_answer(answer, response.is_none());
                self.begin_cycle();
            }
        }
    }

    fn next_telegram(&mut self) -> Option<Telegram> {
        loop {
            let (telegram, next) = match self.phase {
                Phase::Offline => return self.offline_telegram(),
                Phase::Detection | Phase::Inclusion => return Some(self.probe_telegram()),
                Phase::Activation => return self.activation_telegram(),
                Phase::DataExchange => (self.exchange_telegram(), Phase::Management),
                Phase::Management => (self.management_telegram(), Phase::Inclusion),
            };
            if telegram.is_some() {
                return telegram;
            }
            self.enter(next);
        }
    }

    /// Resets the slaves, which switches their outputs off, and waits for them.
    fn offline_telegram(&mut self) -> Option<Telegram> {
        if self.state.power_failure {
            return None;
        }
        let first = self.reset_slots == RESET_SLOTS;
        self.reset_slots = self.reset_slots.saturating_sub(1);
        if self.reset_slots == 0 && !self.is_held_offline() {
            self.enter(Phase::Detection);
        }
        first.then(|| self.telegram(Address::ZERO, Call::BroadcastReset))
    }

    fn enter(&mut self, phase: Phase) {
        self.phase = phase;
        // A master that has found no slave yet serves jobs and goes on searching, and still calls that detection.
        let searching = phase != Phase::Offline && self.state.phase == Phase::Detection && self.state.lds.is_empty();
        if !searching {
            self.state.phase = phase;
        }
    }

    fn begin_cycle(&mut self) {
        self.enter(Phase::DataExchange);
        self.state.counters.cycles += 1;
        self.run_jobs();
        if self.dirty && !self.is_starting() && !self.is_settling() {
            (self.dirty, self.changed) = (false, true);
            self.note_configuration_errors();
        }
        self.plan_exchange();
    }

    /// A slave is on its way to a new address, or into or out of the LAS, so the lists show no lasting state.
    fn is_settling(&self) -> bool {
        self.probe.is_activating() || matches!(self.task, Some(Task::Readdress(_) | Task::Exclude))
    }

    fn note_configuration_errors(&mut self) {
        if !self.phase.is_normal_operation() {
            return;
        }
        let state = &mut self.state;
        let errors = if state.is_protected() { state.delta } else { SlaveSet::EMPTY };
        let new = errors - std::mem::replace(&mut self.known_errors, errors);
        state.lcs = state.lcs | errors;
        state.counters.configuration_errors = state.counters.configuration_errors.saturating_add(new.len() as u32);
        state.offline_cause = errors & state.permanent.los;
        if !state.offline_cause.is_empty() {
            self.go_offline(Error::Offline);
            self.run_jobs();
        }
    }

    /// Empties the lists and enters the offline phase, from which the master starts up unless it is held there.
    /// A job that was using the cable ends with `reason`.
    fn go_offline(&mut self, reason: Error) {
        if self.task.is_some() && !matches!(self.task, Some(Task::Restart)) {
            self.finish(Err(reason));
        }
        self.state.lds.iter().for_each(|address| self.forget(address));
        self.enter(Phase::Offline);
        (self.pending, self.repeated) = (None, false);
        self.reset_slots = RESET_SLOTS;
        self.probe = Probe::at(Address::ZERO);
        self.lists_changed();
        self.changed = true;
    }

    fn is_held_offline(&self) -> bool {
        self.state.offline || self.state.power_failure || !self.state.offline_cause.is_empty()
    }

    fn is_starting(&self) -> bool {
        !self.phase.is_normal_operation() && !self.is_held_offline()
    }

    fn lists_changed(&mut self) {
        self.state.update_delta();
        self.dirty = true;
    }

    fn telegram(&self, address: Address, call: Call) -> Telegram {
        let extended = address.is_b() || self.state.slaves[address].profile.is_extended();
        let cut = |bits: Nibble| if extended { Nibble::low(bits.get() & 7) } else { bits };
        let call = match call {
            Call::Data(outputs) => Call::Data(cut(outputs)),
            Call::Parameter(parameter) => Call::Parameter(cut(parameter)),
            other => other,
        };
        Telegram { address, extended, call }
    }

    fn parameter_telegram(&self, address: Address) -> Telegram {
        self.telegram(address, Call::Parameter(self.state.slaves[address].parameter))
    }
}
