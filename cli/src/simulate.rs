//! `pitpn simulate`: one random run, or the replay of saved ones.

use std::path::Path;

use pitpn_engine::concrete::{self, Fault, ReplayError, Simulation, System};
use pitpn_engine::{Ending, Net, Strategy, Trace, TraceKind};
use pitpn_lang::Compiled;
use pitpn_lang::report::{self, JSON_VERSION, SavedTrace, TraceRow, Wording};
use serde_json::json;

use crate::args::{Format, MOST_STEPS, Simulate};
use crate::model::{self, Model, no_such};
use crate::status::{Outcome, Status};
use crate::terminal::{self, BOLD, CYAN, DIM, GREEN, PLAIN, RED, Text, YELLOW};

pub(crate) fn run(args: &Simulate, set: &[String]) -> Outcome {
    if model::is_stdin(&args.file) && args.replay.as_deref().is_some_and(model::is_stdin) {
        return Err("the model and the trace cannot both be standard input".to_owned().into());
    }
    let (model, net) = Model::load_net(&args.file, set)?;
    match &args.replay {
        Some(path) => replay_all(path, args, &model.compiled, &net),
        None => simulate(args, &model.compiled, &net),
    }
}

fn simulate(args: &Simulate, compiled: &Compiled, net: &Net) -> Outcome {
    let strategy = args.under.as_ref().map(|name| strategy(compiled, name)).transpose()?;
    let (strategy, wording) = (strategy.unwrap_or_default(), Wording::new(net, compiled.unit));
    let domain = pitpn_engine::domain(net, None);
    let valuation = domain.sample().ok_or_else(|| pitpn_engine::Error::EmptyDomain.to_string())?;
    if domain.only_valuation().is_none() {
        let values = wording.valuation(&valuation);
        terminal::note(&format!("running with {values}; choose others with --set NAME=VALUE"));
    }
    let mut simulation = Simulation::default();
    simulation.seed = args.seed;
    simulation.until = args.until.clone();
    if let Some(steps) = args.steps.or(args.until.as_ref().map(|_| MOST_STEPS)) {
        simulation.steps = steps as usize;
    }
    let trace = concrete::simulate(net, &strategy, &valuation, &simulation);
    let trace = trace.map_err(|fault| fault.to_string())?;
    if args.steps.is_none() && trace.steps.len() == MOST_STEPS as usize {
        let steps = report::count(MOST_STEPS.into(), "step", "steps");
        terminal::note(&format!(
            "stopped at the limit of {steps}, at time {}",
            wording.time(&trace.end_time)
        ));
    }
    let fault = fault_of(net, &strategy, &trace).as_deref().map(report::model_fault);

    if args.format == Format::Json {
        let mut saved = SavedTrace::new(trace);
        saved.strategy = args.under.clone();
        terminal::json(&saved.json(net));
        fault.iter().for_each(|fault| terminal::note(fault));
    } else {
        let mut text = Text::new();
        add_table(text.line(BOLD, wording.trace_title(&trace)), "", wording, &trace);
        if let Some(fault) = &fault {
            text.line(YELLOW, fault);
        }
        text.print();
    }
    Ok(if fault.is_some() { Status::Unknown } else { Status::Success })
}

fn fault_of(net: &Net, strategy: &Strategy, trace: &Trace) -> Option<String> {
    (trace.kind == TraceKind::Fault).then(|| concrete::fault_at_end(net, strategy, trace))?
}

/// Why a trace is no run. In a run to a fault, the last firing must be possible but for the fault.
fn refutation(net: &Net, strategy: &Strategy, trace: &Trace) -> Option<ReplayError> {
    let last_firing = |mut state| {
        let system = System::new(net, strategy, &trace.valuation)?;
        Ok(trace.failing.map_or(Ok(()), |failing| system.fire(&mut state, failing))?)
    };
    let error: ReplayError =
        concrete::replay(net, strategy, trace, |_| {}).and_then(last_firing).err()?;
    let is_promised = trace.kind == TraceKind::Fault && error.step.is_none();
    (!(is_promised && matches!(error.fault, Fault::Model(_)))).then_some(error)
}

