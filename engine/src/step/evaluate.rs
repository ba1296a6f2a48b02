//! Terms and statements, on markings whose counts are numbers or expressions in `int` parameters.
//!
//! Where a result depends on the parameters, an oracle is asked how a comparison comes out. One
//! that cannot say halts the evaluation, so that its caller can take each case in turn.

use std::collections::BTreeMap;

use pitpn_polyhedra::{Int, Rational, common_denominator};

use super::machine::Machine;
use crate::model::{
    Action, Comparison, Linear, MOST_BITS, Operator, PlaceId, Predicate, Relation, Statement, Term,
    Tokens, Var, out_of_range, substitute,
};

/// Why an evaluation has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// This place would hold more than can be counted.
    Overflow(PlaceId),
    /// A fault of the model, in words.
    Fault(String),
    /// The oracle could not say whether this holds. Neither it nor its opposite is an equation.
    Undecided(Box<Comparison>),
}

impl Halt {
    /// Says where a fault was met.
    pub(super) fn within(self, site: impl FnOnce() -> String) -> Self {
        match self {
            Self::Fault(what) => Self::Fault(format!("in {}, {what}", site())),
            other => other,
        }
    }
}

pub(crate) type Oracle<'a> = &'a mut dyn FnMut(&Comparison) -> Option<bool>;

/// The oracle for markings of numbers, which nothing asks.
pub(crate) fn unasked(_: &Comparison) -> Option<bool> {
    None
}

/// The oracle that knows these comparisons to hold.
pub(crate) fn assuming(known: &[Comparison]) -> impl FnMut(&Comparison) -> Option<bool> {
    |asked| {
        known.iter().find_map(|it| {
            let is_about = it.expr == asked.expr;
            let answers =
                [asked.relation.negated(), asked.relation].iter().position(|r| *r == it.relation);
            answers.filter(|_| is_about).map(|index| index == 1)
        })
    }
}

/// What a marking holds for a place: a number, or an expression in `int` parameters.
pub(crate) trait Count: Clone + Default {
    /// `None` if the sum does not fit.
    fn plus(&self, tokens: i64) -> Option<Self>;

    fn value(&self) -> Linear;

    /// `None` if the value, which is whole and not negative, does not fit.
    fn of(value: Linear) -> Option<Self>;
}

impl Count for Tokens {
    fn plus(&self, tokens: i64) -> Option<Self> {
        Self::try_from(i64::from(*self) + tokens).ok()
    }

    fn value(&self) -> Linear {
        Linear::constant(*self)
    }

    fn of(value: Linear) -> Option<Self> {
        Self::try_from(value.as_constant()?.numerator()).ok()
    }
}

impl Count for Linear {
    fn plus(&self, tokens: i64) -> Option<Self> {
        Some(self.clone() + Self::constant(tokens))
    }

    fn value(&self) -> Linear {
        self.clone()
    }

    fn of(value: Linear) -> Option<Self> {
        Some(value)
    }
}

