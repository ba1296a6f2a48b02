//! The answer to one problem.

use super::traces::Tracer;
use crate::find::sample;
use crate::limits::{Budget, Closing, discard};
use crate::model::{Answer, Error, Method, Net, Query, Region, Stats, TraceKind};
use crate::problem::{Findings, Lead, Problem};
use crate::solve::solve;

pub(super) fn answer(
    net: &Net,
    query: &Query,
    problem: &Problem,
    budget: &Budget,
) -> Result<Answer, Error> {
    let mut findings = find(net, query, problem, budget);
    let mut answer = judge(query, problem, &mut findings, budget);
    let tracer = Tracer { net, query, problem, findings: &findings, budget };
    tracer.add_trace(&mut answer)?;
    tracer.add_fault(&mut answer)?;
    discard((findings.lead, findings.faults), findings.classes.saturating_mul(CLASS_BYTES));
    Ok(answer)
}

/// About what a lead keeps alive for each class of its search.
const CLASS_BYTES: u64 = 200;

fn find(net: &Net, query: &Query, problem: &Problem, budget: &Budget) -> Findings {
    let found = budget.close(Closing::Regions, || match &query.sampled {
        Some(step) => sample(net, query, problem, step, budget),
        None => solve(problem, budget),
    });
    found.unwrap_or_else(|stop| Findings::nothing(&problem.domain, Method::Polyhedra, Some(stop)))
}

/// The answer without a trace.
fn judge(query: &Query, problem: &Problem, findings: &mut Findings, budget: &Budget) -> Answer {
    let (domain, method, classes) = (problem.domain.clone(), findings.method, findings.classes);
    let mut obstacles = findings.obstacles.clone();
    let mut note = |stop| obstacles.extend((!obstacles.contains(&stop)).then_some(stop));
    let parts = budget.close(Closing::Regions, || split(&domain, findings)).map_err(&mut note);
    let [found, ruled_out, unknown] =
        parts.unwrap_or_else(|()| [domain.nothing(), domain.nothing(), domain.clone()]);
    let (holds, fails) =
        if problem.kind == TraceKind::Witness { (found, ruled_out) } else { (ruled_out, found) };
    let best = || holds.optimum(query.objective.as_ref()?);
    let optimum = budget.close(Closing::Regions, best);
    if unknown.is_empty() {
        obstacles = Vec::from_iter(optimum.clone().err());
    }
    Answer {
        optimum: optimum.ok().flatten(),
        obstacles,
        proofs: findings.proofs.clone(),
        stats: Stats { method, classes, elapsed: budget.elapsed() },
        holds,
        fails,
        unknown,
        ..Answer::unknown(domain)
    }
}

/// Where the run exists, where it does not, and where that is unknown.
fn split(domain: &Region, findings: &mut Findings) -> [Region; 3] {
    if !findings.open.is_empty() && !findings.obstacles.is_empty() {
        abridge(findings, domain);
    }
    let found = findings.found.intersection(domain);
    let rest = domain.difference(&found);
    [found, rest.difference(&findings.open), rest.intersection(&findings.open)]
}

/// Gives up what an incomplete search knows beyond a readable number of pieces. One that never
/// ends can gather thousands, and working with those would take longer than the search did.
fn abridge(findings: &mut Findings, domain: &Region) {
    let shown = findings.lead.as_ref().map(Lead::valuation);
    let (found, rest) = findings.found.split_off_excess(shown);
    let (open, more) = findings.open.split_off_excess(None);
    if !rest.is_empty() || !more.is_empty() {
        findings.open = open.union(&rest).union(&more).intersection(domain);
        findings.found = found;
    }
}
