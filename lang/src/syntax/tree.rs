//! The syntax tree. It holds spans, not text. A part that is `None` had a syntax error.

use std::borrow::Cow;
use std::cell::Cell;

use pitpn_engine::ParamKind;

use super::token::{Lexeme, Tok};
use crate::files::FileId;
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

/// `p`, `busy[i]`, `busy[1..n]` or `link[i].send`.
#[derive(Debug)]
pub(crate) struct Reference {
    /// What stands before the dot.
    pub(crate) instance: Option<Box<Reference>>,
    pub(crate) name: Name,
    pub(crate) indices: Vec<Expr>,
    pub(crate) span: Span,
    /// How its symbol's name was found in it, once names are resolved.
    pub(crate) reading: Cell<Reading>,
}

/// A member of a family or an instance is the same name with or without backticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reading {
    #[default]
    AsWritten,
    /// `busy[2]` for a symbol that is declared as `` `busy[2]` ``.
    Joined,
    /// `` `busy[2]` `` for a member of the family `busy`.
    Split,
}

impl Reference {
    pub(crate) fn bare(name: Name) -> Self {
        Self {
            instance: None,
            span: name.span,
            name,
            indices: Vec::new(),
            reading: Cell::default(),
        }
    }

    /// All of it up to its last indices as one name, if any indices before those are digits.
    pub(crate) fn flat_name<'a>(&self, source: &'a str) -> Option<Cow<'a, str>> {
        let own = self.name.text(source);
        let Some(instance) = &self.instance else { return Some(own) };
        Some(format!("{}.{own}", instance.whole_name(source)?).into())
    }

    /// All of it as one name, if its indices are digits.
    pub(crate) fn whole_name(&self, source: &str) -> Option<String> {
        let numbers = self.indices.iter().map(|index| &source[index.span.range()]);
        numbers.clone().try_for_each(|number| number.parse::<i64>().ok().map(drop))?;
        let mut whole = self.flat_name(source)?.into_owned();
        numbers.for_each(|number| whole.extend(["[", number, "]"]));
        Some(whole)
    }

    /// The first range among its indices.
    pub(crate) fn range(&self) -> Option<Span> {
        let own = || self.indices.iter().find(|index| matches!(index.kind, ExprKind::Range(_)));
        self.instance.as_ref().and_then(|instance| instance.range()).or_else(|| Some(own()?.span))
    }

    /// Without its last indices.
    pub(crate) fn name_span(&self) -> Span {
        Span::new(self.span.start, self.name.span.end)
    }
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
    Call(Box<Call>),
    /// `sum`, `all`, `any`, `min` or `max` over a range.
    Fold(Tok, Box<Binder>, Box<Expr>),
    /// `if`, `then` and `else`.
    Choice(Box<[Expr; 3]>),
    Table(Vec<Expr>),
    /// A call or a table, with indices after it.
    Indexed(Box<Expr>, Vec<Expr>),
}

/// `clock(t)`, `left(i)`, `cpu.left(i)` or `sup(e when s)`.
#[derive(Debug)]
pub(crate) struct Call {
    /// What stands before the dot.
    pub(crate) instance: Option<Reference>,
    pub(crate) name: Name,
    /// The built-in function that it names, once names are resolved.
    pub(crate) function: Cell<Option<Tok>>,
    pub(crate) arguments: Vec<Expr>,
    pub(crate) when: Option<Expr>,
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

impl Call {
    /// Whether its arguments had a syntax error.
    pub(crate) fn is_broken(&self) -> bool {
        matches!(self.arguments[..], [Expr { kind: ExprKind::Error, .. }])
    }
}

impl Expr {
    pub(crate) fn without_parentheses(&self) -> &Self {
        match &self.kind {
            ExprKind::Parenthesized(inner) => inner.without_parentheses(),
            _ => self,
        }
    }

