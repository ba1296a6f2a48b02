//! The two kinds of number that rows are made of.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Neg;

use crate::{Int, common_divisor};

/// A machine integer was too small. The caller redoes the operation in big integers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overflow;

pub(crate) trait Coefficient:
    Clone + Debug + Default + Ord + Hash + From<i8> + Neg<Output = Self> + 'static
{
    /// Holds any product of two rows.
    type Product: Clone + Default + Ord + From<Self> + Neg<Output = Self::Product>;

    /// The longest row for which that is so.
    const MAX_WIDTH: usize;

    fn from_int(value: &Int) -> Result<Self, Overflow>;

    fn to_int(&self) -> Int;

    fn plus(&self, other: &Self) -> Result<Self, Overflow>;

    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Self::Product;

    #[inline]
    fn dot(left: &[Self], right: &[Self]) -> Self::Product {
        Self::sum_of_products(left.iter().zip(right))
    }

    /// Makes the row `scale * row + other_scale * other`, divided by its common factor.
    fn combine(
        row: &mut [Self],
        scale: &Self::Product,
        other_scale: &Self::Product,
        other: &[Self],
    ) -> Result<(), Overflow>;

    /// Divides the row by its common factor.
    fn reduce(row: &mut [Self]);

    /// The sign of the product of two rows.
    #[inline]
    fn side(left: &[Self], right: &[Self]) -> Ordering {
        Self::dot(left, right).cmp(&Self::Product::default())
    }

    fn is_zero(&self) -> bool {
        *self == Self::default()
    }
}

/// Small coefficients stay below this, so a sum of `MAX_WIDTH` products stays below 2^63 and the
/// innermost loop needs no checks.
const SMALL_LIMIT: u64 = 1 << 27;

/// Two products of such a scale and a small coefficient add up to less than 2^63.
const SCALE_LIMIT: u64 = 1 << 35;

fn small(value: i32) -> Result<i32, Overflow> {
    if u64::from(value.unsigned_abs()) < SMALL_LIMIT { Ok(value) } else { Err(Overflow) }
}

impl Coefficient for i32 {
    type Product = i64;

    const MAX_WIDTH: usize = 512;

    fn from_int(value: &Int) -> Result<Self, Overflow> {
        small(i32::try_from(value).map_err(|_| Overflow)?)
    }

    fn to_int(&self) -> Int {
        Int::from(*self)
    }

    fn plus(&self, other: &Self) -> Result<Self, Overflow> {
        small(self + other)
    }

    #[inline]
    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> i64 {
        pairs.map(|(&a, &b)| i64::from(a) * i64::from(b)).sum()
    }

    #[inline]
    fn combine(
        row: &mut [Self],
        scale: &i64,
        other_scale: &i64,
        other: &[Self],
    ) -> Result<(), Overflow> {
        let (scale, other_scale) = match gcd(scale.unsigned_abs(), other_scale.unsigned_abs()) {
            0 | 1 => (*scale, *other_scale),
            shared => (scale / shared as i64, other_scale / shared as i64),
        };
        if scale.unsigned_abs() | other_scale.unsigned_abs() >= SCALE_LIMIT {
            return Err(Overflow);
        }
        let sum = |a: i32, b: i32| scale * i64::from(a) + other_scale * i64::from(b);
        let divisor = gcd_of(row.iter().zip(other).map(|(&a, &b)| sum(a, b)));
        let mut bits = 0;
        for (a, &b) in row.iter_mut().zip(other) {
            let value = if divisor > 1 { sum(*a, b) / divisor } else { sum(*a, b) };
            bits |= value.unsigned_abs();
            *a = value as i32;
        }
        if bits < SMALL_LIMIT { Ok(()) } else { Err(Overflow) }
    }

    fn reduce(row: &mut [Self]) {
        let divisor = gcd_of(row.iter().map(|&value| i64::from(value))) as i32;
        if divisor > 1 {
            row.iter_mut().for_each(|value| *value /= divisor);
        }
    }
}

#[inline]
fn gcd(mut a: u64, mut b: u64) -> u64 {
    while a > 1 {
        (a, b) = (b % a, a);
    }
    if a == 1 { 1 } else { b }
}

#[inline]
fn gcd_of(values: impl Iterator<Item = i64>) -> i64 {
    let mut divisor = 0;
    for value in values {
        divisor = gcd(divisor, value.unsigned_abs());
        if divisor == 1 {
            break;
        }
    }
    divisor as i64
}

impl Coefficient for Int {
    type Product = Int;

    const MAX_WIDTH: usize = usize::MAX;

    fn from_int(value: &Int) -> Result<Self, Overflow> {
        Ok(value.clone())
    }

    fn to_int(&self) -> Int {
        self.clone()
    }

    fn plus(&self, other: &Self) -> Result<Self, Overflow> {
        Ok(self + other)
    }

    fn sum_of_products<'a>(pairs: impl Iterator<Item = (&'a Self, &'a Self)>) -> Int {
        pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
    }

    fn combine(
        row: &mut [Self],
        scale: &Int,
        other_scale: &Int,
        other: &[Self],
    ) -> Result<(), Overflow> {
        row.iter_mut().zip(other).for_each(|(a, b)| *a = scale * &*a + other_scale * b);
        Self::reduce(row);
        Ok(())
    }

    fn reduce(row: &mut [Self]) {
        let divisor = common_divisor(&*row);
        if divisor > Int::ONE {
            row.iter_mut().for_each(|value| *value /= &divisor);
        }
    }
}
