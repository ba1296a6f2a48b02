//! Points of polyhedra at which some variables are whole, by branch and bound.

use std::sync::Arc;

use crate::{Bound, Constraint, Int, Polyhedron, Rational, Sense, checkpoint};

/// The points at which certain variables are whole.
#[derive(Clone, Debug, Default)]
pub struct Lattice {
    whole: Arc<[usize]>,
}

impl Lattice {
    /// The points at which these variables are whole.
    pub fn new(whole: impl IntoIterator<Item = usize>) -> Self {
        Self { whole: whole.into_iter().collect() }
    }

    /// The variables that are whole.
    pub fn whole(&self) -> &[usize] {
        &self.whole
    }

    pub(crate) fn contains(&self, point: &[Rational]) -> bool {
        self.whole.iter().all(|&var| point[var].is_int())
    }

    /// Whether every variable in the constraint is whole.
    pub fn governs(&self, constraint: &Constraint) -> bool {
        constraint.terms().iter().all(|(var, _)| self.whole.contains(var))
    }

    /// The strongest constraint of the same slope that the same points of the lattice satisfy.
    pub fn round(&self, constraint: &Constraint) -> Constraint {
        if self.governs(constraint) { constraint.rounded() } else { constraint.clone() }
    }

    fn round_all(&self, piece: &Polyhedron) -> Option<Polyhedron> {
        piece.constrain(
            &piece
                .constraints()
                .iter()
                .map(|constraint| self.round(constraint))
                .collect::<Vec<_>>(),
        )
    }

    /// A polyhedron with the same points of the lattice and rounded bounds, if there are any.
    pub(crate) fn tighten(&self, piece: Polyhedron) -> Option<Polyhedron> {
        if self.whole.is_empty() {
            return Some(piece);
        }
        self.round_all(&piece).filter(|piece| self.meets(piece))
    }

    /// A polyhedron with exactly the points of the lattice that these two have, if one is seen.
    pub(crate) fn merge(&self, one: &Polyhedron, other: &Polyhedron) -> Option<Polyhedron> {
        if self.whole.is_empty() {
            return one.merge(other);
        }
        let hull = one.hull(other);
        let mut gaps = hull.subtract(one).into_iter().flat_map(|rest| rest.subtract(other));
        (!gaps.any(|gap| self.meets(&gap))).then_some(hull)
    }

    /// Whether the polyhedron has a point of the lattice.
    pub fn meets(&self, piece: &Polyhedron) -> bool {
        self.whole.is_empty() || self.whole_values(piece).is_some()
    }

    /// A point of the polyhedron on the lattice.
    pub(crate) fn sample(&self, piece: &Polyhedron) -> Option<Vec<Rational>> {
        if self.whole.is_empty() {
            return Some(piece.sample());
        }
        let values = self.whole.iter().zip(self.whole_values(piece)?);
        let fixed: Vec<Constraint> =
            values.map(|(&var, value)| Constraint::above(var, value, Sense::Zero)).collect();
        Some(piece.constrain(&fixed)?.sample())
    }

    /// Values of the whole variables at some point of the polyhedron.
    fn whole_values(&self, piece: &Polyhedron) -> Option<Vec<Rational>> {
        let shadow = piece.select(&self.whole.iter().copied().map(Some).collect::<Vec<_>>());
        let all = Self::new(0..self.whole.len());
        // Rounding leaves no strict bound, so a whole vertex is a point of the polyhedron.
        let mut pending = vec![all.boxed(&all.round_all(&shadow)?)?];
        while let Some(part) = pending.pop() {
            checkpoint(0);
            let Some(part) = all.round_all(&part) else { continue };
            let mut vertices = part.vertices();
            vertices.sort();
            if let Some(vertex) = vertices.iter().find(|vertex| all.contains(vertex)) {
                return Some(vertex.clone());
            }
            let (var, value) = vertices[0].iter().enumerate().find(|(_, value)| !value.is_int())?;
            pending.extend(branches(&part, var, value).into_iter().rev());
        }
        None
    }

    /// The greatest lower bound of a sum over the polyhedron's points of the lattice, of which
    /// there must be some.
    pub(crate) fn minimum(&self, piece: &Polyhedron, terms: &[(usize, Int)]) -> Option<Bound> {
        // A sum that falls without end along a direction does so along a whole multiple of it.
        let relaxed = piece.minimum(terms)?;
        if self.whole.is_empty() {
            return Some(relaxed);
        }
        let sum = |point: &[Rational]| {
            terms.iter().fold(Rational::ZERO, |sum, (var, factor)| sum + &point[*var] * factor)
        };
        let mut best: Option<Rational> = None;
        let mut pending = vec![self.boxed(piece)?];
        while let Some(part) = pending.pop() {
            checkpoint(0);
            let Some(part) = self.tighten(part) else { continue };
            let lowest = part.vertices().into_iter().min_by_key(|vertex| sum(vertex))?;
            if best.as_ref().is_some_and(|best| *best <= sum(&lowest)) {
                continue;
            }
            let varies = |var: &&usize| {
                !part.implies(&Constraint::above(**var, lowest[**var].clone(), Sense::Zero))
            };
            let fractional = self.whole.iter().find(|&&var| !lowest[var].is_int());
            match fractional.or_else(|| self.whole.iter().find(varies)) {
                Some(&var) => pending.extend(branches(&part, var, &lowest[var])),
                None => best = Some(sum(&lowest)),
            }
        }
        let value = best?;
        let terms = terms.iter().map(|(var, factor)| (*var, Rational::from(factor.clone())));
        let level = piece.constrain(&[Constraint::from_fractions(terms, -&value, Sense::Zero)]);
        Some(Bound { attained: level.is_some_and(|level| self.meets(&level)), value })
    }

    /// The polyhedron with its whole variables bounded, so that branching ends.
    ///
    /// A point further out is a point in the box plus whole multiples of the directions, and
    /// taking those away leaves it on the lattice, in the same face, and no worse for any sum
    /// that has a lower bound.
    fn boxed(&self, piece: &Polyhedron) -> Option<Polyhedron> {
        let (vertices, directions) = (piece.vertices(), piece.directions());
        let mut walls = Vec::new();
        for &var in self.whole.iter() {
            let reach: Int = directions
                .iter()
                .map(|direction| dashu_base::Abs::abs(direction[var].clone()))
                .sum();
            let values = || vertices.iter().map(|vertex| &vertex[var]);
            walls.push(Constraint::above(var, values().min()? - &reach, Sense::NonNegative));
            walls.push(Constraint::below(var, values().max()? + &reach, Sense::NonNegative));
        }
        piece.constrain(&walls)
    }
}

/// The parts in which a whole variable is below, at and above a value. The part at the value is
/// last among them when it exists.
fn branches(part: &Polyhedron, var: usize, value: &Rational) -> Vec<Polyhedron> {
    let mut cases = vec![
        Constraint::below(var, value.clone(), Sense::Positive).rounded(),
        Constraint::above(var, value.clone(), Sense::Positive).rounded(),
    ];
    cases.extend(value.is_int().then(|| Constraint::above(var, value.clone(), Sense::Zero)));
    cases.into_iter().filter_map(|case| part.constrain(&[case])).collect()
}
