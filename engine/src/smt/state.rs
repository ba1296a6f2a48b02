//! Symbolic states and their tick and fire steps (Section 5 of Arias et al.).
//!
//! A state's marking is linear in `int` parameters, and its formula relates the parameters to the
//! clocks as they are now: delays and earlier clock values are eliminated at each step. Only real
//! variables are ever eliminated, so this is exact for whole parameters too. A state is split
//! until each transition is enabled, or paused, either in all of it or in none.

use std::collections::{BTreeMap, BTreeSet};

use pitpn_polyhedra::Rational;

use super::reasoning::{Cases, Reasoner};
use crate::model::{
    Comparison, Conjunction, Linear, Obstacle, ParamId, Predicate, Relation, TransitionId, Var,
    coefficient, comparisons, has_not_passed, has_reached, in_marking, is_about_params, map_atoms,
    opposite, rewrite, substitute,
};
use crate::problem::Problem;
use crate::step::Rule;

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
}

#[derive(Clone, Debug)]
pub(super) struct State {
    pub(super) shape: Shape,
    pub(super) formula: Conjunction,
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
    pub(super) fn initial(&self, reasoner: &mut Reasoner) -> Result<Vec<State>, Obstacle> {
        let marking = self.problem.net.places.iter().map(|place| place.initial.clone()).collect();
        let shape = Shape { marking, clocks: BTreeMap::from([(Var::Time, Clock::default())]) };
        let mut formula = Conjunction::default();
        formula.require(Linear::var(Var::Time), Relation::Equal, Linear::default());
        self.arrive(State { shape, formula }, reasoner)
    }

