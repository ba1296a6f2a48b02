//! Closes in on the answer from both sides: sample runs add to where the target is reached, and
//! proofs and abstractions to where it is not.

use std::sync::Arc;

use pitpn_polyhedra::{StopTest, interruptible};

use super::abstraction::{Abstraction, aside};
use super::generalise::generalise;
use super::milestone::milestone;
use super::run::Run;
use super::sampler::Sampler;
use crate::answer::{Obstacle, Proof};
use crate::budget::Budget;
use crate::findings::Findings;
use crate::model::{Predicate, Var};
use crate::problem::Problem;
use crate::region::Region;
use crate::smt::conditions::{comparisons, expand};
use crate::smt::{self, Z3};
use crate::trace::Trace;

/// The places and transitions that the simulator can look at for one unit of work.
const NODES_PER_WORK: usize = 200;
const VALUATIONS_PER_TURN: usize = 4;

/// What picking a valuation costs, in simulated firings.
const LEAST_COST: usize = 500;

/// What generalising one firing costs, in simulated firings.
const GENERALISING_COST: usize = 100;

/// The size of a polyhedron at which generalising a run is given up.
const LARGEST_POLYHEDRON: usize = 1 << 17;

/// With less work than this, only a stuck search is worth abstractions of over half the net.
const WORK_FOR_LARGE_SLICES: u64 = 1 << 10;

/// About what Z3 holds once it has started.
const Z3_BYTES: u64 = 24 << 20;

/// What may be spent between two turns of the search.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) work: u64,
    /// Whether the search looks as if it will not end.
    pub(super) is_stuck: bool,
    pub(super) with_z3: bool,
    /// The memory that the search holds.
    pub(super) held: u64,
}

pub(super) struct Bracket<'a> {
    problem: &'a Problem,
    budget: &'a Budget,
    /// What must be reached. It has no atoms but comparisons.
    target: Predicate,
    /// Only if reaching the target is all that is asked.
    sampler: Option<Sampler<'a>>,
    /// With the most transitions that they were allowed.
    abstractions: Option<(usize, Vec<Abstraction>)>,
    /// What the proofs last left open.
    unproved: Option<Region>,
    open: Region,
    found: Region,
    trace: Option<Trace>,
    /// Each with the region that it settled.
    proofs: Vec<(Region, Vec<Proof>)>,
    /// Why Z3 could not be asked.
    without_z3: Option<String>,
}

impl<'a> Bracket<'a> {
    pub(super) fn new(problem: &'a Problem, budget: &'a Budget) -> Self {
        Self {
            problem,
            budget,
            target: expand(problem, &milestone(&problem.goal)),
            sampler: problem.goal.target().map(|_| Sampler::new(problem)),
            abstractions: None,
            unproved: None,
            open: problem.domain.clone(),
            found: problem.domain.nothing(),
            trace: None,
            proofs: Vec::new(),
            without_z3: None,
        }
    }

    /// Works on the valuations that are `open`, and returns all that are settled, here or before.
    pub(super) fn narrow(&mut self, open: Region, effort: Effort) -> Region {
        self.open = open;
        self.sample(effort.work);
        if effort.with_z3
            && self.is_wanted()
            && self.budget.check(0, effort.held + Z3_BYTES).is_ok()
        {
            self.prove();
        }
        // A proof from the arcs is the better explanation, so it gets the first chance.
        if (effort.with_z3 || !effort.is_stuck) && self.is_wanted() {
            self.abstract_from(effort);
        }
        self.problem.domain.difference(&self.open)
    }

    /// Notes that hulls ruled out every valuation.
    pub(super) fn accept_hulls(&mut self) {
        self.settle(&self.problem.domain, vec![Proof::Hulls]);
    }

    /// Notes the search's run, unless another came first.
    pub(super) fn offer(&mut self, trace: Option<Trace>) {
        self.trace = self.trace.take().or(trace);
    }

    pub(super) fn has_run(&self) -> bool {
        self.trace.is_some()
    }

    pub(super) fn add_to(self, findings: &mut Findings) {
        findings.found = findings.found.union(&self.found);
        findings.open = findings.open.intersection(&self.open);
        findings.trace = self.trace.or(findings.trace.take());
        findings.add_proofs(self.proofs.into_iter().flat_map(|(_, proofs)| proofs));
        let missed = self
            .without_z3
            .map(|why| Obstacle::Unsupported(format!("some proofs were not tried: {why}")));
        findings.obstacles.extend(missed.filter(|it| !findings.obstacles.contains(it)));
    }

