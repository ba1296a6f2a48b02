//! Single states again, for the part of the net that can affect a response.
//!
//! The rest of the net is sliced off, so its intervals do not matter. Those of tasks under fixed
//! priorities need not be points either. If nothing else depends on their queues, then the releases
//! are the same however long the jobs take, and no job ends later than it does when each takes its
//! upper bound (Ha and Liu's predictability). A queue is then marked for no longer than in that
//! net. Ties are no exception: a job that is still there at the instant when it would end in that
//! net has run for its upper bound, so both nets have the same choices.

use std::collections::BTreeSet;

use super::slice::Slice;
use crate::explore::Points;
use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::{
    Latency, Linear, Predicate, Proof, TransitionId, at_most, comparisons, places_in,
};
use crate::problem::{Goal, Problem};
use crate::step::{Clause, Machine, holds};
use crate::structure::Tasks;

/// For a response that the marking decides. What it reaches is thrown away.
pub(crate) const LONGEST_TIMES: Recipe = Recipe {
    // As for slices.
    clauses: &[
        Clause::Test,
        Clause::Reset,
        Clause::Pause,
        Clause::Priority,
        Clause::Guard,
        Clause::Update,
        Clause::Order,
        Clause::Liveness,
    ],
    start: |problem| {
        let is_promising = !problem.net.uses_only(Clause::WITHOUT_PAUSES);
        is_promising.then(|| LongestTimes::of(problem))?.map(|it| Box::new(it) as _)
    },
};

struct LongestTimes {
    search: Option<Points>,
    /// Excludes the bound that a response which comes at once meets, since no wait shows that.
    is_positive: Predicate,
    proofs: Vec<Proof>,
}

impl LongestTimes {
    fn of(problem: &Problem) -> Option<Self> {
        let (net, Goal::Overdue { trigger, response, within, sought }) =
            (&problem.net, &problem.goal)
        else {
            return None;
        };
        let both = Predicate::And(vec![net.expand(trigger), net.expand(response)]);
        let slice = Slice::around(net, &both).closed(net, |_| true, false);
        let (mut part, Predicate::And(both)) = slice.of(problem, &both) else { return None };
        let [mut trigger, response] = both.try_into().ok()?;
        let mut proofs = vec![Proof::KnownTimes];
        if slice != Slice::whole(net) {
            proofs.push(Proof::Slice(
                slice.places.into_iter().filter(|it| it.0 < net.own_places()).collect(),
            ));
        }
        if take_longest(&mut part.net, &response) == Some(true) {
            // No wait is longer than the stretch without a response that it lies in.
            trigger = response.clone().negated();
            proofs.push(Proof::LongestTimes);
        }
        part.goal = Goal::Overdue { trigger, response, within: within.clone(), sought: *sought };
        let search =
            Points::new(&part, true).filter(|it| it.is_exhaustive() && proofs.len() > 1)?;
        let is_positive = Predicate::compare(
            Linear::default(),
            at_most(*sought == Latency::AtLeast),
            within.clone(),
        );
        Some(Self { search: Some(search), is_positive, proofs })
    }
}

/// Gives each server its upper bound, if the response is that the last queue of a chain is empty,
/// and says whether that changed anything.
fn take_longest(net: &mut Machine, response: &Predicate) -> Option<bool> {
    // One mention in one comparison is monotone or an equation, so three counts decide all others.
    let &[queue] = &places_in(response)[..] else { return None };
    let with = |tokens| {
        let mut marking = vec![0; net.places.len()];
        marking[queue.0] = tokens;
        holds(response, &marking)
    };
    let compares = comparisons(response);
    let is_emptiness = matches!(compares[..], [it] if it.expr.vars().len() == 1)
        && with(0)
        && !with(1)
        && !with(2);
    let level = Tasks::of(net).level(&[queue]).filter(|it| it.is_chain && is_emptiness)?;
    let (queues, servers): (BTreeSet<_>, BTreeSet<_>) = level.queues.into_iter().unzip();
    let is_point =
        |id: &TransitionId| net[*id].interval.high.as_ref() == Some(&net[*id].interval.low);
    let keeps_apart = |id: TransitionId| {
        let rule = &net[id];
        let is_cut_short = rule.gives_way_to.iter().any(|it| servers.contains(it) && !is_point(it));
        !is_cut_short
            && match servers.contains(&id) {
                true => {
                    rule.written().count() == 1
                        && rule.rivals().next().is_none()
                        && rule.interval.high.as_ref().is_some_and(|it| !it.open)
                }
                false => !rule
                    .tested()
                    .chain(rule.computed())
                    .chain(rule.drained())
                    .any(|it| queues.contains(&it)),
            }
    };
    if !net.ids().all(keeps_apart) || servers.iter().all(is_point) {
        return Some(false);
    }
    for id in servers {
        let interval = &mut net.transitions[id.0].interval;
        interval.low = interval.high.clone()?;
    }
    Some(true)
}

impl Helper for LongestTimes {
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger) {
        let Some(mut search) = self.search.take() else { return };
        let before = search.visits();
        let outcome = search.run(&turn.budget.aside(), turn.single_states(true), &ledger.open);
        ledger.states += search.visits() - before;
        if outcome == Ok(true) && search.is_exhaustive() {
            let region = turn.problem.domain.restricted(&search.found_if_ended().negated());
            ledger.rule_out(&region.restricted(&self.is_positive), self.proofs.clone());
        }
        self.search = (outcome == Ok(false)).then_some(search);
    }
}
