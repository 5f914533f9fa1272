//! A CP 343-2 whose master is a gateway, against Takt's own gateway, on the real clock.

use std::collections::VecDeque;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use takt_asi::cp343::{Cp343, Interrupt, Status};
use takt_asi::host::{self, Proxy};
use takt_asi::sim::{self, SimulatedMaster};
use takt_asi::{Command, Config, Error, Master, NO_VALUE, PermanentData, Reply, State, StringKind};
use takt_can::canopen::{Driver, Node};
use takt_can::{Bus, Device, Frame, Notice, Port};

use crate::bench::{Random, at, frame, master, plant};

/// The gateway and its cable. It runs whenever the driver uses the bus.
struct Far {
    node: Node<SimulatedMaster>,
    start: Instant,
    /// How far its clock is ahead.
    skipped: u64,
    waiting: VecDeque<Frame>,
    cut: bool,
    without_heartbeat: bool,
    notices: Vec<Notice>,
    noise: Noise,
}

/// Random frames, and damage to the gateway's own.
struct Noise {
    random: Random,
    /// What is still to come of both.
    frames: usize,
    /// The identifiers of the random frames.
    ids: &'static [u16],
    /// One in so many segments of the mailbox has a random byte.
    damage: usize,
}

impl Noise {
    fn next(&mut self, waiting: &mut VecDeque<Frame>) -> Frame {
        self.frames -= 1;
        let mut below = |limit| self.random.below(limit);
        let Some(frame) = waiting.pop_front_if(|_| below(2) == 0) else {
            let (id, data) = (self.ids[below(self.ids.len())], [0; 8].map(|_| below(256) as u8));
            return if below(50) == 0 { Frame::remote(id, 1) } else { Frame::new(id, &data[..below(16).min(8)]) };
        };
        let mut data = frame.data().to_vec();
        if frame.id() == 0x582 && data[0] < 0x20 && below(self.damage) == 0 {
            data[1 + below(7)] = below(256) as u8;
        }
        Frame::new(frame.id(), &data)
    }
}

impl Far {
    fn act(&mut self, action: impl FnOnce(&mut Node<SimulatedMaster>, u64, &mut Vec<Frame>)) {
        let mut out = Vec::new();
        action(&mut self.node, self.start.elapsed().as_nanos() as u64 + self.skipped, &mut out);
        self.waiting.extend(out.into_iter().filter(|_| !self.cut));
    }

    fn slave(&mut self, name: &str) -> &mut sim::Device {
        self.node.master_mut().line_mut().device_mut(name).unwrap()
    }
}

struct Cable(Arc<Mutex<Far>>);

impl Bus for Cable {
    fn send(&mut self, sent: &Frame) -> io::Result<bool> {
        let mut far = self.0.lock().unwrap();
        if far.without_heartbeat && sent.id() == 0x602 && sent.data()[1..3] == [0x16, 0x10] {
            far.waiting.push_back(frame("582#8016100100000206"));
        } else if !far.cut {
            far.act(|node, now, out| node.receive(now, sent, out));
        }
        Ok(true)
    }

    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        if self.0.lock().unwrap().waiting.is_empty() {
            thread::sleep(timeout);
        }
        let far = &mut *self.0.lock().unwrap();
        far.act(Device::advance);
        Ok(if far.noise.frames > 0 { Some(far.noise.next(&mut far.waiting)) } else { far.waiting.pop_front() })
    }
}

struct Plc {
    cp: Cp343<Proxy>,
    interrupts: Vec<Interrupt>,
    far: Arc<Mutex<Far>>,
    stop: Arc<AtomicBool>,
    driver: Option<JoinHandle<()>>,
}

impl Plc {
    /// The gateway is new: it has the plant's slaves on its line, and none projected.
    fn start(project: &Config, prepare: impl FnOnce(&mut Far)) -> Self {
        let mut line = plant();
        line.slaves.iter_mut().for_each(|slave| slave.projected = false);
        let (node, waiting, notices) = (Node::new(master(&line), 2), VecDeque::new(), Vec::new());
        let noise = Noise { random: Random(0), frames: 0, ids: &[], damage: 1 };
        let mut far = Far {
            node,
            start: Instant::now(),
            skipped: 0,
            waiting,
            cut: false,
            without_heartbeat: false,
            notices,
            noise,
        };
        far.act(Device::restart);
        prepare(&mut far);
        let (far, stop) = (Arc::new(Mutex::new(far)), Arc::new(AtomicBool::new(false)));
        let (proxy, agent) = host::connect(&State::new(project.initial_data(None)));
        let (cable, listener, config, stopped) = (far.clone(), far.clone(), project.clone(), stop.clone());
        let port = Port::new(
            move || Ok(Box::new(Cable(cable.clone()))),
            move |notice| listener.lock().unwrap().notices.push(notice),
        );
        let driver =
            thread::spawn(move || Driver::new(port, agent, &config, 2, Duration::from_secs(2), &stopped).run());
        let mut plc = Self { cp: Cp343::new(proxy, project), interrupts: Vec::new(), far, stop, driver: Some(driver) };
        plc.until("the driver reports", |plc| plc.cp.master().is_ready());
        plc.cp.set_cpu_running(true);
        plc
    }

