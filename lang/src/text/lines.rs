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

/// How many bytes lie between two stored positions.
const STRIDE: usize = 512;

/// Finds lines and columns in a text. A line ends at LF, CRLF or CR.
#[derive(Clone, Debug)]
pub struct LineIndex<'a> {
    text: &'a str,
    /// The position at each multiple of the stride, so that neither very many lines nor very long
    /// ones are costly.
    marks: Vec<Position>,
}

impl<'a> LineIndex<'a> {
    /// Finds the lines of `text`.
    pub fn new(text: &'a str) -> Self {
        let mut index = Self { text, marks: vec![Position { line: 1, column: 1 }] };
        for mark in 0..text.len() / STRIDE {
            index.marks.push(index.advance(mark, (mark + 1) * STRIDE));
        }
        index
    }

    /// The position of a byte offset. One past the end of the text counts as the end.
    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        self.advance(offset / STRIDE, offset)
    }

    /// The line with this number, without its line break.
    pub fn line(&self, line: usize) -> Option<Span> {
        let bytes = self.text.as_bytes();
        let start = match self.marks.partition_point(|mark| mark.line < line).checked_sub(1) {
            None => (line == 1).then_some(0)?,
            Some(mark) => {
                let mut ends = (mark * STRIDE..bytes.len()).filter(|&at| self.ends_line(at));
                ends.nth(line - self.marks[mark].line - 1)? + 1
            }
        };
        let len = bytes[start..].iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        Some(Span::new(start, len.map_or(bytes.len(), |len| start + len)))
    }

    /// The position of `offset`, counted from a mark before it.
    fn advance(&self, mark: usize, offset: usize) -> Position {
        let (start, from) = (mark * STRIDE, self.marks[mark]);
        let bytes = &self.text.as_bytes()[start..offset];
        let letters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        let breaks = match bytes.contains(&b'\r') {
            true => (start..offset).filter(|&at| self.ends_line(at)).count(),
            false => bytes.iter().filter(|&&byte| byte == b'\n').count(),
        };
        let last_break = (breaks > 0).then(|| (start..offset).rfind(|&at| self.ends_line(at)));
        let column = match last_break.flatten() {
            Some(at) => 1 + letters(&bytes[at + 1 - start..]),
            None => from.column + letters(bytes),
        };
        Position { line: from.line + breaks, column }
    }

    fn ends_line(&self, at: usize) -> bool {
        let bytes = self.text.as_bytes();
        bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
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

/// The line break that the text uses last.
pub(crate) fn line_break(text: &str) -> &'static str {
    match text.rfind(['\n', '\r']).map(|at| &text.as_bytes()[..=at]) {
        Some([.., b'\r', b'\n']) => "\r\n",
        Some([.., b'\r']) => "\r",
        _ => "\n",
    }
}

/// The line break before `offset`, or else the one after it.
pub(crate) fn line_break_near(text: &str, offset: usize) -> &'static str {
    let first_line_end = text.find(['\n', '\r']).map_or(0, |at| at + 1);
    let is_pair =
        text[..first_line_end].ends_with('\r') && text[first_line_end..].starts_with('\n');
    line_break(&text[..offset.max(first_line_end + usize::from(is_pair))])
}

/// Where and how to put `line` below `declaration`, indented like it and past its comment.
pub(crate) fn line_below(text: &str, declaration: Span, line: &str) -> (Span, String) {
    let rest = &text[declaration.end..];
    let rest = &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())];
    let is_last = rest.trim().is_empty() || rest.trim_start().starts_with("//");
    let indent = indentation(text, declaration.start).unwrap_or("");
    let at = declaration.end + if is_last { rest.len() } else { 0 };
    (Span::at(at), format!("{}{indent}{line}", line_break_near(text, at)))
}
