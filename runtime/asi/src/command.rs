//! The one typed command set, which every host interface is a codec over.

use crate::telegram::Call;
use crate::{Address, ByteString, Mode, Nibble, Outputs, PerSlave, PermanentData, Profile, SlaveSet, State};

/// An AS-i master as its host sees it: the simulated one, or a hardware gateway.
///
/// Lists, images and flags are read from [`state`](Self::state). Whatever changes the master or uses the cable is a
/// [`Command`]. Several hosts may submit commands; they run one at a time, in order. No method blocks or allocates.
pub trait Master {
    /// Runs the master up to `now`, in nanoseconds on a clock that starts at 0.
    ///
    /// `changed` is called whenever the lists, the mode or the power have come to a new state, so that a host sees a
    /// fault that comes and goes within one call. It is not called while the master starts up.
    fn advance(&mut self, now: u64, changed: &mut dyn FnMut(&State));

    fn state(&self) -> &State;

    fn outputs(&self) -> &Outputs;

    fn outputs_mut(&mut self) -> &mut Outputs;

    /// Starts over with the configuration of a project, in any mode and whatever is on the line.
    fn load_project(&mut self, data: &PermanentData);

    /// Queues a command, or refuses it with [`Error::QueueFull`]. Every ticket must be polled to its end or abandoned.
    fn submit(&mut self, command: Command) -> Result<Ticket, Error>;

    /// The outcome of a command, given once, or `None` while it waits or runs.
    fn poll(&mut self, ticket: Ticket) -> Option<Outcome>;

    /// Gives up the outcome of a command. The command itself still runs.
    fn abandon(&mut self, ticket: Ticket);
}

/// Names a submitted command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ticket(pub u64);

/// The strings of an S-7.4 slave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StringKind {
    Id,
    Diagnostic,
    Parameter,
}

/// A job for the master. The reply is [`Reply::Done`] unless a variant says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Stores a parameter for the next power-on, without sending it.
    SetPermanentParameter(Address, Nibble),
    /// Sends a parameter to an active slave. The reply is its echo.
    WriteParameter(Address, Nibble),
    /// Makes these the actual parameters, and sends those that changed to the active slaves.
    WriteParameters(PerSlave<Nibble>),
    /// Makes the actual parameters permanent.
    StoreActualParameters,
    /// In configuration mode only. Restarts the master.
    SetPermanentConfiguration(Address, Profile),
    /// Projects the active slaves as they are. In configuration mode only. Restarts the master.
    StoreActualConfiguration,
    /// Projects the detected slaves and restarts in protected mode, as a SET button does. If there are none, it
    /// fails, or with `allow_empty` stores the defaults.
    Adopt {
        allow_empty: bool,
    },
    /// In configuration mode only. Restarts the master.
    SetLps(SlaveSet),
    /// Replaces all permanent data and restarts with them. In configuration mode only.
    Configure(PermanentData),
    /// The change to protected mode restarts the master, unless that is switched off.
    SetMode(Mode),
    /// Whether [`SetMode`](Self::SetMode) restarts the master, as it does after power-on. If not, it resets only the
    /// slaves that protected mode does not allow.
    SetRestartOnProtection(bool),
    /// Going online also ends an offline phase that the LOS caused.
    SetOffline(bool),
    SetDataExchange(bool),
    SetAutoAddress(bool),
    /// Also ends an offline phase that the LOS caused.
    SetLos(SlaveSet),
    ChangeAddress {
        from: Address,
        to: Address,
    },
    /// Writes ID1 of the slave at address 0.
    WriteId1(Nibble),
    /// Sends one read, reset or R1 call. The reply is the slave's response.
    Execute(Address, Call),
    /// Reads a string of an S-7.4 slave. The reply is the string.
    ReadString(Address, StringKind),
    /// Writes the parameter string of an S-7.4 slave.
    WriteParameterString(Address, ByteString),
    /// Sends a request to a slave of combined transaction type 2. The reply is its response.
    Ctt2Request(Address, ByteString),
    /// Empties the LCS.
    ClearLcs,
    /// Zeroes the telegram error counters of these slaves.
    ClearErrors(SlaveSet),
    /// Empties the LCS and zeroes every counter.
    ClearDiagnostics,
}

/// What a successful [`Command`] returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "commands run on the scan thread, which must not allocate")]
pub enum Reply {
    Done,
    Nibble(Nibble),
    String(ByteString),
}

pub type Outcome = Result<Reply, Error>;

/// Why a [`Command`] failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("this command cannot be used with address 0")]
    InvalidAddress,
    #[error("a value in the command is not allowed")]
    InvalidValue,
    #[error("the slave is not activated")]
    NotActivated,
    #[error("the slave gave no valid response")]
    NoResponse,
    #[error("the AS-i power has failed")]
    PowerFailure,
    #[error("the master is offline")]
    Offline,
    #[error("data exchange is switched off")]
    DataExchangeOff,
    #[error("the command is allowed only in configuration mode")]
    ProtectedMode,
    #[error("protected mode cannot start while a slave has address 0")]
    ZeroBlocksProtectedMode,
    #[error("the slave's profile does not allow this command")]
    WrongProfile,
    #[error("no slave was found at this address")]
    NotDetected,
    #[error("no slave can be moved while another has address 0")]
    ZeroOccupied,
    #[error("the new address is taken")]
    TargetOccupied,
    #[error("the old address could not be deleted")]
    DeleteFailed,
    #[error("the new address could not be set")]
    SetFailed,
    #[error("the slave could not store its address permanently")]
    AddressVolatile,
    #[error("the slave could not store ID1 permanently")]
    Id1Volatile,
    #[error("ID1 could not be read")]
    Id1Unreadable,
    #[error("a standard slave cannot take a B address")]
    TargetImplausible,
    #[error("the string is empty or longer than 220 bytes")]
    StringLength,
    #[error("the string transfer broke down")]
    StringProtocol,
    #[error("the permanent data cannot be stored")]
    Storage,
    #[error("too many commands are waiting")]
    QueueFull,
    #[error("the ticket belongs to no command")]
    UnknownTicket,
    #[error("this master does not have the command")]
    Unsupported,
    #[error("the gateway does not answer")]
    ModuleFailure,
}
