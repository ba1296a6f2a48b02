//! C's arithmetic on terms, in the operations that .pitpn has.

use pitpn_engine::{Int, Rational, Relation};

use super::term::{ANY, Form, Operator, Range, Sort, Term, whole};

/// A range is dropped before products of its ends could overflow.
fn checked(range: Option<Range>) -> Range {
    range.filter(|range| range.0 > -(1 << 100) && range.1 < 1 << 100).unwrap_or(ANY)
}

fn product_range(a: Range, b: Range) -> Option<Range> {
    let corners = [a.0.checked_mul(b.0)?, a.0.checked_mul(b.1)?, a.1.checked_mul(b.0)?];
    let last = a.1.checked_mul(b.1)?;
    Some(corners.iter().fold((last, last), |(low, high), &end| (low.min(end), high.max(end))))
}

fn power_of_two(exponent: u32) -> Term {
    Term::constant(1_i128 << exponent)
}

impl Term {
    pub(super) fn sum(terms: impl IntoIterator<Item = Self>) -> Self {
        /// Looking further for a term to merge with would make a long sum quadratic.
        const MOST_SEARCHED: usize = 32;
        let (mut parts, mut offset) = (Vec::<(Rational, Self)>::new(), Rational::ZERO);
        for term in terms {
            let (more, constant) = term.to(Sort::Number).summands();
            offset += constant;
            for (factor, part) in more {
                match parts.iter_mut().take(MOST_SEARCHED).find(|(_, known)| *known == part) {
                    Some((known, _)) => *known += factor,
                    None => parts.push((factor, part)),
                }
            }
        }
        Self::from_summands(parts, offset)
    }

