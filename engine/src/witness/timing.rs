//! Times for a sequence of firings, in the simplest numbers that work.
//!
//! A pass backwards finds, for each delay, the clock values from which the rest can be done. A
//! pass forwards then takes each delay to the earliest of the simplest times that remain.

use pitpn_polyhedra::{Constraint, Inequalities, Int, Rational, Sense, checkpoint};

use crate::classes::{Clock, Firing};
use crate::model::{Endpoint, Net, Tokens, TransitionId, Valuation};
use crate::problem::Problem;
use crate::trace::{Step, Trace};

/// A part of a run.
#[derive(Clone, Debug)]
pub(crate) enum Act {
    /// Some time passes.
    Delay,
    Fire(TransitionId),
    /// These hold now. Their variables are the parameters and those of [`Clocks`].
    Require(Vec<Constraint>),
    /// The response clock starts from 0.
    AwaitResponse,
    /// Each clock's value is noted, for [`Clocks::growth`].
    Remember,
}

/// The numbering of variables: parameters, clocks, the clocks' noted values, and a delay.
#[derive(Clone, Copy)]
pub(crate) struct Clocks {
    params: usize,
    transitions: usize,
}

impl Clocks {
    pub(crate) fn of(net: &Net) -> Self {
        Self { params: net.params.len(), transitions: net.transitions.len() }
    }

    pub(crate) fn variable(self, clock: Clock) -> usize {
        self.params
            + match clock {
                Clock::Transition(transition) => transition.0,
                Clock::Time => self.transitions,
                Clock::Response => self.transitions + 1,
            }
    }

    fn count(self) -> usize {
        self.transitions + 2
    }

    fn delay(self) -> usize {
        self.params + 2 * self.count()
    }

    /// The variable that holds a clock's value at [`Act::Remember`].
    pub(super) fn noted(self, clock: Clock) -> usize {
        self.variable(clock) + self.count()
    }

    /// How much a clock has grown since [`Act::Remember`], compared with 0.
    pub(super) fn growth(self, clock: Clock, sense: Sense) -> Constraint {
        let terms = [(self.variable(clock), Int::ONE), (self.noted(clock), Int::NEG_ONE)];
        Constraint::new(terms, Int::ZERO, sense)
    }
}

/// What an act does to the clocks, given the marking.
enum Effect<'a> {
    /// These variables grow, within these bounds.
    Delay {
        running: Vec<usize>,
        deadlines: Vec<Constraint>,
    },
    /// If the conditions hold, these variables return to 0.
    Restart {
        conditions: Vec<Constraint>,
        variables: Vec<usize>,
    },
    Require(&'a [Constraint]),
    Remember,
}

/// The run that does these things, with `end_time` at the last of them, if there is one.
pub(crate) fn schedule(problem: &Problem, valuation: &Valuation, acts: &[Act]) -> Option<Trace> {
    schedule_within(problem, valuation, acts, usize::MAX).map(|(trace, _)| trace)
}

/// The same, unless some step needs more than `most_bounds`. With the run comes the value of each
/// variable at its end.
pub(super) fn schedule_within(
    problem: &Problem,
    valuation: &Valuation,
    acts: &[Act],
    most_bounds: usize,
) -> Option<(Trace, Vec<Rational>)> {
    let timer = Timer { problem, valuation, clocks: Clocks::of(&problem.net), most_bounds };
    let mut trace = Trace::new(problem.kind, valuation.clone());
    let effects = timer.effects(acts, &mut trace.steps)?;
    let mut windows = timer.windows(&effects)?;

    let clocks = timer.clocks;
    let mut values = vec![Rational::ZERO; clocks.delay()];
    let time = clocks.variable(Clock::Time);
    let mut steps = trace.steps.iter_mut();
    for (act, effect) in acts.iter().zip(&effects) {
        match effect {
            Effect::Delay { running, .. } => {
                let mut range = windows.pop()?.range(clocks.delay(), |var| values[var].clone());
                range
                    .low
                    .iter_mut()
                    .chain(&mut range.high)
                    .for_each(|end| end.value += &values[time]);
                let delay = range.simple_with_room()? - &values[time];
                running.iter().for_each(|&var| values[var] += &delay);
            }
            Effect::Restart { variables, .. } => {
                variables.iter().for_each(|&var| values[var] = Rational::ZERO)
            }
            Effect::Require(_) => {}
            Effect::Remember => {
                let (now, noted) = values[clocks.params..].split_at_mut(clocks.count());
                noted.clone_from_slice(now);
            }
        }
        if let Act::Fire(_) = act {
            steps.next()?.time = values[time].clone();
        }
    }
    trace.end_time = values[time].clone();
    Some((trace, values))
}

struct Timer<'a> {
    problem: &'a Problem,
    valuation: &'a Valuation,
    clocks: Clocks,
    most_bounds: usize,
}

