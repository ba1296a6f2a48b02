//! For which clock values and parameters the rest of a run can be timed, worked out backwards.

use std::collections::BTreeSet;
use std::ops::Range;

use pitpn_polyhedra::{Polyhedron, Rational, checkpoint};

use super::rounds::{Loop, extra};
use crate::find::runs::run::Run;
use crate::find::runs::simulator::Snapshot;
use crate::model::{
    Conjunction, Interval, Linear, Predicate, Relation, TransitionId, Var, comparison, comparisons,
    has_not_passed, has_reached, opposite, substitute,
};
use crate::problem::Problem;
use crate::step::Status;

/// The clocks whose values matter to the intervals or to the target.
pub(super) struct Clocks<'a> {
    problem: &'a Problem,
    relevant: BTreeSet<Var>,
}

impl<'a> Clocks<'a> {
    pub(super) fn new(problem: &'a Problem, target: &Predicate) -> Self {
        let transitions = problem.net.transitions.iter().enumerate();
        let timed = transitions.filter(|(_, it)| it.interval != Interval::default());
        let observed = comparisons(target).into_iter().flat_map(|it| it.expr.vars());
        let relevant = timed.map(|(t, _)| Var::Clock(TransitionId(t))).chain(observed);
        Self { problem, relevant: relevant.filter(|&var| var.is_clock()).collect() }
    }

    pub(super) fn drift(&self, from: &Snapshot, to: &Snapshot) -> Vec<(Var, i64)> {
        let changes = self.relevant.iter().map(|&var| (var, to.value(var) - from.value(var)));
        changes.filter(|&(_, ticks)| ticks != 0).collect()
    }

    /// The valuations for which the run can be timed so that its last clocks satisfy `at_end`.
    /// Drops the loops that do not lend themselves to being repeated.
    pub(super) fn valuations(
        &self,
        run: &Run,
        at_end: Conjunction,
        loops: &mut Vec<Loop>,
    ) -> Option<Conjunction> {
        let timing = Timing { clocks: self, run, ties: self.ties(run, loops) };
        let mut reached = run.fired.len();
        let mut rest = timing.before_delay(reached, at_end)?;
        for index in (0..loops.len()).rev() {
            let (start, end) = (loops[index].start(), loops[index].round.end);
            rest = timing.before_steps(end..reached, rest)?;
            reached = end;
            let earlier = timing.before_rounds(&loops[index], &rest);
            match earlier.filter(|it| holds(it, run, &run.states[start])) {
                Some(earlier) => (rest, reached) = (earlier, start),
                None => drop(loops.remove(index)),
            }
        }
        let at_start = timing.before_steps(0..reached, rest)?;
        Some(at_start.map(|expr| expr.substitute(|var| var.is_clock().then_some(Rational::ZERO))))
    }

    /// For each state, equations that tie its clocks together whatever the delays and the numbers
    /// of rounds. Asking for them loses nothing, and keeps the polyhedra in few dimensions.
    fn ties(&self, run: &Run, loops: &[Loop]) -> Vec<Conjunction> {
        let free = extra(self.problem, 0);
        let mut ties = vec![Conjunction::default(); run.states.len()];
        let mut now = self.started(Conjunction::default(), &run.states[0], |_| true);
        let mut step = 0;
        while step < run.fired.len() {
            if let Some(repeated) = loops.iter().find(|it| it.start() == step) {
                let moved =
                    |var: Var| var.is_clock().then(|| drifted(repeated, var, &Linear::var(free)));
                now = now.map(|expr| substitute(expr, moved)).eliminate(free);
                step = repeated.round.start;
            }
            ties[step] = now.clone();
            let (state, fired) = (&run.states[step], run.fired[step]);
            now = now.map(|expr| substitute(expr, |var| waited(state, var, &-Linear::var(free))));
            let interval = &self.problem.net.transitions[fired.0].interval;
            if interval.high.as_ref() == Some(&interval.low) {
                let clock = Linear::var(Var::Clock(fired));
                now.require(clock, Relation::Equal, interval.low.value.clone());
            }
            let restarts = |var| matches!(var, Var::Clock(t) if !run.spared[step][t.0]);
            let lost = self.present(state).filter(|&var| restarts(var));
            now = lost.fold(now.eliminate(free), |now, var| now.eliminate(var));
            now = self.started(now, &run.states[step + 1], restarts);
            step += 1;
        }
        ties[step] = now;
        ties
    }

    fn started(
        &self,
        mut ties: Conjunction,
        state: &Snapshot,
        is_new: impl Fn(Var) -> bool,
    ) -> Conjunction {
        for clock in self.present(state).filter(|&var| is_new(var)) {
            ties.require(Linear::var(clock), Relation::Equal, Linear::default());
        }
        ties
    }

    fn present(&self, state: &Snapshot) -> impl Iterator<Item = Var> {
        let is_off = |var| matches!(var, Var::Clock(t) if state.statuses[t.0] == Status::Disabled);
        self.relevant.iter().copied().filter(move |&var| !is_off(var))
    }
}

/// The backward pass over one run.
struct Timing<'a> {
    clocks: &'a Clocks<'a>,
    run: &'a Run,
    ties: Vec<Conjunction>,
}

