//! Other tools let nodes share a name; .pitpn has one namespace.

use pitpn_lang::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Draft, Origin};
use crate::text::shown;

/// The functions that a declared name hides.
const FUNCTIONS: [&str; 8] = ["min", "max", "abs", "floor", "ceil", "sup", "inf", "fired"];

/// Something that bears a name, and the comments that go above it.
pub(in crate::import) struct Named<'n> {
    pub(in crate::import) name: &'n mut String,
    pub(in crate::import) span: Span,
    pub(in crate::import) notes: Option<&'n mut Vec<String>>,
}

fn named<'n>((name, origin): (&'n mut String, &'n mut Origin)) -> Named<'n> {
    Named { name, span: origin.span, notes: Some(&mut origin.notes) }
}

impl Draft {
    /// Gives the second and later bearers of a name a number that no original name has.
    ///
    /// This happens once, before any text that has names is written. `before` and `after` are not in
    /// the net yet, and have a better and a lesser claim than its nodes.
    pub(in crate::import) fn settle_names(&mut self, before: Vec<Named>, after: Vec<Named>) {
        if self.names.is_some() {
            return;
        }
        let net = &mut self.net;
        let places = net.places.iter_mut().map(|place| &mut place.name).zip(&mut self.places);
        let transitions = net.transitions.iter_mut().map(|transition| &mut transition.name);
        let nodes = places.chain(transitions.zip(&mut self.transitions)).map(named);
        let mut bearers = before;
        bearers.extend(nodes);
        bearers.extend(after);

        let mut taken: FxHashSet<_> = net.params.iter().map(|param| param.name.clone()).collect();
        taken.extend(self.reserved.iter().chain([&""]).map(|&name| name.to_owned()));
        bearers.retain(|bearer| !taken.insert(bearer.name.clone()));

        let mut last_number = FxHashMap::default();
        let mut warnings = Vec::new();
        for Named { name, span, notes } in bearers {
            let number = last_number.entry(name.clone()).or_insert(1_usize);
            let fresh = loop {
                *number += 1;
                let candidate = format!("{name}_{number}");
                if taken.insert(candidate.clone()) {
                    break candidate;
                }
            };
            let (old, new) = (shown(name), shown(&fresh));
            notes
                .into_iter()
                .for_each(|notes| notes.push(format!("Called {old} in the original.")));
            let message = format!("the name {old} is taken, so this one is imported as {new}");
            warnings.push(Diagnostic::warning("renamed", span, message));
            *name = fresh;
        }
        warnings.into_iter().for_each(|warning| self.warn(warning));
        self.names = Some(taken);
    }

    fn has_name(&self, name: &str) -> bool {
        self.names.as_ref().is_some_and(|names| names.contains(name))
    }

    /// The functions that the model calls, but hides with a name of its own.
    pub(in crate::import) fn hidden_functions(&self) -> Vec<&'static str> {
        let items = self.declarations.iter().chain(&self.rules).chain(&self.queries);
        let clauses = self.transitions.iter().flat_map(|origin| &origin.clauses);
        let texts = items.map(|item| &item.text).chain(clauses);
        let is_called = |name: &str| texts.clone().any(|text| text.contains(&format!("{name}(")));
        FUNCTIONS.into_iter().filter(|name| self.has_name(name) && is_called(name)).collect()
    }

    /// `wanted`, or something like it that is the name of nothing in the model.
    pub(in crate::import) fn unused_name(&self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.has_name(&name) || FUNCTIONS.contains(&name.as_str()) {
            name.push('_');
        }
        name
    }
}
