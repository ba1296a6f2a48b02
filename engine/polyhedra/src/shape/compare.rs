//! Inclusion, identity and convex union.

use std::cmp::Ordering;

use super::Shape;
use crate::cone::{Coefficient, Cone, Overflow, Probe, Rows, Side, bits};
use crate::{Constraint, Sense};

/// Whether a generator on this side of a constraint satisfies it.
fn allows(side: Ordering, is_equality: bool) -> bool {
    side.is_eq() || side.is_gt() && !is_equality
}

impl<N: Coefficient> Shape<N> {
    /// Whether every point satisfies the constraint.
    pub(crate) fn implies(&self, constraint: &Constraint) -> Result<bool, Overflow> {
        let row = &self.rows_of(std::slice::from_ref(constraint))?[0];
        Ok(match constraint.sense() {
            Sense::Positive => self.is_positive(row),
            sense => self.closure.generators.agrees_with(row, sense == Sense::Zero),
        })
    }

    /// Whether no point satisfies the constraint.
    pub(super) fn excludes(&self, constraint: &Constraint) -> Result<bool, Overflow> {
        let mut rows = self.rows_of(std::slice::from_ref(constraint))?;
        if constraint.sense() == Sense::Zero && self.is_positive(&rows[0]) {
            return Ok(true);
        }
        rows.negate();
        Ok(match constraint.sense() {
            Sense::Positive => self.closure.generators.agrees_with(&rows[0], false),
            _ => self.is_positive(&rows[0]),
        })
    }

    /// Whether the row is positive at every point. A short row is about the leading variables.
    fn is_positive(&self, row: &[N]) -> bool {
        let probe = Probe::new(row);
        self.closure.generators.agrees_with(row, false)
            && self.misses_face(|ray| probe.side(&self.rays()[ray]).is_eq())
    }

    /// Whether every point of `other` is in this one, which may lack its last variables.
    pub(crate) fn includes(&self, other: &Self) -> bool {
        let constraints = &self.closure.constraints;
        let generators = &other.closure.generators;
        // Most tests fail, and one generator usually shows it.
        constraints.rows().all(|(constraint, two_way)| {
            allows(N::side(constraint, &other.rays()[other.rays().len() - 1]), two_way)
        }) && constraints
            .rows()
            .all(|(constraint, two_way)| generators.agrees_with(constraint, two_way))
            && self.strict.iter().all(|strict| other.is_positive(strict))
    }

    /// The union, if it is convex. It may instead be a larger set that differs from the union only
    /// on the faces that either leaves out, and then comes with `false`.
    pub(crate) fn join(&self, other: &Self) -> Result<Option<(Self, bool)>, Overflow> {
        if !self.closure.joins(&other.closure) {
            return Ok(None);
        }
        let closure = self.closure.join(&other.closure)?;
        let spares = |one: &Self, two: &Self| one.strict.iter().all(|row| two.is_positive(row));
        if !(spares(self, other) && spares(other, self)) {
            return Ok(Some((self.hull_within(other, closure)?, false)));
        }
        // Each is its closure within the same strict bounds, and so the union is too.
        let mut union = Self { closure, strict: self.strict.clone() };
        union.strict.append(&other.strict);
        union.tidy_faces()?;
        Ok(Some((union, true)))
    }

    /// A convex set that holds both: the hull of the closures, less faces that both leave out.
    pub(crate) fn hull(&self, other: &Self) -> Result<Self, Overflow> {
        let mut closure = self.closure.clone();
        closure.add(Side::Generators, other.closure.generators.rows())?;
        self.hull_within(other, closure)
    }

    fn hull_within(&self, other: &Self, closure: Cone<N>) -> Result<Self, Overflow> {
        let mut hull = Self { strict: Rows::new(closure.width()), closure };
        if self.is_closed() && other.is_closed() {
            return Ok(hull);
        }
        let mut candidates = hull.closure.constraints.one_way.clone();
        for part in [self, other] {
            candidates.append(&part.strict);
            candidates.append(&hull.faces_around(part)?);
        }
        candidates
            .iter()
            .filter(|row| self.is_positive(row) && other.is_positive(row))
            .for_each(|row| hull.strict.push(row));
        hull.tidy_faces()?;
        Ok(hull)
    }

    /// For each face that `part` leaves out, the least face here that holds it.
    fn faces_around(&self, part: &Self) -> Result<Rows<N>, Overflow> {
        let (left_out, facets) =
            (part.faces_of(&part.strict), part.faces_of(&self.closure.constraints.one_way));
        let rays_on = self.closure.rays_on_inequalities();
        let mut faces = crate::cone::BitRows::zeros(0, self.rays().len());
        for face in left_out.iter() {
            let through: Vec<usize> =
                (0..facets.len()).filter(|&facet| bits::is_subset(face, &facets[facet])).collect();
            faces.push_with(|ray| through.iter().all(|&facet| bits::has(&rays_on[facet], ray)));
        }
        self.name_faces(faces.iter())
    }
}
