//! Finds what each name stands for, without expanding any loop or instance.

mod components;
mod cycles;
mod declare;
mod expressions;
mod references;
mod resolver;
mod symbols;
mod unknown;
mod uses;

use self::resolver::Resolver;
pub(crate) use self::symbols::{Home, Symbols};
use crate::reporter::Reporter;
use crate::syntax::Parsed;

/// Fills in the symbol of each name in the trees.
pub(crate) fn resolve(text: &str, parsed: &Parsed, reporter: &mut Reporter) -> Symbols {
    let mut resolver = Resolver::new(text, parsed, reporter);
    resolver.declare_files();
    resolver.resolve_all();
    resolver.salvage_references();
    resolver.report_unknowns();
    resolver.sort_dependencies();
    resolver.symbols
}
