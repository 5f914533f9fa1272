//! A master served to another controller or process.
//!
//! The vendor's device works on proxies of the masters. One thread visits the scan thread between any two scans to
//! bring them up to date. A device on a bus has a second thread, so that it answers at once however long a scan takes.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use takt_asi::hilscher::{DPM_BYTES, DualPort};
use takt_asi::host::{self, Agent, Cpu, Halt, Memory, Proxy};
use takt_asi::pc2::{Board, DPRAM_BYTES};
use takt_asi::{Master as _, Outputs, PermanentData, State};
use takt_can::{Notice, canopen, devicenet};
use takt_compiler::Area;

use super::hosts::Reporter;
use super::scan::Scan;
use super::shared_file::SharedFile;
use super::{Plc, lock};
use crate::config::{Can, Device, Master, Serve};
use crate::cpu::Mode;
use crate::cpu::schedule::Kind;
use crate::{Restart, digest};

/// Keeps a fast scan from having a visitor each time.
const PAUSE: Duration = Duration::from_millis(1);
const RETRY: Duration = Duration::from_millis(200);

pub(super) struct Server {
    pub plc: Plc,
    /// The masters of the rack that it belongs to.
    pub rack: Vec<Master>,
    pub laddr: u16,
    pub serve: Serve,
    pub reporter: Reporter,
}

/// What goes to the scan thread and back.
struct Visit {
    agents: Vec<(u16, Agent)>,
    cpu: Cpu,
    /// The markers as the last visit found them. Those of `cpu` differ where the host has written.
    markers: [u8; 256],
    /// PLC_Input and PLC_Output, as far as the modules reach.
    exchanged: [Range<usize>; 2],
}

impl Visit {
    fn run(&mut self, scan: &mut Scan) {
        let (core, memory, cpu) = (&mut scan.cpu.core, scan.cpu.machine.memory_mut(), &mut self.cpu);
        for (laddr, agent) in &mut self.agents {
            core.rack.master(*laddr).into_iter().for_each(|master| master.serve(agent));
        }
        let markers = &mut memory[Area::Marker.range()];
        (0..256).filter(|&at| cpu.markers[at] != self.markers[at]).for_each(|at| markers[at] = cpu.markers[at]);
        self.markers = markers.read(0);
        cpu.markers = self.markers;
        memory[self.exchanged[0].clone()].write(0, &cpu.plc_input);
        cpu.plc_output = memory[self.exchanged[1].clone()].read(0);
        cpu.running = core.mode != Mode::Stop;
        let slowest = core.setup.schedule.tasks.iter().rfind(|task| task.kind != Kind::Tick && task.interval > 0);
        cpu.scan_times = slowest.map_or([0; 2], |task| [task.timing.duration.last(), task.timing.duration.max()]);
    }
}

/// The visiting thread's side.
struct Visitor<'a> {
    server: &'a Server,
    stop: &'a AtomicBool,
    /// Shared, so that a job which the scan thread refuses does not take it along.
    visit: Arc<Mutex<Visit>>,
    /// The version for which `exchanged` holds.
    version: Option<u64>,
}

impl Visitor<'_> {
    /// Returns after the next visit, with what it found, or with `None` when it is time to end.
    fn next(&mut self) -> Option<std::sync::MutexGuard<'_, Visit>> {
        self.switch_cpu();
        loop {
            std::thread::sleep(PAUSE);
            let (plc, loaded) = (&self.server.plc, self.server.plc.loaded());
            if self.stop.load(Relaxed) {
                return None;
            } else if self.version != Some(loaded.version.number) {
                // A deploy of other masters brings a new crew.
                if loaded.config.masters != self.server.rack {
                    continue;
                }
                let symbols = loaded.program.symbols();
                lock(&self.visit).exchanged = [("PLC_Input", 12), ("PLC_Output", 13)].map(|(name, module)| {
                    let Device::IfmDevicenet { modules, .. } = &self.server.serve.device else { return 0..0 };
                    let range = symbols.resolve(name).map_or(0..0, |variable| symbols.types().range(variable));
                    range.start..range.end.min(range.start + usize::from(modules.setting(module)))
                });
                self.version = Some(loaded.version.number);
            }
            let work =
                |visit: &mut Arc<Mutex<Visit>>, scan: &mut Scan| _ = visit.try_lock().map(|mut visit| visit.run(scan));
            if plc.0.link.call(self.visit.clone(), work).is_ok() {
                return Some(lock(&self.visit));
            }
        }
    }

    fn switch_cpu(&self) {
        let (plc, request) = (&self.server.plc, lock(&self.visit).cpu.run_request.take());
        let user = || format!("the host of the module at {}", self.server.laddr);
        let outcome = match request {
            Some(true) => plc.start(Restart::Warm, &user()),
            Some(false) => plc.stop(&user()),
            None => return,
        };
        outcome.unwrap_or_else(|refusal| self.server.reporter.tell(&"RUN or STOP", Notice::Fault(refusal.to_string())));
    }
}

