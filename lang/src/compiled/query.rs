//! Queries and strategies with their names and places.

use pitpn_engine::{Expected, Predicate, Query, Strategy};

use super::source_map::Site;
use crate::files::Location;
use crate::text::Span;

/// A query. Each member of a family is one, and so is the query of each instance of a component.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedQuery {
    /// Its name, such as `safe[2]` or `cpu.response`; empty if that could not be read.
    pub name: String,
    /// Where it stands. For a query asked beside the file, all its spans are empty and at 0.
    /// One from an imported component has the site of its instance, no clauses, and empty spans there.
    pub site: Site,
    /// Its declaration, if that is in an imported file.
    pub origin: Option<Location>,
    /// The instance that it belongs to, as a position in [`crate::SourceMap::instances`].
    pub instance: Option<usize>,
    /// The word `query`.
    pub keyword: Span,
    /// The property, with `minimize` or `maximize`.
    pub property: Span,
    /// Its clauses in order.
    pub clauses: Vec<Clause>,
    /// What to run on [`crate::Compiled::net`], if neither it, its strategy nor the net has an error.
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

/// What a query is expected to answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expect {
    /// What [`pitpn_engine::Answer::judge`] takes.
    pub expected: Expected,
    /// Where the query should hold. It mentions parameters only, and is `true` for `sup` and `inf`.
    pub constraint: Predicate,
    /// What is expected, without the keyword.
    pub span: Span,
}

/// A `strategy` declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NamedStrategy {
    /// Its name.
    pub name: String,
    /// Where it stands. One from an imported component has the site of its instance.
    pub site: Site,
    /// The instance that it belongs to, as a position in [`crate::SourceMap::instances`].
    pub instance: Option<usize>,
    /// Its rules, if neither they nor the net have an error.
    pub strategy: Option<Strategy>,
}
