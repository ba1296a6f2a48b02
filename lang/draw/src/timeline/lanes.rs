//! What the clocks and the variables do over a stretch of a run.

use std::ops::Range;

use pitpn_engine::concrete::{ReplayError, State, replay};
use pitpn_engine::{Net, Rational, Strategy, Trace, TransitionId};

use super::roles::{Owner, owners};

/// Consecutive states in which a clock keeps running, or stays paused. State `k` is the one after
/// `k` steps, and lasts until the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Stretch {
    pub(super) states: Range<usize>,
    pub(super) transition: TransitionId,
    pub(super) paused: bool,
    /// The clock when it begins.
    pub(super) clock: Rational,
}

pub(super) struct Lane {
    pub(super) owner: Owner,
    pub(super) stretches: Vec<Stretch>,
}

/// Each value of a variable, with the state from which it has it.
pub(super) type Values = Vec<(usize, i32)>;

/// A lane for each owner, and the values of each variable, in these states.
pub(super) fn follow(
    net: &Net,
    strategy: &Strategy,
    trace: &Trace,
    states: &Range<usize>,
) -> Result<(Vec<Lane>, Vec<Values>), ReplayError> {
    let lanes =
        owners(net, strategy).into_iter().map(|owner| Lane { owner, stretches: Vec::new() });
    let (mut lanes, mut variables) =
        (lanes.collect::<Vec<_>>(), vec![Values::new(); net.variables.len()]);
    let mut index = 0;
    replay(net, strategy, trace, |state| {
        if states.contains(&index) {
            lanes.iter_mut().for_each(|lane| extend(lane, trace, index, state));
            for (values, &value) in variables.iter_mut().zip(state.variables()) {
                if values.last().is_none_or(|&(_, last)| last != value) {
                    values.push((index, value));
                }
            }
        }
        index += 1;
    })?;
    Ok((lanes, variables))
}

/// When state `index` begins; past the last state, when the trace ends.
pub(super) fn start_time(trace: &Trace, index: usize) -> Rational {
    match index.checked_sub(1) {
        None => Rational::ZERO,
        Some(step) => trace.steps.get(step).map_or(&trace.end_time, |step| &step.time).clone(),
    }
}

fn extend(lane: &mut Lane, trace: &Trace, index: usize, state: &State) {
    let Some((id, paused)) = lane.owner.shown(state) else { return };
    let clock = state.clock(id);
    let has_fired = index > 0 && trace.steps[index - 1].fire == id;
    let goes_on = |last: &Stretch| {
        let elapsed = state.time() - start_time(trace, last.states.start);
        let expected = if last.paused { last.clock.clone() } else { &last.clock + elapsed };
        last.states.end == index
            && (last.transition, last.paused) == (id, paused)
            && clock == expected
            && !has_fired
    };
    match lane.stretches.last_mut() {
        Some(last) if goes_on(last) => last.states.end += 1,
        _ => {
            lane.stretches.push(Stretch { states: index..index + 1, transition: id, paused, clock })
        }
    }
}
