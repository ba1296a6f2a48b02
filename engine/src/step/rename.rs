//! Rules and predicates on other places and transitions, for slices and for symmetry.

use pitpn_polyhedra::Rational;

use super::rule::Rule;
use crate::model::{
    Action, Comparison, Linear, PlaceId, Predicate, Relation, Statement, Term, Tokens,
    TransitionId, Var, Weighted, coefficient, sorted,
};

/// New names. Where it gives `None`, the node is dropped.
pub(crate) trait Renumbering {
    fn place(&self, place: PlaceId) -> Option<PlaceId>;

    fn transition(&self, id: TransitionId) -> Option<TransitionId>;

    /// Whether some values of this cell change places. It may then only be compared with a value
    /// for equality, or be given one.
    fn permutes(&self, _: PlaceId) -> bool {
        false
    }

    fn value(&self, _: PlaceId, value: Tokens) -> Tokens {
        value
    }

    /// The predicate's image, unless it needs what is dropped or permuted.
    fn predicate(&self, predicate: &Predicate) -> Option<Predicate> {
        let all = |parts: &[Predicate]| {
            parts.iter().map(|part| self.predicate(part)).collect::<Option<_>>()
        };
        Some(match predicate {
            Predicate::Compare(Comparison { expr, relation }) => {
                let mut image = Linear::constant(expr.offset().clone());
                let tested = tested_value(predicate).filter(|(place, _)| self.permutes(*place));
                if let Some((place, value)) = tested {
                    image =
                        Linear::var(Var::Place(place)) - Linear::constant(self.value(place, value));
                }
                for (var, factor) in expr.terms().filter(|_| tested.is_none()) {
                    let var = match var {
                        Var::Place(place) => {
                            Var::Place(self.place(place).filter(|_| !self.permutes(place))?)
                        }
                        Var::Clock(id) => Var::Clock(self.transition(id)?),
                        other => other,
                    };
                    image += Linear::var(var) * factor;
                }
                Predicate::Compare(Comparison { expr: image, relation: *relation })
            }
            Predicate::Condition(term) => Predicate::Condition(self.term(term)?),
            Predicate::Enabled(id) => Predicate::Enabled(self.transition(*id)?),
            Predicate::Active(id) => Predicate::Active(self.transition(*id)?),
            Predicate::Fired(id) => Predicate::Fired(self.transition(*id)?),
            Predicate::Not(inner) => Predicate::Not(Box::new(self.predicate(inner)?)),
            Predicate::And(parts) => Predicate::And(all(parts)?),
            Predicate::Or(parts) => Predicate::Or(all(parts)?),
            Predicate::Constant(_) | Predicate::Bounded(_) | Predicate::Deadlock => {
                predicate.clone()
            }
        })
    }

    fn term(&self, term: &Term) -> Option<Term> {
        let mut is_whole = true;
        let image = term.map(&mut |part| match part {
            Term::Compare(left, relation @ (Relation::Equal | Relation::NotEqual), right) => {
                let (place, value) =
                    place_and_value(left, right).filter(|it| self.permutes(it.0))?;
                Some(Term::Compare(
                    left.clone(),
                    *relation,
                    Box::new(Term::Number(self.value(place, value).into())),
                ))
            }
            Term::Place(place) => {
                let image = self.place(*place).filter(|_| !self.permutes(*place));
                is_whole &= image.is_some();
                image.map(Term::Place)
            }
            _ => None,
        });
        is_whole.then_some(image)
    }

