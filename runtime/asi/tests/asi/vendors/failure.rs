//! Requests that a sound master answers are refused while its gateway is lost.

use takt_asi::hilscher::{DPM_BYTES, DualPort};
use takt_asi::host::Interface::{Hilscher, IfmFieldbus, IfmHost, PfMailbox, PfPc2, PfPc2Ports};
use takt_asi::host::{self, Console, Cpu, Halt, Interface, Memory, Proxy};
use takt_asi::pc2::{Board, DPRAM_BYTES};
use takt_asi::{Master, Outputs};

use super::hilscher::packet;
use super::{Host, hex};
use crate::rig::Rig;

fn lost() -> Proxy {
    let mut state = *Rig::plant().state();
    state.module_failure = true;
    host::connect(&state).0
}

fn refuses(interface: Interface, requests: impl Iterator<Item = Vec<u8>>, status: u16, reply: fn(&[u8]) -> Vec<u8>) {
    let (mut host, mut master, mut console) = (Host::plant(), lost(), Console::default());
    for request in requests {
        assert_eq!(host.ask(interface, &request).status, 0, "{request:02X?}");
        console.start(&mut master, interface, &request);
        let answer = console.answer(&mut master, interface).unwrap();
        assert_eq!((answer.status, answer.bytes()), (status, &reply(&request)[..]), "{request:02X?}");
        assert_eq!(*master.outputs(), Outputs::default(), "{request:02X?}");
    }
}

#[test]
fn the_mailbox_gives_hi_ng() {
    let commands = hex("00 01 03 26 28 30 3E 41 42 44 45 46 47 50 51 52 53 54 55 56 57 60 61 63 64 66 75");
    let requests = commands.into_iter().map(|command| hex(&format!("{command:02X} 00 01*34")));
    refuses(PfMailbox, requests.chain([hex("7E 00 00")]), 0x8411, |request| vec![request[0], 0x11]);
}

#[test]
fn the_pc2_driver_and_its_ports_give_status_00() {
    let commands = hex("62 64 67 69 6B 6C 6D 70 71 72 76 77 78 7D 81");
    refuses(PfPc2, commands.into_iter().map(|command| hex(&format!("{command:02X} 01*16"))), 0x8400, |_| vec![0]);
    refuses(PfPc2Ports, ["01 80 01", "03 02 01 01 14 00 F0"].into_iter().map(hex), 0x8400, |_| vec![]);
}

#[test]
fn the_ifm_channels_give_error_01() {
    let reads = [1, 3, 4, 6, 8, 9, 10, 11, 13, 14, 15, 21].into_iter().map(|command| vec![command, 0x41, 0, 0]);
    refuses(IfmFieldbus, reads, 0x8401, |request| vec![request[0] | 0x80, 0x41, 1, 0]);
    let commands = [0, 105].into_iter().chain(10..=20).chain(50..=59);
    let requests = commands.map(|command| hex(&format!("01{command:02X} 0000 0055*16")));
    let requests = requests.chain(["011C 0000 0001", "0160 0000 0002", "0161 0000 0013"].map(hex));
    refuses(IfmHost, requests, 0x8401, |request| hex(&format!("81{:02X} 0000 0001 0000*15", request[0])));
}

#[test]
fn the_netx_stack_says_that_the_master_has_failed() {
    let plain = [0x5204, 0x520A, 0x5224, 0x5226, 0x5228, 0x522A, 0x522C, 0x523E, 0x5300].map(|command| (command, ""));
    let of_a_slave = [0x5210, 0x5212, 0x5214, 0x5216].map(|command| (command, "00000001"));
    let requests = plain.into_iter().chain(of_a_slave).chain([(0x5202, "00000000"), (0x521A, "00000001*2")]);
    refuses(Hilscher, requests.map(|(command, data)| packet(command, 0, data)), 0x8412, |request| {
        packet(u32::from_le_bytes(request.read(28)) + 1, 0xC07A_0012, "")
    });
}

#[test]
fn the_pc2_board_refuses_all_but_the_control_of_the_cpu() {
    let (mut master, mut memory, mut cpu) = (lost(), vec![0; DPRAM_BYTES], Cpu::default());
    (cpu.running, cpu.controllable) = (true, true);
    let mut board = Board::new(&mut memory[..], &master, &cpu);
    for (command, answer) in [(3, 0xFF), (8, 0xFF), (51, 0xFF), (70, 0xFF), (71, 0xFF), (128, 0xFF), (50, 0)] {
        (memory[0x1F0], memory[0x304]) = (command, 4);
        board.cycle(0, &mut memory[..], &mut master, &mut cpu);
        assert_eq!(memory[0x1F0], answer, "{command}");
    }
    assert_eq!(cpu.run_request, Some(false));
}

#[test]
fn a_watchdog_that_runs_out_meanwhile_acts_when_the_gateway_is_back() {
    let (mut master, mut rig, mut cpu) = (lost(), Rig::plant(), Cpu::default());
    let (mut dpram, mut dpm) = (vec![0; DPRAM_BYTES], vec![0; DPM_BYTES]);
    let (mut board, mut channel) = (Board::new(&mut dpram[..], &master, &cpu), DualPort::new(&mut dpm[..], 10));
    dpram.write(0x100, &[1, 1]);
    dpm[0x0C] = 1;
    for now in [0, 1_000_000_000] {
        board.cycle(now, &mut dpram[..], &mut master, &mut cpu);
        channel.cycle(now, &mut dpm[..], &mut master, &cpu);
    }
    assert_eq!((board.take_halt(), channel.take_halt()), (None, None));
    board.cycle(2_000_000_000, &mut dpram[..], rig.cp.master_mut(), &mut cpu);
    assert_eq!((board.take_halt(), rig.state().offline), (Some(Halt::Watchdog), true));
}
