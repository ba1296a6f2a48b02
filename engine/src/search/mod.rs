//! The search of state classes for the run that a problem seeks.
//!
//! One breadth-first search serves every query. Where the automaton's state is transient, classes
//! are folded by inclusion and merged. Elsewhere they are compared by equality, and the graph of
//! those is searched for accepting cycles.

pub(crate) mod cycles;
mod expand;
mod explorer;
mod fold;
mod node;
mod queue;
mod recurrence;
mod scope;
mod seeds;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use node::{Node, Origin};
pub(crate) use recurrence::Cycle;
pub(crate) use seeds::Seeds;

use crate::answer::Obstacle;
use crate::budget::Budget;
use crate::classes::{Matrices, Polyhedra, Rules, System};
use crate::findings::Findings;
use crate::model::{PlaceId, Tokens};
use crate::problem::Problem;
use crate::region::Region;
use explorer::Explorer;

/// How a search differs from the usual one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setup {
    /// For each place, the count that stands for "this many or more"; or empty. With caps, what
    /// is found proves nothing and has no trace, but what is ruled out is ruled out in the net.
    pub(crate) caps: Vec<Option<Tokens>>,
    /// Build no trace and report no progress.
    pub(crate) quiet: bool,
}

/// A search that can be run a slice at a time.
pub(crate) trait Search {
    /// Goes on for about `work` more units, each about one successor's worth, and says whether
    /// the search is over. After an error it must not be run again.
    fn run(&mut self, budget: &Budget, work: u64) -> Result<bool, Obstacle>;

    /// Stops looking at valuations that were decided elsewhere. The findings say nothing of them:
    /// they are not open, and need not be found.
    fn exclude(&mut self, decided: &Region);

    /// What is known so far. The obstacles are those met within the net, not those of `run`.
    fn findings(&mut self, budget: &Budget) -> Findings;

    /// The places that held more tokens in the later half of the search than in the earlier one,
    /// the fullest first.
    fn growing_places(&self) -> Vec<PlaceId>;

    /// A search for the same run that keeps one zone for each mode, the hull of all that come
    /// there, if that promises to be much shorter.
    ///
    /// A hull only adds points, and so runs. What that search rules out is ruled out in the net,
    /// for every query; what it finds proves nothing.
    fn coarser(&self) -> Option<Box<dyn Search>> {
        None
    }

    /// About how much memory it holds.
    fn bytes(&self) -> u64;
}

/// Prepares a search, on difference matrices if the problem allows.
pub(crate) fn start(problem: &Problem, budget: &Budget, setup: &Setup) -> Box<dyn Search> {
    let problem = Arc::new(problem.clone());
    let plain = budget.options.plain;
    let rules = Rules::new(Arc::clone(&problem), &setup.caps);
    let rules = if plain { rules } else { rules.with_symmetry() };
    match Matrices::new(&rules).filter(|_| !plain) {
        Some(matrices) => {
            Box::new(Explorer::new(Arc::new(System::new(rules, matrices)), plain, setup))
        }
        None => Box::new(Explorer::new(
            Arc::new(System::new(rules, Polyhedra::new(problem))),
            plain,
            setup,
        )),
    }
}

/// Searches to the end, or to a limit.
pub(crate) fn search(problem: &Problem, budget: &Budget) -> Findings {
    let mut search = start(problem, budget, &Setup::default());
    let stop = search.run(budget, u64::MAX).err();
    conclude(search.as_mut(), budget, stop)
}

/// The findings of a search that will not be run again, with what stopped it.
pub(crate) fn conclude(
    search: &mut dyn Search,
    budget: &Budget,
    stop: Option<Obstacle>,
) -> Findings {
    let mut findings = search.findings(budget);
    if let Some(stop) = stop {
        if stop != Obstacle::FirstFound {
            findings
                .obstacles
                .extend(search.growing_places().first().copied().map(Obstacle::GrowingPlace));
        }
        findings.obstacles.insert(0, stop);
    }
    findings
}
