//! Rows of coefficients in one allocation.

use std::ops::Index;
use std::slice::ChunksExact;

use super::coefficient::{Coefficient, Overflow};
use super::probe::Probe;

#[derive(Clone, Debug)]
pub(crate) struct Rows<N> {
    width: usize,
    count: usize,
    cells: Vec<N>,
}

impl<N: Coefficient> Rows<N> {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, count: 0, cells: Vec::new() }
    }

    pub(crate) fn with_capacity(width: usize, rows: usize) -> Self {
        Self { width, count: 0, cells: Vec::with_capacity(width * rows) }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    pub(crate) fn len(&self) -> usize {
        self.count
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(crate) fn bytes(&self) -> usize {
        crate::allocation(self.cells.capacity() * size_of::<N>())
    }

    pub(crate) fn iter(&self) -> ChunksExact<'_, N> {
        self.cells.chunks_exact(self.width)
    }

    /// For each row, whether its product with `other` is 0.
    pub(crate) fn zeros_of<'a>(&'a self, other: &'a [N]) -> impl Iterator<Item = bool> {
        let probe = Probe::new(other);
        self.iter().map(move |row| probe.side(row).is_eq())
    }

    pub(crate) fn push(&mut self, row: &[N]) {
        debug_assert_eq!(row.len(), self.width);
        self.cells.extend_from_slice(row);
        self.count += 1;
    }

    pub(crate) fn push_negated(&mut self, row: &[N]) {
        self.cells.extend(row.iter().map(|value| -value.clone()));
        self.count += 1;
    }

    pub(crate) fn negate(&mut self) {
        self.cells.iter_mut().for_each(|value| *value = -value.clone());
    }

    /// Appends a row of zeros, to be filled in.
    pub(crate) fn push_zeros(&mut self) -> &mut [N] {
        let start = self.cells.len();
        self.cells.resize(start + self.width, N::default());
        self.count += 1;
        &mut self.cells[start..]
    }

    /// Appends the row that is 1 in this column and 0 elsewhere.
    pub(crate) fn push_unit(&mut self, column: usize) {
        self.push_zeros()[column] = N::from(1);
    }

    /// Appends `scale * row + other_scale * other`, divided by its common factor.
    pub(crate) fn push_sum(
        &mut self,
        (scale, row): (&N::Product, &[N]),
        (other_scale, other): (&N::Product, &[N]),
    ) -> Result<(), Overflow> {
        let start = self.cells.len();
        self.push(row);
        N::combine(&mut self.cells[start..], scale, other_scale, other)
    }

    pub(crate) fn append(&mut self, other: &Self) {
        self.cells.extend_from_slice(&other.cells);
        self.count += other.count;
    }

    /// Keeps the rows whose index passes, in order.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(usize) -> bool) {
        let mut kept = 0;
        for row in (0..self.count).filter(|&row| keep(row)) {
            if kept < row {
                let (front, back) = self.cells.split_at_mut(row * self.width);
                front[kept * self.width..][..self.width].clone_from_slice(&back[..self.width]);
            }
            kept += 1;
        }
        self.count = kept;
        self.cells.truncate(kept * self.width);
    }

    /// Adds to each row the multiple of `pivot` that makes its `measure` 0. Rows keep their
    /// direction, since they are scaled by the pivot's measure, which must be positive.
    pub(crate) fn eliminate(
        &mut self,
        pivot: &[N],
        measure: impl Fn(&[N]) -> N::Product,
    ) -> Result<(), Overflow> {
        let scale = measure(pivot);
        for row in self.cells.chunks_exact_mut(self.width) {
            let excess = measure(row);
            if excess != N::Product::default() {
                N::combine(row, &scale, &-excess, pivot)?;
            }
        }
        Ok(())
    }

    /// Brings the rows to reduced echelon form, pivoting from the last column, and drops those
    /// that depend on the others. The pivots' columns are also cleared in `followers`.
    pub(crate) fn make_echelon(
        &mut self,
        mut followers: Option<&mut Self>,
    ) -> Result<(), Overflow> {
        let mut done = 0;
        let mut pivot = Vec::new();
        for column in (0..self.width).rev() {
            let Some(index) = (done..self.count).find(|&row| !self[row][column].is_zero()) else {
                continue;
            };
            self[index].clone_into(&mut pivot);
            if pivot[column] < N::default() {
                pivot.iter_mut().for_each(|value| *value = -value.clone());
            }
            // The pivot leaves its row, and comes back after the rows that are done.
            let measure = |row: &[N]| N::Product::from(row[column].clone());
            self.cells[index * self.width..][..self.width].fill(N::default());
            self.eliminate(&pivot, measure)?;
            if let Some(followers) = &mut followers {
                followers.eliminate(&pivot, measure)?;
            }
            self.cells[done * self.width..(index + 1) * self.width].rotate_right(self.width);
            self.cells[done * self.width..][..self.width].clone_from_slice(&pivot);
            done += 1;
        }
        self.retain(|row| row < done);
        Ok(())
    }

    /// The rows with these columns, of which `None` is a column of zeros.
    pub(crate) fn select(&self, columns: &[Option<usize>]) -> Self {
        // New variables are about to double the rows.
        let room =
            if self.count > 0 && columns.contains(&None) { 2 * self.count + 2 } else { self.count };
        let mut cells = Vec::with_capacity(room * columns.len());
        for row in self.iter() {
            let start = cells.len();
            cells.extend(
                columns.iter().map(|column| column.map_or_else(N::default, |at| row[at].clone())),
            );
            N::reduce(&mut cells[start..]);
        }
        Self { width: columns.len(), count: self.count, cells }
    }

    pub(crate) fn convert<M: Coefficient>(&self) -> Result<Rows<M>, Overflow> {
        if self.width > M::MAX_WIDTH {
            return Err(Overflow);
        }
        let cells = self.cells.iter().map(|value| M::from_int(&value.to_int()));
        Ok(Rows { width: self.width, count: self.count, cells: cells.collect::<Result<_, _>>()? })
    }
}

impl<N> Index<usize> for Rows<N> {
    type Output = [N];

    #[inline]
    fn index(&self, row: usize) -> &[N] {
        &self.cells[row * self.width..][..self.width]
    }
}
