//! Points of polyhedra at which some variables are whole, by branch and bound.

use std::sync::Arc;

use crate::{Bound, Constraint, Int, Polyhedron, Rational, Sense, checkpoint};

/// A whole point is first sought near the least corner, where it is simplest. That can creep along
/// an edge, so after this many tries the polyhedron is halved instead.
const TRIES_AT_CORNERS: usize = 64;

type Terms = Vec<(usize, Int)>;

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
        for tries in 0.. {
            checkpoint(0);
            let Some(part) = all.round_all(&pending.pop()?) else { continue };
            let mut vertices = part.vertices();
            vertices.sort();
            if let Some(vertex) = vertices.iter().find(|vertex| all.contains(vertex)) {
                return Some(vertex.clone());
            }
            let (var, value) = if tries < TRIES_AT_CORNERS {
                vertices[0].iter().cloned().enumerate().find(|(_, value)| !value.is_int())?
            } else {
                let middle = whole_middle(&vertices);
                if part.contains(&middle) {
                    return Some(middle);
                }
                let spread = |var: &usize| {
                    let values = || vertices.iter().map(|vertex| &vertex[*var]);
                    values().max().zip(values().min()).map(|(most, least)| most - least)
                };
                let fractional = |var: &usize| vertices.iter().any(|vertex| !vertex[*var].is_int());
                let var = (0..middle.len()).filter(fractional).max_by_key(spread)?;
                (var, middle[var].clone())
            };
            pending.extend(branches(&part, &[(var, Int::ONE)], &value).into_iter().rev());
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
        let sum = |point: &[Rational]| value_at(terms, point);
        // The sums come first: where one is a fraction all along a ridge, branching on single
        // variables would walk that ridge a unit at a time.
        let alone = self.whole.iter().map(|&var| vec![(var, Int::ONE)]);
        let sums = piece.constraints().into_iter().map(|bound| self.whole_part(&bound));
        let sums: Vec<_> = sums.filter(|terms| terms.len() > 1).chain(alone).collect();
        let mut best: Option<Rational> = None;
        let mut pending = vec![self.boxed(piece)?];
        while let Some(part) = pending.pop() {
            checkpoint(0);
            let Some(part) = self.tighten(part) else { continue };
            let lowest = part.vertices().into_iter().min_by_key(|vertex| sum(vertex))?;
            if best.as_ref().is_some_and(|best| *best <= sum(&lowest)) {
                continue;
            }
            let varies = |terms: &&Terms| match terms[..] {
                [(var, _)] => {
                    !part.implies(&Constraint::above(var, lowest[var].clone(), Sense::Zero))
                }
                _ => false,
            };
            let fractional = sums.iter().find(|terms| !value_at(terms, &lowest).is_int());
            match fractional.or_else(|| sums.iter().find(varies)) {
                Some(terms) => pending.extend(branches(&part, terms, &value_at(terms, &lowest))),
                None => best = Some(sum(&lowest)),
            }
        }
        let value = best?;
        let terms = terms.iter().map(|(var, factor)| (*var, Rational::from(factor.clone())));
        let level = piece.constrain(&[Constraint::from_fractions(terms, -&value, Sense::Zero)]);
        Some(Bound { attained: level.is_some_and(|level| self.meets(&level)), value })
    }

    /// The constraint's terms in whole variables, without a common factor.
    fn whole_part(&self, constraint: &Constraint) -> Terms {
        let terms = constraint.terms().iter().filter(|(var, _)| self.whole.contains(var));
        Constraint::new(terms.cloned(), Int::ZERO, Sense::Zero).terms().to_vec()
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

fn value_at(terms: &[(usize, Int)], point: &[Rational]) -> Rational {
    terms.iter().fold(Rational::ZERO, |sum, (var, factor)| sum + &point[*var] * factor)
}

/// The whole point nearest to the mean of these.
fn whole_middle(points: &[Vec<Rational>]) -> Vec<Rational> {
    let mean = |var: usize| {
        let total = points.iter().fold(Rational::ZERO, |sum, point| sum + &point[var]);
        (total / Rational::from(points.len())).round().into()
    };
    (0..points[0].len()).map(mean).collect()
}

/// The parts in which a sum of whole variables is below, above and at a value. The part at the
/// value is last among them when it exists.
fn branches(part: &Polyhedron, sum: &[(usize, Int)], value: &Rational) -> Vec<Polyhedron> {
    let terms = sum.iter().map(|(var, factor)| (*var, factor.clone().into()));
    let above = Constraint::from_fractions(terms, -value, Sense::Positive);
    let mut cases = vec![above.mirrored(Sense::Positive).rounded(), above.rounded()];
    cases.extend(value.is_int().then(|| above.with_sense(Sense::Zero)));
    cases.into_iter().filter_map(|case| part.constrain(&[case])).collect()
}
