//! Which transitions a marking enables and pauses, and what their firing does.

use pitpn_polyhedra::Rational;

use super::evaluate::{Count, Evaluator, Halt, Oracle, unasked};
use super::machine::Machine;
use super::rule::{Arcs, Rule};
use crate::model::{Linear, Predicate, Tokens, TransitionId, Truth, Var, Weighted};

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

impl Rule {
    #[inline(always)]
    pub(crate) fn is_enabled(&self, marking: &[Tokens]) -> bool {
        let covered = |arc: &Weighted| marking[arc.place.0] >= arc.weight;
        self.arcs(Arcs::Inputs).iter().all(covered)
            && self.arcs(Arcs::Reads).iter().all(covered)
            && !self.arcs(Arcs::Unless).iter().any(covered)
            && (self.guards.is_empty() || self.meets_guards(marking))
    }

    /// Out of line, so that the test of arcs stays small enough to be inlined.
    #[inline(never)]
    fn meets_guards(&self, marking: &[Tokens]) -> bool {
        self.guards.iter().all(|guard| holds(guard, marking))
    }

    #[inline]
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
}

impl Machine {
    /// Fires an enabled transition. The latches are still as they were.
    pub(crate) fn fire<C: Count>(
        &self,
        fired: TransitionId,
        before: &[C],
        oracle: Oracle<'_>,
    ) -> Result<Firing<C>, Halt> {
        let rule = &self[fired];
        let shift = |marking: &mut [C], kind, sign: i64| {
            rule.arcs(kind).iter().try_for_each(|&Weighted { place, weight }| {
                let sum = marking[place.0].plus(sign * i64::from(weight));
                marking[place.0] = sum.ok_or(Halt::Overflow(place))?;
                Ok(())
            })
        };
        let mut between = before.to_vec();
        shift(&mut between, Arcs::Inputs, -1)?;
        rule.resets.iter().for_each(|place| between[place.0] = C::default());
        let mut after = between.clone();
        shift(&mut after, Arcs::Outputs, 1)?;
        if !rule.updates.is_empty() {
            Evaluator::new(oracle).run(self, &rule.updates, &mut after)?;
        }
        if let Some(risks) = &self.risks {
            let mut evaluator = Evaluator::new(oracle);
            for (id, name) in risks.transitions.iter().filter(|(id, _)| *id != fired) {
                let enabled = self[*id].enabled();
                if evaluator.satisfies(&enabled, before)? {
                    evaluator
                        .satisfies(&enabled, &between)
                        .map_err(|it| it.within(|| condition_of(name)))?;
                }
            }
            self.check(&after, oracle)?;
        }
        Ok(Firing { between, after })
    }

    /// Fails if a condition of the net or of the query meets a fault in this marking. Every marking
    /// that a run is in has passed this, so nothing else need expect one.
    pub(crate) fn check<C: Count>(&self, marking: &[C], oracle: Oracle<'_>) -> Result<(), Halt> {
        let Some(risks) = &self.risks else { return Ok(()) };
        let mut evaluator = Evaluator::new(oracle);
        for (id, name) in &risks.transitions {
            let latched =
                self.latches.iter().filter(|(own, ..)| own == id).map(|(_, when, _)| when.clone());
            let paused = Predicate::Or(latched.chain(self[*id].pauses.clone()).collect());
            let all = Predicate::And(vec![self[*id].enabled(), paused]);
            self.probe(&all, marking, &mut evaluator)
                .map_err(|it| it.within(|| condition_of(name)))?;
        }
        for asked in &risks.asked {
            self.probe(asked, marking, &mut evaluator)
                .map_err(|it| it.within(|| "the query".to_owned()))?;
        }
        Ok(())
    }

    /// Evaluates all that the marking does not show to be needless. What depends on clocks or on
    /// parameters in a query is unknown here, and so shields nothing.
    fn probe<C: Count>(
        &self,
        predicate: &Predicate,
        marking: &[C],
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Truth, Halt> {
        let (parts, decisive) = match predicate {
            Predicate::And(parts) => (parts, Truth::False),
            Predicate::Or(parts) => (parts, Truth::True),
            Predicate::Not(inner) => return Ok(!self.probe(inner, marking, evaluator)?),
            Predicate::Compare(it) if it.expr.places().count() < it.expr.vars().len() => {
                return Ok(Truth::Unknown);
            }
            Predicate::Compare(_) | Predicate::Condition(_) | Predicate::Constant(_) => {
                return Ok(evaluator.satisfies(predicate, marking)?.into());
            }
            Predicate::Active(_) | Predicate::Deadlock if self.has_latches() => {
                return Ok(Truth::Unknown);
            }
            atom => return self.probe(&self.expand(atom), marking, evaluator),
        };
        let mut so_far = !decisive;
        for part in parts {
            match self.probe(part, marking, evaluator)? {
                Truth::Unknown => so_far = Truth::Unknown,
                truth if truth == decisive => return Ok(decisive),
                _ => {}
            }
        }
        Ok(so_far)
    }

    /// Sets the latches, at the start or just after a firing. The oracle is asked about the clocks
    /// as they then are.
    pub(crate) fn latch<C: Count>(
        &self,
        marking: &mut [C],
        oracle: Oracle<'_>,
    ) -> Result<(), Halt> {
        let mut evaluator = Evaluator::new(oracle);
        for (id, condition, cell) in &self.latches {
            let is_paused = evaluator.satisfies(&self[*id].enabled(), marking)?
                && evaluator.satisfies(condition, marking)?;
            marking[cell.0] = C::default().plus(is_paused.into()).ok_or(Halt::Overflow(*cell))?;
        }
        Ok(())
    }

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
        oracle: Oracle<'_>,
    ) -> Result<Predicate, Halt> {
        let enabled =
            if other == fired { Predicate::Constant(false) } else { self[other].enabled() };
        let stays = [&firing.between, &firing.after].map(|it| Self::resolve(&enabled, it, oracle));
        Ok(Predicate::And(stays.into_iter().collect::<Result<_, _>>()?))
    }
}

fn condition_of(name: &str) -> String {
    format!("a condition of `{name}`")
}

/// The truth of a predicate whose atoms are comparisons of counts, and conditions. One that meets a
/// fault is not needed, since the marking has been checked, and counts as false.
pub(crate) fn holds(predicate: &Predicate, marking: &[Tokens]) -> bool {
    let quickly = |expr: &Linear| {
        let small = |it: &Rational| {
            i64::try_from(it.numerator()).ok().filter(|_| it.is_int()).map(i128::from)
        };
        expr.terms().try_fold(small(expr.offset())?, |sum, (var, factor)| match var {
            Var::Place(place) => sum.checked_add(small(factor)? * i128::from(marking[place.0])),
            _ => None,
        })
    };
    predicate.evaluate(&mut |atom| {
        if let Predicate::Compare(comparison) = atom
            && let Some(value) = quickly(&comparison.expr)
        {
            return comparison.relation.accepts(value.cmp(&0));
        }
        Evaluator::new(&mut unasked).satisfies(atom, marking) == Ok(true)
    })
}
