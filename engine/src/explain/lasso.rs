//! A timed run that repeats a round for ever, with the same delays each time if that can be.

use pitpn_polyhedra::Rational;

use super::timing::{Timer, minus};
use crate::model::{Ending, Relation, Trace, TransitionId};
use crate::problem::{Act, Clock, Round};
use crate::step::Machine;

/// The rounds that may come before the timing starts to repeat.
const SETTLING_ROUNDS: usize = 3;

/// A round that takes time is best, then one that takes none, and last one whose delays may change.
pub(super) fn repeat(net: &Machine, stem: Timer<'_>, round: &Round) -> Option<Trace> {
    let mut unrolled = vec![stem];
    for rounds in 0..=SETTLING_ROUNDS {
        let mut longer = unrolled[rounds].clone();
        longer.perform(&round.acts)?;
        unrolled.push(longer);
    }
    let attempts =
        [true, false].map(|takes_time| unrolled.windows(2).map(move |it| (it, takes_time)));
    let mut attempts = attempts.into_iter().flatten();
    let found =
        attempts.find_map(|(it, takes_time)| periodic(net, [&it[0], &it[1]], round, takes_time));
    found.or_else(|| {
        let [from, to] = [0, 1].map(|rounds| unrolled[rounds].trace.steps.len());
        let mut trace = unrolled.last()?.clone().finish(Ending::DriftingLoop(from))?;
        trace.steps.truncate(to);
        trace.end_time = trace.steps.last()?.time.clone();
        Some(trace)
    })
}

/// The run in which the last round leaves each clock that matters as it found it, if there is one.
fn periodic(
    net: &Machine,
    [before, after]: [&Timer<'_>; 2],
    round: &Round,
    takes_time: bool,
) -> Option<Trace> {
    // The value of a clock without a deadline stops mattering if the round never fires its
    // transition and nothing watches it.
    let fires = |id| round.acts.iter().any(|it| matches!(it, Act::Fire(fired) if *fired == id));
    let matters = |&id: &TransitionId| net[id].interval.high.is_some() || fires(id);
    let steady =
        net.ids().filter(matters).map(Clock::Transition).chain(round.watched.iter().copied());
    let duration = if takes_time { Relation::Greater } else { Relation::Equal };
    let mut timer = after.clone();
    for (clock, relation) in steady.map(|it| (it, Relation::Equal)).chain([(Clock::Time, duration)])
    {
        timer.require(minus(after.value(clock), &before.value(clock)), Rational::ZERO, relation);
    }
    // What an `order` holds back at the end must fare no worse than it did in this round.
    for id in net.ids().filter(|id| fires(*id)) {
        let Some(since) = after.since_held(id) else { continue };
        let gain = before.since_held(id).map(|earlier| minus(since.clone(), &earlier));
        let relation = if gain.is_some() { Relation::GreaterOrEqual } else { Relation::Greater };
        timer.require(gain.unwrap_or(since), Rational::ZERO, relation);
    }
    let from = before.trace.steps.len();
    timer.finish(if takes_time { Ending::Loop(from) } else { Ending::ZenoLoop(from) })
}
