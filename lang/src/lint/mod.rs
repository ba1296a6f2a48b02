//! Warnings about a model that is free of errors.

mod dead;
mod priorities;
mod unused;

use self::dead::{dead_transitions, self_blocking_transitions};
use self::priorities::cut_intervals;
use self::unused::{unused_import, unused_names};
use crate::lower::Lowered;
use crate::reporter::{Owner, Reporter};
use crate::resolve::Symbols;

pub(crate) fn warn(text: &str, symbols: &Symbols, lowered: &mut Lowered, reporter: &mut Reporter) {
    let cut = cut_intervals(lowered);
    let Lowered { net, source_map, domain, .. } = lowered;
    let warnings = unused_names(symbols, net)
        .chain(symbols.unused_imports.iter().map(|&span| unused_import(span)))
        .chain(domain.narrowed_by_intervals(net, text))
        .chain(dead_transitions(net, source_map))
        .chain(self_blocking_transitions(net, source_map))
        .chain(cut);
    for warning in warnings {
        reporter.report(Owner::Net, warning);
        if reporter.is_full() {
            break;
        }
    }
}