    fn is_wanted(&self) -> bool {
        let is_done = self.open.is_empty() || (self.budget.options.first && self.has_run());
        !is_done && self.budget.check_time().is_ok()
    }

    /// Takes the region out of what is open, and keeps the proofs if that changed anything.
    fn settle(&mut self, region: &Region, proofs: Vec<Proof>) {
        if !self.open.intersection(region).is_empty() {
            self.proofs.retain(|(earlier, _)| !region.includes(earlier));
            self.proofs.extend((!proofs.is_empty()).then(|| (region.clone(), proofs)));
            self.open = self.open.difference(region);
        }
    }

    fn sample(&mut self, work: u64) {
        let net = &self.problem.net;
        let nodes = (net.places.len() + net.transitions.len()).max(1);
        let mut steps =
            usize::try_from(work).unwrap_or(usize::MAX).saturating_mul(NODES_PER_WORK) / nodes;
        let share = steps / VALUATIONS_PER_TURN;
        while steps > 0 && self.is_wanted() {
            let Some(sampler) = &mut self.sampler else { return };
            let cost = match sampler.find(&self.target, &self.open, share, self.budget) {
                Some((run, taken)) => {
                    self.learn_from(&run);
                    LEAST_COST + taken + GENERALISING_COST * run.states.len()
                }
                None => LEAST_COST + share,
            };
            steps = steps.saturating_sub(cost);
        }
    }

    fn learn_from(&mut self, run: &Run) {
        let (problem, target) = (self.problem, &self.target.clone());
        // The first run of all gets replayed, so it alone can vouch for its own valuation.
        if self.trace.is_none() {
            self.trace = Some(run.trace(problem.kind));
            self.add_found(&Region::point(&problem.net, &run.valuation), Vec::new());
        }
        for rounds in run.loops() {
            if self.open.is_empty() {
                return;
            }
            let with = |rounds| self.within_bounds(|| generalise(problem, target, run, rounds));
            let Some((region, loops)) = with(&rounds).or_else(|| with(&[])) else { return };
            self.add_found(&region, loops);
        }
    }

    fn add_found(&mut self, region: &Region, proofs: Vec<Proof>) {
        self.found = self.found.union(region);
        self.settle(region, proofs);
    }

    /// The result of geometric work, unless it grows too large or runs out of time.
    fn within_bounds<T>(&self, work: impl FnOnce() -> Option<T>) -> Option<T> {
        let budget = aside(self.budget);
        let should_stop: StopTest =
            Arc::new(move |bytes| bytes > LARGEST_POLYHEDRON || budget.check_time().is_err());
        interruptible(&should_stop, work).flatten()
    }

    /// Tries the proofs, unless they have had their chance on these valuations.
    fn prove(&mut self) {
        let z3 = match Z3::load() {
            Ok(z3) => z3,
            Err(why) => return self.without_z3 = Some(why),
        };
        let in_target = comparisons(&self.target).into_iter().map(|it| &it.expr);
        let mut exprs = self.problem.net.places.iter().map(|it| &it.initial).chain(in_target);
        let has_params = exprs.any(|expr| expr.vars().any(|var| matches!(var, Var::Param(_))));
        let is_news = |before: &Region| has_params && !self.open.includes(before);
        if self.target == Predicate::Constant(true) || !self.unproved.as_ref().is_none_or(is_news) {
            return;
        }
        for (region, proofs) in smt::refute(z3, self.problem, &self.target, &self.open, self.budget)
        {
            self.settle(&region, proofs);
        }
        self.unproved = Some(self.open.clone());
    }

    fn abstract_from(&mut self, effort: Effort) {
        let transitions = self.problem.net.transitions.len();
        let is_generous = effort.is_stuck || effort.work >= WORK_FOR_LARGE_SLICES;
        let largest = if is_generous { transitions } else { transitions / 2 };
        let (built_for, mut all) = match self.abstractions.take() {
            Some((built_for, all)) if built_for >= largest => (built_for, all),
            _ => (largest, Abstraction::ladder(self.problem, &self.target, largest)),
        };
        let work = effort.work / all.len().max(1) as u64;
        for abstraction in &mut all {
            if self.is_wanted() {
                let (region, proofs) = abstraction.rule_out(&self.open, work, self.budget);
                self.settle(&region, proofs);
            }
        }
        self.abstractions = Some((built_for, all));
    }
}
