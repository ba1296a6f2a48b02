//! Names that nothing mentions.

use pitpn_engine::Net;

use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::names::{quote_name, shown};
use crate::resolve::{Home, Symbols};
use crate::text::Span;

pub(super) fn unused_names(symbols: &Symbols, net: &Net) -> impl Iterator<Item = Diagnostic> {
    let file_of = |home| {
        std::iter::successors(Some(home), |own: &Home| Some(symbols.facts[own.component()?].home))
            .last()
    };
    // A file without a net of its own is there to be imported, and its names are for others to use.
    let is_library = net.places.is_empty() && net.transitions.is_empty();
    symbols.all.iter().zip(&symbols.facts).filter_map(move |(symbol, facts)| {
        let is_shared = facts.home == Home::MAIN && symbol.kind.is_shared();
        // So are the definitions in its components, through their instances.
        let is_offered = is_library && (is_shared || symbol.kind == SymbolKind::Def);
        let (code, noun) = match symbol.kind {
            _ if facts.is_used || is_offered || symbol.name.starts_with('_') => return None,
            _ if file_of(facts.home) != Some(Home::MAIN) => return None,
            SymbolKind::Const => ("unused-const", "constant"),
            SymbolKind::Param(_) => ("unused-param", "parameter"),
            SymbolKind::Place => ("unused-place", "place"),
            SymbolKind::Variable => ("unused-var", "variable"),
            SymbolKind::Def => ("unused-def", "definition"),
            SymbolKind::Component => ("unused-component", "component"),
            SymbolKind::Argument => ("unused-argument", "argument"),
            SymbolKind::Enum if !facts.members.iter().any(|&id| symbols.facts[id].is_used) => {
                ("unused-enum", "enum")
            }
            // A component may offer strategies to the queries outside it.
            SymbolKind::Strategy if facts.home == Home::MAIN => ("unused-strategy", "strategy"),
            _ => return None,
        };
        let message = format!("the {noun} {} is never used", shown(&quote_name(&symbol.name)));
        let warning = Diagnostic::warning(code, symbol.site.name, message);
        Some(warning.with_hint("remove it, or start its name with `_` to keep it"))
    })
}

pub(super) fn unused_import(span: Span) -> Diagnostic {
    Diagnostic::warning("unused-import", span, "nothing from this import is used").with_hint(
        "`import` gives a file's constants, definitions, enums and components, not its net",
    )
}
