//! The two command channels of the ControllerE. Requests and replies are words, as in the manual's examples.

use takt_asi::StringKind;
use takt_asi::host::Interface::{IfmFieldbus, IfmHost};
use takt_asi::sim::AnalogFault;
use takt_asi::telegram::Call;

use super::{Host, hex};
use crate::rig::{PLANT, at, set, slave, spare};

impl Host {
    #[track_caller]
    pub fn module_11(&mut self, request: &str, word: &str) {
        self.expect(IfmFieldbus, &hex(request), 0, &hex(&format!("{} {word}", &request[..4])));
    }

    #[track_caller]
    fn module_11_refuses(&mut self, request: &str, code: u8) {
        let request = hex(request);
        self.expect(IfmFieldbus, &request, 0x8400 | u16::from(code), &[request[0] | 0x80, request[1], code, 0]);
    }

    /// `reply` is what follows the first word, up to the last that is not 0.
    #[track_caller]
    pub fn module_19(&mut self, request: &str, reply: &str) {
        let mut reply = hex(&format!("{} {reply}", &request[..4]));
        reply.resize(36, 0);
        self.expect(IfmHost, &hex(request), 0, &reply);
    }

    #[track_caller]
    fn module_19_refuses(&mut self, request: &str, code: u8) {
        let request = hex(request);
        let answer = self.ask(IfmHost, &request);
        let (reply, status) = (answer.bytes(), 0x8400 | u16::from(code));
        assert_eq!((answer.status, reply[0], reply[1], reply[4]), (status, request[0], request[1] & 0x3F | 0x80, code));
    }
}

fn numbered(profile: &str, addresses: &str) -> Vec<takt_asi::SlaveConfig> {
    addresses.split(' ').map(|address| slave(address, address, profile)).collect()
}

#[test]
fn module_11_gives_the_manuals_examples() {
    let mut slaves =
        [numbered("S-7.A.E", "1 2 6 7 9 1B 2B 6B 9B 17 18 19 20 21 22 23 25"), numbered("S-3.A.E", "7B")].concat();
    slaves[1].parameter = 3;
    let mut host = Host::of(slaves);
    host.module_11("4001", "2507");
    host.module_11("6703", "A3EF");
    host.module_11("4208", "C602");
    host.module_11("6509", "C602");
    host.module_11("540B", "FE02");
    ["21", "25"].into_iter().for_each(|name| host.rig.device(name).set_periphery_fault(true));
    host.wait(1000);
    host.module_11("540A", "2002");
    host.module_11("4210 0007", "0007");
    host.module_11("4206", "0703");

    let mut host = Host::of([slave("a", "7", "S-3.0.E"), slave("level", "16", "S-7.3.E")]);
    host.module_11("4703", "03EF");
    host.module_11("5004", "37EF");
    host.module_11("4710 000F", "000F");
    for request in ["4105 376F", "6707 000F", "4013"] {
        host.module_11_refuses(request, 0x17);
    }
    host.module_11("4002 0001", "0001");
    host.module_11("4105 376F", "376F");
    assert_eq!(host.rig.state().permanent.profiles[at("1")].to_string(), "S-7.3.6");
    host.module_11("6707 0005", "0005");
    host.module_11("6706", "0F05");
    host.rig.unplug("a");
    host.module_11("4013", "0080");
    assert_eq!(host.rig.state().permanent.lps, set("16"));
    host.module_11("4015", "0080");
    host.module_11_refuses("4710 000F", 0x0A);
    host.module_11_refuses("4002 0002", 0x0B);
}

#[test]
fn counters_are_read_and_reset() {
    let mut host = Host::plant();
    for _ in 0..3 {
        host.rig.unplug("sensor");
        host.rig.plug("sensor");
    }
    let (errors, cycles) = (host.rig.state().slaves[at("1")].errors, host.rig.state().counters.cycles);
    assert!(errors > 0);
    host.module_11("410D", &format!("{errors:04X}"));
    host.module_11("400E", "0003");
    host.module_11("400F", &format!("{cycles:04X}"));
    host.module_19("0961 0000 0013", "");
    host.module_19("0A61 0000 0014", "");
    host.module_11("400E", "0000");
    host.module_11("400F", "0000");
    host.module_11("4116", "0000");
    host.module_11("410D", "0000");
    host.rig.unplug("sensor");
    host.module_19("0B61 0000 0012", "");
    host.module_11("410D", "0000");
    host.module_11("400E", "0001");
}

