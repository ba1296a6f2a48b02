//! Results and the open trace as inlay hints.

use tower_lsp_server::ls_types::{InlayHint, InlayHintTooltip, Range};

use super::note::Note;
use super::trace;
use crate::analysis::outcome::SEPARATOR;
use crate::workspace::family::{self, Family};
use crate::workspace::view::View;

/// The whole of a longer result is in the hover.
const LONGEST_RESULT: usize = 90;
const TOOLTIP_LINES: usize = 50;

pub(crate) fn within(view: &View, range: Range) -> Vec<InlayHint> {
    let wanted = view.revision.span(range);
    let mut notes: Vec<Note> = family::all(view).iter().filter_map(result).collect();
    notes.extend(view.trace.iter().flat_map(|open| trace::notes(view, open)));
    notes.retain(|note| wanted.touches(note.span.end));
    notes.sort_by_key(|note| note.span.end);
    notes.dedup_by(|next, note| {
        let is_same_place = next.span.end == note.span.end;
        if is_same_place {
            note.text.extend([SEPARATOR, &next.text]);
        }
        is_same_place
    });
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

pub(super) fn result(family: &Family) -> Option<Note> {
    let text = format!("⇒ {}", family.brief(LONGEST_RESULT)?);
    let tooltip = family.lines().take(TOOLTIP_LINES).collect::<Vec<_>>().join("\n");
    Some(Note { span: family.declared().site.declaration, text, tooltip: Some(tooltip) })
}
