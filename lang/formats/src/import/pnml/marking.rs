//! Capacities and final markings.

use pitpn_engine::{PlaceId, Tokens, TransitionId, Weighted};
use pitpn_lang::{Span, quote_name};
use rustc_hash::FxHashMap;

use crate::arc::ArcKind;
use crate::import::draft::{Draft, Item, Node};
use crate::import::{Parsed, unsupported};

/// Disables each transition where its firing would leave more tokens than a place may hold.
pub(super) fn keep_capacities(
    draft: &mut Draft,
    capacities: &[(PlaceId, Tokens, Span)],
) -> Parsed<()> {
    for &(place, most, span) in capacities {
        if *draft.net.places[place.0].initial.offset() > most.into() {
            let place = draft.describe(Node::Place(place));
            return Err(unsupported(span, format!("{place}, which starts above its capacity")));
        }
        draft
            .origin(Node::Place(place))
            .notes
            .push(format!("Its capacity is {most}, which `unless` arcs keep."));
    }
    let capacities: FxHashMap<_, _> =
        capacities.iter().map(|&(place, most, span)| (place, (most, span))).collect();
    for id in (0..draft.net.transitions.len()).map(TransitionId).filter(|_| !capacities.is_empty())
    {
        let transition = draft.net.transitions[id.0].clone();
        let taken: FxHashMap<_, _> =
            transition.inputs.iter().map(|arc| (arc.place, arc.weight)).collect();
        for &Weighted { place, weight } in &transition.outputs {
            let Some(&(most, span)) = capacities.get(&place) else { continue };
            let is_emptied = transition.resets.contains(&place);
            let gain = weight.saturating_sub(taken.get(&place).copied().unwrap_or(0));
            if weight > most {
                draft.add_clause(id, "when false".to_owned(), span)?;
                break;
            } else if gain > 0 && !is_emptied {
                draft.add_arc(
                    id,
                    ArcKind::Unless,
                    Weighted { place, weight: most - gain + 1 },
                    span,
                )?;
            }
        }
    }
    Ok(())
}

/// Adds a query for each marking, in which every place that it does not list is empty.
pub(super) fn ask_for(draft: &mut Draft, markings: &[Vec<(PlaceId, Tokens)>]) -> Parsed<()> {
    draft.settle_names(Vec::new(), Vec::new());
    // Tools write an empty marking where none was chosen.
    let markings: Vec<_> =
        markings.iter().filter(|marking| marking.iter().any(|(_, tokens)| *tokens > 0)).collect();
    for (position, marking) in markings.iter().enumerate() {
        let counts: FxHashMap<_, _> = marking.iter().copied().collect();
        let (mut tests, mut empty) = (Vec::new(), Vec::new());
        for (index, place) in draft.net.places.iter().enumerate() {
            match counts.get(&PlaceId(index)) {
                None | Some(0) => empty.push(quote_name(&place.name)),
                Some(tokens) => tests.push(format!("{} == {tokens}", quote_name(&place.name))),
            }
        }
        tests.extend((!empty.is_empty()).then(|| format!("{} == 0", empty.join(" + "))));
        let number = if markings.len() > 1 { (position + 1).to_string() } else { String::new() };
        let text = format!("query final{number}: EF {}", tests.join(" and "));
        draft.will_print(text.len(), Span::default())?;
        draft
            .queries
            .push(Item { notes: vec!["The final marking can be reached.".to_owned()], text });
    }
    Ok(())
}
