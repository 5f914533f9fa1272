//! The mailbox and the PDOs of the CANopen gateway.

use takt_asi::host::Interface::PfMailbox;
use takt_asi::pf::{Mailbox, ProcessData};
use takt_asi::{Command, Master, SlaveSet, StringKind};

use super::{Host, hex};
use crate::rig::{Rig, at, plant, set, slave};

/// The plant's slaves: 1, 2, 5, 7, 17, 20 and 5B.
const LIST: &str = "A6 00 12 00 20 00 00 00";
const MIRRORED: &str = "65 00 48 00 04 00 00 00";

impl Host {
    /// `reply` is what follows the command and the result.
    #[track_caller]
    pub fn pf(&mut self, request: &str, reply: &str) {
        let request = hex(request);
        self.expect(PfMailbox, &request, 0, &[vec![request[0], 0], hex(reply)].concat());
    }

    #[track_caller]
    fn pf_refuses(&mut self, request: &str, result: u8) {
        let request = hex(request);
        self.expect(PfMailbox, &request, 0x8400 | u16::from(result), &[request[0], result]);
    }
}

#[test]
fn the_manuals_example_waits_for_the_toggle_bit() {
    let (mut rig, mut mailbox) = (Rig::of([slave("level", "29", "S-7.3.E")]), Mailbox::default());
    (1..=4).for_each(|channel| rig.device("level").set_analog(channel, 0x1101 * channel as i16).unwrap());
    rig.wait(300);
    let mut exchange = |rig: &mut Rig, request: &str| {
        mailbox.write(rig.cp.master_mut(), &hex(request));
        mailbox.read(rig.cp.master_mut())[..12].to_vec()
    };
    assert_eq!(exchange(&mut rig, "50 00 1D 00*9"), [0; 12]);
    let reply = hex("50 80 11 01 22 02 33 03 44 04 00 00");
    assert_eq!(exchange(&mut rig, "50 80 1D 00*9"), reply);
    assert_eq!(exchange(&mut rig, "47 80 00*10"), reply);
    // Until a command on the cable has ended, the old reply stands.
    assert_eq!(exchange(&mut rig, "02 00 1D 03"), reply);
    rig.wait(20);
    assert_eq!(exchange(&mut rig, "02 00 1D 03"), hex("02 00 03 00*9"));
}

#[test]
fn lists_come_in_both_orders_and_with_the_flags() {
    let mut host = Host::plant();
    for command in ["44", "45", "46"] {
        host.pf(&format!("{command} 00"), LIST);
        host.pf(&format!("{command} 40"), MIRRORED);
    }
    host.pf("00 00", "");
    host.pf("47 00", "01 25 05");
    host.pf("30 00", &format!("{LIST} {LIST} {LIST} 01 25 05"));
    host.rig.device("sensor").set_periphery_fault(true);
    host.rig.unplug("right");
    host.pf("30 40", &format!("65 00 48 00*5 65 00 48 00*5 {MIRRORED} 00 2C 05"));
    host.pf("3E 00", "02 00*7");
    host.pf("3E 40", "40 00*7");
    host.pf("57 00", "00*4 20 00*3");
    host.pf("57 40", "00*4 04 00*3");
    host.rig.plug("right");
    host.pf("60 40", "00*4 04 00*3");
    host.pf("60 00", "00*8");
}

#[test]
fn digital_and_analog_data_go_both_ways() {
    let mut host = Host::plant();
    host.rig.device("sensor").set_inputs(0xA).unwrap();
    host.rig.device("right").set_inputs(0x3).unwrap();
    host.rig.device("level").set_analog(2, -2).unwrap();
    host.pf("42 00 00 90 00*16 05 00*13", "");
    host.pf("51 00 11 12 34 FF FF 00*4", "");
    host.wait(300);
    assert_eq!([host.rig.device("valve").outputs(), host.rig.device("right").outputs()], [9, 5]);
    assert_eq!([1, 2].map(|channel| host.rig.device("speed").analog(channel).unwrap()), [0x1234, -1]);
    host.pf("41 00", "01 25 0A 00*17 03 00*13");
    host.pf("56 00", "00 90 00*16 05 00*13");
    host.pf("50 00 07", "00 00 FF FE FF7F*2");
    host.pf("52 00 11", "12 34 FF FF 00*4");
    host.pf("53 00 06", "FF7F*4 00 00 FF FE FF7F*10");
    host.pf("54 00 10 01*8 02*8 03*8 04*8", "");
    host.pf("55 00 11", "02*8 03*8 04*8 FF7F*4");
    host.pf("55 00 1F", "FF7F*16");
    for request in ["50 00 00", "51 00 27 00*8", "52 00 20", "53 00 00", "54 00 40 00*32", "55 00 21"] {
        host.pf_refuses(request, 0x12);
    }
    for request in ["42 00 00*31", "51 00 11 00*7", "54 00 10 00*31"] {
        host.pf_refuses(request, 0x13);
    }
    host.pf("52 00 11", "02*8");
}

