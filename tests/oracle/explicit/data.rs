//! Expressions and statements, on the counts of places followed by the values of variables.

use std::collections::HashMap;

use pitpn_engine::{Action, Net, Operator, Rational, Statement, Term, Valuation, Var};

/// A fault of the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fault;

pub(super) struct Scope<'a> {
    net: &'a Net,
    valuation: &'a Valuation,
    locals: HashMap<usize, Rational>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(net: &'a Net, valuation: &'a Valuation) -> Self {
        Self { net, valuation, locals: HashMap::new() }
    }

    pub(super) fn is_true(&self, term: &Term, store: &[i64]) -> Result<bool, Fault> {
        Ok(self.value(term, store)? != Rational::ZERO)
    }

    pub(super) fn run(&mut self, block: &[Statement], store: &mut [i64]) -> Result<(), Fault> {
        for statement in block {
            match &statement.action {
                Action::Assign(target, value) => {
                    let slot = self.slot(target, store)?;
                    let value = small(&self.value(value, store)?)?;
                    let allowed = match slot.checked_sub(self.net.places.len()) {
                        Some(index) => {
                            let variable = &self.net.variables[index];
                            variable.low.into()..=variable.high.into()
                        }
                        None => 0..=i64::MAX,
                    };
                    store[slot] = allowed.contains(&value).then_some(value).ok_or(Fault)?;
                }
                Action::Let(local, value) => {
                    self.locals.insert(*local, self.value(value, store)?);
                }
                Action::If(test, then, otherwise) => {
                    self.run(if self.is_true(test, store)? { then } else { otherwise }, store)?;
                }
                other => panic!("unknown statement {other:?}"),
            }
        }
        Ok(())
    }

    fn slot(&self, target: &Term, store: &[i64]) -> Result<usize, Fault> {
        match target {
            Term::Place(place) => Ok(place.0),
            Term::Variable(variable) => Ok(self.net.places.len() + variable.0),
            choice => self.slot(self.chosen(choice, store)?, store),
        }
    }

    fn chosen<'t>(&self, choice: &'t Term, store: &[i64]) -> Result<&'t Term, Fault> {
        match choice {
            Term::If(test, then, otherwise) => {
                Ok(if self.is_true(test, store)? { then } else { otherwise })
            }
            Term::Index(index, table) => {
                table.members.get(&small(&self.value(index, store)?)?).ok_or(Fault)
            }
            other => panic!("unknown term {other:?}"),
        }
    }

    fn value(&self, term: &Term, store: &[i64]) -> Result<Rational, Fault> {
        let value = |term| self.value(term, store);
        let meets = |parts: &[Term], truth: bool| {
            let mut truths = parts.iter().map(|part| self.is_true(part, store));
            truths.find(|found| *found != Ok(!truth)).transpose().map(|found| found.is_some())
        };
        Ok(match term {
            Term::Number(number) => number.clone(),
            Term::Param(param) => self.valuation.value_of(Var::Param(*param)).unwrap(),
            Term::Place(_) | Term::Variable(_) => store[self.slot(term, store)?].into(),
            Term::Local(local) => self.locals[local].clone(),
            Term::Apply(operator, left, right) => apply(*operator, value(left)?, value(right)?)?,
            Term::Floor(inner) => value(inner)?.floor().into(),
            Term::Compare(left, relation, right) => {
                u8::from(relation.accepts(value(left)?.cmp(&value(right)?))).into()
            }
            Term::Not(inner) => u8::from(!self.is_true(inner, store)?).into(),
            Term::And(parts) => u8::from(!meets(parts, false)?).into(),
            Term::Or(parts) => u8::from(meets(parts, true)?).into(),
            choice => value(self.chosen(choice, store)?)?,
        })
    }
}

fn apply(operator: Operator, left: Rational, right: Rational) -> Result<Rational, Fault> {
    Ok(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide | Operator::Modulo if right == Rational::ZERO => return Err(Fault),
        Operator::Divide => left / right,
        Operator::Modulo => small(&left)?.rem_euclid(small(&right)?).into(),
        Operator::Min => left.min(right),
        Operator::Max => left.max(right),
        other => panic!("unknown operator {other:?}"),
    })
}

fn small(number: &Rational) -> Result<i64, Fault> {
    i64::try_from(number.numerator()).ok().filter(|_| number.is_int()).ok_or(Fault)
}
