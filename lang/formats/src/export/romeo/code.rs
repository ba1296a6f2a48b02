//! Conditions and statements in Roméo's language.
//!
//! That has only whole numbers, no `if` in expressions, and no `and` or `or` within a number.

use pitpn_engine::{
    Action, Int, Linear, Operator, Predicate, Rational, Statement, Term, Transition, Var,
};
use rustc_hash::FxHashMap;

use super::names::Names;
use crate::export::settled::Settled;
use crate::text::symbol;

/// The text, or what has none.
pub(super) type Written<T = String> = Result<T, &'static str>;

/// A whole number's text, over a positive constant.
#[derive(Clone)]
struct Fraction(String, Int);

impl Fraction {
    fn whole(text: String) -> Self {
        Self(text, Int::ONE)
    }

    fn constant(value: &Rational) -> Self {
        let text = value.numerator().to_string();
        Self(
            if text.starts_with('-') { format!("({text})") } else { text },
            value.denominator().clone().into(),
        )
    }

    /// Both numerators, over one denominator.
    fn beside(self, other: Self) -> (String, String, Int) {
        let scaled = |text, by: &Int| if *by == Int::ONE { text } else { format!("({by}*{text})") };
        if self.1 == other.1 {
            return (self.0, other.0, self.1);
        }
        (scaled(self.0, &other.1), scaled(other.0, &self.1), self.1 * other.1)
    }

    fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let sum = parts.into_iter().reduce(|sum, part| {
            let is_alike = sum.1 == part.1;
            let (left, right, under) =
                if is_alike { sum } else { Self(format!("({})", sum.0), sum.1) }.beside(part);
            Self(left + " + " + &right, under)
        });
        let Self(text, under) = sum.unwrap_or(Self::whole("0".to_owned()));
        Self(if text.contains(' ') { format!("({text})") } else { text }, under)
    }

    fn times(self, other: Self) -> Self {
        let text = if self.0 == "1" { other.0 } else { format!("({}*{})", self.0, other.0) };
        Self(text, self.1 * other.1)
    }
}

/// C's `%` has the sign of its left side, and ours has none.
fn modulo(number: &str, positive: &str) -> String {
    format!("(({number} % {positive} + {positive}) % {positive})")
}

pub(super) struct Coder<'c> {
    settled: &'c Settled,
    names: &'c Names,
    locals: FxHashMap<usize, Fraction>,
}

impl<'c> Coder<'c> {
    pub(super) fn new(settled: &'c Settled, names: &'c Names) -> Self {
        Self { settled, names, locals: FxHashMap::default() }
    }

    pub(super) fn guard(&self, guards: &[Predicate]) -> Written {
        let tests = guards.iter().map(|guard| self.test(&self.as_term(guard)?));
        Ok(tests.collect::<Written<Vec<_>>>()?.join(" and "))
    }

    /// 1 while the clock runs and 0 while it is paused. The `inhibit` arcs are drawn instead.
    pub(super) fn speed(&self, transition: &Transition) -> Written {
        let arcs = transition.runs_while.iter();
        let mut factors: Vec<_> = arcs
            .map(|arc| format!("({} >= {})", self.names.places[arc.place.0], arc.weight))
            .collect();
        for pause in &transition.pauses {
            factors.push(self.number(&Term::Not(self.as_term(pause)?.into()))?.0);
        }
        Ok(if factors.is_empty() { "1".to_owned() } else { factors.join("*") })
    }

    fn as_term(&self, predicate: &Predicate) -> Written<Term> {
        let each = |parts: &[Predicate]| {
            parts.iter().map(|part| self.as_term(part)).collect::<Written<_>>()
        };
        Ok(match predicate {
            Predicate::Constant(holds) => Term::Number(u8::from(*holds).into()),
            Predicate::Not(inner) => Term::Not(self.as_term(inner)?.into()),
            Predicate::And(parts) => Term::And(each(parts)?),
            Predicate::Or(parts) => Term::Or(each(parts)?),
            Predicate::Condition(term) => term.clone(),
            Predicate::Compare(comparison) => {
                let (left, right) =
                    (linear(&comparison.expr)?, Term::Number(-comparison.expr.offset()));
                Term::Compare(left.into(), comparison.relation, right.into())
            }
            _ => return Err("`enabled` or `bounded`"),
        })
    }

