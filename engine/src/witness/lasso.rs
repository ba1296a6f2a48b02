//! A timed run that repeats a cycle of classes, with the same delays in each round if that can be.

use std::sync::Arc;

use pitpn_polyhedra::{Constraint, Sense};

use super::timing::{self, Act, Clocks};
use super::{acts, path};
use crate::classes::{Clock, Event, JumpId, Representation, System, Variable};
use crate::model::{Strategy, TransitionId, Valuation};
use crate::search::{Cycle, Origin};
use crate::trace::{Ending, Trace};

/// The rounds of a cycle that may come before its timing starts to repeat.
const SETTLING_ROUNDS: usize = 3;

/// Relating each clock to its value a round earlier can take exponentially many bounds. Past this
/// many, only the values that the earliest timing comes to are tried.
const MOST_BOUNDS: usize = 160;

/// The run that goes round this cycle, of classes and the jumps that leave them, for ever.
pub(crate) fn lasso<R: Representation>(
    system: &System<R>,
    cycle: &Cycle<R::Zone>,
    valuation: Valuation,
) -> Trace {
    try_lasso(system, cycle, &valuation)
        .unwrap_or_else(|| unreachable!("a cycle of classes has no timed run"))
}

fn try_lasso<R: Representation>(
    system: &System<R>,
    cycle: &Cycle<R::Zone>,
    valuation: &Valuation,
) -> Option<Trace> {
    let rounds: Vec<_> =
        cycle.iter().cycle().take(cycle.len() * (SETTLING_ROUNDS + 2)).cloned().collect();
    let (onward, last) = rounds.split_at(rounds.len() - 1);
    let last = Origin::Jump(Some(Arc::clone(&last[0].0)), last[0].1);
    let mut stem = path::leading_to(system, &last, onward, valuation)?;
    stem.truncate(stem.len() - rounds.len());

    // A round is timed from one firing to another.
    let mut round: Vec<JumpId> = cycle.iter().map(|(_, jump)| *jump).collect();
    let fires = |jump: &JumpId| matches!(system.jump(*jump).event, Event::Fire(_));
    if system.jump(*stem.last()?).event == Event::Cross || !fires(round.last()?) {
        let first_firing = round.iter().position(fires)?;
        stem.extend(&round[..=first_firing]);
        round.rotate_left(first_firing + 1);
    }
    let firings = |jumps: &[JumpId]| jumps.iter().filter(|jump| fires(jump)).count();
    let unrolled = |rounds: usize| [stem.clone(), round.repeat(rounds)].concat();

    let attempts = [true, false]
        .into_iter()
        .flat_map(|takes_time| (0..=SETTLING_ROUNDS).map(move |rounds| (takes_time, rounds)));
    for (takes_time, rounds) in attempts {
        let before = unrolled(rounds);
        if let Some(mut trace) = periodic(system, &before, &round, takes_time, valuation) {
            let from = firings(&before);
            trace.ending = if takes_time { Ending::Loop(from) } else { Ending::ZenoLoop(from) };
            if crate::concrete::replay(
                &system.rules.problem.net,
                &Strategy::default(),
                &trace,
                |_| (),
            )
            .is_ok()
            {
                return Some(trace);
            }
        }
    }
    let jumps = unrolled(SETTLING_ROUNDS + 1);
    let mut trace = timing::schedule(&system.rules.problem, valuation, &acts(system, &jumps))?;
    trace.steps.truncate(firings(&unrolled(1)));
    trace.end_time = trace.steps.last()?.time.clone();
    trace.ending = Ending::DriftingLoop(firings(&stem));
    Some(trace)
}

/// The run in which one round leaves each clock that matters as it found it, if there is one.
fn periodic<R: Representation>(
    system: &System<R>,
    before: &[JumpId],
    round: &[JumpId],
    takes_time: bool,
    valuation: &Valuation,
) -> Option<Trace> {
    let net = &system.rules.problem.net;
    let clocks = Clocks::of(net);
    let locations: Vec<_> = round
        .iter()
        .map(|jump| Some(system.location(system.jump(*jump).source?)))
        .collect::<Option<_>>()?;
    // The value of a clock without a deadline stops mattering if the round never fires its
    // transition and no gauge needs it.
    let matters = |clock: &Clock| {
        locations
            .iter()
            .any(|location| location.layout.dimension_of(Variable::Age(*clock)).is_some())
            || matches!(*clock, Clock::Transition(t) if net.transitions[t.0].interval.high.is_some()
                || round.iter().any(|jump| system.jump(*jump).event == Event::Fire(t)))
    };
    let enabled = (0..net.transitions.len())
        .filter(|&t| net.transitions[t].is_enabled(&locations[0].mode.marking));
    let all: Vec<Clock> =
        enabled.map(|t| Clock::Transition(TransitionId(t))).chain([Clock::Time]).collect();

    let (problem, stem, round) = (&system.rules.problem, acts(system, before), acts(system, round));
    let duration = if takes_time { Sense::Positive } else { Sense::Zero };
    let repeating = all.into_iter().filter(matters).map(|clock| (clock, Sense::Zero));
    let growths: Vec<_> = repeating.chain([(Clock::Time, duration)]).collect();
    let plan = |start: Act, end: &[Act]| [&stem[..], &[start], &round, end].concat();

    let same = growths.iter().map(|&(clock, sense)| clocks.growth(clock, sense)).collect();
    let from_any_values = plan(Act::Remember, &[Act::Require(same)]);
    let timed = timing::schedule_within(problem, valuation, &from_any_values, MOST_BOUNDS);
    timed.map(|(trace, _)| trace).or_else(|| {
        let twice = plan(Act::Remember, &round);
        let (_, values) = timing::schedule_within(problem, valuation, &twice, usize::MAX)?;
        let beyond = |&(clock, sense): &(Clock, Sense)| {
            Constraint::above(clocks.variable(clock), values[clocks.noted(clock)].clone(), sense)
        };
        let start = growths.iter().map(|&(clock, _)| beyond(&(clock, Sense::Zero))).collect();
        let end = growths.iter().map(beyond).collect();
        timing::schedule(problem, valuation, &plan(Act::Require(start), &[Act::Require(end)]))
    })
}
