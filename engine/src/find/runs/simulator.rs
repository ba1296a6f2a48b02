//! Quick runs under one valuation, in whole ticks, with each transition keeping to a pace.
//!
//! Nothing rests on this code alone: a run from here only suggests a firing sequence, whose
//! valuations are then worked out exactly, and it is replayed before it is shown.

use pitpn_polyhedra::Rational;

use crate::model::{
    Endpoint, Interval, Linear, Predicate, Relation, Tokens, TransitionId, Valuation, Var,
    comparisons, substitute, with_whole_coefficients,
};
use crate::step::{Machine, Status, holds, unasked};

/// Numbers are refused beyond this size, so that a run's sums cannot overflow.
const LARGEST: i64 = 1 << 36;

/// Ticks in the finest unit of a problem's numbers: enough to land inside an open interval.
const TICKS_PER_UNIT: u32 = 4;

/// When a transition fires within its interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    Early,
    Midway,
    /// Without a deadline: only when nothing else will fire.
    Late,
}

/// How a transition behaves. Of those that are due at one instant, the least `rank` goes first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Habit {
    pub(super) pace: Pace,
    pub(super) rank: u32,
}

/// A state, with times in ticks.
#[derive(Clone, Debug)]
pub(super) struct Snapshot {
    pub(super) marking: Vec<Tokens>,
    pub(super) statuses: Vec<Status>,
    pub(super) clocks: Vec<i64>,
    pub(super) time: i64,
}

impl Snapshot {
    pub(super) fn wait(&mut self, delay: i64) {
        self.time += delay;
        for (clock, status) in self.clocks.iter_mut().zip(&self.statuses) {
            *clock += if *status == Status::Running { delay } else { 0 };
        }
    }

    pub(super) fn value(&self, var: Var) -> i64 {
        match var {
            Var::Place(place) => self.marking[place.0].into(),
            Var::Clock(id) => self.clocks[id.0],
            Var::Time => self.time,
            Var::Param(_) | Var::Variable(_) => {
                unreachable!("a snapshot knows only places and clocks")
            }
        }
    }

    pub(super) fn is_running(&self, var: Var) -> bool {
        matches!(var, Var::Time)
            || matches!(var, Var::Clock(id) if self.statuses[id.0] == Status::Running)
    }
}

/// One problem under one valuation.
pub(super) struct Simulator<'a> {
    pub(super) net: &'a Machine,
    pub(super) ticks_per_time: Rational,
    /// For each transition, the first and the last tick at which it may fire.
    spans: Vec<(i64, Option<i64>)>,
    /// The longest wait in the net, which stands in for a missing deadline.
    longest: i64,
    target: Target,
    /// The target's comparisons that a delay can change.
    timed: Vec<Sum>,
    pub(super) start: Snapshot,
}

impl<'a> Simulator<'a> {
    /// `None` if the numbers are too large. The target has been expanded.
    pub(super) fn new(net: &'a Machine, target: &Predicate, at: &Valuation) -> Option<Self> {
        let fixed = |expr: &Linear| expr.substitute(|var| at.value_of(var));
        let intervals = net.transitions.iter().map(|transition| &transition.interval);
        let ends = intervals.clone().flat_map(|it| it.high.iter().chain([&it.low]));
        let timed: Vec<_> = comparisons(target).into_iter().map(|it| &it.expr).collect();
        let timed: Vec<_> =
            timed.into_iter().filter(|expr| expr.vars().any(Var::is_clock)).collect();
        let times = ends.map(|end| &end.value).chain(timed.iter().copied());
        let times: Vec<_> = times.map(|expr| fixed(expr).offset().clone()).collect();
        let scale = pitpn_polyhedra::common_denominator(&times) * TICKS_PER_UNIT;
        let ticks_per_time = Rational::from(scale);

        let tick = |end: &Endpoint, inwards: i64| {
            let exact = small(&(fixed(&end.value).offset() * &ticks_per_time))?;
            Some(exact + if end.open { inwards } else { 0 })
        };
        let span = |interval: &Interval| {
            let high = interval.high.as_ref().map_or(Some(None), |high| tick(high, -1).map(Some));
            Some((tick(&interval.low, 1)?, high?))
        };
        let spans: Vec<_> = intervals.map(span).collect::<Option<_>>()?;
        let longest = spans.iter().map(|&(low, high)| high.unwrap_or(low)).max().unwrap_or(0);
        let marking = net.initial(at).ok()?;
        net.check(&marking, &mut unasked).ok()?;
        let statuses = net.transitions.iter().map(|rule| rule.status(&marking)).collect();
        let sum = |expr: &Linear| Sum::new(&fixed(expr), &ticks_per_time);
        Some(Self {
            net,
            start: Snapshot { marking, statuses, clocks: vec![0; spans.len()], time: 0 },
            target: Target::new(target, true, &sum)?,
            timed: timed.into_iter().map(sum).collect::<Option<_>>()?,
            longest: longest.max(small(&ticks_per_time)?),
            spans,
            ticks_per_time,
        })
    }

    /// How far the state is from the target: 0 if it satisfies it.
    pub(super) fn distance(&self, state: &Snapshot) -> u64 {
        self.target.distance(state)
    }