    fn far(&self) -> MutexGuard<'_, Far> {
        self.far.lock().unwrap()
    }

    #[track_caller]
    fn until(&mut self, what: &str, mut condition: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !condition(self) {
            assert!(
                start.elapsed() < Duration::from_secs(60),
                "it never happened that {what}: {:?}",
                self.far().notices
            );
            assert!(!self.driver.as_ref().is_some_and(JoinHandle::is_finished), "the driver has panicked");
            thread::sleep(Duration::from_millis(2));
            self.cp.advance(0);
            self.interrupts.extend(std::iter::from_fn(|| self.cp.take_interrupt()));
        }
    }

    fn command(&mut self, bytes: &[u8]) -> Result<Vec<u8>, u16> {
        let mut reply = [0; 240];
        self.cp.write_record(2, bytes).unwrap();
        self.until("the command ends", |plc| plc.cp.read_record(2, &mut []) != Err(Status::BUSY));
        self.cp.read_record(2, &mut reply).map(|length| reply[..length].to_vec()).map_err(|status| status.0)
    }

    /// Slave 1 is read, and slave 2 is written.
    fn exchanges_data(&mut self, bits: u8) {
        self.far().slave("sensor").set_inputs(bits).unwrap();
        self.cp.write_outputs(&std::array::from_fn(|at| if at == 1 { bits << 4 } else { 0 }));
        self.until("data cross", |plc| plc.cp.read_inputs()[0] == bits && plc.far().slave("valve").outputs() == bits);
    }

    fn last_interrupt(&self) -> Option<[u8; 4]> {
        self.interrupts.last().map(Interrupt::record_0)
    }

    fn shut_down(&mut self) {
        self.stop.store(true, Relaxed);
        self.driver.take().into_iter().for_each(|driver| driver.join().unwrap());
    }
}

impl Drop for Plc {
    fn drop(&mut self) {
        self.stop.store(true, Relaxed);
    }
}

#[test]
fn the_project_is_loaded_and_all_data_cross() {
    let mut plc = Plc::start(&plant(), |_| ());
    let gateway = *plc.far().node.master_mut().state();
    assert!(gateway.is_protected() && gateway.flags().config_ok && plc.cp.state().flags().config_ok);
    assert_eq!((gateway.las, plc.far().slave("valve").parameter()), (plant().projection().unwrap().lps, 9));
    plc.exchanges_data(5);
    plc.far().slave("right").set_inputs(3).unwrap();
    plc.far().slave("level").set_analog(2, -7).unwrap();
    plc.cp.write_record(144, &[0, 0, 0x12, 0x34]).unwrap();
    plc.until("B and analog data cross", |plc| {
        let slaves = &plc.cp.state().slaves;
        (slaves[at("5B")].inputs.get(), slaves[at("7")].analog, plc.far().slave("speed").analog(2))
            == (3, [0, -7, NO_VALUE, NO_VALUE], Ok(0x1234))
    });
    assert_eq!(plc.interrupts, []);
    plc.cp.set_cpu_running(false);
    plc.until("STOP switches off", |plc| plc.far().slave("valve").outputs() == 0);
    plc.cp.set_cpu_running(true);
    plc.exchanges_data(6);
    assert_eq!(
        plc.far().node.master_mut().state().permanent_revision,
        gateway.permanent_revision,
        "nothing is stored twice"
    );
    plc.shut_down();
    let mut far = plc.far();
    far.skipped += 20_000_000;
    far.act(Device::advance);
    assert_eq!(far.slave("valve").outputs(), 0);
}

