//! The variables of a linear expression, with their coefficients.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use either::Either;
use pitpn_polyhedra::Rational;

use super::Var;

/// Nearly every expression has a term or two, for which a tree would take ten times the memory. A
/// sum over a whole family needs one, or building it would take quadratic time.
const FEW: usize = 16;

/// In order and without zeros. Equal terms have one form, so that they compare equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Terms {
    Few(Vec<(Var, Rational)>),
    Many(BTreeMap<Var, Rational>),
}

impl Default for Terms {
    fn default() -> Self {
        Self::Few(Vec::new())
    }
}

impl Terms {
    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = (Var, &Rational)> + Clone {
        match self {
            Self::Few(list) => Either::Left(list.iter().map(|(var, factor)| (*var, factor))),
            Self::Many(tree) => Either::Right(tree.iter().map(|(var, factor)| (*var, factor))),
        }
    }

    /// Multiplies each coefficient by a number that is not 0.
    pub(super) fn scale(&mut self, scale: &Rational) {
        match self {
            Self::Few(list) => list.iter_mut().for_each(|(_, factor)| *factor *= scale),
            Self::Many(tree) => tree.values_mut().for_each(|factor| *factor *= scale),
        }
    }

    pub(super) fn add_all(&mut self, other: Self) {
        match other {
            _ if self.iter().len() == 0 => *self = other,
            Self::Few(list) => list.into_iter().for_each(|(var, factor)| self.add(var, factor)),
            Self::Many(tree) => tree.into_iter().for_each(|(var, factor)| self.add(var, factor)),
        }
    }

    /// Adds a coefficient that is not 0 to the variable's.
    pub(super) fn add(&mut self, var: Var, factor: Rational) {
        match self {
            Self::Few(list) => {
                match list.binary_search_by_key(&var, |(own, _)| *own) {
                    Ok(at) if list[at].1 == -&factor => drop(list.remove(at)),
                    Ok(at) => list[at].1 += factor,
                    Err(at) => {
                        list.reserve_exact(1);
                        list.insert(at, (var, factor));
                    }
                }
                if list.len() > FEW {
                    *self = Self::Many(list.drain(..).collect());
                }
            }
            Self::Many(tree) => {
                let sum = tree.remove(&var).unwrap_or_default() + factor;
                tree.extend((!sum.is_zero()).then_some((var, sum)));
                if tree.len() <= FEW {
                    *self = Self::Few(std::mem::take(tree).into_iter().collect());
                }
            }
        }
    }
}

impl Ord for Terms {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other.iter())
    }
}

impl PartialOrd for Terms {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Linear, PlaceId, Var};

    #[test]
    fn a_sum_is_the_same_however_long_it_has_been() {
        let place = |index| Linear::var(Var::Place(PlaceId(index)));
        let sum = |count| (0..count).map(place).fold(Linear::default(), |sum, term| sum + term);
        let mut rest = (0..40).rev().map(place).fold(Linear::default(), |sum, term| term + sum);
        for count in (0..40).rev() {
            rest = rest - place(count);
            assert_eq!(rest, sum(count));
            assert!(rest.vars().eq((0..count).map(|index| Var::Place(PlaceId(index)))));
        }
    }
}
