//! The faces of its closure that a polyhedron leaves out. A face is the set of rays on it.

use super::Shape;
use crate::cone::{BitRows, Coefficient, Overflow, Probe, Rows, bits};

impl<N: Coefficient> Shape<N> {
    /// For each row, the rays on which it is 0.
    pub(super) fn faces_of(&self, rows: &Rows<N>) -> BitRows {
        let mut faces = BitRows::with_capacity(rows.len(), self.rays().len());
        rows.iter().for_each(|row| faces.push_each(self.rays().zeros_of(row)));
        faces
    }

    /// The one row of which the vertices are the members.
    fn vertex_set(&self) -> BitRows {
        let mut set = BitRows::zeros(0, self.rays().len());
        set.push_each(self.rays().iter().map(|ray| !ray[0].is_zero()));
        set
    }

    /// Whether no point of the polyhedron lies on the face with these rays.
    ///
    /// A face that is covered by finitely many others lies within one of them.
    pub(super) fn misses_face(&self, is_member: impl Fn(usize) -> bool) -> bool {
        let members = || {
            self.rays().iter().enumerate().filter(|(ray, _)| is_member(*ray)).map(|(_, ray)| ray)
        };
        let holds_it = |strict: &[N]| {
            let probe = Probe::new(strict);
            members().all(|ray| probe.side(ray).is_eq())
        };
        self.strict.iter().any(holds_it) || members().all(|ray| ray[0].is_zero())
    }

    /// Restores the rule for `strict`, whose rows are all valid for the closure, and says whether
    /// any point is left.
    pub(super) fn tidy_faces(&mut self) -> Result<bool, Overflow> {
        if self.is_closed() {
            return Ok(true);
        }
        let faces = self.faces_of(&self.strict);
        if faces.iter().any(|face| bits::count(face) == self.rays().len()) {
            return Ok(false);
        }
        let vertices = self.vertex_set();
        let has_vertex = |face: &[u64]| bits::both(face, &vertices[0]).any(|word| word != 0);
        let is_needed = |index: &usize| {
            let face = &faces[*index];
            let gives_way = |other: usize| {
                bits::is_subset(face, &faces[other]) && (other < *index || faces[other] != *face)
            };
            has_vertex(face) && !(0..faces.len()).any(gives_way)
        };
        self.strict =
            self.name_faces((0..faces.len()).filter(is_needed).map(|index| &faces[index]))?;
        Ok(true)
    }

    /// For each set of rays, the sum of the facets through it, which is 0 exactly on the least
    /// face that holds the set. Naming faces afresh keeps coefficients from growing.
    pub(super) fn name_faces<'a>(
        &self,
        faces: impl Iterator<Item = &'a [u64]>,
    ) -> Result<Rows<N>, Overflow> {
        let facets = &self.closure.constraints.one_way;
        let rays_on = self.closure.rays_on_inequalities();
        let mut names = Rows::new(facets.width());
        for face in faces {
            let mut through =
                (0..facets.len()).filter(|&facet| bits::is_subset(face, &rays_on[facet]));
            let Some(first) = through.next() else { continue };
            let mut sum = facets[first].to_vec();
            for facet in through {
                for (total, value) in sum.iter_mut().zip(&facets[facet]) {
                    *total = total.plus(value)?;
                }
            }
            N::reduce(&mut sum);
            names.push(&sum);
        }
        Ok(names)
    }

    /// The strict rows of the polyhedron that is swept out along `direction`, by Fourier-Motzkin
    /// elimination of the distance moved.
    pub(super) fn strict_along(&self, direction: &[N], two_way: bool) -> Result<Rows<N>, Overflow> {
        let zero = N::Product::default();
        let mut result = Rows::new(direction.len());
        let mut partners = None;
        for strict in self.strict.iter() {
            let slope = N::dot(strict, direction);
            if slope == zero || slope > zero && !two_way {
                result.push(strict);
            }
            if slope == zero {
                continue;
            }
            for partner in partners.get_or_insert_with(|| self.all_inequalities()).iter() {
                let other = N::dot(partner, direction);
                if slope > zero && other < zero {
                    result.push_sum((&-other, strict), (&slope, partner))?;
                } else if slope < zero && other > zero {
                    result.push_sum((&other, strict), (&-slope.clone(), partner))?;
                }
            }
        }
        Ok(result)
    }

    /// The closure's constraints, with an equality as two inequalities. A strict row is a sum of
    /// these, so it is no use as a partner.
    fn all_inequalities(&self) -> Rows<N> {
        let mut rows = self.closure.constraints.one_way.clone();
        for equality in self.closure.constraints.two_way.iter() {
            rows.push(equality);
            rows.push_negated(equality);
        }
        rows
    }
}