#[test]
fn commands_give_what_they_give_on_the_simulated_line() {
    let (mut plc, mut twin, mut now) = (Plc::start(&plant(), |_| ()), Cp343::simulated(&plant(), None).unwrap(), 0);
    twin.set_cpu_running(true);
    let long_string = [&[0x40, 20, 70][..], &[0xA5; 70]].concat();
    let parameters = [&[0x3C, 0, 0xF4][..], &[0xFF; 31]].concat();
    let commands: &[&[u8]] = &[
        &[0x30],
        &[0x01, 2],
        &[0x02, 2, 3],
        &[0x03, 2],
        &[0x02, 9, 3],
        &[0x02, 0, 3],
        &[0x02, 20, 3],
        &[0x04],
        &[0x01, 2],
        &[0x00, 2, 6],
        &[0x01, 2],
        &parameters,
        &[0x03, 1],
        &[0x03, 2],
        &[0x28, 7],
        &[0x26, 7],
        &[0x3E],
        &[0x42, 20],
        &[0x43, 20],
        &long_string,
        &[0x41, 20],
        &[0x41, 2],
        &[0x41, 9],
        &[0x07],
        &[0x25, 9, 0x03, 0xFE],
        &[0x0D, 1, 2],
        &[0x0D, 9, 10],
        &[0x3F, 1],
        &[0x0C, 1],
        &[0x0D, 1, 3],
        &[0x30],
        &[0x07],
        &[0x25, 9, 0x03, 0xFE],
        &[0x26, 9],
        &[0x29, 0, 0x30, 0, 0, 0, 0, 0, 0, 0],
        &[0x0B, 0],
        &[0x0C, 0],
        &[0x30],
        &[0x0A, 1],
        &[0x02, 2, 1],
        &[0x30],
        &[0x0A, 0],
        &[0x30],
    ];
    for command in commands {
        let mut reply = [0; 240];
        now += 500_000_000;
        twin.advance(now);
        twin.write_record(2, command).unwrap();
        now += 2_000_000_000;
        twin.advance(now);
        let expected =
            twin.read_record(2, &mut reply).map(|length| reply[..length].to_vec()).map_err(|status| status.0);
        assert_eq!(plc.command(command), expected, "{command:02X?}");
        plc.until("the lists agree", |plc| {
            (plc.cp.state().las, plc.cp.state().lds) == (twin.state().las, twin.state().lds)
        });
    }
    for lacking in [&[0x0F, 2][..], &[0x17, 2], &[0x18, 2], &[0x37, 2], &[0x38, 2], &[0x44, 2, 1, 0x10]] {
        assert_eq!(plc.command(lacking), Err(0x83F8));
    }
}

#[test]
fn slave_faults_call_ob82_and_a_replacement_is_addressed() {
    let mut plc = Plc::start(&plant(), |_| ());
    plc.far().slave("valve").unplug();
    plc.until("the fault comes", |plc| plc.last_interrupt() == Some([0x0D, 0x1C, 0x01, 0]));
    assert_eq!(plc.cp.state().delta.first(), Some(at("2")));
    plc.far().slave("spare").plug();
    plc.until("the fault goes", |plc| plc.last_interrupt() == Some([0, 0x1C, 0, 0]));
    assert_eq!(plc.far().slave("spare").address(), at("2"));
    plc.far().slave("sensor").set_periphery_fault(true);
    plc.until("the diagnostics arrive", |plc| {
        let state = plc.cp.state();
        state.lpf.contains(at("1")) && state.lcs.contains(at("2")) && state.slaves[at("2")].errors > 0
    });
    plc.far().node.master_mut().line_mut().set_power(false);
    plc.until("the power fails", |plc| plc.last_interrupt().is_some_and(|record| record[0] & 0x10 != 0));
}

#[test]
fn a_lost_gateway_is_a_module_failure_until_it_returns() {
    thread::scope(|scope| {
        for without_heartbeat in [false, true] {
            scope.spawn(move || {
                let mut plc = Plc::start(&plant(), |far| far.without_heartbeat = without_heartbeat);
                plc.exchanges_data(5);
                plc.far().cut = true;
                plc.until("the module fails", |plc| plc.last_interrupt() == Some([0x0F, 0x1C, 0x03, 0]));
                assert_eq!((plc.cp.read_inputs(), plc.cp.state().slaves[at("7")].analog[0]), ([0; 16], NO_VALUE));
                assert_eq!(plc.command(&[0x02, 2, 1]), Err(0x80C4));
                plc.until("the gateway switches off", |plc| plc.far().slave("valve").outputs() == 0);
                // The one that returns is a new one.
                plc.far().node.master_mut().load_project(&PermanentData::default());
                plc.far().cut = false;
                plc.until("the fault goes", |plc| plc.last_interrupt() == Some([0, 0x1C, 0, 0]));
                plc.exchanges_data(6);
                assert_eq!((plc.interrupts.len(), plc.far().slave("valve").parameter()), (2, 9));
                plc.far().act(Device::restart);
                plc.until("a restart is noticed and mended", |plc| plc.interrupts.len() == 4);
                plc.exchanges_data(7);
            });
        }
    });
}

