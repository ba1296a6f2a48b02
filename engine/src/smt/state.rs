//! Symbolic states and their tick and fire steps (Section 5 of Arias et al.).
//!
//! A state's marking is linear in `int` parameters, and its formula relates the parameters to the
//! clocks as they are now: delays and earlier clock values are eliminated at each step. Only real
//! variables are ever eliminated, so this is exact for whole parameters too. A state is split
//! until each transition is enabled, or paused, either in all of it or in none.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_polyhedra::Rational;

use super::reasoning::{Cases, Reasoner, Results};
use crate::model::{
    Comparison, Conjunction, Endpoint, Linear, Obstacle, ParamId, Predicate, Relation,
    TransitionId, Var, at_most, coefficient, comparisons, has_not_passed, has_reached,
    is_about_params, map_atoms, opposite, rewrite, substitute,
};
use crate::problem::Problem;
use crate::step::{Halt, Machine, Oracle, Rule};

/// All of a state but its formula. Only states that agree on it can fold into one another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub(super) marking: Vec<Linear>,
    /// `time` and the clock of each enabled transition.
    clocks: BTreeMap<Var, Clock>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Clock {
    is_paused: bool,
    /// It has passed everything that it is ever compared with, and has left the formula. Without
    /// this a clock that has no deadline would make every state a new one.
    is_ripe: bool,
    /// An `order` keeps it from firing until it has run for some time.
    is_held: bool,
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) shape: Shape,
    pub(super) formula: Conjunction,
    /// The comparisons that set its latches when it was reached.
    pub(super) assumed: Vec<Comparison>,
}

/// Where a step leads.
#[derive(Default)]
pub(super) struct Arrivals {
    pub(super) states: Vec<State>,
    /// The parts of the source in which it meets a fault of the model instead.
    pub(super) faults: Vec<(Conjunction, String)>,
}

/// The rules of one problem.
pub(super) struct Semantics<'a> {
    problem: &'a Problem,
    target: Predicate,
    enabled: Vec<Predicate>,
    paused: Vec<Predicate>,
    /// For each clock that can grow without end, when it is ripe.
    ripeness: BTreeMap<Var, Predicate>,
}

impl<'a> Semantics<'a> {
    pub(super) fn new(problem: &'a Problem, target: &Predicate) -> Self {
        let transitions = &problem.net.transitions;
        let target = problem.net.expand(target);
        let mut ripeness = BTreeMap::from([(Var::Time, vec![])]);
        for (index, transition) in transitions.iter().enumerate() {
            if transition.interval.high.is_none() {
                let id = TransitionId(index);
                let is_firable = Predicate::Compare(has_reached(id, &transition.interval.low));
                ripeness.insert(Var::Clock(id), vec![is_firable]);
            }
        }
        problem
            .net
            .latched_clocks()
            .into_iter()
            .for_each(|id| drop(ripeness.remove(&Var::Clock(id))));
        for atom in comparisons(&target) {
            for var in atom.expr.vars() {
                ripeness.entry(var).and_modify(|parts| parts.push(is_past(var, &atom.expr)));
            }
        }
        Self {
            problem,
            target,
            enabled: transitions.iter().map(Rule::enabled).collect(),
            paused: transitions.iter().map(Rule::paused).collect(),
            ripeness: ripeness.into_iter().map(|(var, all)| (var, Predicate::And(all))).collect(),
        }
    }

    /// The states before the first firing.
    pub(super) fn initial(&self, reasoner: &mut Reasoner) -> Result<Arrivals, Obstacle> {
        let net = &self.problem.net;
        let marking: Vec<_> = net.places.iter().map(|place| place.initial.clone()).collect();
        let mut formula = Conjunction::default();
        formula.require(Linear::var(Var::Time), Relation::Equal, Linear::default());
        let results = reasoner.results(formula, |oracle| net.check(&marking, oracle))?;
        self.gather(results, reasoner, |formula, (), _| {
            let clocks = BTreeMap::from([(Var::Time, Clock::default())]);
            Ok(vec![State {
                shape: Shape { marking: marking.clone(), clocks },
                formula,
                assumed: Vec::new(),
            }])
        })
    }

