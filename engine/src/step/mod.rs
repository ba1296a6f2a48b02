//! One step of a net: what a transition needs, reads and writes, what firing does, and which clocks
//! survive.
//!
//! Every analysis asks here, and none can do otherwise, since a [`Rule`] keeps its arcs to itself.
//! Only `concrete` has a firing rule of its own, because it is the judge of the others.

mod clause;
mod firing;
mod formula;
mod machine;
mod rule;

pub(crate) use clause::Clause;
pub(crate) use firing::{Firing, Status};
pub(crate) use machine::Machine;
pub(crate) use rule::Rule;
