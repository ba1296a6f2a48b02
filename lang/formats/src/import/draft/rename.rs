//! Other tools let nodes share a name; .pitpn has one namespace.

use pitpn_lang::{Diagnostic, quote_name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Draft;
use crate::import::{Parsed, unsupported};
use crate::text::shown;

/// Gives the second and later bearers of a name a number that no original name has.
/// A query that names such a transition is refused, since it would come to mean another.
pub(super) fn make_names_unique(draft: &mut Draft) -> Parsed<()> {
    let queries = draft.queries.iter().map(|query| &query.text);
    let calls =
        queries.flat_map(|text| ["enabled(", "clock("].map(|call| text.split(call).skip(1)));
    let in_queries: FxHashSet<_> =
        calls.flatten().filter_map(|rest| rest.split(')').next()).collect();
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
        if in_queries.contains(&*quote_name(name)) {
            let what =
                format!("a query about {}, which is not the only one of that name", shown(name));
            return Err(unsupported(origin.span, what).with_hint("rename this transition"));
        }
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
    Ok(())
}
