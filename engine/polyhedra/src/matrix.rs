//! Difference matrices: convex sets in which each bound is on a variable or on a difference.

use crate::{Constraint, Int, Sense};

/// A bound `< c` is `2c` and `<= c` is `2c + 1`, so that tighter is smaller.
type Entry = i32;

const ZERO: Entry = 1;
const INFINITE: Entry = 1 << 29;

/// Anything above this came from adding to [`INFINITE`].
const HUGE: Entry = 1 << 28;

#[inline]
fn add(a: Entry, b: Entry) -> Entry {
    let sum = a + b - ((a | b) & 1);
    if sum >= HUGE { INFINITE } else { sum }
}

/// The bound `x[left] - x[right] < c` or `<= c`. Position 0 is the constant 0, and position
/// `i + 1` is variable `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    left: usize,
    right: usize,
    bound: Entry,
}

impl Difference {
    /// The largest constant allowed. Variables must stay within it too, unless they have no upper
    /// bound at all; then no sum of entries comes near to overflowing.
    pub const LIMIT: i32 = 1 << 23;

    /// The bound `x[var] <= 0`.
    pub fn not_positive(var: usize) -> Self {
        Self { left: var + 1, right: 0, bound: ZERO }
    }

    /// The one or two bounds that say what a constraint says, if it is of that form.
    pub fn of(constraint: &Constraint) -> Option<Vec<Self>> {
        constraint.inequalities().iter().map(Self::of_inequality).collect()
    }

    fn of_inequality(constraint: &Constraint) -> Option<Self> {
        let (mut left, mut right) = (0, 0);
        for (var, factor) in constraint.terms() {
            match i8::try_from(factor).ok()? {
                1 if right == 0 => right = var + 1,
                -1 if left == 0 => left = var + 1,
                _ => return None,
            }
        }
        let constant = i32::try_from(constraint.constant())
            .ok()
            .filter(|c| (-Self::LIMIT..=Self::LIMIT).contains(c))?;
        Some(Self {
            left,
            right,
            bound: 2 * constant + i32::from(constraint.sense() != Sense::Positive),
        })
    }
}

/// Where a variable of [`Matrix::select`] comes from.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// The old position, or 0 for a new variable.
    position: usize,
    /// For a new variable, the bounds on it and on its negation.
    upper: Entry,
    lower: Entry,
}

impl Origin {
    /// The old variable with this number.
    pub fn old(var: usize) -> Self {
        Self { position: var + 1, upper: ZERO, lower: ZERO }
    }

    /// A new variable `var`, bounded by those of `bounds` that are on it alone. They leave it a value.
    pub fn new(var: usize, bounds: &[Difference]) -> Self {
        let tightest = |ends: (usize, usize)| {
            bounds
                .iter()
                .filter(|bound| (bound.left, bound.right) == ends)
                .fold(INFINITE, |least, bound| least.min(bound.bound))
        };
        Self { position: 0, upper: tightest((var + 1, 0)), lower: tightest((0, var + 1)) }
    }
}

/// A summary of a [`Matrix`], small enough to keep beside a pointer to it. Default sketches rule
/// nothing out for each other.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sketch {
    /// The upper bound of each of the first variables, and the sum of all its row.
    uppers: [Entry; Self::VARIABLES],
    sums: [Entry; Self::VARIABLES],
}

impl Sketch {
    const VARIABLES: usize = 8;

    /// Whether this one's matrix could include the other's.
    #[inline]
    pub fn may_include(&self, other: &Self) -> bool {
        all_within(&other.uppers, &self.uppers, 0) & all_within(&other.sums, &self.sums, 0)
    }

    /// Whether the union could be convex. It is not if each set has a variable that can be larger
    /// than in the other, since in the hull both can be so at once.
    #[inline]
    pub fn may_merge(&self, other: &Self) -> bool {
        are_ordered(&self.uppers, &other.uppers)
    }
}

/// Whether one list of bounds is nowhere tighter than the other, but for strictness.
#[inline]
fn are_ordered(one: &[Entry], other: &[Entry]) -> bool {
    all_within(one, other, 1) | all_within(other, one, 1)
}