pub(super) struct Evaluator<'a> {
    oracle: Oracle<'a>,
    locals: BTreeMap<usize, Linear>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(oracle: Oracle<'a>) -> Self {
        Self { oracle, locals: BTreeMap::new() }
    }

    /// Whether the expression compares in this way with 0.
    fn decide(&mut self, expr: &Linear, relation: Relation) -> Result<bool, Halt> {
        if let Some(value) = expr.as_constant() {
            return Ok(relation.accepts(value.cmp(&Rational::ZERO)));
        }
        if let Relation::Equal | Relation::NotEqual = relation {
            let is_zero =
                !self.decide(expr, Relation::Less)? && !self.decide(expr, Relation::Greater)?;
            return Ok(is_zero == (relation == Relation::Equal));
        }
        let asked = Comparison { expr: expr.clone(), relation };
        (self.oracle)(&asked).ok_or_else(|| Halt::Undecided(Box::new(asked)))
    }

    /// The one value of an expression in whole parameters, by doubling and then halving.
    fn fix(&mut self, expr: Linear) -> Result<Rational, Halt> {
        if let Some(value) = expr.as_constant() {
            return Ok(value.clone());
        }
        let scale = common_denominator(expr.terms().map(|(_, factor)| factor));
        let whole =
            (expr.clone() - Linear::constant(expr.offset().clone())) * &scale.clone().into();
        let mut is_below =
            |it: &Int| self.decide(&(whole.clone() - Linear::constant(it.clone())), Relation::Less);
        let (mut low, mut high) = (Int::ZERO, Int::ONE);
        while is_below(&low)? {
            (low, high) = (&low * 2 - 1, low);
        }
        while !is_below(&high)? {
            (high, low) = (&high * 2, high);
        }
        while &high - &low > Int::ONE {
            let middle: Int = &low + (&high - &low) / 2;
            if is_below(&middle)? { high = middle } else { low = middle }
        }
        Ok(Rational::from(low) / scale + expr.offset())
    }

    /// The truth of a predicate whose atoms are comparisons and conditions.
    pub(super) fn satisfies<C: Count>(
        &mut self,
        predicate: &Predicate,
        marking: &[C],
    ) -> Result<bool, Halt> {
        match predicate {
            Predicate::Constant(value) => Ok(*value),
            Predicate::Compare(Comparison { expr, relation }) => {
                let count =
                    |var| if let Var::Place(it) = var { Some(marking[it.0].value()) } else { None };
                self.decide(&substitute(expr, count), *relation)
            }
            Predicate::Condition(term) => self.test(term, marking),
            Predicate::Not(inner) => Ok(!self.satisfies(inner, marking)?),
            Predicate::And(parts) => until(false, parts, |it| self.satisfies(it, marking)),
            Predicate::Or(parts) => until(true, parts, |it| self.satisfies(it, marking)),
            _ => unreachable!("the predicate has been expanded"),
        }
    }

    pub(super) fn test<C: Count>(&mut self, term: &Term, marking: &[C]) -> Result<bool, Halt> {
        let value = self.value(term, marking)?;
        self.decide(&value, Relation::NotEqual)
    }

    fn value<C: Count>(&mut self, term: &Term, marking: &[C]) -> Result<Linear, Halt> {
        let truth = |holds: bool| Linear::constant(u8::from(holds));
        Ok(match self.select(term, marking)? {
            Term::Number(value) => Linear::constant(value.clone()),
            Term::Place(place) => marking[place.0].value(),
            Term::Local(local) => self.locals.get(local).cloned().unwrap_or_default(),
            Term::Apply(operator, left, right) => {
                let (left, right) = (self.value(left, marking)?, self.value(right, marking)?);
                self.apply(*operator, left, right)?
            }
            Term::Floor(inner) => {
                let inner = self.value(inner, marking)?;
                Linear::constant(self.fix(inner)?.floor())
            }
            Term::Compare(left, relation, right) => {
                let difference = self.value(left, marking)? - self.value(right, marking)?;
                truth(self.decide(&difference, *relation)?)
            }
            Term::Not(inner) => truth(!self.test(inner, marking)?),
            Term::And(parts) => truth(until(false, parts, |it| self.test(it, marking))?),
            Term::Or(parts) => truth(until(true, parts, |it| self.test(it, marking))?),
            _ => {
                unreachable!("cells stand for variables and parameters, and a choice has been made")
            }
        })
    }

    /// Follows each `If` and `Index` to what it chooses.
    fn select<'t, C: Count>(
        &mut self,
        mut term: &'t Term,
        marking: &[C],
    ) -> Result<&'t Term, Halt> {
        loop {
            term = match term {
                Term::If(test, then, _) if self.test(test, marking)? => then,
                Term::If(_, _, otherwise) => otherwise,
                Term::Index(index, table) => {
                    let index = self.value(index, marking)?;
                    table.get(&self.fix(index)?).map_err(Halt::Fault)?
                }
                _ => return Ok(term),
            }
        }
    }

    fn apply(&mut self, operator: Operator, left: Linear, right: Linear) -> Result<Linear, Halt> {
        let result = match operator {
            Operator::Add => return Ok(left + right),
            Operator::Subtract => return Ok(left - right),
            Operator::Min | Operator::Max => {
                let is_less = self.decide(&(left.clone() - right.clone()), Relation::Less)?;
                return Ok(if is_less == (operator == Operator::Min) { left } else { right });
            }
            Operator::Multiply => match left.as_constant() {
                Some(factor) => right * factor,
                None => left * &self.fix(right)?,
            },
            Operator::Divide | Operator::Modulo => match self.fix(right)? {
                zero if zero.is_zero() => return Err(Halt::Fault("a divisor is 0".to_owned())),
                divisor if operator == Operator::Divide => left * &(Rational::ONE / divisor),
                divisor => {
                    let (left, size) = (self.fix(left)?, divisor.clone().max(-divisor));
                    Linear::constant(&left - &size * Rational::from((&left / &size).floor()))
                }
            },
        };
        let mut numbers = result.terms().map(|(_, factor)| factor).chain([result.offset()]);
        if numbers.any(|number| pitpn_polyhedra::bits(number) > MOST_BITS) {
            return Err(Halt::Fault(format!("a number has over {MOST_BITS} bits")));
        }
        drop(numbers);
        Ok(result)
    }

    pub(super) fn run<C: Count>(
        &mut self,
        net: &Machine,
        statements: &[Statement],
        marking: &mut [C],
    ) -> Result<(), Halt> {
        for Statement { text, action } in statements {
            let site = |halt: Halt| halt.within(|| format!("`{text}`"));
            match action {
                Action::Assign(target, value) => {
                    self.assign(net, [target, value], marking).map_err(site)?
                }
                Action::Let(local, value) => {
                    let value = self.value(value, marking).map_err(site)?;
                    self.locals.insert(*local, value);
                }
                Action::If(test, then, otherwise) => {
                    let holds = self.test(test, marking).map_err(site)?;
                    self.run(net, if holds { then } else { otherwise }, marking)?;
                }
            }
        }
        Ok(())
    }

    fn assign<C: Count>(
        &mut self,
        net: &Machine,
        [target, value]: [&Term; 2],
        marking: &mut [C],
    ) -> Result<(), Halt> {
        let &Term::Place(place) = self.select(target, marking)? else {
            unreachable!("only places are assigned")
        };
        let mut value = self.value(value, marking)?;
        if !value.terms().all(|(_, factor)| factor.is_int()) {
            value = Linear::constant(self.fix(value)?);
        }
        let range = net.range(place);
        let beyond = |end: i64| value.clone() - Linear::constant(end);
        let held = beyond(range.map_or(0, |(low, _)| low));
        let mut is_wrong = !held.offset().is_int() || self.decide(&held, Relation::Less)?;
        if let Some((_, high)) = range.filter(|_| !is_wrong) {
            is_wrong = self.decide(&beyond(high), Relation::Greater)?;
        }
        if is_wrong {
            return Err(Halt::Fault(out_of_range(
                &net.places[place.0].name,
                value.as_constant(),
                range,
            )));
        }
        marking[place.0] = C::of(held).ok_or(Halt::Overflow(place))?;
        Ok(())
    }
}

/// Tests the parts until one has the `decisive` truth, which is then that of the whole.
fn until<T>(
    decisive: bool,
    parts: &[T],
    mut test: impl FnMut(&T) -> Result<bool, Halt>,
) -> Result<bool, Halt> {
    for part in parts {
        if test(part)? == decisive {
            return Ok(decisive);
        }
    }
    Ok(!decisive)
}
