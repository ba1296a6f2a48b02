//! Queries typed in Roméo's syntax, or in the one-letter operators of papers.

use super::piece::{Piece, REACH};
use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::syntax::token::Tok;
use crate::text::Span;

/// The one error for a query that is foreign, with its whole translation as the fix.
pub(super) fn query(piece: &Piece) -> Option<Diagnostic> {
    let mut after_name = 1;
    while piece.tok(after_name) == Tok::OpenBracket {
        after_name = piece.closing(after_name).map_or(usize::MAX, |last| last + 1);
    }
    let start = if piece.tok(after_name) == Tok::Colon { after_name + 1 } else { 0 };
    let property = Piece { tokens: &piece.tokens[start..], ..*piece };
    translate(&property, "")
}

/// The error for a `check` command that stands where a declaration should.
pub(super) fn command(piece: &Piece) -> Option<Diagnostic> {
    translate(piece, "query q: ").filter(|_| piece.word(0) == "check")
}

fn translate(piece: &Piece, heading: &str) -> Option<Diagnostic> {
    let span = piece.spanning(0, piece.tokens.len().checked_sub(1)?);
    let error = |message: &str| Diagnostic::error("romeo-syntax", span, message);
    if let Some(message) = (0..piece.tokens.len()).find_map(|at| unsupported(piece, at)) {
        return Some(error(message));
    }
    let mut edits = Vec::new();
    let mut at = 0;
    while at < piece.tokens.len() {
        at = rewrite(piece, at, &mut edits).unwrap_or(at) + 1;
    }
    if edits.iter().all(|edit| matches!(piece.source(edit.span), "=" | ";")) {
        return None;
    }
    edits.sort_by_key(|edit| edit.span);
    let (mut ours, mut copied) = (String::new(), span.start);
    for edit in edits {
        ours.push_str(piece.text.get(copied..edit.span.start)?);
        // Symbols become words, which need space around them.
        let is_word = |letter: char| letter.is_alphanumeric();
        if edit.text.starts_with(is_word) && ours.ends_with(|c| is_word(c) || c == ')') {
            ours.push(' ');
        }
        ours.push_str(&edit.text);
        copied = edit.span.end;
        if edit.text.ends_with(is_word)
            && piece.text[copied..].starts_with(|c| is_word(c) || c == '(')
        {
            ours.push(' ');
        }
    }
    ours.push_str(piece.text.get(copied..span.end)?);
    let mut error = error("this is Roméo's syntax, or a paper's")
        .with_rewrite(span, heading.to_owned() + ours.trim());
    error.fixes.extend(as_implication(piece));
    Some(error)
}

/// `p -> q` may be logic's arrow as well as Roméo's.
fn as_implication(piece: &Piece) -> Option<Fix> {
    let at = (0..piece.tokens.len()).find(|&at| piece.tok(at) == Tok::Arrow)?;
    let edits = vec![Edit { span: piece.span(at), text: " implies ".to_owned() }];
    (piece.word(at) != "-->" && arrow(piece, at) == "leadsto")
        .then(|| Fix { title: "Write `implies`".to_owned(), edits })
}

fn arrow(piece: &Piece, at: usize) -> &'static str {
    let is_quantified = (0..piece.tokens.len().min(2)).any(|at| piece.tok(at).is_quantifier())
        || piece.opening(at).is_some();
    if is_quantified && piece.word(at) != "-->" { "implies" } else { "leadsto" }
}

fn unsupported(piece: &Piece, at: usize) -> Option<&'static str> {
    let is_applied = piece.tok(at + 1).starts_operand();
    match piece.word(at) {
        "mincost" | "control" | "avoid" if is_applied => {
            Some("Roméo's costs and games have no counterpart here")
        }
        "minv" | "maxv" | "minc" | "maxc" if is_applied => {
            Some("ask for this bound with `inf` or `sup`, as in `sup(clock(t) when p > 0)`")
        }
        "M" if piece.tok(at + 1) == Tok::OpenParen && piece.tok(at + 2) == Tok::Number => {
            Some("a place goes by its name here, not by Roméo's number: write `p` for `M(3)`")
        }
        "#" => Some("Roméo's bound on the number of steps has no counterpart here"),
        "@" if piece.tok(at + 1) == Tok::OpenParen => {
            Some("a window includes its ends; for an open one write `time > a` in the predicate")
        }
        _ => None,
    }
}

