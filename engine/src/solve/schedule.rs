//! The search, helped by proofs, abstractions and sample runs where it does not end.
//!
//! The search runs in turns that double in length. Between two turns the other methods get a share
//! of what the last one cost: a large one while the search is stuck, which is when a place or the
//! region found keeps growing, and a tiny one otherwise. So a query that ends in its first turns
//! pays nothing, and a large bounded one next to nothing. Turns and shares are counted in work, not
//! in time, so a complete answer is the same on every run.

use std::cell::LazyCell;

use crate::explore::{Search, conclude};
use crate::find::{ENDLESS_RUNS, KNOWN_TIMES, SAMPLE_RUNS};
use crate::limits::Budget;
use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::{Interval, Obstacle, Region, Tokens};
use crate::problem::{Findings, Problem};
use crate::prove::{ABSTRACTIONS, EQUATIONS, HULLS, LONGEST_TIMES, WORKLOAD};
use crate::step::{Machine, Rule};
use crate::structure::Invariants;

/// The methods, in the order in which they get their turn.
pub(super) const METHODS: [Recipe; 8] = [
    WORKLOAD,
    LONGEST_TIMES,
    KNOWN_TIMES,
    HULLS,
    SAMPLE_RUNS,
    ENDLESS_RUNS,
    EQUATIONS,
    ABSTRACTIONS,
];

/// In the search's units of work, which are about one successor each.
const FIRST_TURN: u64 = 64;

/// The first turn after which a search can count as stuck.
const PATIENCE: u64 = 256;

/// So many turns in a row that each find more valuations suggest a limit of ever more pieces.
const CREEPING_TURNS: u32 = 3;

/// A search that is stuck gives the other methods several times its own work up to this much, and
/// half its own from then on.
const HEAD_START: u64 = 1 << 13;

/// A search that is not stuck gets this many times their share, and they wait until that is worth
/// starting on. They have one early look, which costs little and often does.
const RATIO: u64 = 64;
const LEAST_SHARE: u64 = 128;
const EARLY_LOOK: u64 = 1 << 10;

/// The turn after which Z3 is worth starting, when the search is stuck and when it is not.
const Z3_WHEN_STUCK: u64 = 1 << 9;
const Z3_OTHERWISE: u64 = 1 << 20;

/// With this many timers enabled at the start, even the first class may be out of reach, so the
/// methods that need no class go first.
const WIDE: usize = 10;

fn is_wide(net: &Machine) -> bool {
    let initial: Option<Vec<_>> =
        net.places.iter().map(|it| Tokens::try_from(it.initial.offset().floor()).ok()).collect();
    let is_timed = |rule: &&Rule| rule.interval != Interval::default();
    initial.is_some_and(|marking| {
        net.transitions.iter().filter(is_timed).filter(|it| it.is_enabled(&marking)).count() >= WIDE
    })
}

/// The methods that are sound for a problem, and what they have settled.
pub(super) struct Team<'a> {
    problem: &'a Problem,
    budget: &'a Budget,
    recipes: &'a [Recipe],
    /// Started when first needed.
    helpers: Option<Vec<Box<dyn Helper>>>,
    pub(super) ledger: Ledger,
}

impl<'a> Team<'a> {
    pub(super) fn new(problem: &'a Problem, budget: &'a Budget, recipes: &'a [Recipe]) -> Self {
        Self { problem, budget, recipes, helpers: None, ledger: Ledger::new(&problem.domain) }
    }

    /// Gives the methods one generous turn before any search.
    pub(super) fn go_first(&mut self) {
        // What stops this stops the search that follows too, which then says so.
        let _ = self.budget.guard(0, || self.help(None, HEAD_START, true));
    }

    /// Runs the search to its end, with help. It `is_endless` if the initial marking has no bound.
    pub(super) fn accompany(mut self, search: &mut dyn Search, is_endless: bool) -> Findings {
        let stop = self.take_turns(search, is_endless).err();
        let mut findings = conclude(search, &self.problem.net, self.budget, stop);
        self.ledger.add_to(&mut findings);
        findings
    }

    fn take_turns(&mut self, search: &mut dyn Search, is_endless: bool) -> Result<(), Obstacle> {
        let (problem, budget) = (self.problem, self.budget);
        let invariants = LazyCell::new(|| Invariants::of_machine(&problem.net));
        let may_grow = |place| {
            problem.net.growth(place).is_some()
                && invariants.bound(place).is_none_or(|it| it.as_constant().is_none())
        };
        let (mut known, mut turns_with_news) = (problem.domain.nothing(), 0);
        let mut turn =
            if self.recipes.is_empty() && problem.prize.is_none() { u64::MAX } else { FIRST_TURN };
        if is_wide(&problem.net) && !self.recipes.is_empty() {
            budget.guard(0, || {
                self.help(None, 0, false);
                self.tell(search, &problem.domain, &known);
            })?;
        }
        loop {
            if budget.options.first && self.ledger.lead.is_some() {
                return Err(Obstacle::FirstFound);
            }
            if search.run(budget, turn)? {
                return Ok(());
            }
            let Findings { found, open, lead, .. } = search.findings(budget);
            self.ledger.lead = self.ledger.lead.take().or(lead);
            budget.guard(search.bytes(), || {
                turns_with_news = if known.includes(&found) { 0 } else { turns_with_news + 1 };
                let is_growing = || is_endless || search.growing_places().into_iter().any(may_grow);
                let is_stuck =
                    turn >= PATIENCE && (turns_with_news >= CREEPING_TURNS || is_growing());
                let offered = self.ledger.open.intersection(&open).difference(&found);
                self.ledger.open = offered.clone();
                self.help(Some(search), turn, is_stuck);
                self.tell(search, &offered, &found);
            })?;
            (known, turn) = (found, turn.saturating_mul(2));
        }
    }

    /// Tells the search which of the valuations that were `offered` are settled now.
    fn tell(&mut self, search: &mut dyn Search, offered: &Region, found: &Region) {
        if let Some(prize) = &self.problem.prize {
            self.ledger.keep_only_better(prize, found);
        }
        search.exclude(&offered.difference(&self.ledger.open));
    }

    fn help(&mut self, search: Option<&dyn Search>, searched: u64, is_stuck: bool) {
        let (work, z3_from) = match searched {
            _ if is_stuck => {
                (searched.saturating_mul(8).min(HEAD_START).max(searched / 2), Z3_WHEN_STUCK)
            }
            EARLY_LOOK => (LEAST_SHARE, Z3_OTHERWISE),
            _ => (searched / RATIO, Z3_OTHERWISE),
        };
        let (work, with_z3) = (if work < LEAST_SHARE { 0 } else { work }, searched >= z3_from);
        let Self { problem, budget, recipes, .. } = *self;
        let turn = Turn { problem, budget, search, searched, work, is_stuck, with_z3 };
        let sound = recipes.iter().filter(|recipe| problem.net.uses_only(recipe.clauses));
        for helper in
            self.helpers.get_or_insert_with(|| sound.filter_map(|it| (it.start)(problem)).collect())
        {
            if self.ledger.wants_more(budget) {
                helper.help(&turn, &mut self.ledger);
            }
        }
    }
}
