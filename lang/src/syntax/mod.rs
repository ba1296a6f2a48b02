//! From text to a syntax tree. Parsing never fails: it gives a tree and errors.
//!
//! The tokens are cut at each declaration's keyword and the pieces are parsed apart, so a mistake
//! stays inside its declaration.

mod declarations;
mod explain;
mod expression;
mod grammar;
mod lexer;

mod recovery;
mod reserved;
mod size;
pub(crate) mod token;
pub(crate) mod tree;

use self::declarations::Reader;
pub(crate) use self::lexer::doc_text;
use self::token::{Lexeme, Tok};
use self::tree::{Definition, Expr, Item, Query};
use crate::compiled::{Token, TokenKind};
use crate::reporter::{Owner, Reporter};
use crate::source::{Flag, Source};
use crate::text::Span;

/// The trees of a file and of the arguments beside it.
#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub(crate) items: Vec<Item>,
    pub(crate) ask: Option<Query>,
    pub(crate) restrictions: Vec<Expr>,
    pub(crate) settings: Vec<Definition>,
    /// The file's tokens. A keyword that stands as a name is a [`Tok::Name`] here.
    pub(crate) code: Vec<Lexeme>,
    pub(crate) comments: Vec<Span>,
    /// The declarations that have a syntax error, with their first token.
    pub(crate) damaged: Vec<(Tok, Span)>,
    /// Part of the file went unread.
    pub(crate) cut_short: bool,
}

pub(crate) fn parse(source: &Source, reporter: &mut Reporter) -> Parsed {
    let text = source.text();
    let mut file = lexer::lex(text, source.file());
    if let Some(error) = size::too_many_declarations(&file.code) {
        file = lexer::Lexed::refused(error);
    }
    file.errors.extend(reserved::read_as_names(text, &mut file.code));
    file.errors.into_iter().for_each(|error| reporter.report(Owner::Net, error));
    let arguments: Vec<_> =
        source.arguments().map(|(flag, span)| (flag, span, lexer::lex(text, span))).collect();

    let mut parsed =
        Parsed { comments: file.comments, cut_short: file.cut_short, ..Parsed::default() };
    let mut reader = Reader::new(text, reporter, &mut parsed);
    reader.read_file(&file.code);
    for (flag, span, lexed) in &arguments {
        let owner = if *flag == Flag::Ask { Owner::Ask } else { Owner::Net };
        lexed.errors.iter().for_each(|error| reader.reporter.report(owner, error.clone()));
        reader.read_argument(*flag, owner, &lexed.code, *span);
    }
    for name in reader.into_keywords_read_as_names() {
        if let Ok(at) = file.code.binary_search_by_key(&name, |(_, span)| *span) {
            file.code[at].0 = Tok::Name;
        }
    }
    Parsed { code: file.code, ..parsed }
}

impl Parsed {
    /// The file's code and comments together, in order.
    pub(crate) fn tokens(&self, text: &str) -> Vec<Token> {
        let comments = self.comments.iter().map(|&span| {
            let is_doc = doc_text(&text[span.range()]).is_some();
            Token { kind: if is_doc { TokenKind::DocComment } else { TokenKind::Comment }, span }
        });
        let code = self.code.iter().map(|&(tok, span)| {
            let kind = match tok {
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
        let in_gap = &earlier[earlier.partition_point(|span| span.start < gap_start)..];
        let lines: Vec<_> =
            in_gap.iter().filter_map(|span| doc_text(&text[span.range()])).collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}
