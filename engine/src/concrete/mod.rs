//! The concrete semantics: one valuation, one state at a time, in exact rationals.
//!
//! This module shares no timing code with the symbolic searches, so that replaying their traces
//! here is a real check on them.

mod confirm;
mod data;
mod drift;
mod fault;
mod firing;
mod liveness;
mod priorities;
mod replay;
mod simulate;
mod span;
mod state;
mod stretch;
mod system;
mod truth;
mod valuation;

pub(crate) use confirm::{confirm, latencies, value_at_end};
pub(crate) use data::Stop;
pub use drift::rounds_checked;
pub use fault::Fault;
pub(crate) use liveness::rules_against;
pub use replay::fault_at_end;
pub(crate) use replay::fault_in;
pub use replay::{ReplayError, replay};
pub use simulate::{Simulation, simulate};
pub use span::{Bound, Span};
pub use state::State;
pub(crate) use stretch::{Conditions, Stretch};
pub use system::System;
pub(crate) use truth::Future;
