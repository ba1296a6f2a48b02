//! Finite unions of polyhedra, in which some variables may be whole.

use crate::{Bound, Constraint, Int, Lattice, Polyhedron, Rational, checkpoint};

/// A set of points: those of some polyhedra that lie on a lattice.
#[derive(Clone, Debug)]
pub struct Union {
    lattice: Lattice,
    /// Each has a point on the lattice. None includes another or is seen to merge with another.
    pieces: Vec<Polyhedron>,
}

impl Union {
    /// The set without points.
    pub fn empty(lattice: Lattice) -> Self {
        Self { lattice, pieces: Vec::new() }
    }

    /// The part of these polyhedra that lies on this set's lattice.
    pub fn with_pieces(&self, pieces: impl IntoIterator<Item = Polyhedron>) -> Self {
        let mut result = Self::empty(self.lattice.clone());
        pieces.into_iter().for_each(|piece| result.insert(piece));
        result
    }

    /// Which variables are whole.
    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    /// The polyhedra, which may overlap.
    pub fn pieces(&self) -> &[Polyhedron] {
        &self.pieces
    }

    /// Whether it has no point.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Adds the points of a polyhedron. If this is interrupted, the set is as it was.
    pub fn insert(&mut self, piece: Polyhedron) {
        checkpoint(0);
        let Some(mut piece) = self.lattice.tighten(piece) else { return };
        if self.pieces.iter().any(|known| known.includes(&piece)) {
            return;
        }
        let mut absorbed = vec![false; self.pieces.len()];
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (known, absorbed) in
                self.pieces.iter().zip(&mut absorbed).filter(|(_, absorbed)| !**absorbed)
            {
                if piece.includes(known) {
                    *absorbed = true;
                } else if let Some(both) = self.lattice.merge(&piece, known) {
                    (piece, *absorbed, grew) = (both, true, true);
                }
            }
        }
        let mut absorbed = absorbed.into_iter();
        self.pieces.retain(|_| absorbed.next() == Some(false));
        self.pieces.push(piece);
    }

    /// The points in either.
    pub fn union(&self, other: &Self) -> Self {
        let mut result = self.clone();
        other.pieces.iter().for_each(|piece| result.insert(piece.clone()));
        result
    }

    /// The points that satisfy the constraints.
    pub fn constrain(&self, constraints: &[Constraint]) -> Self {
        self.with_pieces(self.pieces.iter().filter_map(|piece| piece.constrain(constraints)))
    }

    /// The points in both.
    pub fn intersection(&self, other: &Self) -> Self {
        let theirs: Vec<Vec<Constraint>> =
            other.pieces.iter().map(Polyhedron::constraints).collect();
        self.with_pieces(
            self.pieces
                .iter()
                .flat_map(|own| theirs.iter().filter_map(|piece| own.constrain(piece))),
        )
    }

    /// The points in this one and not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        let mut rest = self.clone();
        other.pieces.iter().for_each(|piece| rest.remove(piece));
        rest
    }

    /// Takes out the points of a polyhedron. If this is interrupted, the set is as it was.
    pub fn remove(&mut self, piece: &Polyhedron) {
        let constraints = piece.constraints();
        let (hit, missed): (Vec<_>, Vec<_>) =
            self.pieces.iter().partition(|own| own.constrain(&constraints).is_some());
        let mut rest =
            Self { lattice: self.lattice.clone(), pieces: missed.into_iter().cloned().collect() };
        hit.iter().flat_map(|own| own.outside(&constraints)).for_each(|part| rest.insert(part));
        *self = rest;
    }

    /// Whether it has a point that satisfies the constraints.
    pub fn meets(&self, constraints: &[Constraint]) -> bool {
        checkpoint(0);
        let mut parts = self.pieces.iter().filter_map(|piece| piece.constrain(constraints));
        parts.any(|part| self.lattice.meets(&part))
    }

    /// Whether it has this point.
    pub fn contains(&self, point: &[Rational]) -> bool {
        self.lattice.contains(point) && self.pieces.iter().any(|piece| piece.contains(point))
    }

    /// A convex set that holds it, unless it is empty.
    pub fn hull(&self) -> Option<Polyhedron> {
        self.pieces.iter().cloned().reduce(|hull, piece| hull.hull(&piece))
    }

    /// A point with small denominators and then small coordinates.
    pub fn sample(&self) -> Option<Vec<Rational>> {
        let points = self.pieces.iter().filter_map(|piece| self.lattice.sample(piece));
        points.min_by_key(|point| (crate::common_denominator(point), point.clone()))
    }

    /// The greatest lower bound of a weighted sum of variables; `None` if it is empty or has none.
    pub fn minimum(&self, terms: &[(usize, Int)]) -> Option<Bound> {
        let bounds: Option<Vec<Bound>> =
            self.pieces.iter().map(|piece| self.lattice.minimum(piece, terms)).collect();
        bounds?.into_iter().min_by_key(|bound| (bound.value.clone(), !bound.attained))
    }
}
