//! The formatter. It writes the same tokens and comments again, and chooses only the space.

use crate::compile::CompileOptions;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::reporter::Reporter;
use crate::source::Source;
use crate::syntax::parse;
use crate::syntax::token::{Lexeme, Tok};
use crate::text::{Span, breaks_line, file_too_large, line_break};

const INDENT: &str = "  ";

/// Lays a file out, keeping its comments and its meaning, or gives its syntax errors.
///
/// Each declaration and rule starts a line. Line breaks inside one are kept, and so are single
/// blank lines and the file's kind of line break.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    if text.len() > limits::FILE_BYTES {
        return Err(vec![file_too_large()]);
    }
    let source = Source::new(text, &CompileOptions::default());
    let mut reporter = Reporter::new(&source);
    let parsed = parse(&source, &mut reporter);
    if reporter.has_errors() {
        return Err(reporter.finish(&source));
    }
    let mut printer = Printer::new(text);
    let mut comments = parsed.comments.iter().copied().peekable();
    let spaces = spaces(&parsed.code);
    for (&(tok, span), has_space) in parsed.code.iter().zip(spaces) {
        while let Some(comment) = comments.next_if(|comment| comment.start < span.start) {
            printer.comment(comment, tok);
        }
        printer.token(tok, span, has_space);
    }
    comments.for_each(|comment| printer.comment(comment, Tok::End));
    Ok(printer.finish())
}

struct Printer<'a> {
    text: &'a str,
    line_break: &'static str,
    out: String,
    /// How many braces are open.
    depth: usize,
    /// The last token, not counting comments.
    last: Tok,
    /// Where the last token or comment ended in the text.
    read_to: usize,
    /// Whether a comment came last, and if so whether it has its line to itself.
    after_comment: Option<bool>,
}

impl<'a> Printer<'a> {
    fn new(text: &'a str) -> Self {
        let (line_break, out) = (line_break(text), String::with_capacity(text.len()));
        Self { text, line_break, out, depth: 0, last: Tok::End, read_to: 0, after_comment: None }
    }

    fn token(&mut self, tok: Tok, span: Span, has_space: bool) {
        let breaks = self.breaks_before(span);
        let is_empty_block =
            tok == Tok::CloseBrace && self.last == Tok::OpenBrace && self.after_comment.is_none();
        self.depth -= usize::from(tok == Tok::CloseBrace);
        let follows_own_comment = self.after_comment == Some(true) && breaks == 0;
        if tok == Tok::CloseBrace && !is_empty_block {
            self.new_line(false, self.depth);
        } else if starts_line(tok) && !follows_own_comment {
            self.new_line(breaks > 1, self.depth);
        } else if breaks > 0 && (self.after_comment.is_some() || !clings(tok)) {
            self.new_line(false, self.depth + usize::from(tok != Tok::OpenBrace));
        } else if (has_space && !is_empty_block) || self.after_comment.is_some() {
            self.out.push(' ');
        }
        let is_spelt_freely = matches!(tok, Tok::Name | Tok::Number);
        self.out.push_str(if is_spelt_freely { &self.text[span.range()] } else { tok.text() });
        self.depth += usize::from(tok == Tok::OpenBrace);
        (self.last, self.read_to, self.after_comment) = (tok, span.end, None);
    }

    /// Writes a comment that comes before the token `next`.
    fn comment(&mut self, span: Span, next: Tok) {
        let breaks = self.breaks_before(span);
        let has_own_line = breaks > 0 || self.out.is_empty();
        if has_own_line {
            let is_between = starts_line(next) || matches!(next, Tok::CloseBrace | Tok::End);
            self.new_line(breaks > 1 && is_between, self.depth + usize::from(!is_between));
        } else {
            self.out.push(' ');
        }
        self.out.push_str(self.text[span.range()].trim_end());
        let is_alone = has_own_line || self.after_comment == Some(true);
        (self.read_to, self.after_comment) = (span.end, Some(is_alone));
    }

