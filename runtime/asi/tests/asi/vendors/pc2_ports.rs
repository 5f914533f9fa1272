//! The PC2 board's registers, worked by lists of accesses.

use takt_asi::host::Halt;
use takt_asi::host::Interface::PfPc2Ports;

use super::{Host, hex};

impl Host {
    #[track_caller]
    fn ports(&mut self, request: &str, reply: &str) {
        self.expect(PfPc2Ports, &hex(request), 0, &hex(reply));
    }

    /// Gives a command byte with its data and address, and checks the first two of them afterwards.
    #[track_caller]
    fn board_command(&mut self, [command, data, address]: [u8; 3], reply: &str) {
        self.ports(&format!("05 02 01 01 F0 00 {command:02X} 00 {data:02X} 00 {address:02X}"), "");
        self.wait(50);
        self.ports("02 01 F0 80 02", reply);
    }
}

#[test]
fn pages_are_read_and_written_through_the_registers() {
    let mut host = Host::plant();
    host.rig.device("sensor").set_inputs(0xA).unwrap();
    host.ports("03 02 01 01 14 00 F9", "");
    host.wait(30);
    assert_eq!(host.rig.device("valve").outputs(), 6);
    // The manual's example: the inputs and the flags.
    host.ports("03 02 01 01 02 80 11", "A0 00*15 25");
    host.ports("01 80 02 00 00 FF", "FF F9");
    let page = host.ask(PfPc2Ports, &hex("03 01 FF 80 B1 80 08"));
    assert_eq!(&page.bytes()[0xB1..], b"AS-i PC2", "after the end of a page comes page 0");

    host.board_command([5, 3, 2], "00 03");
    assert_eq!(host.rig.device("valve").parameter(), 3);
    host.board_command([5, 3, 9], "FF 03");
    host.rig.unplug("sensor");
    host.board_command([70, 0, 0], "00 00");
    host.ports("03 02 03 01 10 80 04", "02 00*3");

    host.ports("05 02 10 02 01 01 14 80 01 80 00", "FF");
    host.wait(30);
    assert_eq!(host.rig.device("valve").outputs(), 0, "a reset switches the outputs off");
}

#[test]
fn a_list_with_a_fault_is_refused_as_a_whole() {
    let mut host = Host::plant();
    host.ports("02 02 01 01 24", "");
    let faults = ["03 00 00", "03 00", "81 01", "80 FF 80 FF", "02 02 80 01", "02 02 00 01", "02 03 01 04 80 01"];
    for (fault, count) in faults.into_iter().zip([5, 3, 3, 4, 4, 4, 5]) {
        host.expect(PfPc2Ports, &hex(&format!("{count:02X} 01 14 00 F0 {fault}")), 0x8400, &[]);
    }
    host.ports("03 80 01 01 14 80 01", "A6 FF");
    [50, 51, 54, 56].into_iter().for_each(|command| host.board_command([command, 1, 0], "FF 01"));
}

#[test]
fn the_watchdog_runs_between_requests() {
    let mut host = Host::plant();
    host.wait(1);
    host.ports("04 02 01 01 00 00 01 00 05", "");
    host.wait(45);
    assert_eq!((host.rig.state().offline, host.console.take_halt()), (false, None));
    host.wait(10);
    assert_eq!((host.rig.state().offline, host.console.take_halt()), (true, Some(Halt::Watchdog)));
    host.ports("04 01 23 80 01 01 23 00 00", "02");
    host.wait(300);
    assert_eq!((host.rig.state().flags().normal_operation, host.console.take_halt()), (true, None));
}
