//! Linear expressions with exact coefficients.

use std::ops::{Add, AddAssign, Index, Mul, Neg, Sub};

use pitpn_polyhedra::Rational;

use super::ids::PlaceId;
use super::terms::Terms;
use super::{ParamId, Var};

/// A constant plus a weighted sum of variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    terms: Terms,
    offset: Rational,
}

impl Linear {
    /// The expression that is just this number.
    pub fn constant(value: impl Into<Rational>) -> Self {
        Self { terms: Terms::default(), offset: value.into() }
    }

    /// The expression that is just this variable.
    pub fn var(var: Var) -> Self {
        Self { terms: Terms::Few(vec![(var, Rational::ONE)]), offset: Rational::ZERO }
    }

    /// The variables in order, each with its coefficient, which is never 0.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (Var, &Rational)> + Clone {
        self.terms.iter()
    }

    /// The variables in order.
    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + Clone {
        self.terms().map(|(var, _)| var)
    }

    pub(crate) fn params(&self) -> impl Iterator<Item = ParamId> {
        self.vars().filter_map(|var| if let Var::Param(param) = var { Some(param) } else { None })
    }

    pub(crate) fn places(&self) -> impl Iterator<Item = PlaceId> {
        self.vars().filter_map(|var| if let Var::Place(place) = var { Some(place) } else { None })
    }

    /// The constant term.
    pub fn offset(&self) -> &Rational {
        &self.offset
    }

    /// The value, if there is no variable.
    pub fn as_constant(&self) -> Option<&Rational> {
        (self.terms().len() == 0).then_some(&self.offset)
    }

    /// The value when each variable is `value_of` it.
    pub fn evaluate(&self, mut value_of: impl FnMut(Var) -> Rational) -> Rational {
        self.terms().fold(self.offset.clone(), |sum, (var, factor)| sum + factor * value_of(var))
    }

    /// This expression with a number in place of each variable for which `value_of` gives one.
    pub fn substitute(&self, mut value_of: impl FnMut(Var) -> Option<Rational>) -> Self {
        let mut result = Self::constant(self.offset.clone());
        for (var, factor) in self.terms() {
            match value_of(var) {
                Some(value) => result.offset += factor * value,
                None => result.terms.add(var, factor.clone()),
            }
        }
        result
    }
}

impl AddAssign for Linear {
    fn add_assign(&mut self, other: Self) {
        self.offset += other.offset;
        self.terms.add_all(other.terms);
    }
}

impl Add for Linear {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self += other;
        self
    }
}

impl Neg for Linear {
    type Output = Self;

    fn neg(self) -> Self {
        self * &Rational::NEG_ONE
    }
}

impl Sub for Linear {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<&Rational> for Linear {
    type Output = Self;

    fn mul(mut self, scale: &Rational) -> Self {
        if scale.is_zero() {
            return Self::default();
        }
        self.offset *= scale;
        self.terms.scale(scale);
        self
    }
}

/// A value for each parameter of a net, in the net's order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Valuation(Vec<Rational>);

impl Valuation {
    /// The valuation with these values.
    pub fn new(values: Vec<Rational>) -> Self {
        Self(values)
    }

    /// The values, in the order of the net's parameters.
    pub fn values(&self) -> &[Rational] {
        &self.0
    }

    /// The value of an expression over parameters.
    pub(crate) fn evaluate(&self, expr: &Linear) -> Rational {
        expr.evaluate(|var| self.value_of(var).unwrap_or_default())
    }

    /// The value of `var` if it is a parameter; made for [`Linear::substitute`].
    pub fn value_of(&self, var: Var) -> Option<Rational> {
        match var {
            Var::Param(param) => self.0.get(param.0).cloned(),
            _ => None,
        }
    }
}

impl Index<ParamId> for Valuation {
    type Output = Rational;

    fn index(&self, param: ParamId) -> &Rational {
        &self.0[param.0]
    }
}
