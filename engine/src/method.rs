//! What the methods that help the search have in common, and what they have settled together.

use crate::explore::Search;
use crate::limits::Budget;
use crate::model::{
    Direction, Linear, Objective, Obstacle, Optimum, Predicate, Proof, Region, at_most,
};
use crate::problem::{Findings, Lead, Problem};
use crate::step::Clause;

/// A way to settle valuations that the search alone has not.
pub(crate) trait Helper {
    /// Works on the valuations that are open, and enters what it finds or rules out.
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger);
}

/// A method, with the nets and queries that it is sound for.
pub(crate) struct Recipe {
    /// The clauses that its argument covers.
    pub(crate) clauses: &'static [Clause],
    /// `None` if it has nothing to say of this goal.
    pub(crate) start: fn(&Problem) -> Option<Box<dyn Helper>>,
}

/// What a method may spend between two turns of the search.
pub(crate) struct Turn<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) budget: &'a Budget,
    /// The search, if one is under way.
    pub(crate) search: Option<&'a dyn Search>,
    /// What the search's last turn cost, which is about all its work so far.
    pub(crate) searched: u64,
    /// The usual share of a method, in the same units. It may be 0.
    pub(crate) work: u64,
    /// Whether the search looks as if it will not end.
    pub(crate) is_stuck: bool,
    /// Whether enough has been spent to make Z3 worth starting.
    pub(crate) with_z3: bool,
}

impl Turn<'_> {
    /// How many single states a method may have visited by the end of this turn. One costs a small
    /// part of a class, and a search that can see them all is worth more than the classes are.
    pub(crate) fn single_states(&self, is_exhaustive: bool) -> u64 {
        const OPENING: u64 = 1 << 16;
        let share = self.searched.saturating_mul(if is_exhaustive { 256 } else { 4 });
        if self.search.is_none() { OPENING } else { share }
    }
}

/// What the methods have settled.
pub(crate) struct Ledger {
    domain: Region,
    pub(crate) open: Region,
    found: Region,
    /// The first run that anything has found.
    pub(crate) lead: Option<Lead>,
    /// Each with the region that it settled.
    proofs: Vec<(Region, Vec<Proof>)>,
    /// Why a method could not be tried.
    pub(crate) missed: Option<Obstacle>,
    /// The single states that were visited.
    pub(crate) states: u64,
}

impl Ledger {
    pub(crate) fn new(domain: &Region) -> Self {
        let (open, found) = (domain.clone(), domain.nothing());
        let (domain, proofs) = (domain.clone(), Vec::new());
        Self { domain, open, found, lead: None, proofs, missed: None, states: 0 }
    }

    /// Whether any more work is wanted.
    pub(crate) fn wants_more(&self, budget: &Budget) -> bool {
        let is_done = self.open.is_empty() || (budget.options.first && self.lead.is_some());
        !is_done && budget.check_time().is_ok()
    }

    /// Notes that the run exists for these valuations. Those outside the domain are dropped, or
    /// they would count towards the best that is found.
    pub(crate) fn find(&mut self, region: &Region, proofs: Vec<Proof>) {
        self.found = self.found.union(&region.intersection(&self.domain));
        self.rule_out(region, proofs);
    }

    /// Notes that it does not, unless it was found. The proofs are kept if that is news.
    pub(crate) fn rule_out(&mut self, region: &Region, proofs: Vec<Proof>) {
        if !self.open.intersection(region).is_empty() {
            self.proofs.retain(|(earlier, _)| !region.includes(earlier));
            self.proofs.extend((!proofs.is_empty()).then(|| (region.clone(), proofs)));
            self.open = self.open.difference(region);
        }
    }

    /// Closes the valuations that do no better than one that is found, here or `elsewhere`. What is
    /// then neither found nor open may have the run, but has no bearing on the prize.
    pub(crate) fn keep_only_better(&mut self, prize: &Objective, elsewhere: &Region) {
        let Some(Optimum { value, attained }) = self.found.union(elsewhere).optimum(prize) else {
            return;
        };
        let worse = at_most(!attained);
        let worse = if prize.direction == Direction::Maximize { worse } else { worse.flipped() };
        let is_better = value.map(|best| {
            Predicate::compare(prize.expr.clone(), worse.negated(), Linear::constant(best))
        });
        self.open = self.open.restricted(&is_better.unwrap_or(Predicate::Constant(false)));
    }

    /// Joins this to the findings of a search that was told what was settled here.
    pub(crate) fn add_to(self, findings: &mut Findings) {
        findings.found = findings.found.union(&self.found);
        findings.open = findings.open.intersection(&self.open);
        findings.lead = self.lead.or(findings.lead.take());
        for proof in self.proofs.into_iter().flat_map(|(_, proofs)| proofs) {
            findings.proofs.extend((!findings.proofs.contains(&proof)).then_some(proof));
        }
        findings.obstacles.extend(self.missed);
        findings.classes += self.states;
    }
}
