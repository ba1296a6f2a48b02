//! Sample runs: a simulation finds a firing sequence that reaches the target, and the valuations
//! for which it can be timed are then worked out exactly.

mod generalise;
mod run;
mod sampler;
mod simulator;

use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::Predicate;
use crate::problem::{Lead, Problem};
use crate::step::Clause;
use generalise::generalise;
use run::Run;
use sampler::Sampler;

/// Only if reaching a target is all that is asked.
pub(crate) const SAMPLE_RUNS: Recipe = Recipe {
    // Its runs stop at a fault. It does not keep to an order, and sets no latch.
    clauses: &[
        Clause::Test,
        Clause::Reset,
        Clause::Pause,
        Clause::Priority,
        Clause::Guard,
        Clause::Update,
        Clause::Liveness,
        Clause::Fault,
    ],
    start: |problem| {
        let target = problem.net.expand(&problem.goal.target()?);
        Some(Box::new(SampleRuns { target, sampler: Sampler::new(&problem.net) }))
    },
};

/// The places and transitions that the simulator can look at for one unit of work.
const NODES_PER_WORK: usize = 200;
const VALUATIONS_PER_TURN: usize = 4;

/// What picking a valuation costs, in simulated firings.
const LEAST_COST: usize = 500;

/// What generalising one firing costs, in simulated firings.
const GENERALISING_COST: usize = 100;

/// The size of a polyhedron at which generalising a run is given up.
const LARGEST_POLYHEDRON: usize = 1 << 17;

struct SampleRuns {
    /// It has been expanded.
    target: Predicate,
    sampler: Sampler,
}

impl Helper for SampleRuns {
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger) {
        let net = &turn.problem.net;
        let nodes = (net.places.len() + net.transitions.len()).max(1);
        let work = usize::try_from(turn.work).unwrap_or(usize::MAX);
        let mut steps = work.saturating_mul(NODES_PER_WORK) / nodes;
        let share = steps / VALUATIONS_PER_TURN;
        while steps > 0 && ledger.wants_more(turn.budget) {
            let cost = match self.sampler.find(net, &self.target, &ledger.open, share) {
                Some((run, taken)) => {
                    self.learn_from(&run, turn.problem, ledger);
                    LEAST_COST + taken + GENERALISING_COST * run.states.len()
                }
                None => LEAST_COST + share,
            };
            steps = steps.saturating_sub(cost);
        }
    }
}

impl SampleRuns {
    fn learn_from(&self, run: &Run, problem: &Problem, ledger: &mut Ledger) {
        // The first run of all gets replayed, so it alone can vouch for its own valuation.
        if ledger.lead.is_none() {
            ledger.lead = Some(Lead::Timed(run.trace(problem)));
            ledger.find(&problem.domain.at(&run.valuation), Vec::new());
        }
        for rounds in run.loops() {
            if ledger.open.is_empty() {
                return;
            }
            let with = |rounds| {
                let work = || generalise(problem, &self.target, run, rounds);
                pitpn_polyhedra::within_effort(u64::MAX, LARGEST_POLYHEDRON, work)?
            };
            let Some((region, loops)) = with(&rounds).or_else(|| with(&[])) else { return };
            ledger.find(&region, loops);
        }
    }
}
