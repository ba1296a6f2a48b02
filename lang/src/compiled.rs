//! What compiling a file gives: the model, and what an editor needs to know of the text.

use std::sync::Arc;

use pitpn_engine::{
    Net, ParamId, ParamKind, PlaceId, Predicate, Query, Rational, Strategy, TransitionId,
};

use crate::diagnostic::Diagnostic;
use crate::text::Span;

/// All that is known of a file, whatever its mistakes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Compiled {
    /// In the order of the text. Lints are given only when there is no error.
    pub diagnostics: Vec<Diagnostic>,
    /// The net, unless there is an error outside the queries and strategies.
    pub net: Option<Arc<Net>>,
    /// The net as far as it could be read. It is for showing, never for analysis.
    pub draft: Arc<Net>,
    /// The file's queries in order, or just the one that was asked beside it.
    pub queries: Vec<NamedQuery>,
    /// The strategies in order.
    pub strategies: Vec<NamedStrategy>,
    /// Where each part of [`Self::draft`], and so of [`Self::net`], is declared.
    pub source_map: SourceMap,
    /// Every declared name of the file, in the order of the text.
    pub symbols: Vec<Symbol>,
    /// Every declaration in the order of the text; a `for` comes before those inside it.
    pub declarations: Vec<Declaration>,
    /// All of the text but its spaces, in order.
    pub tokens: Vec<Token>,
}

impl Compiled {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The symbol that is declared or mentioned at a cursor, and the span of that mention.
    pub fn symbol_at(&self, offset: usize) -> Option<(&Symbol, Span)> {
        self.symbols
            .iter()
            .find_map(|symbol| Some((symbol, symbol.mentions().find(|span| span.touches(offset))?)))
    }
}

/// A `query` declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedQuery {
    /// Its name; empty if that could not be read.
    pub name: String,
    /// Where it stands. For a query asked beside the file, all its spans are empty and at 0.
    pub site: Site,
    /// The word `query`.
    pub keyword: Span,
    /// The property, with `minimize` or `maximize`.
    pub property: Span,
    /// Its clauses in order.
    pub clauses: Vec<Clause>,
    /// What to run on [`Compiled::net`], if neither it, its strategy nor the net has an error.
    pub query: Option<Query>,
    /// Its `expect`, if it has one that is free of errors.
    pub expect: Option<Expect>,
}

/// A clause of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clause {
    /// Which.
    pub kind: ClauseKind,
    /// From its keyword to its end.
    pub span: Span,
}

/// The clauses that a query can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClauseKind {
    /// `where`
    Where,
    /// `under`
    Under,
    /// `sampled`
    Sampled,
    /// `expect`
    Expect,
}

/// Where a query is expected to hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expect {
    /// Mentions parameters only.
    pub constraint: Predicate,
    /// The constraint, without the keyword.
    pub span: Span,
}

/// A `strategy` declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedStrategy {
    /// Its name.
    pub name: String,
    /// Where it stands.
    pub site: Site,
    /// Its rules, if neither they nor the net have an error.
    pub strategy: Option<Strategy>,
}

/// Where something is declared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Site {
    /// Its name, without indices.
    pub name: Span,
    /// Its own part of a list, such as `idle[1..n] = 1`; otherwise the whole declaration.
    pub item: Span,
    /// The whole declaration, from its keyword.
    pub declaration: Span,
}

/// The site of each part of a net, by its position there. The members of a family share one.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SourceMap {
    /// By [`ParamId`].
    pub params: Vec<Site>,
    /// By [`PlaceId`].
    pub places: Vec<Site>,
    /// By [`TransitionId`].
    pub transitions: Vec<Site>,
}

/// A declared name. A whole family is one symbol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Symbol {
    /// What it names.
    pub kind: SymbolKind,
    /// Without backticks or indices.
    pub name: String,
    /// Its `///` comment, without the slashes.
    pub doc: Option<String>,
    /// Its first declaration.
    pub site: Site,
    /// Every other mention of it in the file, in order.
    pub references: Vec<Span>,
    /// How many indices it takes: 0 unless it is a family.
    pub indices: usize,
    /// What it stands for in [`Compiled::draft`]: one node, or each member of a family.
    pub members: Vec<Node>,
    /// The value of a constant.
    pub value: Option<Rational>,
}

impl Symbol {
    /// Its name where it is declared, then its references.
    pub fn mentions(&self) -> impl Iterator<Item = Span> {
        std::iter::once(self.site.name).chain(self.references.iter().copied())
    }
}

/// What a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SymbolKind {
    /// The title.
    Net,
    /// A constant.
    Const,
    /// A parameter.
    Param(ParamKind),
    /// A place.
    Place,
    /// A transition.
    Transition,
    /// A strategy.
    Strategy,
    /// A query.
    Query,
    /// The variable of a `for`, `sum`, `all` or `any`. Its site's declaration is its scope.
    Index,
}

/// A named part of a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node {
    /// A parameter.
    Param(ParamId),
    /// A place.
    Place(PlaceId),
    /// A transition.
    Transition(TransitionId),
}

/// The extent of a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// Which keyword starts it.
    pub kind: DeclarationKind,
    /// From its keyword to its last token.
    pub span: Span,
}

/// The keywords that start a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeclarationKind {
    /// `net`
    Net,
    /// `const`
    Const,
    /// `param`
    Param,
    /// `assume`
    Assume,
    /// `place`
    Place,
    /// `transition`
    Transition,
    /// `prefer`
    Prefer,
    /// `strategy`
    Strategy,
    /// `query`
    Query,
    /// `for`
    For,
}

/// A word, number, symbol or comment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// What it is in its place: `read` may be a keyword or a name.
    pub kind: TokenKind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// A keyword, a built-in function, or a symbol that stands for a keyword, such as `∧`.
    Keyword,
    /// A name, with its backticks if it has any.
    Name,
    /// A number.
    Number,
    /// An operator or punctuation.
    Symbol,
    /// `//` or `/* */`.
    Comment,
    /// `///`.
    DocComment,
    /// Text that is no part of the language.
    Invalid,
}
