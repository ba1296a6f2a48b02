//! Terms and statements under one valuation.

use std::borrow::Cow;
use std::collections::BTreeMap;

use pitpn_polyhedra::{Int, Rational};

use crate::model::{
    Action, MOST_BITS, Net, Operator, PlaceId, Statement, Term, Tokens, Valuation, Variable,
    VariableId, out_of_range,
};

/// What a term can read. Its errors are faults of the model, in words.
pub(super) struct Data<'a> {
    pub(super) valuation: &'a Valuation,
    pub(super) marking: Cow<'a, [Tokens]>,
    pub(super) variables: Cow<'a, [i32]>,
    pub(super) locals: BTreeMap<usize, Rational>,
}

/// Why a firing that is allowed has no result.
pub(crate) enum Stop {
    Overflow(PlaceId),
    Model(String),
}

impl Data<'_> {
    pub(super) fn is_true(&self, term: &Term) -> Result<bool, String> {
        Ok(!self.value(term)?.is_zero())
    }

    pub(super) fn value(&self, term: &Term) -> Result<Rational, String> {
        let truth = |holds: bool| Rational::from(u8::from(holds));
        let is_found = |parts: &[Term], sought: bool| {
            let mut truths = parts.iter().map(|part| self.is_true(part));
            truths.find(|truth| *truth != Ok(!sought)).transpose().map(|it| it.is_some())
        };
        Ok(match term {
            Term::Number(value) => value.clone(),
            Term::Param(param) => self.valuation[*param].clone(),
            Term::Place(place) => self.marking[place.0].into(),
            Term::Variable(variable) => self.variables[variable.0].into(),
            Term::Local(local) => self.locals.get(local).cloned().unwrap_or_default(),
            Term::Apply(operator, left, right) => {
                apply(*operator, self.value(left)?, self.value(right)?)?
            }
            Term::Floor(inner) => self.value(inner)?.floor().into(),
            Term::Compare(left, relation, right) => {
                truth(relation.accepts(self.value(left)?.cmp(&self.value(right)?)))
            }
            Term::Not(inner) => truth(!self.is_true(inner)?),
            Term::And(parts) => truth(!is_found(parts, false)?),
            Term::Or(parts) => truth(is_found(parts, true)?),
            Term::If(..) | Term::Index(..) => self.value(self.chosen(term)?)?,
        })
    }

    fn chosen<'t>(&self, term: &'t Term) -> Result<&'t Term, String> {
        match term {
            Term::If(test, then, otherwise) => {
                self.chosen(if self.is_true(test)? { then } else { otherwise })
            }
            Term::Index(index, table) => self.chosen(table.get(&self.value(index)?)?),
            _ => Ok(term),
        }
    }

    pub(super) fn run(&mut self, net: &Net, statements: &[Statement]) -> Result<(), Stop> {
        for Statement { text, action } in statements {
            let stop = |what: String| Stop::Model(format!("in `{text}`, {what}"));
            match action {
                Action::Let(local, term) => {
                    drop(self.locals.insert(*local, self.value(term).map_err(stop)?))
                }
                Action::If(test, then, otherwise) => {
                    self.run(
                        net,
                        if self.is_true(test).map_err(stop)? { then } else { otherwise },
                    )?;
                }
                Action::Assign(target, term) => {
                    let (target, value) =
                        (self.chosen(target).map_err(stop)?, self.value(term).map_err(stop)?);
                    let whole = Some(value.numerator()).filter(|_| value.is_int());
                    match *target {
                        Term::Variable(VariableId(index)) => {
                            let Variable { name, low, high, .. } = &net.variables[index];
                            let fitting = whole
                                .and_then(|it| i32::try_from(it).ok())
                                .filter(|it| (low..=high).contains(&it));
                            let range = Some(((*low).into(), (*high).into()));
                            self.variables.to_mut()[index] = fitting
                                .ok_or_else(|| stop(out_of_range(name, Some(&value), range)))?;
                        }
                        Term::Place(place) => {
                            let wrong = || {
                                stop(out_of_range(&net.places[place.0].name, Some(&value), None))
                            };
                            let count = whole.filter(|it| **it >= Int::ZERO).ok_or_else(wrong)?;
                            self.marking.to_mut()[place.0] =
                                count.try_into().map_err(|_| Stop::Overflow(place))?;
                        }
                        _ => unreachable!("the net is valid"),
                    }
                }
            }
        }
        Ok(())
    }
}

fn apply(operator: Operator, left: Rational, right: Rational) -> Result<Rational, String> {
    let result = match operator {
        Operator::Add => return Ok(left + right),
        Operator::Subtract => return Ok(left - right),
        Operator::Min => return Ok(left.min(right)),
        Operator::Max => return Ok(left.max(right)),
        Operator::Multiply => left * right,
        Operator::Divide | Operator::Modulo if right.is_zero() => {
            return Err("a divisor is 0".to_owned());
        }
        Operator::Divide => left / right,
        Operator::Modulo => {
            let quotient = &left / &right;
            let times = if right < Rational::ZERO { quotient.ceil() } else { quotient.floor() };
            left - right * Rational::from(times)
        }
    };
    if pitpn_polyhedra::bits(&result) > MOST_BITS {
        return Err(format!("a number has over {MOST_BITS} bits"));
    }
    Ok(result)
}
