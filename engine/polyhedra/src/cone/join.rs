//! The union of two cones, where that is convex.

use super::conversion::drop_redundant;
use super::{BitRows, Coefficient, Cone, Overflow, Probe, Rows, Side, System};
use crate::checkpoint;

impl<N: Coefficient> Cone<N> {
    /// Whether the union is convex.
    ///
    /// It is not exactly when some generator of this one lies outside `other` and on a constraint
    /// that `other` violates (Bagnara, Hill and Zaffanella, "Exact join detection for convex
    /// polyhedra and other numerical abstractions", 2010).
    pub(crate) fn joins(&self, other: &Self) -> bool {
        let splits_them = |(constraint, two_way): (&[N], bool)| {
            let probe = Probe::new(constraint);
            !other.generators.agrees_with(constraint, two_way)
                && self.generators.rows().any(|(generator, is_line)| {
                    probe.side(generator).is_eq()
                        && !other.constraints.agrees_with(generator, is_line)
                })
        };
        // The newest constraints are the likeliest to differ.
        !self.constraints.rows().rev().any(splits_them)
    }

    /// The union, which must be convex.
    ///
    /// Each of its facets holds a facet of one of the two, and each of its generators is one of
    /// theirs, so nothing need be converted.
    pub(crate) fn join(&self, other: &Self) -> Result<Self, Overflow> {
        let mut constraints = System::new(self.width());
        for (own, theirs) in [(self, other), (other, self)] {
            let mut halves = Rows::with_capacity(self.width(), 2 * own.constraints.two_way.len());
            for equality in own.constraints.two_way.iter() {
                halves.push(equality);
                halves.push_negated(equality);
            }
            let rows = halves.iter().chain(own.constraints.one_way.iter());
            let shared = rows.filter(|row| theirs.generators.agrees_with(row, false));
            shared.for_each(|row| constraints.one_way.push(row));
        }
        let mut generators = self.generators.clone();
        generators.one_way.append(&other.generators.one_way);
        generators.two_way.append(&other.generators.two_way);
        generators.two_way.make_echelon(None)?;

        let mut rays_on =
            BitRows::with_capacity(constraints.one_way.len(), generators.one_way.len());
        for row in constraints.one_way.iter() {
            checkpoint(rays_on.bytes());
            rays_on.push_each(generators.one_way.zeros_of(row));
        }
        let inequalities_at = rays_on.transposed();
        drop_redundant(&mut constraints, &mut rays_on, &inequalities_at)?;
        let mut incidence = rays_on.transposed();
        drop_redundant(&mut generators, &mut incidence, &rays_on)?;
        Ok(Self { constraints, generators, incidence, incidence_rows: Side::Generators })
    }
}
