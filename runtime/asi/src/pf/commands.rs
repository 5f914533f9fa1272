//! The mailbox commands, from bytes to the typed command set.

use super::code::*;
use super::{MAILBOX_BYTES, layout, set_offline};
use crate::cp343::layout::parse_nibbles;
use crate::host::{Job, Memory, counter_byte};
use crate::{
    Address, ByteString, Command, Master, Mode, NO_VALUE, Nibble, Outputs, Profile, SlaveSet, State, StringKind,
};

const MIRRORED: u8 = 0x40;
const CIRCUIT: u8 = 0x3F;
const REPLY_DATA: usize = MAILBOX_BYTES - 2;

/// A value, or the result that refuses the request.
type Result<T> = std::result::Result<T, u8>;

/// Positions count from 0, so they are one less than in the manual.
#[derive(Clone, Copy)]
pub(super) struct Request<'a>(pub &'a [u8]);

impl Request<'_> {
    fn array<const N: usize>(self, at: usize) -> Result<[u8; N]> {
        self.0.get(at..).and_then(<[u8]>::first_chunk).copied().ok_or(HI_LENGTH)
    }

    fn byte(self, at: usize) -> Result<u8> {
        self.array(at).map(|[byte]| byte)
    }

    fn nibble(self, at: usize) -> Result<Nibble> {
        self.byte(at).map(Nibble::low)
    }

    fn address(self, at: usize) -> Result<Address> {
        Address::from_index(self.byte(at)?).ok_or(HI_OPCODE)
    }

    fn switch(self) -> Result<bool> {
        self.byte(2).and_then(|byte| if byte <= 1 { Ok(byte == 1) } else { Err(HI_OPCODE) })
    }

    fn is_mirrored(self) -> bool {
        self.byte(1).is_ok_and(|control| control & MIRRORED != 0)
    }

    /// The slaves of an analog command: one, or four in a row. Those past 31 are `None`.
    fn analog_slaves(self) -> Result<impl Iterator<Item = Option<Address>>> {
        let count = if self.byte(0)? < RD_7X_IN_X { 1 } else { 4 };
        let first = Some(self.byte(2)?).filter(|first| (1..=31).contains(first)).ok_or(HI_OPCODE)?;
        Ok((first..first + count).map(Address::a))
    }
}

/// What the mailbox keeps from one request to the next.
#[derive(Debug)]
pub(super) struct Store {
    /// The length of a string, then its bytes.
    buffer: [u8; 256],
    /// The power failures that the host has been told of.
    power_failures: u32,
}

impl Default for Store {
    fn default() -> Self {
        Self { buffer: [0; 256], power_failures: 0 }
    }
}

impl Store {
    /// The data of the reply, and what must be done before it is given.
    pub fn decode(&mut self, request: Request<'_>, master: &mut impl Master) -> Result<(ByteString, Job)> {
        let ([opcode, control], none) = (request.array(0)?, ByteString::EMPTY);
        if control & CIRCUIT != 0 {
            return Err(HI_OPCODE);
        } else if master.state().module_failure {
            return Err(HI_NG);
        }
        if let Some(data) = read(request, master.state(), master.outputs())? {
            return Ok((data, Job::NONE));
        }
        let state = master.state();
        match opcode {
            GET_LCS => Ok((none.with(&layout::list(state.lcs, request.is_mirrored())), Job::of(Command::ClearLcs))),
            GET_TECA => self.counters(state, 0, 32),
            GET_TECB => self.counters(state, 32, 32),
            GET_TEC_X => self.counters(state, request.byte(2)?, request.byte(3)?),
            WRITE_ODI | WR_7X_OUT | WR_7X_OUT_X => write(request, master.outputs_mut()).map(|()| (none, Job::NONE)),
            WR_74_PARAM => self.write_string(request).map(|job| (none, job)),
            RD_74_PARAM => self.read_string(request, StringKind::Parameter),
            RD_74_ID => self.read_string(request, StringKind::Id),
            RD_74_DIAG => self.read_string(request, StringKind::Diagnostic),
            SET_OFFLINE => Ok((none, set_offline(request.switch()?))),
            _ => command(request).map(|command| (none, Job::of(command))),
        }
    }

