//! From a path of classes to what a run along it must do.

use std::cmp::Ordering;

use pitpn_polyhedra::{Rational, checkpoint};

use super::node::Origin;
use super::path;
use super::recurrence::Cycle;
use crate::explore::classes::{Event, JumpId, Location, Representation, System, Variable};
use crate::model::{TransitionId, Valuation};
use crate::problem::{Act, Clock, Plan, Round, Sequel};

/// The rounds of a cycle that the way to it must allow, so that its timing has room to settle.
const ROUNDS: usize = 5;

/// The run that ends with this jump to the goal.
pub(super) fn finite<R: Representation>(
    system: &System<R>,
    last: &Origin<R::Zone>,
    valuation: &Valuation,
) -> Option<Plan> {
    let jumps = path::leading_to(system, last, &[], valuation)?;
    let rests = system.jump(*jumps.last()?).event == Event::Rest;
    let sequel = if rests { Sequel::Rest } else { Sequel::Anything };
    Some(Plan { valuation: valuation.clone(), stem: acts(system, &jumps, valuation)?, sequel })
}

/// The run whose last jump meets a fault of the model.
pub(super) fn to_fault<R: Representation>(
    system: &System<R>,
    last: &Origin<R::Zone>,
    valuation: &Valuation,
) -> Option<Plan> {
    let mut plan = finite(system, last, valuation)?;
    let failing = plan.stem.iter().rposition(|act| matches!(act, Act::Fire(_)));
    let attempt = plan.stem.drain(failing.unwrap_or(0)..).next();
    plan.stem.extend(if let Some(Act::Fire(id)) = attempt { Some(Act::Attempt(id)) } else { None });
    Some(plan)
}

/// The run that goes round this cycle, of classes and the jumps that leave them, for ever.
pub(super) fn lasso<R: Representation>(
    system: &System<R>,
    cycle: &Cycle<R::Zone>,
    valuation: &Valuation,
) -> Option<Plan> {
    let mut onward: Vec<_> = cycle.iter().cycle().take(cycle.len() * ROUNDS).cloned().collect();
    let last = onward.pop().map(|(node, jump)| Origin::Jump(Some(node), jump))?;
    let mut stem = path::leading_to(system, &last, &onward, valuation)?;
    stem.truncate(stem.len() - cycle.len() * ROUNDS);

    // A round is timed from one firing to another.
    let mut round: Vec<JumpId> = cycle.iter().map(|(_, jump)| *jump).collect();
    let fires = |jump: &JumpId| matches!(system.jump(*jump).event, Event::Fire(_));
    if system.jump(*stem.last()?).event == Event::Cross || !fires(round.last()?) {
        let first_firing = round.iter().position(fires)?;
        stem.extend(&round[..=first_firing]);
        round.rotate_left(first_firing + 1);
    }
    let variables = cycle.iter().flat_map(|(it, _)| &system.location(it.location).layout.variables);
    let ages =
        variables.filter_map(|it| if let Variable::Age(clock) = it { Some(*clock) } else { None });
    let round = Round { acts: acts(system, &round, valuation)?, watched: ages.collect() };
    let stem = acts(system, &stem, valuation)?;
    Some(Plan { valuation: valuation.clone(), stem, sequel: Sequel::Repeat(round) })
}

/// What the jumps ask of the clocks.
fn acts<R: Representation>(
    system: &System<R>,
    jumps: &[JumpId],
    at: &Valuation,
) -> Option<Vec<Act>> {
    let have = |signs: &[Ordering]| -> Vec<Act> {
        let gauges = system.rules.gauges.iter().zip(signs);
        let timed = gauges.filter(|(gauge, _)| gauge.observed && !gauge.clocks.is_empty());
        timed
            .map(|(it, sign)| {
                Act::Require(it.clocks.clone(), at.evaluate(&it.rest), it.relation(*sign))
            })
            .collect()
    };
    let mut acts = Vec::new();
    // The transition of the run that each name stands for, as parts are sorted along the way.
    let mut meant: Vec<_> = system.rules.problem.net.ids().collect();
    for jump in jumps.iter().map(|jump| system.jump(*jump)) {
        checkpoint(0);
        let [source, target] =
            [jump.source, jump.target].map(|id| id.map(|id| system.location(id)));
        let waits =
            |location: Option<&Location<R>>| location.is_some_and(|it| it.mode.awaits_response());
        let mut starts_waiting =
            waits(target) && !waits(source) || target.is_some_and(|it| it.mode.lingers());
        if let Some(Location { mode, layout, .. }) = source {
            if starts_waiting
                && system.rules.starts_waiting_before(jump.event, mode, layout, &target?.mode)
            {
                acts.push(Act::AwaitResponse);
                starts_waiting = false;
            }
            // A latency that has ended is measured at once.
            acts.extend(
                (jump.event != Event::Overdue || source?.lets_time_pass()).then_some(Act::Delay),
            );
            acts.extend(have(if jump.event == Event::Cross { &[] } else { &mode.signs }));
        }
        match jump.event {
            Event::Fire(transition) => acts.push(Act::Fire(meant[transition.0])),
            Event::Overdue => {
                let (relation, bound) = system.rules.overdue(&source?.mode);
                let wait = vec![(Clock::Response, Rational::ONE)];
                acts.push(Act::Require(wait, -at.evaluate(&bound), relation));
            }
            Event::Start | Event::Cross | Event::Rest => {}
        }
        if let Some(renaming) = system.renaming(jump) {
            meant = (0..meant.len())
                .map(|name| meant[renaming.old_name(TransitionId(name)).0])
                .collect();
        }
        if system.rules.problem.net.has_latches()
            && matches!(jump.event, Event::Start | Event::Fire(_))
        {
            acts.push(Act::Latch(jump.assumed.to_vec()));
        }
        acts.extend(have(&jump.signs));
        acts.extend(starts_waiting.then_some(Act::AwaitResponse));
    }
    Some(acts)
}
