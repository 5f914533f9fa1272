//! The lists, images and flags of a master, as plain data.

use std::fmt;

use crate::{Address, Mode, NO_VALUE, Nibble, PerSlave, PermanentData, Profile, SlaveSet};

/// The phases of the master. The last three make up a cycle of normal operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Offline,
    Detection,
    Activation,
    DataExchange,
    Management,
    Inclusion,
}

impl Phase {
    pub const fn is_normal_operation(self) -> bool {
        matches!(self, Self::DataExchange | Self::Management | Self::Inclusion)
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Offline => "offline",
            Self::Detection => "detection",
            Self::Activation => "activation",
            Self::DataExchange => "exchange",
            Self::Management => "management",
            Self::Inclusion => "inclusion",
        })
    }
}

/// What the master knows of one address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SlaveState {
    /// The detected codes (CDI), or [`Profile::NONE`].
    pub profile: Profile,
    /// The actual parameter (PI).
    pub parameter: Nibble,
    /// The slave's response to its last parameter.
    pub echo: Nibble,
    /// The digital inputs (IDI): 0 unless the slave is active.
    pub inputs: Nibble,
    /// The analog inputs (AIDI): 7FFFh, or 0 for transparent data, where there is no valid value.
    pub analog: [i16; 4],
    /// Data exchanges with a damaged response or none.
    pub errors: u32,
    /// The analog inputs that have no value because the slave reports an overflow.
    pub overflow: [bool; 4],
}

impl SlaveState {
    pub(crate) fn blank_inputs(&mut self) {
        (self.inputs, self.analog, self.overflow) = (Nibble::ZERO, self.profile.channels().blank(), [false; 4]);
    }
}

/// Counts since power-on or [`Command::ClearDiagnostics`](crate::Command::ClearDiagnostics).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    pub cycles: u64,
    /// Slaves that went missing or turned up wrong in protected mode.
    pub configuration_errors: u32,
    pub power_failures: u32,
}

/// The execution control flags and the host's settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flags {
    pub config_ok: bool,
    pub lds_0: bool,
    /// Automatic addressing is enabled, and no unprojected or wrong slave stands in its way.
    pub auto_address_assign: bool,
    /// Exactly one projected slave is missing in protected mode.
    pub auto_address_available: bool,
    pub configuration_active: bool,
    pub normal_operation: bool,
    pub power_failure: bool,
    pub offline_ready: bool,
    pub periphery_ok: bool,
    pub data_exchange_active: bool,
    pub offline: bool,
    pub auto_address_enable: bool,
}

/// How an address stands against the projected configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Health {
    /// Neither projected nor detected.
    Free,
    /// Exchanging data.
    Active,
    /// Exchanging data, and reporting a periphery fault.
    PeripheryFault,
    /// Projected but not detected.
    Missing,
    /// Not active, and of another type than projected.
    WrongType,
    /// Not active, and not projected.
    Unprojected,
    /// As projected, but not activated yet.
    Inactive,
}

/// Everything that a host can read from a master.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    pub phase: Phase,
    /// The list of detected slaves.
    pub lds: SlaveSet,
    /// The list of activated slaves.
    pub las: SlaveSet,
    /// The list of periphery faults.
    pub lpf: SlaveSet,
    /// The list of corrupted slaves: those that caused a configuration error. Address 0 also marks a power failure.
    pub lcs: SlaveSet,
    /// The slaves that are missing, unprojected or of the wrong type.
    pub delta: SlaveSet,
    /// The slaves of the LOS whose error holds the master offline.
    pub offline_cause: SlaveSet,
    pub slaves: PerSlave<SlaveState>,
    /// Mode, LPS, LOS, PCD and PP.
    pub permanent: PermanentData,
    /// Goes up whenever `permanent` changes, so that the owner knows when to store it.
    pub permanent_revision: u64,
    /// The owner could not store `permanent`.
    pub storage_fault: bool,
    /// The master is a gateway that does not answer.
    pub module_failure: bool,
    pub power_failure: bool,
    /// The host has asked for offline mode.
    pub offline: bool,
    pub data_exchange: bool,
    /// The master has not been told to go offline since it was switched on.
    pub first_start: bool,
    pub counters: Counters,
}

