//! Warnings about a model that is free of errors.

use pitpn_engine::{Linear, Net, PlaceId, Transition, TransitionId};
use rustc_hash::FxHashMap;

use crate::compiled::{Node, SourceMap, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::lower::Lowered;
use crate::names::{quote_name, shown, shown_name};
use crate::reporter::{Owner, Reporter};
use crate::resolve::{Home, Symbols};
use crate::text::Span;

pub(crate) fn warn(text: &str, symbols: &Symbols, lowered: &mut Lowered, reporter: &mut Reporter) {
    let Lowered { net, source_map, domain, .. } = lowered;
    let warnings = unused_names(symbols, net)
        .chain(symbols.unused_imports.iter().map(|&span| unused_import(span)))
        .chain(domain.narrowed_by_intervals(net, text))
        .chain(dead_transitions(net, source_map))
        .chain(self_blocking_transitions(net, source_map));
    for warning in warnings {
        reporter.report(Owner::Net, warning);
        if reporter.is_full() {
            break;
        }
    }
}

fn unused_names(symbols: &Symbols, net: &Net) -> impl Iterator<Item = Diagnostic> {
    let file_of = |home| {
        std::iter::successors(Some(home), |own: &Home| Some(symbols.facts[own.component()?].home))
            .last()
    };
    // A file without a net of its own is there to be imported, and its names are for others to use.
    let is_library = net.places.is_empty() && net.transitions.is_empty();
    symbols.all.iter().zip(&symbols.facts).filter_map(move |(symbol, facts)| {
        let is_offered = is_library && facts.home == Home::MAIN && symbol.kind.is_shared();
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

fn unused_import(span: Span) -> Diagnostic {
    Diagnostic::warning("unused-import", span, "nothing from this import is used").with_hint(
        "`import` gives a file's constants, definitions, enums and components, not its net",
    )
}

/// A warning at a transition's name, with the instance that it is in.
fn about_transition(source_map: &SourceMap, number: usize, warning: Diagnostic) -> Diagnostic {
    source_map
        .in_instance(warning, source_map.lineage(Node::Transition(TransitionId(number))).instance)
}

/// The transitions that need a token in a place which can never have one.
fn dead_transitions(net: &Net, source_map: &SourceMap) -> impl Iterator<Item = Diagnostic> {
    let is_markable = markable_places(net);
    net.transitions.iter().zip(&source_map.transitions).enumerate().filter_map(
        move |(number, (transition, site))| {
            let place = needed_places(transition).find(|place| !is_markable[place.0])?;
            let (name, place_name) =
                (shown_name(&transition.name), shown_name(&net.places[place.0].name));
            let message = format!("{name} can never fire, since {place_name} can never be marked");
            let warning = Diagnostic::warning("dead-transition", site.name, message).with_related(
                source_map.places[place.0].name,
                "starts empty, and nothing that can fire fills it",
            );
            Some(
                about_transition(source_map, number, warning).with_hint(
                    "give the place an initial token, or a transition that puts one there",
                ),
            )
        },
    )
}

/// The transitions that are stopped by the very tokens that they need.
fn self_blocking_transitions(
    net: &Net,
    source_map: &SourceMap,
) -> impl Iterator<Item = Diagnostic> {
    net.transitions.iter().zip(&source_map.transitions).enumerate().filter_map(
        |(number, (transition, site))| {
            let stops = transition.disabled_by.iter().chain(&transition.paused_by);
            let stops: FxHashMap<_, _> = stops.map(|arc| (arc.place, arc.weight)).collect();
            let mut needs = transition.inputs.iter().chain(&transition.reads);
            let arc =
                needs.find(|arc| stops.get(&arc.place).is_some_and(|from| arc.weight >= *from))?;
            let (name, place) =
                (shown_name(&transition.name), shown_name(&net.places[arc.place.0].name));
            let message =
                format!("{name} can never fire, since the tokens that it needs in {place} stop it");
            let warning = Diagnostic::warning("dead-transition", site.name, message);
            Some(
                about_transition(source_map, number, warning)
                    .with_hint("give the `unless` or `inhibit` arc a larger weight, or remove it"),
            )
        },
    )
}

fn needed_places(transition: &Transition) -> impl Iterator<Item = PlaceId> {
    transition
        .inputs
        .iter()
        .chain(&transition.reads)
        .chain(&transition.runs_while)
        .map(|arc| arc.place)
}

/// Whether each place could get a token if time and weights did not matter and none were taken.
fn markable_places(net: &Net) -> Vec<bool> {
    let mut waiting = vec![Vec::new(); net.places.len()];
    let mut missing = Vec::with_capacity(net.transitions.len());
    let marked =
        (0..net.places.len()).filter(|&place| net.places[place].initial != Linear::default());
    let mut reached: Vec<usize> = marked.collect();
    let outputs = |number: usize| net.transitions[number].outputs.iter().map(|arc| arc.place.0);
    for (number, transition) in net.transitions.iter().enumerate() {
        needed_places(transition).for_each(|place| waiting[place.0].push(number));
        missing.push(needed_places(transition).count());
        if missing[number] == 0 {
            reached.extend(outputs(number));
        }
    }
    let mut is_markable = vec![false; net.places.len()];
    while let Some(place) = reached.pop() {
        is_markable[place] = true;
        for number in std::mem::take(&mut waiting[place]) {
            missing[number] -= 1;
            if missing[number] == 0 {
                reached.extend(outputs(number));
            }
        }
    }
    is_markable
}
