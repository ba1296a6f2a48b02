//! Searches of nets that can do all that the net can, and that may be finite where it is not.
//!
//! Each is a slice of the net, or all of it, whose token counts stop at a threshold. A valuation
//! for which it cannot reach the target is ruled out. What it does reach is thrown away.

use super::slice::Slice;
use crate::answer::Proof;
use crate::budget::Budget;
use crate::model::{Path, PlaceId, Predicate, Tokens, Var};
use crate::options::Options;
use crate::problem::{Goal, Problem};
use crate::region::Region;
use crate::search::{self, Setup};
use crate::smt::conditions::comparisons;
use crate::smt::unbounded_counts;
use crate::structure::{Invariants, balances};

/// The slices that are tried before the one that holds all that can affect the target.
const SMALL_SLICES: usize = 3;
const MAX_BALANCES: usize = 32;

/// Work beside the search may hold this fraction of the memory limit.
const MEMORY_SHARE: u64 = 8;

pub(super) struct Abstraction {
    problem: Problem,
    /// The places of the net that it keeps, unless it keeps the whole net.
    slice: Option<Vec<PlaceId>>,
    /// Which of its own places no invariant bounds.
    may_grow: Vec<bool>,
    threshold: Tokens,
}

impl Abstraction {
    /// Ever larger parts of the net around the target, which has no atoms but comparisons, as
    /// long as they have at most this many transitions.
    pub(super) fn ladder(problem: &Problem, target: &Predicate, largest: usize) -> Vec<Self> {
        // The class search takes one initial marking at a time.
        let unbounded = unbounded_counts(problem, &problem.domain);
        let allowed = |place: PlaceId| {
            let mut vars = problem.net.places[place.0].initial.vars();
            vars.all(|var| !matches!(var, Var::Param(param) if unbounded.contains(&param)))
        };
        let least = Slice::around(problem, target);
        if *target == Predicate::Constant(true) || !least.places.iter().copied().all(allowed) {
            return Vec::new();
        }
        let whole = Slice::whole(&problem.net);
        let mut slices = vec![least];
        for _ in 1..SMALL_SLICES {
            slices.extend(slices.last().map(|last| last.widened(problem, allowed)));
        }
        slices.extend(slices.last().map(|last| last.closed(problem, allowed)));
        slices.extend(unbounded.is_empty().then(|| whole.clone()));
        slices.dedup();
        slices.retain(|slice| slice.transitions.len() <= largest);
        let abstraction = |slice: Slice| {
            let (problem, target) = slice.of(problem, target);
            let places = (slice != whole).then(|| slice.places.into_iter().collect());
            Self::new(problem, target, places)
        };
        slices.into_iter().map(abstraction).collect()
    }

    fn new(mut problem: Problem, target: Predicate, slice: Option<Vec<PlaceId>>) -> Self {
        let invariants = Invariants::of(&problem.net);
        let places = (0..problem.net.places.len()).map(PlaceId);
        let may_grow: Vec<_> = places.map(|place| invariants.bound(place).is_none()).collect();
        let is_capped = |var| matches!(var, Var::Place(place) if may_grow[place.0]);

        // Counts from the threshold up must all compare alike with the target's numbers.
        let compared = comparisons(&target).into_iter().filter(|it| it.expr.vars().any(is_capped));
        let sizes = compared.map(|it| it.expr.offset().clone().max(-it.expr.offset()).ceil());
        let largest = Tokens::try_from(sizes.max().unwrap_or_default()).unwrap_or(Tokens::MAX);

        // A count that drops from "k or more" can contradict the others. Every real marking keeps
        // the balances, so a run that breaks one need not be followed.
        let ties = balances(&problem.net).into_iter().filter(|it| {
            it.expr.vars().any(is_capped) && it.expr.vars().all(|var| matches!(var, Var::Place(_)))
        });
        let ties = Predicate::And(ties.take(MAX_BALANCES).map(Predicate::Compare).collect());
        let state = |predicate| Box::new(Path::State(predicate));
        problem.goal = Goal::Run(Path::Until(state(ties), None, state(target)));
        Self { problem, slice, may_grow, threshold: largest.saturating_add(1).max(2) }
    }

    /// The valuations among `open` that a search of this much work rules out, and by what.
    ///
    /// It starts afresh each time, because classes that would never fold over the whole domain
    /// often do over the little that is still open.
    pub(super) fn rule_out(
        &mut self,
        open: &Region,
        work: u64,
        budget: &Budget,
    ) -> (Region, Vec<Proof>) {
        let budget = aside(budget);
        let caps = self.may_grow.iter().map(|grows| grows.then_some(self.threshold)).collect();
        self.problem.domain = open.clone();
        let mut search = search::start(&self.problem, &budget, &Setup { caps, quiet: true });
        let has_ended = search.run(&budget, work) == Ok(true);
        let findings = search.findings(&budget);

        let threshold = self.may_grow.contains(&true).then_some(Proof::Threshold(self.threshold));
        let proofs = self.slice.clone().map(Proof::Slice).into_iter().chain(threshold).collect();
        if has_ended {
            // What it still reaches may be the threshold's fault.
            self.threshold = self.threshold.saturating_mul(2);
        }
        (open.difference(&findings.found).difference(&findings.open), proofs)
    }
}

/// A budget for work beside the search: the same deadline and cancel, but its own memory.
pub(super) fn aside(budget: &Budget) -> Budget {
    let max_memory = budget.options.max_memory.map(|limit| limit / MEMORY_SHARE);
    let timeout = budget.options.timeout.map(|limit| limit.saturating_sub(budget.elapsed()));
    Budget::start(&Options { timeout, max_memory, jobs: 1, ..budget.options.clone() })
}
