//! Difference matrices: convex sets in which each bound is on a variable or on a difference.

mod compare;

use crate::{Constraint, Int, Sense};
pub use compare::Sketch;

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

    /// A new variable `var` that is not negative, bounded by those of `bounds` that are on it alone.
    /// They leave it a value.
    pub fn new(var: usize, bounds: &[Difference]) -> Self {
        let tightest = |ends: (usize, usize)| {
            bounds
                .iter()
                .filter(|bound| (bound.left, bound.right) == ends)
                .fold(INFINITE, |least, bound| least.min(bound.bound))
        };
        Self { position: 0, upper: tightest((var + 1, 0)), lower: tightest((0, var + 1)).min(ZERO) }
    }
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
        // Constant sizes let the compiler unroll the short rows, which halves the work.
        match origins.len() {
            3 => self.select_sized(zero, &origins[..3]),
            4 => self.select_sized(zero, &origins[..4]),
            5 => self.select_sized(zero, &origins[..5]),
            6 => self.select_sized(zero, &origins[..6]),
            7 => self.select_sized(zero, &origins[..7]),
            _ => self.select_sized(zero, origins),
        }
    }

    #[inline(always)]
    fn select_sized(&self, zero: usize, origins: &[Origin]) -> Self {
        let size = origins.len() + 1;
        let mut entries = Vec::with_capacity(size * size);
        entries.resize(size * size, ZERO);
        let (lower, rows) = entries.split_at_mut(size);
        let lower = &mut lower[1..];
        for (entry, to) in lower.iter_mut().zip(origins) {
            *entry = add(self.entries[to.position], to.lower);
        }
        for (index, from) in origins.iter().enumerate() {
            let (old, row) = (self.row(from.position), &mut rows[index * size..][..size]);
            let upper = if from.position == 0 { from.upper } else { old[zero] };
            row[0] = upper;
            let sums = row[1..].iter_mut().zip(lower.iter().map(|&lower| add(upper, lower)));
            if from.position == 0 {
                sums.for_each(|(entry, sum)| *entry = sum);
            } else {
                // A new variable is not negative, so the old bound at position 0 holds for it.
                sums.zip(origins).for_each(|((entry, sum), to)| *entry = sum.min(old[to.position]));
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

    /// Appends bytes that are equal for two matrices of one size exactly when the matrices are.
    pub fn write_key(&self, key: &mut Vec<u8>) {
        let start = key.len();
        key.resize(start + self.entries.len(), 0);
        let mut excess = 0;
        for (byte, &entry) in key[start..].iter_mut().zip(&self.entries) {
            let entry =
                if entry == INFINITE { -128 } else { entry + i32::from(entry == -128) * 512 };
            excess |= entry + 128;
            *byte = entry as u8;
        }
        if excess >> 8 != 0 {
            key.truncate(start);
            key.extend(self.entries.iter().flat_map(|entry| entry.to_le_bytes()));
        }
    }

    /// The matrix over this many variables that wrote `key`.
    pub fn read_key(variables: usize, key: &[u8]) -> Self {
        let size = variables + 1;
        let entries = if key.len() == size * size {
            key.iter()
                .map(|&byte| if byte == 128 { INFINITE } else { Entry::from(byte as i8) })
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
