//! Being enabled and paused as linear comparisons, for markings that are not known.

use super::machine::Machine;
use super::rule::{Arcs, Rule};
use crate::model::{Linear, PlaceId, Predicate, Relation, Var, map_atoms};

impl Rule {
    fn covered(&self, kind: Arcs) -> impl Iterator<Item = Predicate> {
        self.arcs(kind).iter().map(|arc| {
            let tokens = Linear::var(Var::Place(arc.place));
            Predicate::compare(tokens, Relation::GreaterOrEqual, Linear::constant(arc.weight))
        })
    }

    pub(crate) fn enabled(&self) -> Predicate {
        let needed = self.covered(Arcs::Inputs).chain(self.covered(Arcs::Reads));
        Predicate::And(needed.chain(self.covered(Arcs::Unless).map(Predicate::negated)).collect())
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
    /// The same predicate with no atoms but comparisons.
    pub(crate) fn expand(&self, predicate: &Predicate) -> Predicate {
        let active = |rule: &Rule| Predicate::And(vec![rule.enabled(), rule.paused().negated()]);
        map_atoms(predicate, &mut |atom| match atom {
            Predicate::Enabled(t) => self[*t].enabled(),
            Predicate::Active(t) => active(&self[*t]),
            Predicate::Deadlock => {
                Predicate::Or(self.transitions.iter().map(active).collect()).negated()
            }
            Predicate::Bounded(bound) => {
                let tokens = (0..self.places.len()).map(|p| Linear::var(Var::Place(PlaceId(p))));
                let within =
                    |tokens| Predicate::compare(tokens, Relation::LessOrEqual, bound.clone());
                Predicate::And(tokens.map(within).collect())
            }
            _ => atom.clone(),
        })
    }
}
