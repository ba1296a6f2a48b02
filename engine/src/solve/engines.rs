//! The choice between state classes and formulas, and of who helps them.

use super::schedule::{METHODS, Team};
use crate::explore::{Setup, start_search};
use crate::limits::Budget;
use crate::method::Recipe;
use crate::model::{Engine, Linear, Method, Obstacle, Options, ParamId, Predicate, Relation, Var};
use crate::problem::{Findings, Problem};
use crate::prove::EQUATIONS;
use crate::smt::with_search;

const ONLY_SAFETY: &str =
    "the Z3 engine answers only `EF` and `AG`; the other engines answer every query";

/// How far above its least value an unbounded count is tried, by a search that takes one initial
/// marking at a time.
const COUNTS_TRIED: u8 = 16;

/// Seeks the problem's run with the engine that the options name.
pub(crate) fn solve(problem: &Problem, budget: &Budget) -> Findings {
    let Options { engine, plain, .. } = budget.options;
    let is_unbounded = !problem.unbounded_counts(&problem.domain).is_empty();
    let mut findings = match engine {
        Engine::Smt => match with_formulas(problem, budget, &[], is_unbounded && !plain) {
            Ok(findings) => findings,
            Err(why) => {
                return Findings::nothing(
                    &problem.domain,
                    Method::Smt,
                    Some(Obstacle::Unsupported(why)),
                );
            }
        },
        _ if plain || engine == Engine::Classes => with_classes(problem, budget, &[]),
        _ if is_unbounded => with_formulas(problem, budget, &METHODS, false)
            .unwrap_or_else(|_| with_small_counts(problem, budget)),
        _ => with_classes(problem, budget, &METHODS),
    };
    if findings.obstacles.first() != Some(&Obstacle::FirstFound) {
        let params = problem.unbounded_counts(&findings.open);
        findings.obstacles.extend(params.into_iter().map(Obstacle::UnboundedParameter));
    }
    findings
}

fn with_classes(problem: &Problem, budget: &Budget, methods: &[Recipe]) -> Findings {
    match budget.guard(0, || start_search(problem, budget, &Setup::default())) {
        Ok(mut search) => Team::new(problem, budget, methods).accompany(search.as_mut(), false),
        Err(stop) => Findings::nothing(&problem.domain, Method::Polyhedra, Some(stop)),
    }
}

/// Where the initial marking has no bound the states seldom fold, so proofs may be tried first.
fn with_formulas(
    problem: &Problem,
    budget: &Budget,
    methods: &[Recipe],
    proves_first: bool,
) -> Result<Findings, String> {
    let target = problem.goal.target().ok_or(ONLY_SAFETY)?;
    let mut team = Team::new(problem, budget, &[EQUATIONS]);
    if proves_first {
        team.go_first();
    }
    let rest = &Problem { domain: team.ledger.open.clone(), ..problem.clone() };
    let mut findings = with_search(rest, &target, budget, |search| {
        Team::new(rest, budget, methods).accompany(search, true)
    })?;
    team.ledger.add_to(&mut findings);
    Ok(findings)
}

/// Formulas serve only to reach a target. For any other goal, or without Z3, the classes answer for
/// the small initial markings, and the proofs for as many of the rest as they can.
fn with_small_counts(problem: &Problem, budget: &Budget) -> Findings {
    let mut team = Team::new(problem, budget, &METHODS);
    team.go_first();
    let rest = &team.ledger.open;
    let is_small = |ParamId(param)| {
        let lows = rest.set().pieces().iter().filter_map(|piece| piece.range(param).low);
        let least = lows.map(|low| low.value.ceil()).min().unwrap_or_default();
        let count = Linear::var(Var::Param(ParamId(param)));
        Predicate::compare(count, Relation::LessOrEqual, Linear::constant(least + COUNTS_TRIED))
    };
    let small = Predicate::And(problem.unbounded_counts(rest).into_iter().map(is_small).collect());
    let part = Problem { domain: rest.restricted(&small), ..problem.clone() };
    let mut findings = with_classes(&part, budget, &METHODS);
    findings.found = findings.found.intersection(&part.domain);
    findings.open = findings.open.union(&rest.restricted(&small.negated()));
    team.ledger.add_to(&mut findings);
    findings
}
