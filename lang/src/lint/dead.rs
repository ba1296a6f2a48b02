//! Transitions that can never fire.

use pitpn_engine::{Linear, Net, PlaceId, Term, Transition, TransitionId};
use rustc_hash::FxHashMap;

use crate::compiled::{Node, SourceMap};
use crate::diagnostic::Diagnostic;
use crate::names::shown_name;

/// A warning at a transition's name, with the instance that it is in.
fn about_transition(source_map: &SourceMap, number: usize, warning: Diagnostic) -> Diagnostic {
    source_map
        .in_instance(warning, source_map.lineage(Node::Transition(TransitionId(number))).instance)
}

/// The transitions that need a token in a place which can never have one.
pub(super) fn dead_transitions(
    net: &Net,
    source_map: &SourceMap,
) -> impl Iterator<Item = Diagnostic> {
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
pub(super) fn self_blocking_transitions(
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
    for (number, transition) in net.transitions.iter().enumerate() {
        needed_places(transition).for_each(|place| waiting[place.0].push(number));
        missing.push(needed_places(transition).count());
        if missing[number] == 0 {
            add_filled_places(&net.transitions[number], &mut reached);
        }
    }
    let mut is_markable = vec![false; net.places.len()];
    while let Some(place) = reached.pop() {
        is_markable[place] = true;
        for number in std::mem::take(&mut waiting[place]) {
            missing[number] -= 1;
            if missing[number] == 0 {
                add_filled_places(&net.transitions[number], &mut reached);
            }
        }
    }
    is_markable
}

/// Its outputs, and the places that its statements may assign.
fn add_filled_places(transition: &Transition, into: &mut Vec<usize>) {
    into.extend(transition.outputs.iter().map(|arc| arc.place.0));
    for statement in &transition.updates {
        statement.for_each_target(&mut |target| {
            if let Term::Place(place) = target {
                into.push(place.0);
            }
        });
    }
}
