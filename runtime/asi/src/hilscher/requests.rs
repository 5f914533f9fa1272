//! The requests, from their data to the typed command set.

use super::dual_port::{INPUTS, OUTPUTS};
use super::errors::*;
use super::packet::{Data, Packet, Result};
use super::slaves::Change;
use super::stack::{Diagnosis, Effect, Options, Stack};
use super::{list, parse_list, status};
use crate::host::{Job, padded, single_call};
use crate::{Address, ByteString, Command, Mode, Nibble, Profile, State, StringKind};

const INITIALIZE: u32 = 0x5200;
const REGISTER: u32 = 0x5202;
const GET_BUFFER_HANDLE: u32 = 0x5204;
const SET_SLAVE_PARAM: u32 = 0x5206;
const SET_BUS_PARAM: u32 = 0x5208;
const GET_BUS_PARAM: u32 = 0x520A;
const SET_OFFLINE_MODE: u32 = 0x520C;
const READ_ACTUAL_CONFIG: u32 = 0x5210;
const READ_PARAMETER_IMAGE: u32 = 0x5212;
const GET_PERMANENT_CONFIG: u32 = 0x5214;
const GET_PERMANENT_PARAMETER: u32 = 0x5216;
const GET_SLAVE_DIAG: u32 = 0x521A;
pub(super) const EXECUTE: u32 = 0x521C;
const WRITE_PARAMETER: u32 = 0x521E;
const CHANGE_SLAVE_ADDRESS: u32 = 0x5220;
const WRITE_ID1: u32 = 0x5222;
const GET_LPS: u32 = 0x5224;
const GET_LAS: u32 = 0x5226;
const GET_LDS: u32 = 0x5228;
const GET_LPF: u32 = 0x522A;
const GET_FLAGS: u32 = 0x522C;
pub(super) const READ_ID_STRING: u32 = 0x5230;
const READ_DIAGNOSTIC_STRING: u32 = 0x5232;
const READ_PARAMETER_STRING: u32 = 0x5234;
const WRITE_PARAMETER_STRING: u32 = 0x5236;
const SET_OPERATION_MODE: u32 = 0x5238;
const SET_DATA_EXCHANGE: u32 = 0x523A;
const SET_AUTO_ADDRESS: u32 = 0x523C;
const GET_AUTO_ADDRESS: u32 = 0x523E;
const GET_SLAVE_PARAM: u32 = 0x5240;
pub(super) const APM_GET_STATE: u32 = 0x5300;
const APM_STORE_CONFIG: u32 = 0x5302;
const APM_STORE_PARAM: u32 = 0x5304;
const APM_SET_LPS: u32 = 0x5306;

const ALL_SLAVES: u32 = 255;
pub(super) const ID_AREA: usize = 219;
pub(super) const STRING_AREA: usize = 330;
/// In the third byte of each triple of a string.
pub(super) const VALID: u8 = 1;
pub(super) const FOLLOWS: u8 = 2;

fn check_length(command: u32, length: usize) -> Result<()> {
    let allowed = match command {
        INITIALIZE | GET_BUFFER_HANDLE | GET_BUS_PARAM | GET_LPS | GET_LAS | GET_LDS | GET_LPF | GET_FLAGS => 0..=0,
        GET_AUTO_ADDRESS | APM_GET_STATE | APM_STORE_CONFIG | APM_STORE_PARAM => 0..=0,
        REGISTER | SET_OFFLINE_MODE | WRITE_ID1 | SET_OPERATION_MODE | SET_DATA_EXCHANGE | SET_AUTO_ADDRESS => 4..=4,
        READ_ACTUAL_CONFIG | READ_PARAMETER_IMAGE | GET_PERMANENT_CONFIG | GET_PERMANENT_PARAMETER => 4..=4,
        READ_ID_STRING | READ_DIAGNOSTIC_STRING | READ_PARAMETER_STRING | GET_SLAVE_PARAM => 4..=4,
        GET_SLAVE_DIAG | EXECUTE | WRITE_PARAMETER | CHANGE_SLAVE_ADDRESS | APM_SET_LPS => 8..=8,
        SET_BUS_PARAM => 24..=24,
        SET_SLAVE_PARAM => 4..=42,
        WRITE_PARAMETER_STRING => 7..=4 + STRING_AREA,
        _ => return Err(UNKNOWN_COMMAND),
    };
    if allowed.contains(&length) { Ok(()) } else { Err(PACKET_LENGTH) }
}

fn codes(profile: Profile) -> [u8; 4] {
    [profile.io, profile.id, profile.id1, profile.id2].map(Nibble::get)
}