#[test]
fn every_command_is_refused_for_a_master_that_is_not_there() {
    let mut host = Host::plant();
    let fieldbus: Vec<_> = (1..=11).chain(13..=16).chain([19, 21, 22]).collect();
    let commands: Vec<_> = [0, 1]
        .into_iter()
        .chain(3..=7)
        .chain(9..=21)
        .chain([28, 31, 33, 34, 35])
        .chain(50..=59)
        .chain([96, 97, 102, 105])
        .collect();
    assert_eq!((fieldbus.len(), commands.len()), (18, 39));
    fieldbus.iter().for_each(|command| host.module_11_refuses(&format!("81{command:02X}"), 0x0B));
    commands.iter().for_each(|command| host.module_19_refuses(&format!("21{command:02X}"), 0x0B));
    ["410C", "4111", "6003", "0001"].into_iter().for_each(|request| host.module_11_refuses(request, 0x0B));
    ["0102", "0108", "01FF"].into_iter().for_each(|request| host.module_19_refuses(request, 0x0B));
}

#[test]
fn module_19_configures_as_in_the_manuals_examples() {
    let slaves = [numbered("S-7.A.E", "4B 9B"), numbered("S-7.0", "17"), vec![spare("new", "0", "S-0.0")]];
    let mut host = Host::of(slaves.concat());
    host.module_19("0300", "");
    host.module_19("0901 0000 0024 0003", "0000 0003");
    host.module_19_refuses("0901 0000 0004 0003", 0x0A);
    host.module_19_refuses("0C03", 0x17);
    host.module_19_refuses("0204 0000 003E 8000 0002 0001", 0x14);
    host.module_19("0F09 0000 0011 0008", "");
    host.wait(300);
    assert_eq!((host.rig.device("17").address(), host.rig.state().slaves[at("17")].profile.id1.get()), (at("17"), 8));
    host.module_19_refuses("0F09 0000 0012 0008", 0x02);
    assert!(host.rig.state().permanent.auto_address);
    host.module_19("0105 0000 0001", "");
    host.module_19_refuses("0901 0000 0024 0003", 0x14);
    host.module_19("0204 0000 003E 8000 0002 0001", "");
    assert_eq!(host.rig.state().permanent.lps, set("1 2 3 4 5 31 1B 16B"));
    host.module_19("0806 0000 0029 000B", "");
    host.wait(300);
    host.module_19("0C03", "");
    assert_eq!(host.rig.state().permanent.lps, set("11 17 4B"));
    host.module_19("0407 0000 0000", "");
    assert!(!host.rig.state().permanent.auto_address);
    host.module_19("0960 0000 0002", "0000 0002");
    host.module_19("041C 0000 0000", "");
    host.rig.plug("new");
    host.module_19_refuses("0105 0000 0000", 0x03);
    host.module_19_refuses("0806 0000 0011 000C", 0x03);
    host.module_19_refuses("0F09 0000 0011 0001", 0x03);
    assert_eq!(host.rig.device("new").address(), at("0"));
}

#[test]
fn after_command_28_protected_mode_resets_only_the_slaves_that_it_does_not_allow() {
    let mut host = Host::plant();
    host.module_19("041C 0000 0001", "");
    host.module_19("0105 0000 0001", "");
    host.rig.plug("stranger");
    host.rig.device("stranger").set_inputs(1).unwrap();
    host.pf("42 00 00 50 00 00 0C 00*27", "");
    host.rig.plug("spare");
    host.module_19_refuses("0205 0000 0000", 0x03);
    host.rig.unplug("spare");
    assert_eq!((host.rig.device("stranger").outputs(), host.rig.state().slaves[at("9")].inputs.get()), (0xC, 1));

    let trace = host.rig.trace(|rig| drop(rig.ok(&[0x0C, 0])));
    let resets = trace.iter().filter(|seen| matches!(seen.telegram.call, Call::Reset | Call::BroadcastReset));
    assert_eq!(resets.map(|seen| seen.telegram.address).collect::<Vec<_>>(), [at("9")]);
    for pause in [0, 1000] {
        host.wait(pause);
        assert_eq!(["valve", "stranger"].map(|name| host.rig.device(name).outputs()), [5, 0]);
        let state = host.rig.state();
        assert_eq!((state.is_protected(), state.las, state.delta), (true, set(PLANT), set("9")));
        assert_eq!(state.slaves[at("9")].inputs.get(), 0);
    }
    assert_eq!(host.rig.state().lcs, set("9"));

    for (setting, restarts) in [("051C 0000 0001", false), ("061C 0000 0000", true)] {
        host.module_19(setting, "");
        host.rig.unplug("stranger");
        host.module_11("4002 0001", "0001");
        assert_eq!((host.rig.restarts(&[0x0C, 0]), host.rig.state().is_protected()), (restarts, true));
    }
}

#[test]
fn what_the_manual_leaves_open_is_refused() {
    let mut host = Host::of([slave("monitor", "30", "S-7.F.F")]);
    let refusals = [
        ("041C 0000 0002", 0x0B),
        ("0407 0000 0002", 0x0B),
        ("071F 0000 001D", 0x11),
        ("071F 0000 001E", 0x10),
        ("0960 0000 0003", 0x0B),
        ("0961 0000 0002", 0x0B),
        ("0961 0000 0010 0002", 0x0B),
        ("0766 0000 0001", 0xE0),
        ("0766 0000 0005", 0xAD),
    ];
    refusals.into_iter().for_each(|(request, code)| host.module_19_refuses(request, code));
    assert_eq!(host.ask(IfmHost, &hex("0669")).bytes()[..8], hex("0669 0000 0001 0005"));
}