    /// The images have no text, which says nothing of what they do.
    fn statements(&self, statements: &[Statement]) -> Option<Vec<Statement>> {
        let image = |statement: &Statement| {
            let action = match &statement.action {
                Action::Assign(target, value) => {
                    match place_and_value(target, value).filter(|it| self.permutes(it.0)) {
                        Some((place, value)) => Action::Assign(
                            target.clone(),
                            Term::Number(self.value(place, value).into()),
                        ),
                        None => Action::Assign(self.term(target)?, self.term(value)?),
                    }
                }
                Action::Let(local, value) => Action::Let(*local, self.term(value)?),
                Action::If(test, then, otherwise) => Action::If(
                    self.term(test)?,
                    self.statements(then)?,
                    self.statements(otherwise)?,
                ),
            };
            Some(Statement::new("", action))
        };
        statements.iter().map(image).collect()
    }
}

/// The place and the count of an atom such as `p == 2` or `p != 2`.
pub(crate) fn tested_value(atom: &Predicate) -> Option<(PlaceId, Tokens)> {
    let Predicate::Compare(Comparison { expr, relation: Relation::Equal | Relation::NotEqual }) =
        atom
    else {
        return None;
    };
    let place = expr.places().next().filter(|_| expr.vars().len() == 1)?;
    Some((place, count(&(-expr.offset() / coefficient(expr, Var::Place(place))))?))
}

fn place_and_value(place: &Term, value: &Term) -> Option<(PlaceId, Tokens)> {
    let (Term::Place(place), Term::Number(value)) = (place, value) else { return None };
    Some((*place, count(value)?))
}

fn count(value: &Rational) -> Option<Tokens> {
    Tokens::try_from(value.numerator()).ok().filter(|_| value.is_int())
}

impl Rule {
    /// Its image. That lacks the arcs, conditions and rivals that have none, so it is enabled and
    /// running at least when the rule is. It has no statements if one of them has no image.
    pub(crate) fn renumbered(&self, new: &impl Renumbering) -> Self {
        let arc = |arc: &Weighted| Some(Weighted { place: new.place(arc.place)?, ..*arc });
        let conditions =
            |all: &[Predicate]| all.iter().filter_map(|it| new.predicate(it)).collect();
        let rivals =
            |all: &[TransitionId]| all.iter().filter_map(|id| new.transition(*id)).collect();
        Self {
            interval: self.interval.clone(),
            gives_way_to: rivals(&self.gives_way_to),
            follows: rivals(&self.follows),
            arcs: self.arcs.each_ref().map(|arcs| arcs.iter().filter_map(arc).collect()),
            resets: self.resets.iter().filter_map(|place| new.place(*place)).collect(),
            guards: conditions(&self.guards),
            pauses: conditions(&self.pauses),
            updates: new.statements(&self.updates).unwrap_or_default(),
        }
    }

    /// Its image, if all of it has one, with its lists in a fixed order as far as their order
    /// cannot matter.
    pub(crate) fn image(&self, new: &impl Renumbering) -> Option<Self> {
        let (image, sizes) = (self.renumbered(new), |it: &Self| {
            [it.guards.len(), it.pauses.len(), it.updates.len()]
        });
        (sizes(&image) == sizes(self)).then(|| image.sorted())
    }

    fn sorted(mut self) -> Self {
        self.arcs.iter_mut().for_each(|arcs| arcs.sort_unstable());
        self.resets.sort_unstable();
        self.gives_way_to.sort_unstable();
        self.follows.sort_unstable();
        self.guards = vec![sorted(Predicate::And(self.guards))];
        self.pauses = vec![sorted(Predicate::Or(self.pauses))];
        self
    }

    /// The cells that it compares with a value or gives one, each with that value and a number
    /// for which it does.
    pub(crate) fn named_values(&self) -> Vec<((PlaceId, Tokens), usize)> {
        let mut found = Vec::new();
        for condition in self.conditions() {
            condition.for_each_atom(&mut |atom| found.extend(tested_value(atom).map(|it| (it, 0))));
        }
        for statement in &self.updates {
            statement.for_each_action(&mut |action| {
                if let Action::Assign(target, value) = action {
                    found.extend(place_and_value(target, value).map(|it| (it, 1)));
                }
            });
        }
        found
    }
}
