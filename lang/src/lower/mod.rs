//! Checks types and expands families and instances, from the syntax tree to the engine's net and
//! queries.
//!
//! There is one evaluator, [`Lowerer::value`]. It gives a [`value::Value`] for an expression in an
//! [`value::Env`], which is an instance and the local names in scope. A definition, an argument
//! and the entry of a table are kept as their expression and its environment, and are evaluated
//! where they are used. What is allowed, and what is never needed, is therefore decided there.
//!
//! The declarations are expanded four times: to name every part of the net, to define each, for the
//! strategies, and for the queries.
//!
//! A function that gives `None` has reported an error, or has met one that was reported before.

mod arcs;
mod comparison;
mod declare;
mod evaluate;
mod expand;
mod formula;
mod functions;
mod instances;
mod lowerer;
mod measure;
mod members;
mod named;
mod nodes;
mod number;
mod priorities;
mod property;
mod query;
mod rules;
mod select;
mod small;
mod statements;
mod terms;
mod transition;
mod usage;
mod value;
mod variables;

use pitpn_engine::Net;

use self::lowerer::Lowerer;
pub(crate) use self::lowerer::Ranking;
use crate::compiled::{NamedQuery, NamedStrategy, SourceMap};
use crate::domain::Domain;
use crate::reporter::{Owner, Reporter};
use crate::resolve::Symbols;
use crate::syntax::Parsed;
use crate::unit::TimeUnit;

/// The model, as far as it is free of errors.
pub(crate) struct Lowered {
    pub(crate) net: Net,
    pub(crate) source_map: SourceMap,
    pub(crate) strategies: Vec<NamedStrategy>,
    /// Each with what an error in it is charged to.
    pub(crate) queries: Vec<(Owner, NamedQuery)>,
    pub(crate) domain: Domain,
    pub(crate) rankings: Vec<Ranking>,
    pub(crate) unit: Option<TimeUnit>,
}

pub(crate) fn lower(
    text: &str,
    parsed: &Parsed,
    symbols: &mut Symbols,
    reporter: &mut Reporter,
) -> Lowered {
    let mut lowerer = Lowerer::new(text, symbols, reporter);
    lowerer.read_unit(parsed);
    lowerer.gather_definitions(parsed);
    lowerer.declare_net(parsed);
    lowerer.define_net(parsed);
    let strategies = lowerer.strategies(parsed);
    let queries = lowerer.queries(parsed, &strategies);
    let Lowerer { net, source_map, domain, rankings, unit, .. } = lowerer;
    Lowered { net, source_map, strategies: strategies.list, queries, domain, rankings, unit }
}
