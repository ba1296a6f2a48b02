//! From byte offsets to lines and columns.

use super::Span;

/// A place in a text as people count it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

/// Where the lines of a text start. A line ends at LF, CRLF or CR.
#[derive(Clone, Debug)]
pub struct LineIndex<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> LineIndex<'a> {
    /// Finds the lines of `text`.
    pub fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |at: usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let later = (0..bytes.len()).filter(|&at| ends_line(at)).map(|at| at + 1);
        Self { text, starts: std::iter::once(0).chain(later).collect() }
    }

    /// The position of a byte offset. One past the end of the text counts as the end.
    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset);
        let start = self.starts[line - 1];
        let before = self.text[start..].char_indices().take_while(|(at, _)| start + at < offset);
        Position { line, column: before.count() + 1 }
    }

    /// The line with this number, without its line break.
    pub fn line(&self, line: usize) -> Option<Span> {
        let start = *self.starts.get(line.checked_sub(1)?)?;
        let end = self.starts.get(line).copied().unwrap_or(self.text.len());
        Some(Span::new(start, start + self.text[start..end].trim_end_matches(['\r', '\n']).len()))
    }
}

pub(crate) fn breaks_line(text: &str) -> bool {
    text.contains(['\n', '\r'])
}

/// The spaces before `offset`, if nothing else stands before it on its line.
pub(crate) fn indentation(text: &str, offset: usize) -> Option<&str> {
    let is_space = |letter: char| letter.is_whitespace() && !matches!(letter, '\n' | '\r');
    let before = text[..offset].trim_end_matches(is_space);
    (before.is_empty() || before.ends_with(['\n', '\r'])).then(|| &text[before.len()..offset])
}

/// The line break that the text uses first.
pub(crate) fn line_break(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// Where and how to put `line` below `declaration`, indented like it and past its comment.
pub(crate) fn line_below(text: &str, declaration: Span, line: &str) -> (Span, String) {
    let rest = &text[declaration.end..];
    let rest = &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())];
    let is_last = rest.trim().is_empty() || rest.trim_start().starts_with("//");
    let indent = indentation(text, declaration.start).unwrap_or("");
    let at = declaration.end + if is_last { rest.len() } else { 0 };
    (Span::at(at), format!("{}{indent}{line}", line_break(text)))
}
