//! From a path of classes to a concrete timed run.
//!
//! This is a stage of its own: [`path`] finds the jumps that one valuation takes, and [`timing`]
//! gives them times from the clocks' constraints alone, without looking at a zone.

mod lasso;
mod path;
pub(crate) mod timing;

use pitpn_polyhedra::Rational;

use crate::classes::{Clock, Event, JumpId, Representation, System};
use crate::model::{TransitionId, Valuation};
use crate::search::Origin;
use crate::trace::{Ending, Trace};
pub(crate) use lasso::lasso;
use timing::{Act, Clocks};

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
