//! The DPRAM, and what the board does with it in each cycle.

use super::commands::Order;
use super::{DPRAM_BYTES, code, host_flags, image, list, name, nibble_at, set_host_flags, slaves, software, version};
use crate::cp343::layout::bits;
use crate::host::{Cpu, Halt, Job, Memory, control_flags};
use crate::{Address, Command, Master, Nibble, PerSlave, Profile, State};

const NAME_AT: usize = 0x0B0;
const SOFTWARE: usize = 0x0E0;
const VERSION: usize = 0x0F0;
const WATCHDOG_ENABLE: usize = 0x100;
const WATCHDOG_COUNTER: usize = 0x101;
const IDI: usize = 0x102;
const EC_FLAGS: usize = 0x112;
const ODI: usize = 0x113;
const HI_FLAGS: usize = 0x123;
const LAS: usize = 0x124;
const LDS: usize = 0x128;
pub(super) const LPS: usize = 0x12C;
const CDI: usize = 0x130;
pub(super) const PCD: usize = 0x150;
const PI: usize = 0x170;
pub(super) const PP: usize = 0x180;
pub(super) const LOS: usize = 0x1D0;
pub(super) const COMMAND: usize = 0x1F0;
pub(super) const DATA: usize = 0x1F1;
/// Followed by interrupt enable and interrupt event.
const CONFIG_OK_DELAY: usize = 0x1FD;
const INTERRUPT_EVENT: usize = 0x1FF;
const USER_MEMORY: usize = 0x200;
const CYCLE_TIMES: usize = 0x300;
pub(super) const CONTROL_FLAGS: usize = 0x304;
pub(super) const BUFFER: usize = 0x310;
/// What shows the CPU.
pub(super) const CPU_AREA: std::ops::RangeInclusive<usize> = USER_MEMORY..=CONTROL_FLAGS;

/// The unit of the watchdog and of the Config_ok delay.
const TICK_NS: u64 = 10_000_000;

/// The board's side of the DPRAM.
#[derive(Debug)]
pub struct Board {
    pub(super) order: Option<Order>,
    /// Bit 2 of the AS-i Control flags.
    pub(super) ignores_errors: bool,
    /// Without one, the commands of AS-i Control are refused.
    pub(super) has_cpu: bool,
    /// What the host asked for without a command: by hi-flags, parameter image or watchdog.
    job: Job,
    shown: Shown,
    config_ok_since: Option<u64>,
    /// The watchdog counter as the board left it, and when it runs out.
    watchdog: Option<(u8, u64)>,
    expired: bool,
    halt: Option<Halt>,
}

/// What the board last wrote, so that it can tell a change by the host or on the line.
#[derive(Debug)]
struct Shown {
    host_flags: u8,
    parameters: [u8; 16],
    markers: [u8; 256],
    outputs: [u8; 16],
    inputs: [u8; 16],
    config_ok: bool,
    cycles: u64,
}

fn codes(of: impl Fn(Address) -> Profile) -> [u8; 32] {
    std::array::from_fn(|number| Address::a(number as u8).map_or(0xFF, |address| code(of(address))))
}

impl Board {
    /// Writes the whole DPRAM, as the board does after a reset.
    pub fn new(memory: &mut (impl Memory + ?Sized), master: &impl Master, cpu: &Cpu) -> Self {
        let state = master.state();
        let shown = Shown {
            host_flags: host_flags(state),
            parameters: image(|address| state.slaves[address].parameter),
            markers: cpu.markers,
            outputs: [0xFF; 16],
            inputs: [0; 16],
            config_ok: false,
            cycles: state.counters.cycles,
        };
        memory.write(0, &[0; DPRAM_BYTES]);
        memory.write(ODI, &shown.outputs);
        memory.write(HI_FLAGS, &[shown.host_flags]);
        memory.write(PI, &shown.parameters);
        memory.write(CONFIG_OK_DELAY, &[2]);
        memory.write(USER_MEMORY, &shown.markers);
        let board = Self {
            order: None,
            ignores_errors: true,
            has_cpu: true,
            job: Job::NONE,
            shown,
            config_ok_since: None,
            watchdog: None,
            expired: false,
            halt: None,
        };
        board.show_all(memory, state, cpu);
        board
    }

