//! Changing a polyhedron in place.

use super::Shape;
use crate::cone::{Coefficient, Overflow, Rows, Side};
use crate::{Constraint, Edit, Sense};

impl<N: Coefficient> Shape<N> {
    pub(crate) fn apply(&self, edits: &[Edit<'_>]) -> Result<Option<Self>, Overflow> {
        // Most attempts to fire end here, before anything is copied.
        if let [Edit::Constrain([first]), ..] = edits
            && self.excludes(first)?
        {
            return Ok(None);
        }
        let mut shape = self.clone();
        for edit in edits {
            match *edit {
                Edit::Constrain(constraints) => {
                    if !shape.constrain(constraints)? {
                        return Ok(None);
                    }
                }
                Edit::Sweep(falling) => shape.sweep(falling, -1)?,
                Edit::Rewind(rising) => shape.sweep(rising, 1)?,
                Edit::Select(sources) => shape.select(sources)?,
            }
        }
        Ok(Some(shape))
    }

    /// Says whether any point is left.
    fn constrain(&mut self, constraints: &[Constraint]) -> Result<bool, Overflow> {
        if constraints.is_empty() {
            return Ok(true);
        }
        let rows = self.rows_of(constraints)?;
        let strict = rows
            .iter()
            .zip(constraints)
            .filter(|(_, constraint)| constraint.sense() == Sense::Positive);
        strict.for_each(|(row, _)| self.strict.push(row));
        let two_way = constraints.iter().map(|constraint| constraint.sense() == Sense::Zero);
        self.closure.add(Side::Constraints, rows.iter().zip(two_way))?;
        Ok(self.rays().iter().any(|ray| !ray[0].is_zero()) && self.tidy_faces()?)
    }

    fn sweep(&mut self, moving: &[usize], rate: i8) -> Result<(), Overflow> {
        let mut direction = vec![N::default(); self.closure.width()];
        moving.iter().for_each(|var| direction[var + 1] = N::from(rate));
        self.extend(&direction, false)
    }

    fn extend(&mut self, direction: &[N], two_way: bool) -> Result<(), Overflow> {
        self.strict = self.strict_along(direction, two_way)?;
        self.closure.add(Side::Generators, [(direction, two_way)])?;
        self.tidy_faces().map(drop)
    }

    fn select(&mut self, sources: &[Option<usize>]) -> Result<(), Overflow> {
        let mut dropped = Rows::new(self.closure.width());
        for var in (0..self.dimension()).filter(|&var| !sources.contains(&Some(var))) {
            dropped.push_unit(var + 1);
        }
        let is_untouched = |strict: &[N]| dropped.iter().all(|axis| N::side(strict, axis).is_eq());
        if self.strict.iter().all(is_untouched) {
            self.closure.add(Side::Generators, dropped.iter().map(|axis| (axis, true)))?;
            self.tidy_faces()?;
        } else {
            dropped.iter().try_for_each(|axis| self.extend(axis, true))?;
        }
        let columns = sources.iter().map(|source| source.map(|var| var + 1));
        let columns: Vec<Option<usize>> = std::iter::once(Some(0)).chain(columns).collect();
        self.strict = self.strict.select(&columns);
        self.closure.select(&columns)
    }
}
