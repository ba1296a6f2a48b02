//! The features that show results and traces.

pub(crate) mod actions;
pub(crate) mod diagnostics;
pub(crate) mod hints;
pub(crate) mod json;
pub(crate) mod lenses;
pub(crate) mod pin;
pub(crate) mod trace;

mod note;