/// The address, then the entry of that slave or of all.
fn entries(data: Data<'_>, reply: &mut Packet, of: impl Fn(Address) -> [u8; 4]) -> Result<()> {
    reply.push_word(data.word(0));
    match data.word(0) {
        ALL_SLAVES => Address::all().for_each(|slave| reply.push(&of(slave))),
        _ => reply.push(&of(data.address(0)?)),
    }
    Ok(())
}

fn mode(protected: bool) -> Command {
    Command::SetMode(if protected { Mode::Protected } else { Mode::Configuration })
}

/// 0 is inactive, 1 active, and 2 active but offline.
fn set_data_exchange(job: Job, value: u8) -> Job {
    job.then(Command::SetDataExchange(value != 0)).then_if(value != 0, Command::SetOffline(value == 2))
}

/// A parameter or an ID1, of which an A/B slave takes three bits.
fn nibble_for(slave: Address, state: &State, data: Data<'_>, index: usize) -> Result<Nibble> {
    let limit = if state.slaves[slave].profile.is_extended() { 7 } else { 15 };
    data.up_to(index, limit, INVALID_PARAMETER).map(Nibble::low)
}

/// The bytes of the triples up to the one without a follow bit.
fn parse_string(area: &[u8]) -> Result<ByteString> {
    let (triples, _) = area.as_chunks::<3>();
    let last = triples.iter().position(|triple| triple[2] & FOLLOWS == 0).ok_or(STRING_OVERFLOW)?;
    triples[..=last].iter().try_fold(ByteString::EMPTY, |string, triple| {
        if triple[2] & VALID == 0 { Err(INVALID_PARAMETER) } else { Ok(string.with(&triple[..2])) }
    })
}

impl Stack {
    /// Writes the data of the confirmation as far as they are known, and says what is left to do.
    pub(super) fn decode(
        &mut self,
        command: u32,
        data: Data<'_>,
        state: &State,
        reply: &mut Packet,
    ) -> Result<(Job, Effect)> {
        check_length(command, data.0.len())?;
        if state.module_failure {
            return Err(MASTER_FAILED);
        }
        let (permanent, mut effect, header) = (&state.permanent, Effect::default(), *reply);
        let mut job = Job::NONE;
        match command {
            INITIALIZE => {
                effect = Effect { options: Some(Options::default()), slaves: Some(Change::ClearAll) };
                job = set_data_exchange(Job::of(Command::SetOffline(true)), 1);
            }
            REGISTER => {
                self.registered = Some(header);
                reply.push_word(0);
            }
            GET_BUFFER_HANDLE => [INPUTS, OUTPUTS].into_iter().for_each(|offset| reply.push_word(offset as u32)),
            SET_SLAVE_PARAM => {
                let (commands, change) = self.slaves.decode(data.0, state)?;
                (job, effect.slaves) = (commands, Some(change));
            }
            GET_SLAVE_PARAM => self.slaves.encode(data.address(0)?, state, reply)?,
            SET_BUS_PARAM => return set_bus_parameters(data),
            GET_BUS_PARAM => {
                let (options, exchange) = (self.options, u8::from(state.data_exchange) << u8::from(state.offline));
                let (protected, auto_address) = (state.is_protected().into(), permanent.auto_address.into());
                let (fixed, format) = (u8::from(!options.configured_offsets), options.high_byte_first.into());
                let values = [protected, exchange, auto_address, fixed, options.auto_clear, format];
                values.into_iter().for_each(|value| reply.push_word(value.into()));
            }
            SET_OFFLINE_MODE if (1..=2).contains(&data.word(0)) => {
                job = Job::of(Command::SetOffline(data.word(0) == 1));
            }
            SET_OFFLINE_MODE => return Err(INVALID_PARAMETER),
            SET_DATA_EXCHANGE => job = set_data_exchange(job, data.up_to(0, 2, DATA_EXCHANGE)?),
            READ_ACTUAL_CONFIG => entries(data, reply, |slave| codes(state.slaves[slave].profile))?,
            READ_PARAMETER_IMAGE => entries(data, reply, |slave| padded(&[state.slaves[slave].parameter.get()]))?,
            GET_PERMANENT_CONFIG => entries(data, reply, |slave| codes(permanent.profiles[slave]))?,
            GET_PERMANENT_PARAMETER => entries(data, reply, |slave| padded(&[permanent.parameters[slave].get()]))?,
            GET_SLAVE_DIAG => self.diagnosis(data, reply)?,
            GET_LPS => reply.push(&list(permanent.lps)),
            GET_LAS => reply.push(&list(state.las)),
            GET_LDS => reply.push(&list(state.lds)),
            GET_LPF => reply.push(&list(state.lpf)),
            GET_FLAGS => reply.push(&status::asi_flags(state)),
            GET_AUTO_ADDRESS => reply.push_word(permanent.auto_address.into()),
            APM_GET_STATE => reply.push_word(0),
            APM_STORE_CONFIG => job = store_configuration(state),
            _ => job = Job::of(self.command(command, data, state, reply)?),
        }
        Ok((job, effect))
    }

