//! Places in a text.

mod lines;
mod span;

pub use lines::{LineIndex, Position};
pub(crate) use lines::{breaks_line, indentation, line_below, line_break, line_break_near};
pub use span::Span;
