//! Expressions that need not be linear, and the statements of a `do` block.

use std::collections::BTreeMap;
use std::sync::Arc;

use pitpn_polyhedra::Rational;

use super::ids::{ParamId, PlaceId, VariableId};
use super::relation::Relation;

/// An expression over the discrete state, in exact arithmetic. A truth is 1 or 0, and any number
/// but 0 is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A constant.
    Number(Rational),
    /// An `int` parameter.
    Param(ParamId),
    /// The tokens in a place.
    Place(PlaceId),
    /// A variable.
    Variable(VariableId),
    /// What the last [`Action::Let`] with this number gave, or else 0.
    Local(usize),
    /// Arithmetic.
    Apply(Operator, Box<Term>, Box<Term>),
    /// The greatest whole number that is not above it.
    Floor(Box<Term>),
    /// A comparison.
    Compare(Box<Term>, Relation, Box<Term>),
    /// The opposite.
    Not(Box<Term>),
    /// Every one of these. None is evaluated after one that is false.
    And(Vec<Term>),
    /// At least one of these. None is evaluated after one that is true.
    Or(Vec<Term>),
    /// The second if the first is true, and otherwise the third.
    If(Box<Term>, Box<Term>, Box<Term>),
    /// The member with this index. A missing one is a fault of the model.
    Index(Box<Term>, Arc<Lookup>),
}

/// What [`Term::Apply`] does with two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which is exact. A divisor of 0 is a fault of the model.
    Divide,
    /// `%`, which is never negative. Likewise.
    Modulo,
    /// The lesser.
    Min,
    /// The greater.
    Max,
}

/// A product or quotient whose numerator and denominator have more bits is a fault of the model.
/// Without a bound, a few statements could square a number beyond any memory.
pub(crate) const MOST_BITS: usize = 4096;

/// A table or a family.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Lookup {
    /// What a fault calls it.
    pub name: String,
    /// By index.
    pub members: BTreeMap<i64, Term>,
}

impl Lookup {
    /// The table with these members.
    pub fn new(name: impl Into<String>, members: impl IntoIterator<Item = (i64, Term)>) -> Self {
        Self { name: name.into(), members: members.into_iter().collect() }
    }

    /// The member, or what to say of its absence.
    pub(crate) fn get(&self, index: &Rational) -> Result<&Term, String> {
        let key = i64::try_from(index.numerator()).ok().filter(|_| index.is_int());
        let member = key.and_then(|key| self.members.get(&key));
        member.ok_or_else(|| format!("`{}` has no index {index}", self.name))
    }
}

/// One statement of a `do` block.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Statement {
    /// What a fault calls it.
    pub text: Arc<str>,
    /// What it does.
    pub action: Action,
}

/// What a statement does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// Gives the first the value of the second. The first is a place, a variable, or an `Index` or
    /// `If` that selects one. A value that it cannot hold is a fault of the model.
    Assign(Term, Term),
    /// Sets the [`Term::Local`] with this number.
    Let(usize, Term),
    /// Runs the first list if the term is true, and otherwise the second.
    If(Term, Vec<Statement>, Vec<Statement>),
}

impl Statement {
    /// The statement that is written as `text`.
    pub fn new(text: impl Into<Arc<str>>, action: Action) -> Self {
        Self { text: text.into(), action }
    }

    /// Calls `visit` on its action, and on that of each statement inside it.
    pub fn for_each_action<'a>(&'a self, visit: &mut impl FnMut(&'a Action)) {
        visit(&self.action);
        if let Action::If(_, then, otherwise) = &self.action {
            then.iter().chain(otherwise).for_each(|inner| inner.for_each_action(visit));
        }
    }

    /// Calls `visit` on each term in it, at any depth, those that are assigned to included.
    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.for_each_action(&mut |action| match action {
            Action::Assign(target, value) => {
                [target, value].iter().for_each(|it| it.for_each_part(visit))
            }
            Action::Let(_, term) | Action::If(term, ..) => term.for_each_part(visit),
        });
    }

    /// Calls `visit` on each place and variable that it may assign.
    pub fn for_each_target<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        self.for_each_action(&mut |action| {
            if let Action::Assign(target, _) = action {
                target.for_each_choice(visit);
            }
        });
    }
}

impl Term {
    /// Calls `visit` on this term and on each term inside it.
    pub fn for_each_part<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        let mut descend = |part: &'a Self| part.for_each_part(visit);
        match self {
            Self::Number(_)
            | Self::Param(_)
            | Self::Place(_)
            | Self::Variable(_)
            | Self::Local(_) => {}
            Self::Floor(inner) | Self::Not(inner) => descend(inner),
            Self::Apply(_, left, right) | Self::Compare(left, _, right) => {
                [left, right].into_iter().for_each(|it| descend(it))
            }
            Self::And(parts) | Self::Or(parts) => parts.iter().for_each(descend),
            Self::If(test, then, otherwise) => {
                [test, then, otherwise].into_iter().for_each(|it| descend(it))
            }
            Self::Index(index, table) => {
                [&**index].into_iter().chain(table.members.values()).for_each(descend)
            }
        }
    }

    /// Calls `visit` on each term that its `Index` and `If` can select.
    pub(crate) fn for_each_choice<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::If(_, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|it| it.for_each_choice(visit))
            }
            Self::Index(_, table) => {
                table.members.values().for_each(|it| it.for_each_choice(visit))
            }
            chosen => visit(chosen),
        }
    }

    /// The term with each outermost part replaced for which `replace` gives another.
    pub(crate) fn map(&self, replace: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        let mut one = |part: &Self| Box::new(part.map(replace));
        match self {
            Self::Number(_)
            | Self::Param(_)
            | Self::Place(_)
            | Self::Variable(_)
            | Self::Local(_) => self.clone(),
            Self::Apply(operator, left, right) => Self::Apply(*operator, one(left), one(right)),
            Self::Floor(inner) => Self::Floor(one(inner)),
            Self::Compare(left, relation, right) => Self::Compare(one(left), *relation, one(right)),
            Self::Not(inner) => Self::Not(one(inner)),
            Self::And(parts) => Self::And(parts.iter().map(|part| *one(part)).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(|part| *one(part)).collect()),
            Self::If(test, then, otherwise) => Self::If(one(test), one(then), one(otherwise)),
            Self::Index(index, table) => {
                let index = one(index);
                let members = table.members.iter().map(|(key, member)| (*key, *one(member)));
                Self::Index(index, Arc::new(Lookup::new(&table.name, members)))
            }
        }
    }
}

/// What to say when a variable with this range, or else a place, cannot take a value.
pub(crate) fn out_of_range(
    name: &str,
    value: Option<&Rational>,
    range: Option<(i64, i64)>,
) -> String {
    let value = value.map_or("a number".to_owned(), Rational::to_string);
    match range {
        Some((low, high)) => {
            format!("`{name}` would be {value}, not a whole number in [{low}, {high}]")
        }
        None => format!("`{name}` would hold {value} tokens"),
    }
}
