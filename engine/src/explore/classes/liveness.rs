//! `fair` and `nonzeno`, as further promises that an accepting cycle must keep.
//!
//! A run is fair to a transition if, again and again, that fires or is not active.
//!
//! If time diverges, then again and again some time passes between two firings, and each clock
//! that is held below a bound stops or restarts. Where no clock pauses part of the time and no two
//! are compared, a cycle that does all that also has a run whose time diverges (Alur and Dill's
//! progressive runs). For other cycles `search/recurrence.rs` asks for more.

use super::draft::Draft;
use super::layout::Layout;
use super::rules::{Event, Mode, Rules};
use crate::problem::{Clock, FormulaId, Obligations};

impl Rules {
    /// The promises that this event puts off. They are numbered down from the greatest number, so
    /// that they differ from the formula's.
    pub(super) fn liveness_postponed(
        &self,
        mode: &Mode,
        layout: &Layout,
        draft: &Draft,
    ) -> Obligations {
        let net = &self.problem.net;
        let fair = net.liveness.fair.iter().filter(|_| self.watcher.needs_cycles());
        let neglected = fair.filter(|&&id| layout.is_active(id) && draft.event != Event::Fire(id));
        let mut promises: Vec<usize> = neglected.map(|id| 3 * id.0).collect();
        if let Some(stay) = self.stay {
            let runs_on = |clock| layout.is_running(clock) && self.keeps(mode, draft, clock);
            let due = layout.active.iter().filter(|id| net[**id].interval.high.is_some());
            promises
                .extend(due.filter(|id| runs_on(Clock::Transition(**id))).map(|id| 3 * id.0 + 1));
            for (index, (gauge, sign)) in self.gauges.iter().zip(&mode.signs).enumerate() {
                let is_put_off = match gauge.clocks[..] {
                    _ if index == stay => !sign.is_gt() || draft.event == Event::Cross,
                    [(clock, _)] => !sign.is_gt() && runs_on(clock),
                    _ => false,
                };
                promises.extend(is_put_off.then_some(3 * index + 2));
            }
        }
        promises.into_iter().map(|number| FormulaId::MAX - number as FormulaId).collect()
    }
}
