//! The workload bound of Joseph and Pandya, and with parameters that of Bini and Buttazzo.
//!
//! While some queue of a level is marked, a server's clock runs. That clock starts afresh only with
//! a token that was given to its queue, and runs for its upper bound at most. A source with the
//! lower bound `T` fires at most `L/T + 1` times in a window of length `L`. So if all the work that
//! can come before some time `P` takes `W < P`, the level is not busy for longer than `W`. If no
//! source can fire while a server is due, `W <= P` is enough.
//!
//! Nothing else in the net can lengthen that, since it can only delay a source or take a token.

use std::cell::LazyCell;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use pitpn_polyhedra::{Int, Rational, checkpoint};

use crate::method::{Helper, Ledger, Recipe, Turn};
use crate::model::{
    Comparison, Latency, Linear, ParamId, PlaceId, Predicate, Proof, TransitionId, Truth,
    Valuation, Var, at_most, places_in,
};
use crate::problem::{Goal, Problem, milestone};
use crate::step::{Clause, Machine};
use crate::structure::{Invariants, Level, Tasks};

/// Bounds how long a response is awaited, and shows that a queue never holds a second token.
pub(crate) const WORKLOAD: Recipe = Recipe {
    // It would not see a fault. Its premises exclude all else from the servers themselves.
    clauses: &[
        Clause::Test,
        Clause::Reset,
        Clause::Pause,
        Clause::Priority,
        Clause::Guard,
        Clause::Update,
        Clause::Order,
        Clause::Latch,
        Clause::Liveness,
    ],
    start: |problem| {
        let has_pauses = !problem.net.uses_only(Clause::WITHOUT_PAUSES);
        has_pauses.then(|| Box::new(Workload { is_spent: false }) as _)
    },
};

/// How often a window is lengthened, which near a load of 1 need not end.
const MOST_ROUNDS: usize = 5000;

/// The most windows that are tried where the work depends on parameters.
const MOST_WINDOWS: usize = 200;

struct Workload {
    is_spent: bool,
}

impl Helper for Workload {
    fn help(&mut self, turn: &Turn<'_>, ledger: &mut Ledger) {
        if std::mem::replace(&mut self.is_spent, true) {
            return;
        }
        let Problem { net, goal, domain, .. } = turn.problem;
        let Some(valuation) = domain.sample() else { return };
        let fixed =
            net.own_params().into_iter().filter(|&param| domain.fixes(param, &valuation)).collect();
        let premises = Premises { net, tasks: Tasks::of(net), valuation, fixed };
        let proved = match goal {
            Goal::Overdue { sought: Latency::AtMost, .. } => None,
            Goal::Overdue { response, within, sought, .. } => {
                premises.is_in_time(&net.expand(response), within, *sought)
            }
            Goal::Run(_) => premises.is_out_of_reach(&net.expand(&milestone(goal))),
        };
        if let Some((conditions, queues)) = proved {
            let region =
                conditions.iter().fold(ledger.open.clone(), |region, it| region.restricted(it));
            ledger.rule_out(&region, vec![Proof::Workload(queues)]);
        }
    }
}

struct Premises<'a> {
    net: &'a Machine,
    tasks: Tasks<'a>,
    valuation: Valuation,
    /// The parameters that have one value.
    fixed: BTreeSet<ParamId>,
}

/// Constraints on the parameters that together rule the goal out, and the queues that they are about.
type Proved = Option<(Vec<Predicate>, Vec<PlaceId>)>;

/// The work of a level.
struct Load {
    /// Each source's least gap, and the work that its firing brings.
    sources: Vec<(Rational, Linear)>,
    initial: Linear,
    serves_first: bool,
}