#[test]
fn module_19_reads_whole_images() {
    let mut slaves =
        [numbered("S-3.0.E", "1 8 16"), numbered("S-7.3.E", "15"), numbered("S-7.A.E", "31 16B 31B")].concat();
    slaves.retain(|slave| slave.name != "16");
    (slaves[0].parameter, slaves[5].parameter) = (1, 6);
    let mut host = Host::of(slaves);
    let first = "00FF FFFF EF03 FFFF*6 EF03 FFFF*6 EF37";
    let groups = [first, "00FF FFFF*15 E7A7", "00FF FFFF*16", "00FF EFA7 FFFF*14 EFA7"];
    for (group, words) in groups.into_iter().enumerate() {
        host.module_19(&format!("02{:02X}", 50 + group), words);
        host.module_19(&format!("02{:02X}", 56 + group), &words.replace("E7A7", "EFA7"));
    }
    host.module_19("0636", "0000 FFF1 FFFF*14 006F");
    host.rig.device("8").set_periphery_fault(true);
    host.rig.unplug("16B");
    host.module_19("0737", "0000 8102 8000 0000 8000 8102 8000 0000 8000 0100 0000*3 8102 8000 0000 8001");
}

#[test]
fn analog_data_are_forced_three_slaves_at_a_time() {
    let mut host = Host::of([
        slave("a", "1", "S-7.3.E"),
        slave("b", "2", "S-7.3.D"),
        slave("c", "3", "S-7.3.6"),
        slave("d", "31", "S-7.3.4"),
    ]);
    for (name, values) in [("a", &[0x3169, 0x2202, 0x1395, 0x0033][..]), ("b", &[0x2229, 0x2332])] {
        (1..).zip(values).for_each(|(channel, &value)| host.rig.device(name).set_analog(channel, value).unwrap());
    }
    host.wait(300);
    host.module_19(
        "090A 0000 0169 0202 0395 1033 0055 2009 2202 0195 1022 0055 3339 1102 1953 1234 0055",
        "0000 3169 2202 1395 0033 0255 2229 2332 7FFF 7FFF 0255 3339 1102 1953 1234 0355",
    );
    host.module_19("0A14 0000 0007 0000*3 0001", "0000 0007 7FFF*3 0355");
    (11..=19)
        .for_each(|command| host.module_19(&format!("0B{command:02X}"), &format!("0000 {}", "7FFF*4 0000 ".repeat(3))));
    host.wait(300);
    assert_eq!([host.rig.device("c").analog(4), host.rig.device("d").analog(1)], [Ok(0x1234), Ok(7)]);
    host.rig.device("a").set_analog_fault(2, Some(AnalogFault::Overflow)).unwrap();
    host.rig.device("a").set_analog_fault(3, Some(AnalogFault::Invalid)).unwrap();
    host.wait(300);
    assert_eq!(host.ask(IfmHost, &hex("0C0A")).bytes()[4..14], hex("3169 7FFF 7FFF 0033 0249"));
}

#[test]
fn strings_are_as_in_the_manuals_examples() {
    let mut host = Host::of([slave("scale", "3", "S-7.4.C"), slave("lamp", "4", "S-8.0")]);
    host.rig.device("scale").set_string(StringKind::Id, &hex("2D01 0203 0000 0000")).unwrap();
    host.rig.device("scale").set_string(StringKind::Diagnostic, &hex("2D01 0203 1122 3344")).unwrap();
    host.module_19("0215 0300", "0608 2D01 0203 0000*12 0008");
    host.module_19("0721 0300", "8608 2D01 0203 1122 3344");
    host.module_19("0923 0304 1AF4 5BB8", "0604");
    assert_eq!(host.rig.device("scale").string(StringKind::Parameter).unwrap(), hex("F4 1A B8 5B"));
    host.module_19("0822 0300", "8604 1AF4 5BB8");
    host.rig.device("scale").set_string(StringKind::Diagnostic, &[1; 32]).unwrap();
    let refusals = [("0721 0300", 0x13), ("0822 2300", 0x0E), ("0215 0400", 0x0E), ("0215 0500", 0x10)];
    let lengths = [("0923 0303 0000*2", 0x13), ("0923 0316 0000*11", 0x13), ("4923 0302 0000", 0x13)];
    refusals.into_iter().chain(lengths).for_each(|(request, code)| host.module_19_refuses(request, code));
    host.module_19("0105 0000 0001", "");
    host.module_19_refuses("0215 0300", 0x14);
}
