//! The search of single states, for nets in which each transition fires at one known time.
//!
//! A timer whose time left is known is a number, not a dimension, so a state costs a few
//! microseconds however many timers there are. The longest wait for a response is measured along
//! the way, so its bound is no dimension either.

mod instant;
mod pinned;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use search::Points;