    /// Reading clears a counter. The places of 0 and 0B hold the power failures.
    fn counters(&mut self, state: &State, first: u8, count: u8) -> Result<(ByteString, Job)> {
        if count == 0 || usize::from(first) + usize::from(count) > 64 {
            return Err(HI_OPCODE);
        } else if usize::from(count) > REPLY_DATA {
            return Err(HI_LENGTH);
        }
        let (mut data, mut cleared, total) = (ByteString::EMPTY, SlaveSet::EMPTY, state.counters.power_failures);
        let power_failures = total.checked_sub(self.power_failures).unwrap_or(total);
        for index in first..first + count {
            if let Some(address) = Address::from_index(index).filter(|&address| address != Address::ZERO) {
                data.push(counter_byte(state.slaves[address].errors));
                cleared.insert(address);
            } else {
                data.push(counter_byte(power_failures));
                self.power_failures = total;
            }
        }
        Ok((data, Job::of(Command::ClearErrors(cleared))))
    }

    fn read_string(&self, request: Request<'_>, kind: StringKind) -> Result<(ByteString, Job)> {
        let (address, index) = (request.address(2)?, request.byte(3)?);
        Ok((self.part(index), Job::NONE.then_if(index == 0, Command::ReadString(address, kind))))
    }

    /// Gives the part at index 0.
    pub fn keep_string(&mut self, string: &ByteString) -> ByteString {
        self.buffer[0] = string.len() as u8;
        self.buffer.write(1, string);
        self.part(0)
    }

    fn part(&self, index: u8) -> ByteString {
        let rest = self.buffer[..=usize::from(self.buffer[0])].get(index.into()..).unwrap_or_default();
        ByteString::EMPTY.with(&rest[..rest.len().min(REPLY_DATA)])
    }

    fn write_string(&mut self, request: Request<'_>) -> Result<Job> {
        let (address, [index, length]) = (request.address(2)?, request.array(3)?);
        let end = 5 + usize::from(length);
        let part = request.0.get(5..end).filter(|_| length > 0 && end <= MAILBOX_BYTES).ok_or(HI_LENGTH)?;
        self.buffer.get_mut(index.into()..usize::from(index) + part.len()).ok_or(HI_OPCODE)?.copy_from_slice(part);
        let string = ByteString::EMPTY.with(&self.buffer[1..][..self.buffer[0].into()]);
        Ok(Job::NONE.then_if(index == 0, Command::WriteParameterString(address, string)))
    }
}

