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

mod graph;
mod model;
mod tableau;

use pitpn_engine::{Net, Property, Query, Valuation};

use graph::{Clocks, Graph};
use model::Model;

/// Whether the query holds at this valuation, if the checker can be sure.
pub(crate) fn holds(net: &Net, query: &Query, valuation: &Valuation) -> Option<bool> {
    let model = Model::new(net, query, valuation)?;
    let has_run = has_run(&model)?;
    Some(has_run == matches!(query.property, Property::Exists(_)))
}

fn has_run(model: &Model) -> Option<bool> {
    if let Some(regions) = Graph::explore(model, Clocks::Regions) {
        match tableau::has_run(&regions, &model.formula) {
            true if !regions.has_extra_runs => return Some(true),
            false if regions.is_complete => return Some(false),
            _ => {}
        }
    }
    let grid = Graph::explore(model, Clocks::Grid)?;
    tableau::has_run(&grid, &model.formula).then_some(true)
}
