//! An explicit checker for one valuation. It reads the engine's data types and shares no code with
//! it: it has its own firing rule, its own clocks and its own way with LTL.
//!
//! It looks for the run that settles a query in two graphs:
//! - The region graph of Alur and Dill. It has exactly the net's runs, open bounds and priorities
//!   included, unless time passes while a clock is paused between two whole values. Then it has more.
//!   It cannot be used when a condition adds clocks or weighs them.
//! - A grid of half units. All its runs are real, but it may miss some.
//!
//! Either may be cut short, and then only the runs that it has count.

mod data;
mod graph;
mod model;
mod tableau;

use std::collections::BTreeSet;

use pitpn_engine::{Net, Property, Query, Relation, Valuation};

use graph::{Clocks, Graph};
use model::Model;

/// What the checker finds of the run that settles a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    Run,
    NoRun,
    /// There is none, but some run stops at a fault of the model.
    Fault,
}

/// Whether the query holds at this valuation, if the checker can be sure.
pub(crate) fn holds(net: &Net, query: &Query, valuation: &Valuation) -> Option<bool> {
    let found = seek((net, query, valuation), None).filter(|it| *it != Finding::Fault)?;
    Some((found == Finding::Run) == matches!(query.property, Property::Exists(_)))
}

/// The counts of places and the values of variables in every state, and whether there is a fault.
pub(crate) fn reachable(net: &Net, query: &Query) -> Option<(BTreeSet<Vec<i64>>, bool)> {
    let valuation = Valuation::default();
    let regions = Graph::explore(&Model::new((net, query, &valuation), None)?, Clocks::Regions)?;
    (regions.is_complete && !regions.has_extra_runs).then_some((regions.stores, regions.has_fault))
}

/// With `latency`, a bounded `leadsto` without clocks stands for a latency that ends, and whose
/// length is in that relation to the bound.
pub(crate) fn seek(
    asked: (&Net, &Query, &Valuation),
    latency: Option<Relation>,
) -> Option<Finding> {
    let model = &Model::new(asked, latency)?;
    if let Some(regions) = Graph::explore(model, Clocks::Regions) {
        if regions.labels.is_empty() {
            return Some(Finding::Fault);
        }
        // A finite run that settles a query counts even if no run goes on from it. Only for
        // positive formulas does the tableau know which runs do.
        let may_miss = || {
            !model.formula.is_positive()
                && model.may_be_settled()
                && tableau::has_dead_end(&regions)
        };
        match (tableau::has_run(&regions, &model.formula), regions.has_extra_runs) {
            (true, false) => return Some(Finding::Run),
            (true, true) => {}
            _ if !regions.is_complete || may_miss() => {}
            _ if !regions.has_fault => return Some(Finding::NoRun),
            (false, false) => return Some(Finding::Fault),
            (false, true) => {}
        }
    }
    let grid = Graph::explore(model, Clocks::Grid)?;
    (!grid.labels.is_empty() && tableau::has_run(&grid, &model.formula)).then_some(Finding::Run)
}
