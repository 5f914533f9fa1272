//! The ControllerE's modules in the two images, with two masters.

use takt_asi::host::Cpu;
use takt_asi::ifm::{Controller, Modules, ModulesError};
use takt_asi::sim::{Device, SimulatedMaster};
use takt_asi::{Master, SlaveConfig};

use super::hex;
use crate::rig::{config, plant, slave};

fn modules(settings: &[(u8, u8)]) -> Modules {
    let mut modules = Modules::default();
    settings.iter().for_each(|&(module, setting)| modules.set(module, setting).unwrap());
    modules
}

struct Unit {
    masters: [SimulatedMaster; 2],
    controller: Controller,
    cpu: Cpu,
    now: u64,
}

impl Unit {
    /// Master 1 has the plant.
    fn new(modules: Modules, second: impl IntoIterator<Item = SlaveConfig>) -> Self {
        let masters = [plant(), config(second)].map(|config| SimulatedMaster::new(&config, None).unwrap());
        let mut unit = Self { masters, controller: Controller::new(modules), cpu: Cpu::default(), now: 0 };
        unit.poll("");
        unit
    }

    fn device(&mut self, name: &str) -> &mut Device {
        self.masters.iter_mut().find_map(|master| master.line_mut().device_mut(name)).unwrap()
    }

    fn exchange(&mut self, outputs: &str) -> Vec<u8> {
        self.controller.set_outputs(Some(&hex(outputs)));
        self.controller.exchange(&mut self.masters, &mut self.cpu).to_vec()
    }

    /// The input image half a second after the output image was sent.
    fn poll(&mut self, outputs: &str) -> Vec<u8> {
        for _ in 0..25 {
            self.exchange(outputs);
            self.now += 20_000_000;
            self.masters.iter_mut().for_each(|master| master.advance(self.now, &mut |_| ()));
        }
        self.exchange(outputs)
    }
}

#[test]
fn modules_have_the_manuals_sizes() {
    let size = |module, setting, one_channel| {
        let mut modules = modules(&[(module, setting)]);
        if one_channel {
            modules.use_one_channel(module).unwrap();
        }
        (modules.input_bytes(), modules.output_bytes())
    };
    assert_eq!([size(14, 12, true), size(15, 7, true), size(17, 17, false)], [(48, 0), (0, 28), (0, 248)]);
    assert_eq!([size(12, 28, false), size(18, 2, false), size(19, 1, false)], [(0, 28), (52, 0), (10, 10)]);
    assert_eq!(modules(&[(14, 31), (16, 31), (13, 17)]).validate(2), Err(ModulesError::TooLong(513)));
    assert_eq!(modules(&[(18, 2)]).validate(1), Err(ModulesError::NoSecondMaster(18)));
    assert_eq!(modules(&[(18, 1)]).validate(1), Ok(()));
    assert_eq!(Modules::default().set(15, 18), Err(ModulesError::Setting { module: 15, limit: 17 }));
    assert_eq!(Modules::default().set(0, 1), Err(ModulesError::Number(0)));
}

#[test]
fn digital_data_and_the_programs_bytes_follow_each_other() {
    let all = [(1, 3), (2, 2), (3, 7), (4, 1), (5, 3), (6, 3), (7, 1), (8, 1), (12, 2), (13, 1)];
    let second = [slave("13", "13", "S-0.0"), slave("1A", "1A", "S-7.A.E"), slave("1B", "1B", "S-7.A.E")];
    let mut unit = Unit::new(modules(&all), second);
    for (name, bits) in [("sensor", 1), ("left", 2), ("right", 3), ("13", 4), ("1B", 5)] {
        unit.device(name).set_inputs(bits).unwrap();
    }
    unit.cpu.plc_output[..2].copy_from_slice(&[0x77, 0x88]);
    assert_eq!(unit.poll("00 90 01 00 00 02 03 AA BB"), hex("01 00 02 00*6 04 00 00 03 05 77"));
    let outputs = |unit: &mut Unit| ["valve", "1A", "right", "1B"].map(|name| unit.device(name).outputs());
    assert_eq!((outputs(&mut unit), &unit.cpu.plc_input[..3]), ([9, 1, 2, 3], &hex("AA BB 00")[..]));
    unit.device("valve").set_periphery_fault(true);
    unit.device("left").unplug();
    unit.masters[1].line_mut().set_power(false);
    assert_eq!(unit.poll("00 90")[..4], hex("51 00 00 60"));

    unit.controller.set_outputs(None);
    unit.controller.exchange(&mut unit.masters, &mut unit.cpu);
    unit.masters[0].advance(unit.now + 20_000_000, &mut |_| ());
    assert_eq!((outputs(&mut unit), unit.cpu.plc_input), ([0; 4], [0; 128]));
}

