//! The Pepperl+Fuchs AS-i PC2 board: its DPRAM, the registers in front of that, and the commands of its driver.
//!
//! The board knows no B slaves and no extended ID codes, and has the even slave in the low nibble.

mod board;
mod card;
mod commands;
mod driver;
mod ports;

pub use board::Board;
pub(crate) use card::Card;
pub(crate) use driver::Driver;
pub use ports::Ports;

use crate::cp343::layout::bits;
use crate::host::{Job, Memory};
use crate::{Address, Command, Error, Mode, Nibble, Profile, SlaveSet, State};

/// The bytes of the DPRAM: four pages.
pub const DPRAM_BYTES: usize = 0x400;

const FAILED: u8 = 0;
const SUCCEEDED: u8 = 1;

fn slaves() -> impl Iterator<Item = Address> {
    (1..32).filter_map(Address::a)
}

fn image(of: impl Fn(Address) -> Nibble) -> [u8; 16] {
    let nibble = |number: usize| Address::a(number as u8).map_or(Nibble::ZERO, &of);
    std::array::from_fn(|at| nibble(2 * at + 1).join(nibble(2 * at)))
}

fn nibble_at(image: &[u8], position: u8) -> Nibble {
    let [byte] = image.read(usize::from(position / 2));
    if position.is_multiple_of(2) { Nibble::low(byte) } else { Nibble::high(byte) }
}

fn list(slaves: SlaveSet) -> [u8; 4] {
    (slaves.bits() as u32).to_le_bytes()
}

/// The B slaves stay as they are in `old`.
fn parse_list(bytes: [u8; 4], old: SlaveSet) -> SlaveSet {
    SlaveSet::from_bits(old.bits() >> 32 << 32 | u64::from(u32::from_le_bytes(bytes)))
}

fn code(profile: Profile) -> u8 {
    profile.id.join(profile.io)
}

/// ID1 and ID2 are those of the detected slave if it has these codes, so that it can be projected at all.
fn project(state: &State, address: Address, byte: u8) -> Command {
    let known = [state.slaves[address].profile, state.permanent.profiles[address]];
    let profile = known.into_iter().find(|&profile| code(profile) == byte);
    Command::SetPermanentConfiguration(address, profile.unwrap_or(Profile::new(byte, byte >> 4, 0xF)))
}

fn set_mode(data: u8) -> Command {
    Command::SetMode(if data == 0 { Mode::Protected } else { Mode::Configuration })
}

/// All clear is normal operation.
fn host_flags(state: &State) -> u8 {
    bits([!state.data_exchange, state.offline, !state.permanent.auto_address])
}

fn set_host_flags(old: u8, new: u8) -> Job {
    let (changed, set) = (Nibble::low(old ^ new), Nibble::low(new));
    Job::NONE
        .then_if(changed.bit(0), Command::SetDataExchange(!set.bit(0)))
        .then_if(changed.bit(1), Command::SetOffline(set.bit(1)))
        .then_if(changed.bit(2), Command::SetAutoAddress(!set.bit(2)))
}

/// A capital letter stands for a feature that is present or a flag that is set.
fn software(state: &State, running: bool, watchdog: bool) -> [u8; 16] {
    let mut letters = *b"cBFeDC..doa...w.";
    let flags = [running, state.data_exchange, state.offline, state.permanent.auto_address, watchdog];
    for (at, _) in [0, 8, 9, 10, 14].into_iter().zip(flags).filter(|&(_, set)| set) {
        letters[at].make_ascii_uppercase();
    }
    letters
}

/// The master's name in 32 characters, then its version in 16.
fn name() -> [u8; 48] {
    let mut text = [b' '; 48];
    text.write(0, b"AS-i PC2 interface of Takt");
    text.write(32, env!("CARGO_PKG_VERSION").as_bytes());
    text
}

/// Takt's version as eight digits: two, three and three.
fn version() -> [u8; 8] {
    let parts = [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"), env!("CARGO_PKG_VERSION_PATCH")];
    let mut digits = [b'0'; 8];
    parts
        .iter()
        .zip([2_usize, 5, 8])
        .for_each(|(part, end)| digits.write(end.saturating_sub(part.len()), part.as_bytes()));
    digits
}

/// The status byte of a failed address change.
fn address_status(error: Error) -> u8 {
    match error {
        Error::NotDetected => 2,
        Error::ZeroOccupied => 3,
        Error::TargetOccupied => 4,
        Error::DeleteFailed => 5,
        Error::SetFailed => 6,
        Error::AddressVolatile => 7,
        _ => FAILED,
    }
}

pub(crate) fn meaning(status: u8) -> &'static str {
    match status {
        2 => "no slave has the old address",
        3 => "a slave has address 0",
        4 => "the new address is taken",
        5 => "the old address could not be deleted",
        6 => "the new address could not be set",
        7 => "the slave has not stored its address",
        _ => "the command failed",
    }
}
