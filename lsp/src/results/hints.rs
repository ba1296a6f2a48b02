//! Results and the open trace as inlay hints.

use pitpn_engine::{Expectation, Verdict};
use pitpn_lang::{NamedQuery, report};
use tower_lsp_server::ls_types::{InlayHint, InlayHintTooltip, Range};

use super::note::Note;
use super::trace;
use crate::analysis::outcome::SEPARATOR;
use crate::support::plain::shorten;
use crate::workspace::view::{QueryView, View};

/// A longer result that is complete leaves out where it fails.
const BRIEF_RESULT: usize = 60;
/// The whole of a longer result is in the hover.
const LONGEST_RESULT: usize = 90;
/// Where it holds, fails and is unknown, and the optimum.
const MOST_PARTS: usize = 4;

pub(crate) fn within(view: &View, range: Range) -> Vec<InlayHint> {
    let wanted = view.revision.span(range);
    let results = view.results().filter_map(|(declared, query)| result(declared, query));
    let mut notes: Vec<Note> = results.collect();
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

pub(super) fn result(declared: &NamedQuery, query: &QueryView) -> Option<Note> {
    let line = query.line()?;
    let mark = match query.expectation(declared) {
        Some(Expectation::Met) => " ✓",
        Some(Expectation::Contradicted(_)) => " ✗",
        _ => "",
    };
    let text = format!("⇒ {}{mark}", short_line(&line, query));
    Some(Note { span: declared.site.declaration, text, tooltip: Some(line) })
}

/// Cuts each part of a long line, so that no region hides that another is unknown, or why.
fn short_line(line: &str, query: &QueryView) -> String {
    let mut parts: Vec<_> = line.splitn(MOST_PARTS, SEPARATOR).collect();
    let depends = query.current_answer().is_some_and(|answer| answer.verdict() == Verdict::Depends);
    if depends && line.chars().count() > BRIEF_RESULT {
        parts.retain(|part| !part.starts_with("fails if "));
    }
    let fits = parts.join(SEPARATOR).chars().count() <= LONGEST_RESULT;
    let share = if fits { LONGEST_RESULT } else { LONGEST_RESULT / parts.len() };
    let short = parts.iter().map(|part| shorten(part, share)).collect::<Vec<_>>().join(SEPARATOR);
    let limit = query.current_answer().and_then(|answer| answer.obstacles.first());
    let limit = limit.map(|why| format!(" ({})", report::limit_name(why)));
    let cut_off = limit.filter(|limit| !short.contains(limit));
    short + &cut_off.unwrap_or_default()
}
