//! Polyhedral cones in double description.
//!
//! A cone is held both as constraints and as generators, each without redundancy, with a bit for
//! each inequality and ray that says whether the ray lies on the inequality. Adding a constraint
//! and adding a generator are one algorithm with the two sides swapped.

pub(crate) mod bits;
mod coefficient;
mod conversion;
mod join;
mod neighbours;
mod probe;
mod rows;
mod system;

use std::borrow::Cow;

pub(crate) use bits::BitRows;
pub(crate) use coefficient::{Coefficient, Overflow};
use conversion::Pair;
pub(crate) use probe::Probe;
pub(crate) use rows::Rows;
pub(crate) use system::System;

/// One of a cone's two descriptions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Constraints,
    Generators,
}

#[derive(Clone, Debug)]
pub(crate) struct Cone<N> {
    pub(crate) constraints: System<N>,
    pub(crate) generators: System<N>,
    incidence: BitRows,
    /// The side whose one-way rows are the rows of `incidence`. Additions to alternate sides,
    /// which is the usual order, find it the way round that they need.
    incidence_rows: Side,
}

impl<N: Coefficient> Cone<N> {
    /// The points whose first coordinate is not negative.
    pub(crate) fn half_space(width: usize) -> Result<Self, Overflow> {
        if width > N::MAX_WIDTH {
            return Err(Overflow);
        }
        let (mut constraints, mut generators) = (System::new(width), System::new(width));
        constraints.one_way.push_unit(0);
        generators.one_way.push_unit(0);
        (1..width).for_each(|column| generators.two_way.push_unit(column));
        Ok(Self {
            constraints,
            generators,
            incidence: BitRows::zeros(1, 1),
            incidence_rows: Side::Generators,
        })
    }

    pub(crate) fn width(&self) -> usize {
        self.constraints.one_way.width()
    }

    /// For each inequality, the rays that lie on it.
    pub(crate) fn rays_on_inequalities(&self) -> Cow<'_, BitRows> {
        match self.incidence_rows {
            Side::Constraints => Cow::Borrowed(&self.incidence),
            Side::Generators => Cow::Owned(self.incidence.transposed()),
        }
    }

    /// Adds rows, each with whether it is two-way, to one side, and updates the other.
    pub(crate) fn add<'a>(
        &mut self,
        side: Side,
        rows: impl IntoIterator<Item = (&'a [N], bool)>,
    ) -> Result<(), Overflow>
    where
        N: 'a,
    {
        let (source, target) = match side {
            Side::Constraints => (&mut self.constraints, &mut self.generators),
            Side::Generators => (&mut self.generators, &mut self.constraints),
        };
        let mut rows = rows.into_iter();
        let Some(first) = rows.find(|(row, two_way)| !target.agrees_with(row, *two_way)) else {
            return Ok(());
        };
        if self.incidence_rows == side {
            self.incidence = self.incidence.transposed();
        }
        let mut pair = Pair::new(source, target, &mut self.incidence);
        for (row, two_way) in std::iter::once(first).chain(rows) {
            pair.cut(row, two_way)?;
        }
        pair.finish()?;
        self.incidence_rows = side;
        Ok(())
    }

    /// Keeps these columns, of which `None` is a new one without constraints. No constraint may
    /// mention a column that is dropped.
    pub(crate) fn select(&mut self, columns: &[Option<usize>]) -> Result<(), Overflow> {
        if columns.len() > N::MAX_WIDTH {
            return Err(Overflow);
        }
        self.constraints = self.constraints.select(columns);
        self.generators = self.generators.select(columns);
        let lines = &mut self.generators.two_way;
        if lines.iter().flatten().all(N::is_zero) {
            lines.retain(|_| false);
        } else {
            lines.make_echelon(None)?;
        }
        let fresh = columns.iter().enumerate().filter(|(_, column)| column.is_none());
        fresh.for_each(|(column, _)| lines.push_unit(column));
        Ok(())
    }

    pub(crate) fn convert<M: Coefficient>(&self) -> Result<Cone<M>, Overflow> {
        Ok(Cone {
            constraints: self.constraints.convert()?,
            generators: self.generators.convert()?,
            incidence: self.incidence.clone(),
            incidence_rows: self.incidence_rows,
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        let systems = [&self.constraints, &self.generators];
        let rows: usize =
            systems.iter().map(|system| system.two_way.bytes() + system.one_way.bytes()).sum();
        rows + self.incidence.bytes()
    }
}
