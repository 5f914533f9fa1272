//! The PC2 board through its ports, and the commands of its driver.

use takt_asi::host::Interface::PfPc2;
use takt_asi::host::{Cpu, Halt};
use takt_asi::pc2::{Board, DPRAM_BYTES, Ports};
use takt_asi::{Config, SlaveSet};

use super::{Host, hex};
use crate::rig::{Rig, at, set, slave};

const BUFFER: u16 = 0x310;

struct Pc {
    rig: Rig,
    memory: Vec<u8>,
    ports: Ports,
    board: Board,
    cpu: Cpu,
}

impl Pc {
    fn new(rig: Rig) -> Self {
        let (mut memory, mut cpu) = (vec![0xEE; DPRAM_BYTES], Cpu::default());
        cpu.running = true;
        let board = Board::new(&mut memory[..], rig.cp.master(), &cpu);
        let mut pc = Self { rig, memory, ports: Ports::default(), board, cpu };
        pc.wait(30);
        pc
    }

    fn wait(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds {
            self.rig.wait(1);
            self.board.cycle(self.rig.now, &mut self.memory[..], self.rig.cp.master_mut(), &mut self.cpu);
        }
    }

    fn seek(&mut self, address: u16) {
        self.ports.write(&mut self.memory[..], 2, (address >> 8) as u8);
        self.ports.write(&mut self.memory[..], 1, address as u8);
    }

    fn read(&mut self, address: u16, count: usize) -> Vec<u8> {
        self.seek(address);
        (0..count).map(|_| self.ports.read(&self.memory[..], 0)).collect()
    }

    fn write(&mut self, address: u16, bytes: &str) {
        self.seek(address);
        hex(bytes).into_iter().for_each(|byte| _ = self.ports.write(&mut self.memory[..], 0, byte));
    }

    /// Whether it is acknowledged within the 200 ms that the manual's programs wait, and the data byte.
    fn command(&mut self, command: u8, data: u8, address: u8) -> (bool, u8) {
        self.write(0x1F1, &format!("{data:02X} {address:02X}"));
        self.write(0x1F0, &format!("{command:02X}"));
        for _ in 0..200 {
            self.wait(1);
            if let [answer @ (0 | 0xFF), data] = self.read(0x1F0, 2)[..] {
                return (answer == 0, data);
            }
        }
        panic!("command {command} never ended");
    }

    fn obeys(&mut self, command: u8, data: u8) -> bool {
        self.command(command, data, 0).0
    }
}

#[test]
fn the_manuals_demo_program_runs() {
    let mut slaves = vec![slave("sensor", "1", "S-1.1"), slave("lamp", "2", "S-8.0")];
    slaves.iter_mut().for_each(|slave| slave.projected = false);
    let mut pc = Pc::new(Rig::new(&Config { slaves, ..Config::default() }));
    let page = pc.read(0, 512);
    let name = page.windows(8).position(|text| text == b"AS-i PC2").unwrap();
    assert!(page[name + 64..][..8].iter().all(u8::is_ascii_digit));
    assert_eq!(page[..256], page[256..], "after the end of a page comes page 0");

    assert!(pc.obeys(17, 1));
    for (address, image, command) in [(0x12C, "06 00 00 00", 12), (0x150, "FF 11 08 FF*29", 8), (0x180, "FF*16", 3)] {
        pc.write(address, image);
        assert!(pc.obeys(command, 0));
    }
    assert!(pc.obeys(17, 0));
    pc.rig.device("sensor").set_inputs(1).unwrap();
    pc.write(0x100, "01 0A");
    for _ in 0..50 {
        pc.write(0x101, "0A");
        let inputs = pc.read(0x102, 17);
        pc.write(0x113, &format!("FF {:02X} FF*14", !((inputs[0] & 0x10) >> 4)));
        pc.wait(20);
    }
    assert_eq!((pc.read(0x112, 1)[0], pc.rig.device("lamp").outputs()), (0x25, 1));
    assert_eq!(pc.read(0x124, 15), hex("06 00*3 06 00*3 06 00*3 FF 11 08"));
    assert_eq!(pc.read(0x0E0, 16), b"CBFeDC..DoA...W.");
}

#[test]
fn the_watchdog_takes_the_line_offline_until_the_host_returns() {
    let mut pc = Pc::new(Rig::plant());
    pc.write(0x113, "FF F0");
    pc.write(0x100, "01 05");
    pc.wait(48);
    assert_eq!(pc.rig.device("valve").outputs(), 0xF);
    pc.wait(10);
    assert_eq!((pc.read(0x100, 2), pc.read(0x123, 1)[0], pc.rig.device("valve").outputs()), (hex("00 00"), 2, 0));
    assert_eq!([pc.board.take_halt(), pc.board.take_halt()], [Some(Halt::Watchdog), None]);
    pc.write(0x123, "05");
    pc.wait(100);
    let flags = pc.rig.state().flags();
    assert!(flags.normal_operation && !flags.data_exchange_active && !flags.auto_address_enable);
}