impl Premises<'_> {
    /// A response that holds whenever some queues are empty is awaited only while their level is busy.
    fn is_in_time(&self, response: &Predicate, within: &Linear, sought: Latency) -> Proved {
        let queues = Vec::from_iter(BTreeSet::from_iter(places_in(response)));
        (truth_within(response, &|_| Some(Rational::ZERO)) == Truth::True).then_some(())?;
        let load = self.load(&self.tasks.level(&queues)?)?;
        let horizon =
            load.sources.iter().map(|(gap, _)| gap).max().cloned().unwrap_or(Rational::ONE);
        let relation = at_most(sought == Latency::AtLeast);
        let in_time = |work: &Linear| Predicate::compare(work.clone(), relation, within.clone());
        Some((load.ends(&horizon, true, in_time), queues))
    }

    /// A queue with one source holds one token at most if its level is never busy for a whole gap.
    fn is_out_of_reach(&self, target: &Predicate) -> Proved {
        let (mut conditions, mut safe) = (Vec::new(), BTreeSet::new());
        for queue in BTreeSet::from_iter(places_in(target)) {
            let &[source] = self.tasks.sources(queue) else { continue };
            let gives_one =
                self.net[source].given().iter().all(|arc| arc.place != queue || arc.weight == 1);
            let initial = self.known(&self.net.places[queue.0].initial);
            let Some(load) = self.tasks.level(&[queue]).and_then(|level| self.load(&level)) else {
                continue;
            };
            if gives_one && initial.as_constant().is_some_and(|it| *it <= Rational::ONE) {
                let gap = self.known(&self.net[source].interval.low.value);
                conditions.extend(load.ends(gap.offset(), false, |_| Predicate::Constant(true)));
                safe.insert(queue);
            }
        }
        safe.first()?;
        let invariants = LazyCell::new(|| Invariants::of_machine(self.net));
        let most = |place| {
            if safe.contains(&place) {
                Some(Rational::ONE)
            } else {
                invariants.bound(place)?.as_constant().cloned()
            }
        };
        (truth_within(target, &most) == Truth::False)
            .then(|| (conditions, Vec::from_iter(safe.iter().copied())))
    }

    fn known(&self, expr: &Linear) -> Linear {
        let is_fixed = |var: &Var| matches!(var, Var::Param(param) if self.fixed.contains(param));
        expr.substitute(|var| self.valuation.value_of(Some(var).filter(is_fixed)?))
    }

    fn load(&self, level: &Level) -> Option<Load> {
        let cost = |&(queue, server): &(PlaceId, TransitionId)| {
            Some((queue, self.known(&self.net[server].interval.high.as_ref()?.value)))
        };
        let costs: BTreeMap<_, _> = level.queues.iter().map(cost).collect::<Option<_>>()?;
        let mut initial = Linear::default();
        for (queue, cost) in &costs {
            initial +=
                cost.clone() * self.known(&self.net.places[queue.0].initial).as_constant()?;
        }
        let source = |&id: &TransitionId| {
            let gap = self
                .known(&self.net[id].interval.low.value)
                .as_constant()
                .filter(|gap| **gap > Rational::ZERO)?
                .clone();
            let work = self.net[id]
                .given()
                .iter()
                .filter_map(|arc| Some(costs.get(&arc.place)?.clone() * &arc.weight.into()));
            Some((gap, work.fold(Linear::default(), |sum, work| sum + work)))
        };
        let sources = level.sources.iter().map(source).collect::<Option<_>>()?;
        Some(Load { sources, initial, serves_first: self.tasks.serves_first(level) })
    }
}

impl Load {
    /// Where every busy window ends by the horizon, with work that `suits`: one constraint for the
    /// window in which a run starts, and one for the later ones. Work that is known `may_outlast` it.
    fn ends(
        &self,
        horizon: &Rational,
        may_outlast: bool,
        suits: impl Fn(&Linear) -> Predicate,
    ) -> Vec<Predicate> {
        let first_firings =
            self.sources.iter().fold(Linear::default(), |sum, (_, work)| sum + work.clone());
        let mut starts = vec![&self.initial, &first_firings];
        starts.dedup();
        let ends = |start: &Linear| {
            let is_known = self
                .sources
                .iter()
                .map(|(_, work)| work)
                .chain([start])
                .all(|it| it.as_constant().is_some());
            let windows = if is_known { self.least_window(start) } else { self.windows(horizon) };
            let windows =
                windows.into_iter().filter(|end| is_known && may_outlast || end <= horizon);
            let fits = |end: Rational| {
                let work = self.work_before(&end, start);
                Predicate::And(vec![
                    suits(&work),
                    Predicate::compare(work, at_most(!self.serves_first), Linear::constant(end)),
                ])
            };
            Predicate::Or(windows.map(fits).collect())
        };
        starts.into_iter().map(ends).collect()
    }

