//! Polyhedra that need not be closed, over one kind of coefficient.
//!
//! Such a polyhedron is its closure less some of the closure's faces. The closure is a cone with
//! one more column: column 0 is a constraint's constant, and a vertex's divisor (0 in a ray).
//! Each face left out is named by an inequality of the closure that is 0 exactly on that face.
//! A closed polyhedron names none, and pays nothing for strict bounds.

mod compare;
mod edit;
mod faces;

use crate::cone::{Coefficient, Cone, Overflow, Rows};
use crate::{Bound, Constraint, Int, Rational, Sense};

/// Never empty.
#[derive(Clone, Debug)]
pub(crate) struct Shape<N> {
    closure: Cone<N>,
    /// Rows that must be positive. Each is 0 on a proper face with a vertex, within no other's.
    strict: Rows<N>,
}

impl<N: Coefficient> Shape<N> {
    pub(crate) fn universe(dimension: usize) -> Result<Self, Overflow> {
        Ok(Self { closure: Cone::half_space(dimension + 1)?, strict: Rows::new(dimension + 1) })
    }

    pub(crate) fn dimension(&self) -> usize {
        self.closure.width() - 1
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.strict.is_empty()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.closure.bytes() + self.strict.bytes()
    }

    pub(crate) fn convert<M: Coefficient>(&self) -> Result<Shape<M>, Overflow> {
        Ok(Shape { closure: self.closure.convert()?, strict: self.strict.convert()? })
    }

    /// The vertices and rays of the closure.
    fn rays(&self) -> &Rows<N> {
        &self.closure.generators.one_way
    }

    fn rows_of(&self, constraints: &[Constraint]) -> Result<Rows<N>, Overflow> {
        let mut rows = Rows::with_capacity(self.closure.width(), constraints.len());
        for constraint in constraints {
            let row = rows.push_zeros();
            row[0] = N::from_int(constraint.constant())?;
            for (var, factor) in constraint.terms() {
                row[var + 1] = N::from_int(factor)?;
            }
        }
        Ok(rows)
    }

    /// Its constraints, without redundancy, in a form and an order that depend on the set alone.
    pub(crate) fn constraints(&self) -> Result<Vec<Constraint>, Overflow> {
        let mut normal = self.clone();
        normal.closure.constraints.normalize()?;
        normal.tidy_faces()?;
        let system = &normal.closure.constraints;
        let is_strict = |row: &[N]| normal.strict.iter().any(|strict| strict == row);
        let closed = system.rows().filter(|(row, _)| !is_strict(row));
        let mut constraints: Vec<Constraint> = closed
            .map(|(row, two_way)| (row, if two_way { Sense::Zero } else { Sense::NonNegative }))
            .chain(normal.strict.iter().map(|row| (row, Sense::Positive)))
            .map(|(row, sense)| {
                Constraint::new(row[1..].iter().map(N::to_int).enumerate(), row[0].to_int(), sense)
            })
            .filter(|constraint| constraint.truth().is_none())
            .collect();
        constraints.sort();
        Ok(constraints)
    }

    /// The vertices of the closure.
    pub(crate) fn vertices(&self) -> Vec<Vec<Rational>> {
        let point = |row: &[N]| {
            row[1..].iter().map(|value| Rational::from(value.to_int()) / row[0].to_int()).collect()
        };
        self.rays().iter().filter(|row| !row[0].is_zero()).map(point).collect()
    }

    /// The directions in which it has no end; a line gives two.
    pub(crate) fn directions(&self) -> Vec<Vec<Int>> {
        let mut rows = self.rays().clone();
        for line in self.closure.generators.two_way.iter() {
            rows.push(line);
            rows.push_negated(line);
        }
        rows.iter()
            .filter(|row| row[0].is_zero())
            .map(|row| row[1..].iter().map(N::to_int).collect())
            .collect()
    }

    /// The dimension of the smallest affine space that holds it.
    pub(crate) fn affine_dimension(&self) -> usize {
        self.dimension() - self.closure.constraints.two_way.len()
    }

    /// The greatest lower bound of a weighted sum of variables, if there is one.
    pub(crate) fn minimum(&self, terms: &[(usize, Int)]) -> Option<Bound> {
        let sum = |row: &[N]| {
            terms.iter().map(|(var, factor)| factor * row[var + 1].to_int()).sum::<Int>()
        };
        let sums: Vec<Int> = self.rays().iter().map(sum).collect();
        let rows = || self.rays().iter().zip(&sums);
        if self.closure.generators.two_way.iter().any(|line| !sum(line).is_zero())
            || rows().any(|(row, sum)| row[0].is_zero() && *sum < Int::ZERO)
        {
            return None;
        }
        let at_vertices = rows().filter(|(row, _)| !row[0].is_zero());
        let value =
            at_vertices.map(|(row, sum)| Rational::from(sum.clone()) / row[0].to_int()).min()?;
        let is_lowest =
            |ray: usize| Rational::from(sums[ray].clone()) == &value * self.rays()[ray][0].to_int();
        let attained = self.is_closed() || !self.misses_face(is_lowest);
        Some(Bound { value, attained })
    }
}