    fn from_summands(mut parts: Vec<(Rational, Self)>, offset: Rational) -> Self {
        parts.retain(|(factor, _)| !factor.is_zero());
        match parts.as_slice() {
            [] => return Self::constant(offset),
            [(factor, only)] if factor.is_one() && offset.is_zero() => return only.clone(),
            _ => {}
        }
        let range = whole(&offset).and_then(|start| {
            parts.iter().try_fold((start, start), |sum, (factor, part)| {
                let (low, high) = product_range((whole(factor)?, whole(factor)?), part.range)?;
                Some((sum.0.checked_add(low)?, sum.1.checked_add(high)?))
            })
        });
        Self::new(Form::Sum(parts, offset), Sort::Number, checked(range))
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self::sum([self.clone(), other.clone()])
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.opposite())
    }

    pub(super) fn opposite(&self) -> Self {
        self.apply(Operator::Multiply, &Self::constant(-1))
    }

    /// Division by zero is a fault.
    pub(super) fn apply(&self, operator: Operator, other: &Self) -> Self {
        let (left, right) = (self.to(Sort::Number), other.to(Sort::Number));
        let (a, b) = (left.range, right.range);
        let scaled = |term: &Self, scale: &Rational| {
            let (mut parts, offset) = term.summands();
            parts.iter_mut().for_each(|(factor, _)| *factor *= scale);
            Self::from_summands(parts, offset * scale)
        };
        let size = |range: Range| range.0.abs().max(range.1.abs());
        let range = match (operator, left.as_constant(), right.as_constant()) {
            (Operator::Multiply, _, Some(scale)) => return scaled(&left, scale),
            (Operator::Multiply, Some(scale), _) => return scaled(&right, scale),
            (Operator::Multiply, ..) => checked(product_range(a, b)),
            (Operator::Min, Some(x), Some(y)) => return Self::constant(x.min(y).clone()),
            (Operator::Max, Some(x), Some(y)) => return Self::constant(x.max(y).clone()),
            (Operator::Min, ..) => (a.0.min(b.0), a.1.min(b.1)),
            (Operator::Max, ..) => (a.0.max(b.0), a.1.max(b.1)),
            _ if b == (0, 0) => return Self::new(Form::Fault, Sort::Number, (0, 0)),
            (_, Some(x), Some(y)) => return Self::constant(divide(operator, x, y)),
            (Operator::Quotient, ..) if a.0 >= 0 && b.0 >= 0 => {
                return left.apply(Operator::Floor, &right);
            }
            (Operator::Remainder, ..) if a.0 >= 0 && b.0 > 0 => {
                return left.apply(Operator::Modulo, &right);
            }
            (Operator::Quotient, ..) => (-size(a), size(a)),
            (Operator::Remainder, ..) => (if a.0 < 0 { 1 - size(b) } else { 0 }, size(b) - 1),
            (Operator::Floor, ..) if b == (1, 1) => return left,
            (Operator::Floor, ..) if a == ANY => ANY,
            (Operator::Floor, ..) => (a.0.min(0), a.1.max(0) / b.0.max(1)),
            (Operator::Modulo, ..) if a.0 >= 0 && a.1 < b.0 => return left,
            (Operator::Modulo, ..) => (0, b.1 - 1),
        };
        Self::new(Form::Apply(operator, left, right), Sort::Number, range)
    }

    /// `&`, `|`, `<<` or `>>`, on numbers in two's complement.
    pub(super) fn on_bits(&self, operator: &str, other: &Self) -> Self {
        let (left, right) = (self.to(Sort::Number), other.to(Sort::Number));
        match operator {
            "&" => left.bit_and(&right),
            "|" => left.plus(&right).minus(&left.bit_and(&right)),
            "<<" => left.apply(Operator::Multiply, &right.as_power_of_two()),
            _ => left.apply(Operator::Floor, &right.as_power_of_two()),
        }
    }

    pub(super) fn complement(&self) -> Self {
        Self::constant(-1).minus(self)
    }

    /// The number that `count` of its bits make, from bit `first` up.
    fn bits(&self, first: u32, count: u32) -> Self {
        self.apply(Operator::Floor, &power_of_two(first))
            .apply(Operator::Modulo, &power_of_two(count))
    }

    fn bit_and(&self, other: &Self) -> Self {
        let mut mask = match (self.as_whole(), other.as_whole()) {
            (_, Some(mask)) if mask < 0 => return self.minus(&self.bit_and(&other.complement())),
            (_, Some(mask)) => mask,
            (Some(_), None) => return other.bit_and(self),
            (None, None) => return self.bit_by_bit(other),
        };
        let mut runs = Vec::new();
        while mask != 0 {
            let first = mask.trailing_zeros();
            let count = (mask >> first).trailing_ones();
            runs.push(self.bits(first, count).apply(Operator::Multiply, &power_of_two(first)));
            mask &= -1 << (first + count);
        }
        Self::sum(runs)
    }

    fn bit_by_bit(&self, other: &Self) -> Self {
        let width = |(low, high): Range| (128 - high.max(!low).max(0).leading_zeros()).min(63);
        let unsigned = [self, other].into_iter().filter(|term| term.range.0 >= 0);
        let narrowest = unsigned.map(|term| width(term.range)).min();
        let count = narrowest.unwrap_or(width(self.range).max(width(other.range)));
        let both = |bit| {
            let both = self.bits(bit, 1).apply(Operator::Multiply, &other.bits(bit, 1));
            both.apply(Operator::Multiply, &power_of_two(bit))
        };
        let sign = narrowest.is_none().then(|| both(count).opposite());
        Self::sum((0..count).map(both).chain(sign))
    }

    /// As the processor shifts: by the last six bits of this number.
    fn as_power_of_two(&self) -> Self {
        (0..6).fold(Self::constant(1), |product, bit| {
            let is_set = self.bits(bit, 1).compare(Relation::Equal, &Self::constant(1));
            let factor = is_set.select(power_of_two(1 << bit), Self::constant(1));
            product.apply(Operator::Multiply, &factor)
        })
    }

    /// What is left of it in an integer type with this range.
    pub(super) fn wrapped(&self, (low, high): Range) -> Self {
        if low <= self.range.0 && self.range.1 <= high {
            return self.clone();
        }
        let (low, count) = (Self::constant(low), Self::constant(high - low + 1));
        self.minus(&low).apply(Operator::Modulo, &count).plus(&low)
    }
}

fn divide(operator: Operator, dividend: &Rational, divisor: &Rational) -> Rational {
    let exact = dividend / divisor;
    let rounds_up =
        matches!(operator, Operator::Quotient | Operator::Remainder) && exact < Rational::ZERO;
    let quotient: Int = if rounds_up { exact.ceil() } else { exact.floor() };
    match operator {
        Operator::Quotient | Operator::Floor => quotient.into(),
        _ => dividend - Rational::from(quotient) * divisor,
    }
}
