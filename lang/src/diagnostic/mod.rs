//! Errors and warnings.

mod details;
mod render;

pub use details::{Argument, Details, Diagnostic, Edit, FileLabel, Fix, Label, Severity};