#[test]
fn parameters_are_written_read_and_stored() {
    let mut host = Host::plant();
    host.pf("01 00 02", "09");
    host.pf("02 00 25 03", "03");
    assert_eq!(host.rig.device("right").parameter(), 3);
    host.pf("03 00 25", "03");
    host.pf("01 00 25", "0F");
    host.pf("04 00", "");
    host.pf("01 00 25", "03");
    host.pf("43 00 02 06", "");
    host.pf("01 00 02", "06");
    host.pf("03 00 02", "09");
    host.pf_refuses("02 00 09 01", 0x22);
    for request in ["01 00 20", "03 00 40", "43 00 00 01"] {
        host.pf_refuses(request, 0x12);
    }
    host.rig.cp.master_mut().set_storage_fault(true);
    host.pf_refuses("04 00", 0x21);
}

#[test]
fn the_configuration_changes_only_in_configuration_mode() {
    let mut host = Host::plant();
    for request in ["25 00 09 EF 03", "07 00", "29 00 00 06 00*7"] {
        host.pf_refuses(request, 0x21);
    }
    host.pf("0C 00 01", "");
    host.pf("25 00 09 E2 03", "");
    host.pf("26 00 09", "E2 03");
    assert_eq!(host.rig.state().permanent.profiles[at("9")].to_string(), "S-3.0.E");
    host.pf("28 00 07", "DF 37");
    host.pf("29 00 00 06 00*6 80", "");
    assert_eq!(host.rig.state().permanent.lps, set("1 2 31B"));
    host.pf("29 40 00 20 00*6 80", "");
    assert_eq!(host.rig.state().permanent.lps, set("2 24B"));
    host.pf("07 00", "");
    host.pf("44 00", LIST);
    host.rig.plug("spare");
    host.pf_refuses("0C 00 00", 0x23);
    host.rig.unplug("spare");
    host.pf("0C 00 00", "");
    assert!(host.rig.state().is_protected());
    host.pf_refuses("26 00 20", 0x12);
    host.pf_refuses("28 00", 0x13);
}

#[test]
fn switches_show_in_the_flags() {
    let mut host = Host::plant();
    host.pf("0B 00 00", "");
    host.pf("48 00 00", "");
    host.pf("47 00", "01 21 00");
    host.pf("0A 00 01", "");
    host.pf("47 00", "01 80 03");
    host.pf_refuses("02 00 02 01", 0x21);
    host.pf("0A 00 00", "");
    host.pf("47 00", "01 21 01");
    host.pf("75 00 01", "");
    host.pf("62 40 20 00*7", "");
    host.pf("61 00", "04 00*7");
    host.rig.unplug("valve");
    assert_eq!(host.rig.state().offline_cause, set("2"));
    for command in ["0A", "0B", "0C", "48", "75"] {
        host.pf_refuses(&format!("{command} 00 02"), 0x12);
    }
    host.pf_refuses("62 00 00*7", 0x13);
}

#[test]
fn an_address_change_names_each_failure() {
    let mut host = Host::plant();
    host.pf("0C 00 01", "");
    host.pf_refuses("3F 00 03", 0x22);
    host.pf_refuses("0D 00 09 0A", 0x22);
    host.pf_refuses("0D 00 01 02", 0x24);
    host.pf("0D 00 25 26", "");
    assert_eq!(host.rig.device("right").address(), at("6B"));
    host.rig.plug("spare");
    host.pf_refuses("0D 00 01 03", 0x23);
    host.pf("3F 00 03", "");
    host.pf("28 00 00", "F3 07");
    host.rig.device("spare").set_stores_address(false);
    host.pf_refuses("3F 00 04", 0x28);
    host.pf_refuses("0D 00 00 03", 0x27);
}

#[test]
fn strings_pass_through_the_buffer_in_parts() {
    let mut host = Host::plant();
    host.pf("5A 00 14 1F 0A 22*10", "");
    assert_eq!(host.rig.device("scale").string(StringKind::Parameter).unwrap(), [0, 0]);
    host.pf("5A 00 14 00 1F 28 11*30", "");
    assert_eq!(host.rig.device("scale").string(StringKind::Parameter).unwrap(), hex("11*30 22*10"));
    host.rig.device("scale").set_string(StringKind::Diagnostic, &[7, 8]).unwrap();
    host.pf("5D 00 14 00", "02 07 08");
    host.pf("5C 00 14 00", "06 01 07 07 DC DC 01");
    host.pf("5B 00 14 00", "28 11*30 22*3");
    host.rig.unplug("scale");
    host.pf("5B 00 14 22", "22*7");
    for command in ["5B", "5C", "5D"] {
        host.pf_refuses(&format!("{command} 00 14 00"), 0x22);
        host.pf_refuses(&format!("{command} 00 01 00"), 0x21);
    }
    host.pf_refuses("5A 00 14 00 20 00*32", 0x13);
    host.pf_refuses("5A 00 14 FF 02 00 00", 0x12);
}