    fn test(&self, term: &Term) -> Written {
        let joined = |parts: &[Term], word| -> Written {
            let parts = parts.iter().map(|part| self.test(part)).collect::<Written<Vec<_>>>()?;
            Ok(format!("({})", parts.join(word)))
        };
        match term {
            Term::And(parts) if !parts.is_empty() => joined(parts, " and "),
            Term::Or(parts) if !parts.is_empty() => joined(parts, " or "),
            Term::Not(inner) => Ok(format!("(not {})", self.test(inner)?)),
            _ => self.truth(term),
        }
    }

    /// As a number that is 0 or 1.
    fn truth(&self, term: &Term) -> Written {
        let Fraction(text, _) = self.number(term)?;
        Ok(if matches!(term, Term::Compare(..)) { text } else { format!("({text} != 0)") })
    }

    fn number(&self, term: &Term) -> Written<Fraction> {
        let truths = |parts: &[Term]| {
            parts
                .iter()
                .map(|part| self.truth(part).map(Fraction::whole))
                .collect::<Written<Vec<_>>>()
        };
        Ok(match term {
            Term::Number(value) => Fraction::constant(value),
            Term::Param(param) => {
                Fraction::constant(self.settled.values[param.0].as_ref().ok_or("a parameter")?)
            }
            Term::Place(place) => Fraction::whole(self.names.places[place.0].clone()),
            Term::Variable(variable) => Fraction::whole(self.names.variables[variable.0].clone()),
            Term::Local(number) => {
                self.locals.get(number).ok_or("a `let` without a value")?.clone()
            }
            Term::Apply(operator, left, right) => self.applied(*operator, left, right)?,
            Term::Floor(inner) => match self.number(inner)? {
                whole if whole.1 == Int::ONE => whole,
                Fraction(text, under) => Fraction::whole(format!(
                    "(({text} - {}) / {under})",
                    modulo(&text, &under.to_string())
                )),
            },
            Term::Compare(left, relation, right) => {
                let (left, right, _) = self.number(left)?.beside(self.number(right)?);
                Fraction::whole(format!("({left} {} {right})", symbol(*relation)))
            }
            Term::Not(inner) => Fraction::whole(format!("(1 - {})", self.truth(inner)?)),
            Term::And(parts) => {
                truths(parts)?.into_iter().fold(Fraction::whole("1".to_owned()), Fraction::times)
            }
            Term::Or(parts) => {
                Fraction::whole(format!("({} > 0)", Fraction::sum(truths(parts)?).0))
            }
            Term::If(condition, then, otherwise) => {
                let holds = self.truth(condition)?;
                let fails = Fraction::whole(format!("(1 - {holds})"));
                Fraction::sum([
                    Fraction::whole(holds).times(self.number(then)?),
                    fails.times(self.number(otherwise)?),
                ])
            }
            Term::Index(index, lookup) => {
                let cases = lookup.members.iter().map(|(key, member)| {
                    Ok(Fraction::whole(self.is_at(index, *key)?).times(self.number(member)?))
                });
                Fraction::sum(cases.collect::<Written<Vec<_>>>()?)
            }
            _ => return Err("an expression of another kind"),
        })
        .and_then(|number| {
            if number.0.len() > LONGEST { Err("too long an expression") } else { Ok(number) }
        })
    }

    fn is_at(&self, index: &Term, key: i64) -> Written {
        let (index, key, _) = self.number(index)?.beside(Fraction::constant(&key.into()));
        Ok(format!("({index} == {key})"))
    }