    /// The requests that are one command each.
    fn command(&self, command: u32, data: Data<'_>, state: &State, reply: &mut Packet) -> Result<Command> {
        if matches!(command, EXECUTE | WRITE_PARAMETER | READ_ID_STRING..=WRITE_PARAMETER_STRING) {
            reply.push_word(data.word(0));
        }
        let standard = data.address(0).and_then(|slave| if slave.is_b() { Err(SLAVE_ADDRESS) } else { Ok(slave) });
        let without_auto_clear =
            |command| if self.options.auto_clear == 0 { Ok(command) } else { Err(NOT_WITH_AUTO_CLEAR) };
        Ok(match command {
            EXECUTE => {
                single_call(standard?.number(), data.up_to(1, 31, INVALID_PARAMETER)?).ok_or(INVALID_PARAMETER)?
            }
            WRITE_PARAMETER => Command::WriteParameter(data.address(0)?, nibble_for(data.address(0)?, state, data, 1)?),
            CHANGE_SLAVE_ADDRESS => Command::ChangeAddress { from: data.address(0)?, to: data.address(1)? },
            WRITE_ID1 => Command::WriteId1(nibble_for(Address::ZERO, state, data, 0)?),
            READ_ID_STRING => Command::ReadString(standard?, StringKind::Id),
            READ_DIAGNOSTIC_STRING => Command::ReadString(standard?, StringKind::Diagnostic),
            READ_PARAMETER_STRING => Command::ReadString(standard?, StringKind::Parameter),
            WRITE_PARAMETER_STRING => Command::WriteParameterString(standard?, parse_string(&data.0[4..])?),
            SET_OPERATION_MODE if data.up_to(0, 1, OPERATION_MODE)? == 0 => without_auto_clear(mode(false))?,
            SET_OPERATION_MODE => mode(true),
            SET_AUTO_ADDRESS if data.up_to(0, 1, AUTO_ADDRESS)? == 0 => Command::SetAutoAddress(false),
            SET_AUTO_ADDRESS => without_auto_clear(Command::SetAutoAddress(true))?,
            APM_STORE_PARAM => Command::StoreActualParameters,
            APM_SET_LPS => Command::SetLps(parse_list(padded(data.0))),
            _ => return Err(UNKNOWN_COMMAND),
        })
    }

    /// Unless the host only peeks, reading erases the errors of a slave that has none at present.
    fn diagnosis(&mut self, data: Data<'_>, reply: &mut Packet) -> Result<()> {
        let slave = data.address(0).ok().filter(|&slave| slave != Address::ZERO).ok_or(SLAVE_ADDRESS)?;
        let Diagnosis { lost, count, errors } = self.diagnoses[slave];
        let head = [data.word(0), data.word(1), lost.into(), count as u32];
        head.iter().chain(&errors[..count]).for_each(|&word| reply.push_word(word));
        if data.word(1) & 1 == 0 && !self.faulty.contains(slave) {
            self.diagnoses[slave] = Diagnosis::default();
        }
        Ok(())
    }
}

fn set_bus_parameters(data: Data<'_>) -> Result<(Job, Effect)> {
    let (protected, exchange) = (data.up_to(0, 1, OPERATION_MODE)? == 1, data.up_to(1, 2, DATA_EXCHANGE)?);
    let auto_address = data.up_to(2, 1, AUTO_ADDRESS)? == 1;
    let options = Options {
        configured_offsets: data.up_to(3, 1, PROCESS_DATA_MODE)? == 0,
        auto_clear: data.up_to(4, 3, AUTO_CLEAR_MODE)?,
        high_byte_first: data.up_to(5, 1, DATA_FORMAT)? == 1,
    };
    if options.auto_clear != 0 && (auto_address || !protected) {
        return Err(if auto_address { CLEAR_WITH_AUTO_ADDRESS } else { CLEAR_WITH_CONFIGURATION });
    }
    let job = set_data_exchange(Job::of(mode(protected)).then(Command::SetAutoAddress(auto_address)), exchange);
    Ok((job, Effect { options: Some(options), slaves: None }))
}

/// Unlike other masters, this one also resets the permanent parameters of the slaves that it does not project.
fn store_configuration(state: &State) -> Job {
    let mut data = state.permanent;
    data.lps = state.las;
    for slave in Address::all() {
        data.profiles[slave] = state.slaves[slave].profile;
        if !data.lps.contains(slave) {
            data.parameters[slave] = Nibble::F;
        }
    }
    let resets = data.parameters != state.permanent.parameters;
    Job::of(if resets { Command::Configure(data) } else { Command::StoreActualConfiguration })
}