    /// The call, if it is one of a built-in function.
    pub(crate) fn built_in(&self) -> Option<(Tok, &Call)> {
        match &self.kind {
            ExprKind::Call(call) => Some((call.function.get()?, call)),
            _ => None,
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
    /// `prefer` or `order`, as the keyword says, with the word between its sides.
    Ranking(Transitions, Span, Transitions),
    Fair(Transitions),
    /// `progress` or `nonzeno`, as the keyword says.
    Switch,
    /// `eager` or `lazy`, as the keyword says.
    Pace(Vec<Reference>),
    Suspend(Vec<Reference>, Box<Expr>),
    Strategy(Name, Vec<Item>),
    Query(Box<Query>),
    For(Option<Box<Binder>>, Vec<Item>),
    /// The condition, and what is declared if it holds and if it does not.
    If(Option<Box<Expr>>, [Vec<Item>; 2]),
    Var(Box<Variables>),
    Enum(Name, Vec<Name>),
    Def(Vec<Def>),
    Unit(Name),
    Import(Import),
    Component(Box<Signature>, Vec<Item>),
    Instance(Box<Instance>),
}

/// A list in a rule, or `None` for `any`.
pub(crate) type Transitions = Option<Vec<Reference>>;

/// `x, y[1..n]: int in [0, 3] = 1`.
#[derive(Debug)]
pub(crate) struct Variables {
    pub(crate) targets: Vec<Reference>,
    pub(crate) of: Option<Type>,
    pub(crate) range: Option<Interval>,
    pub(crate) initial: Option<Expr>,
}

/// `int`, `Job` or `time[]`.
#[derive(Debug)]
pub(crate) struct Type {
    pub(crate) name: Name,
    /// What the name stands for, once names are resolved and unless that failed.
    pub(crate) base: Cell<Option<BaseType>>,
    /// How many `[]` follow.
    pub(crate) dimensions: usize,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BaseType {
    Int,
    Time,
    Bool,
    Place,
    Var,
    Enum(SymbolId),
}

/// `left(i) = ...`.
#[derive(Debug)]
pub(crate) struct Def {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Name>,
    pub(crate) body: Expr,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) struct Import {
    /// The text in quotes, or the names with their dots.
    pub(crate) span: Span,
    /// The names of `std.scheduling`. Empty for a file's name in quotes.
    pub(crate) module: Vec<Name>,
    /// The file, once it is read.
    pub(crate) file: Cell<Option<FileId>>,
}

/// The heading of a component.
#[derive(Debug)]
pub(crate) struct Signature {
    pub(crate) name: Option<Name>,
    pub(crate) parameters: Option<Vec<Parameter>>,
}

/// `most: time = least`.
#[derive(Debug)]
pub(crate) struct Parameter {
    pub(crate) name: Name,
    pub(crate) of: Type,
    pub(crate) default: Option<Expr>,
    pub(crate) span: Span,
}

/// `link[i] = Link(1, most = 2)`.
#[derive(Debug)]
pub(crate) struct Instance {
    pub(crate) target: Option<Reference>,
    pub(crate) component: Option<Name>,
    pub(crate) arguments: Option<Vec<Argument>>,
}

#[derive(Debug)]
pub(crate) struct Argument {
    pub(crate) name: Option<Name>,
    /// The parameter that it is for, once names are resolved and unless that failed.
    pub(crate) parameter: Cell<Option<SymbolId>>,
    pub(crate) value: Expr,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    /// `=`, `+=` or `-=`.
    Assign(Expr, Tok, Expr),
    Let(Name, Expr),
    If(Expr, [Vec<Statement>; 2]),
    For(Box<Binder>, Vec<Statement>),
}

/// `p`, or `p = 2`.
#[derive(Debug)]
pub(crate) struct Definition {
    pub(crate) target: Reference,
    pub(crate) value: Option<Expr>,
    pub(crate) span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Transition {
    pub(crate) target: Option<Reference>,
    pub(crate) inputs: Option<Expr>,
    pub(crate) outputs: Option<Expr>,
    /// Each `in`, with its keyword.
    pub(crate) intervals: Vec<(Span, Interval)>,
    /// The clauses that list places or conditions, each with its keyword.
    pub(crate) lists: Vec<(Tok, Vec<Expr>)>,
    /// Each `do`, with its keyword.
    pub(crate) updates: Vec<(Span, Vec<Statement>)>,
}

#[derive(Debug, Default)]
pub(crate) struct Query {
    pub(crate) target: Option<Reference>,
    pub(crate) objective: Option<(Lexeme, Expr)>,
    pub(crate) property: Option<Expr>,
    pub(crate) clauses: Vec<QueryClause>,
}

#[derive(Debug)]
pub(crate) struct QueryClause {
    pub(crate) keyword: Lexeme,
    /// After `under`, a reference.
    pub(crate) value: Option<Expr>,
    pub(crate) span: Span,
}

impl Item {
    /// The parts of a net, or the instances, that it declares itself.
    pub(crate) fn targets(&self) -> impl Iterator<Item = &Reference> {
        let (references, definitions): (&[Reference], &[Definition]) = match &self.kind {
            ItemKind::Param(targets, ..) => (targets, &[]),
            ItemKind::Transition(transition) => (transition.target.as_slice(), &[]),
            ItemKind::Place(definitions) => (&[], definitions),
            ItemKind::Var(variables) => (&variables.targets, &[]),
            ItemKind::Instance(instance) => (instance.target.as_slice(), &[]),
            _ => (&[], &[]),
        };
        references.iter().chain(definitions.iter().map(|definition| &definition.target))
    }

    /// The constants or definitions that it declares itself.
    pub(crate) fn named_values(&self) -> impl Iterator<Item = &Name> {
        let (constants, defs): (&[Definition], &[Def]) = match &self.kind {
            ItemKind::Const(constants) => (constants, &[]),
            ItemKind::Def(defs) => (&[], defs),
            _ => (&[], &[]),
        };
        constants.iter().map(|own| &own.target.name).chain(defs.iter().map(|def| &def.name))
    }

    /// The bodies of a `for` or an `if`.
    pub(crate) fn blocks(&self) -> &[Vec<Item>] {
        match &self.kind {
            ItemKind::For(_, body) => std::slice::from_ref(body),
            ItemKind::If(_, branches) => branches,
            _ => &[],
        }
    }
}

/// Calls `visit` on each item in the order of the text, looking inside `for` and `if` but not
/// inside strategies and components.
pub(crate) fn for_each_item<'a>(items: &'a [Item], visit: &mut impl FnMut(&'a Item)) {
    for item in items {
        visit(item);
        item.blocks().iter().for_each(|block| for_each_item(block, visit));
    }
}