    /// A delay of at most `longest` that leads to the target.
    pub(super) fn delay_to_target(&self, state: &Snapshot, longest: i64) -> Option<i64> {
        let crossings = self.timed.iter().filter_map(|sum| sum.crossing(state));
        let delays = crossings.flat_map(|tick| [tick, tick + 1]);
        let reaches = |delay: &i64| {
            let mut later = state.clone();
            later.wait(*delay);
            self.distance(&later) == 0
        };
        delays.filter(|delay| (1..=longest).contains(delay)).filter(reaches).min()
    }

    /// The delay after which the habits fire a transition, and which one they would.
    pub(super) fn next(&self, state: &Snapshot, habits: &[Habit]) -> Option<(i64, TransitionId)> {
        let running = (0..habits.len()).filter(|&t| state.statuses[t] == Status::Running);
        let plans = running.map(|t| {
            let (low, high) = self.spans[t];
            let (is_last_resort, due) = match (habits[t].pace, high) {
                (Pace::Early, _) => (false, low),
                (Pace::Midway, _) => (false, low + (high.unwrap_or(low + self.longest) - low) / 2),
                (Pace::Late, Some(high)) => (false, high),
                (Pace::Late, None) => (true, low),
            };
            (is_last_resort, (due - state.clocks[t]).max(0), habits[t].rank, TransitionId(t))
        });
        plans.min().map(|(_, delay, _, id)| (delay, id))
    }

    /// Fires the transition, or else one that it gives way to. `None` if that has no result.
    pub(super) fn fire(&self, state: &mut Snapshot, mut id: TransitionId) -> Option<TransitionId> {
        let is_firable = |t: &&TransitionId| {
            state.statuses[t.0] == Status::Running && state.clocks[t.0] >= self.spans[t.0].0
        };
        while let Some(&higher) = self.net[id].gives_way_to.iter().find(is_firable) {
            id = higher;
        }
        let firing = self.net.fire(id, &state.marking, &mut unasked).ok()?;
        for other in self.net.ids() {
            state.statuses[other.0] = self.net[other].status(&firing.after);
            if state.clocks[other.0] != 0 && !self.net.spares((&state.marking, id, &firing), other)
            {
                state.clocks[other.0] = 0;
            }
        }
        state.marking = firing.after;
        Some(id)
    }
}

fn small(value: &Rational) -> Option<i64> {
    i64::try_from(value.numerator()).ok().filter(|whole| value.is_int() && whole.abs() < LARGEST)
}

/// A multiple of an expression, over token counts and ticks.
struct Sum {
    terms: Vec<(Var, i128)>,
    offset: i128,
}

impl Sum {
    fn new(expr: &Linear, ticks_per_time: &Rational) -> Option<Self> {
        let in_ticks =
            |var: Var| var.is_clock().then(|| Linear::var(var) * &(Rational::ONE / ticks_per_time));
        let expr = with_whole_coefficients(&substitute(expr, in_ticks));
        let terms = expr.terms().map(|(var, factor)| Some((var, small(factor)?.into())));
        Some(Self { terms: terms.collect::<Option<_>>()?, offset: small(expr.offset())?.into() })
    }

    fn value(&self, state: &Snapshot) -> i128 {
        let terms = self.terms.iter().map(|&(var, factor)| factor * i128::from(state.value(var)));
        self.offset + terms.sum::<i128>()
    }

    /// The delay at which it would be 0, rounded down.
    fn crossing(&self, state: &Snapshot) -> Option<i64> {
        let running = self.terms.iter().filter(|(var, _)| state.is_running(*var));
        let delay = (-self.value(state)).checked_div(running.map(|(_, factor)| factor).sum())?;
        i64::try_from(delay).ok().filter(|delay| delay.abs() < LARGEST)
    }
}

/// A predicate without `not`.
enum Target {
    Compare(Sum, Relation),
    /// A condition, and the truth that it should have.
    Condition(Predicate, bool),
    All(Vec<Target>),
    Any(Vec<Target>),
}

impl Target {
    fn new(
        predicate: &Predicate,
        sign: bool,
        sum: &impl Fn(&Linear) -> Option<Sum>,
    ) -> Option<Self> {
        let (parts, needs_all) = match predicate {
            Predicate::Not(inner) => return Self::new(inner, !sign, sum),
            Predicate::Compare(it) => {
                let relation = if sign { it.relation } else { it.relation.negated() };
                return Some(Self::Compare(sum(&it.expr)?, relation));
            }
            Predicate::Condition(_) => return Some(Self::Condition(predicate.clone(), sign)),
            Predicate::Constant(value) => (&[][..], *value == sign),
            Predicate::And(parts) => (&parts[..], sign),
            Predicate::Or(parts) => (&parts[..], !sign),
            _ => return None,
        };
        let parts = parts.iter().map(|part| Self::new(part, sign, sum)).collect::<Option<_>>()?;
        Some(if needs_all { Self::All(parts) } else { Self::Any(parts) })
    }

    fn distance(&self, state: &Snapshot) -> u64 {
        match self {
            Self::All(parts) => {
                parts.iter().fold(0, |sum, it| sum.saturating_add(it.distance(state)))
            }
            Self::Any(parts) => parts.iter().map(|it| it.distance(state)).min().unwrap_or(u64::MAX),
            Self::Condition(condition, sign) => (holds(condition, &state.marking) != *sign).into(),
            Self::Compare(sum, relation) => match sum.value(state) {
                value if relation.accepts(value.cmp(&0)) => 0,
                value => u64::try_from(value.unsigned_abs() + 1).unwrap_or(u64::MAX),
            },
        }
    }
}
