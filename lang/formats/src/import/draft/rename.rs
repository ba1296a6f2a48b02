//! Other tools let nodes share a name; .pitpn has one namespace.

use pitpn_lang::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Draft;
use crate::text::shown;

/// Gives the second and later bearers of a name a number that no original name has.
pub(super) fn make_names_unique(draft: &mut Draft) {
    let net = &mut draft.net;
    let places = net.places.iter_mut().map(|place| &mut place.name).zip(&mut draft.places);
    let transitions = net.transitions.iter_mut().map(|transition| &mut transition.name);
    let nodes = places.chain(transitions.zip(&mut draft.transitions));

    let mut taken: FxHashSet<_> = net.params.iter().map(|param| param.name.clone()).collect();
    taken.insert(String::new());
    let clashing: Vec<_> = nodes.filter(|(name, _)| !taken.insert(name.to_string())).collect();

    let mut last_number = FxHashMap::default();
    let mut warnings = Vec::new();
    for (name, origin) in clashing {
        let number = last_number.entry(name.clone()).or_insert(1_usize);
        let fresh = loop {
            *number += 1;
            let candidate = format!("{name}_{number}");
            if taken.insert(candidate.clone()) {
                break candidate;
            }
        };
        let (old, new) = (shown(name), shown(&fresh));
        origin.notes.push(format!("Called {old} in the original."));
        let message = format!("the name {old} is taken, so this one is imported as {new}");
        warnings.push(Diagnostic::warning("renamed", origin.span, message));
        *name = fresh;
    }
    warnings.into_iter().for_each(|warning| draft.warn(warning));
}
