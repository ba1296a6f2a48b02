//! A trace in words.

use std::collections::BTreeMap;

use pitpn_engine::{Ending, Net, PlaceId, Rational, Trace, TraceKind};

use super::{count, marking, name, valuation};

/// A longer time or name does not widen its column.
const MAX_COLUMN: usize = 40;

/// One line of a trace's table.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceRow {
    /// The step's number, from 1. The first row is the start and has 0.
    pub number: usize,
    /// `t=7/2`.
    pub time: String,
    /// The transition that fires, or `start`.
    pub event: String,
    /// What the step changed, or the whole marking at the start.
    pub effect: String,
    /// Whether the step repeats for ever.
    pub in_loop: bool,
}

/// `witness`, `counterexample` or `simulation`.
pub fn trace_kind(kind: TraceKind) -> &'static str {
    match kind {
        TraceKind::Witness => "witness",
        TraceKind::Counterexample => "counterexample",
        _ => "simulation",
    }
}

/// `counterexample for a = 4 (4 steps)`.
pub fn trace_title(net: &Net, trace: &Trace) -> String {
    let (kind, steps) = (trace_kind(trace.kind), count(trace.steps.len() as u64, "step", "steps"));
    match valuation(net, &trace.valuation) {
        values if values.is_empty() => format!("{kind} ({steps})"),
        values => format!("{kind} for {values} ({steps})"),
    }
}

/// What the step at this index changed: `itemReady 1→0, buffer 1→2`, losses first.
pub fn step_change(net: &Net, trace: &Trace, index: usize) -> String {
    let mut counts: BTreeMap<PlaceId, [Rational; 2]> = BTreeMap::new();
    for side in [0, 1] {
        for (place, tokens) in marking_after(net, trace, index + side) {
            counts.entry(place).or_default()[side] = tokens;
        }
    }
    let mut changed: Vec<_> = counts.iter().filter(|(_, [old, new])| old != new).collect();
    if changed.is_empty() {
        return "no change".to_owned();
    }
    changed.sort_by_key(|(_, [old, new])| old < new);
    let worded = changed
        .iter()
        .map(|(place, [old, new])| format!("{} {old}→{new}", name(&net.places[place.0].name)));
    worded.collect::<Vec<_>>().join(", ")
}

/// The start, then each step.
pub fn trace_rows(net: &Net, trace: &Trace) -> Vec<TraceRow> {
    let start = TraceRow {
        number: 0,
        time: "t=0".to_owned(),
        event: "start".to_owned(),
        effect: marking(net, marking_after(net, trace, 0)),
        in_loop: false,
    };
    let steps = trace.steps.iter().enumerate().map(|(index, step)| TraceRow {
        number: index + 1,
        time: format!("t={}", step.time),
        event: name(&net.transitions[step.fire.0].name).into_owned(),
        effect: step_change(net, trace, index),
        in_loop: trace.ending.loop_from().is_some_and(|from| from <= index),
    });
    [start].into_iter().chain(steps).collect()
}

/// What happens after the last step, if that matters: a delay, waiting for ever, or a loop.
pub fn trace_ending(trace: &Trace) -> Option<String> {
    let last = trace.steps.len();
    let then = if last == 0 { "" } else { "then " };
    let repeat = |from: usize| match from + 1 {
        first if first == last => format!("step {last} repeats for ever"),
        first => format!("steps {first} to {last} repeat for ever"),
    };
    match trace.ending {
        Ending::Rest => Some(format!("{then}nothing fires: the run waits for ever")),
        Ending::Loop(from) => {
            let round = time_after(trace, last) - time_after(trace, from);
            Some(format!("{}, each round taking {round}", repeat(from)))
        }
        Ending::ZenoLoop(from) => Some(format!("{} in no time: a Zeno run", repeat(from))),
        Ending::DriftingLoop(from) => {
            Some(format!("{}; later rounds may have other delays", repeat(from)))
        }
        _ => (trace.end_time > time_after(trace, last))
            .then(|| format!("{then}time passes until t={}", trace.end_time)),
    }
}

/// The whole trace as plain text: its title, a table of its steps, and its ending.
pub fn trace(net: &Net, trace: &Trace) -> String {
    let mut lines = vec![trace_title(net, trace)];
    let rows = trace_rows(net, trace);
    lines.extend(TraceRow::align(&rows).iter().map(|cells| cells.join("  ")));
    lines.extend(trace_ending(trace));
    lines.join("\n")
}

impl TraceRow {
    /// Each row's number, time, event and effect, padded into columns. `↻` marks the loop.
    pub fn align(rows: &[Self]) -> Vec<[String; 4]> {
        let widest = |cell: fn(&Self) -> usize| rows.iter().map(cell).max().unwrap_or(0);
        let numbers = widest(|row| row.number.to_string().len());
        let times = widest(|row| row.time.len()).min(MAX_COLUMN);
        let events = widest(|row| row.event.chars().count()).min(MAX_COLUMN);
        let cells = |row: &Self| {
            let mark = if row.in_loop { '↻' } else { ' ' };
            let number = if row.number == 0 { String::new() } else { row.number.to_string() };
            [
                format!("{mark} {number:>numbers$}"),
                format!("{:times$}", row.time),
                format!("{:events$}", row.event),
                row.effect.clone(),
            ]
        };
        rows.iter().map(cells).collect()
    }
}

/// The time of the last of so many steps.
pub(super) fn time_after(trace: &Trace, steps: usize) -> Rational {
    let last = steps.checked_sub(1).and_then(|index| trace.steps.get(index));
    last.map(|step| step.time.clone()).unwrap_or_default()
}

fn marking_after(net: &Net, trace: &Trace, steps: usize) -> Vec<(PlaceId, Rational)> {
    if let Some(index) = steps.checked_sub(1) {
        let marking = trace.steps[index].marking.iter();
        return marking.map(|&(place, tokens)| (place, tokens.into())).collect();
    }
    let value_of = |var| trace.valuation.value_of(var).unwrap_or_default();
    let places = net.places.iter().enumerate();
    places.map(|(index, place)| (PlaceId(index), place.initial.evaluate(value_of))).collect()
}
