//! The changes that can be made to a polyhedron.

use crate::Constraint;

/// A change to a polyhedron.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Edit<'a> {
    /// Keep the points that satisfy all of these.
    Constrain(&'a [Constraint]),
    /// Add the points that are reached when these variables all fall by one amount.
    Sweep(&'a [usize]),
    /// Add the points that are reached when these variables all rise by one amount.
    Rewind(&'a [usize]),
    /// Make variable `i` the old variable `sources[i]`, or a new one without constraints. Old
    /// variables that are not named are projected away. None is named twice.
    Select(&'a [Option<usize>]),
}
