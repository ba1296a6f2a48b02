//! Which engine and which methods answer a problem, and how much work each of them gets.

mod engines;
mod schedule;

pub(crate) use engines::solve;
