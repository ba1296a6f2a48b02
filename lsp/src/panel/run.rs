//! A run as a timeline and a table.

use pitpn_draw::{TraceView, draw_trace};
use pitpn_engine::concrete::{Fault, Simulation, State, System, simulate};
use pitpn_engine::{Net, Strategy, Trace, TransitionId};
use pitpn_lang::report;
use serde_json::{Value, json};

use super::region::PlotChoice;
use super::values::{self, Values};
use crate::analysis::outcome::Outcome;
use crate::support::plain::{capitalized, sentence};
use crate::workspace::view::{OpenTrace, QueryView, View};

/// The table of a longer run shows the page of this many rows that has the current step.
const PAGE: usize = 2000;
const EXAMPLE_STEPS: usize = 12;

/// A state that the net is drawn in.
pub(super) struct Moment {
    pub(super) system: System,
    pub(super) state: State,
    pub(super) fired: Option<TransitionId>,
}

/// The run that is open in the source, with its current state. Otherwise a run at the point that
/// was probed, or the one that explains the answer.
pub(super) fn of_query(
    view: &View,
    query: &QueryView,
    choice: &PlotChoice,
) -> Result<(Option<Value>, Option<Moment>), String> {
    let open = view.trace.as_ref().filter(|open| open.name == query.name);
    if let (None, Some(probed)) = (open, &choice.marker) {
        return Ok((query.current().and_then(|outcome| example(outcome, probed, choice)), None));
    }
    let outcome = open.map(|open| &open.outcome).or(query.outcome.as_ref());
    let Some((outcome, trace)) = outcome.and_then(|outcome| Some((outcome, outcome.trace()?)))
    else {
        return Ok((None, None));
    };
    let step = open.map(|open| open.step);
    let mut run = show(&outcome.net, &outcome.query.strategy, trace, step, choice.width)?;
    if open.is_none() && query.is_stale {
        run["title"] = format!("Out of date: {}", report::trace_title(&outcome.net, trace)).into();
        run["isStale"] = true.into();
    }
    Ok((Some(run), open.map(moment).transpose().map_err(sentence)?))
}

/// No single run explains a verdict that is about all of them, so this is just one.
fn example(outcome: &Outcome, at: &Values, choice: &PlotChoice) -> Option<Value> {
    let (net, strategy) = (&outcome.net, &outcome.query.strategy);
    let at = values::read(net, at)?.ok()?;
    let mut simulation = Simulation::default();
    simulation.steps = EXAMPLE_STEPS;
    let trace = simulate(net, strategy, &at, &simulation).ok()?;
    let mut run = show(net, strategy, &trace, None, choice.width).ok()?;
    run["title"] = format!("One of the runs for {}", report::valuation(net, &at)).into();
    run["isExample"] = true.into();
    Some(run)
}

/// Steps count as in [`OpenTrace::step`].
pub(super) fn show(
    net: &Net,
    strategy: &Strategy,
    trace: &Trace,
    step: Option<usize>,
    width: Option<f64>,
) -> Result<Value, String> {
    let mut view = TraceView::default();
    (view.width, view.step) = (width, step);
    let timeline = draw_trace(net, strategy, trace, &view).map_err(sentence)?;

    let fired = |number: usize| Some(trace.steps.get(number.checked_sub(1)?)?.fire.0);
    let mut rows: Vec<_> = (report::trace_rows(net, trace).into_iter())
        .map(|row| (row.time, row.event, row.effect, row.in_loop))
        .collect();
    if trace.steps.last().map_or(!trace.end_time.is_zero(), |last| last.time < trace.end_time) {
        rows.push((format!("t={}", trace.end_time), "wait".to_owned(), String::new(), false));
    }
    let last_step = rows.len() - 1;
    let first = step.unwrap_or(0).min(last_step) / PAGE * PAGE;
    let rows = rows.into_iter().enumerate().skip(first).take(PAGE).map(|(number, row)| {
        let (time, event, effect, in_loop) = row;
        json!({
            "number": number, "time": time, "event": event, "effect": effect,
            "inLoop": in_loop, "transition": fired(number),
        })
    });
    Ok(json!({
        "title": capitalized(&report::trace_title(net, trace)),
        "ending": report::trace_ending(trace).map(sentence),
        "svg": timeline.to_string(),
        "step": step,
        "lastStep": last_step,
        "rows": rows.collect::<Vec<_>>(),
    }))
}

fn moment(open: &OpenTrace) -> Result<Moment, Fault> {
    let trace = open.trace();
    let system = System::new(&open.outcome.net, &open.outcome.query.strategy, &trace.valuation)?;
    let mut state = system.initial();
    let mut fired = None;
    for number in 1..=open.step {
        let delay = open.time_at(number) - state.time();
        system.delay(&mut state, &delay)?;
        fired = trace.steps.get(number - 1).map(|step| step.fire);
        fired.map(|transition| system.fire(&mut state, transition)).transpose()?;
    }
    Ok(Moment { system, state, fired })
}
