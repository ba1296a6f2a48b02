//! Exact numbers, difference matrices, polyhedra and their unions. Nothing here knows of nets.
//!
//! This crate is a part of `pitpn-engine`. Programs use that crate, which re-exports the numbers.

mod cone;
mod constraint;
mod inequalities;
mod integer;
mod interrupt;
mod matrix;
mod polyhedron;
mod range;
mod shape;
mod union;

pub use constraint::{Constraint, Sense};
pub use inequalities::Inequalities;
pub use integer::Lattice;
pub use interrupt::{StopTest, checkpoint, interruptible};
pub use matrix::{Difference, Matrix, Origin};
pub use polyhedron::{Edit, Polyhedron};
pub use range::{Bound, Range};
pub use union::Union;

/// A whole number of any size.
pub type Int = dashu_int::IBig;

/// A fraction of any size, always in lowest terms.
pub type Rational = dashu_ratio::RBig;

/// The least positive whole number that makes each of `values` whole when multiplied by it.
pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Int {
    values.into_iter().fold(Int::ONE, |scale, value| {
        let missing = (value * &scale).into_parts().1;
        scale * missing
    })
}

/// The greatest common divisor, which is 0 if every value is.
fn common_divisor<'a>(values: impl IntoIterator<Item = &'a Int>) -> Int {
    use dashu_base::Gcd;
    let mut divisor = Int::ZERO;
    for value in values.into_iter().filter(|value| !value.is_zero()) {
        divisor = (&divisor).gcd(value).into();
        if divisor.is_one() {
            break;
        }
    }
    divisor
}
