//! A set of byte strings, packed tightly, that numbers them in the order of their arrival.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Keys are kept in blocks of at most about this size, so that growing never copies them.
const BLOCK: usize = 1 << 16;

#[derive(Default)]
pub(crate) struct KeySet {
    table: HashTable<Slot>,
    /// For each key: its length, its number, and its bytes.
    blocks: Vec<Vec<u8>>,
    block_bytes: usize,
}

#[derive(Clone, Copy)]
struct Slot {
    /// Kept so that growing the table and most failed comparisons read no key.
    hash: u32,
    block: u32,
    offset: u32,
}

pub(crate) fn hash(key: &[u8]) -> u64 {
    FxBuildHasher.hash_one(key)
}

/// The table wants its bits at both ends of a word.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl KeySet {
    pub(crate) fn len(&self) -> usize {
        self.table.len()
    }

    /// The memory that it holds, and would hold for a moment if its table grew.
    pub(crate) fn bytes(&self) -> usize {
        let is_nearly_full = self.table.len() > self.table.capacity() / 16 * 15;
        self.block_bytes + self.table.allocation_size() * if is_nearly_full { 3 } else { 1 }
    }

    /// The key's number, and whether it is new. `hash` is [`hash`] of the key.
    pub(crate) fn insert(&mut self, hash: u64, key: &[u8]) -> (u32, bool) {
        let hash = hash as u32;
        let entry = |slot: &Slot| {
            let bytes = &self.blocks[slot.block as usize][slot.offset as usize..];
            let word = |at: usize| {
                u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
            };
            (word(4), &bytes[8..][..word(0) as usize])
        };
        if let Some(slot) =
            self.table.find(spread(hash), |slot| slot.hash == hash && entry(slot).1 == key)
        {
            return (entry(slot).0, false);
        }
        let needed = key.len() + 8;
        if self.blocks.last().is_none_or(|block| block.capacity() - block.len() < needed) {
            let size = self.block_bytes.clamp(256, BLOCK).max(needed);
            self.blocks.push(Vec::with_capacity(size));
            self.block_bytes += size;
        }
        let (number, last) = (self.table.len() as u32, self.blocks.len() - 1);
        let block = &mut self.blocks[last];
        let slot = Slot { hash, block: last as u32, offset: block.len() as u32 };
        block.extend_from_slice(&(key.len() as u32).to_le_bytes());
        block.extend_from_slice(&number.to_le_bytes());
        block.extend_from_slice(key);
        self.table.insert_unique(spread(hash), slot, |slot| spread(slot.hash));
        (number, true)
    }
}
