//! The commands that the board's driver shares with Pepperl+Fuchs' serial masters: a byte k, then the data bytes.

use super::{
    FAILED, SUCCEEDED, address_status, code, host_flags, image, list, name, nibble_at, parse_list, project,
    set_host_flags, set_mode, slaves, software, version,
};
use crate::host::{Cpu, Job, Memory, control_flags, padded, single_call};
use crate::{Address, ByteString, Command, Error, Master, Nibble, Outcome, Reply, State};

const WRITE_PARAMETER: u8 = 0x63;
const CHANGE_ADDRESS: u8 = 0x6E;
const CALL: u8 = 0x6F;

#[derive(Debug, Default)]
pub(crate) struct Driver {
    /// The command byte and the first two data bytes.
    head: [u8; 3],
    job: Option<Job>,
    reply: ByteString,
    error: Option<u8>,
}

impl Driver {
    pub fn start(&mut self, master: &mut impl Master, cpu: &Cpu, request: &[u8]) {
        self.job.take().iter_mut().for_each(|job| job.abandon(master));
        self.head = padded(request);
        if master.state().module_failure {
            self.end(Err(Error::ModuleFailure));
        } else if let Some(data) = transfer(request, master, cpu) {
            (self.reply, self.error) = (data, None);
        } else if let Some(job) = job(request, master.state()) {
            self.job = Some(job);
        } else {
            self.end(Err(Error::InvalidValue));
        }
    }

    /// The status byte of a command that failed, and the data bytes of the master's message.
    pub fn reply(&mut self, master: &mut impl Master) -> Option<(Option<u8>, &[u8])> {
        if let Some(job) = &mut self.job {
            let outcome = job.poll(master)?;
            self.end(outcome);
        }
        Some((self.error, &self.reply))
    }

    fn end(&mut self, outcome: Outcome) {
        let [command, _, parameter] = self.head;
        self.error = outcome.err().map(|error| if command == CHANGE_ADDRESS { address_status(error) } else { FAILED });
        let status = self.error.unwrap_or(SUCCEEDED);
        let response = if let Ok(Reply::Nibble(response)) = outcome { Some(response.get()) } else { None };
        self.reply = match command {
            WRITE_PARAMETER => ByteString::EMPTY.with(&[response.unwrap_or(!parameter & 0xF)]),
            CALL => ByteString::EMPTY.with(&[response.unwrap_or(0), status]),
            _ => ByteString::EMPTY.with(&[status]),
        };
        self.job = None;
    }
}

/// A run of slaves whose nibbles are packed from the first byte on. Only in normal operation.
fn selection(first: u8, count: u8, state: &State) -> Option<impl Iterator<Item = (Address, u8)>> {
    let allowed = state.phase.is_normal_operation() && count > 0 && u16::from(first) + u16::from(count) <= 32;
    allowed.then(|| (first..first + count).filter_map(Address::a).zip(0..))
}

/// The reply to a command that needs only the images.
fn transfer(request: &[u8], master: &mut impl Master, cpu: &Cpu) -> Option<ByteString> {
    let (&command, data) = request.split_first()?;
    let (state, reply) = (*master.state(), ByteString::EMPTY);
    let (slave, permanent) = (data.first().copied().and_then(Address::a), &state.permanent);
    let (flags, inputs) = (reply.with(&[control_flags(state.flags())]), image(|address| state.slaves[address].inputs));
    Some(match (command, data) {
        (0x62, _) => reply.with(&[permanent.parameters[slave?].get()]),
        (0x64, _) => reply.with(&[state.slaves[slave?].parameter.get()]),
        (0x67, _) => reply.with(&[code(permanent.profiles[slave?])]),
        (0x69, _) => reply.with(&[code(state.slaves[slave?].profile)]),
        (0x6B, _) => reply.with(&list(permanent.lps)),
        (0x6C, _) => reply.with(&list(state.las)),
        (0x6D, _) => reply.with(&list(state.lds)),
        (0x70 | 0x76, _) if data.len() >= 16 => {
            let digital = &mut master.outputs_mut().digital;
            slaves().for_each(|address| digital[address] = nibble_at(data, address.number()));
            if command == 0x70 { reply.with(&[SUCCEEDED]) } else { flags.with(&inputs) }
        }
        (0x71, _) => reply.with(&inputs),
        (0x72, _) => flags,
        (0x77, &[first, count, ref nibbles @ ..]) if 2 * nibbles.len() >= count.into() => {
            let digital = &mut master.outputs_mut().digital;
            selection(first, count, &state)?.for_each(|(address, at)| digital[address] = nibble_at(nibbles, at));
            reply.with(&[SUCCEEDED])
        }
        (0x78, &[first, count, ..]) => {
            let mut packed = [0; 16];
            for (address, at) in selection(first, count, &state)? {
                packed[usize::from(at / 2)] |= state.slaves[address].inputs.get() << (at % 2 * 4);
            }
            flags.with(&packed[..count.div_ceil(2).into()])
        }
        (0x7D, [0, ..]) => reply.with(&version()),
        // Texts of 16 characters end with a zero.
        (0x7D, &[part @ 1..=3, ..]) => reply.with(&name().read::<16>(16 * usize::from(part - 1))).with(&[0]),
        (0x7D, [4, ..]) => reply.with(&software(&state, cpu.running, false)).with(&[0]),
        (0x81, _) => reply.with(&image(|address| master.outputs().digital[address])),
        _ => return None,
    })
}

fn job(request: &[u8], state: &State) -> Option<Job> {
    let slave = Address::a;
    Some(Job::of(match *request {
        [0x61, address, parameter, ..] => Command::SetPermanentParameter(slave(address)?, Nibble::low(parameter)),
        [WRITE_PARAMETER, address, parameter, ..] => Command::WriteParameter(slave(address)?, Nibble::low(parameter)),
        [0x65, ..] => Command::StoreActualParameters,
        [0x66, address, byte, ..] => project(state, slave(address)?, byte),
        [0x68, ..] => Command::StoreActualConfiguration,
        [0x6A, a, b, c, d, ..] => Command::SetLps(parse_list([a, b, c, d], state.permanent.lps)),
        [CHANGE_ADDRESS, from, to, ..] => Command::ChangeAddress { from: slave(from)?, to: slave(to)? },
        [CALL, address, info, ..] => single_call(address, info)?,
        [0x73, mode @ (0 | 1), ..] => set_mode(mode),
        [0x74, flags @ 0..8, ..] => return Some(set_host_flags(host_flags(state), flags)),
        _ => return None,
    }))
}