impl Server {
    pub fn run(self, stop: &AtomicBool) {
        let (mut proxies, mut agents) = (Vec::new(), Vec::new());
        for laddr in [self.laddr].into_iter().chain(self.serve.device.second_master()) {
            let (proxy, agent) = host::connect(&State::new(PermanentData::default()));
            proxies.push(proxy);
            agents.push((laddr, agent));
        }
        let mut cpu = Cpu::default();
        cpu.controllable = self.serve.run_control;
        let visit = Arc::new(Mutex::new(Visit { agents, cpu, markers: cpu.markers, exchanged: [0..0, 0..0] }));
        let mut visitor = Visitor { server: &self, stop, visit, version: None };
        let Some(cpu) = visitor.next().map(|visit| visit.cpu) else { return };
        proxies.iter_mut().for_each(|proxy| proxy.advance(0, &mut |_| ()));
        let shared = Arc::new(Mutex::new(cpu));
        match &self.serve.device {
            Device::PfCanopen(can) => {
                self.on_bus(visitor, can, canopen::Node::new(proxies.remove(0), can.node), &shared)
            }
            Device::IfmDevicenet { can, modules, .. } => {
                let name = digest(format!("{} {}", self.plc.loaded().config.name, self.laddr).as_bytes());
                let serial = name.get(..8).and_then(|digits| u32::from_str_radix(digits, 16).ok()).unwrap_or(0);
                let identity = devicenet::Identity { mac: can.node, bitrate: can.bitrate, serial };
                self.on_bus(visitor, can, devicenet::Slave::new(proxies, shared.clone(), *modules, identity), &shared);
            }
            Device::Hilscher { file, watchdog_ms } => {
                let new = |memory: &mut SharedFile, _: &Proxy, _: &Cpu| DualPort::new(memory, *watchdog_ms);
                self.in_file(
                    visitor,
                    (file, DPM_BYTES),
                    proxies.remove(0),
                    new,
                    |channel, now, memory, master, cpu| {
                        channel.cycle(now, memory, master, cpu);
                        channel.take_halt()
                    },
                );
            }
            Device::PfPc2 { file } => {
                let new = |memory: &mut SharedFile, master: &Proxy, cpu: &Cpu| Board::new(memory, master, cpu);
                self.in_file(
                    visitor,
                    (file, DPRAM_BYTES),
                    proxies.remove(0),
                    new,
                    |board, now, memory, master, cpu| {
                        board.cycle(now, memory, master, cpu);
                        board.take_halt()
                    },
                );
            }
        }
    }

    fn on_bus(
        &self,
        mut visitor: Visitor<'_>,
        can: &Can,
        mut device: impl takt_can::Device + Send,
        shared: &Mutex<Cpu>,
    ) {
        let (port, stop) = (self.reporter.port(can), visitor.stop);
        std::thread::scope(|scope| {
            // The device ends with its thread, and its outputs with it.
            scope.spawn(move || port.serve(&mut device, stop));
            while let Some(mut visit) = visitor.next() {
                let (ours, mut theirs) = (&mut visit.cpu, lock(shared));
                (ours.plc_input, ours.run_request) = (theirs.plc_input, theirs.run_request.take());
                (theirs.plc_output, theirs.running) = (ours.plc_output, ours.running);
            }
        });
    }

    /// After a fault of the file, the device starts as after power-on.
    fn in_file<D>(
        &self,
        mut visitor: Visitor<'_>,
        (path, size): (&Path, usize),
        mut master: Proxy,
        new: impl Fn(&mut SharedFile, &Proxy, &Cpu) -> D,
        cycle: impl Fn(&mut D, u64, &mut SharedFile, &mut Proxy, &mut Cpu) -> Option<Halt>,
    ) {
        let (start, mut open, mut told) = (Instant::now(), None, None);
        while let Some(mut visit) = visitor.next() {
            let now = start.elapsed().as_nanos() as u64;
            master.advance(now, &mut |_| ());
            let outcome = match &mut open {
                None => SharedFile::open(path, size)
                    .map(|mut file| open = Some((new(&mut file, &master, &visit.cpu), file))),
                Some((device, file)) => file.check().and_then(|()| {
                    if let Some(halt) = cycle(device, now, file, &mut master, &mut visit.cpu) {
                        self.reporter.tell(&path.display(), Notice::Fault(halt.to_string()));
                    }
                    file.check()
                }),
            };
            let fault = outcome.err().map(|error| format!("the file cannot be used: {error}"));
            master.outputs_mut().enabled = true;
            if fault.is_some() {
                (open, *master.outputs_mut()) = (None, Outputs::default());
            }
            master.flush();
            if fault != told {
                let mended = || Notice::Mended("the file is set up again".to_owned());
                self.reporter.tell(&path.display(), fault.clone().map_or_else(mended, Notice::Fault));
            } else if fault.is_some() {
                std::thread::sleep(RETRY);
            }
            told = fault;
        }
    }
}