#[test]
fn config_ok_comes_late_and_events_are_latched() {
    let mut pc = Pc::new(Rig::plant());
    pc.write(0x1FD, "0A 03");
    pc.wait(100);
    pc.write(0x1FF, "00");
    pc.rig.device("valve").set_inputs(3).unwrap();
    pc.wait(20);
    assert_eq!((pc.read(0x1FF, 1), pc.read(0x103, 1)), (hex("02"), hex("03")));
    pc.write(0x1FE, "01 00");
    pc.rig.device("sensor").unplug();
    pc.wait(50);
    assert_eq!((pc.read(0x1FF, 1)[0], pc.read(0x112, 1)[0] & 1), (1, 0));
    pc.write(0x1FE, "04 00");
    pc.rig.device("sensor").plug();
    while !pc.rig.state().flags().config_ok {
        pc.wait(1);
    }
    pc.wait(99);
    assert_eq!((pc.read(0x1FF, 1)[0], pc.read(0x112, 1)[0] & 1), (4, 0));
    pc.wait(1);
    assert_eq!(pc.read(0x112, 1)[0] & 1, 1);
}

#[test]
fn parameter_commands_keep_their_images_true() {
    let mut pc = Pc::new(Rig::plant());
    assert_eq!((pc.command(5, 3, 2), pc.read(0x171, 1)), ((true, 3), hex("F3")));
    assert!(!pc.command(5, 3, 9).0);
    pc.write(0x170, "6F");
    pc.wait(20);
    assert_eq!([pc.rig.device("sensor").parameter(), pc.rig.device("valve").parameter()], [6, 3]);
    assert!(pc.obeys(7, 0));
    assert_eq!(pc.read(0x180, 2), hex("6F F3"));
    pc.write(0x180, "1F F2");
    assert!(pc.obeys(3, 0));
    assert_eq!(["1", "2"].map(|slave| pc.rig.state().permanent.parameters[at(slave)].get()), [1, 2]);
    pc.rig.cp.master_mut().set_storage_fault(true);
    pc.write(0x180, "5F");
    assert_eq!((pc.obeys(3, 0), pc.obeys(7, 0), pc.obeys(72, 0), pc.read(0x180, 1)), (false, false, false, hex("1F")));
}

#[test]
fn configuration_commands_restore_an_image_that_is_refused() {
    let mut pc = Pc::new(Rig::plant());
    pc.write(0x12C, "02");
    pc.write(0x151, "03");
    assert_eq!([12, 8, 10].map(|command| pc.obeys(command, 0)), [false; 3]);
    assert_eq!((pc.read(0x12C, 4), pc.read(0x151, 1)), (hex("A6 00 12 00"), hex("00")));
    assert!(pc.obeys(17, 1));
    pc.write(0x12C, "02 00 00 00");
    assert!(pc.obeys(12, 0));
    assert_eq!(pc.rig.state().permanent.lps, set("1 5B"), "B slaves stay");
    assert_eq!(
        [(3, 9), (2, 1), (3, 1)].map(|(new, old)| pc.command(20, new, old)),
        [(false, 2), (false, 4), (true, 1)]
    );
    pc.wait(300);
    assert!(pc.obeys(10, 0));
    assert_eq!((pc.read(0x12C, 1), pc.read(0x151, 3)), (hex("AC"), hex("FF 07 00")));
    pc.rig.plug("spare");
    assert_eq!((pc.obeys(17, 0), pc.command(20, 1, 3)), (false, (false, 3)));
    assert_eq!([pc.command(22, 16, 2), pc.command(22, 17, 7)], [(true, 7), (true, 3)]);
    assert_eq!([(5, 2), (16, 32), (16, 9)].map(|(info, address)| pc.command(22, info, address).0), [false; 3]);
    pc.write(0x0B0, "00");
    assert!(pc.obeys(128, 0));
    assert_eq!(pc.read(0x0B0, 4), b"AS-i");
    assert_eq!([52, 53, 129, 130, 1].map(|command| pc.obeys(command, 1)), [false; 5]);
}

#[test]
fn advanced_diagnostics_are_cleared_by_reading() {
    let mut pc = Pc::new(Rig::plant());
    pc.rig.unplug("valve");
    pc.rig.plug("valve");
    let errors = pc.rig.state().slaves[at("2")].errors as u8;
    assert_eq!((pc.obeys(70, 0), pc.read(BUFFER, 4), pc.rig.state().lcs), (true, hex("04 00*3"), SlaveSet::EMPTY));
    assert_eq!((pc.obeys(71, 0), pc.read(BUFFER, 3), errors > 0), (true, vec![0, 0, errors], true));
    assert_eq!((pc.obeys(71, 0), pc.read(BUFFER, 32)), (true, vec![0; 32]));
    pc.write(0x1D0, "02");
    assert_eq!((pc.obeys(72, 0), pc.rig.state().permanent.los), (true, set("1")));
}

