//! One of a cone's two descriptions, as rows.

use super::{Coefficient, Overflow, Probe, Rows};

/// The constraints or the generators of a cone.
#[derive(Clone, Debug)]
pub(crate) struct System<N> {
    /// Equalities, or lines. They are linearly independent.
    pub(crate) two_way: Rows<N>,
    /// Inequalities, or rays.
    pub(crate) one_way: Rows<N>,
}

impl<N: Coefficient> System<N> {
    pub(super) fn new(width: usize) -> Self {
        Self { two_way: Rows::new(width), one_way: Rows::new(width) }
    }

    pub(super) fn select(&self, columns: &[Option<usize>]) -> Self {
        Self { two_way: self.two_way.select(columns), one_way: self.one_way.select(columns) }
    }

    pub(super) fn convert<M: Coefficient>(&self) -> Result<System<M>, Overflow> {
        Ok(System { two_way: self.two_way.convert()?, one_way: self.one_way.convert()? })
    }

    /// Brings the rows to the one form that they have for this cone, but for their order.
    pub(crate) fn normalize(&mut self) -> Result<(), Overflow> {
        self.two_way.make_echelon(Some(&mut self.one_way))
    }

    /// Each row, and whether it is two-way.
    pub(crate) fn rows(&self) -> impl DoubleEndedIterator<Item = (&[N], bool)> + Clone {
        self.two_way
            .iter()
            .map(|row| (row, true))
            .chain(self.one_way.iter().map(|row| (row, false)))
    }

    /// Whether every row here is on the right side of a row of the other description.
    pub(crate) fn agrees_with(&self, row: &[N], two_way: bool) -> bool {
        let probe = Probe::new(row);
        let is_on_it = |own: &[N]| probe.side(own).is_eq();
        self.two_way.iter().all(is_on_it)
            && if two_way {
                self.one_way.iter().all(is_on_it)
            } else {
                self.one_way.iter().all(|own| probe.side(own).is_ge())
            }
    }
}