    fn applied(&self, operator: Operator, left: &Term, right: &Term) -> Written<Fraction> {
        let left = self.number(left)?;
        // Both arms of an `if` are evaluated there, so a divisor must never be 0.
        let divisor = || match right {
            Term::Number(value) if !value.is_zero() => Ok(value.clone()),
            _ => Err("a division by what is not constant"),
        };
        let right = match operator {
            Operator::Multiply => return Ok(left.times(self.number(right)?)),
            Operator::Add => return Ok(Fraction::sum([left, self.number(right)?])),
            Operator::Divide => {
                return Ok(Fraction::constant(&(Rational::ONE / divisor()?)).times(left));
            }
            Operator::Modulo => Fraction::constant(&divisor()?.max(-divisor()?)),
            _ => self.number(right)?,
        };
        let (left, right, under) = left.beside(right);
        let text = match operator {
            Operator::Subtract => format!("({left} - {right})"),
            Operator::Modulo => modulo(&left, &right),
            Operator::Min => format!("min({left}, {right})"),
            Operator::Max => format!("max({left}, {right})"),
            _ => return Err("an operator of another kind"),
        };
        Ok(Fraction(text, under))
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) -> Written {
        let lines = statements.iter().map(|statement| match &statement.action {
            Action::Assign(target, value) => {
                let Fraction(text, under) = self.number(value)?;
                self.assign(
                    target,
                    &if under == Int::ONE { text } else { format!("{text} / {under}") },
                )
            }
            Action::Let(number, value) => {
                let Fraction(text, under) = self.number(value)?;
                let name = self.names.unused(format!("local{number}"));
                self.locals.insert(*number, Fraction(name.clone(), under));
                Ok(format!("int64_t {name} = {text};"))
            }
            Action::If(condition, then, otherwise) => Ok(conditional(
                &self.truth(condition)?,
                &self.statements(then)?,
                &self.statements(otherwise)?,
            )),
            _ => Err("a statement of another kind"),
        });
        Ok(lines.collect::<Written<Vec<_>>>()?.join("\n"))
    }

    fn assign(&self, target: &Term, value: &str) -> Written {
        match target {
            Term::If(condition, then, otherwise) => Ok(conditional(
                &self.truth(condition)?,
                &self.assign(then, value)?,
                &self.assign(otherwise, value)?,
            )),
            Term::Index(index, lookup) => {
                let cases = lookup.members.iter().map(|(key, member)| {
                    Ok(conditional(&self.is_at(index, *key)?, &self.assign(member, value)?, ""))
                });
                Ok(cases.collect::<Written<Vec<_>>>()?.join(" else "))
            }
            _ => Ok(format!("{} = {value};", self.number(target)?.0)),
        }
    }
}

/// An `if` or an index repeats its operand, so nested ones multiply the text.
const LONGEST: usize = 50_000;

fn conditional(bracketed: &str, then: &str, otherwise: &str) -> String {
    let text = format!("if {bracketed} {{ {then} }}");
    if otherwise.is_empty() { text } else { format!("{text} else {{ {otherwise} }}") }
}

/// All of it but its constant.
fn linear(expr: &Linear) -> Written<Term> {
    let terms = expr.terms().map(|(var, factor)| {
        let var = match var {
            Var::Param(param) => Term::Param(param),
            Var::Place(place) => Term::Place(place),
            Var::Variable(variable) => Term::Variable(variable),
            _ => return Err("a clock"),
        };
        Ok(Term::Apply(Operator::Multiply, Term::Number(factor.clone()).into(), var.into()))
    });
    Ok(balanced_sum(&terms.collect::<Written<Vec<_>>>()?))
}

fn balanced_sum(terms: &[Term]) -> Term {
    match terms {
        [] => Term::Number(Rational::ZERO),
        [only] => only.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            Term::Apply(Operator::Add, balanced_sum(left).into(), balanced_sum(right).into())
        }
    }
}