/// The reply to a command that changes nothing; `None` for any other.
fn read(request: Request<'_>, state: &State, outputs: &Outputs) -> Result<Option<ByteString>> {
    let (data, permanent, flags) = (ByteString::EMPTY, &state.permanent, layout::flags(state.flags()));
    let list = |slaves| layout::list(slaves, request.is_mirrored());
    let analog = |of: &dyn Fn(Address) -> [i16; 4]| {
        let values = request.analog_slaves()?.map(|address| address.map_or([NO_VALUE; 4], of));
        Result::Ok(values.fold(data, |data, values| data.with(&layout::channels(values))))
    };
    // The detected sensors of some profiles whose input bit is 0.
    let sensors = |is_sensor: fn(Profile) -> bool, bit| {
        let is_listed = |&a: &Address| is_sensor(state.slaves[a].profile) && !state.slaves[a].inputs.bit(bit);
        list(state.lds.iter().filter(is_listed).collect())
    };
    Ok(Some(match request.byte(0)? {
        IDLE => data,
        BUTTONS => request.switch().map(|_| data)?,
        GET_PP => data.with(&[permanent.parameters[request.address(2)?].get()]),
        READ_PI => data.with(&[state.slaves[request.address(2)?].parameter.get()]),
        GET_PCD => data.with(&layout::codes(permanent.profiles[request.address(2)?])),
        READ_CDI => data.with(&layout::codes(state.slaves[request.address(2)?].profile)),
        GET_LISTS => data.with([state.las, state.lds, permanent.lps].map(list).as_flattened()).with(&flags),
        GET_LPF => data.with(&list(state.lpf)),
        GET_LPS => data.with(&list(permanent.lps)),
        GET_LAS => data.with(&list(state.las)),
        GET_LDS => data.with(&list(state.lds)),
        GET_DELTA => data.with(&list(state.delta)),
        GET_LOS => data.with(&list(permanent.los)),
        GET_FLAGS => data.with(&flags),
        READ_IDI => data.with(&flags[..2]).with(&layout::image(|address| state.slaves[address].inputs)),
        READ_ODI => data.with(&layout::image(|address| outputs.digital[address])),
        RD_7X_IN | RD_7X_IN_X => analog(&|address| state.slaves[address].analog)?,
        RD_7X_OUT | RD_7X_OUT_X => analog(&|address| outputs.analog[address].unwrap_or([NO_VALUE; 4]))?,
        FP_DATA => match request.byte(2)? {
            0 => data.with(&flags[..2]).with(&list(state.released_safety_slaves())[..4]),
            3 => data.with(&sensors(|profile| is_standard_sensor(profile) || is_extended_sensor(profile), 1)),
            4 => data.with(&sensors(is_standard_sensor, 2)[..4]),
            _ => return Err(HI_OPCODE),
        },
        _ => return Ok(None),
    }))
}

/// S-1.1.
fn is_standard_sensor(profile: Profile) -> bool {
    (profile.io.get(), profile.id.get()) == (1, 1)
}

/// S-3.A.1.
fn is_extended_sensor(profile: Profile) -> bool {
    (profile.io.get(), profile.id.get(), profile.id2.get()) == (3, 0xA, 1)
}

fn write(request: Request<'_>, outputs: &mut Outputs) -> Result<()> {
    if request.byte(0)? == WRITE_ODI {
        parse_nibbles(0, &request.array::<32>(2)?, |address, bits| outputs.digital[address] = bits);
        return Ok(());
    }
    // A short request must not be carried out in part.
    request.byte(2 + 8 * request.analog_slaves()?.count())?;
    for (address, at) in request.analog_slaves()?.flatten().zip((3..).step_by(8)) {
        outputs.analog[address] = Some(layout::parse_channels(request.array(at)?));
    }
    Ok(())
}

fn command(request: Request<'_>) -> Result<Command> {
    let slave = request.address(2);
    let list = |at| request.array(at).map(|bytes| layout::parse_list(bytes, request.is_mirrored()));
    Ok(match request.byte(0)? {
        WRITE_P => Command::WriteParameter(slave?, request.nibble(3)?),
        STORE_PI => Command::StoreActualParameters,
        STORE_CDI => Command::StoreActualConfiguration,
        SET_AAE => Command::SetAutoAddress(request.switch()?),
        SET_OP_MODE => Command::SetMode(if request.switch()? { Mode::Configuration } else { Mode::Protected }),
        SLAVE_ADDR => Command::ChangeAddress { from: slave?, to: request.address(3)? },
        SET_PCD => Command::SetPermanentConfiguration(slave?, layout::parse_codes(request.array(3)?)),
        SET_LPS => Command::SetLps(list(3)?),
        WRITE_XID1 => Command::WriteId1(request.nibble(2)?),
        SET_PP => Command::SetPermanentParameter(slave?, request.nibble(3)?),
        SET_DATA_EX => Command::SetDataExchange(request.switch()?),
        SET_LOS => Command::SetLos(list(2)?),
        // INVERTER and FP_PARAM among them: the manual does not say what they send on the line.
        _ => return Err(HI_OPCODE),
    })
}