    /// One cycle of the board, at `now` in nanoseconds.
    pub fn cycle(&mut self, now: u64, memory: &mut (impl Memory + ?Sized), master: &mut impl Master, cpu: &mut Cpu) {
        self.count_down(now, memory);
        self.exchange_outputs(memory, master);
        self.follow_host(memory, master);
        self.take_markers(memory, cpu);
        let acknowledgement = self.obey(memory, master, cpu);
        let state = master.state();
        if !self.ignores_errors && cpu.running && !state.flags().config_ok {
            cpu.run_request = Some(false);
        }
        self.show_markers(memory, cpu);
        self.show_line(now, memory, state, cpu);
        // Last, so that the host finds everything in place.
        acknowledgement.into_iter().for_each(|byte| memory.write(COMMAND, &[byte]));
    }

    /// Why the board has taken the master offline, once for each time.
    pub fn take_halt(&mut self) -> Option<Halt> {
        self.halt.take()
    }

    /// Gives up the outcomes that it waits for.
    pub(super) fn abandon(mut self, master: &mut impl Master) {
        self.job.abandon(master);
        self.order.iter_mut().for_each(|order| order.job.abandon(master));
    }

    fn count_down(&mut self, now: u64, memory: &mut (impl Memory + ?Sized)) {
        let [enabled, counter] = memory.read(WATCHDOG_ENABLE);
        if enabled == 0 {
            self.watchdog = None;
            return;
        }
        // A counter that differs was reloaded. Counting down at once makes the next reload differ too.
        let end = match self.watchdog {
            Some((left, end)) if left == counter => end,
            _ => now + u64::from(counter) * TICK_NS,
        };
        let left = (end.saturating_sub(now + 1) / TICK_NS) as u8;
        self.watchdog = Some((left, end));
        if now >= end {
            memory.write(WATCHDOG_ENABLE, &[0, 0]);
            self.expired = true;
        } else if left != counter {
            memory.write(WATCHDOG_COUNTER, &[left]);
        }
    }

    /// Outputs that somebody else has set replace the host's, as those of a control program do.
    fn exchange_outputs(&mut self, memory: &mut (impl Memory + ?Sized), master: &mut impl Master) {
        let digital = &mut master.outputs_mut().digital;
        let present = image(|address| digital[address]).map(|byte| !byte);
        if present != self.shown.outputs {
            memory.write(ODI, &present);
        }
        let written = memory.read::<16>(ODI).map(|byte| !byte);
        slaves().for_each(|address| digital[address] = nibble_at(&written, address.number()));
        self.shown.outputs = image(|address| digital[address]).map(|byte| !byte);
    }

    /// Acts on changes that the host made to hi-flags and parameter image. Otherwise they follow the master.
    fn follow_host(&mut self, memory: &mut (impl Memory + ?Sized), master: &mut impl Master) {
        if self.job.poll(master).is_none() {
            return;
        }
        let (state, [flags], parameters) = (master.state(), memory.read(HI_FLAGS), memory.read::<16>(PI));
        // A gateway that is lost goes offline when it returns.
        if !state.module_failure && std::mem::take(&mut self.expired) {
            (self.job, self.halt) = (Job::of(Command::SetOffline(true)), Some(Halt::Watchdog));
        } else if flags != self.shown.host_flags {
            self.job = set_host_flags(std::mem::replace(&mut self.shown.host_flags, flags), flags);
        } else if parameters != self.shown.parameters {
            let (old, mut new) =
                (std::mem::replace(&mut self.shown.parameters, parameters), PerSlave::filled(Nibble::F));
            Address::all().for_each(|address| new[address] = state.slaves[address].parameter);
            let changed = slaves().filter(|a| nibble_at(&old, a.number()) != nibble_at(&parameters, a.number()));
            changed.for_each(|address| new[address] = nibble_at(&parameters, address.number()));
            self.job = Job::of(Command::WriteParameters(new));
        } else {
            self.shown.host_flags = host_flags(state);
            show_changes(memory, HI_FLAGS, &[flags], &[self.shown.host_flags]);
            self.show_parameters(memory, state);
        }
        self.job.poll(master);
    }

