//! What each transition's clock does over a stretch of a run.

use std::collections::BTreeMap;
use std::ops::Range;

use pitpn_engine::concrete::{ReplayError, State, replay};
use pitpn_engine::{Net, Rational, Strategy, Trace, TransitionId};

/// Consecutive states in which a clock keeps running, or stays paused. State `k` is the one after
/// `k` steps, and lasts until the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Stretch {
    pub(super) states: Range<usize>,
    pub(super) paused: bool,
    /// The clock when it begins.
    pub(super) clock: Rational,
}

pub(super) type Lanes = BTreeMap<TransitionId, Vec<Stretch>>;

/// A lane for each transition that is enabled in one of these states.
pub(super) fn lanes(
    net: &Net,
    strategy: &Strategy,
    trace: &Trace,
    states: &Range<usize>,
) -> Result<Lanes, ReplayError> {
    let mut lanes = Lanes::new();
    let mut index = 0;
    replay(net, strategy, trace, |state| {
        if states.contains(&index) {
            let enabled = (0..net.transitions.len()).map(TransitionId);
            for transition in enabled.filter(|&transition| state.is_enabled(transition)) {
                extend(lanes.entry(transition).or_default(), trace, (index, state), transition);
            }
        }
        index += 1;
    })?;
    Ok(lanes)
}

/// When state `index` begins; past the last state, when the trace ends.
pub(super) fn start_time(trace: &Trace, index: usize) -> Rational {
    match index.checked_sub(1) {
        None => Rational::ZERO,
        Some(step) => trace.steps.get(step).map_or(&trace.end_time, |step| &step.time).clone(),
    }
}

fn extend(
    lane: &mut Vec<Stretch>,
    trace: &Trace,
    (index, state): (usize, &State),
    id: TransitionId,
) {
    let (paused, clock) = (!state.is_active(id), state.clock(id));
    let has_fired = index > 0 && trace.steps[index - 1].fire == id;
    let goes_on = |last: &Stretch| {
        let elapsed = state.time() - start_time(trace, last.states.start);
        let expected = if last.paused { last.clock.clone() } else { &last.clock + elapsed };
        last.states.end == index && last.paused == paused && clock == expected && !has_fired
    };
    match lane.last_mut() {
        Some(last) if goes_on(last) => last.states.end += 1,
        _ => lane.push(Stretch { states: index..index + 1, paused, clock }),
    }
}
