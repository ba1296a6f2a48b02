//! The tokens that an error is explained from.

use crate::diagnostic::Diagnostic;
use crate::names::shown;
use crate::syntax::token::{Lexeme, Tok};
use crate::text::Span;

/// How far from an error its cause is sought, in tokens.
pub(super) const REACH: usize = 200;

/// A declaration after its keyword, or an argument.
pub(in crate::syntax) struct Piece<'a> {
    pub(in crate::syntax) text: &'a str,
    pub(in crate::syntax) keyword: Tok,
    pub(in crate::syntax) tokens: &'a [Lexeme],
    /// Where it starts, which matters if it has no token.
    pub(in crate::syntax) start: usize,
}

impl Piece<'_> {
    /// The kind of a token. Outside the piece, and so also at `0_usize.wrapping_sub(1)`, the end.
    pub(super) fn tok(&self, at: usize) -> Tok {
        self.tokens.get(at).map_or(Tok::End, |(tok, _)| *tok)
    }

    pub(super) fn before(&self, at: usize, count: usize) -> Tok {
        self.tok(at.wrapping_sub(count))
    }

    pub(super) fn span(&self, at: usize) -> Span {
        let end = || Span::at(self.tokens.last().map_or(self.start, |(_, span)| span.end));
        self.tokens.get(at).map_or_else(end, |(_, span)| *span)
    }

    /// From the first of these tokens to the last.
    pub(super) fn spanning(&self, first: usize, last: usize) -> Span {
        self.span(first).to(self.span(last))
    }

    pub(super) fn source(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub(super) fn word(&self, at: usize) -> &str {
        self.source(self.span(at))
    }

    /// Whether there is no space between this token and the next.
    pub(super) fn touches_next(&self, at: usize) -> bool {
        at < self.tokens.len().saturating_sub(1) && self.span(at).end == self.span(at + 1).start
    }

    /// The end of the token before this one, where something missing would go.
    pub(super) fn gap_before(&self, at: usize) -> Span {
        Span::at(at.checked_sub(1).map_or(self.start, |before| self.span(before).end))
    }

    /// The bracket that closes the one at `at`.
    pub(super) fn closing(&self, at: usize) -> Option<usize> {
        let mut depth = 0_isize;
        (at..self.tokens.len()).take(REACH).find(|&at| {
            depth += isize::from(self.tok(at).opens()) - isize::from(self.tok(at).closes());
            depth == 0
        })
    }

    /// The innermost bracket that is open at `at`.
    pub(super) fn opening(&self, at: usize) -> Option<usize> {
        let mut depth = 1_isize;
        (0..at).rev().take(REACH).find(|&at| {
            depth += isize::from(self.tok(at).closes()) - isize::from(self.tok(at).opens());
            depth == 0
        })
    }
}

pub(super) fn syntax(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("syntax", span, message)
}

pub(in crate::syntax) fn misspelt_keyword(text: &str, span: Span, keyword: Tok) -> Diagnostic {
    let (word, meant) = (&text[span.range()], keyword.text());
    let message = if !word.eq_ignore_ascii_case(meant) {
        format!("{} is not a keyword", shown(word))
    } else if meant.contains(char::is_uppercase) {
        format!("the keyword `{meant}` is written in capitals")
    } else {
        format!("the keyword `{meant}` is written in small letters, without capitals")
    };
    syntax(span, message).with_rewrite(span, meant)
}