#[test]
fn analog_data_lie_in_the_manuals_words() {
    let second = [("10", "S-7.3.E"), ("19", "S-7.3.5"), ("2A", "S-7.A.9"), ("2B", "S-7.A.9")];
    let second = second.map(|(address, profile)| slave(address, address, profile));
    let mut unit = Unit::new(modules(&[(16, 10), (17, 4)]), second);
    unit.device("10").set_analog(3, 0x1234).unwrap();
    unit.device("2B").set_analog(2, 0x0100).unwrap();
    let inputs = unit.poll("0000*13 0042 0000*2");
    assert_eq!((&inputs[2 * 38..][..2], &inputs[2 * 4..][..8]), (&hex("1234")[..], &hex("0000*3 0100")[..]));
    assert_eq!(unit.device("19").analog(2), Ok(0x42));

    let mut narrow = modules(&[(14, 7), (15, 17)]);
    [14, 15].into_iter().for_each(|module| narrow.use_one_channel(module).unwrap());
    let mut unit = Unit::new(narrow, []);
    unit.device("level").set_analog(1, 5).unwrap();
    assert_eq!(unit.poll("0000*32 0009"), hex("7FFF*12 0005 7FFF"));
    assert_eq!(unit.device("speed").analog(1), Ok(9));
}

#[test]
fn multiplexed_modules_give_the_manuals_examples_and_their_errors() {
    let second = [slave("21", "21", "S-7.3.D"), slave("12", "12", "S-7.3.6")];
    let mut unit = Unit::new(modules(&[(9, 1), (10, 1)]), second);
    unit.device("21").set_analog(2, -3).unwrap();
    assert_eq!(unit.poll("9501 0000 8C03 1388"), hex("9501 FFFD 8C03 1388"));
    assert_eq!(unit.device("12").analog(4), Ok(5000));
    assert_eq!(unit.poll("9502 0000 4100 0001"), hex("9512 7FFF 4140 0001"));
    unit.device("21").set_analog_fault(1, Some(takt_asi::sim::AnalogFault::Invalid)).unwrap();
    assert_eq!(unit.poll("9500 0000 C100 0001"), hex("9580 7FFF C140 0001"));
    unit.device("21").set_analog_fault(1, Some(takt_asi::sim::AnalogFault::Overflow)).unwrap();
    assert_eq!(unit.poll("9500")[..4], hex("9520 7FFF"));
    unit.device("21").set_analog_fault(1, None).unwrap();
    assert_eq!(unit.poll("9500")[..4], hex("9500 0000"));
}

#[test]
fn the_properties_tell_of_the_second_master() {
    let mut unit = Unit::new(modules(&[(19, 2)]), []);
    assert_eq!(unit.poll("0669")[..8], hex("0669 0000 8002 0005"));
}

#[test]
fn diagnostics_have_thirteen_words_for_each_master() {
    let mut unit = Unit::new(modules(&[(18, 2)]), [slave("31B", "31B", "S-0.A")]);
    unit.cpu.running = true;
    unit.device("right").unplug();
    unit.device("sensor").set_periphery_fault(true);
    let first = "00D0 0000*2 0020 0000 0002 0000*3 00A6 0012 0020 0000";
    assert_eq!(unit.poll(""), hex(&format!("{first} 0080 0000*11 8000")));
}

#[test]
fn commands_start_on_a_change_and_show_that_they_are_busy() {
    let mut unit = Unit::new(modules(&[(11, 1), (19, 1)]), [slave("7", "7", "S-7.0")]);
    assert_eq!(unit.poll("0000*2 0001 0000 0002 0003"), [0; 14], "a command alone does nothing");
    let request = "8710 0004 0101 0000 0002 0003";
    assert_eq!(unit.exchange(request), hex("8750 0000 4101 0000*4"));
    assert_eq!(unit.poll(request), hex("8710 0004 0101 0000 0003 0000*2"));
    assert_eq!([unit.device("7").parameter(), unit.device("valve").parameter()], [4, 3]);
    assert_eq!(unit.poll("8008 0000 0101 0000 0002 0005"), hex("8008 8000 0101 0000 0003 0000*2"));
    unit.device("7").unplug();
    assert_eq!(unit.poll("8008 0000 2200"), hex("8008 0000 2200 0000 0003 0000*2"), "a reading stays up to date");
    assert_eq!(unit.poll("0000*2 0337")[4..], hex("8337 0000 000B 0000*2"), "five words do not hold the lists");
    unit.cpu.controllable = true;
    unit.poll("0000*2 0461 0000 0010 0002");
    assert_eq!(unit.cpu.run_request, Some(true));
}
