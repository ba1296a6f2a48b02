//! A sampled run, and its trace.

use pitpn_polyhedra::Rational;

use super::space::Space;
use crate::model::{Ending, Trace, TraceKind, TransitionId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Move {
    Tick,
    Fire(TransitionId),
}

pub(super) struct Run {
    pub(super) stem: Vec<Move>,
    pub(super) sequel: Sequel,
}

pub(super) enum Sequel {
    /// The goal is reached after this delay.
    Wait(Rational),
    Rest,
    /// These moves, among which is a firing, repeat for ever.
    Cycle(Vec<Move>),
    /// This firing, or else the initial state, meets a fault of the model.
    Fault(Option<TransitionId>),
}

impl Run {
    pub(super) fn into_trace(mut self, space: &Space<'_>, kind: TraceKind) -> Trace {
        let mut trace = Trace::new(kind, space.system.valuation().clone());
        if let Sequel::Cycle(cycle) = &mut self.sequel {
            // A trace's loop begins and ends just after a firing.
            if [&self.stem, &*cycle].iter().any(|moves| moves.last() == Some(&Move::Tick)) {
                let lead_in = 1 + cycle.iter().take_while(|&&step| step == Move::Tick).count();
                self.stem.extend(&cycle[..lead_in]);
                cycle.rotate_left(lead_in);
            }
            let from = self.stem.iter().filter(|&&step| step != Move::Tick).count();
            let takes_time = cycle.contains(&Move::Tick);
            trace.ending = if takes_time { Ending::Loop(from) } else { Ending::ZenoLoop(from) };
            self.stem.append(cycle);
        }
        let mut state = space.system.initial();
        for step in self.stem {
            match step {
                Move::Tick => state.time += space.step,
                Move::Fire(fired) => {
                    let outcome = space.system.apply_firing(&mut state, fired);
                    assert!(outcome.is_ok(), "the search has fired it");
                    trace.steps.push(state.step(fired));
                }
            }
        }
        trace.end_time = state.time;
        match self.sequel {
            Sequel::Wait(delay) => trace.end_time += delay,
            Sequel::Rest => trace.ending = Ending::Rest,
            Sequel::Fault(failing) => trace.failing = failing,
            Sequel::Cycle(_) => {}
        }
        trace
    }
}
