//! From a query to its answer.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::answer::{Answer, Stats};
use crate::budget::Budget;
use crate::closest::closest_call;
use crate::error::Error;
use crate::findings::Findings;
use crate::model::{Net, Query};
use crate::options::{Engine, Options};
use crate::problem::Problem;
use crate::region::Region;
use crate::trace::TraceKind;
use crate::{auto, concrete, search, smt};

/// Answers a query.
pub fn check(net: &Net, query: &Query, options: &Options) -> Result<Answer, Error> {
    let budget = Budget::start(options);
    let problem = Problem::new(net, query)?;
    let mut findings = without_panic(|| find(net, query, &problem, &budget))?;
    let uses_classes = options.engine != Engine::Smt && query.sampled.is_none();
    if uses_classes && findings.open.is_empty() && !options.first {
        let closest = without_panic(|| closest_call(&problem, &findings, &budget))?;
        findings.trace = closest.or(findings.trace);
    }
    if let Some(trace) = &findings.trace {
        concrete::confirm(net, query, trace)
            .map_err(|why| Error::Internal(format!("a trace does not replay: {why}")))?;
    }

    if !findings.open.is_empty() && !findings.obstacles.is_empty() {
        abridge(&mut findings, &problem.domain);
    }
    // With whole parameters even these last steps can be hard, so they too end with the budget.
    let domain = problem.domain;
    let parts = without_panic(|| budget.conclude(|| split(&domain, &findings)))?;
    let mut is_cut_short = parts.is_none();
    let trace = findings.trace.filter(|_| !is_cut_short);
    let [found, ruled_out, unknown] =
        parts.unwrap_or_else(|| [domain.nothing(), domain.nothing(), domain.clone()]);
    let (holds, fails) =
        if problem.kind == TraceKind::Witness { (found, ruled_out) } else { (ruled_out, found) };
    let best = || holds.optimum(query.objective.as_ref()?);
    let optimum = without_panic(|| budget.conclude(best))?;
    is_cut_short |= optimum.is_none();
    let mut obstacles = if unknown.is_empty() { Vec::new() } else { findings.obstacles };
    obstacles
        .extend(budget.check_time().err().filter(|it| is_cut_short && !obstacles.contains(it)));
    Ok(Answer {
        optimum: optimum.flatten(),
        obstacles,
        proofs: findings.proofs,
        trace,
        stats: Stats {
            method: findings.method,
            classes: findings.classes,
            elapsed: budget.elapsed(),
        },
        domain,
        holds,
        fails,
        unknown,
    })
}

/// Where the run exists, where it does not, and where that is unknown.
fn split(domain: &Region, findings: &Findings) -> [Region; 3] {
    let found = findings.found.intersection(domain);
    let rest = domain.difference(&found);
    [found, rest.difference(&findings.open), rest.intersection(&findings.open)]
}

fn find(net: &Net, query: &Query, problem: &Problem, budget: &Budget) -> Findings {
    if let Some(step) = &query.sampled {
        return concrete::sample(net, query, problem, step, budget);
    }
    match budget.options.engine {
        Engine::Smt => smt::search(problem, budget),
        Engine::Auto if !budget.options.plain => auto::search(problem, budget),
        Engine::Auto | Engine::Classes => search::search(problem, budget),
    }
}

/// Gives up what an incomplete search knows beyond a readable number of pieces. One that never
/// ends can gather thousands, and working with those would take longer than the search did.
fn abridge(findings: &mut Findings, domain: &Region) {
    let shown = findings.trace.as_ref().map(|trace| &trace.valuation);
    let (found, rest) = findings.found.split_off_excess(shown);
    let (open, more) = findings.open.split_off_excess(None);
    if !rest.is_empty() || !more.is_empty() {
        findings.open = open.union(&rest).union(&more).intersection(domain);
        findings.found = found;
    }
}

/// Turns a broken assumption of the engine's into that one analysis's error.
pub(crate) fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(payload.downcast_ref::<&str>().copied());
        Error::Internal(text.unwrap_or("the analysis panicked").to_owned())
    })
}
