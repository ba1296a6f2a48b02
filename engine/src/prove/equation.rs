//! Asks Z3 whether the invariants, the state equation and the traps exclude the goal's milestone.

use crate::explore::Search;
use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::{Obstacle, Predicate, Region, Var, comparisons};
use crate::problem::milestone;
use crate::smt::refute;
use crate::step::Clause;

/// About what Z3 holds once it has started.
const Z3_BYTES: u64 = 24 << 20;

/// Sound for every goal, by way of its milestone.
pub(crate) const EQUATIONS: Recipe = Recipe {
    // It would not see a fault on the way.
    clauses: &[
        Clause::Test,
        Clause::Reset,
        Clause::Pause,
        Clause::Priority,
        Clause::Guard,
        Clause::Update,
        Clause::Order,
        Clause::Latch,
        Clause::Liveness,
    ],
    start: |_| Some(Box::<Equations>::default()),
};

#[derive(Default)]
struct Equations {
    /// What the last attempt left open.
    unproved: Option<Region>,
}

impl Helper for Equations {
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger) {
        let held = turn.search.map_or(0, Search::bytes);
        if !turn.with_z3 || turn.budget.check(0, held + Z3_BYTES).is_err() {
            return;
        }
        let net = &turn.problem.net;
        let target = net.expand(&milestone(&turn.problem.goal));
        let mut vars = comparisons(&target).into_iter().flat_map(|it| it.expr.vars());
        let has_params = !net.counts().is_empty() || vars.any(|var| matches!(var, Var::Param(_)));
        let is_news = |before: &Region| has_params && !ledger.open.includes(before);
        if target == Predicate::Constant(true) || !self.unproved.as_ref().is_none_or(is_news) {
            return;
        }
        match refute(turn.problem, &target, &ledger.open, turn.budget) {
            Ok(pieces) => pieces.into_iter().for_each(|(it, proofs)| ledger.rule_out(&it, proofs)),
            Err(why) => {
                let why = format!("some proofs were not tried: {why}");
                ledger.missed = Some(Obstacle::Unsupported(why));
            }
        }
        self.unproved = Some(ledger.open.clone());
    }
}