/// Adds the edits for what starts at `at`, and gives the last token that they account for.
fn rewrite(piece: &Piece, at: usize, edits: &mut Vec<Edit>) -> Option<usize> {
    let mut replace = |first: usize, last: usize, text: &str| {
        edits.push(Edit { span: piece.spanning(first, last), text: text.to_owned() });
        Some(last)
    };
    let (next, after_operand) = (piece.tok(at + 1), piece.before(at, 1).ends_operand());
    let is_applied =
        next.starts_operand() || (next == Tok::OpenBracket && is_window(piece, at + 1));
    let is_modal = |at: usize| {
        matches!([piece.word(at), piece.word(at.wrapping_add(1))], ["[", "]"] | ["<", ">"])
    };
    // A formula with no quantifier is meant of every run.
    let of_runs = |word: &str| if at == 0 { format!("forall {word}") } else { word.to_owned() };
    match (piece.tok(at), piece.word(at)) {
        (Tok::Name, "check") if at == 0 && next == Tok::OpenBracket => {
            replace(0, piece.closing(1)?, "")
        }
        (Tok::Name, "check") if at == 0 && is_applied => replace(0, 0, ""),
        (Tok::Name, "with") if after_operand && is_applied => replace(at, at, "where"),
        (Tok::Name, "U") if after_operand && is_applied => replace(at, at, "until"),
        (Tok::Name, "M") if next == Tok::OpenParen && piece.tok(at + 3) == Tok::CloseParen => {
            replace(at, at + 3, piece.word(at + 2))
        }
        // UPPAAL's operators reach to the end of the formula, as ours of two letters do.
        (Tok::Name, letter @ ("A" | "E")) if at == 0 && is_modal(1) => {
            replace(0, 2, &format!("{letter}{}", if piece.word(1) == "[" { 'G' } else { 'F' }))
        }
        (Tok::Name, letter) if is_applied || is_modal(at + 1) => {
            let word = match letter {
                "E" | "A" if piece.before(at, 1).is_quantifier() => return None,
                "E" => "exists".to_owned(),
                "A" => "forall".to_owned(),
                "F" => of_runs("eventually"),
                "G" => of_runs("always"),
                "X" => of_runs("next"),
                _ => return None,
            };
            replace(at, at, &word)
        }
        (Tok::OpenBracket, _) if is_modal(at) => replace(at, at + 1, &of_runs("always")),
        (Tok::Less, _) if is_modal(at) && (!after_operand || is_modal(at.wrapping_sub(2))) => {
            replace(at, at + 1, &of_runs("eventually"))
        }
        (Tok::LessEqual, _)
            if piece.before(at, 1).takes_window() && is_lone_bound(piece, at + 1) =>
        {
            replace(at, at + 1, &format!("[0, {}]", piece.word(at + 1)))
        }
        (Tok::Arrow, _) if after_operand => replace(at, at, arrow(piece, at)),
        (Tok::Assign, _) if next != Tok::Less => replace(at, at, "=="),
        (Tok::Semicolon, _) if next == Tok::End => replace(at, at, ""),
        (Tok::Forall | Tok::Exists, _) if piece.tok(at + 2) == Tok::Assign => {
            quantifier(piece, at, edits)
        }
        _ => None,
    }
}

fn is_lone_bound(piece: &Piece, at: usize) -> bool {
    matches!(piece.tok(at), Tok::Number | Tok::Name)
        && !matches!(piece.word(at + 1), "+" | "-" | "*" | "/" | "[")
}

fn is_window(piece: &Piece, at: usize) -> bool {
    piece.closing(at).is_some_and(|last| (at..last).any(|at| piece.tok(at) == Tok::Comma))
}

/// `forall i = 1, n : (p)` as `all(i in 1..n: p)`.
fn quantifier(piece: &Piece, at: usize, edits: &mut Vec<Edit>) -> Option<usize> {
    let find = |wanted| (at..piece.tokens.len()).take(REACH).find(|&at| piece.tok(at) == wanted);
    let (comma, colon) = (find(Tok::Comma)?, find(Tok::Colon)?);
    if comma > colon || comma <= at + 2 || piece.tok(colon + 1) != Tok::OpenParen {
        return None;
    }
    let between = |from: usize, to: usize| {
        piece.source(Span::new(piece.span(from).end, piece.span(to).start)).trim()
    };
    let word = if piece.tok(at) == Tok::Forall { "all" } else { "any" };
    let (index, from, to) = (piece.word(at + 1), between(at + 2, comma), between(comma, colon));
    let text = format!("{word}({index} in {from}..{to}: ");
    edits.push(Edit { span: piece.spanning(at, colon + 1), text });
    Some(colon + 1)
}
