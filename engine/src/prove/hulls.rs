//! A search with one zone for each mode, run beside the exact one until it ends or finds a run.

use crate::explore::Search;
use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::Proof;
use crate::step::Clause;

/// Sound for every goal: see [`Search::coarser`].
pub(crate) const HULLS: Recipe = Recipe {
    // It meets every fault that the net does, and then rules nothing out.
    clauses: Clause::WITHOUT_PAUSES,
    start: |_| Some(Box::new(Hulls::Untried)),
};

/// Hulls get this many times the search's last turn. They are only tried when it has seen most of
/// its markings, and then they seldom need more.
const SHARE: u64 = 2;

enum Hulls {
    Untried,
    Running(Box<dyn Search>),
    Spent,
}

impl Helper for Hulls {
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger) {
        // Hulls do not stop a place from growing.
        let Some(exact) = turn.search.filter(|_| !turn.is_stuck) else { return };
        if let Self::Untried = self {
            *self = exact.coarser().map_or(Self::Untried, Self::Running);
        }
        let Self::Running(search) = self else { return };
        let budget = turn.budget.aside();
        let outcome = search.run(&budget, turn.searched.saturating_mul(SHARE));
        if outcome == Ok(false) {
            return;
        }
        let findings = search.findings(&budget);
        *self = Self::Spent;
        if outcome.is_ok() && findings.found.is_empty() && findings.open.is_empty() {
            ledger.rule_out(&turn.problem.domain, vec![Proof::Hulls]);
        }
    }
}
