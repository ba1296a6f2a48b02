//! Which of `progress`, `fair` and `nonzeno` an infinite run breaks.

use super::fault::Fault;
use super::state::State;
use super::system::System;
use crate::model::{Ending, Net, RunRules, Strategy, Trace, TransitionId};

/// The rules that would each exclude a trace that replays.
pub(crate) fn rules_against(net: &Net, strategy: &Strategy, trace: &Trace) -> RunRules {
    let mut waiting = Waiting::new(trace);
    if trace.ending != Ending::Finite
        && let Ok(system) = System::new(net, strategy, &trace.valuation)
    {
        let _ = system.follow(trace, |state| waiting.note(state));
    }
    waiting.rules_broken()
}

/// Follows a trace for the transitions that stay active for ever and never fire.
pub(super) struct Waiting<'a> {
    trace: &'a Trace,
    states_seen: usize,
    neglected: Vec<TransitionId>,
}

impl<'a> Waiting<'a> {
    pub(super) fn new(trace: &'a Trace) -> Self {
        Self { trace, states_seen: 0, neglected: Vec::new() }
    }

    /// Takes the initial state, and then the one after each step.
    pub(super) fn note(&mut self, state: &State) {
        let from = self.trace.ending.loop_from().unwrap_or(self.trace.steps.len());
        if self.states_seen == from && self.trace.ending != Ending::Finite {
            self.neglected = state.active().collect();
        } else {
            self.neglected.retain(|&id| state.is_active(id) && state.last_fired != Some(id));
        }
        self.states_seen += 1;
    }

    pub(super) fn rules_broken(self) -> RunRules {
        let progress = self.trace.ending == Ending::Rest && !self.neglected.is_empty();
        let nonzeno = matches!(self.trace.ending, Ending::ZenoLoop(_));
        RunRules { orders: Vec::new(), progress, fair: self.neglected, nonzeno }
    }
}

impl System {
    /// Fails if the run breaks one of this system's rules.
    pub(super) fn check_liveness(&self, broken: &RunRules) -> Result<(), Fault> {
        let why = match broken.fair.iter().find(|id| self.rules.fair.contains(id)) {
            Some(&id) => {
                format!("`{}` stays active and never fires, against `fair`", self.name(id))
            }
            None if broken.progress && self.rules.progress => {
                "the run waits for ever, against `progress`".to_owned()
            }
            None if broken.nonzeno && self.rules.nonzeno => {
                "the run is a Zeno run, against `nonzeno`".to_owned()
            }
            None => return Ok(()),
        };
        Err(Fault::WrongEnding(why))
    }
}
