//! From a firing sequence to a timed run that tells the user something.

mod closest;
mod lasso;
mod timing;

use crate::model::{Ending, Trace};
use crate::problem::{Lead, Plan, Problem, Sequel};
pub(crate) use closest::closest_call;
use timing::Timer;

/// The run that the lead is to, unless it has more tokens than can be counted.
pub(crate) fn follow(problem: &Problem, lead: &Lead) -> Option<Trace> {
    let Plan { valuation, stem, sequel } = match lead {
        Lead::Timed(trace) => return Some(trace.clone()),
        Lead::Untimed(valuation, plan) => plan(valuation)?,
    };
    let mut timer = Timer::new(problem, &valuation)?;
    timer.perform(&stem)?;
    match sequel {
        Sequel::Anything => timer.finish(Ending::Finite),
        Sequel::Rest => timer.finish(Ending::Rest),
        Sequel::Repeat(round) => lasso::repeat(&problem.net, timer, &round),
    }
}
