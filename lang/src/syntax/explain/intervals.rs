//! Intervals as other tools and other countries write them.

use super::piece::{Piece, REACH, syntax};
use crate::diagnostic::Diagnostic;
use crate::syntax::token::{TRANSITION_CLAUSES, Tok};
use crate::text::Span;

/// The error for a misspelt interval around the token at `at`.
pub(super) fn near_miss(piece: &Piece, at: usize) -> Option<Diagnostic> {
    let is_opening = |at: usize| {
        let (before, tok) = (piece.before(at, 1), piece.tok(at));
        (before == Tok::In && piece.before(at, 2) != Tok::Arrow || before.takes_window())
            && (tok.opens() || matches!(tok, Tok::CloseBracket | Tok::OpenBrace))
    };
    let first = (0..=at).rev().take(REACH).find(|&at| is_opening(at))?;
    let (separators, last) = scan(piece, first)?;
    let is_window = piece.before(first, 1) != Tok::In;
    let is_reversed = piece.tok(last) == Tok::OpenBracket;
    // After `[0, w[` the parser takes the rest for an index, and may stop anywhere.
    if at > last && !is_reversed {
        return None;
    }
    let span = piece.spanning(first, last);
    let readings = readings(piece, &separators);
    let holds_only_arithmetic = (first + 1..last).map(|at| piece.tok(at)).all(|tok| {
        !tok.is_comparison() && (!tok.is_reserved() || tok == Tok::Inf) && tok != Tok::Invalid
    });
    let has_gap = |&at: &usize| at == first + 1 || at + 1 == last;
    if !holds_only_arithmetic || separators.iter().any(has_gap) {
        return None;
    }
    let message = match *readings {
        [] if separators.is_empty() && last == first + 2 && !is_window => {
            let point = piece.word(first + 1);
            let error = syntax(span, "an interval has two ends");
            return Some(error.with_rewrite(span, format!("[{point}, {point}]")));
        }
        [] => return None,
        _ if separators.len() > 1 => "decimals are written with a point, not a comma".to_owned(),
        [only] if piece.tok(only) != Tok::Comma => {
            format!("the ends of an interval are parted by a comma, not `{}`", piece.word(only))
        }
        _ if piece.tok(first) == Tok::OpenBrace => {
            "an interval goes in brackets, not braces".to_owned()
        }
        _ if is_window && piece.tok(first) != Tok::OpenBracket => {
            "a window includes its ends, so it starts with `[`".to_owned()
        }
        _ if is_reversed || piece.tok(first) == Tok::CloseBracket => {
            "an open end is written with a parenthesis, not a reversed bracket".to_owned()
        }
        _ => return None,
    };
    let rewrite = |error: Diagnostic, &middle: &usize| {
        error.with_rewrite(span, respell(piece, [first, middle, last], is_window))
    };
    Some(readings.iter().fold(syntax(span, message), rewrite))
}

/// The tokens that may part the ends, and the closing bracket.
fn scan(piece: &Piece, first: usize) -> Option<(Vec<usize>, usize)> {
    let (mut separators, mut depth) = (Vec::new(), 0);
    for at in (first + 1..piece.tokens.len()).take(REACH) {
        let (tok, next) = (piece.tok(at), piece.tok(at + 1));
        let is_index = piece.before(at, 1).can_be_name()
            && next != Tok::End
            && !TRANSITION_CLAUSES.contains(&next);
        match tok {
            Tok::OpenBracket if depth == 0 && !is_index => return Some((separators, at)),
            Tok::CloseBracket | Tok::CloseParen | Tok::CloseBrace if depth == 0 => {
                return Some((separators, at));
            }
            Tok::Comma | Tok::Colon | Tok::Semicolon | Tok::Dots if depth == 0 => {
                separators.push(at)
            }
            _ => depth += isize::from(tok.opens()) - isize::from(tok.closes()),
        }
    }
    None
}

/// The separators that can be the one between the ends, all others being decimal commas.
fn readings(piece: &Piece, separators: &[usize]) -> Vec<usize> {
    let fits = |&middle: &usize| {
        let decimals = |on_side: fn(&usize, &usize) -> bool| {
            separators.iter().filter(move |at| on_side(at, &middle)).copied()
        };
        let is_one_number_each =
            |side: Vec<usize>| side.windows(2).all(|pair| pair[1] > pair[0] + 2);
        decimals(usize::ne).all(|at| is_decimal_comma(piece, at))
            && is_one_number_each(decimals(usize::lt).collect())
            && is_one_number_each(decimals(usize::gt).collect())
    };
    separators.iter().copied().filter(fits).collect()
}

pub(super) fn is_decimal_comma(piece: &Piece, at: usize) -> bool {
    let is_whole = |at: usize| piece.tok(at) == Tok::Number && !piece.word(at).contains('.');
    piece.tok(at) == Tok::Comma
        && is_whole(at.wrapping_sub(1))
        && is_whole(at + 1)
        && piece.touches_next(at - 1)
        && piece.touches_next(at)
}

fn respell(piece: &Piece, [first, middle, last]: [usize; 3], is_window: bool) -> String {
    let between = |from: usize, to: usize| {
        piece.source(Span::new(piece.span(from).end, piece.span(to).start)).trim().replace(',', ".")
    };
    let is_open = matches!(piece.tok(first), Tok::OpenParen | Tok::CloseBracket) && !is_window;
    let opening = if is_open { '(' } else { '[' };
    let (high, closing) = match (between(middle, last), piece.tok(last)) {
        // TINA writes infinity as `w`.
        (high, Tok::OpenBracket) if high == "w" => ("inf".to_owned(), ')'),
        (high, Tok::OpenBracket | Tok::CloseParen) => (high, ')'),
        (high, _) => (high, ']'),
    };
    format!("{opening}{}, {high}{closing}", between(first, middle))
}
