//! Ways to show that a run exists, by finding one.

mod endless;
mod known_times;
mod runs;
mod sampled;

pub(crate) use endless::ENDLESS_RUNS;
pub(crate) use known_times::KNOWN_TIMES;
pub(crate) use runs::SAMPLE_RUNS;
pub(crate) use sampled::sample;
