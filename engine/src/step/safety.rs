//! Which conditions and statements cannot meet a fault, by the ranges of what they read.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use pitpn_polyhedra::Rational;

use super::machine::Machine;
use super::rule::Rule;
use crate::model::{
    Action, Comparison, Operator, PlaceId, Predicate, Relation, Statement, Term, Tokens, Var,
    coefficient,
};

/// The least and the greatest of some whole numbers.
type Span = (i128, i128);

/// What is known of the counts and the locals at some point of a firing.
#[derive(Clone)]
pub(super) struct Ranges<'a> {
    net: &'a Machine,
    /// Where more is known than a place's own range.
    places: BTreeMap<PlaceId, Span>,
    locals: BTreeMap<usize, Span>,
}

impl<'a> Ranges<'a> {
    pub(super) fn of(net: &'a Machine) -> Self {
        Self { net, places: BTreeMap::new(), locals: BTreeMap::new() }
    }

    pub(super) fn is_safe(&self, predicate: &Predicate) -> bool {
        let mut is_safe = true;
        predicate.for_each_atom(&mut |atom| {
            is_safe &= !matches!(atom, Predicate::Condition(term) if self.span(term).is_none());
        });
        is_safe
    }

    /// Whether the rule's statements are safe wherever its guards hold.
    pub(super) fn can_run(&self, rule: &Rule) -> bool {
        let mut known = self.clone();
        rule.guards.iter().for_each(|guard| known.assume(guard));
        known.run(&rule.updates).is_some()
    }

    /// Notes the bounds that a guard puts on single cells, which no arc changes.
    fn assume(&mut self, guard: &Predicate) {
        match guard {
            Predicate::And(parts) => parts.iter().for_each(|part| self.assume(part)),
            Predicate::Compare(Comparison { expr, relation }) if expr.vars().len() == 1 => {
                let Some(place) = expr.places().find(|it| self.net.range(*it).is_some()) else {
                    return;
                };
                let factor = coefficient(expr, Var::Place(place));
                let relation = if factor < Rational::ZERO { relation.flipped() } else { *relation };
                let root = -expr.offset() / factor;
                if let (true, Ok(root)) = (root.is_int(), i128::try_from(root.floor())) {
                    self.narrow(place, relation, root);
                }
            }
            _ => {}
        }
    }

    fn narrow(&mut self, place: PlaceId, relation: Relation, bound: i128) {
        let ((low, high), gap) =
            (self.count(place), i128::from(!relation.accepts(Ordering::Equal)));
        let is_open = |side, end| relation.accepts(side) && end != bound;
        let low =
            if is_open(Ordering::Less, low) { low } else { low.max(bound.saturating_add(gap)) };
        let high = if is_open(Ordering::Greater, high) {
            high
        } else {
            high.min(bound.saturating_sub(gap))
        };
        self.places.insert(place, (low, high));
    }

    fn count(&self, place: PlaceId) -> Span {
        let most = self.net.range(place).map_or(Tokens::MAX.into(), |(low, high)| high - low);
        self.places.get(&place).copied().unwrap_or((0, most.into()))
    }

    fn run(&mut self, statements: &[Statement]) -> Option<()> {
        for statement in statements {
            match &statement.action {
                Action::Assign(target, value) => {
                    let (_, (least, most)) = (self.span(target)?, self.span(value)?);
                    let mut fits = true;
                    target.for_each_choice(&mut |choice| {
                        let Term::Place(place) = choice else { return };
                        let (low, high) = self
                            .net
                            .range(*place)
                            .map_or((0, i128::MAX), |(low, high)| (low.into(), high.into()));
                        fits &= low <= least && most <= high;
                        self.places.remove(place);
                    });
                    fits.then_some(())?;
                }
                Action::Let(local, value) => drop(self.locals.insert(*local, self.span(value)?)),
                Action::If(test, then, otherwise) => {
                    self.span(test)?;
                    let mut other = self.clone();
                    if let Term::Compare(left, relation, right) = test
                        && let (Term::Place(place), Some((bound, same))) =
                            (&**left, self.span(right))
                        && bound == same
                    {
                        self.narrow(*place, *relation, bound);
                        other.narrow(*place, relation.negated(), bound);
                    }
                    self.run(then)?;
                    other.run(otherwise)?;
                    self.places.retain(|place, span| other.places.get(place) == Some(span));
                    self.locals.retain(|local, span| other.locals.get(local) == Some(span));
                }
            }
        }
        Some(())
    }

    /// The term's values, if they are all whole and it meets no fault.
    fn span(&self, term: &Term) -> Option<Span> {
        let either = |one: Span, other: Span| (one.0.min(other.0), one.1.max(other.1));
        let truth =
            |parts: &[&Term]| parts.iter().all(|it| self.span(it).is_some()).then_some((0, 1));
        match term {
            Term::Number(value) => {
                i128::try_from(value.floor()).ok().filter(|_| value.is_int()).map(|it| (it, it))
            }
            Term::Place(place) => Some(self.count(*place)),
            Term::Local(local) => self.locals.get(local).copied(),
            Term::Floor(inner) => match &**inner {
                Term::Apply(Operator::Divide, left, right) => corners(
                    self.span(left)?,
                    self.span(right).filter(|it| it.0 > 0)?,
                    i128::checked_div_euclid,
                ),
                whole => self.span(whole),
            },
            Term::Apply(operator, left, right) => {
                let (left, right) = (self.span(left)?, self.span(right)?);
                match operator {
                    Operator::Add => corners(left, right, i128::checked_add),
                    Operator::Subtract => corners(left, right, i128::checked_sub),
                    Operator::Multiply => corners(left, right, i128::checked_mul),
                    Operator::Min => corners(left, right, |one, other| Some(one.min(other))),
                    Operator::Max => corners(left, right, |one, other| Some(one.max(other))),
                    Operator::Modulo => (right.0 > 0).then(|| (0, right.1 - 1)),
                    Operator::Divide => None,
                }
            }
            Term::Compare(left, _, right) => truth(&[left, right]),
            Term::Not(inner) => truth(&[inner]),
            Term::And(parts) | Term::Or(parts) => truth(&parts.iter().collect::<Vec<_>>()),
            Term::If(test, then, otherwise) => {
                self.span(test).and(Some(either(self.span(then)?, self.span(otherwise)?)))
            }
            Term::Index(index, table) => {
                let (first, last) = self.span(index)?;
                let member = |key: i128| self.span(table.members.get(&i64::try_from(key).ok()?)?);
                (first..=last).try_fold(member(first)?, |all, key| Some(either(all, member(key)?)))
            }
            Term::Param(_) | Term::Variable(_) => None,
        }
    }
}

/// The span of a function that is monotonic in each argument while the other is fixed.
fn corners(left: Span, right: Span, apply: impl Fn(i128, i128) -> Option<i128>) -> Option<Span> {
    let all = [
        apply(left.0, right.0)?,
        apply(left.0, right.1)?,
        apply(left.1, right.0)?,
        apply(left.1, right.1)?,
    ];
    all.into_iter().min().zip(all.into_iter().max())
}
