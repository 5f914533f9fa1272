//! The command byte of the DPRAM.

use super::board::{BUFFER, Board, COMMAND, CONTROL_FLAGS, DATA, LOS, LPS, PCD, PP, show_permanent};
use super::{SUCCEEDED, address_status, code, list, nibble_at, parse_list, project, set_mode, slaves};
use crate::host::{Cpu, Job, Memory, counter_byte, single_call};
use crate::{Address, Command, Error, Master, Nibble, Outcome, Reply, State};

const ACK: u8 = 0x00;
const NAK: u8 = 0xFF;
const BUFFER_BYTES: usize = 240;

const SET_PP: u8 = 3;
const WRITE_PARAMETER: u8 = 5;
const STORE_PI: u8 = 7;
const SET_PCD: u8 = 8;
const STORE_CDI: u8 = 10;
const SET_LPS: u8 = 12;
const SET_MODE: u8 = 17;
const CHANGE_ADDRESS: u8 = 20;
const EXECUTE: u8 = 22;
const WRITE_CONTROL_FLAGS: u8 = 50;
const GET_STATUS: u8 = 51;
const WRITE_MEMORY: u8 = 54;
const READ_MEMORY: u8 = 56;
const READ_LCS: u8 = 70;
const READ_COUNTERS: u8 = 71;
const SET_LOS: u8 = 72;
const UPDATE: u8 = 128;

/// A command that the board is carrying out.
#[derive(Debug)]
pub(super) struct Order {
    code: u8,
    pub job: Job,
    /// The last slave whose image was compared with the master's list.
    compared: Address,
}

impl Board {
    /// Gives the acknowledgement of a command that has ended.
    pub(super) fn obey(
        &mut self,
        memory: &mut (impl Memory + ?Sized),
        master: &mut impl Master,
        cpu: &mut Cpu,
    ) -> Option<u8> {
        if self.order.is_none() {
            let [code] = Some(memory.read(COMMAND)).filter(|&[code]| code != ACK && code != NAK)?;
            let Some(job) = self.begin(code, memory, master.state(), cpu) else {
                return Some(self.end(code, Err(Error::InvalidValue), memory, master.state(), cpu));
            };
            self.order = Some(Order { code, job, compared: Address::ZERO });
        }
        let order = self.order.as_mut()?;
        loop {
            let outcome = order.job.poll(master)?;
            match order.next_difference(memory, master.state()).filter(|_| outcome.is_ok()) {
                Some(command) => order.job = Job::of(command),
                None => {
                    return self.order.take().map(|order| self.end(order.code, outcome, memory, master.state(), cpu));
                }
            }
        }
    }

    /// `None` refuses the command.
    fn begin(&mut self, code: u8, memory: &mut (impl Memory + ?Sized), state: &State, cpu: &mut Cpu) -> Option<Job> {
        let [data, address] = memory.read(DATA);
        let block = usize::from(address)..usize::from(address) + usize::from(data);
        let command = match code {
            // The CPU can be stopped whatever has become of the line.
            _ if state.module_failure && code != WRITE_CONTROL_FLAGS => return None,
            WRITE_CONTROL_FLAGS | GET_STATUS | WRITE_MEMORY | READ_MEMORY if !self.has_cpu => return None,
            WRITE_PARAMETER => Command::WriteParameter(Address::a(address)?, Nibble::low(data)),
            STORE_PI => Command::StoreActualParameters,
            STORE_CDI => Command::StoreActualConfiguration,
            SET_LPS => Command::SetLps(parse_list(memory.read(LPS), state.permanent.lps)),
            SET_MODE => set_mode(data),
            CHANGE_ADDRESS => Command::ChangeAddress { from: Address::a(address)?, to: Address::a(data)? },
            EXECUTE => single_call(address, data)?,
            SET_LOS => Command::SetLos(parse_list(memory.read(LOS), state.permanent.los)),
            READ_LCS => {
                memory.write(BUFFER, &list(state.lcs));
                Command::ClearLcs
            }
            READ_COUNTERS => {
                let counter = |number| Address::a(number as u8).map_or(0, |a| counter_byte(state.slaves[a].errors));
                memory.write(BUFFER, &std::array::from_fn::<_, 32, _>(counter));
                Command::ClearErrors(slaves().collect())
            }
            WRITE_CONTROL_FLAGS => return self.control(memory.read(CONTROL_FLAGS), cpu).map(|()| Job::NONE),
            WRITE_MEMORY if block.len() <= BUFFER_BYTES => {
                cpu.markers.get_mut(block)?.write(0, &memory.read::<BUFFER_BYTES>(BUFFER));
                return Some(Job::NONE);
            }
            READ_MEMORY if block.len() <= BUFFER_BYTES => {
                memory.write(BUFFER, cpu.markers.get(block)?);
                return Some(Job::NONE);
            }
            SET_PP | SET_PCD | GET_STATUS | UPDATE => return Some(Job::NONE),
            // Download and upload among them, whose format is not documented, and the EMC test extension.
            _ => return None,
        };
        Some(Job::of(command))
    }

    /// Takt has neither the wait for the SET button of bit 3 nor the counters of bit 4.
    fn control(&mut self, [flags]: [u8; 1], cpu: &mut Cpu) -> Option<()> {
        (cpu.controllable && flags < 8).then(|| {
            let flags = Nibble::low(flags);
            cpu.run_request = Some(flags.bit(0)).filter(|&start| start != cpu.running);
            if flags.bit(1) {
                cpu.markers.fill(0);
            }
            self.ignores_errors = flags.bit(2);
        })
    }

    fn end(&mut self, code: u8, outcome: Outcome, memory: &mut (impl Memory + ?Sized), state: &State, cpu: &Cpu) -> u8 {
        match code {
            SET_PP | STORE_PI => show_permanent(memory, state, PP),
            WRITE_PARAMETER => self.show_parameters(memory, state),
            SET_PCD => show_permanent(memory, state, PCD),
            STORE_CDI => [PCD, LPS].into_iter().for_each(|at| show_permanent(memory, state, at)),
            SET_LPS => show_permanent(memory, state, LPS),
            SET_LOS => show_permanent(memory, state, LOS),
            CHANGE_ADDRESS => memory.write(DATA, &[outcome.map_or_else(address_status, |_| SUCCEEDED)]),
            WRITE_CONTROL_FLAGS | GET_STATUS => self.show_control(memory, cpu),
            UPDATE => self.show_all(memory, state, cpu),
            _ => {}
        }
        if let Ok(Reply::Nibble(response)) = outcome {
            memory.write(DATA, &[response.get()]);
        }
        if outcome.is_ok() { ACK } else { NAK }
    }
}

impl Order {
    /// The command for the next slave whose image of PP or PCD is not what the master has.
    fn next_difference(&mut self, memory: &(impl Memory + ?Sized), state: &State) -> Option<Command> {
        let (parameters, codes, permanent) = (memory.read::<16>(PP), memory.read::<32>(PCD), &state.permanent);
        slaves().skip(self.compared.number().into()).find_map(|address| {
            self.compared = address;
            let (parameter, byte) = (nibble_at(&parameters, address.number()), codes[usize::from(address.number())]);
            match self.code {
                SET_PP if parameter != permanent.parameters[address] => {
                    Some(Command::SetPermanentParameter(address, parameter))
                }
                SET_PCD if byte != code(permanent.profiles[address]) => Some(project(state, address, byte)),
                _ => None,
            }
        })
    }
}
