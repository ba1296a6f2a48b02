//! What needs Z3: the engine whose symbolic states are formulas, and proofs from the net's arcs.

pub(crate) mod conditions;
pub(crate) mod conjunction;

mod equation;
mod reasoning;
mod search;
#[cfg_attr(not(feature = "z3"), path = "no_solver.rs")]
mod solver;
mod state;

pub(crate) use equation::refute;
pub(crate) use search::with_search;
pub(crate) use solver::Z3;

use crate::answer::{Method, Obstacle};
use crate::budget::Budget;
use crate::findings::Findings;
use crate::model::{Direction, Linear, Objective, ParamId, Var};
use crate::problem::Problem;
use crate::region::Region;
use crate::search::conclude;

const ONLY_SAFETY: &str =
    "the Z3 engine answers only `EF` and `AG`; the other engines answer every query";

/// Searches with symbolic states as formulas.
///
/// Where the initial marking has no bound the states seldom fold, so proofs are tried first.
pub(crate) fn search(problem: &Problem, budget: &Budget) -> Findings {
    let Some(target) = problem.goal.target() else { return unsupported(problem, ONLY_SAFETY) };
    let z3 = match Z3::load() {
        Ok(z3) => z3,
        Err(why) => return unsupported(problem, &why),
    };
    let wants_proofs =
        !budget.options.plain && !unbounded_counts(problem, &problem.domain).is_empty();
    let refuted = if wants_proofs {
        refute(z3, problem, &target, &problem.domain, budget)
    } else {
        Vec::new()
    };
    let mut findings = with_search(z3, problem, &target, budget, |search| {
        refuted.iter().for_each(|(region, _)| search.exclude(region));
        let stop = search.run(budget, u64::MAX).err();
        conclude(search, budget, stop)
    });
    findings.add_proofs(refuted.into_iter().flat_map(|(_, proofs)| proofs));
    blame_unbounded_counts(problem, &mut findings);
    findings
}

/// The parameters of the initial marking that have no upper bound in the region.
pub(crate) fn unbounded_counts(problem: &Problem, region: &Region) -> Vec<ParamId> {
    let vars = problem.net.places.iter().flat_map(|place| place.initial.vars());
    let unbounded = |var| {
        let Var::Param(param) = var else { return None };
        let objective = Objective { direction: Direction::Maximize, expr: Linear::var(var) };
        region.optimum(&objective)?.value.is_none().then_some(param)
    };
    let vars: std::collections::BTreeSet<_> = vars.collect();
    vars.into_iter().filter_map(unbounded).collect()
}

/// Names the parameters of the initial marking along which the open region has no end.
pub(crate) fn blame_unbounded_counts(problem: &Problem, findings: &mut Findings) {
    if findings.obstacles.first() != Some(&Obstacle::FirstFound) {
        let params = unbounded_counts(problem, &findings.open);
        findings.obstacles.extend(params.into_iter().map(Obstacle::UnboundedParameter));
    }
}

fn unsupported(problem: &Problem, why: &str) -> Findings {
    Findings {
        found: problem.domain.nothing(),
        open: problem.domain.clone(),
        trace: None,
        obstacles: vec![Obstacle::Unsupported(why.to_owned())],
        proofs: Vec::new(),
        method: Method::Smt,
        classes: 0,
    }
}
