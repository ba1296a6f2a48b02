//! Where a run goes wrong: the lane to mark at its end, and with what.

use pitpn_engine::concrete::{System, replay};
use pitpn_engine::{
    Ending, Net, Path, Predicate, Property, Query, Trace, TraceKind, TransitionId, Var,
};

use super::lanes::Lane;
use super::roles::Kind;

const MISSED: &str = "deadline missed";

/// A transition of the lane, and the caption.
pub(super) fn failure(
    net: &Net,
    query: Option<&Query>,
    trace: &Trace,
    lanes: &[Lane],
) -> Option<(TransitionId, &'static str)> {
    if let Some(failing) = trace.failing {
        return Some((failing, "fault"));
    }
    let query = query
        .filter(|_| (trace.kind, trace.ending) == (TraceKind::Counterexample, Ending::Finite))?;
    let tasks: Vec<_> = lanes.iter().filter(|lane| lane.owner.kind == Kind::Task).collect();
    let steps = trace.steps.len();
    let last = trace.steps.last().filter(|step| step.time == trace.end_time);
    let mut atoms = atoms(&query.property);
    match (&query.property, last) {
        _ if tasks.is_empty() => return None,
        (Property::Responds { .. } | Property::Forall(Path::Eventually(Some(_), _)), _) => {}
        // A step of a task, other than its work, that finds a job unfinished and breaks the property.
        (_, Some(last)) => {
            let lane = tasks.iter().find(|lane| lane.owner.members.contains(&last.fire))?;
            let is_work = lane.owner.timed.contains(&last.fire) || is_start(net, lane, last.fire);
            return Some((
                last.fire,
                if !is_work && has_job(lane, steps - 1) { MISSED } else { "fails here" },
            ));
        }
        // Time alone has broken it, so a condition on a clock has turned.
        (_, None) => {
            let system = System::new(net, &query.strategy, &trace.valuation).ok()?;
            let (mut index, mut before) = (0.., None);
            let keep =
                |state: &_| before = (index.next() == Some(steps)).then(|| Clone::clone(state));
            let (end, before) = (replay(net, &query.strategy, trace, keep).ok()?, before?);
            atoms.retain(|atom| system.satisfies(&before, atom) != system.satisfies(&end, atom));
        }
    }
    let mut late = tasks
        .iter()
        .filter(|lane| has_job(lane, steps) && atoms.iter().any(|atom| is_about(atom, lane)));
    let only = late.next().filter(|_| late.next().is_none())?;
    Some((only.owner.members[0], MISSED))
}

fn atoms(property: &Property) -> Vec<&Predicate> {
    let mut atoms = Vec::new();
    match property {
        Property::Responds { response, .. } => response.for_each_atom(&mut |atom| atoms.push(atom)),
        Property::Forall(path) => path.for_each_part(&mut |part| {
            if let Path::State(condition) = part {
                condition.for_each_atom(&mut |atom| atoms.push(atom));
            }
        }),
        _ => {}
    }
    atoms
}

fn has_job(lane: &Lane, state: usize) -> bool {
    lane.stretches.iter().any(|stretch| stretch.states.contains(&state))
}

/// Whether it takes a job from one of the task's places to another.
fn is_start(net: &Net, lane: &Lane, id: TransitionId) -> bool {
    let transition = &net.transitions[id.0];
    !lane.owner.is_released_by(transition)
        && transition.outputs.iter().any(|arc| lane.owner.has_place(arc.place))
}

fn is_about(atom: &Predicate, Lane { owner, .. }: &Lane) -> bool {
    match atom {
        Predicate::Fired(id) | Predicate::Enabled(id) | Predicate::Active(id) => {
            owner.members.contains(id)
        }
        Predicate::Compare(comparison) => comparison.expr.vars().any(|var| match var {
            Var::Place(place) => owner.has_place(place),
            Var::Clock(id) => owner.members.contains(&id),
            _ => false,
        }),
        _ => false,
    }
}
