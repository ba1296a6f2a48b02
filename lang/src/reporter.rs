//! Collects diagnostics, each once, and remembers what the errors make unusable.

use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::{Flag, Source};
use crate::text::Span;

/// A part of the input that an error makes unusable as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    Net,
    /// The strategy that starts at this offset.
    Strategy(usize),
    /// The query, or the family of them, that starts at this offset.
    Query(usize),
    /// The query that is asked beside the file.
    Ask,
    /// The net and the queries of an imported file, which are no part of the model.
    Nobody,
}

pub(crate) struct Reporter {
    diagnostics: Vec<(Owner, Diagnostic)>,
    seen: FxHashSet<(Owner, Span, &'static str)>,
    broken: FxHashSet<Owner>,
    /// The file's own queries are replaced, so their errors do not matter.
    is_asked: bool,
    is_full: bool,
}

impl Reporter {
    pub(crate) fn new(source: &Source) -> Self {
        Self {
            diagnostics: Vec::new(),
            seen: FxHashSet::default(),
            broken: FxHashSet::default(),
            is_asked: source.arguments().any(|(flag, _)| flag == Flag::Ask),
            is_full: false,
        }
    }

    pub(crate) fn report(&mut self, owner: Owner, mut diagnostic: Diagnostic) {
        if owner == Owner::Nobody || (self.is_asked && matches!(owner, Owner::Query(_))) {
            return;
        }
        if diagnostic.is_error() {
            self.spoil(owner);
        }
        if self.is_full || !self.seen.insert((owner, diagnostic.span, diagnostic.code)) {
            return;
        }
        if self.diagnostics.len() == limits::DIAGNOSTICS {
            let severity = diagnostic.severity;
            let message =
                format!("only the first {} {}s are shown", limits::DIAGNOSTICS, severity.as_str());
            diagnostic = Diagnostic::error("limit", diagnostic.span, message);
            diagnostic.severity = severity;
            self.is_full = true;
            if diagnostic.is_error() {
                self.spoil(Owner::Net);
            }
        }
        self.diagnostics.push((owner, diagnostic));
    }

    /// Marks a part as unusable because of an error that is reported elsewhere.
    pub(crate) fn spoil(&mut self, owner: Owner) {
        self.broken.insert(owner);
    }

    pub(crate) fn is_sound(&self, owner: Owner) -> bool {
        !self.broken.contains(&owner)
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.first().is_some_and(|(_, first)| first.is_error())
    }

    pub(crate) fn is_full(&self) -> bool {
        self.is_full
    }

    /// `only_query` gives the position of the query that an owner stands for, if that is just one.
    pub(crate) fn finish(
        self,
        source: &Source,
        only_query: impl Fn(Owner) -> Option<usize>,
    ) -> Vec<Diagnostic> {
        let anchored = self.diagnostics.into_iter().map(|(owner, mut diagnostic)| {
            diagnostic.query = only_query(owner);
            source.anchor(&mut diagnostic);
            diagnostic
        });
        let mut diagnostics: Vec<_> = anchored.collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        diagnostics.iter_mut().for_each(|diagnostic| source.localize(diagnostic));
        diagnostics
    }
}