#[test]
fn as_i_control_is_the_cpu_and_its_markers() {
    let mut pc = Pc::new(Rig::plant());
    (pc.cpu.markers[1], pc.cpu.scan_times) = (0x22, [2_000_000, 300_000_000]);
    pc.write(0x200, "11");
    pc.wait(1);
    assert_eq!((pc.read(0x200, 2), &pc.cpu.markers[..2]), (hex("11 22"), &[0x11, 0x22][..]));
    pc.write(BUFFER, "AA BB CC");
    assert!(pc.command(54, 2, 254).0 && pc.command(56, 3, 253).0);
    assert_eq!((pc.read(BUFFER, 3), pc.read(0x2FE, 2), pc.cpu.markers[255]), (hex("00 AA BB"), hex("AA BB"), 0xBB));
    assert!(!pc.command(54, 3, 254).0 && !pc.command(56, 241, 0).0);
    assert_eq!((pc.obeys(51, 0), pc.read(0x300, 5)), (true, hex("0002 012C 05")));

    pc.write(0x304, "04");
    assert_eq!((pc.obeys(50, 0), pc.cpu.run_request, pc.read(0x304, 1)), (false, None, hex("05")));
    pc.cpu.controllable = true;
    pc.write(0x304, "15");
    assert!(!pc.obeys(50, 0));
    pc.write(0x304, "06");
    assert_eq!((pc.obeys(50, 0), pc.cpu.run_request.take(), pc.cpu.markers), (true, Some(false), [0; 256]));
    pc.write(0x304, "01");
    assert_eq!((pc.obeys(50, 0), pc.cpu.run_request), (true, None));
    pc.rig.unplug("valve");
    pc.wait(1);
    assert_eq!(pc.cpu.run_request, Some(false), "a configuration error stops the program");
    assert_eq!([0x11, 0x01, 0x01].map(|page| pc.ports.write(&mut pc.memory[..], 2, page)), [false, true, false]);
}

impl Host {
    #[track_caller]
    pub fn pc2(&mut self, request: &str, reply: &str) {
        self.expect(PfPc2, &hex(request), 0, &hex(reply));
    }
}

#[test]
fn the_driver_answers_each_command() {
    let mut host = Host::plant();
    host.rig.device("sensor").set_inputs(0xA).unwrap();
    host.rig.device("valve").set_inputs(0x3).unwrap();
    host.pc2("70 00 06 00*14", "01");
    host.wait(20);
    assert_eq!(host.rig.device("valve").outputs(), 6);
    let exchanges = [
        ("71", "A0 03 00*14"),
        ("76 00 05 00*14", "25 A0 03 00*14"),
        ("77 03 03 21 07", "01"),
        ("81", "00 15 72 00*13"),
        ("78 01 03", "25 3A 00"),
        ("61 02 04", "01"),
        ("62 02", "04"),
        ("63 02 06", "06"),
        ("64 02", "06"),
        ("65", "01"),
        ("62 02", "06"),
        ("6B", "A6 00 12 00"),
        ("6C", "A6 00 12 00"),
        ("6D", "A6 00 12 00"),
        ("69 07", "37"),
        ("6F 07 11", "03 01"),
        ("73 01", "01"),
        ("72", "35"),
        ("66 09 03", "01"),
        ("67 09", "03"),
        ("6A 06 00 00 00", "01"),
        ("6B", "06 00 00 00"),
        ("68", "01"),
        ("6B", "A6 00 12 00"),
        ("6E 01 03", "01"),
        ("74 06", "01"),
        ("72", "90"),
    ];
    exchanges.into_iter().for_each(|(request, reply)| host.pc2(request, reply));
    assert_eq!(host.ask(PfPc2, &hex("7D 00")).bytes().iter().filter(|byte| byte.is_ascii_digit()).count(), 8);
    assert_eq!(host.ask(PfPc2, &hex("7D 01")).bytes(), b"AS-i PC2 interfa\0");
    assert_eq!(host.ask(PfPc2, &hex("7D 02")).bytes(), b"ce of Takt      \0");
    assert_eq!(host.ask(PfPc2, &hex("7D 03")).bytes(), format!("{:16}\0", env!("CARGO_PKG_VERSION")).as_bytes());
    assert_eq!(host.ask(PfPc2, &hex("7D 04")).bytes(), b"CBFeDC..DOa...w.\0");
    for offline in ["77 01 01 00", "78 01 01"] {
        host.expect(PfPc2, &hex(offline), 0x8400, &[0]);
    }
}

#[test]
fn the_driver_refuses_with_a_status_byte() {
    let mut host = Host::plant();
    host.rig.cp.master_mut().set_storage_fault(true);
    let refused =
        "61 00 01,62 20,64 20,65,66 09 03,67 20,68,69,6A 00*4,70 00*15,73 02,74 08,76,77 1F 02 00,78 00 21,7D 05,75";
    refused.split(',').for_each(|request| host.expect(PfPc2, &hex(request), 0x8400, &[0]));
    host.expect(PfPc2, &hex("63 09 05"), 0x8400, &[0x0A]);
    host.expect(PfPc2, &hex("6F 09 10"), 0x8400, &[0, 0]);
    host.expect(PfPc2, &hex("6E 01 02"), 0x8404, &[4]);
}
