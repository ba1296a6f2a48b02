//! `sampled`: explicit-state search at one valuation, in which firings happen at whole steps of time.
//!
//! The query is still read in dense time, between the steps too, so a run that is found is real.
//! Runs that fire between two steps are missed, so finding none proves nothing.

mod observer;
mod run;
mod search;
mod space;
mod ticks;

use std::ops::ControlFlow;

use pitpn_polyhedra::Rational;

use crate::concrete::{Fault, System};
use crate::limits::Budget;
use crate::model::{Method, Net, Obstacle, Query, Trace};
use crate::problem::{Findings, Goal, Lead, Mishap, Problem};
use observer::{FormulaObserver, Observer, ResponseObserver};
use run::Run;
use search::Search;
use space::Space;

/// The most nodes that are expanded between two looks at the limits.
const BATCH: usize = 256;

/// Seeks the problem's run among those whose firing times are multiples of `step`.
pub(crate) fn sample(
    net: &Net,
    query: &Query,
    problem: &Problem,
    step: &Rational,
    budget: &Budget,
) -> Findings {
    let mut findings = Findings::nothing(&problem.domain, Method::Sampled, None);
    match find_trace((net, query), problem, step, budget, &mut findings) {
        Ok(trace) => {
            std::mem::swap(&mut findings.found, &mut findings.open);
            findings.lead = Some(Lead::Timed(trace));
        }
        Err(obstacle) => findings.obstacles.extend(obstacle),
    }
    findings
}

fn find_trace(
    (net, query): (&Net, &Query),
    problem: &Problem,
    step: &Rational,
    budget: &Budget,
    findings: &mut Findings,
) -> Result<Trace, Option<Obstacle>> {
    let valuation = problem.domain.only_valuation().ok_or_else(|| {
        Obstacle::Unsupported("a sampled analysis needs one value for each parameter".to_owned())
    })?;
    let mut note_fault = |message, run: Trace| {
        let (valuations, transition) = (problem.domain.clone(), run.failing);
        findings.faults.push(Mishap { valuations, transition, message, lead: Lead::Timed(run) });
    };
    let system = System::new(net, &query.strategy, &valuation).map_err(|fault| {
        let Fault::Model(message) = fault else {
            return Some(Obstacle::Unsupported(fault.to_string()));
        };
        note_fault(message, Trace::new(problem.kind, valuation.clone()));
        None
    })?;
    // The goal is in the terms of the other engines, so it is read again from the query.
    let (goal, _) = Goal::of(query.property.clone(), problem.goal.sought());
    let observer: Box<dyn Observer> = match &goal {
        Goal::Run(path) => Box::new(FormulaObserver::new(&system, path)),
        Goal::Overdue { trigger, response, within, sought } => Box::new(ResponseObserver::new(
            &system,
            [trigger, response],
            valuation.evaluate(within),
            *sought,
        )),
    };
    let conditions = observer.conditions();
    let mut search =
        Search::new(Space::new(&system, query.property.predicates(), &conditions, step), observer);
    let run = explore(&mut search, problem, budget);
    if let Some((run, message)) = search.fault.take() {
        note_fault(message, run.into_trace(&search.space, problem.kind));
    }
    findings.classes = search.len() as u64;
    Ok(run?.into_trace(&search.space, problem.kind))
}

fn explore(search: &mut Search<'_>, problem: &Problem, budget: &Budget) -> Result<Run, Obstacle> {
    let class_limit = budget.options.max_classes.unwrap_or(u64::MAX);
    let is_stopped =
        |search: &Search<'_>| search.is_exhausted() || search.len() as u64 >= class_limit;
    let mut flow = budget.guard(0, || search.start())?;
    // Cycles are sought each time the graph has doubled, since it may never be complete.
    let mut last_sought = 0;
    while flow.is_continue() && !search.is_exhausted() {
        let (classes, bytes) = (search.len() as u64, search.bytes() as u64);
        budget.check(classes, bytes)?;
        budget.report(classes, problem.kind, || problem.domain.nothing());
        flow = budget.guard(bytes, || {
            for _ in 0..BATCH {
                search.expand()?;
                if is_stopped(search) {
                    return search.lasso();
                }
            }
            if search.len() < 2 * last_sought {
                return ControlFlow::Continue(());
            }
            last_sought = search.len();
            search.lasso()
        })?;
    }
    let none = || Obstacle::NoneAtThisStep(search.space.step.clone());
    flow.break_value().ok_or_else(|| search.overflow.map_or_else(none, Obstacle::TokenOverflow))
}
