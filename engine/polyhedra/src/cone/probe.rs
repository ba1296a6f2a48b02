//! A row that is about to be multiplied with many others.

use std::cmp::Ordering;

use super::Coefficient;

/// Most constraints and directions have no more nonzero coefficients than this.
const SPARSE: usize = 4;

/// Finds the row's nonzero columns once, so that each product takes four multiplications.
pub(crate) struct Probe<'a, N> {
    row: &'a [N],
    /// Padded with zeros in column 0; `None` if there are too many.
    terms: Option<[(usize, N); SPARSE]>,
}

impl<'a, N: Coefficient> Probe<'a, N> {
    #[inline]
    pub(crate) fn new(row: &'a [N]) -> Self {
        let mut terms: [(usize, N); SPARSE] = Default::default();
        let mut nonzero = row.iter().enumerate().filter(|(_, value)| !value.is_zero());
        for (term, (column, value)) in terms.iter_mut().zip(&mut nonzero) {
            *term = (column, value.clone());
        }
        Self { row, terms: nonzero.next().is_none().then_some(terms) }
    }

    /// `other` is at least as long as the row.
    #[inline]
    pub(crate) fn dot(&self, other: &[N]) -> N::Product {
        match &self.terms {
            Some(terms) => {
                N::sum_of_products(terms.iter().map(|(column, value)| (value, &other[*column])))
            }
            None => N::dot(self.row, other),
        }
    }

    #[inline]
    pub(crate) fn side(&self, other: &[N]) -> Ordering {
        self.dot(other).cmp(&N::Product::default())
    }
}
