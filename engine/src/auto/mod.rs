//! The search, helped by proofs, abstractions and sample runs where it does not end.
//!
//! The search runs in turns that double in length. Between two turns the other methods get a share
//! of what the last one cost: a large one while the search is stuck, which is when a place or the
//! region found keeps growing, and a tiny one otherwise. So a query that ends in its first turns
//! pays nothing, and a large bounded one next to nothing. Turns and shares are counted in work, not
//! in time, so a complete answer is the same on every run.

mod abstraction;
mod bracket;
mod generalise;
mod hulls;
mod milestone;
mod run;
mod sampler;
mod simulator;
mod slice;

use std::cell::LazyCell;

use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::findings::Findings;
use crate::model::{Direction, Linear, Objective, Predicate, Relation, Var};
use crate::problem::Problem;
use crate::region::Region;
use crate::search::{self, Search, Setup};
use crate::smt::{self, Z3};
use crate::structure::Invariants;
use bracket::{Bracket, Effort};
use hulls::Hulls;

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

/// Hulls get this many times the last turn, which is about all the work so far. They are only tried
/// when the search has seen most of its markings, and then they seldom need more.
const HULLS_SHARE: u64 = 2;

/// The turn after which Z3 is worth starting, when the search is stuck and when it is not.
const Z3_WHEN_STUCK: u64 = 1 << 9;
const Z3_OTHERWISE: u64 = 1 << 20;

/// How far above its least value an unbounded count is tried, by a search that takes one initial
/// marking at a time.
const COUNTS_TRIED: u8 = 16;

/// Searches with every method that the problem turns out to need.
pub(crate) fn search(problem: &Problem, budget: &Budget) -> Findings {
    let is_unbounded = !smt::unbounded_counts(problem, &problem.domain).is_empty();
    let target = problem.goal.target().filter(|_| is_unbounded);
    let mut findings = match target.and_then(|target| Some((Z3::load().ok()?, target))) {
        Some((z3, target)) => smt::with_search(z3, problem, &target, budget, |search| {
            schedule(problem, budget, search, true)
        }),
        None if is_unbounded => search_small_counts(problem, budget),
        None => schedule_classes(problem, budget),
    };
    smt::blame_unbounded_counts(problem, &mut findings);
    findings
}

fn schedule_classes(problem: &Problem, budget: &Budget) -> Findings {
    schedule(problem, budget, search::start(problem, budget, &Setup::default()).as_mut(), false)
}

/// Runs the search to its end, with help. It `is_endless` if the initial marking has no bound.
fn schedule(
    problem: &Problem,
    budget: &Budget,
    search: &mut dyn Search,
    is_endless: bool,
) -> Findings {
    let invariants = LazyCell::new(|| Invariants::of(&problem.net));
    let may_grow = |place| invariants.may_grow(place);
    let mut bracket = None;
    let is_growing =
        |search: &dyn Search| is_endless || search.growing_places().into_iter().any(may_grow);
    let stop = take_turns(problem, budget, search, &mut bracket, is_growing).err();

    let mut findings = search::conclude(search, budget, stop);
    findings
        .obstacles
        .retain(|it| !matches!(it, Obstacle::GrowingPlace(place) if !may_grow(*place)));
    if let Some(bracket) = bracket {
        bracket.add_to(&mut findings);
    }
    findings
}

fn take_turns<'a>(
    problem: &'a Problem,
    budget: &'a Budget,
    search: &mut dyn Search,
    bracket: &mut Option<Bracket<'a>>,
    is_growing: impl Fn(&dyn Search) -> bool,
) -> Result<(), Obstacle> {
    let (mut known, mut turns_with_news) = (problem.domain.nothing(), 0);
    let (mut turn, mut hulls) = (FIRST_TURN, Hulls::default());
    while !search.run(budget, turn)? {
        let Findings { found, open, trace, .. } = search.findings(budget);
        let held = search.bytes();
        let has_news = budget.guard(held, || !known.includes(&found))?;
        (known, turns_with_news) = (found, if has_news { turns_with_news + 1 } else { 0 });
        let is_stuck =
            turn >= PATIENCE && (turns_with_news >= CREEPING_TURNS || is_growing(search));
        // Hulls do not stop a place from growing.
        let work = turn.saturating_mul(HULLS_SHARE);
        if !is_stuck && hulls.rule_out_all(search, work, budget) {
            bracket.get_or_insert_with(|| Bracket::new(problem, budget)).accept_hulls();
            return Ok(());
        }
        if let Some(effort) = effort_after(turn, is_stuck, held) {
            let bracket = bracket.get_or_insert_with(|| Bracket::new(problem, budget));
            bracket.offer(trace);
            budget
                .guard(held, || search.exclude(&bracket.narrow(open.difference(&known), effort)))?;
            if budget.options.first && bracket.has_run() {
                return Err(Obstacle::FirstFound);
            }
        }
        turn = turn.saturating_mul(2);
    }
    Ok(())
}

fn effort_after(turn: u64, is_stuck: bool, held: u64) -> Option<Effort> {
    let (work, z3_from) = match turn {
        _ if is_stuck => (turn.saturating_mul(8).min(HEAD_START).max(turn / 2), Z3_WHEN_STUCK),
        EARLY_LOOK => (LEAST_SHARE, Z3_OTHERWISE),
        _ => (turn / RATIO, Z3_OTHERWISE),
    };
    (work >= LEAST_SHARE).then_some(Effort { work, is_stuck, with_z3: turn >= z3_from, held })
}

/// Formulas serve only to reach a target. For any other goal, or without Z3, the classes answer for
/// the small initial markings, and the proofs for as many of the rest as they can.
fn search_small_counts(problem: &Problem, budget: &Budget) -> Findings {
    let mut bracket = Bracket::new(problem, budget);
    let effort = Effort { work: HEAD_START, is_stuck: true, with_z3: true, held: 0 };
    let settled = budget.guard(0, || bracket.narrow(problem.domain.clone(), effort));
    let rest = settled.map_or(problem.domain.clone(), |it| problem.domain.difference(&it));

    let is_small = |param| {
        let count = Linear::var(Var::Param(param));
        let objective = Objective { direction: Direction::Minimize, expr: count.clone() };
        let least = rest.optimum(&objective).and_then(|it| it.value).unwrap_or_default();
        let most = Linear::constant(least) + Linear::constant(COUNTS_TRIED);
        Predicate::compare(count, Relation::LessOrEqual, most)
    };
    let bounds = smt::unbounded_counts(problem, &rest).into_iter().map(is_small).collect();
    let small = Region::of(&problem.net, &Predicate::And(bounds));
    let part = Problem { domain: rest.intersection(&small), ..problem.clone() };
    let mut findings = schedule_classes(&part, budget);
    findings.found = findings.found.intersection(&part.domain);
    findings.open = findings.open.union(&rest.difference(&small));
    bracket.add_to(&mut findings);
    findings
}
