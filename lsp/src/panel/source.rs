//! From the cursor to the net's picture, and back.

use pitpn_lang::{FileId, Node, Site};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::ls_types::Position;

use crate::workspace::revision::Revision;

#[derive(Deserialize)]
pub(super) struct Cursor {
    position: Position,
}

/// A position among the net's places or among its transitions.
#[derive(Deserialize)]
pub(super) struct NodeIndex {
    place: Option<usize>,
    transition: Option<usize>,
}

/// The nodes that the name at the cursor stands for, or else those declared there.
pub(super) fn locate(revision: &Revision, cursor: &Cursor) -> Value {
    let (compiled, offset) = (revision.compiled(), revision.offset(cursor.position));
    let (mut places, mut transitions) = (Vec::new(), Vec::new());
    for member in
        compiled.symbol_in(FileId::MAIN, offset).iter().flat_map(|(symbol, _)| &symbol.members)
    {
        match member {
            Node::Place(place) => places.push(place.0),
            Node::Transition(transition) => transitions.push(transition.0),
            _ => {}
        }
    }
    if places.is_empty() && transitions.is_empty() {
        let declared_here = |sites: &[Site]| {
            (0..sites.len()).filter(|&index| sites[index].item.touches(offset)).collect()
        };
        places = declared_here(&compiled.source_map.places);
        transitions = declared_here(&compiled.source_map.transitions);
    }
    json!({ "places": places, "transitions": transitions })
}

/// The range of the node's name where it is declared.
pub(super) fn declaration(revision: &Revision, node: &NodeIndex) -> Result<Value, String> {
    let map = &revision.compiled().source_map;
    let site = (node.place.and_then(|index| map.places.get(index)))
        .or_else(|| map.transitions.get(node.transition?))
        .ok_or("The net no longer has that node.")?;
    Ok(json!(revision.range(site.name)))
}
