//! What an expression stands for.

use std::rc::Rc;

use pitpn_engine::{Linear, Predicate, Rational, Term};

use crate::compiled::Node;
use crate::syntax::tree::{Expr, SymbolId};

#[derive(Clone, Debug)]
pub(super) enum Value<'a> {
    Scalar(Scalar),
    Node(Node),
    /// A family of nodes that has indices still to come.
    Family(Rc<Family>),
    /// Indexed from 1.
    Table(Rc<[Value<'a>]>),
    /// A table whose entries are evaluated when they are used.
    WrittenTable(&'a [Expr], Env<'a>),
    /// The member of a table or a family that the state picks.
    Picked(Rc<Picked<'a>>),
    /// What a name or an entry is bound to. The evaluator never gives one.
    Deferred(&'a Expr, Env<'a>),
}

/// What can be compared or assigned.
#[derive(Clone, Debug)]
pub(super) enum Scalar {
    Number(Number),
    Truth(Predicate),
    /// A value of this enum, as its position.
    Label(SymbolId, Number),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Number,
    Truth,
    Label(SymbolId),
}

#[derive(Clone, Debug)]
pub(super) enum Number {
    Linear(Linear),
    /// Only where it is not linear, and so only in a condition or a statement.
    Term(Term),
}

#[derive(Clone, Debug)]
pub(super) struct Family {
    pub(super) symbol: SymbolId,
    /// What the names of its members start with, such as `cpu.ready` or `cell[2]`.
    pub(super) name: String,
    /// How many indices are still to come.
    pub(super) dimensions: usize,
}

#[derive(Debug)]
pub(super) struct Picked<'a> {
    pub(super) index: Term,
    /// What a fault calls the table.
    pub(super) name: String,
    pub(super) members: Vec<(i64, Value<'a>)>,
}

/// Where an expression is evaluated.
#[derive(Clone, Debug, Default)]
pub(super) struct Env<'a> {
    /// The instance whose members the names in a component stand for.
    pub(super) instance: Option<usize>,
    locals: Option<Rc<Local<'a>>>,
}

#[derive(Debug)]
struct Local<'a> {
    symbol: SymbolId,
    value: Value<'a>,
    outer: Option<Rc<Local<'a>>>,
}

impl<'a> Env<'a> {
    pub(super) fn of(instance: Option<usize>) -> Self {
        Self { instance, locals: None }
    }

    pub(super) fn with(&self, symbol: SymbolId, value: Value<'a>) -> Self {
        let local = Local { symbol, value, outer: self.locals.clone() };
        Self { instance: self.instance, locals: Some(Rc::new(local)) }
    }

    pub(super) fn local(&self, symbol: SymbolId) -> Option<&Value<'a>> {
        let mut locals = std::iter::successors(self.locals.as_deref(), |own| own.outer.as_deref());
        locals.find(|local| local.symbol == symbol).map(|local| &local.value)
    }

    /// Whether an expression means the same here as anywhere else in its file.
    pub(super) fn is_plain(&self) -> bool {
        self.instance.is_none() && self.locals.is_none()
    }
}

impl Value<'_> {
    pub(super) fn whole(number: i64) -> Self {
        Number::constant(number).into()
    }

    pub(super) fn as_constant(&self) -> Option<&Rational> {
        match self {
            Self::Scalar(Scalar::Number(number)) => number.as_constant(),
            _ => None,
        }
    }

    /// Whether it takes an index.
    pub(super) fn has_entries(&self) -> bool {
        matches!(self, Self::Family(_) | Self::Table(_) | Self::WrittenTable(..))
    }
}

impl From<Number> for Value<'_> {
    fn from(number: Number) -> Self {
        Self::Scalar(Scalar::Number(number))
    }
}

impl From<Predicate> for Value<'_> {
    fn from(predicate: Predicate) -> Self {
        Self::Scalar(Scalar::Truth(predicate))
    }
}

impl Scalar {
    pub(super) fn sort(&self) -> Sort {
        match self {
            Self::Number(_) => Sort::Number,
            Self::Truth(_) => Sort::Truth,
            Self::Label(of, _) => Sort::Label(*of),
        }
    }
}

impl Number {
    pub(super) fn constant(value: impl Into<Rational>) -> Self {
        Self::Linear(Linear::constant(value))
    }

    pub(super) fn as_constant(&self) -> Option<&Rational> {
        match self {
            Self::Linear(linear) => linear.as_constant(),
            Self::Term(_) => None,
        }
    }
}
