//! Machine code that is kept from one compilation to the next.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::object::Object;
use crate::ir::unit::Unit;

#[derive(Default)]
pub(crate) struct Objects(pub(super) FxHashMap<Key, Arc<Object>>);

/// All that hashing a unit writes, rather than a digest of it: two different units never share a key.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key(Vec<u8>);

impl Key {
    pub fn of(unit: &Unit) -> Key {
        let mut key = Key(Vec::with_capacity(4096));
        unit.hash(&mut key);
        key.0.shrink_to_fit();
        key
    }
}

impl Hasher for Key {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// Most numbers are small, and take one byte of seven bits.
    fn write_u64(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    fn write_u32(&mut self, value: u32) {
        self.write_u64(value.into());
    }

    fn write_usize(&mut self, value: usize) {
        self.write_u64(value as u64);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}
