//! A trace in words.

use std::collections::BTreeMap;

use pitpn_engine::{Answer, Ending, Net, PlaceId, Rational, Trace, TraceKind};

use super::wording::Wording;
use super::{count, marking, name, variables};

/// So many of the rules that would exclude a run are named.
const MOST_RULES: usize = 3;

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
    /// What the step changed, or the marking and the variables at the start.
    pub effect: String,
    /// Whether the step repeats for ever.
    pub in_loop: bool,
}

/// `witness`, `counterexample`, `fault` or `simulation`.
pub fn trace_kind(kind: TraceKind) -> &'static str {
    match kind {
        TraceKind::Witness => "witness",
        TraceKind::Counterexample => "counterexample",
        TraceKind::Fault => "fault",
        _ => "simulation",
    }
}

impl Wording<'_> {
    /// `counterexample for a = 4 (4 steps)`.
    pub fn trace_title(self, trace: &Trace) -> String {
        let kind = if trace.kind == TraceKind::Fault {
            "run to the fault"
        } else {
            trace_kind(trace.kind)
        };
        let mut steps = count(trace.steps.len() as u64, "step", "steps");
        steps.extend(self.unit_note().map(|note| format!(", {note}")));
        match self.valuation(&trace.valuation) {
            values if values.is_empty() => format!("{kind} ({steps})"),
            values => format!("{kind} for {values} ({steps})"),
        }
    }

    /// The start, then each step.
    pub fn trace_rows(self, trace: &Trace) -> Vec<TraceRow> {
        let tokens = marking(self.net, marking_after(self.net, trace, 0));
        let values = variables(self.net, &values_after(self.net, trace, 0));
        let start = TraceRow {
            number: 0,
            time: "t=0".to_owned(),
            event: "start".to_owned(),
            effect: if values.is_empty() { tokens } else { format!("{tokens}; {values}") },
            in_loop: false,
        };
        let steps = trace.steps.iter().enumerate().map(|(index, step)| TraceRow {
            number: index + 1,
            time: format!("t={}", self.number(&step.time)),
            event: name(&self.net.transitions[step.fire.0].name).into_owned(),
            effect: step_change(self.net, trace, index),
            in_loop: trace.ending.loop_from().is_some_and(|from| from <= index),
        });
        [start].into_iter().chain(steps).collect()
    }

    /// What happens after the last step, if that matters: a delay, waiting for ever, a loop or a fault.
    pub fn trace_ending(self, trace: &Trace) -> Option<String> {
        let last = trace.steps.len();
        let then = if last == 0 { "" } else { "then " };
        let end = self.number(&trace.end_time);
        if let Some(failing) = trace.failing {
            let failing =
                self.net.transitions.get(failing.0).map_or("a firing".into(), |it| name(&it.name));
            return Some(format!("{then}{failing} at t={end} meets the fault"));
        }
        let repeat = |from: usize| match from + 1 {
            first if first == last => format!("step {last} repeats for ever"),
            first => format!("steps {first} to {last} repeat for ever"),
        };
        match trace.ending {
            Ending::Rest => Some(format!("{then}nothing fires: the run waits for ever")),
            Ending::Loop(from) => {
                let round = self.time(&(time_after(trace, last) - time_after(trace, from)));
                Some(format!("{}, each round taking {round}", repeat(from)))
            }
            Ending::ZenoLoop(from) => Some(format!("{} in no time: a Zeno run", repeat(from))),
            Ending::DriftingLoop(from) => {
                Some(format!("{}; later rounds may have other delays", repeat(from)))
            }
            _ => (trace.end_time > time_after(trace, last))
                .then(|| format!("{then}time passes until t={end}")),
        }
    }

    /// The whole trace as plain text: its title, a table of its steps, and its ending.
    pub fn trace(self, trace: &Trace) -> String {
        let mut lines = vec![self.trace_title(trace)];
        let rows = self.trace_rows(trace);
        lines.extend(TraceRow::align(&rows).iter().map(|cells| cells.join("  ")));
        lines.extend(self.trace_ending(trace));
        lines.join("\n")
    }
}

/// What the step at this index changed: `itemReady 1→0, buffer 1→2`, losses first and variables last.
pub fn step_change(net: &Net, trace: &Trace, index: usize) -> String {
    let mut counts: BTreeMap<PlaceId, [Rational; 2]> = BTreeMap::new();
    for side in [0, 1] {
        for (place, tokens) in marking_after(net, trace, index + side) {
            counts.entry(place).or_default()[side] = tokens;
        }
    }
    let mut changed: Vec<_> = counts.iter().filter(|(_, [old, new])| old != new).collect();
    changed.sort_by_key(|(_, [old, new])| old < new);
    let worded = changed
        .iter()
        .map(|(place, [old, new])| format!("{} {old}→{new}", name(&net.places[place.0].name)));
    let [before, after] = [index, index + 1].map(|steps| values_after(net, trace, steps));
    let assigned = net.variables.iter().zip(before.into_iter().zip(after));
    let assigned = assigned.filter(|(_, (old, new))| old != new).map(|(variable, (old, new))| {
        format!("{} {}→{}", name(&variable.name), variable.spell(old), variable.spell(new))
    });
    let all: Vec<_> = worded.chain(assigned).collect();
    if all.is_empty() { "no change".to_owned() } else { all.join(", ") }
}

/// Which rule would exclude an answer's infinite counterexample, as a sentence.
pub fn exclusion(net: &Net, answer: &Answer) -> Option<String> {
    let rules = excluding_rules(net, answer);
    let shown = rules.iter().take(MOST_RULES).map(|rule| format!("`{rule}`"));
    let shown = shown.collect::<Vec<_>>().join(" or ");
    (!rules.is_empty()).then(|| format!("The rule {shown} would exclude this run."))
}

/// Each would do alone. Where `progress` does, `fair` asks for more than is needed.
pub(super) fn excluding_rules(net: &Net, answer: &Answer) -> Vec<String> {
    let rules = &answer.excluded_by;
    if answer.trace.as_ref().is_none_or(|trace| trace.kind != TraceKind::Counterexample) {
        return Vec::new();
    } else if rules.progress {
        return vec!["progress".to_owned()];
    }
    let fair = rules.fair.iter().map(|id| format!("fair {}", name(&net.transitions[id.0].name)));
    rules.nonzeno.then(|| "nonzeno".to_owned()).into_iter().chain(fair).collect()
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

/// The value of every variable after so many steps.
pub(super) fn values_after(net: &Net, trace: &Trace, steps: usize) -> Vec<i32> {
    let Some(index) = steps.checked_sub(1) else {
        let value_of = |var| trace.valuation.value_of(var).unwrap_or_default();
        let values = net.variables.iter().map(|it| it.initial.evaluate(value_of));
        // One that does not fit is a fault, whose message gives it.
        return values.map(|value| i32::try_from(value.floor()).unwrap_or_default()).collect();
    };
    let mut values = vec![0; net.variables.len()];
    for &(variable, value) in &trace.steps[index].variables {
        values[variable.0] = value;
    }
    values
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