    /// The states after firing `id` and then waiting.
    pub(super) fn successors(
        &self,
        state: &State,
        id: TransitionId,
        reasoner: &mut Reasoner,
    ) -> Result<Vec<State>, Obstacle> {
        let Some(formula) = self.firing(state, id) else { return Ok(Vec::new()) };
        if !reasoner.is_possible(&formula)? {
            return Ok(Vec::new());
        }
        let net = &self.problem.net;
        let firing = net[id].fire(&state.shape.marking).map_err(Obstacle::TokenOverflow)?;
        let shape = Shape { marking: firing.after.clone(), clocks: state.shape.clocks.clone() };
        let mut states = vec![State { shape, formula }];
        for other in state.shape.enabled() {
            let survives = net.spares_if((id, &firing), other);
            states = split(states, &survives, reasoner, |state, survives, reasoner| {
                if !survives {
                    state.shape.clocks.remove(&Var::Clock(other));
                    state.formula = reasoner.eliminate(&state.formula, Var::Clock(other))?;
                }
                Ok(())
            })?;
        }
        let arrived = states.into_iter().map(|state| self.arrive(state, reasoner));
        Ok(arrived.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The part of the state in which the transition may fire, priorities included.
    fn firing(&self, state: &State, id: TransitionId) -> Option<Conjunction> {
        let active = |id| state.shape.clocks.get(&Var::Clock(id)).filter(|clock| !clock.is_paused);
        let is_due =
            |id: TransitionId| has_reached(id, &self.problem.net.transitions[id.0].interval.low);
        let is_ripe = active(id)?.is_ripe;
        let mut formula = state.formula.clone();
        formula.extend((!is_ripe).then(|| is_due(id)));
        for &higher in &self.problem.net[id].gives_way_to {
            match active(higher) {
                Some(clock) if clock.is_ripe => return None,
                Some(_) => formula.add(opposite(&is_due(higher))),
                None => {}
            }
        }
        Some(formula.tidied())
    }

    /// Starts the clocks that a new marking enables, and lets time pass.
    fn arrive(&self, state: State, reasoner: &mut Reasoner) -> Result<Vec<State>, Obstacle> {
        let marking = state.shape.marking.clone();
        let mut states = vec![state];
        for index in 0..self.enabled.len() {
            let var = Var::Clock(TransitionId(index));
            let is_enabled = holds_in(&self.enabled[index], &marking);
            if is_enabled == Predicate::Constant(false) {
                continue;
            }
            states = split(states, &is_enabled, reasoner, |state, is_enabled, _| {
                if is_enabled && !state.shape.clocks.contains_key(&var) {
                    state.shape.clocks.insert(var, Clock::default());
                    state.formula.require(Linear::var(var), Relation::Equal, Linear::default());
                }
                Ok(())
            })?;
            let (with_clock, without) =
                states.into_iter().partition(|state| state.shape.clocks.contains_key(&var));
            let is_paused = holds_in(&self.paused[index], &marking);
            states = split(with_clock, &is_paused, reasoner, |state, is_paused, _| {
                state.shape.clocks.entry(var).and_modify(|clock| clock.is_paused = is_paused);
                Ok(())
            })?;
            states.extend(without);
        }
        let mut states = self.ripen(states, reasoner)?;
        states.retain(|state| self.target_among(&state.shape) != Predicate::Constant(false));
        states.into_iter().map(|state| self.tick(state, reasoner)).collect()
    }

    fn ripen(&self, states: Vec<State>, reasoner: &mut Reasoner) -> Result<Vec<State>, Obstacle> {
        self.ripeness.iter().try_fold(states, |states, (&var, is_ripe)| {
            let (growing, mut rest): (Vec<_>, Vec<_>) = states
                .into_iter()
                .partition(|state| state.shape.clocks.get(&var).is_some_and(|it| !it.is_ripe));
            rest.extend(split(growing, is_ripe, reasoner, |state, is_ripe, reasoner| {
                if is_ripe {
                    state.shape.clocks.entry(var).and_modify(|clock| clock.is_ripe = true);
                    state.formula = reasoner.eliminate(&state.formula, var)?;
                }
                Ok(())
            })?);
            Ok(rest)
        })
    }

    fn tick(&self, mut state: State, reasoner: &mut Reasoner) -> Result<State, Obstacle> {
        let clocks = state.shape.clocks.iter();
        let running: BTreeSet<_> =
            clocks.filter(|(_, it)| !it.is_paused && !it.is_ripe).map(|(&var, _)| var).collect();
        // An extra parameter, which is gone again before the solver sees the formula.
        let delay = Var::Param(ParamId(self.problem.net.params.len()));
        let earlier = |var| running.contains(&var).then(|| Linear::var(var) - Linear::var(delay));
        let mut formula = state.formula.map(|expr| substitute(expr, earlier));
        formula.require(Linear::var(delay), Relation::GreaterOrEqual, Linear::default());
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
        let is_stopped = |var| matches!(var, Var::Clock(_)) && !clocks.contains_key(&var);
        let target = rewrite(&target, |expr| {
            in_marking(expr, &state.shape.marking)
                .substitute(|var| is_stopped(var).then_some(Rational::ZERO))
        });
        let mut cases = reasoner.cases(state.formula.clone(), &target)?;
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

fn holds_in(predicate: &Predicate, marking: &[Linear]) -> Predicate {
    rewrite(predicate, |expr| in_marking(expr, marking))
}

/// Splits the states by a predicate, and tells `update` its truth in each part.
fn split(
    mut states: Vec<State>,
    predicate: &Predicate,
    reasoner: &mut Reasoner,
    update: impl Fn(&mut State, bool, &mut Reasoner) -> Result<(), Obstacle>,
) -> Result<Vec<State>, Obstacle> {
    if let Predicate::Constant(holds) = predicate {
        states.iter_mut().try_for_each(|state| update(state, *holds, reasoner))?;
        return Ok(states);
    }
    let mut parts = Vec::new();
    for State { shape, formula } in states {
        for (formula, holds) in reasoner.cases(formula, predicate)? {
            let mut part = State { shape: shape.clone(), formula };
            update(&mut part, holds, reasoner)?;
            parts.push(part);
        }
        reasoner.check_size(parts.len())?;
    }
    Ok(parts)
}
