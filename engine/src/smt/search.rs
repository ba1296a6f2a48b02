//! Breadth-first search over symbolic states, with folding.
//!
//! A state is dropped if its formula implies that of the states kept for its shape. Each concrete
//! state in it is then explored from one of those, which is all that reachability needs.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use pitpn_polyhedra::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::reasoning::{BYTES_PER_COMPARISON, Reasoner};
use super::solver::{Formula, SolverSetup, with_solver};
use super::state::{Arrivals, Semantics, Shape, State};
use crate::explore::Search;
use crate::limits::{Budget, Closing};
use crate::model::{
    Comparison, Conjunction, Method, Obstacle, PlaceId, Predicate, Region, TransitionId, Valuation,
    is_about_params,
};
use crate::problem::{Act, Findings, Lead, Mishap, Plan, Problem, Sequel};

/// With more sets of valuations than this in the frontier, all that is not settled counts as open.
const MAX_OPEN_PIECES: usize = 200;

/// What a successor costs, in those of the class search.
const WORK_PER_SUCCESSOR: u64 = 32;

/// The state that a state came from, as a position in the search's history, and by which firing.
type Origin = Option<(usize, TransitionId)>;

/// The states of one shape.
#[derive(Default)]
struct Kept {
    formulas: Vec<Formula>,
    /// Conjunctions known to be covered, which spares the solver the many exact repeats.
    seen: FxHashSet<Conjunction>,
}

struct FormulaSearch<'a> {
    problem: &'a Problem,
    budget: &'a Budget,
    semantics: Semantics<'a>,
    reasoner: Reasoner<'a>,
    kept: FxHashMap<Shape, Kept>,
    /// Each state's origin, and the comparisons that set its latches.
    history: Vec<(Origin, Vec<Comparison>)>,
    faults: Vec<Mishap>,
    /// The valuations of all the faults, also of those that are not kept.
    faulty: Region,
    /// `None` until the initial states are in it.
    frontier: Option<VecDeque<(usize, State)>>,
    bytes: u64,
    /// For each place, the most tokens that it has gained, and in which state.
    records: Vec<(Rational, usize)>,
    found: Region,
    unsettled: Region,
    lead: Option<Lead>,
    work: u64,
}

/// Runs `work` on a new search for the target.
pub(crate) fn with_search<R: Send>(
    problem: &Problem,
    target: &Predicate,
    budget: &Budget,
    work: impl FnOnce(&mut dyn Search) -> R + Send,
) -> Result<R, String> {
    let params = problem.net.params.iter().map(|param| param.kind).collect();
    Ok(with_solver(SolverSetup { params, has_places: false, effort: None }, budget, |solver| {
        work(&mut FormulaSearch {
            problem,
            budget,
            semantics: Semantics::new(problem, target),
            reasoner: Reasoner::new(solver, &problem.domain, budget),
            kept: FxHashMap::default(),
            history: Vec::new(),
            faults: Vec::new(),
            faulty: problem.domain.nothing(),
            frontier: None,
            bytes: 0,
            records: vec![(Rational::ZERO, 0); problem.net.places.len()],
            found: problem.domain.nothing(),
            unsettled: problem.domain.clone(),
            lead: None,
            work: 0,
        })
    }))
}

impl Search for FormulaSearch<'_> {
    fn run(&mut self, budget: &Budget, work: u64) -> Result<bool, Obstacle> {
        let pause_at = self.work.saturating_add(work);
        while !self.has_ended() {
            if budget.options.first && !self.found.is_empty() {
                return Err(Obstacle::FirstFound);
            }
            if self.work >= pause_at {
                return Ok(false);
            }
            budget.guard(self.bytes, || self.step())??;
            budget.report(self.history.len() as u64, self.problem.kind, || self.found.clone());
        }
        Ok(true)
    }

    fn exclude(&mut self, decided: &Region) {
        self.unsettled = self.unsettled.difference(decided);
        self.reasoner.exclude(decided);
    }

    fn findings(&mut self, budget: &Budget) -> Findings {
        Findings {
            found: self.found.clone(),
            open: budget
                .close(Closing::Frontier, || self.open())
                .ok()
                .flatten()
                .unwrap_or(self.unsettled.clone()),
            lead: self.lead.clone(),
            obstacles: Vec::new(),
            faults: self.faults.clone(),
            proofs: Vec::new(),
            method: Method::Smt,
            classes: self.history.len() as u64,
        }
    }

    fn growing_places(&self) -> Vec<PlaceId> {
        let is_growing = |&place: &usize| {
            let (gain, when) = &self.records[place];
            *gain > Rational::ONE && 2 * when >= self.history.len()
        };
        let mut places: Vec<_> = (0..self.records.len()).filter(is_growing).map(PlaceId).collect();
        places.sort_by_key(|place| std::cmp::Reverse(&self.records[place.0].0));
        places
    }

    fn bytes(&self) -> u64 {
        self.bytes
    }
}

