//! Arithmetic on the state that is not linear.
#![allow(dead_code)]

use std::collections::BTreeMap;
use std::sync::Arc;

use pitpn_engine::{ParamId, PlaceId, Rational, Relation};

#[derive(Clone, Debug)]
pub(super) enum Term {
    Number(Rational),
    Param(ParamId),
    Place(PlaceId),
    Apply(Operator, Box<Term>, Box<Term>),
    Floor(Box<Term>),
    Compare(Box<Term>, Relation, Box<Term>),
    Not(Box<Term>),
    And(Vec<Term>),
    Or(Vec<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    Index(Box<Term>, Arc<Lookup>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Min,
    Max,
}

#[derive(Clone, Debug)]
pub(super) struct Lookup {
    pub(super) name: String,
    pub(super) members: BTreeMap<i64, Term>,
}

impl Lookup {
    pub(super) fn new(name: String, members: BTreeMap<i64, Term>) -> Self {
        Self { name, members }
    }
}
