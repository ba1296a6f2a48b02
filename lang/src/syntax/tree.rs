//! The syntax tree. It holds spans, not text. A part that is `None` had a syntax error.

use std::borrow::Cow;
use std::cell::Cell;

use pitpn_engine::ParamKind;

use super::token::{Lexeme, Tok};
use crate::names::{normalized, read_quoted};
use crate::reporter::Owner;
use crate::text::Span;

/// A position in the table of symbols.
pub(crate) type SymbolId = usize;

#[derive(Debug)]
pub(crate) struct Name {
    pub(crate) span: Span,
    /// What it stands for, once names are resolved and unless that failed.
    pub(crate) symbol: Cell<Option<SymbolId>>,
}

impl Name {
    pub(crate) fn new(span: Span) -> Self {
        Self { span, symbol: Cell::new(None) }
    }

    pub(crate) fn text<'a>(&self, source: &'a str) -> Cow<'a, str> {
        let spelling = &source[self.span.range()];
        read_quoted(spelling).map_or_else(|| normalized(spelling), |(name, _)| name.into())
    }
}

/// `p`, `busy[i]` or `busy[1..n]`.
#[derive(Debug)]
pub(crate) struct Reference {
    pub(crate) name: Name,
    pub(crate) indices: Vec<Expr>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    /// Brackets whose content had a syntax error.
    Error,
    Number,
    /// `true`, `false`, `deadlock`, `time`, `inf` or `none`.
    Literal(Tok),
    Reference(Reference),
    /// `from..to`, as an index.
    Range(Box<[Expr; 2]>),
    Parenthesized(Box<Expr>),
    Negated(Box<Expr>),
    /// Operands joined by operators that bind equally. Flat, so that its length costs no stack.
    Chain(Level, Box<Expr>, Vec<(Lexeme, Expr)>),
    /// `not`, `next`, `always`, `eventually` or a quantifier.
    Prefix(Operator, Box<Expr>),
    /// `implies`, `until` or `leadsto`.
    Infix(Operator, Box<[Expr; 2]>),
    /// `clock`, `enabled`, `active` or `bounded`.
    Call(Tok, Box<Expr>),
    /// `sum`, `all` or `any`.
    Fold(Tok, Box<Binder>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Product,
    Sum,
    Comparison,
    And,
    Or,
}

#[derive(Debug)]
pub(crate) struct Operator {
    pub(crate) tok: Tok,
    pub(crate) span: Span,
    pub(crate) window: Option<Box<Interval>>,
}

/// `i in 1..n`.
#[derive(Debug)]
pub(crate) struct Binder {
    pub(crate) name: Name,
    pub(crate) range: [Expr; 2],
}

#[derive(Debug)]
pub(crate) struct Interval {
    pub(crate) ends: [Expr; 2],
    pub(crate) open: [bool; 2],
    pub(crate) span: Span,
}

impl Expr {
    pub(crate) fn without_parentheses(&self) -> &Self {
        match &self.kind {
            ExprKind::Parenthesized(inner) => inner.without_parentheses(),
            _ => self,
        }
    }

    pub(crate) fn is_literal(&self, tok: Tok) -> bool {
        matches!(self.kind, ExprKind::Literal(literal) if literal == tok)
    }
}

/// A declaration, or a rule of a strategy.
#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) kind: ItemKind,
    pub(crate) keyword: Lexeme,
    pub(crate) span: Span,
    /// What an error in it makes unusable.
    pub(crate) owner: Owner,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
    Error,
    Net(Name),
    Const(Vec<Definition>),
    Param(Vec<Reference>, Option<ParamKind>, Option<Box<Interval>>),
    Assume(Expr),
    Place(Vec<Definition>),
    Transition(Box<Transition>),
    /// The second list is `None` for `over any`.
    Prefer(Vec<Reference>, Option<Vec<Reference>>),
    /// `eager` or `lazy`, as the keyword says.
    Pace(Vec<Reference>),
    Suspend(Vec<Reference>, Box<Expr>),
    Strategy(Name, Vec<Item>),
    Query(Box<Query>),
    For(Option<Box<Binder>>, Vec<Item>),
}

/// `p`, or `p = 2`.
#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) target: Reference,
    pub(crate) value: Option<Expr>,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Transition {
    pub(crate) target: Option<Reference>,
    pub(crate) inputs: Option<Expr>,
    pub(crate) outputs: Option<Expr>,
    /// Each `in`, with its keyword.
    pub(crate) intervals: Vec<(Span, Interval)>,
    /// The other clauses, each with its keyword.
    pub(crate) lists: Vec<(Tok, Vec<Expr>)>,
}

#[derive(Debug, Default)]
pub(crate) struct Query {
    pub(crate) name: Option<Name>,
    pub(crate) objective: Option<(Lexeme, Expr)>,
    pub(crate) property: Option<Expr>,
    pub(crate) clauses: Vec<QueryClause>,
}

#[derive(Debug)]
pub(crate) struct QueryClause {
    pub(crate) keyword: Lexeme,
    /// After `under`, a reference without indices.
    pub(crate) value: Option<Expr>,
    pub(crate) span: Span,
}

impl Item {
    /// The parameters, places or transitions that it declares itself.
    pub(crate) fn targets(&self) -> impl Iterator<Item = &Reference> {
        let (references, definitions): (&[Reference], &[Definition]) = match &self.kind {
            ItemKind::Param(targets, ..) => (targets, &[]),
            ItemKind::Transition(transition) => (transition.target.as_slice(), &[]),
            ItemKind::Place(definitions) => (&[], definitions),
            _ => (&[], &[]),
        };
        references.iter().chain(definitions.iter().map(|definition| &definition.target))
    }
}

/// Calls `visit` on each item in the order of the text, looking inside loops but not strategies.
pub(crate) fn for_each_item<'a>(items: &'a [Item], visit: &mut impl FnMut(&'a Item)) {
    for item in items {
        visit(item);
        if let ItemKind::For(_, body) = &item.kind {
            for_each_item(body, visit);
        }
    }
}