fn strategy(compiled: &Compiled, name: &str) -> Result<Strategy, String> {
    let named = compiled.strategies.iter().find(|named| named.name == name);
    named.and_then(|named| named.strategy.clone()).ok_or_else(|| {
        no_such("strategy", name, compiled.strategies.iter().map(|named| named.name.as_str()))
    })
}

fn replay_all(path: &Path, args: &Simulate, compiled: &Compiled, net: &Net) -> Outcome {
    let unreadable = |why: &str| format!("cannot replay {}: {why}", model::label(path));
    let text =
        pitpn_lang::decode(&model::read(path)?).map_err(|why| unreadable(&why.message))?.text;
    let traces = SavedTrace::read(net, &text).map_err(|why| unreadable(&why.to_string()))?;
    let mut status = Status::Success;
    for saved in traces {
        let strategy = match args.under.as_ref().or(saved.strategy.as_ref()) {
            Some(name) => strategy(compiled, name)?,
            None => Strategy::default(),
        };
        let error = refutation(net, &strategy, &saved.trace);
        let fault = fault_of(net, &strategy, &saved.trace).filter(|_| error.is_none());
        let mut rounds = None;
        match error {
            Some(_) => status = Status::Failed,
            None => rounds = concrete::rounds_checked(net, &strategy, &saved.trace).unwrap_or(None),
        }
        match args.format {
            Format::Text => {
                print_replay(Wording::new(net, compiled.unit), saved, error, rounds, fault)
            }
            Format::Json => terminal::json(&json!({
                "version": JSON_VERSION,
                "query": saved.query,
                "replays": error.is_none(),
                "step": error.as_ref().and_then(|error| error.step),
                "error": error.map(|error| error.fault.to_string()),
                "rounds_checked": rounds,
                "fault": fault,
            })),
        }
    }
    Ok(status)
}

/// The steps that replay, and then the verdict.
fn print_replay(
    wording: Wording,
    saved: SavedTrace,
    error: Option<ReplayError>,
    rounds: Option<usize>,
    fault: Option<String>,
) {
    let SavedTrace { mut trace, query, .. } = saved;
    let mut text = Text::new();
    text.add(BOLD, query.map_or(String::new(), |name| format!("{name}: ")));
    text.line(BOLD, wording.trace_title(&trace));
    if let Some(error) = &error {
        trace.steps.truncate(error.step.unwrap_or(usize::MAX));
        (trace.ending, trace.end_time) = (Ending::Finite, Default::default());
    }
    trace.failing = trace.failing.filter(|_| fault.is_some());
    add_table(&mut text, "", wording, &trace);
    if let Some(fault) = fault {
        text.line(YELLOW, report::model_fault(&fault));
    } else if trace.kind == TraceKind::Fault && error.is_none() {
        text.line(PLAIN, "The net has no fault at the end of this run; a query still may.");
    }
    match (error, rounds) {
        (None, None) => text.line(GREEN, "✓ this is a run of the net"),
        (None, Some(rounds)) => {
            let rounds = report::count(rounds as u64, "round", "rounds");
            text.line(
                GREEN,
                format!(
                    "✓ this is a run of the net for {rounds} of the loop; no more were checked"
                ),
            )
        }
        (Some(error), _) => text.line(RED, format!("✗ {error}")),
    };
    text.print();
}

/// A line for the start and for each step, and one for how the run goes on.
pub(crate) fn add_table(text: &mut Text, indent: &str, wording: Wording, trace: &Trace) {
    for [number, time, event, effect] in TraceRow::align(&wording.trace_rows(trace)) {
        text.add(PLAIN, indent).add(DIM, number + "  ").add(CYAN, time + "  ");
        text.add(BOLD, event + "  ").line(PLAIN, effect);
    }
    if let Some(ending) = wording.trace_ending(trace) {
        text.add(PLAIN, indent).add(PLAIN, "  ").line(PLAIN, ending);
    }
}