#[test]
fn random_frames_never_end_the_driver() {
    // The first leave the connection standing, so that the driver reads on. The others break it.
    const HARMLESS: &[u16] = &[0x000, 0x082, 0x182, 0x282, 0x382, 0x482, 0x583, 0x7FF];
    let kinds = [(HARMLESS, 4), (HARMLESS, 40), (&[0x182, 0x582][..], 4), (&[0x182, 0x582, 0x702], 40)];
    thread::scope(|scope| {
        for (seed, (ids, damage)) in (1..).zip(kinds) {
            scope.spawn(move || {
                let mut plc = Plc::start(&plant(), |_| ());
                plc.far().noise = Noise { random: Random(seed), frames: 2000, ids, damage };
                let commands = [Command::ReadString(at("20"), StringKind::Id), Command::ClearDiagnostics];
                let tickets = commands.map(|command| plc.cp.master_mut().submit(command).unwrap());
                plc.until("the noise ends", |plc| plc.far().noise.frames == 0);
                for ticket in tickets {
                    plc.until("the command ends", |plc| plc.cp.master_mut().poll(ticket).is_some());
                }
                // What the driver has read meanwhile is wrong, so both sides start over.
                plc.far().act(Device::restart);
                plc.cp.master_mut().load_project(&plant().projection().unwrap());
                plc.exchanges_data(9);
                plc.shut_down();
            });
        }
    });
}

#[test]
fn data_exchange_stays_off_though_the_gateway_switches_it_on_when_offline() {
    let mut plc = Plc::start(&plant(), |_| ());
    plc.cp.write_outputs(&[0xFF; 16]);
    let steps = [
        (Command::SetDataExchange(false), Ok(Reply::Done)),
        (Command::SetOffline(true), Ok(Reply::Done)),
        (Command::SetOffline(false), Ok(Reply::Done)),
        (Command::SetRestartOnProtection(true), Ok(Reply::Done)),
        (Command::SetRestartOnProtection(false), Err(Error::Unsupported)),
    ];
    for (command, expected) in steps {
        let ticket = plc.cp.master_mut().submit(command).unwrap();
        plc.until("it ends", |plc| plc.cp.master_mut().poll(ticket).inspect(|&it| assert_eq!(it, expected)).is_some());
    }
    let gateway = *plc.far().node.master_mut().state();
    assert_eq!(
        (gateway.flags().normal_operation, gateway.data_exchange, plc.cp.state().data_exchange),
        (true, false, false)
    );
    assert_eq!(plc.far().slave("valve").outputs(), 0);
}

#[test]
fn no_output_is_sent_while_the_project_cannot_be_loaded() {
    let mut plc = Plc::start(&plant(), |far| {
        far.slave("spare").plug();
        far.skipped = 500_000_000;
        far.act(Device::advance);
    });
    plc.cp.write_outputs(&[0xFF; 16]);
    plc.until("the reason is told", |plc| format!("{:?}", plc.far().notices).contains("a slave has address 0"));
    assert_eq!((plc.cp.state().module_failure, plc.far().slave("valve").outputs()), (true, 0));
    plc.far().slave("spare").unplug();
    plc.exchanges_data(1);
}

#[test]
fn a_project_without_slaves_leaves_the_gateway_as_it_is_until_it_adopts_them() {
    let mut plc = Plc::start(&Config::default(), |_| ());
    assert_eq!((plc.cp.state().is_protected(), plc.cp.state().las.len()), (false, 6));
    let ticket = plc.cp.master_mut().submit(Command::Adopt { allow_empty: false }).unwrap();
    plc.until("they are adopted", |plc| plc.cp.master_mut().poll(ticket).is_some_and(|outcome| outcome.is_ok()));
    let gateway = *plc.far().node.master_mut().state();
    assert!(gateway.is_protected() && gateway.flags().config_ok && gateway.permanent.lps.len() == 6);
    plc.exchanges_data(2);
}