    /// The work at the start of a window, and all that can come after that and before `end`.
    fn work_before(&self, end: &Rational, start: &Linear) -> Linear {
        let later = |(gap, work): &(Rational, Linear)| {
            work.clone() * &((end / gap).ceil() - Int::ONE).max(Int::ZERO).into()
        };
        self.sources.iter().map(later).fold(start.clone(), |sum, work| sum + work)
    }

    /// The first time at which a source may fire and the work that came before is done.
    fn least_window(&self, start: &Linear) -> Vec<Rational> {
        let share =
            self.sources.iter().fold(Rational::ZERO, |sum, (gap, work)| sum + work.offset() / gap);
        let mut work = start.offset().clone();
        for _ in 0..if share > Rational::ONE { 0 } else { MOST_ROUNDS } {
            checkpoint(0);
            let next = |(gap, _): &(Rational, Linear)| {
                let firings = if self.serves_first {
                    (&work / gap).ceil()
                } else {
                    (&work / gap).floor() + Int::ONE
                };
                gap * firings.max(Int::ONE)
            };
            let end = self.sources.iter().map(next).min().unwrap_or_else(|| &work + Rational::ONE);
            let before = self.work_before(&end, start).offset().clone();
            if before == work {
                return vec![end];
            }
            work = before;
        }
        Vec::new()
    }

    /// The last firing times before the horizon that matter, as Bini and Buttazzo choose them.
    fn windows(&self, horizon: &Rational) -> Vec<Rational> {
        let gaps: BTreeSet<_> = self.sources.iter().map(|(gap, _)| gap).collect();
        let mut ends = BTreeSet::from([horizon.clone()]);
        for gap in gaps.into_iter().rev() {
            let earlier: Vec<_> = ends
                .iter()
                .map(|end| gap * (end / gap).floor())
                .filter(|end| !end.is_zero())
                .collect();
            ends.extend(earlier.into_iter().take(MOST_WINDOWS.saturating_sub(ends.len())));
        }
        ends.into_iter().collect()
    }
}

/// The truth of an expanded predicate, if it is the same for all counts from 0 to the `most`.
fn truth_within(predicate: &Predicate, most: &impl Fn(PlaceId) -> Option<Rational>) -> Truth {
    match predicate {
        Predicate::Constant(value) => (*value).into(),
        Predicate::Not(inner) => !truth_within(inner, most),
        Predicate::And(parts) => Truth::all(parts.iter().map(|part| truth_within(part, most))),
        Predicate::Or(parts) => Truth::any(parts.iter().map(|part| truth_within(part, most))),
        Predicate::Compare(Comparison { expr, relation }) => {
            let extreme = |side: Ordering| {
                let mut terms = expr.terms().map(|(var, factor)| match var {
                    Var::Place(place) if factor.cmp(&Rational::ZERO) == side => {
                        Some(factor * most(place)?)
                    }
                    Var::Place(_) => Some(Rational::ZERO),
                    _ => None,
                });
                terms
                    .try_fold(expr.offset().clone(), |sum, term| Some(sum + term?))
                    .map_or(side, |it| it.cmp(&Rational::ZERO))
            };
            let (least, greatest) = (extreme(Ordering::Less), extreme(Ordering::Greater));
            let signs = [Ordering::Less, Ordering::Equal, Ordering::Greater]
                .into_iter()
                .filter(|it| (least..=greatest).contains(it));
            let truths = signs.map(|sign| Truth::from(relation.accepts(sign)));
            truths
                .reduce(|one, other| if one == other { one } else { Truth::Unknown })
                .unwrap_or(Truth::Unknown)
        }
        _ => Truth::Unknown,
    }
}
