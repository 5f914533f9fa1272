//! The commands of module 19. Words count from 0 here, so their numbers are one less than in the manual.

use super::host::{BUSY, STRING_LENGTH};
use super::{Counters, INVALID, NO_RESPONSE, WRONG_MODE, analog, groups};
use crate::host::{Cpu, Job};
use crate::pf::layout::codes;
use crate::{Address, ByteString, Command, Master, Mode, Nibble, Profile, SlaveSet, State, StringKind};

/// A value, or the error code that refuses the request.
type Result<T> = std::result::Result<T, u8>;

const DEVICENET: u16 = 5;
const RUN: u16 = 2;
const TWO_MASTERS: u16 = 0x8000;

pub(super) fn is_string(command: u8) -> bool {
    matches!(command, 21 | 33..=35)
}

/// A request and its reply, both as long as the channel. A command that does not fit is refused.
pub(super) struct Request<'a> {
    pub words: &'a [u16],
    pub reply: &'a mut [u16],
    pub cpu: &'a mut Cpu,
    pub counters: &'a mut [Counters; 2],
}

impl Request<'_> {
    /// Writes what is known of the reply, and gives what is left to do.
    pub fn decode(&mut self, masters: &mut [impl Master], index: usize) -> Result<Job> {
        let (state, number) = (masters[index].state(), self.word(0)? as u8);
        match number {
            _ if state.module_failure => return Err(NO_RESPONSE),
            0 => {}
            10..=20 => self.force_analog(&mut masters[index], 3 * (number - 10) + 1)?,
            31 => {
                let profile = state.slaves[Address::from_index(self.word(2)? as u8).ok_or(INVALID)?].profile;
                return Err(if profile.matches(Profile::new(7, 0xF, 0xF)) { 0x10 } else { 0x11 });
            }
            50..=53 => self.configurations(number - 50, |address| state.slaves[address].profile)?,
            56..=59 => self.configurations(number - 56, |address| state.permanent.profiles[address])?,
            54 => {
                let mut words = [0; 16];
                for (at, address) in Address::all().skip(1).enumerate() {
                    words[at / 4] |= u16::from(state.slaves[address].parameter.get()) << (at % 4 * 4);
                }
                self.answer(&words)?;
            }
            55 => self.answer([state.las, state.lds, state.lpf, state.permanent.lps].map(groups).as_flattened())?,
            // The master stores each change by itself.
            96 if self.word(2)? == 2 && !masters[0].state().storage_fault => self.answer(&[2])?,
            97 => return self.settings(state, index),
            102 => return Err(if (4..=8).contains(&self.word(2)?) { 0xAD } else { 0xE0 }),
            105 => self.properties(masters.len())?,
            _ => return self.job(number, state),
        }
        Ok(Job::NONE)
    }

    fn word(&self, at: usize) -> Result<u16> {
        self.words.get(at).copied().ok_or(INVALID)
    }

    fn address(&self, at: usize) -> Result<Address> {
        u8::try_from(self.word(at)?).ok().and_then(Address::from_index).ok_or(INVALID)
    }

    fn up_to(&self, at: usize, limit: u16) -> Result<u8> {
        Some(self.word(at)?).filter(|&word| word <= limit).map(|word| word as u8).ok_or(INVALID)
    }

    /// The data of a reply start at its third word.
    fn answer(&mut self, words: &[u16]) -> Result<()> {
        self.reply.get_mut(2..2 + words.len()).map(|room| room.copy_from_slice(words)).ok_or(INVALID)
    }

    fn job(&self, number: u8, state: &State) -> Result<Job> {
        Ok(Job::of(match number {
            1 | 21 | 33..=35 if !state.is_protected() => return Err(WRONG_MODE),
            1 => Command::WriteParameter(self.address(2)?, Nibble::low(self.up_to(3, 15)?)),
            3 => Command::StoreActualConfiguration,
            4 => {
                let bits =
                    (2..6).rev().try_fold(0, |bits, at| self.word(at).map(|word| bits << 16 | u64::from(word)))?;
                Command::SetLps(SlaveSet::from_bits(bits))
            }
            5 => Command::SetMode(if self.up_to(2, 1)? == 0 { Mode::Protected } else { Mode::Configuration }),
            6 => Command::ChangeAddress { from: self.address(2)?, to: self.address(3)? },
            7 => Command::SetAutoAddress(self.up_to(2, 1)? == 1),
            9 => return Ok(change_id1(state, self.address(2)?, Nibble::low(self.up_to(3, 15)?))),
            21 => Command::ReadString(self.string_slave()?, StringKind::Id),
            28 => Command::SetRestartOnProtection(self.up_to(2, 1)? == 0),
            33 => Command::ReadString(self.string_slave()?, StringKind::Diagnostic),
            34 => Command::ReadString(self.string_slave()?, StringKind::Parameter),
            35 => Command::WriteParameterString(self.string_slave()?, self.string()?),
            _ => return Err(INVALID),
        }))
    }

    fn string_slave(&self) -> Result<Address> {
        Address::a((self.word(1)? >> 8 & 0x3F) as u8).ok_or(0x0E)
    }

    /// An even number of bytes up to 20, in one sequence.
    fn string(&self) -> Result<ByteString> {
        let length = usize::from(self.word(1)? & 0x3F);
        let allowed = length.is_multiple_of(2) && length <= 20 && self.word(0)? & BUSY == 0;
        let words = self.words.get(2..2 + length / 2).filter(|_| allowed).ok_or(STRING_LENGTH)?;
        Ok(words.iter().fold(ByteString::EMPTY, |string, word| string.with(&word.to_le_bytes())))
    }

    fn force_analog(&mut self, master: &mut impl Master, first: u8) -> Result<()> {
        let blocks = self.words.get(2..17).ok_or(INVALID)?.chunks(5).zip(self.reply[2..].chunks_mut(5));
        for (address, (words, reply)) in (first..first + 3).filter_map(Address::a).zip(blocks) {
            reply.copy_from_slice(&analog::force(master, address, words));
        }
        Ok(())
    }

    fn configurations(&mut self, group: u8, of: impl Fn(Address) -> Profile) -> Result<()> {
        let profile = |at: usize| Address::from_index(16 * group + at as u8).map_or(Profile::NONE, &of);
        self.answer(&std::array::from_fn::<_, 16, _>(|at| u16::from_be_bytes(codes(profile(at)))))?;
        self.reply[1] = 0x00FF;
        Ok(())
    }

    /// Of the PLC's modes the manual gives only the value for RUN.
    fn settings(&mut self, state: &State, index: usize) -> Result<Job> {
        match self.word(2)? {
            0x10 if self.cpu.controllable && self.word(3)? == RUN => self.cpu.run_request = Some(true),
            0x12 => return Ok(Job::of(Command::ClearErrors(SlaveSet::ALL))),
            0x13 => self.counters[index].configuration_errors = state.counters.configuration_errors,
            0x14 => self.counters[index].cycles = state.counters.cycles,
            _ => return Err(INVALID),
        }
        Ok(Job::NONE)
    }

    /// The PLC's mode, the fieldbus, and Takt's version as that of the run-time system and of both masters. The
    /// manual's example gives master 2 a version also in a unit that has none.
    fn properties(&mut self, masters: usize) -> Result<()> {
        let part = |text| u16::from_str_radix(text, 16).unwrap_or(0);
        let major = part(env!("CARGO_PKG_VERSION_MAJOR"));
        let minor = part(env!("CARGO_PKG_VERSION_MINOR")) << 8 | part(env!("CARGO_PKG_VERSION_PATCH"));
        let mode = if self.cpu.running { 1 } else { 2 };
        self.answer(&[
            mode | if masters > 1 { TWO_MASTERS } else { 0 },
            DEVICENET,
            0,
            0,
            major,
            minor,
            major,
            minor,
            major,
            minor,
            0,
            0,
        ])
    }
}

/// Only a slave at address 0 takes a new ID1. It returns to its address also if that fails, and automatic
/// addressing must not take it there first.
fn change_id1(state: &State, address: Address, id1: Nibble) -> Job {
    if address == Address::ZERO {
        return Job::of(Command::WriteId1(id1));
    }
    let automatic = state.permanent.auto_address && state.is_protected();
    let job = Job::NONE
        .then_if(automatic, Command::SetAutoAddress(false))
        .then(Command::ChangeAddress { from: address, to: Address::ZERO })
        .then(Command::WriteId1(id1))
        .after(1 + usize::from(automatic), Command::ChangeAddress { from: Address::ZERO, to: address });
    if automatic { job.after(1, Command::SetAutoAddress(true)) } else { job }
}