impl FormulaSearch<'_> {
    /// The unsettled valuations that a state of the frontier may have, if they are easily told.
    fn open(&self) -> Option<Region> {
        let valuations = |(_, state): &(usize, State)| -> Conjunction {
            let all = state.formula.comparisons().iter();
            all.filter(|comparison| is_about_params(&comparison.expr)).cloned().collect()
        };
        let pieces: BTreeSet<_> = self.frontier.as_ref()?.iter().map(valuations).collect();
        let any = Predicate::Or(pieces.iter().map(Conjunction::to_predicate).collect());
        (pieces.len() <= MAX_OPEN_PIECES).then(|| {
            self.unsettled.restricted(&any).union(&self.faulty.intersection(&self.unsettled))
        })
    }

    fn has_ended(&self) -> bool {
        self.unsettled.is_empty() || self.frontier.as_ref().is_some_and(VecDeque::is_empty)
    }

    /// A state leaves the frontier only once all its successors are in, so a limit loses nothing.
    fn step(&mut self) -> Result<(), Obstacle> {
        let mut admitted = Vec::new();
        match self.frontier.as_ref().and_then(VecDeque::front).cloned() {
            None => {
                let arrivals = self.semantics.initial(&mut self.reasoner)?;
                self.admit_all(arrivals, None, &mut admitted)?;
            }
            Some((index, state)) => {
                for id in state.shape.enabled() {
                    let arrivals = self.semantics.successors(&state, id, &mut self.reasoner)?;
                    self.admit_all(arrivals, Some((index, id)), &mut admitted)?;
                }
            }
        }
        let frontier = self.frontier.get_or_insert_default();
        frontier.pop_front();
        frontier.extend(admitted);
        Ok(())
    }

    fn admit_all(
        &mut self,
        Arrivals { states, faults }: Arrivals,
        origin: Origin,
        admitted: &mut Vec<(usize, State)>,
    ) -> Result<(), Obstacle> {
        for (part, message) in faults {
            let valuations =
                self.unsettled.restricted(&self.reasoner.project(part)?.to_predicate());
            if !self.faulty.includes(&valuations) {
                self.faulty = self.faulty.union(&valuations);
                let to_source =
                    origin.map(|(from, id)| [self.acts_to(from), vec![Act::Attempt(id)]].concat());
                let (transition, lead) = (
                    origin.map(|(_, id)| id),
                    lead(to_source.unwrap_or_default(), Valuation::default()),
                );
                self.faults.truncate(Mishap::MOST_KEPT - 1);
                self.faults.push(Mishap { valuations, transition, message, lead });
            }
        }
        for state in states {
            admitted.extend(self.admit(state, origin)?);
        }
        Ok(())
    }

    /// Keeps a state and looks for the target in it, unless it folds into those that are kept.
    fn admit(
        &mut self,
        mut state: State,
        origin: Origin,
    ) -> Result<Option<(usize, State)>, Obstacle> {
        self.work += WORK_PER_SUCCESSOR;
        let kept = self.kept.entry(state.shape.clone()).or_default();
        if !kept.seen.insert(state.formula.clone()) {
            return Ok(None);
        }
        self.bytes += BYTES_PER_COMPARISON * (1 + state.formula.comparisons().len() as u64);
        if self.reasoner.is_covered(&state.formula, &kept.formulas)? {
            return Ok(None);
        }
        let index = self.history.len();
        self.budget.check(index as u64, self.bytes)?;
        state.formula = self.reasoner.shorten(&state.formula)?;
        self.history.push((origin, std::mem::take(&mut state.assumed)));
        self.bytes += 2 * size_of_val(state.shape.marking.as_slice()) as u64;
        for (place, record) in self.records.iter_mut().enumerate() {
            let initial = &self.problem.net.places[place].initial;
            let gain = state.shape.marking[place].offset() - initial.offset();
            if gain > record.0 {
                *record = (gain, index);
            }
        }
        kept.formulas.push(self.reasoner.formula(&state.formula));

        for (part, _) in self.semantics.hits(&state, &mut self.reasoner)? {
            let valuations = self.reasoner.project(part.clone())?.to_predicate();
            let new = self.unsettled.restricted(&valuations);
            let Some(valuation) = new.sample() else { continue };
            if self.lead.is_none() {
                let at_end = self.semantics.with_ripe_clocks(&state.shape, part);
                let at_end = at_end.comparisons().iter().map(|it| Act::require(it, &valuation));
                let acts = self.acts_to(index).into_iter().chain(at_end).collect();
                self.lead = Some(lead(acts, valuation));
            }
            self.found = self.found.union(&new);
            self.exclude(&new);
        }
        Ok(Some((index, state)))
    }

    /// The firings that led to a state, and the delay in it.
    fn acts_to(&self, index: usize) -> Vec<Act> {
        let earlier = |(origin, _): &&(Origin, _)| origin.map(|(from, _)| &self.history[from]);
        let mut acts = Vec::new();
        for (origin, assumed) in std::iter::successors(Some(&self.history[index]), earlier) {
            acts.push(Act::Delay);
            acts.extend(self.problem.net.has_latches().then(|| Act::Latch(assumed.clone())));
            acts.extend(origin.map(|(_, id)| Act::Fire(id)));
        }
        acts.reverse();
        acts
    }
}

fn lead(acts: Vec<Act>, valuation: Valuation) -> Lead {
    let plan = move |at: &Valuation| {
        Some(Plan { valuation: at.clone(), stem: acts.clone(), sequel: Sequel::Anything })
    };
    Lead::Untimed(valuation, Arc::new(plan))
}
