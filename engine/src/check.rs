//! From a query to its answer.
//!
//! Every step runs inside the budget, and has a sound result to fall back on if that stops it. The
//! regions come first, so that neither the trace nor the wording can hold them up.

use crate::find::sample;
use crate::limits::{Budget, Closing, discard, without_panic};
use crate::model::{
    Answer, Engine, Error, Method, Net, Obstacle, Options, Predicate, Query, Region, Stats, Trace,
    TraceKind,
};
use crate::problem::{Findings, Lead, Problem};
use crate::solve::solve;
use crate::{concrete, explain};

/// Answers a query.
pub fn check(net: &Net, query: &Query, options: &Options) -> Result<Answer, Error> {
    let budget = Budget::start(options);
    let problem = Problem::new(net, query)?;
    without_panic(|| {
        let mut findings = find(net, query, &problem, &budget);
        let mut answer = judge(query, &problem, &mut findings, &budget);
        add_trace(&mut answer, (net, query), &problem, &findings, &budget)?;
        discard(findings.lead, findings.classes.saturating_mul(CLASS_BYTES));
        word(&mut answer, net, &budget);
        answer.stats.elapsed = budget.elapsed();
        Ok(Answer { patience: budget.patience(), ..answer })
    })?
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
        trace: None,
        trace_given_up: None,
        stats: Stats { method, classes, elapsed: budget.elapsed() },
        patience: budget.patience(),
        domain,
        holds,
        fails,
        unknown,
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

/// Times the first run that was found, or a more telling one, and has it replayed.
fn add_trace(
    answer: &mut Answer,
    (net, query): (&Net, &Query),
    problem: &Problem,
    findings: &Findings,
    budget: &Budget,
) -> Result<(), Error> {
    let Some(first) = &findings.lead else { return Ok(()) };
    let follow = |lead: &Lead| -> Result<Option<Trace>, Error> {
        let trace = explain::follow(problem, lead);
        let wrong = trace.as_ref().and_then(|trace| concrete::confirm(net, query, trace).err());
        wrong.map_or(Ok(trace), |why| {
            Err(Error::Internal(format!("a trace does not replay: {why}")))
        })
    };
    let found = if problem.kind == TraceKind::Witness { &answer.holds } else { &answer.fails };
    if !found.contains(first.valuation()) {
        return Ok(());
    }
    budget.announce(findings.classes, || [answer.holds.clone(), answer.fails.clone()]);
    match budget.close(Closing::Trace, || follow(first)) {
        Ok(trace) => answer.trace = trace?,
        Err(stop) => answer.trace_given_up = Some(stop),
    }
    let Options { engine, first, .. } = budget.options;
    if answer.trace.is_none() && answer.trace_given_up.is_none() {
        if findings.method != Method::Smt {
            return Err(Error::Internal("a path of classes has no timed run".to_owned()));
        }
        let why = "the run has more tokens than a trace can hold";
        answer.trace_given_up = Some(Obstacle::Unsupported(why.to_owned()));
    }
    if engine != Engine::Smt && query.sampled.is_none() && answer.unknown.is_empty() && !first {
        let closest = || explain::closest_call(problem, findings, budget).map(|lead| follow(&lead));
        match budget.guard(0, closest) {
            Ok(Some(trace)) => answer.trace = trace?.or(answer.trace.take()),
            Ok(None) => {}
            Err(stop) => answer.trace_given_up = Some(stop),
        }
    }
    Ok(())
}

/// Finds the plainest description of each region while that can still be stopped.
fn word(answer: &mut Answer, net: &Net, budget: &Budget) {
    let Answer { holds, fails, unknown, domain, .. } = answer;
    let is_split = [&holds, &fails, &unknown].iter().filter(|part| !part.is_empty()).count() > 1;
    let plainest = |part: &Region, within: &Region| {
        budget.close(Closing::Wording, || part.describe(within)).unwrap_or_else(|_| part.pieces())
    };
    for part in [holds, fails, unknown].into_iter().filter(|part| !part.is_empty()) {
        part.set_description(
            domain,
            if is_split { plainest(part, domain) } else { vec![Vec::new()] },
        );
    }
    let everything = Region::of(net, &Predicate::Constant(true));
    domain.set_description(&everything, plainest(domain, &everything));
}