/// Has no branch, so that the compiler uses vector instructions.
#[inline]
fn all_within(small: &[Entry], large: &[Entry], slack: Entry) -> bool {
    small
        .iter()
        .zip(large)
        .fold(true, |all, (small, large)| all & (small.wrapping_sub(slack) <= *large))
}

/// A convex set that is not empty, as the tightest bound on each variable and each difference.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Matrix {
    size: usize,
    /// Entry `(i, j)` bounds `x[i] - x[j]`.
    entries: Vec<Entry>,
}

impl Matrix {
    /// The one point that has no coordinates.
    pub fn point() -> Self {
        Self { size: 1, entries: vec![ZERO] }
    }

    /// The memory that it holds on the heap.
    pub fn bytes(&self) -> usize {
        crate::allocation(self.entries.capacity() * size_of::<Entry>())
    }

    #[inline]
    fn at(&self, left: usize, right: usize) -> Entry {
        self.entries[left * self.size + right]
    }

    fn row(&self, left: usize) -> &[Entry] {
        &self.entries[left * self.size..][..self.size]
    }

    /// Whether the bound alone leaves some point.
    #[inline]
    pub fn admits(&self, bound: &Difference) -> bool {
        add(self.at(bound.right, bound.left), bound.bound) >= ZERO
    }

    /// The part within the bounds, unless it is empty.
    pub fn constrain(&self, bounds: &[Difference]) -> Option<Self> {
        if !bounds.iter().all(|bound| self.admits(bound)) {
            return None;
        }
        let mut result = self.clone();
        bounds.iter().all(|bound| result.tighten(bound)).then_some(result)
    }

    /// Says whether any point is left.
    fn tighten(&mut self, new: &Difference) -> bool {
        if !self.admits(new) {
            return false;
        }
        if new.bound < self.at(new.left, new.right) {
            // The new bound is on no shortest path from `right`, so that row stays as it is.
            let (before, rest) = self.entries.split_at_mut(new.right * self.size);
            let (onward, after) = rest.split_at_mut(self.size);
            for row in before.chunks_exact_mut(self.size).chain(after.chunks_exact_mut(self.size)) {
                let via = add(row[new.left], new.bound);
                if via < row[new.right] {
                    row.iter_mut()
                        .zip(&*onward)
                        .for_each(|(entry, &next)| *entry = add(via, next).min(*entry));
                }
            }
        }
        true
    }

    /// The set over other variables, each an old one or a new one within its own bounds.
    pub fn select(&self, origins: &[Origin]) -> Self {
        self.select_through(0, origins)
    }

    /// [`Matrix::select`] of the part in which a variable that is never negative is 0, unless
    /// that is empty.
    #[inline]
    pub fn select_at_zero(&self, var: usize, origins: &[Origin]) -> Option<Self> {
        (self.at(0, var + 1) >= ZERO).then(|| self.select_through(var + 1, origins))
    }

    /// With the position `zero` at 0, a bound on a difference is the old one or the sum of the
    /// bounds on its two sides.
    fn select_through(&self, zero: usize, origins: &[Origin]) -> Self {
        let size = origins.len() + 1;
        let mut entries = Vec::with_capacity(size * size);
        entries.push(ZERO);
        entries.extend(origins.iter().map(|to| add(self.entries[to.position], to.lower)));
        entries.resize(size * size, ZERO);
        let (lower, rows) = entries.split_at_mut(size);
        for (index, (from, row)) in origins.iter().zip(rows.chunks_exact_mut(size)).enumerate() {
            let old = self.row(from.position);
            let upper = if from.position == 0 { from.upper } else { old[zero] };
            row.iter_mut().zip(&*lower).for_each(|(entry, &lower)| *entry = add(upper, lower));
            if from.position != 0 {
                let kept = row[1..].iter_mut().zip(origins).filter(|(_, to)| to.position != 0);
                kept.for_each(|(entry, to)| *entry = old[to.position].min(*entry));
            }
            row[index + 1] = ZERO;
        }
        Self { size, entries }
    }

