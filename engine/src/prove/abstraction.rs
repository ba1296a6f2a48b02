//! Searches of nets that can do all that the net can, and that may be finite where it is not.
//!
//! Each is a slice of the net, or all of it, whose token counts stop at a threshold. A valuation
//! for which it cannot reach the target is ruled out. What it does reach is thrown away.

use super::slice::Slice;
use crate::explore::{Setup, start_search};
use crate::limits::Budget;
use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::{Path, PlaceId, Predicate, Proof, Region, Tokens, Var, comparisons};
use crate::problem::{Goal, Problem, milestone};
use crate::step::Clause;
use crate::structure::{Invariants, balances};

/// The slices that are tried before the one that holds all that can affect the target.
const SMALL_SLICES: usize = 3;
const MAX_BALANCES: usize = 32;

/// With less work than this, only a stuck search is worth abstractions of over half the net.
const WORK_FOR_LARGE_SLICES: u64 = 1 << 10;

/// Sound for every goal, by way of its milestone.
pub(crate) const ABSTRACTIONS: Recipe = Recipe {
    // It would not see a fault in the part that it drops, and a latch needs exact clocks.
    clauses: &[
        Clause::Test,
        Clause::Reset,
        Clause::Pause,
        Clause::Priority,
        Clause::Guard,
        Clause::Update,
        Clause::Order,
        Clause::Liveness,
    ],
    start: |_| Some(Box::<Ladder>::default()),
};

#[derive(Default)]
struct Ladder {
    /// The most transitions that they were allowed.
    largest: Option<usize>,
    rungs: Vec<Abstraction>,
}

impl Helper for Ladder {
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger) {
        // A proof from the arcs is the better explanation, so it gets the first chance.
        if turn.work == 0 || turn.is_stuck && !turn.with_z3 {
            return;
        }
        let net = &turn.problem.net;
        let is_generous = turn.is_stuck || turn.work >= WORK_FOR_LARGE_SLICES;
        let largest = net.transitions.len() / if is_generous { 1 } else { 2 };
        if self.largest < Some(largest) {
            let target = net.expand(&milestone(&turn.problem.goal));
            *self = Self {
                rungs: Abstraction::ladder(turn.problem, &target, largest),
                largest: Some(largest),
            };
        }
        let work = turn.work / self.rungs.len().max(1) as u64;
        for abstraction in &mut self.rungs {
            if ledger.wants_more(turn.budget) {
                let (region, proofs) = abstraction.rule_out(&ledger.open, work, turn.budget);
                ledger.rule_out(&region, proofs);
            }
        }
    }
}

struct Abstraction {
    problem: Problem,
    /// The places of the net that it keeps, unless it keeps the whole net.
    slice: Option<Vec<PlaceId>>,
    /// Which of its own places no invariant bounds.
    may_grow: Vec<bool>,
    threshold: Tokens,
}

impl Abstraction {
    /// Ever larger parts of the net around the target, which has been expanded, as
    /// long as they have at most this many transitions.
    fn ladder(problem: &Problem, target: &Predicate, largest: usize) -> Vec<Self> {
        // The class search takes one initial marking at a time.
        let unbounded = problem.unbounded_counts(&problem.domain);
        let allowed = |place: PlaceId| {
            !problem.net.places[place.0].initial.params().any(|it| unbounded.contains(&it))
        };
        let least = Slice::around(&problem.net, target);
        if *target == Predicate::Constant(true) || !least.places.iter().copied().all(allowed) {
            return Vec::new();
        }
        let whole = Slice::whole(&problem.net);
        let mut slices = vec![least];
        for _ in 1..SMALL_SLICES {
            slices.extend(slices.last().map(|last| last.widened(&problem.net, allowed)));
        }
        slices.extend(slices.last().map(|last| last.closed(&problem.net, allowed, true)));
        slices.extend(unbounded.is_empty().then(|| whole.clone()));
        slices.dedup();
        slices
            .retain(|it| it.transitions.len() <= largest && it.places.iter().copied().all(allowed));
        let is_own = |place: &PlaceId| place.0 < problem.net.own_places();
        let abstraction = |slice: Slice| {
            let (sliced, target) = slice.of(problem, target);
            let places =
                (slice != whole).then(|| slice.places.into_iter().filter(is_own).collect());
            Self::new(sliced, target, places)
        };
        slices.into_iter().map(abstraction).collect()
    }

    fn new(mut problem: Problem, target: Predicate, slice: Option<Vec<PlaceId>>) -> Self {
        let invariants = Invariants::of_machine(&problem.net);
        let places = (0..problem.net.places.len()).map(PlaceId);
        let may_grow: Vec<_> = places
            .map(|place| place.0 < problem.net.own_places() && invariants.bound(place).is_none())
            .collect();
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
    fn rule_out(&mut self, open: &Region, work: u64, budget: &Budget) -> (Region, Vec<Proof>) {
        let budget = budget.aside();
        let caps = self.may_grow.iter().map(|grows| grows.then_some(self.threshold)).collect();
        self.problem.domain = open.clone();
        let mut search = start_search(&self.problem, &budget, &Setup { caps, quiet: true });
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
