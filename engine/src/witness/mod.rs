//! From a path of classes to a concrete timed run.
//!
//! This is a stage of its own: [`path`] finds the jumps that one valuation takes, and [`timing`]
//! gives them times from the clocks' constraints alone, without looking at a zone.

mod path;
pub(crate) mod timing;

use std::sync::Arc;

use pitpn_polyhedra::{Rational, Sense};

use crate::classes::{Clock, Event, JumpId, Representation, System, Variable};
use crate::model::{Strategy, TransitionId, Valuation};
use crate::search::{Cycle, Origin};
use crate::trace::{Ending, Trace};
use timing::{Act, Clocks};

/// The rounds of a cycle that may come before its timing starts to repeat.
const SETTLING_ROUNDS: usize = 3;

/// The run that ends with this jump to the goal.
pub(crate) fn finite<R: Representation>(
    system: &System<R>,
    last: &Origin<R::Zone>,
    valuation: Valuation,
) -> Trace {
    let trace = path::leading_to(system, last, &[], &valuation).and_then(|jumps| {
        let mut trace = timing::schedule(&system.rules.problem, &valuation, &acts(system, &jumps))?;
        if system.jump(*jumps.last()?).event == Event::Rest {
            trace.ending = Ending::Rest;
        }
        Some(trace)
    });
    trace.unwrap_or_else(|| unreachable!("a path of classes has no timed run"))
}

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

    let mut plan = acts(system, before);
    plan.push(Act::Remember);
    plan.extend(acts(system, round));
    let same =
        all.iter().filter(|clock| matters(clock)).map(|&clock| clocks.growth(clock, Sense::Zero));
    let duration =
        clocks.growth(Clock::Time, if takes_time { Sense::Positive } else { Sense::Zero });
    plan.push(Act::Require(same.chain([duration]).collect()));
    timing::schedule(&system.rules.problem, valuation, &plan)
}

/// What the jumps ask of the clocks.
fn acts<R: Representation>(system: &System<R>, jumps: &[JumpId]) -> Vec<Act> {
    let clocks = Clocks::of(&system.rules.problem.net);
    let term_of = |clock| (clocks.variable(clock), Rational::ONE);
    let have = |signs: &[std::cmp::Ordering]| {
        let observed = system
            .rules
            .gauges
            .iter()
            .zip(signs)
            .filter(|(gauge, _)| gauge.observed && !gauge.clocks.is_empty());
        Act::Require(
            observed
                .map(|(gauge, sign)| gauge.has_sign(*sign, &[], |clock| Some(term_of(clock))))
                .collect(),
        )
    };
    let mut acts = Vec::new();
    // The transition of the run that each name stands for, as parts are sorted along the way.
    let mut meant: Vec<_> =
        (0..system.rules.problem.net.transitions.len()).map(TransitionId).collect();
    for jump in jumps.iter().map(|jump| system.jump(*jump)) {
        let source = jump.source.map(|source| &system.location(source).mode);
        if let Some(mode) = source {
            acts.push(Act::Delay);
            acts.extend((jump.event != Event::Cross).then(|| have(&mode.signs)));
        }
        match jump.event {
            Event::Fire(transition) => acts.push(Act::Fire(meant[transition.0])),
            Event::Overdue => {
                acts.push(Act::Require(vec![system.rules.overdue(term_of(Clock::Response))]))
            }
            Event::Start | Event::Cross | Event::Rest => {}
        }
        if let Some(renaming) = system.renaming(jump) {
            meant = (0..meant.len())
                .map(|name| meant[renaming.old_name(TransitionId(name)).0])
                .collect();
        }
        let target = jump.target.map(|target| &system.location(target).mode);
        acts.push(have(&jump.signs));
        if target.is_some_and(|mode| mode.awaits_response())
            && !source.is_some_and(|mode| mode.awaits_response())
        {
            acts.push(Act::AwaitResponse);
        }
    }
    acts
}
