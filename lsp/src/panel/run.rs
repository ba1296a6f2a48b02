//! A run as a timeline and a table.

use pitpn_draw::{TraceView, draw_run, draw_trace};
use pitpn_engine::concrete::{Fault, Simulation, State, System, fault_at_end, simulate};
use pitpn_engine::{Query, Strategy, Trace, TransitionId};
use pitpn_lang::report::{self, Wording};
use serde_json::{Value, json};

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
    probed: Option<&Values>,
    width: Option<f64>,
) -> Result<(Option<Value>, Option<Moment>), String> {
    let open = view.trace.as_ref().filter(|open| open.name == query.name);
    if let (None, Some(probed)) = (open, probed) {
        return Ok((query.current().and_then(|outcome| example(outcome, probed, width)), None));
    }
    let outcome = open.map(|open| &open.outcome).or(query.outcome.as_ref());
    let Some((outcome, trace)) = outcome.and_then(|outcome| Some((outcome, outcome.trace()?)))
    else {
        return Ok((None, None));
    };
    let step = open.map(|open| open.step);
    let mut run = show(outcome.wording(), Rules::Of(&outcome.query), trace, step, width)?;
    if open.is_some_and(|open| open.probed) {
        run["isProbed"] = true.into();
    }
    if open.is_none() && query.is_stale {
        run["title"] = format!("Out of date: {}", outcome.wording().trace_title(trace)).into();
        run["isStale"] = true.into();
    }
    Ok((Some(run), open.map(moment).transpose().map_err(sentence)?))
}

/// No single run explains a verdict that is about all of them, so this is just one.
fn example(outcome: &Outcome, at: &Values, width: Option<f64>) -> Option<Value> {
    let (net, strategy) = (&outcome.net, &outcome.query.strategy);
    let at = values::read(net, at)?.ok()?;
    let mut simulation = Simulation::default();
    simulation.steps = EXAMPLE_STEPS;
    let trace = simulate(net, strategy, &at, &simulation).ok()?;
    let mut run = show(outcome.wording(), Rules::Just(strategy), &trace, None, width).ok()?;
    run["title"] = format!("One of the runs for {}", outcome.wording().valuation(&at)).into();
    run["isExample"] = true.into();
    Some(run)
}

/// What a run follows, and whether it explains a query's answer.
pub(super) enum Rules<'a> {
    Of(&'a Query),
    Just(&'a Strategy),
}

/// Steps count as in [`OpenTrace::step`].
pub(super) fn show(
    wording: Wording,
    rules: Rules,
    trace: &Trace,
    step: Option<usize>,
    width: Option<f64>,
) -> Result<Value, String> {
    let mut view = TraceView::default();
    (view.width, view.step) = (width, step);
    let (timeline, strategy) = match rules {
        Rules::Of(query) => (draw_run(wording.net(), query, trace, &view), &query.strategy),
        Rules::Just(strategy) => (draw_trace(wording.net(), strategy, trace, &view), strategy),
    };
    let timeline = timeline.map_err(sentence)?;
    let fault = trace.failing.and_then(|_| fault_at_end(wording.net(), strategy, trace));
    let ending = wording
        .trace_ending(trace)
        .map(sentence)
        .into_iter()
        .chain(fault.as_deref().map(report::model_fault));

    let fired = |number: usize| Some(trace.steps.get(number.checked_sub(1)?)?.fire.0);
    let mut rows: Vec<_> = (wording.trace_rows(trace).into_iter())
        .map(|row| (row.time, row.event, row.effect, row.in_loop))
        .collect();
    if trace.steps.last().map_or(!trace.end_time.is_zero(), |last| last.time < trace.end_time) {
        rows.push((
            format!("t={}", wording.number(&trace.end_time)),
            "wait".to_owned(),
            String::new(),
            false,
        ));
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
        "title": capitalized(&wording.trace_title(trace)),
        "ending": ending.reduce(|first, second| format!("{first} {second}")),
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
