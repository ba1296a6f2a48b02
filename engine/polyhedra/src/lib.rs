//! Exact numbers, difference matrices, polyhedra and their unions. Nothing here knows of nets.
//!
//! This crate is a part of `pitpn-engine`. Programs use that crate, which re-exports the numbers.

mod cone;
mod constraint;
mod edit;
mod inequalities;
mod integer;
mod interrupt;
mod matrix;
mod polyhedron;
mod range;
mod shape;
mod simplex;
mod union;

pub use constraint::{Constraint, Sense};
pub use edit::Edit;
pub use inequalities::solve;
pub use integer::Lattice;
pub use interrupt::{StopTest, checkpoint, interruptible, with_this_stop_test, within_effort};
pub use matrix::{Difference, Matrix, Origin, Sketch};
pub use polyhedron::Polyhedron;
pub use range::{Bound, Range};
pub use union::Union;

/// A whole number of any size.
pub type Int = dashu_int::IBig;

/// A fraction of any size, always in lowest terms.
pub type Rational = dashu_ratio::RBig;

/// The least positive whole number that makes each of `values` whole when multiplied by it.
pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Int {
    values.into_iter().filter(|value| !value.is_int()).fold(Int::ONE, |scale, value| {
        let missing = (value * &scale).into_parts().1;
        scale * missing
    })
}

/// The bits of a number's numerator and denominator together.
pub fn bits(value: &Rational) -> usize {
    use dashu_base::BitTest;
    value.numerator().bit_len() + value.denominator().bit_len()
}

/// About what an allocator takes for a block of this size.
pub fn allocation(bytes: usize) -> usize {
    if bytes == 0 { 0 } else { (bytes + 8).next_multiple_of(16).max(32) }
}

fn is_unit(value: &Int) -> bool {
    matches!(i8::try_from(value), Ok(1 | -1))
}

/// A product that skips the search for common factors where there can be none, as is usual.
fn times(value: &Rational, factor: &Int) -> Rational {
    match i8::try_from(factor) {
        Ok(1) => value.clone(),
        Ok(-1) => -value,
        _ if value.is_int() => (value.numerator() * factor).into(),
        _ => value * factor,
    }
}

/// A sum that does the same.
fn plus(one: Rational, other: Rational) -> Rational {
    if one.is_int() && other.is_int() {
        (one.into_parts().0 + other.into_parts().0).into()
    } else {
        one + other
    }
}

/// The greatest common divisor, which is 0 if every value is.
fn common_divisor<'a>(values: impl IntoIterator<Item = &'a Int>) -> Int {
    use dashu_base::Gcd;
    let mut divisor = Int::ZERO;
    for value in values.into_iter().filter(|value| !value.is_zero()) {
        divisor = if is_unit(value) { Int::ONE } else { (&divisor).gcd(value).into() };
        if divisor.is_one() {
            break;
        }
    }
    divisor
}
