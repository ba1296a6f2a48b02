//! What an analysis may use: time, memory and threads.

mod budget;
mod memory;
mod workers;

pub(crate) use budget::{Budget, Closing, without_panic};
pub(crate) use memory::{Meter, heap};
pub(crate) use workers::{Crew, Phase, Workers, discard};
