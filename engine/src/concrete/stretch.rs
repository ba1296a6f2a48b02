//! Cuts a delay into stretches along which no condition on clocks changes.

use pitpn_polyhedra::Rational;

use super::{State, System};
use crate::model::{Linear, Predicate, Var};

/// A part of a run along which no condition changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stretch {
    /// A single state.
    Instant,
    /// The states strictly between two times, or after one.
    Between { from: Rational, to: Option<Rational> },
}

/// The expressions whose signs decide the clock conditions of some predicates.
pub(crate) struct Conditions(Vec<Linear>);

impl Conditions {
    pub(crate) fn of<'a>(predicates: impl IntoIterator<Item = &'a Predicate>) -> Self {
        let mut exprs = Vec::new();
        for predicate in predicates {
            predicate.for_each_atom(&mut |atom| match atom {
                Predicate::Compare(comparison) if atom.mentions_clocks() => {
                    exprs.push(comparison.expr.clone());
                }
                _ => {}
            });
        }
        exprs.sort_unstable();
        exprs.dedup();
        Self(exprs)
    }

    pub(crate) fn exprs(&self) -> &[Linear] {
        &self.0
    }

    /// Waits until the time `until`, or for ever, whatever the deadlines, and shows `visit` one
    /// state of each stretch on the way. The state that it starts from is not shown.
    pub(crate) fn wait(
        &self,
        system: &System,
        state: &mut State,
        until: Option<&Rational>,
        mut visit: impl FnMut(&State, Stretch),
    ) {
        let mut cuts: Vec<_> = self.0.iter().filter_map(|expr| root(system, state, expr)).collect();
        cuts.extend(until.cloned());
        cuts.retain(|cut| *cut > state.time && until.is_none_or(|until| cut <= until));
        cuts.sort_unstable();
        cuts.dedup();
        for cut in cuts {
            let middle = (&state.time + &cut) / Rational::from(2);
            let from = std::mem::replace(&mut state.time, middle);
            visit(state, Stretch::Between { from, to: Some(cut.clone()) });
            state.time = cut;
            visit(state, Stretch::Instant);
        }
        if until.is_none() {
            let from = state.time.clone();
            state.time += Rational::ONE;
            visit(state, Stretch::Between { from, to: None });
        }
    }
}

impl System {
    /// The expressions over clocks that pause conditions compare.
    pub(crate) fn latched(&self) -> Conditions {
        Conditions::of(self.conditional.values().flatten())
    }
}

/// The time at which the expression passes through 0 if nothing fires.
fn root(system: &System, state: &State, expr: &Linear) -> Option<Rational> {
    let grows = |var| match var {
        Var::Time => true,
        Var::Clock(transition) => state.is_active(transition),
        Var::Param(_) | Var::Place(_) | Var::Variable(_) => false,
    };
    let growing = expr.terms().filter(|(var, _)| grows(*var));
    let slope = growing.fold(Rational::ZERO, |sum, (_, factor)| sum + factor);
    (!slope.is_zero()).then(|| &state.time - system.value(state, expr) / slope)
}
