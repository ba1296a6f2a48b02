//! What the parameters and the numbers of rounds must satisfy for a run's arcs and its target to
//! test the same as they did.

use std::collections::BTreeMap;
use std::ops::Range;

use pitpn_polyhedra::Rational;

use super::rounds::Loop;
use crate::find::runs::run::Run;
use crate::find::runs::simulator::Snapshot;
use crate::model::{
    Comparison, Conjunction, Linear, ParamKind, Predicate, Relation, Var, coefficient, opposite,
    rewrite, with_whole_coefficients,
};
use crate::problem::Problem;
use crate::step::{Halt, Machine, Oracle, Rule, Status};

/// Follows a run with a marking that is linear in `int` parameters and loop counters.
struct Walk<'a> {
    problem: &'a Problem,
    run: &'a Run,
    enabled: Vec<Predicate>,
    paused: Vec<Predicate>,
    marking: Vec<Linear>,
    /// The rounds that the run took in each loop that is behind.
    rounds: BTreeMap<Var, usize>,
}

/// The conditions, of which those of the target may mention the clocks at the end. Drops the loops
/// whose rounds do not all add the same tokens, and the drifting ones that cannot go on at will.
pub(super) fn conditions(
    problem: &Problem,
    target: &Predicate,
    run: &Run,
    loops: &mut Vec<Loop>,
) -> Conjunction {
    let transitions = &problem.net.transitions;
    let mut walk = Walk {
        problem,
        run,
        enabled: transitions.iter().map(Rule::enabled).collect(),
        paused: transitions.iter().map(Rule::paused).collect(),
        marking: problem.net.places.iter().map(|place| place.initial.clone()).collect(),
        rounds: BTreeMap::new(),
    };
    let mut all = Conjunction::default();
    let mut reached = 0;
    loops.retain(|repeated| {
        let first = repeated.counted().0.start;
        walk.follow(reached..first, &mut all);
        let is_regular = walk.repeat(repeated, &mut all);
        reached = if is_regular { repeated.round.end } else { first };
        is_regular
    });
    walk.follow(reached..run.fired.len(), &mut all);
    walk.pin_statuses(&run.end, &mut all);
    let stopped = |var| matches!(var, Var::Clock(t) if run.end.statuses[t.0] == Status::Disabled);
    let target =
        rewrite(target, |expr| expr.substitute(|var| stopped(var).then_some(Rational::ZERO)));
    walk.pin(&target, &run.end, &mut all);

    let all = all.tidied();
    loops.retain(|it| it.drift.is_empty() || only_helps(&all, it.counter));
    all
}

impl Walk<'_> {
    fn follow(&mut self, steps: Range<usize>, conditions: &mut Conjunction) {
        for step in steps {
            let (net, state, fired) =
                (&self.problem.net, &self.run.states[step], self.run.fired[step]);
            self.pin_statuses(state, conditions);
            let firing =
                self.decide(state, conditions, |oracle| net.fire(fired, &self.marking, oracle));
            if self.is_symbolic() {
                for other in net.ids().filter(|t| state.statuses[t.0] != Status::Disabled) {
                    let spared = self.decide(state, conditions, |oracle| {
                        net.spares_if((fired, &firing), other, oracle)
                    });
                    self.pin(&spared, state, conditions);
                }
            }
            self.marking = firing.after;
        }
    }

    /// Follows `counter` rounds, unless a reset or a statement keeps them from all adding the same.
    fn repeat(&mut self, repeated: &Loop, conditions: &mut Conjunction) -> bool {
        let (counter, (round, rounds)) = (&repeated.counter, repeated.counted());
        let (first, last) = (&self.run.states[round.start], &self.run.states[round.end]);
        let earlier_rounds = Linear::var(*counter) - Linear::constant(1u8);
        let start = std::mem::take(&mut self.marking);
        let after = |rounds: &Linear| -> Vec<Linear> {
            let gain =
                |place: usize| i64::from(last.marking[place]) - i64::from(first.marking[place]);
            let places = start.iter().enumerate();
            places
                .map(|(place, tokens)| tokens.clone() + rounds.clone() * &gain(place).into())
                .collect()
        };
        // What is linear in the round's number and holds in the first and the last holds in all.
        let mut in_last = Conjunction::default();
        self.marking = after(&earlier_rounds);
        self.follow(round.clone(), &mut in_last);
        if self.marking != after(&Linear::var(*counter)) {
            self.marking = start;
            return false;
        }
        let in_first =
            in_last.map(|it| it.substitute(|var| (var == *counter).then_some(Rational::ONE)));
        conditions.extend(in_first.into_iter().chain(in_last));
        conditions.require(earlier_rounds, Relation::GreaterOrEqual, Linear::default());
        self.rounds.insert(*counter, rounds);
        true
    }

    fn is_symbolic(&self) -> bool {
        self.marking.iter().any(|tokens| tokens.as_constant().is_none())
    }

    fn pin_statuses(&self, state: &Snapshot, conditions: &mut Conjunction) {
        if !self.is_symbolic() {
            return;
        }
        for (t, status) in state.statuses.iter().enumerate() {
            self.pin(&self.enabled[t], state, conditions);
            if *status != Status::Disabled {
                self.pin(&self.paused[t], state, conditions);
            }
        }
    }

    /// Adds comparisons that hold in the run, and that give the predicate the truth it had there.
    fn pin(&self, predicate: &Predicate, state: &Snapshot, conditions: &mut Conjunction) {
        let linear = self
            .decide(state, conditions, |oracle| Machine::resolve(predicate, &self.marking, oracle));
        explain(&linear, &|var| self.value(state, var), conditions);
    }

    /// The result of `work` as it was in the run, with the comparisons that it depends on.
    fn decide<T>(
        &self,
        state: &Snapshot,
        conditions: &mut Conjunction,
        work: impl FnOnce(Oracle<'_>) -> Result<T, Halt>,
    ) -> T {
        let result = work(&mut |asked| {
            let value = asked.expr.evaluate(|var| self.value(state, var));
            let holds = asked.relation.accepts(value.cmp(&Rational::ZERO));
            conditions.add(if holds { asked.clone() } else { opposite(asked) });
            Some(holds)
        });
        result.unwrap_or_else(|_| unreachable!("the run has done this"))
    }

    fn value(&self, state: &Snapshot, var: Var) -> Rational {
        match self.run.valuation.value_of(var) {
            Some(value) => value,
            None if var.is_clock() => self.run.value(state, var),
            None => self.rounds.get(&var).map_or(Rational::ONE, |&rounds| rounds.into()),
        }
    }
}

