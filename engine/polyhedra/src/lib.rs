//! Exact numbers, difference matrices, polyhedra and their unions. Nothing here knows of nets.

/// A whole number of any size.
pub type Int = dashu_int::IBig;

/// A fraction of any size, always in lowest terms.
pub type Rational = dashu_ratio::RBig;