    /// How many line breaks the text has before `span`: 0, 1, or 2 for more.
    fn breaks_before(&self, span: Span) -> usize {
        let gap = &self.text[self.read_to..span.start];
        let Some(first) = gap.find(['\n', '\r']) else { return 0 };
        let rest = gap[first..].strip_prefix("\r\n").unwrap_or(&gap[first + 1..]);
        1 + usize::from(breaks_line(rest))
    }

    fn new_line(&mut self, wants_blank: bool, depth: usize) {
        if self.out.is_empty() {
            return;
        }
        let opens_block = self.last == Tok::OpenBrace && self.after_comment.is_none();
        let breaks = if wants_blank && !opens_block { 2 } else { 1 };
        self.out.extend(std::iter::repeat_n(self.line_break, breaks));
        self.out.extend(std::iter::repeat_n(INDENT, depth));
    }

    fn finish(mut self) -> String {
        self.new_line(false, 0);
        self.out
    }
}

fn starts_line(tok: Tok) -> bool {
    tok.starts_declaration() || matches!(tok, Tok::Eager | Tok::Lazy | Tok::Suspend)
}

/// Whether it goes on the line of the token before it.
fn clings(tok: Tok) -> bool {
    matches!(tok, Tok::Comma | Tok::Colon | Tok::OpenBrace | Tok::CloseBrace)
}

/// Whether each token has a space before it, when it shares its line with the one before.
fn spaces(code: &[Lexeme]) -> Vec<bool> {
    let in_range = ranges(code);
    let (mut before, mut before_is_tight, mut after_operand) = (Tok::End, true, false);
    // For each open bracket, whether it is a window, after which an operand is still to come.
    let mut windows = Vec::new();
    let space = |(&(tok, _), in_range): (&Lexeme, bool)| {
        let is_sign = matches!(tok, Tok::Plus | Tok::Minus) && !after_operand;
        let is_tight =
            matches!(tok, Tok::Star | Tok::Slash | Tok::Dots) || (in_range && tok.is_arithmetic());
        let attaches = match tok {
            Tok::OpenBracket => after_operand || before.takes_window(),
            Tok::OpenParen => before.is_function(),
            Tok::Comma | Tok::Colon | Tok::CloseParen | Tok::CloseBracket => true,
            _ => is_tight && !is_sign,
        };
        let has_space = !attaches && !before_is_tight;
        if tok.opens() {
            windows.push(tok == Tok::OpenBracket && before.takes_window());
        }
        let ends_window = tok.closes() && windows.pop() == Some(true);
        after_operand = tok.ends_operand() && !ends_window;
        (before, before_is_tight) = (tok, is_tight || is_sign || tok.opens());
        has_space
    };
    code.iter().zip(in_range).map(space).collect()
}

/// Whether each token is an outermost part of a range, which is written without spaces: `1..n-1`.
fn ranges(code: &[Lexeme]) -> Vec<bool> {
    let mut in_range = vec![false; code.len()];
    let mut mark = |positions: &mut dyn Iterator<Item = usize>, deeper: fn(Tok) -> bool| {
        let mut depth = 0_usize;
        for at in positions {
            let tok = code[at].0;
            let is_bracket = tok.opens() || tok.closes();
            let is_part =
                tok.is_arithmetic() || tok.is_function() || matches!(tok, Tok::Name | Tok::Number);
            match depth {
                _ if deeper(tok) => depth += 1,
                0 if is_part => in_range[at] = true,
                0 => break,
                _ => depth -= usize::from(is_bracket),
            }
        }
    };
    for dots in (0..code.len()).filter(|&at| code[at].0 == Tok::Dots) {
        mark(&mut (0..dots).rev(), Tok::closes);
        mark(&mut (dots + 1..code.len()), Tok::opens);
    }
    in_range
}
