//! Sets of valuations.

mod constraints;
mod describe;
mod domain;
mod set;

pub(crate) use constraints::{comparison, constraint, param_terms};
pub use domain::{domain, try_domain};
pub use set::{Optimum, Region};
