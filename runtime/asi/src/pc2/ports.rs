//! The three I/O ports in front of the DPRAM.

use crate::host::Memory;

pub(super) const DATA: u8 = 0;
pub(super) const INDEX: u8 = 1;
pub(super) const PAGE: u8 = 2;
const RESET: u8 = 0x10;

/// The data, index and page registers, at the offsets 0, 1 and 2.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ports {
    page: u8,
    index: u8,
    resetting: bool,
}

impl Ports {
    /// Only the data register can be read; the others give FFh, as an empty bus does.
    pub fn read(&mut self, memory: &(impl Memory + ?Sized), offset: u8) -> u8 {
        if offset == DATA { memory.read::<1>(self.step())[0] } else { 0xFF }
    }

    /// True when the host lets go of the reset bit: the owner then makes a new [`Board`](super::Board).
    pub fn write(&mut self, memory: &mut (impl Memory + ?Sized), offset: u8, value: u8) -> bool {
        match offset {
            DATA => memory.write(self.step(), &[value]),
            INDEX => self.index = value,
            PAGE => {
                self.page = value & 3;
                return std::mem::replace(&mut self.resetting, value & RESET != 0) && !self.resetting;
            }
            _ => {}
        }
        false
    }

    /// The address of this access. After the end of any page comes the start of page 0.
    pub(super) fn step(&mut self) -> usize {
        let address = usize::from(u16::from_be_bytes([self.page, self.index]));
        (self.page, self.index) = self.index.checked_add(1).map_or((0, 0), |next| (self.page, next));
        address
    }
}