    /// The set with every lower value of this variable too.
    pub fn without_lower_bounds(&self, var: usize) -> Self {
        let mut result = self.clone();
        let others = result
            .entries
            .chunks_exact_mut(self.size)
            .enumerate()
            .filter(|(position, _)| *position != var + 1);
        others.for_each(|(_, row)| row[var + 1] = INFINITE);
        result
    }

    /// Adds the points that are reached when all variables fall by one amount, and keeps those
    /// within `floors`, which are lower bounds on single variables that every point satisfies.
    pub fn sweep(&mut self, floors: &[Difference]) {
        let (lower, rows) = self.entries.split_at_mut(self.size);
        lower[1..].fill(INFINITE);
        for floor in floors {
            debug_assert_eq!(floor.left, 0);
            let onward = &rows[(floor.right - 1) * self.size..][..self.size];
            lower
                .iter_mut()
                .zip(onward)
                .for_each(|(entry, &next)| *entry = add(floor.bound, next).min(*entry));
        }
    }

    /// Whether it has every point of `other`, which has the same variables.
    #[inline]
    pub fn includes(&self, other: &Self) -> bool {
        self.entries
            .chunks(16)
            .zip(other.entries.chunks(16))
            .all(|(own, theirs)| all_within(theirs, own, 0))
    }

    /// A summary that rules out most inclusions and merges.
    pub fn sketch(&self) -> Sketch {
        let mut sketch = Sketch::default();
        for (index, row) in
            self.entries.chunks_exact(self.size).skip(1).take(Sketch::VARIABLES).enumerate()
        {
            sketch.uppers[index] = row[0];
            sketch.sums[index] =
                row.iter().fold(0, |sum: Entry, &entry| sum.saturating_add(entry.min(HUGE / 8)));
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
    /// It is not exactly when the hull has a point beyond one bound of each of the two.
    pub fn merge(&self, other: &Self) -> Option<Self> {
        // Two such bounds in one row always leave a gap, which rules out most pairs.
        if !(0..self.size).all(|left| are_ordered(self.row(left), other.row(left))) {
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
            cells
                .filter(|(_, (own, theirs))| own < theirs)
                .map(move |(right, (own, _))| (left, right, 1 - own))
        })
    }

    /// Appends bytes that are equal for two matrices of one size exactly when the matrices are.
    pub fn write_key(&self, key: &mut Vec<u8>) {
        let start = key.len();
        key.extend(self.entries.iter().map(|&entry| entry.clamp(-128, 127) as u8));
        let is_small = |entry: Entry| ((entry + 128) as u32) < 255 || entry == INFINITE;
        if !self.entries.iter().fold(true, |all, &entry| all & is_small(entry)) {
            key.truncate(start);
            key.extend(self.entries.iter().flat_map(|entry| entry.to_le_bytes()));
        }
    }

    /// The matrix over this many variables that wrote `key`.
    pub fn read_key(variables: usize, key: &[u8]) -> Self {
        let size = variables + 1;
        let entries = if key.len() == size * size {
            key.iter()
                .map(|&byte| if byte == 127 { INFINITE } else { Entry::from(byte as i8) })
                .collect()
        } else {
            key.as_chunks().0.iter().copied().map(Entry::from_le_bytes).collect()
        };
        Self { size, entries }
    }

    /// Its bounds, with variables divided by `scale` and numbered from `first`.
    pub fn constraints(&self, first: usize, scale: &Int) -> Vec<Constraint> {
        let cells = (0..self.size).flat_map(|left| (0..self.size).map(move |right| (left, right)));
        let constraint = |(left, right): (usize, usize)| {
            let bound = self.at(left, right);
            let terms = [(left, -scale), (right, scale.clone())]
                .into_iter()
                .filter(|(position, _)| *position > 0);
            let sense = if bound & 1 == 1 { Sense::NonNegative } else { Sense::Positive };
            Constraint::new(
                terms.map(|(position, factor)| (first + position - 1, factor)),
                Int::from(bound >> 1),
                sense,
            )
        };
        cells
            .filter(|&(left, right)| left != right && self.at(left, right) < INFINITE)
            .map(constraint)
            .collect()
    }
}
