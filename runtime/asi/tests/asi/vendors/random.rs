//! Whatever a host sends gets an answer, and never a panic or an allocation.

use takt_asi::hilscher::{DPM_BYTES, DualPort};
use takt_asi::host::{self, Cpu, Interface, Memory};
use takt_asi::ifm::{Controller, Modules};
use takt_asi::pc2::{Board, DPRAM_BYTES};
use takt_asi::{Command, Error, Master, Nibble, Reply};

use super::Host;
use super::hilscher::{DIGITAL_SET, packet};
use crate::allocation::allocations;
use crate::rig::{Rig, at};

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    /// Mostly small values, which get past the first checks.
    fn bytes(&mut self, count: usize) -> Vec<u8> {
        let mut byte = |_| {
            let limit = [1, 1, 3, 24, 64, 256][self.below(6)];
            self.below(limit) as u8
        };
        (0..count).map(&mut byte).collect()
    }

    fn packet(&mut self) -> Vec<u8> {
        let command = [0x5200, 0x5200, 0x5220, 0x5220, 0x52FE][self.below(5)] + 2 * self.below(17) as u32;
        let length = [0, 4, 8, 24, self.below(350)][self.below(5)];
        let mut packet = match self.below(6) {
            0 => packet(0x5206, 0, DIGITAL_SET),
            _ => packet(command, 0, &format!("00*{length}")),
        };
        for _ in 0..self.below(4) {
            let (at, byte) = (self.below(packet.len()), self.bytes(1));
            packet.write(if self.below(4) == 0 { at } else { 40 + at % 34 }, &byte);
        }
        packet
    }
}

#[test]
fn random_requests_are_answered() {
    let (mut random, mut host, mut successes) = (Random(1), Host::plant(), [0; 6]);
    for round in 0..4800 {
        let (interface, length) = (Interface::ALL[round % 6], random.below(48));
        let mut request = if interface == Interface::Hilscher { random.packet() } else { random.bytes(length) };
        match interface {
            Interface::Hilscher => {}
            Interface::PfMailbox => request.write(0, &[random.below(128) as u8, 0]),
            Interface::IfmFieldbus => request.write(0, &[random.below(24) as u8, 0x40 + random.below(64) as u8]),
            Interface::IfmHost => request.write(0, &[random.below(110) as u8]),
            Interface::PfPc2Ports => {
                (1..length).step_by(2).for_each(|at| request[at] = [0, 0, 0, 1, 2, 0x80][random.below(6)]);
                request.write(0, &[random.below(12) as u8]);
            }
            _ => request.write(0, &[0x60 + random.below(36) as u8]),
        }
        host.rig.interrupts = Vec::with_capacity(100);
        let before = allocations();
        if round % 7 == 0 {
            host.console.start(host.rig.cp.master_mut(), interface, &request);
        }
        successes[round % 6] += usize::from(host.ask(interface, &request).status == 0);
        assert_eq!(allocations(), before, "{interface} {request:02X?}");
    }
    assert!(successes.iter().all(|&count| count > 20), "{successes:?}");
}

#[test]
fn random_memories_do_no_harm() {
    let (mut random, mut rig, mut cpu) = (Random(2), Rig::plant(), Cpu::default());
    cpu.controllable = true;
    let (mut dpram, mut dpm, mut confirmations) = (vec![0; DPRAM_BYTES], vec![0; DPM_BYTES], 0);
    let (mut board, mut channel) = (Board::new(&mut dpram[..], rig.cp.master(), &cpu), DualPort::new(&mut dpm[..], 50));
    for _ in 0..1500 {
        dpram.write(random.below(DPRAM_BYTES), &random.bytes(8));
        dpram.write(0x1F0, &[random.below(140) as u8]);
        dpram.write(0x1F1, &random.bytes(2));
        dpm.write(random.below(DPM_BYTES), &random.bytes(8));
        dpm.write(0x204, &random.packet());
        confirmations += usize::from(dpm[0x840]);
        [0x200, 0x840].into_iter().for_each(|at| dpm.write(at, &[0, 0]));
        rig.wait(5);
        board.cycle(rig.now, &mut dpram[..], rig.cp.master_mut(), &mut cpu);
        channel.cycle(rig.now, &mut dpm[..], rig.cp.master_mut(), &cpu);
    }
    assert!(confirmations > 100, "{confirmations}");
}

#[test]
fn random_modules_take_random_images() {
    let mut random = Random(3);
    for _ in 0..50 {
        let (mut rig, mut modules, mut cpu) = (Rig::plant(), Modules::default(), Cpu::default());
        (1..=19).for_each(|module| _ = modules.set(module, random.bytes(1)[0]));
        _ = modules.use_one_channel(random.below(20) as u8);
        let mut controller = Controller::new(modules);
        for round in 0..40 {
            controller.set_outputs(Some(&random.bytes(512)[..]).filter(|_| round % 9 != 0));
            let inputs = controller.exchange(std::slice::from_mut(rig.cp.master_mut()), &mut cpu);
            assert_eq!(inputs.len(), modules.input_bytes().min(512));
            rig.wait(5);
        }
    }
}

#[test]
fn a_proxy_carries_commands_and_outputs_without_allocating() {
    let mut rig = Rig::plant();
    let (mut proxy, mut agent) = host::connect(rig.state());
    let before = allocations();
    let tickets = [1; 9].map(|parameter| proxy.submit(Command::WriteParameter(at("2"), Nibble::low(parameter))));
    assert_eq!(tickets[8], Err(Error::QueueFull));
    tickets[..7].iter().for_each(|ticket| proxy.abandon(ticket.unwrap()));
    (proxy.outputs_mut().enabled, proxy.outputs_mut().digital[at("2")]) = (true, Nibble::low(6));
    for _ in 0..20 {
        agent.serve(rig.cp.master_mut(), true);
        rig.wait(5);
        proxy.advance(0, &mut |_| ());
    }
    assert_eq!(proxy.poll(tickets[7].unwrap()), Some(Ok(Reply::Nibble(Nibble::low(1)))));
    assert_eq!(
        (proxy.state().slaves[at("2")].parameter.get(), rig.device("valve").outputs(), allocations()),
        (1, 6, before)
    );
    drop(proxy);
    agent.serve(rig.cp.master_mut(), true);
    rig.wait(5);
    assert_eq!(rig.device("valve").outputs(), 0);
}
