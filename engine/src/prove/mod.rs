//! Ways to show that no run exists, without visiting every state.

mod abstraction;
mod equation;
mod hulls;
mod slice;

pub(crate) use abstraction::ABSTRACTIONS;
pub(crate) use equation::EQUATIONS;
pub(crate) use hulls::HULLS;
