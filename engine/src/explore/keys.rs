//! A set of byte strings, packed tightly, that numbers them in the order of their arrival.
//!
//! The table is our own so that a batch of look-ups can be warmed first: in a large set nearly all
//! the time goes in waiting for memory, and independent loads wait side by side.

use std::hash::BuildHasher;
use std::hint::black_box;

use rustc_hash::FxBuildHasher;

/// A record starts within this many bytes of its block's start. Growing never copies a block.
const BLOCK: usize = 1 << 17;

/// Records are aligned to this, so that 32 bits say where one is in 32 GiB.
const ALIGNMENT: usize = 8;

/// A record is the key's length, its number, and its bytes.
const HEADER: usize = 8;

pub(crate) struct KeySet {
    /// Open addressing with linear probing, at most three quarters full.
    slots: Vec<Slot>,
    len: usize,
    blocks: Vec<Vec<u8>>,
    block_bytes: usize,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// Never 0 in a slot that is used. Kept so that growing and most misses read no key.
    hash: u32,
    record: u32,
}

/// Where a set holds a key.
#[derive(Clone, Copy)]
pub(crate) struct Record(u32);

pub(crate) fn hash(key: &[u8]) -> u64 {
    FxBuildHasher.hash_one(key)
}

fn short(hash: u64) -> u32 {
    hash as u32 | 1
}

impl Default for KeySet {
    fn default() -> Self {
        Self { slots: vec![Slot::default(); 16], len: 0, blocks: Vec::new(), block_bytes: 0 }
    }
}

impl KeySet {
    /// The memory that it holds, and would hold for a moment if its table grew soon.
    pub(crate) fn bytes(&self) -> usize {
        let is_nearly_full = self.len > self.slots.len() / 32 * 23;
        self.block_bytes + size_of_val(&self.slots[..]) * if is_nearly_full { 2 } else { 1 }
    }

    /// Slots are in the order of their hashes, so growing reads and writes memory in order.
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The first slot from `start` on that is free or has this hash.
    #[inline]
    fn probe(&self, hash: u32, start: usize) -> usize {
        let mask = self.slots.len() - 1;
        let mut index = start & mask;
        while self.slots[index].hash != hash && self.slots[index].hash != 0 {
            index = (index + 1) & mask;
        }
        index
    }

    #[inline]
    fn bytes_from(&self, record: u32) -> &[u8] {
        let position = record as usize * ALIGNMENT;
        &self.blocks[position / BLOCK][position % BLOCK..]
    }

    /// A key that it holds, and its number.
    #[inline]
    pub(crate) fn get(&self, record: Record) -> (&[u8], u32) {
        let bytes = self.bytes_from(record.0);
        let word = |at: usize| {
            u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
        };
        (&bytes[HEADER..][..word(0) as usize], word(4))
    }

    /// Brings into the cache what inserting keys with these hashes will read.
    pub(crate) fn warm(&self, hashes: impl Iterator<Item = u64> + Clone) {
        if self.blocks.is_empty() {
            return;
        }
        let hashes = hashes.map(short);
        black_box(hashes.clone().fold(0, |bits, hash| bits ^ self.slots[self.home(hash)].hash));
        // A free slot points at the first record, which does no harm.
        let records = hashes
            .map(|hash| self.bytes_from(self.slots[self.probe(hash, self.home(hash))].record));
        black_box(records.fold(0, |bits, record| bits ^ record[0] ^ record.get(48).unwrap_or(&0)));
    }

    /// The key's number, and its record if it is new. `hash` is [`hash`] of the key.
    #[inline]
    pub(crate) fn insert(&mut self, hash: u64, key: &[u8]) -> (u32, Option<Record>) {
        let before = self.len;
        let (number, record) = self.insert_or_get(hash, key);
        (number, (self.len > before).then_some(record))
    }

    /// The key's number and record, whether or not it is new.
    #[inline]
    pub(crate) fn insert_or_get(&mut self, hash: u64, key: &[u8]) -> (u32, Record) {
        let hash = short(hash);
        let mut index = self.probe(hash, self.home(hash));
        while self.slots[index].hash != 0 {
            let (known, number) = self.get(Record(self.slots[index].record));
            if known == key {
                return (number, Record(self.slots[index].record));
            }
            index = self.probe(hash, index + 1);
        }
        let number = self.len as u32;
        let record = self.append(number, key);
        self.slots[index] = Slot { hash, record };
        self.len += 1;
        if self.len > self.slots.len() / 4 * 3 {
            self.grow();
        }
        (number, Record(record))
    }

    fn append(&mut self, number: u32, key: &[u8]) -> u32 {
        let needed = (HEADER + key.len()).next_multiple_of(ALIGNMENT);
        if self.blocks.last().is_none_or(|block| block.len() + needed > block.capacity().min(BLOCK))
        {
            let size = self.block_bytes.clamp(256, BLOCK - 64).max(needed);
            self.blocks.push(Vec::with_capacity(size));
            self.block_bytes += size;
        }
        let last = self.blocks.len() - 1;
        let block = &mut self.blocks[last];
        let start = block.len();
        block.extend_from_slice(&(u64::from(number) << 32 | key.len() as u64).to_le_bytes());
        block.extend_from_slice(key);
        block.resize(start + needed, 0);
        u32::try_from((last * BLOCK + start) / ALIGNMENT)
            .unwrap_or_else(|_| panic!("a set of classes has outgrown 32 GiB"))
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Slot::default(); 2 * self.slots.len()];
        for slot in
            std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot.hash != 0)
        {
            let index = self.probe(0, self.home(slot.hash));
            self.slots[index] = slot;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_keep_their_numbers_through_growth_and_equal_hashes() {
        let key = |number: u32| {
            number.to_le_bytes().repeat(if number == 77 { BLOCK } else { number as usize % 9 + 1 })
        };
        let weak_hash = |number: u32| hash(&key(number / 3));
        let mut set = KeySet::default();
        for is_new in [true, false] {
            for number in 0..20_000 {
                set.warm([weak_hash(number)].into_iter());
                let (known_as, record) = set.insert(weak_hash(number), &key(number));
                assert_eq!((known_as, record.is_some()), (number, is_new));
                assert!(record.is_none_or(|record| set.get(record) == (&key(number)[..], number)));
            }
        }
    }
}