impl State {
    /// The state of a master that has just been switched on.
    pub fn new(permanent: PermanentData) -> Self {
        let mut slaves = PerSlave::filled(SlaveState {
            profile: Profile::NONE,
            parameter: Nibble::F,
            echo: Nibble::F,
            inputs: Nibble::ZERO,
            analog: [NO_VALUE; 4],
            errors: 0,
            overflow: [false; 4],
        });
        for address in Address::all() {
            slaves[address].parameter = permanent.parameters[address];
            slaves[address].analog = permanent.profiles[address].channels().blank();
        }
        Self {
            phase: Phase::Offline,
            lds: SlaveSet::EMPTY,
            las: SlaveSet::EMPTY,
            lpf: SlaveSet::EMPTY,
            lcs: SlaveSet::EMPTY,
            delta: permanent.lps,
            offline_cause: SlaveSet::EMPTY,
            slaves,
            permanent,
            permanent_revision: 0,
            storage_fault: false,
            module_failure: false,
            power_failure: false,
            offline: false,
            data_exchange: true,
            first_start: true,
            counters: Counters::default(),
        }
    }

    /// Brings [`delta`](Self::delta) up to date after a change of LDS, LPS, CDI or PCD.
    pub fn update_delta(&mut self) {
        let lps = self.permanent.lps;
        let wrong = (self.lds & lps).iter().filter(|&a| !self.slaves[a].profile.matches(self.permanent.profiles[a]));
        self.delta = (self.lds ^ lps) | wrong.collect();
    }

    pub fn is_protected(&self) -> bool {
        self.permanent.mode == Mode::Protected
    }

    /// The projected slaves that are not detected.
    pub fn missing(&self) -> SlaveSet {
        self.permanent.lps - self.lds
    }

    pub fn flags(&self) -> Flags {
        let normal_operation = self.phase.is_normal_operation();
        let incorrect = (self.delta & self.lds).without(Address::ZERO);
        Flags {
            config_ok: self.phase != Phase::Offline && self.delta.is_empty(),
            lds_0: self.lds.contains(Address::ZERO),
            auto_address_assign: self.permanent.auto_address && incorrect.is_empty(),
            auto_address_available: self.is_protected() && self.phase != Phase::Offline && self.missing().len() == 1,
            configuration_active: !self.is_protected(),
            normal_operation,
            power_failure: self.power_failure,
            offline_ready: self.phase == Phase::Offline,
            periphery_ok: self.lpf.is_empty(),
            data_exchange_active: self.data_exchange,
            offline: self.offline || !self.offline_cause.is_empty(),
            auto_address_enable: self.permanent.auto_address,
        }
    }

    pub fn health(&self, address: Address) -> Health {
        match (self.lds.contains(address), self.permanent.lps.contains(address)) {
            _ if self.lpf.contains(address) => Health::PeripheryFault,
            _ if self.las.contains(address) => Health::Active,
            (false, false) => Health::Free,
            (false, true) => Health::Missing,
            (true, false) => Health::Unprojected,
            (true, true) if self.delta.contains(address) => Health::WrongType,
            (true, true) => Health::Inactive,
        }
    }

    /// Whether the data of this slave can be trusted: it exchanges them and reports no periphery fault.
    pub fn is_healthy(&self, address: Address) -> bool {
        self.data_exchange && self.health(address) == Health::Active
    }

    /// The detected Safety at Work slaves. For diagnosis only.
    pub fn safety_slaves(&self) -> SlaveSet {
        self.lds.iter().filter(|&address| self.slaves[address].profile.is_safety()).collect()
    }

    /// The safety slaves whose inputs are all 0, as when both contacts are open. For diagnosis only.
    pub fn released_safety_slaves(&self) -> SlaveSet {
        self.safety_slaves().iter().filter(|&address| self.slaves[address].inputs == Nibble::ZERO).collect()
    }
}

/// What the host wants sent to the slaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outputs {
    /// While false, digital outputs are sent as 0 and the transfer of analog outputs pauses.
    pub enabled: bool,
    /// The output data image (ODI); 1 is on.
    pub digital: PerSlave<Nibble>,
    /// The analog output data image (AODI). Nothing is sent to a slave before the host has given it a value.
    pub analog: PerSlave<Option<[i16; 4]>>,
}

impl Default for Outputs {
    fn default() -> Self {
        Self { enabled: false, digital: PerSlave::filled(Nibble::ZERO), analog: PerSlave::filled(None) }
    }
}

impl Outputs {
    /// Sets one analog channel, counted from 0. The slave's other channels start at 7FFFh. There are four channels;
    /// a higher number is ignored.
    pub fn set_analog(&mut self, address: Address, channel: usize, value: i16) {
        if channel < 4 {
            self.analog[address].get_or_insert([NO_VALUE; 4])[channel] = value;
        }
    }
}
