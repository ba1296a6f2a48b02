//! Checks a trace step by step.

use std::fmt;

use pitpn_polyhedra::Rational;

use super::liveness::Waiting;
use super::{Fault, State, System};
use crate::model::{
    Ending, Net, PlaceId, Predicate, Step, Strategy, Tokens, Trace, Var, VariableId,
};

/// Where and why a trace is not a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReplayError {
    /// The index of the step that breaks, or `None` if the valuation or the ending does.
    pub step: Option<usize>,
    /// The cause.
    pub fault: Fault,
}

impl From<Fault> for ReplayError {
    fn from(fault: Fault) -> Self {
        Self { step: None, fault }
    }
}

impl fmt::Display for ReplayError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.step {
            Some(index) => write!(out, "step {}: {}", index + 1, self.fault),
            None => write!(out, "{}", self.fault),
        }
    }
}

impl std::error::Error for ReplayError {}

/// Checks that the trace, with its ending, is a run, and returns the state at its `end_time`.
///
/// `visit` sees the initial state and then the state after each step.
pub fn replay(
    net: &Net,
    strategy: &Strategy,
    trace: &Trace,
    visit: impl FnMut(&State),
) -> Result<State, ReplayError> {
    System::new(net, strategy, &trace.valuation)?.replay(trace, visit)
}

/// What goes wrong where a run to a fault of the model stops, in words.
pub fn fault_at_end(net: &Net, strategy: &Strategy, trace: &Trace) -> Option<String> {
    fault_in(net, strategy, &[], trace).ok()?
}

/// The same, where a condition of the query may be at fault too. Fails if the trace is no run.
pub(crate) fn fault_in(
    net: &Net,
    strategy: &Strategy,
    asked: &[&Predicate],
    trace: &Trace,
) -> Result<Option<String>, ReplayError> {
    let last = System::new(net, strategy, &trace.valuation).and_then(|system| {
        let mut state = system.replay(trace, |_| {}).map_err(|error| error.fault)?;
        trace.failing.map_or(Ok(()), |id| system.fire(&mut state, id))?;
        Ok(asked.iter().find_map(|it| system.test(&state, it).err()))
    });
    match last {
        Ok(what) => Ok(what.map(|what| format!("in the query, {what}"))),
        Err(Fault::Model(what)) => Ok(Some(what)),
        Err(fault) => Err(fault.into()),
    }
}

impl System {
    /// The state after the last step, and the one before the loop if there is one.
    pub(super) fn follow(
        &self,
        trace: &Trace,
        mut visit: impl FnMut(&State),
    ) -> Result<(State, Option<State>), ReplayError> {
        let mut state = self.initial();
        let mut loop_entry = None;
        visit(&state);
        for (index, step) in trace.steps.iter().enumerate() {
            if trace.ending.loop_from() == Some(index) {
                loop_entry = Some(state.clone());
            }
            self.take_step(&mut state, step, &Rational::ZERO)
                .and_then(|()| self.check_marking(&state, &step.marking))
                .and_then(|()| self.check_variables(&state, &step.variables))
                .map_err(|fault| ReplayError { step: Some(index), fault })?;
            visit(&state);
        }
        Ok((state, loop_entry))
    }

    pub(super) fn replay(
        &self,
        trace: &Trace,
        mut visit: impl FnMut(&State),
    ) -> Result<State, ReplayError> {
        if trace.failing.is_some_and(|id| id.0 >= self.net.transitions.len()) {
            return Err(Fault::Invalid("the net has no such transition".to_owned()).into());
        }
        let mut waiting = Waiting::new(trace);
        let (mut state, loop_entry) = self.follow(trace, |state| {
            waiting.note(state);
            visit(state);
        })?;
        self.check_ending(trace, loop_entry.as_ref(), &state)?;
        self.check_liveness(&waiting.rules_broken())?;
        let wait = &trace.end_time - state.time();
        self.delay(&mut state, &wait).map_err(|fault| {
            Fault::WrongEnding(format!("the run cannot end at time {}: {fault}", trace.end_time))
        })?;
        Ok(state)
    }

    /// Takes the step `offset` later than it says.
    pub(super) fn take_step(
        &self,
        state: &mut State,
        step: &Step,
        offset: &Rational,
    ) -> Result<(), Fault> {
        if step.fire.0 >= self.net().transitions.len() {
            return Err(Fault::Invalid("the net has no such transition".to_owned()));
        }
        let delay = &step.time + offset - state.time();
        self.delay(state, &delay)?;
        self.fire(state, step.fire)
    }