    /// The states after firing `id` and then waiting.
    pub(super) fn successors(
        &self,
        state: &State,
        id: TransitionId,
        reasoner: &mut Reasoner,
    ) -> Result<Arrivals, Obstacle> {
        let Some(formula) = self.firing(state, id) else { return Ok(Arrivals::default()) };
        if !reasoner.is_possible(&formula)? {
            return Ok(Arrivals::default());
        }
        let net = &self.problem.net;
        let results =
            reasoner.results(formula, |oracle| net.fire(id, &state.shape.marking, oracle))?;
        self.gather(results, reasoner, |formula, firing, reasoner| {
            let mut clocks = state.shape.clocks.clone();
            for &first in &net[id].follows {
                clocks.entry(Var::Clock(first)).and_modify(|it| it.is_held |= !it.is_paused);
            }
            let mut states = vec![State {
                shape: Shape { marking: firing.after.clone(), clocks },
                formula,
                assumed: Vec::new(),
            }];
            for other in state.shape.enabled() {
                let survives =
                    |_: &Shape, oracle: Oracle<'_>| net.spares_if((id, &firing), other, oracle);
                states = split(states, survives, reasoner, |state, survives, reasoner| {
                    if !survives {
                        state.shape.clocks.remove(&Var::Clock(other));
                        state.formula = reasoner.eliminate(&state.formula, Var::Clock(other))?;
                    }
                    Ok(())
                })?;
            }
            Ok(states)
        })
    }

    /// Sets the faults apart, and lets each state that the other results make arrive.
    fn gather<T>(
        &self,
        results: Results<T>,
        reasoner: &mut Reasoner,
        states_of: impl Fn(Conjunction, T, &mut Reasoner) -> Result<Vec<State>, Obstacle>,
    ) -> Result<Arrivals, Obstacle> {
        let mut arrivals = Arrivals::default();
        for (formula, result) in results {
            match result {
                Ok(result) => {
                    let states = states_of(formula, result, reasoner)?;
                    arrivals.states.extend(self.arrive(states, reasoner)?);
                }
                Err(Halt::Fault(message)) => arrivals.faults.push((formula, message)),
                Err(_) => unreachable!("expressions fit, and each case has been decided"),
            }
        }
        Ok(arrivals)
    }

    /// The part of the state in which the transition may fire, priorities and orders included.
    fn firing(&self, state: &State, id: TransitionId) -> Option<Conjunction> {
        let active = |id| state.shape.clocks.get(&Var::Clock(id)).filter(|clock| !clock.is_paused);
        let is_due =
            |id: TransitionId| has_reached(id, &self.problem.net.transitions[id.0].interval.low);
        let is_ripe = active(id).filter(|clock| !clock.is_held)?.is_ripe;
        let mut formula = state.formula.clone();
        formula.extend((!is_ripe).then(|| is_due(id)));
        for &higher in &self.problem.net[id].gives_way_to {
            match active(higher) {
                Some(clock) if clock.is_ripe => return None,
                Some(_) => formula.add(opposite(&is_due(higher))),
                None => {}
            }
        }
        for &first in self.problem.net[id].follows.iter().filter(|it| active(**it).is_some()) {
            let high = self.problem.net[first].interval.high.iter();
            formula.extend(
                high.map(|high| has_not_passed(first, &Endpoint::open(high.value.clone()))),
            );
        }
        Some(formula.tidied())
    }

