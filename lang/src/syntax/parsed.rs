//! What parsing gives.

use rustc_hash::FxHashSet;

use super::lexer::doc_text;
use super::token::{Lexeme, Tok};
use super::tree::{Definition, Expr, Item, Query};
use crate::compiled::{Token, TokenKind};
use crate::text::Span;

/// The trees of the files, and of the arguments beside the main one.
#[derive(Debug, Default)]
pub(crate) struct Parsed {
    /// By [`crate::FileId`].
    pub(crate) files: Vec<File>,
    pub(crate) ask: Option<Query>,
    pub(crate) ask_span: Span,
    pub(crate) restrictions: Vec<Expr>,
    pub(crate) settings: Vec<Definition>,
    /// All tokens in order. A keyword that stands as a name is a [`Tok::Name`] here.
    pub(crate) code: Vec<Lexeme>,
    pub(crate) comments: Vec<Span>,
    /// The declarations that have a syntax error, with their first token.
    pub(crate) damaged: Vec<(Tok, Span)>,
    /// Part of a file, or a whole file, went unread.
    pub(crate) cut_short: bool,
}

#[derive(Debug)]
pub(crate) struct File {
    pub(crate) span: Span,
    pub(crate) items: Vec<Item>,
}

impl Parsed {
    /// The declarations of the main file.
    pub(crate) fn items(&self) -> &[Item] {
        &self.files[0].items
    }

    /// The code and comments of the main `file` together, in order. `built_in` lists the names
    /// that turned out to be those of built-in functions and types.
    pub(crate) fn tokens(&self, text: &str, file: Span, built_in: &FxHashSet<Span>) -> Vec<Token> {
        let comments = self.comments.iter().take_while(|span| file.covers(**span)).map(|&span| {
            let is_doc = doc_text(&text[span.range()]).is_some();
            Token { kind: if is_doc { TokenKind::DocComment } else { TokenKind::Comment }, span }
        });
        let code = self.code_in(file).iter().map(|&(tok, span)| {
            let kind = match tok {
                Tok::Name if built_in.contains(&span) => TokenKind::Keyword,
                Tok::Path => TokenKind::Path,
                Tok::Name => TokenKind::Name,
                Tok::Number => TokenKind::Number,
                Tok::Invalid => TokenKind::Invalid,
                _ if tok.is_keyword() => TokenKind::Keyword,
                _ => TokenKind::Symbol,
            };
            Token { kind, span }
        });
        let mut tokens: Vec<_> = code.chain(comments).collect();
        // The stable sort merges the two sorted runs in linear time.
        tokens.sort_by_key(|token| token.span.start);
        tokens
    }

    /// The tokens inside `span`.
    pub(crate) fn code_in(&self, span: Span) -> &[Lexeme] {
        let before = |offset| self.code.partition_point(|(_, own)| own.start < offset);
        &self.code[before(span.start)..before(span.end)]
    }

    /// The `///` comments between the token at `offset` and the one before it.
    pub(crate) fn doc_before(&self, text: &str, offset: usize) -> Option<String> {
        let earlier = &self.comments[..self.comments.partition_point(|span| span.start < offset)];
        earlier.last()?;
        let token = self.code.partition_point(|(_, span)| span.start < offset);
        let gap_start = token.checked_sub(1).map_or(0, |before| self.code[before].1.end);
        let file = self.files.partition_point(|file| file.span.start <= offset) - 1;
        let gap_start = gap_start.max(self.files[file].span.start);
        let in_gap = &earlier[earlier.partition_point(|span| span.start < gap_start)..];
        let lines: Vec<_> =
            in_gap.iter().filter_map(|span| doc_text(&text[span.range()])).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}
