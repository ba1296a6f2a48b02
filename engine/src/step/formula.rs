//! Being enabled and paused as predicates, for markings that are not known.

use super::evaluate::{Evaluator, Halt, Oracle};
use super::machine::Machine;
use super::rule::{Arcs, Rule};
use crate::model::{
    Linear, PlaceId, Predicate, Relation, Var, has_conditions, in_marking, map_atoms, rewrite,
};

impl Rule {
    fn covered(&self, kind: Arcs) -> impl Iterator<Item = Predicate> {
        self.arcs(kind).iter().map(|arc| {
            let tokens = Linear::var(Var::Place(arc.place));
            Predicate::compare(tokens, Relation::GreaterOrEqual, Linear::constant(arc.weight))
        })
    }

    pub(crate) fn enabled(&self) -> Predicate {
        let needed = self.covered(Arcs::Inputs).chain(self.covered(Arcs::Reads));
        let forbidden = self.covered(Arcs::Unless).map(Predicate::negated);
        Predicate::And(needed.chain(forbidden).chain(self.guards.clone()).collect())
    }

    /// Says nothing where it is disabled.
    pub(crate) fn paused(&self) -> Predicate {
        let starved = self.covered(Arcs::While).map(Predicate::negated);
        Predicate::Or(
            self.covered(Arcs::Inhibit).chain(starved).chain(self.pauses.clone()).collect(),
        )
    }
}

impl Machine {
    /// The same predicate with no atoms but comparisons and conditions.
    pub(crate) fn expand(&self, predicate: &Predicate) -> Predicate {
        let active = |rule: &Rule| Predicate::And(vec![rule.enabled(), rule.paused().negated()]);
        map_atoms(predicate, &mut |atom| match atom {
            Predicate::Enabled(t) => self[*t].enabled(),
            Predicate::Active(t) => active(&self[*t]),
            Predicate::Deadlock => {
                Predicate::Or(self.transitions.iter().map(active).collect()).negated()
            }
            Predicate::Bounded(bound) => {
                let tokens = (0..self.own_places()).map(|p| Linear::var(Var::Place(PlaceId(p))));
                let within =
                    |tokens| Predicate::compare(tokens, Relation::LessOrEqual, bound.clone());
                Predicate::And(tokens.map(within).collect())
            }
            _ => atom.clone(),
        })
    }

    /// An expanded predicate in a marking whose counts are expressions. The oracle decides its
    /// conditions, as in [`holds`](super::holds), so only comparisons are left.
    pub(crate) fn resolve(
        predicate: &Predicate,
        marking: &[Linear],
        oracle: Oracle<'_>,
    ) -> Result<Predicate, Halt> {
        let linear = rewrite(predicate, |expr| in_marking(expr, marking));
        if !has_conditions(&linear) {
            return Ok(linear);
        }
        let (mut evaluator, mut halt) = (Evaluator::new(oracle), None);
        let resolved = map_atoms(&linear, &mut |atom| {
            let Predicate::Condition(term) = atom else { return atom.clone() };
            let truth = evaluator.test(term, marking);
            if let Err(undecided @ Halt::Undecided(_)) = &truth {
                halt.get_or_insert_with(|| undecided.clone());
            }
            Predicate::Constant(truth == Ok(true))
        });
        halt.map_or(Ok(resolved), Err)
    }
}
