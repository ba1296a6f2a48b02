//! Results and the open trace as inlay hints.

use pitpn_engine::Expectation;
use pitpn_lang::{NamedQuery, Span};
use tower_lsp_server::ls_types::{InlayHint, InlayHintTooltip, Range};

use super::trace;
use crate::plain::shorten;
use crate::view::{QueryView, View};

/// The whole of a longer result is in the hover.
const LONGEST_RESULT: usize = 90;

/// A remark on a part of the source, which is shown after it.
pub(super) struct Note {
    pub(super) span: Span,
    pub(super) text: String,
    pub(super) tooltip: Option<String>,
}

pub(crate) fn within(view: &View, range: Range) -> Vec<InlayHint> {
    let wanted = view.revision.span(range);
    let mut notes = results(view);
    notes.extend(view.trace.iter().flat_map(|open| trace::notes(view, open)));
    notes.retain(|note| wanted.touches(note.span.end));
    notes.sort_by_key(|note| note.span.end);
    let hint = |note: Note| InlayHint {
        position: view.revision.range(note.span).end,
        label: note.text.into(),
        kind: None,
        text_edits: None,
        tooltip: note.tooltip.map(InlayHintTooltip::String),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    notes.into_iter().map(hint).collect()
}

fn results(view: &View) -> Vec<Note> {
    view.results().filter_map(|(declared, query)| result(declared, query)).collect()
}

pub(super) fn result(declared: &NamedQuery, query: &QueryView) -> Option<Note> {
    let line = query.line()?;
    let mark = match query.expectation(declared) {
        Some(Expectation::Met) => " ✓",
        Some(Expectation::Contradicted(_)) => " ✗",
        _ => "",
    };
    let text = format!("⇒ {}{mark}", shorten(&line, LONGEST_RESULT));
    Some(Note { span: declared.site.declaration, text, tooltip: Some(line) })
}
