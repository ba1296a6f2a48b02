//! Ways to show that no run exists, without visiting every state.

mod abstraction;
mod equation;
mod hulls;
mod longest_times;
mod slice;
mod workload;

pub(crate) use abstraction::ABSTRACTIONS;
pub(crate) use equation::EQUATIONS;
pub(crate) use hulls::HULLS;
pub(crate) use longest_times::LONGEST_TIMES;
pub(crate) use workload::WORKLOAD;