#[test]
fn reading_a_counter_clears_it() {
    let mut host = Host::plant();
    host.rig.cp.line_mut().set_power(false);
    host.wait(10);
    host.rig.cp.line_mut().set_power(true);
    host.wait(300);
    for (name, errors) in [("valve", 2), ("right", 1), ("level", 1)] {
        host.rig.device(name).corrupt(errors);
        host.rig.run_until(|transaction| transaction.repeated);
        host.wait(100);
    }
    let errors = ["2", "5B", "7"].map(|address| host.rig.state().slaves[at(address)].errors);
    assert!(errors.iter().all(|&count| count > 0), "{errors:?}");
    host.pf("66 00 06 02", &format!("00 {:02X}", errors[2]));
    host.pf("63 00", &format!("01 00 {:02X} 00*29", errors[0]));
    host.pf("64 00", &format!("00*5 {:02X} 00*26", errors[1]));
    host.pf("63 00", "00*32");
    host.pf_refuses("66 00 3F 02", 0x12);
    host.pf_refuses("66 00 00 23", 0x13);
}

#[test]
fn functional_profiles_list_safety_slaves_and_sensors() {
    let sensors = [("near", "3", "S-1.1"), ("far", "4", "S-1.1"), ("wide", "9B", "S-3.A.1")];
    let safety = [("door", "10", "S-0.B"), ("stop", "11", "S-7.B")];
    let mut host =
        Host::of(sensors.into_iter().chain(safety).map(|(name, address, profile)| slave(name, address, profile)));
    for (name, bits) in [("near", 0b010), ("far", 0b100), ("wide", 0b01), ("door", 0), ("stop", 0xF)] {
        host.rig.device(name).set_inputs(bits).unwrap();
    }
    host.wait(50);
    host.pf("7E 00 00", "01 25 00 04 00 00");
    host.pf("7E 40 00", "01 25 00 20 00 00");
    host.pf("7E 00 03", "10 00*4 02 00 00");
    host.pf("7E 40 04", "10 00*3");
    for request in ["7E 00 02 1F 00", "7E 00 01", "7D 00 00", "7C 00 01 00*9", "99 00"] {
        host.pf_refuses(request, 0x12);
    }
}

#[test]
fn each_of_the_47_commands_is_refused_for_the_second_circuit() {
    let commands =
        hex("00 01 02 03 04 07 0A 0B 0C 0D 25 26 28 29 30 3E 3F 41 42 43 44 45 46 47 48 50 51 52 53 54 55 56 57");
    let commands = [commands, hex("5A 5B 5C 5D 60 61 62 63 64 66 75 7C 7D 7E")].concat();
    assert_eq!(commands.len(), 47);
    let mut host = Host::of(plant().slaves);
    commands.iter().for_each(|command| host.pf_refuses(&format!("{command:02X} 01 01*34"), 0x12));
}

#[test]
fn the_output_flags_act_when_they_change() {
    let (mut rig, mut process) = (Rig::plant(), ProcessData::default());
    let mut flags = |rig: &mut Rig, flags: u8| {
        process.set_outputs(rig.cp.master_mut(), 0, [flags << 4, 0x50, 0, 0, 0, 0, 0, 0]);
        for _ in 0..100 {
            rig.wait(1);
            process.advance(rig.cp.master_mut());
        }
        ProcessData::inputs(rig.cp.master().state(), 0)[0] >> 4
    };
    assert_eq!((flags(&mut rig, 0), rig.device("valve").outputs()), (0b1000, 5));
    rig.typed(Command::SetDataExchange(false)).unwrap();
    assert_eq!([0b0100, 0b0000, 0b1000, 0b0001].map(|bits| flags(&mut rig, bits)), [0, 0, 0b1000, 0b1001]);
    assert!(rig.state().data_exchange, "going offline sets DX");
    assert_eq!((flags(&mut rig, 0b0010), rig.state().permanent.los), (0b1000, SlaveSet::ALL));
    rig.device("sensor").set_periphery_fault(true);
    rig.wait(500);
    assert_eq!((flags(&mut rig, 0), rig.state().permanent.los), (0b1100, SlaveSet::EMPTY));
    rig.cp.line_mut().set_power(false);
    assert_eq!(flags(&mut rig, 0), 0b1011);
}
