//! Which transitions a marking enables and pauses, and what their firing does.

use pitpn_polyhedra::Rational;

use super::machine::Machine;
use super::rule::{Arcs, Rule};
use crate::model::{
    Linear, PlaceId, Predicate, Tokens, TransitionId, Var, Weighted, in_marking, rewrite,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Disabled,
    Paused,
    Running,
}

/// The markings in the middle and at the end of a firing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Firing<C = Tokens> {
    pub(crate) between: Vec<C>,
    pub(crate) after: Vec<C>,
}

/// What a marking holds for a place: a number, or an expression in `int` parameters.
pub(crate) trait Count: Clone + Default {
    /// `None` if the sum does not fit.
    fn plus(&self, tokens: i64) -> Option<Self>;
}

impl Count for Tokens {
    fn plus(&self, tokens: i64) -> Option<Self> {
        Self::try_from(i64::from(*self) + tokens).ok()
    }
}

impl Count for Linear {
    fn plus(&self, tokens: i64) -> Option<Self> {
        Some(self.clone() + Self::constant(tokens))
    }
}

impl Rule {
    #[inline]
    pub(crate) fn is_enabled(&self, marking: &[Tokens]) -> bool {
        let covered = |arc: &Weighted| marking[arc.place.0] >= arc.weight;
        self.arcs(Arcs::Inputs).iter().all(covered)
            && self.arcs(Arcs::Reads).iter().all(covered)
            && !self.arcs(Arcs::Unless).iter().any(covered)
    }

    pub(crate) fn status(&self, marking: &[Tokens]) -> Status {
        let covered = |arc: &Weighted| marking[arc.place.0] >= arc.weight;
        if !self.is_enabled(marking) {
            Status::Disabled
        } else if self.arcs(Arcs::Inhibit).iter().any(covered)
            || !self.arcs(Arcs::While).iter().all(covered)
            || self.pauses.iter().any(|condition| holds(condition, marking))
        {
            Status::Paused
        } else {
            Status::Running
        }
    }

    pub(crate) fn is_active(&self, marking: &[Tokens]) -> bool {
        self.status(marking) == Status::Running
    }

    /// Fires it where it is enabled, or names the place whose count would not fit.
    pub(crate) fn fire<C: Count>(&self, before: &[C]) -> Result<Firing<C>, PlaceId> {
        let shift = |marking: &mut [C], kind, sign: i64| {
            self.arcs(kind).iter().try_for_each(|&Weighted { place, weight }| {
                marking[place.0] = marking[place.0].plus(sign * i64::from(weight)).ok_or(place)?;
                Ok(())
            })
        };
        let mut between = before.to_vec();
        shift(&mut between, Arcs::Inputs, -1)?;
        self.resets.iter().for_each(|place| between[place.0] = C::default());
        let mut after = between.clone();
        shift(&mut after, Arcs::Outputs, 1)?;
        Ok(Firing { between, after })
    }
}

impl Machine {
    /// Whether the clock of `other` outlives the firing of `fired` from `before`.
    pub(crate) fn spares(
        &self,
        (before, fired, firing): (&[Tokens], TransitionId, &Firing),
        other: TransitionId,
    ) -> bool {
        other != fired
            && [before, &firing.between, &firing.after].iter().all(|it| self[other].is_enabled(it))
    }

    /// The same where the counts are not known, for a transition that was enabled.
    pub(crate) fn spares_if(
        &self,
        (fired, firing): (TransitionId, &Firing<Linear>),
        other: TransitionId,
    ) -> Predicate {
        let enabled = self[other].enabled();
        let stays = |marking| rewrite(&enabled, |expr| in_marking(expr, marking));
        let parts =
            [Predicate::Constant(other != fired), stays(&firing.between), stays(&firing.after)];
        Predicate::And(parts.into())
    }
}

fn holds(condition: &Predicate, marking: &[Tokens]) -> bool {
    let value_of = |var| match var {
        Var::Place(place) => marking[place.0].into(),
        _ => unreachable!("the condition depends on the marking alone"),
    };
    condition.evaluate(&mut |atom| {
        matches!(atom, Predicate::Compare(it)
            if it.relation.accepts(it.expr.evaluate(value_of).cmp(&Rational::ZERO)))
    })
}