    fn check_marking(&self, state: &State, recorded: &[(PlaceId, Tokens)]) -> Result<(), Fault> {
        let mut expected = vec![0; state.marking.len()];
        for &(place, tokens) in recorded {
            let unknown = || Fault::Invalid("the net has no such place".to_owned());
            *expected.get_mut(place.0).ok_or_else(unknown)? = tokens;
        }
        match first_difference(&expected, &state.marking) {
            None => Ok(()),
            Some(place) => Err(Fault::WrongMarking {
                place: self.net().places[place].name.clone(),
                recorded: expected[place],
                actual: state.marking[place],
            }),
        }
    }

    fn check_variables(&self, state: &State, recorded: &[(VariableId, i32)]) -> Result<(), Fault> {
        let mut expected = vec![0; state.variables.len()];
        for &(variable, value) in recorded {
            let unknown = || Fault::Invalid("the net has no such variable".to_owned());
            *expected.get_mut(variable.0).ok_or_else(unknown)? = value;
        }
        let Some(index) = first_difference(&expected, &state.variables) else { return Ok(()) };
        let variable = &self.net.variables[index];
        let [recorded, actual] = [&expected, &state.variables].map(|it| variable.spell(it[index]));
        Err(Fault::WrongValue { variable: variable.name.clone(), recorded, actual })
    }

    fn check_ending(
        &self,
        trace: &Trace,
        entry: Option<&State>,
        last: &State,
    ) -> Result<(), Fault> {
        let wrong = |why: String| Err(Fault::WrongEnding(why));
        let Some(from) = trace.ending.loop_from() else {
            return match last.deadlines.first() {
                Some(deadline) if trace.ending == Ending::Rest => {
                    let name = self.name(deadline.transition);
                    wrong(format!("the run cannot wait for ever: `{name}` must fire"))
                }
                _ => Ok(()),
            };
        };
        let Some(entry) = entry else { return wrong("the loop has no steps".to_owned()) };
        if let Some(place) = first_difference(&entry.marking, &last.marking) {
            let (before, after) = (entry.marking[place], last.marking[place]);
            let name = &self.net().places[place].name;
            return wrong(format!("a round of the loop takes `{name}` from {before} to {after}"));
        }
        if let Some(index) = first_difference(&entry.variables, &last.variables) {
            return wrong(format!(
                "a round of the loop changes `{}`",
                self.net.variables[index].name
            ));
        }
        let period = last.time() - entry.time();
        match trace.ending {
            Ending::DriftingLoop(from) => self.check_drift(&trace.steps, from).map(drop),
            Ending::Loop(_) if period.is_zero() => {
                wrong("the loop takes no time, but is not marked as a Zeno run".to_owned())
            }
            Ending::ZenoLoop(_) if !period.is_zero() => {
                wrong(format!("the loop is marked as a Zeno run, but a round takes {period}"))
            }
            _ => self.check_repeats(&trace.steps[from..], entry.time(), last).or_else(|fault| {
                wrong(format!("the loop cannot repeat for ever with the same delays: {fault}"))
            }),
        }
    }

    /// Checks that a round which began at `began` and led to `last` can be repeated for ever.
    ///
    /// A clock that the round restarts is periodic from the second round on. Any other clock gains
    /// the same amount each round. If it gains anything it must have no upper bound, and all that it
    /// can change is to become firable and outrank a step, which is likeliest once it is ripe.
    pub(super) fn check_repeats(
        &self,
        round: &[Step],
        began: &Rational,
        last: &State,
    ) -> Result<(), Fault> {
        let repeat = |state: &mut State| {
            let offset = state.time() - began;
            round.iter().try_for_each(|step| self.take_step(state, step, &offset))
        };
        let mut state = last.clone();
        repeat(&mut state)?;
        let gaining: Vec<_> =
            self.transitions().filter(|&t| state.clock(t) != last.clock(t)).collect();
        for &transition in &gaining {
            let interval = self.interval(transition);
            if interval.high.is_some() {
                return Err(self.overdue(transition));
            }
            if self
                .latched()
                .exprs()
                .iter()
                .any(|it| it.vars().any(|var| var == Var::Clock(transition)))
            {
                let why = format!(
                    "a pause depends on the clock of `{}`, which keeps gaining",
                    self.name(transition)
                );
                return Err(Fault::WrongEnding(why));
            }
            state.held.remove(&transition);
            state.wind_clock(transition, interval, &interval.low.value + Rational::ONE);
        }
        if gaining.is_empty() { Ok(()) } else { repeat(&mut state) }
    }
}

fn first_difference<T: PartialEq>(left: &[T], right: &[T]) -> Option<usize> {
    if left == right { None } else { left.iter().zip(right).position(|(a, b)| a != b) }
}