fn explain(predicate: &Predicate, value_of: &impl Fn(Var) -> Rational, reasons: &mut Conjunction) {
    let sign = |expr: &Linear| expr.evaluate(value_of).cmp(&Rational::ZERO);
    let holds = |part: &Predicate| {
        part.evaluate(&mut |atom| {
            matches!(atom, Predicate::Compare(it) if it.relation.accepts(sign(&it.expr)))
        })
    };
    match predicate {
        Predicate::Not(inner) => explain(inner, value_of, reasons),
        Predicate::And(parts) | Predicate::Or(parts) => {
            let decisive = matches!(predicate, Predicate::Or(_));
            match parts.iter().find(|part| holds(part) == decisive) {
                Some(part) => explain(part, value_of, reasons),
                None => parts.iter().for_each(|part| explain(part, value_of, reasons)),
            }
        }
        Predicate::Compare(Comparison { expr, relation }) => {
            let relation = match if holds(predicate) { *relation } else { relation.negated() } {
                Relation::NotEqual if sign(expr).is_lt() => Relation::Less,
                Relation::NotEqual => Relation::Greater,
                convex => convex,
            };
            reasons.add(Comparison { expr: expr.clone(), relation });
        }
        _ => {}
    }
}

/// Whether what holds for one value of the counter holds for all greater ones.
fn only_helps(conditions: &Conjunction, counter: Var) -> bool {
    conditions.comparisons().iter().all(|it| {
        let factor = coefficient(&it.expr, counter);
        factor.is_zero() || (factor < Rational::ZERO && it.relation != Relation::Equal)
    })
}

/// Lets the counter take any whole value that suits the conditions. Returns whether it could, and
/// whether that made a difference.
///
/// The real projection is exact if it meets whole variables only, and all its lower bounds or all
/// its upper bounds are whole. Otherwise it may need divisibility, which no region can say.
pub(super) fn choose_count(problem: &Problem, conditions: &mut Conjunction, counter: Var) -> bool {
    let mut is_tied = false;
    let mut closed = Conjunction::default();
    let (mut has_fractional_low, mut has_fractional_high) = (false, false);
    for comparison in conditions.comparisons() {
        let mut expr = with_whole_coefficients(&comparison.expr);
        let mut relation = comparison.relation;
        let factor = coefficient(&expr, counter);
        // An equation such as `x == 2*a` can have put a `time` parameter in place of a whole one.
        if !factor.is_zero() && !expr.vars().all(|var| is_whole(problem, var)) {
            return false;
        }
        if relation == Relation::Less && !factor.is_zero() {
            (expr, relation) = (expr + Linear::constant(1u8), Relation::LessOrEqual);
        }
        is_tied |= !factor.is_zero() && expr.vars().len() > 1;
        let (is_low, is_high) = (factor < Rational::NEG_ONE, factor > Rational::ONE);
        has_fractional_low |= is_low || (is_high && relation == Relation::Equal);
        has_fractional_high |= is_high || (is_low && relation == Relation::Equal);
        closed.add(Comparison { expr, relation });
    }
    if !is_tied || (has_fractional_low && has_fractional_high) {
        return false;
    }
    *conditions = closed.eliminate(counter);
    true
}

pub(super) fn is_whole(problem: &Problem, var: Var) -> bool {
    match var {
        // Those beyond the net's are counters.
        Var::Param(param) => {
            problem.net.params.get(param.0).is_none_or(|it| it.kind == ParamKind::Int)
        }
        _ => !var.is_clock(),
    }
}