    /// Starts the clocks that a new marking enables, and lets time pass.
    fn arrive(
        &self,
        mut states: Vec<State>,
        reasoner: &mut Reasoner,
    ) -> Result<Vec<State>, Obstacle> {
        for (id, enabled) in self.problem.net.ids().zip(&self.enabled) {
            let var = Var::Clock(id);
            let is_enabled = |shape: &Shape, oracle: Oracle<'_>| {
                Machine::resolve(enabled, &shape.marking, oracle)
            };
            states = split(states, is_enabled, reasoner, |state, is_enabled, _| {
                if is_enabled && !state.shape.clocks.contains_key(&var) {
                    state.shape.clocks.insert(var, Clock::default());
                    state.formula.require(Linear::var(var), Relation::Equal, Linear::default());
                }
                Ok(())
            })?;
        }
        if self.problem.net.has_latches() {
            let latched = states.into_iter().map(|state| self.latch(state, reasoner));
            states = latched.collect::<Result<Vec<_>, _>>()?.concat();
        }
        for (id, paused) in self.problem.net.ids().zip(&self.paused) {
            let is_paused = |shape: &Shape, oracle: Oracle<'_>| match shape
                .clocks
                .contains_key(&Var::Clock(id))
            {
                true => Machine::resolve(paused, &shape.marking, oracle),
                false => Ok(Predicate::Constant(false)),
            };
            states = split(states, is_paused, reasoner, |state, is_paused, _| {
                state.shape.clocks.entry(Var::Clock(id)).and_modify(|it| it.is_paused = is_paused);
                Ok(())
            })?;
        }
        let mut states = self.ripen(states, reasoner)?;
        states.retain(|state| self.target_among(&state.shape) != Predicate::Constant(false));
        let mut ticked = Vec::new();
        for mut state in states {
            // What is held back stays so only if no time passes.
            let holds_back = state.shape.clocks.values().any(|it| it.is_held && !it.is_paused);
            ticked.extend(holds_back.then(|| state.clone()));
            state.shape.clocks.values_mut().for_each(|it| it.is_held &= it.is_paused);
            ticked.push(self.tick(state, at_most(holds_back).flipped(), reasoner)?);
        }
        Ok(ticked)
    }

    fn latch(
        &self,
        State { shape, formula, .. }: State,
        reasoner: &mut Reasoner,
    ) -> Result<Vec<State>, Obstacle> {
        let latched = |oracle: Oracle<'_>| {
            let (mut marking, mut assumed) = (shape.marking.clone(), Vec::new());
            let mut pending = None;
            let outcome = self.problem.net.latch(&mut marking, &mut |asked| {
                let present = Comparison { expr: shape.without_stopped(&asked.expr), ..*asked };
                let plain = present
                    .expr
                    .as_constant()
                    .map(|it| asked.relation.accepts(it.cmp(&Rational::ZERO)));
                let truth = plain.or_else(|| oracle(&present));
                assumed
                    .extend(truth.map(|holds| if holds { asked.clone() } else { opposite(asked) }));
                pending = Some(present);
                truth
            });
            match (outcome, pending) {
                (Err(_), Some(present)) => Err(Halt::Undecided(Box::new(present))),
                _ => Ok((Shape { marking, clocks: shape.clocks.clone() }, assumed)),
            }
        };
        let results = reasoner.results(formula, latched)?.into_iter();
        let state = |(formula, result): (_, Result<_, _>)| {
            result.ok().map(|(shape, assumed)| State { shape, formula, assumed })
        };
        Ok(results.filter_map(state).collect())
    }

    fn ripen(&self, states: Vec<State>, reasoner: &mut Reasoner) -> Result<Vec<State>, Obstacle> {
        self.ripeness.iter().try_fold(states, |states, (&var, is_ripe)| {
            let (growing, mut rest): (Vec<_>, Vec<_>) = states
                .into_iter()
                .partition(|state| state.shape.clocks.get(&var).is_some_and(|it| !it.is_ripe));
            rest.extend(split(
                growing,
                |_, _| Ok(is_ripe.clone()),
                reasoner,
                |state, is_ripe, reasoner| {
                    if is_ripe {
                        state.shape.clocks.entry(var).and_modify(|clock| clock.is_ripe = true);
                        state.formula = reasoner.eliminate(&state.formula, var)?;
                    }
                    Ok(())
                },
            )?);
            Ok(rest)
        })
    }

    /// Lets a delay pass that compares in this way with 0.
    fn tick(
        &self,
        mut state: State,
        relation: Relation,
        reasoner: &mut Reasoner,
    ) -> Result<State, Obstacle> {
        let clocks = state.shape.clocks.iter();
        let running: BTreeSet<_> =
            clocks.filter(|(_, it)| !it.is_paused && !it.is_ripe).map(|(&var, _)| var).collect();
        // An extra parameter, which is gone again before the solver sees the formula.
        let delay = Var::Param(ParamId(self.problem.net.params.len()));
        let earlier = |var| running.contains(&var).then(|| Linear::var(var) - Linear::var(delay));
        let mut formula = state.formula.map(|expr| substitute(expr, earlier));
        formula.require(Linear::var(delay), relation, Linear::default());
        state.formula = reasoner.eliminate(&formula, delay)?;
        for id in state.shape.enabled().filter(|&id| running.contains(&Var::Clock(id))) {
            let high = &self.problem.net.transitions[id.0].interval.high;
            state.formula.extend(high.iter().map(|high| has_not_passed(id, high)));
        }
        state.formula = state.formula.tidied();
        Ok(state)
    }

    /// What is left of the target for this state and all later ones: `time` stays ripe.
    fn target_among(&self, shape: &Shape) -> Predicate {
        beyond(&self.target, |var| var == Var::Time && shape.clocks[&var].is_ripe)
    }

    /// The parts of the state that satisfy the target.
    pub(super) fn hits(&self, state: &State, reasoner: &mut Reasoner) -> Result<Cases, Obstacle> {
        let clocks = &state.shape.clocks;
        let target = beyond(&self.target, |var| clocks.get(&var).is_some_and(|it| it.is_ripe));
        let target = rewrite(&target, |expr| state.shape.without_stopped(expr));
        let resolved = |oracle: Oracle<'_>| Machine::resolve(&target, &state.shape.marking, oracle);
        let mut cases = reasoner.resolved_cases(state.formula.clone(), resolved)?;
        cases.retain(|(_, holds)| *holds);
        Ok(cases)
    }

    /// A part of a state, with what is known of the clocks that have left its formula.
    pub(super) fn with_ripe_clocks(&self, shape: &Shape, mut part: Conjunction) -> Conjunction {
        for (var, _) in shape.clocks.iter().filter(|(_, clock)| clock.is_ripe) {
            part.extend(comparisons(&self.ripeness[var]).into_iter().cloned());
        }
        part
    }
}

