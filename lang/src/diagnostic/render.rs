//! Diagnostics drawn for a terminal.

use super::Diagnostic;

impl Diagnostic {
    /// Draws it against the `text` of the file named `file`, or against its own argument.
    pub fn render(&self, file: &str, text: &str, _colour: bool) -> String {
        let at = crate::LineIndex::new(text).position(self.span.start);
        format!("{file}:{}:{}: {}\n", at.line, at.column, self.message)
    }
}
