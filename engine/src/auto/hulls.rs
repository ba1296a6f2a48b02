//! A search with one zone for each mode, run beside the exact one until it ends or finds a run.

use super::abstraction::aside;
use crate::budget::Budget;

use crate::search::Search;

#[derive(Default)]
pub(super) enum Hulls {
    #[default]
    Untried,
    Running(Box<dyn Search>),
    Spent,
}

impl Hulls {
    /// Goes on for this much work, and says whether there is now known to be no run.
    pub(super) fn rule_out_all(&mut self, exact: &dyn Search, work: u64, budget: &Budget) -> bool {
        if let Self::Untried = self {
            *self = exact.coarser().map_or(Self::Untried, Self::Running);
        }
        let Self::Running(search) = self else { return false };
        let budget = aside(budget);
        let outcome = search.run(&budget, work);
        if outcome == Ok(false) {
            return false;
        }
        let findings = search.findings(&budget);
        *self = Self::Spent;
        outcome.is_ok() && findings.found.is_empty() && findings.open.is_empty()
    }
}