impl Shape {
    /// The expression with 0 for the clock of each disabled transition.
    fn without_stopped(&self, expr: &Linear) -> Linear {
        let is_stopped = |var| matches!(var, Var::Clock(_)) && !self.clocks.contains_key(&var);
        expr.substitute(|var| is_stopped(var).then_some(Rational::ZERO))
    }

    pub(super) fn enabled(&self) -> impl Iterator<Item = TransitionId> + '_ {
        self.clocks.keys().filter_map(|var| match var {
            Var::Clock(id) => Some(*id),
            _ => None,
        })
    }
}

/// When `var` has grown so far that the sign of `expr` can no longer change. With a second clock
/// in the expression, that is never.
fn is_past(var: Var, expr: &Linear) -> Predicate {
    if !is_about_params(&expr.substitute(|other| (other == var).then_some(Rational::ZERO))) {
        return Predicate::Constant(false);
    }
    let expr = expr.clone() * &coefficient(expr, var);
    Predicate::Compare(Comparison { expr, relation: Relation::Greater })
}

/// The predicate with each comparison of a ripe clock decided.
fn beyond(predicate: &Predicate, is_ripe: impl Fn(Var) -> bool) -> Predicate {
    map_atoms(predicate, &mut |atom| {
        let Predicate::Compare(Comparison { expr, relation }) = atom else { return atom.clone() };
        expr.terms().find(|&(var, _)| is_ripe(var)).map_or(atom.clone(), |(_, factor)| {
            Predicate::Constant(relation.accepts(factor.cmp(&Rational::ZERO)))
        })
    })
}

/// Splits the states by a predicate, and tells `update` its truth in each part.
fn split(
    states: Vec<State>,
    predicate: impl Fn(&Shape, Oracle<'_>) -> Result<Predicate, Halt>,
    reasoner: &mut Reasoner,
    update: impl Fn(&mut State, bool, &mut Reasoner) -> Result<(), Obstacle>,
) -> Result<Vec<State>, Obstacle> {
    let mut parts = Vec::new();
    for mut state in states {
        let formula = std::mem::take(&mut state.formula);
        let cases = reasoner.resolved_cases(formula, |oracle| predicate(&state.shape, oracle))?;
        for (mut part, (formula, holds)) in std::iter::repeat_n(state, cases.len()).zip(cases) {
            part.formula = formula;
            update(&mut part, holds, reasoner)?;
            parts.push(part);
        }
        reasoner.check_size(parts.len())?;
    }
    Ok(parts)
}
