//! The netX channel as a host works it.

use takt_asi::hilscher::{DPM_BYTES, DualPort};
use takt_asi::host::{Cpu, Halt, Memory};

use super::hex;
use super::hilscher::{ANALOG_SET, DIGITAL_SET, packet};
use crate::rig::Rig;

const OUTPUTS: usize = 0x1000;
const INPUTS: usize = 0x2680;

struct Card {
    rig: Rig,
    memory: Vec<u8>,
    channel: DualPort,
    cpu: Cpu,
}

impl Card {
    fn new() -> Self {
        let (mut memory, mut cpu) = (vec![0xEE; DPM_BYTES], Cpu::default());
        cpu.running = true;
        let mut card = Self { rig: Rig::plant(), channel: DualPort::new(&mut memory[..], 100), memory, cpu };
        card.wait(1);
        card
    }

    fn wait(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds.div_ceil(5) {
            self.rig.wait(5);
            self.channel.cycle(self.rig.now, &mut self.memory[..], self.rig.cp.master_mut(), &self.cpu);
        }
    }

    #[track_caller]
    fn has(&self, at: usize, bytes: &str) {
        assert_eq!(self.memory[at..][..hex(bytes).len()], hex(bytes), "at {at:X}");
    }

    fn send(&mut self, command: u32, data: &str) {
        self.has(0x200, "0001");
        self.memory.write(0x204, &packet(command, 0, data));
        self.memory[0x200] = 0;
        self.wait(200);
    }

    fn receive(&mut self) -> Option<Vec<u8>> {
        let length = 40 + usize::from(u16::from_le_bytes(self.memory.read(0x844 + 16)));
        let packet = (std::mem::take(&mut self.memory[0x840]) == 1).then(|| self.memory[0x844..][..length].to_vec());
        self.wait(1);
        packet
    }

    #[track_caller]
    fn request(&mut self, command: u32, data: &str) {
        self.send(command, data);
        assert_eq!(self.receive(), Some(packet(command + 1, 0, "")));
    }
}

#[test]
fn the_status_blocks_follow_the_line() {
    let mut card = Card::new();
    let list = "A6 00 12 00 10 00*3";
    card.has(0x10, "00000007 00000004 00000000 0001 0064");
    card.has(0x38, "00000001 00000000 00000007 00000007 00000000");
    card.has(0x50, &format!("00 C0 00*6 0125 00*6 {list} 00*8 {list} 00*24 {list} 00*24"));
    card.has(0xFF, "03 00 01 0040 00001668 00 02 0040 00001670 00 03 0040 00001678");
    card.rig.device("valve").unplug();
    card.wait(50);
    card.has(0x18, "C07A0013");
    card.has(0x28, "00000001");
    card.has(0x38, "00000002 00000000 00000007 00000006 00000001");
    card.has(INPUTS + 0x1668, &format!("{list} A2 00 12 00 10 00*3 04 00*7"));
    card.cpu.running = false;
    card.wait(1);
    card.has(0x50, "04 80");
    card.request(0x523A, "00000000");
    card.has(0x50, "04 40");
    card.request(0x523A, "00000002");
    card.has(0x50, "04 00");
    card.has(0x10, "00000003 00000002");
}

#[test]
fn process_data_lie_at_fixed_or_configured_offsets() {
    let mut card = Card::new();
    card.rig.device("right").set_inputs(6).unwrap();
    card.rig.device("level").set_analog(2, 0x1234).unwrap();
    (card.memory[OUTPUTS + 2], card.memory[OUTPUTS + 4]) = (9, 0xC);
    card.wait(200);
    assert_eq!((card.memory[INPUTS + 36], card.rig.device("valve").outputs()), (6, 9));

    card.rig.plug("stranger");
    card.rig.device("stranger").set_inputs(2).unwrap();
    card.request(0x5208, "00000000 00000001 00000000*4");
    card.request(0x5206, DIGITAL_SET);
    card.request(0x5206, ANALOG_SET);
    card.request(0x5206, "00 11 01 00 001A 80 0F 07 03 0F 05 04 00*7 0004 8020 0006 00 01 0010");
    card.memory.write(OUTPUTS + 16, &hex("0102 0304"));
    card.wait(300);
    card.has(INPUTS, "00 00 02 00 00 0000 1234 00*40");
    assert_eq!([card.rig.device("stranger").outputs(), card.rig.device("valve").outputs()], [0xC, 0]);
    assert_eq!(card.rig.device("speed").analog(2), Ok(0x0304));
    card.request(0x5208, "00000000 00000001 00000000*3 00000001");
    card.wait(200);
    card.has(INPUTS + 7, "12 34");
    assert_eq!(card.rig.device("speed").analog(2), Ok(0x0403));
}

#[test]
fn auto_clear_takes_the_line_offline_for_the_chosen_causes() {
    for (mode, clears) in [(0, [false, false]), (1, [true, false]), (2, [false, true]), (3, [true, true])] {
        for (cause, clears) in clears.into_iter().enumerate() {
            let mut card = Card::new();
            card.request(0x5208, &format!("00000001*2 00000000 00000001 {mode:08X} 00000000"));
            if cause == 0 {
                card.rig.device("sensor").unplug()
            } else {
                card.rig.device("sensor").set_periphery_fault(true)
            }
            card.wait(500);
            assert_eq!((card.rig.state().offline, card.memory[0x50] & 2 == 2), (clears, clears), "{mode} {cause}");
            assert_eq!(card.channel.take_halt(), clears.then_some(Halt::AutoClear));
            card.rig.device("sensor").set_periphery_fault(false);
            card.rig.device("sensor").plug();
            card.request(0x520C, "00000002");
            card.wait(300);
            card.has(0x50, "00 C0");
        }
    }
}

#[test]
fn the_watchdog_runs_from_the_first_copy() {
    let mut card = Card::new();
    card.memory[OUTPUTS + 2] = 1;
    card.wait(500);
    for _ in 0..10 {
        card.memory.copy_within(0x24..0x28, 0x0C);
        card.wait(90);
    }
    assert_eq!(card.rig.device("valve").outputs(), 1);
    card.wait(40);
    assert_eq!(card.rig.device("valve").outputs(), 0);
    card.has(0x18, "C000000C");
    card.has(0x50, "24 00");
    assert_eq!(card.channel.take_halt(), Some(Halt::Watchdog));
    card.wait(300);
    assert_eq!(card.channel.take_halt(), None);
    card.memory.write(0x0C, &[0; 4]);
    card.request(0x520C, "00000002");
    card.has(0x14, "00000004 00000000");
}

#[test]
fn a_registered_host_is_told_of_each_new_state() {
    let mut card = Card::new();
    assert_eq!(card.receive(), None);
    card.send(0x5202, "00000000");
    assert_eq!(card.receive(), Some(packet(0x5203, 0, "00000000")));
    let first = card.receive().unwrap();
    assert_eq!(
        first[..44],
        hex("000001BC 00000020 00000016 00000000 0000007C 00000000*2 000052FE 00000000*2 000000C0")
    );
    assert_eq!(first[44..], [&card.memory[0x38..0x50], &card.memory[0x50..0xB0]].concat());
    card.send(0x52FF, "");
    assert_eq!(card.receive(), None);
    card.rig.device("valve").unplug();
    card.wait(100);
    // A confirmation waits until the host has fetched what is in the mailbox.
    card.send(0x5300, "");
    card.has(0x200, "0000");
    assert_eq!(card.receive().unwrap()[44], 2);
    assert_eq!(card.receive(), Some(packet(0x5301, 0, "00000000")));
}