    pub(super) fn show_parameters(&mut self, memory: &mut (impl Memory + ?Sized), state: &State) {
        let new = image(|address| state.slaves[address].parameter);
        show_changes(memory, PI, &std::mem::replace(&mut self.shown.parameters, new), &new);
    }

    fn take_markers(&mut self, memory: &(impl Memory + ?Sized), cpu: &mut Cpu) {
        let written = memory.read::<256>(USER_MEMORY);
        (0..256).filter(|&at| written[at] != self.shown.markers[at]).for_each(|at| cpu.markers[at] = written[at]);
        self.shown.markers = written;
    }

    fn show_markers(&mut self, memory: &mut (impl Memory + ?Sized), cpu: &Cpu) {
        show_changes(memory, USER_MEMORY, &std::mem::replace(&mut self.shown.markers, cpu.markers), &cpu.markers);
    }

    fn show_line(&mut self, now: u64, memory: &mut (impl Memory + ?Sized), state: &State, cpu: &Cpu) {
        let (mut flags, [delay, enabled, pending]) = (state.flags(), memory.read(CONFIG_OK_DELAY));
        self.config_ok_since = flags.config_ok.then(|| self.config_ok_since.unwrap_or(now));
        flags.config_ok = self.config_ok_since.is_some_and(|since| now - since >= u64::from(delay) * TICK_NS);
        let inputs = image(|address| state.slaves[address].inputs);
        // The flags go first, so that inputs which are no longer valid are never seen with Config_ok.
        memory.write(EC_FLAGS, &[control_flags(flags)]);
        memory.write(IDI, &inputs);
        memory.write(LAS, &list(state.las));
        memory.write(LDS, &list(state.lds));
        memory.write(CDI, &codes(|address| state.slaves[address].profile));
        memory.write(SOFTWARE, &software(state, cpu.running, self.watchdog.is_some()));
        let shown = &mut self.shown;
        let cycled = shown.cycles != state.counters.cycles && flags.normal_operation;
        let events = enabled & bits([shown.config_ok != flags.config_ok, shown.inputs != inputs, cycled]);
        (shown.config_ok, shown.inputs, shown.cycles) = (flags.config_ok, inputs, state.counters.cycles);
        show_changes(memory, INTERRUPT_EVENT, &[pending], &[pending | events]);
    }

    /// The images that the board writes only on command.
    pub(super) fn show_all(&self, memory: &mut (impl Memory + ?Sized), state: &State, cpu: &Cpu) {
        [LPS, PCD, PP, LOS].into_iter().for_each(|at| show_permanent(memory, state, at));
        self.show_control(memory, cpu);
        memory.write(VERSION, &version());
        memory.write(NAME_AT, &name());
    }

    pub(super) fn show_control(&self, memory: &mut (impl Memory + ?Sized), cpu: &Cpu) {
        let times =
            cpu.scan_times.map(|time| u16::try_from(time.div_ceil(1_000_000)).unwrap_or(u16::MAX).to_le_bytes());
        memory.write(CYCLE_TIMES, times.as_flattened());
        memory.write(CONTROL_FLAGS, &[bits([cpu.run_request.unwrap_or(cpu.running), false, self.ignores_errors])]);
    }
}

/// Writes the image of LPS, PCD, PP or LOS.
pub(super) fn show_permanent(memory: &mut (impl Memory + ?Sized), state: &State, at: usize) {
    let permanent = &state.permanent;
    match at {
        LPS => memory.write(at, &list(permanent.lps)),
        PCD => memory.write(at, &codes(|address| permanent.profiles[address])),
        PP => memory.write(at, &image(|address| permanent.parameters[address])),
        _ => memory.write(at, &list(permanent.los)),
    }
}

/// Leaves the other bytes alone, since the host may be writing them.
fn show_changes(memory: &mut (impl Memory + ?Sized), start: usize, old: &[u8], new: &[u8]) {
    (0..new.len()).filter(|&at| old[at] != new[at]).for_each(|at| memory.write(start + at, &new[at..=at]));
}
