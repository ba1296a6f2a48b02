//! The formatter.

use crate::diagnostic::Diagnostic;

/// Lays a file out, keeping its comments and its meaning, or gives its syntax errors.
pub fn format(_text: &str) -> Result<String, Vec<Diagnostic>> {
    todo!()
}
