//! The line breaks and the indentation.

use crate::syntax::token::{Lexeme, Tok};
use crate::text::{Span, breaks_line, line_break};

const INDENT: &str = "  ";

/// What an open brace or bracket holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Declarations,
    Statements,
    /// Statements or an enum's values, all on the line of the brace.
    OneLine,
    /// The values of an enum, the entries of a table, or arguments.
    List,
    /// Parentheses, an interval or an index, which leave the indentation alone.
    Other,
}

#[derive(Clone, Copy)]
struct Open {
    content: Content,
    /// The indentation of what starts a line directly inside it.
    depth: usize,
}

pub(super) struct Printer<'a> {
    text: &'a str,
    line_break: &'static str,
    out: String,
    /// The open braces and brackets, outermost first.
    open: Vec<Open>,
    /// The indentation of the line in hand.
    line_depth: usize,
    /// The last token, not counting comments, and the one before that.
    last: Tok,
    before_last: Tok,
    /// Where the last token or comment ended in the text.
    read_to: usize,
    /// Whether a comment came last, and if so whether it has its line to itself.
    after_comment: Option<bool>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let (line_break, out) = (line_break(text), String::with_capacity(text.len()));
        let (open, line_depth, read_to, after_comment) = Default::default();
        let (last, before_last) = (Tok::End, Tok::End);
        Self { text, line_break, out, open, line_depth, last, before_last, read_to, after_comment }
    }

    /// The innermost brace or bracket that has a say in the indentation.
    fn block(&self) -> Open {
        let mut blocks = self.open.iter().rev().filter(|own| own.content != Content::Other);
        blocks.next().copied().unwrap_or(Open { content: Content::Declarations, depth: 0 })
    }

    /// Writes the first of these tokens.
    pub(super) fn token(&mut self, rest: &[Lexeme], has_space: bool) {
        let (tok, span) = rest[0];
        let (breaks, block) = (self.breaks_before(span), self.block());
        let is_empty_block =
            tok == Tok::CloseBrace && self.last == Tok::OpenBrace && self.after_comment.is_none();
        let follows_own_comment = self.after_comment == Some(true) && breaks == 0;
        let may_break = breaks > 0 && (self.after_comment.is_some() || !self.clings(tok));
        let opens_list = self.last == Tok::OpenBrace && block.content == Content::List;
        if tok == Tok::CloseBrace && block.content != Content::OneLine && !is_empty_block {
            self.new_line(false, block.depth - 1);
        } else if (self.starts_line(tok) || opens_list) && !follows_own_comment && !is_empty_block {
            self.new_line(breaks > 1, block.depth);
        } else if may_break && self.ends_list(tok) {
            self.new_line(false, block.depth - 1);
        } else if may_break {
            let is_level =
                tok == Tok::OpenBrace || self.is_block_else(tok) || block.content == Content::List;
            self.new_line(false, block.depth + usize::from(!is_level));
        } else if (has_space && !is_empty_block) || self.after_comment.is_some() {
            self.out.push(' ');
        }
        let is_spelt_freely = matches!(tok, Tok::Name | Tok::Number | Tok::Path);
        self.out.push_str(if is_spelt_freely { &self.text[span.range()] } else { tok.text() });
        self.nest(rest);
        (self.before_last, self.last, self.read_to, self.after_comment) =
            (self.last, tok, span.end, None);
    }

    fn nest(&mut self, rest: &[Lexeme]) {
        let block = self.block();
        let in_statement = matches!(block.content, Content::Statements | Content::OneLine);
        let (content, outer_depth) = match rest[0].0 {
            Tok::CloseBrace | Tok::CloseParen | Tok::CloseBracket => {
                return self.open.truncate(self.open.len().saturating_sub(1));
            }
            Tok::OpenBrace
                if self.last != Tok::Do && self.before_last != Tok::Enum && !in_statement =>
            {
                (Content::Declarations, block.depth)
            }
            Tok::OpenBrace
                if block.content == Content::OneLine || self.closes_on_its_line(rest) =>
            {
                (Content::OneLine, block.depth)
            }
            Tok::OpenBrace if in_statement => (Content::Statements, block.depth),
            Tok::OpenBrace if self.last == Tok::Do => (Content::Statements, self.line_depth),
            Tok::OpenBrace => (Content::List, block.depth),
            Tok::OpenParen if self.last == Tok::Name => (Content::List, self.line_depth),
            Tok::OpenBracket
                if !self.last.ends_operand()
                    && !self.last.takes_window()
                    && self.last != Tok::In =>
            {
                (Content::List, self.line_depth)
            }
            Tok::OpenParen | Tok::OpenBracket => (Content::Other, 0),
            _ => return,
        };
        self.open.push(Open { content, depth: outer_depth + 1 });
    }

    /// Whether the brace that these tokens start with was closed on its own line.
    fn closes_on_its_line(&self, rest: &[Lexeme]) -> bool {
        let (mut depth, mut read_to) = (0, rest[0].1.end);
        let stop = rest[1..].iter().find_map(|&(tok, span)| {
            let gap = &self.text[std::mem::replace(&mut read_to, span.end)..span.start];
            depth += isize::from(tok == Tok::OpenBrace) - isize::from(tok == Tok::CloseBrace);
            if breaks_line(gap) { Some(false) } else { (depth < 0).then_some(true) }
        });
        stop.unwrap_or(false)
    }

    fn starts_line(&self, tok: Tok) -> bool {
        let follows_statement = self.last.ends_operand()
            || matches!(self.last, Tok::OpenBrace | Tok::CloseBrace | Tok::Semicolon);
        match self.open.last().map_or(Content::Declarations, |own| own.content) {
            _ if self.last == Tok::Else => false,
            Content::Declarations => {
                tok.starts_declaration() || matches!(tok, Tok::Eager | Tok::Lazy | Tok::Suspend)
            }
            Content::Statements => {
                follows_statement && matches!(tok, Tok::Name | Tok::Let | Tok::For | Tok::IfBlock)
            }
            _ => false,
        }
    }

    fn ends_list(&self, tok: Tok) -> bool {
        tok.closes() && self.open.last().is_some_and(|own| own.content == Content::List)
    }

    fn is_block_else(&self, tok: Tok) -> bool {
        tok == Tok::Else && self.last == Tok::CloseBrace
    }

    /// Whether it goes on the line of the token before it.
    fn clings(&self, tok: Tok) -> bool {
        matches!(
            tok,
            Tok::Comma
                | Tok::Colon
                | Tok::Semicolon
                | Tok::OpenBrace
                | Tok::CloseBrace
                | Tok::IfBlock
        ) || self.is_block_else(tok)
    }

    /// Writes a comment that comes before the token `next`.
    pub(super) fn comment(&mut self, span: Span, next: Tok) {
        let (breaks, block) = (self.breaks_before(span), self.block());
        let has_own_line = breaks > 0 || self.out.is_empty();
        if has_own_line {
            let is_between = self.starts_line(next) || matches!(next, Tok::CloseBrace | Tok::End);
            let is_level = is_between || self.is_block_else(next) || block.content == Content::List;
            self.new_line(breaks > 1 && is_between, block.depth + usize::from(!is_level));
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
        self.line_depth = depth;
    }

    pub(super) fn finish(mut self) -> String {
        self.new_line(false, 0);
        self.out
    }
}