impl Timer<'_> {
    /// Plays the firings, noting each in `steps` without its time.
    fn effects<'a>(&self, acts: &'a [Act], steps: &mut Vec<Step>) -> Option<Vec<Effect<'a>>> {
        let net = &self.problem.net;
        let initial = net
            .places
            .iter()
            .map(|place| Tokens::try_from(self.value(&place.initial).floor()).ok());
        let mut marking: Vec<Tokens> = initial.collect::<Option<_>>()?;
        let transitions = || (0..net.transitions.len()).map(TransitionId);
        let clock = |transition| self.clocks.variable(Clock::Transition(transition));
        let effect = |act: &'a Act| {
            checkpoint(0);
            Some(match act {
                Act::Delay => {
                    let active: Vec<_> =
                        transitions().filter(|&t| self.problem.is_active(t, &marking)).collect();
                    let deadline = |&t: &TransitionId| {
                        Some(self.before(t, net.transitions[t.0].interval.high.as_ref()?))
                    };
                    let always =
                        [Clock::Time, Clock::Response].map(|clock| self.clocks.variable(clock));
                    Effect::Delay {
                        deadlines: active.iter().filter_map(deadline).collect(),
                        running: active.into_iter().map(clock).chain(always).collect(),
                    }
                }
                Act::Fire(fired) => {
                    let firing = self
                        .problem
                        .is_active(*fired, &marking)
                        .then(|| Firing::of(net, *fired, &marking))?
                        .ok()?;
                    // A newly enabled clock is 0 already, but left as a variable it would act like a
                    // paused one on the way back, and turn differences into ever longer sums.
                    let restarts = |t: &TransitionId| {
                        [&marking, &firing.after]
                            .iter()
                            .any(|it| net.transitions[t.0].is_enabled(it))
                            && !firing.spares(net, *fired, &marking, *t)
                    };
                    let variables = transitions().filter(restarts).map(clock).collect();
                    let rivals = self.problem.preferred[fired.0]
                        .iter()
                        .filter(|&&t| self.problem.is_active(t, &marking));
                    let conditions = rivals
                        .map(|&t| self.unripe(t))
                        .chain(self.unripe(*fired).complement())
                        .collect();
                    marking = firing.after;
                    steps.push(Step::new(Rational::ZERO, *fired, &marking));
                    Effect::Restart { conditions, variables }
                }
                Act::Require(conditions) => Effect::Require(conditions),
                Act::AwaitResponse => Effect::Restart {
                    conditions: Vec::new(),
                    variables: vec![self.clocks.variable(Clock::Response)],
                },
                Act::Remember => Effect::Remember,
            })
        };
        acts.iter().map(effect).collect()
    }

    fn value(&self, expr: &crate::Linear) -> Rational {
        expr.evaluate(|var| self.valuation.value_of(var).unwrap_or_default())
    }

    /// That the transition's clock is not past this upper end.
    fn before(&self, transition: TransitionId, end: &Endpoint) -> Constraint {
        let sense = if end.open { Sense::Positive } else { Sense::NonNegative };
        Constraint::below(
            self.clocks.variable(Clock::Transition(transition)),
            self.value(&end.value),
            sense,
        )
    }

    /// That the transition's clock has not reached its interval.
    fn unripe(&self, transition: TransitionId) -> Constraint {
        let low = &self.problem.net.transitions[transition.0].interval.low;
        self.before(transition, &Endpoint { value: low.value.clone(), open: !low.open })
    }

    /// For each delay, last first, its bounds in terms of the clocks before it.
    fn windows(&self, effects: &[Effect<'_>]) -> Option<Vec<Inequalities>> {
        let (clocks, delay) = (self.clocks, self.clocks.delay());
        let not_negative =
            |var: usize| Constraint::new([(var, Int::ONE)], Int::ZERO, Sense::NonNegative);
        let zero = || ([], Rational::ZERO);
        let (mut rest, mut windows) = (Inequalities::default(), Vec::new());
        for effect in effects.iter().rev() {
            match effect {
                Effect::Delay { running, deadlines } => {
                    deadlines.iter().for_each(|deadline| rest.add(deadline));
                    rest.substitute(|var| {
                        running.contains(&var).then_some(([var, delay], Rational::ZERO))
                    });
                    rest.add(&not_negative(delay));
                    if rest.size() > self.most_bounds {
                        return None;
                    }
                    windows.push(rest.eliminate(delay));
                }
                Effect::Restart { conditions, variables } => {
                    rest.substitute(|var| variables.contains(&var).then(zero));
                    conditions.iter().for_each(|condition| rest.add(condition));
                }
                Effect::Require([]) => {}
                Effect::Require(conditions) => {
                    conditions.iter().for_each(|condition| rest.add(condition));
                    rest.substitute(|var| {
                        self.valuation.values().get(var).map(|value| ([], value.clone()))
                    });
                }
                Effect::Remember => {
                    rest.substitute(|var| {
                        (var >= clocks.params + clocks.count())
                            .then(|| ([var - clocks.count()], Rational::ZERO))
                    });
                }
            }
        }
        rest.substitute(|_| Some(zero()));
        (!rest.is_contradictory()).then_some(windows)
    }
}