impl Timing<'_> {
    fn before_steps(&self, steps: Range<usize>, rest: Conjunction) -> Option<Conjunction> {
        steps
            .rev()
            .try_fold(rest, |rest, step| self.before_delay(step, self.before_firing(step, &rest)))
    }

    fn before_firing(&self, step: usize, rest: &Conjunction) -> Conjunction {
        let (problem, fired) = (self.clocks.problem, self.run.fired[step]);
        let restarts = |var| matches!(var, Var::Clock(t) if !self.run.spared[step][t.0]);
        let mut earlier =
            rest.map(|expr| expr.substitute(|var| restarts(var).then_some(Rational::ZERO)));
        let is_due = |t: TransitionId| has_reached(t, &problem.net.transitions[t.0].interval.low);
        earlier.extend(self.clocks.relevant.contains(&Var::Clock(fired)).then(|| is_due(fired)));
        let rivals = problem.net[fired].gives_way_to.iter();
        let rivals = rivals.filter(|t| self.run.states[step].statuses[t.0] == Status::Running);
        earlier.extend(rivals.map(|&t| opposite(&is_due(t))));
        earlier
    }

    fn before_delay(&self, step: usize, mut rest: Conjunction) -> Option<Conjunction> {
        checkpoint(0);
        let (problem, state) = (self.clocks.problem, &self.run.states[step]);
        for (t, transition) in problem.net.transitions.iter().enumerate() {
            let high =
                transition.interval.high.iter().filter(|_| state.statuses[t] == Status::Running);
            rest.extend(high.map(|high| has_not_passed(TransitionId(t), high)));
        }
        let delay = extra(problem, 0);
        let mut earlier =
            rest.map(|expr| substitute(expr, |var| waited(state, var, &Linear::var(delay))));
        earlier.require(Linear::var(delay), Relation::GreaterOrEqual, Linear::default());
        earlier.extend(self.ties[step].clone());
        project(&earlier, &[delay])
    }

    /// The clocks from which one or more rounds lead into `rest`.
    ///
    /// A counting loop asks for a round from `x` back to `x`. A drifting one, with direction `e`,
    /// asks for a positive `stride` and a `distance` such that a round can add `stride * e`
    /// both at `x` and at `y = x + distance * e`, and `rest` holds at `y` and at `y + stride * e`.
    /// All these sets are convex. So equal rounds can be taken all along the way from `x` to `y`,
    /// and the first that gets beyond `y` ends between two points of `rest`, and so within it.
    /// The distance is at least the strides of the earlier rounds, whose tokens may be needed.
    fn before_rounds(&self, repeated: &Loop, rest: &Conjunction) -> Option<Conjunction> {
        let extra = |index| extra(self.clocks.problem, index);
        let clocks: Vec<_> = self.clocks.present(&self.run.states[repeated.round.start]).collect();
        let ends: Vec<_> = (0..clocks.len()).map(|index| extra(2 + index)).collect();
        let mut at_end = Conjunction::default();
        for (&clock, &end) in clocks.iter().zip(&ends) {
            at_end.require(Linear::var(clock), Relation::Equal, Linear::var(end));
        }
        let round = self.before_steps(repeated.round.clone(), at_end)?;

        let hidden = [extra(0), extra(1)];
        let ([stride, distance], zero) = (hidden.map(Linear::var), Linear::default());
        let beyond = distance.clone() + stride.clone();
        let mut all = Conjunction::default();
        for (set, from) in
            [(&round, &zero), (&round, &distance), (rest, &distance), (rest, &beyond)]
        {
            let to = from.clone() + stride.clone();
            let placed = |var| match ends.iter().position(|&end| end == var) {
                Some(index) => Some(drifted(repeated, clocks[index], &to)),
                None => var.is_clock().then(|| drifted(repeated, var, from)),
            };
            all.extend(set.map(|expr| substitute(expr, placed)));
        }
        let earlier = stride.clone() * &Rational::from(repeated.earlier_rounds);
        all.require(distance, Relation::GreaterOrEqual, earlier);
        all.require(stride, Relation::Greater, zero);
        project(&all, &hidden)
    }
}

/// A clock after moving this far in the direction of the loop's drift.
fn drifted(repeated: &Loop, clock: Var, by: &Linear) -> Linear {
    let ticks = repeated.drift.iter().find(|(var, _)| *var == clock).map_or(0, |it| it.1);
    Linear::var(clock) + by.clone() * &Rational::from(ticks)
}

/// A variable after a delay, if that changes it.
fn waited(state: &Snapshot, var: Var, delay: &Linear) -> Option<Linear> {
    state.is_running(var).then(|| Linear::var(var) + delay.clone())
}

fn holds(conjunction: &Conjunction, run: &Run, state: &Snapshot) -> bool {
    conjunction.comparisons().iter().all(|it| {
        it.relation.accepts(it.expr.evaluate(|var| run.value(state, var)).cmp(&Rational::ZERO))
    })
}

/// Eliminates real variables and all redundancy. `None` if nothing satisfies the conjunction.
fn project(conjunction: &Conjunction, hidden: &[Var]) -> Option<Conjunction> {
    let mentioned = conjunction.comparisons().iter().flat_map(|it| it.expr.vars());
    let kept: BTreeSet<_> = mentioned.filter(|var| !hidden.contains(var)).collect();
    let vars: Vec<_> = kept.iter().chain(hidden).copied().collect();
    let position = |var| vars.iter().take_while(|&&other| other != var).count();
    let whole = Polyhedron::universe(vars.len()).constrain(&conjunction.constraints(position))?;
    let constraints = whole.truncate(kept.len()).constraints();
    Some(constraints.iter().map(|it| comparison(it, |index| vars[index])).collect())
}
