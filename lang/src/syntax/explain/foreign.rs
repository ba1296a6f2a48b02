//! A transition with the words, or in the order, of another tool.

use super::piece::{Piece, syntax};
use crate::diagnostic::Diagnostic;
use crate::names::shown;
use crate::syntax::token::{Tok, TokSet};
use crate::text::Span;

pub(super) fn transition(piece: &Piece, at: usize, expected: TokSet) -> Option<Diagnostic> {
    if piece.keyword != Tok::Transition {
        return None;
    }
    let (span, word) = (piece.span(at), piece.word(at));
    let no_clause = || syntax(span, format!("a transition has no {} clause", shown(word)));
    match word {
        _ if !expected.has(Tok::In) => interval_first(piece, at).or_else(|| lone_time(piece, at)),
        "inhibitor" | "inhibitors" | "inh" => Some(
            no_clause()
                .with_hint("`unless p` disables it, as an inhibitor arc does in TINA and PNML")
                .with_hint("`inhibit p` only pauses its clock")
                .with_fix("Write `unless`", span, "unless")
                .with_fix("Write `inhibit`", span, "inhibit"),
        ),
        "priority" | "prio" => {
            Some(no_clause().with_hint("a priority is a declaration: `prefer t over u`"))
        }
        "if" | "guard" => Some(no_clause().with_rewrite(span, "when")),
        "update" | "action" => Some(no_clause().with_rewrite(span, "do")),
        _ if piece.tok(at).is_comparison() => {
            Some(syntax(span, "an arc has a weight, not a comparison").with_hint(ARC_CONDITIONS))
        }
        _ => None,
    }
}

const ARC_CONDITIONS: &str = "a condition goes after `when`, as in `when p >= 2`";

/// TINA's `t [2,5] : p -> q`.
fn interval_first(piece: &Piece, at: usize) -> Option<Diagnostic> {
    let opening = piece.opening(at).filter(|&opening| opening == 1 && !piece.touches_next(0))?;
    let closing = piece.closing(opening).filter(|_| piece.tok(at) == Tok::Comma)?;
    let arcs = closing + 1 + usize::from(piece.tok(closing + 1) == Tok::Colon);
    let last = Some(piece.tokens.len() - 1).filter(|&last| arcs <= last)?;
    let [interval, arcs] =
        [(opening, closing), (arcs, last)].map(|(from, to)| piece.source(piece.spanning(from, to)));
    let span = Span::new(piece.span(0).end, piece.span(last).end);
    let error = syntax(piece.spanning(opening, last), "the interval goes after the arcs");
    Some(error.with_rewrite(span, format!(": {arcs} in {interval}")))
}

/// `in 5`.
fn lone_time(piece: &Piece, at: usize) -> Option<Diagnostic> {
    let (span, time) = (piece.span(at), piece.word(at));
    (piece.before(at, 1) == Tok::In && matches!(piece.tok(at), Tok::Number | Tok::Name)).then(
        || syntax(span, "an interval has two ends").with_rewrite(span, format!("[{time}, {time}]")),
    )
}
