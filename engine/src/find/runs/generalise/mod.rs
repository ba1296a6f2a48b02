//! From one run to every valuation that has a run like it.
//!
//! A run is like it if it fires the same transitions, finds the same ones enabled and paused, and
//! ends in the target, but with its own delays and its own number of rounds in each loop. Every
//! valuation that comes out has a real run to the target, so this is sound for `EF` and `AG`. It
//! says nothing of the other valuations.
//!
//! Loops are what reaches the limit of ever more pieces. They are of two kinds:
//!
//! - A *counting* loop brings the clocks back to where they were. It can run any number of times,
//!   and that number is chosen to suit the marking, for instance to use up `x` jobs.
//! - A *drifting* loop moves the clocks along a line. The timing dictates the number of rounds,
//!   so the marking must suit every number.

mod markings;
mod rounds;
mod timing;

use std::collections::BTreeMap;
use std::ops::Range;

use super::run::Run;
use crate::model::{Conjunction, Predicate, Proof, Region, Var, comparisons, is_about_params};
use crate::problem::Problem;
use rounds::{Loop, extra};
use timing::Clocks;

/// The valuations with a run like this one, which may take each of these `rounds` more often, and
/// the loops that lent themselves to that.
pub(super) fn generalise(
    problem: &Problem,
    target: &Predicate,
    run: &Run,
    rounds: &[Range<usize>],
) -> Option<(Region, Vec<Proof>)> {
    let clocks = Clocks::new(problem, target);
    let mixes_kinds = comparisons(target).iter().any(|it| {
        let counts_tokens = it.expr.vars().any(|var| matches!(var, Var::Place(_)));
        counts_tokens && !it.expr.vars().all(|var| markings::is_whole(problem, var))
    });
    let mut loops: Vec<Loop> = Vec::new();
    for (index, round) in rounds.iter().enumerate().filter(|_| !mixes_kinds) {
        let free_from = loops.last().map_or(0, |previous| previous.round.end);
        loops.push(Loop::new(
            run,
            |from, to| clocks.drift(from, to),
            round.clone(),
            free_from,
            extra(problem, index),
        ));
    }

    let in_run: BTreeMap<_, _> = loops.iter().map(|it| (it.counter, it.counted().1)).collect();
    let conditions = markings::conditions(problem, target, run, &mut loops);
    let (at_end, mut counts): (Conjunction, Conjunction) =
        conditions.into_iter().partition(|it| it.expr.vars().any(Var::is_clock));
    let mut valuations = clocks.valuations(run, at_end, &mut loops)?;

    loops.retain(|it| {
        !it.drift.is_empty() || markings::choose_count(problem, &mut counts, it.counter)
    });
    // The other counters keep their value, which for a drifting loop stands for any from there up.
    let value_in_run = |var| in_run.get(&var).map(|&rounds| rounds.into());
    valuations.extend(counts.map(|expr| expr.substitute(value_in_run)));
    debug_assert!(valuations.comparisons().iter().all(|it| is_about_params(&it.expr)));

    let region = Region::over(&problem.net.params, &valuations.tidied().to_predicate());
    let proofs = loops.into_iter().map(|it| Proof::Loop(run.fired[it.round].to_vec())).collect();
    region.contains(&run.valuation).then_some((region, proofs))
}
