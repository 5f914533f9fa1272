//! A device on a virtual clock, and the frames around it.

use takt_asi::sim::SimulatedMaster;
use takt_asi::{Address, Config, SlaveConfig};
use takt_can::{Device, Frame};

pub fn at(address: &str) -> Address {
    address.parse().unwrap()
}

pub fn plant() -> Config {
    let slaves = [
        ("sensor", "1", "S-0.0"),
        ("valve", "2", "S-7.0"),
        ("right", "5B", "S-7.A.E"),
        ("level", "7", "S-7.3.D"),
        ("speed", "17", "S-7.3.5"),
        ("scale", "20", "S-7.4.C"),
        ("spare", "0", "S-7.0"),
    ];
    let mut slaves =
        slaves.map(|(name, address, profile)| SlaveConfig::new(name, at(address), profile.parse().unwrap()));
    (slaves[1].parameter, slaves[6].projected, slaves[6].plugged) = (9, false, false);
    Config { diagnostic_interrupt: true, slaves: slaves.to_vec(), ..Config::default() }
}

pub fn master(config: &Config) -> SimulatedMaster {
    SimulatedMaster::new(config, None).unwrap()
}

/// From the form of its `Debug`.
pub fn frame(text: &str) -> Frame {
    let (id, data) = text.split_once('#').unwrap();
    let (id, byte) = (u16::from_str_radix(id, 16).unwrap(), |at| u8::from_str_radix(&data[at..at + 2], 16).unwrap());
    if data == "R" {
        Frame::remote(id, 1)
    } else {
        Frame::new(id, &(0..data.len()).step_by(2).map(byte).collect::<Vec<_>>())
    }
}

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }
}

pub struct Bench<D> {
    pub device: D,
    pub now: u64,
    /// Both directions, with their times.
    pub capture: Vec<(u64, Frame)>,
}

impl<D: Device> Bench<D> {
    pub fn new(device: D) -> Self {
        Self { device, now: 0, capture: Vec::new() }
    }

    /// What the device sends, with spaces between the frames.
    pub fn act(&mut self, action: impl FnOnce(&mut D, u64, &mut Vec<Frame>)) -> String {
        let mut out = Vec::new();
        action(&mut self.device, self.now, &mut out);
        self.capture.extend(out.iter().map(|&frame| (self.now, frame)));
        out.iter().map(|frame| format!("{frame:?}")).collect::<Vec<_>>().join(" ")
    }

    pub fn send_frame(&mut self, frame: Frame) -> String {
        self.capture.push((self.now, frame));
        self.act(|device, now, out| {
            device.receive(now, &frame, out);
            device.advance(now, out);
        })
    }

    #[track_caller]
    pub fn exchange(&mut self, frames: &str, replies: &str) {
        let sent: Vec<_> = frames.split_whitespace().map(|text| self.send_frame(frame(text))).collect();
        assert_eq!(sent.join(" ").trim(), replies, "after {frames}");
    }

    pub fn wait(&mut self, milliseconds: u64) -> String {
        let start = self.now;
        self.now += milliseconds * 1_000_000;
        self.act(|device, _, out| (1..=milliseconds).for_each(|step| device.advance(start + step * 1_000_000, out)))
    }

    /// Frames to these identifiers, half of them changed copies of `seeds`. Gives the number that were answered.
    pub fn pelt(&mut self, ids: &[u16], seeds: &str) -> usize {
        let (seeds, mut random): (Vec<_>, _) = (seeds.split_whitespace().map(frame).collect(), Random(1));
        let mut below = |limit| random.below(limit);
        let mut answered = 0;
        for _ in 0..10_000 {
            let seed = seeds[below(seeds.len())];
            let (id, mut data) = match below(2) {
                0 => (seed.id(), seed.data().to_vec()),
                _ => (ids[below(ids.len())], (0..below(10).min(8)).map(|_| below(256) as u8).collect()),
            };
            data.get_mut(below(12)).into_iter().for_each(|byte| *byte = below(256) as u8);
            let frame = if below(50) == 0 { Frame::remote(id, below(9) as u8) } else { Frame::new(id, &data) };
            answered += usize::from(!self.send_frame(frame).is_empty());
            self.wait(u64::from(below(4) == 0));
        }
        answered
    }
}
