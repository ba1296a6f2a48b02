//! Runs in which each transition fires at one known time. They are runs of the net, and if its
//! intervals are all points they are all of its runs.

use crate::explore::Points;
use crate::limits::Closing;
use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::Proof;
use crate::problem::Lead;
use crate::step::{Clause, Rule};

/// For a target or a response that the marking decides, under one valuation of the net.
pub(crate) const KNOWN_TIMES: Recipe = Recipe {
    // A firing that meets a fault is not followed, and then nothing is ruled out.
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
        Clause::Fault,
    ],
    start: |problem| {
        // Without pauses, classes that have real intervals are cheap enough by themselves.
        let is_point = |rule: &Rule| rule.interval.high.as_ref() == Some(&rule.interval.low);
        let net = &problem.net;
        let is_promising =
            net.transitions.iter().all(is_point) || !net.uses_only(Clause::WITHOUT_PAUSES);
        let search = is_promising.then(|| Points::new(problem, true))??;
        Some(Box::new(KnownTimes(Some(search))))
    },
};

struct KnownTimes(Option<Points>);

impl Helper for KnownTimes {
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger) {
        let Some(mut search) = self.0.take() else { return };
        let (before, visits) = (search.visits(), turn.single_states(search.is_exhaustive()));
        let outcome = search.run(&turn.budget.aside(), visits, &ledger.open);
        ledger.states += search.visits() - before;
        // What a limit has stopped is still worth telling.
        let _ = turn.budget.close(Closing::Frontier, || {
            let found = turn.problem.domain.restricted(&search.found());
            if !found.intersection(&ledger.open).is_empty() {
                ledger.lead = search.trace(&found).map(Lead::Timed).or(ledger.lead.take());
                ledger.find(&found, Vec::new());
            }
            if outcome == Ok(true) && search.is_exhaustive() {
                ledger.rule_out(&turn.problem.domain.difference(&found), vec![Proof::KnownTimes]);
            }
        });
        self.0 = (outcome == Ok(false)).then_some(search);
    }
}
