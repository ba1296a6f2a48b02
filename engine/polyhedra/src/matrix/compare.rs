//! Inclusion, hulls and convex unions of matrices, and the filter that comes before them.

use super::{Entry, HUGE, Matrix, ZERO, add};

/// A summary of a [`Matrix`], small enough to keep beside a pointer to it. Default sketches rule
/// nothing out for each other.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sketch {
    /// For each of the first variables, the sum of its row.
    sums: [i16; Self::VARIABLES],
    /// Their entries in the first columns.
    columns: [[i16; Self::VARIABLES]; 2],
}

impl Sketch {
    const VARIABLES: usize = 8;

    /// Whether this one's matrix could include the other's.
    #[inline]
    pub fn may_include(&self, other: &Self) -> bool {
        all_within(&other.sums, &self.sums)
            & all_within(other.columns.as_flattened(), self.columns.as_flattened())
    }

    /// Whether the union could be convex.
    #[inline]
    pub fn may_merge(&self, other: &Self) -> bool {
        // Without the bit for strictness.
        let ordered = |column: usize| {
            let [own, theirs] = [self, other].map(|it| it.columns[column].map(|entry| entry >> 1));
            all_within(&own, &theirs) | all_within(&theirs, &own)
        };
        ordered(0) & ordered(1)
    }
}

/// Keeps the order of entries, and keeps together those that differ only in strictness.
fn shrunk(entry: Entry) -> i16 {
    const EXACT: Entry = 1 << 13;
    let near = entry.clamp(-EXACT, EXACT + 1);
    let beyond = (entry >> 1) - (near >> 1);
    (near + 2 * (beyond >> 10)).clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

/// Has no branch, so that the compiler uses vector instructions.
#[inline]
fn all_within<T: Ord>(small: &[T], large: &[T]) -> bool {
    small.iter().zip(large).fold(true, |all, (small, large)| all & (small <= large))
}

impl Matrix {
    /// Whether it has every point of `other`, which has the same variables.
    #[inline]
    pub fn includes(&self, other: &Self) -> bool {
        let mut chunks = self.entries.chunks(16).zip(other.entries.chunks(16));
        chunks.all(|(own, theirs)| all_within(theirs, own))
    }

    /// A summary that rules out most inclusions and merges.
    pub fn sketch(&self) -> Sketch {
        let mut sketch = Sketch::default();
        for index in 0..Sketch::VARIABLES.min(self.size - 1) {
            let row = self.row(index + 1);
            // Sixteen entries cannot overflow the sum.
            let sum = row.iter().take(16).map(|&entry| entry.clamp(-HUGE / 8, HUGE / 8)).sum();
            sketch.sums[index] = shrunk(sum);
            sketch.columns[0][index] = shrunk(row[0]);
            sketch.columns[1][index] = shrunk(row[1]);
        }
        sketch
    }

    /// The least matrix that includes both.
    pub fn hull(&self, other: &Self) -> Self {
        let entries = self.entries.iter().zip(&other.entries).map(|(a, b)| *a.max(b));
        Self { size: self.size, entries: entries.collect() }
    }

    /// The union, if it is convex.
    ///
    /// It is not exactly when the hull has a point beyond one bound of each of the two. It always
    /// has if those are in one row or in one column and differ by more than strictness.
    pub fn merge(&self, other: &Self) -> Option<Self> {
        let is_mixed = |left: usize| {
            let cells = self.row(left).iter().zip(other.row(left));
            let signs = cells.map(|(own, theirs)| (own >> 1) - (theirs >> 1));
            signs.fold(0, |seen, sign| seen | i32::from(sign < 0) | i32::from(sign > 0) << 1) == 3
        };
        if (0..self.size).rev().any(is_mixed) {
            return None;
        }
        let hull = |left, right| self.at(left, right).max(other.at(left, right));
        let leaves_a_gap = |(i, j, beyond_own)| {
            other.tighter_than(self).any(|(k, l, beyond_theirs)| {
                add(add(beyond_own, hull(i, l)), add(beyond_theirs, hull(k, j))) >= ZERO
            })
        };
        (!self.tighter_than(other).any(leaves_a_gap)).then(|| self.hull(other))
    }

    /// The positions of each bound that is tighter here, with the bound that contradicts it.
    fn tighter_than<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (usize, usize, Entry)> {
        (0..self.size).flat_map(move |left| {
            let cells = self.row(left).iter().zip(other.row(left)).enumerate();
            let tighter = cells.filter(|(_, (own, theirs))| own < theirs);
            tighter.map(move |(right, (own, _))| (left, right, 1 - own))
        })
    }
}
