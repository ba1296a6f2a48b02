//! Numbers for rows of numbers.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Distinct rows, stored end to end and numbered in the order in which they came.
#[derive(Default)]
pub(super) struct Table<T> {
    cells: Vec<T>,
    ends: Vec<usize>,
    numbers: HashTable<usize>,
}

impl<T: Copy + Eq + Hash> Table<T> {
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn row(&self, number: usize) -> &[T] {
        row(&self.cells, &self.ends, number)
    }

    /// The row's number, and whether the row is new.
    pub(super) fn insert(&mut self, new: &[T]) -> (usize, bool) {
        let Self { cells, ends, numbers } = self;
        let hash = FxBuildHasher.hash_one(new);
        if let Some(&number) = numbers.find(hash, |&number| row(cells, ends, number) == new) {
            return (number, false);
        }
        let number = ends.len();
        cells.extend_from_slice(new);
        ends.push(cells.len());
        numbers.insert_unique(hash, number, |&old| FxBuildHasher.hash_one(row(cells, ends, old)));
        (number, true)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.ends[..]) + self.numbers.allocation_size()
    }
}

fn row<'a, T>(cells: &'a [T], ends: &[usize], number: usize) -> &'a [T] {
    &cells[number.checked_sub(1).map_or(0, |before| ends[before])..ends[number]]
}
