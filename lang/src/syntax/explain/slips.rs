//! The usual slips, each recognised from the tokens around the place where parsing stopped.

use super::foreign;
use super::intervals::is_decimal_comma;
use super::piece::{Piece, REACH, misspelt_keyword, syntax};
use crate::diagnostic::Diagnostic;
use crate::names::{quote_name, shown};
use crate::syntax::token::{TRANSITION_CLAUSES, Tok, TokSet};
use crate::text::{Span, breaks_line};
use crate::unit::TimeUnit;

type Slip = fn(&Piece, usize, TokSet) -> Option<Diagnostic>;

pub(super) fn find(piece: &Piece, at: usize, expected: TokSet) -> Option<Diagnostic> {
    let slips: [Slip; 10] = [
        punctuation,
        stray_character,
        operator,
        foreign::transition,
        number,
        arcs,
        keyword,
        brackets,
        missing,
        statement,
    ];
    slips.iter().find_map(|slip| slip(piece, at, expected))
}

fn punctuation(piece: &Piece, at: usize, expected: TokSet) -> Option<Diagnostic> {
    let span = piece.span(at);
    match piece.tok(at) {
        Tok::Semicolon => {
            let error = syntax(span, "a declaration does not end with a semicolon");
            let is_last = matches!(piece.tok(at + 1), Tok::End | Tok::CloseBrace)
                || breaks_line(piece.source(piece.spanning(at, at + 1)));
            Some(if expected.has(Tok::Comma) && !is_last {
                syntax(span, "a list is parted by commas, not semicolons").with_rewrite(span, ",")
            } else {
                error.with_hint("remove it").with_fix("Remove the semicolon", span, "")
            })
        }
        Tok::End if piece.before(at, 1) == Tok::Comma && piece.opening(at).is_none() => {
            let comma = piece.span(at - 1);
            let error = syntax(comma, "nothing follows this comma").with_hint("remove it");
            Some(error.with_fix("Remove the comma", comma, ""))
        }
        Tok::Assign if expected.has(Tok::Equal) => {
            Some(syntax(span, "equality is written `==`, not `=`").with_rewrite(span, "=="))
        }
        _ => None,
    }
}

fn stray_character(piece: &Piece, at: usize, _: TokSet) -> Option<Diagnostic> {
    let (span, letter) = (piece.span(at), piece.word(at));
    match letter {
        _ if piece.tok(at) != Tok::Invalid => None,
        "`" => {
            Some(syntax(span, "this backtick is never closed").with_hint("a name ends on its line"))
        }
        _ if piece.keyword == Tok::Import => Some(
            syntax(span, "a file's name goes in double quotes, on one line")
                .with_hint("the form is `import \"links.pitpn\"`"),
        ),
        "&" => Some(syntax(span, "`&` is not an operator").with_rewrite(span, "&&")),
        "|" => Some(syntax(span, "`|` is not an operator").with_rewrite(span, "||")),
        "\"" | "'" | "“" | "‘" | "’" | "´" | "«" if !piece.touches_next(at.wrapping_sub(1)) =>
        {
            let is_quote = |&at: &usize| "\"'”’´»".contains(piece.word(at));
            let last = (at + 1..piece.tokens.len()).take(REACH).find(is_quote)?;
            let name = piece.source(Span::new(span.end, piece.span(last).start));
            let quoted = piece.spanning(at, last);
            let error = syntax(quoted, "a name goes in backticks, not quotes");
            Some(error.with_rewrite(quoted, quote_name(name)))
        }
        _ => None,
    }
}

/// Two symbols that spell an operator in some other language.
fn operator(piece: &Piece, at: usize, _: TokSet) -> Option<Diagnostic> {
    [at.wrapping_sub(1), at].into_iter().filter(|&first| piece.touches_next(first)).find_map(
        |first| {
            let span = piece.spanning(first, first + 1);
            let meant = match piece.source(span) {
                "<>" | "/=" | "~=" | "!==" => "!=",
                "=<" => "<=",
                "===" => "==",
                ":=" => "=",
                "..." => "..",
                _ => return None,
            };
            let message = format!("{} is not an operator", shown(piece.source(span)));
            Some(syntax(span, message).with_rewrite(span, meant))
        },
    )
}

fn number(piece: &Piece, at: usize, _: TokSet) -> Option<Diagnostic> {
    let before = at.wrapping_sub(1);
    let is_index = piece
        .opening(at)
        .is_some_and(|at| piece.tok(at) == Tok::OpenBracket && piece.before(at, 1).can_be_name());
    if let Some(comma) =
        [before, at].into_iter().find(|&at| is_decimal_comma(piece, at) && !is_index)
    {
        let span = piece.spanning(comma - 1, comma + 1);
        let error = syntax(span, "decimals are written with a point, not a comma");
        return Some(error.with_rewrite(span, piece.source(span).replace(',', ".")));
    }
    if piece.tok(before) == Tok::Number && TimeUnit::named(piece.word(at)).is_some() {
        let (span, joined) = (piece.spanning(before, at), [piece.word(before), piece.word(at)]);
        let error = syntax(span, "a unit follows its number without a space");
        return Some(error.with_rewrite(span, joined.concat()));
    }
    let after_number = piece.tok(before) == Tok::Number && piece.touches_next(before);
    if piece.word(at) == "." && (after_number || piece.tok(at + 1) == Tok::Number) {
        let (span, text) = match after_number {
            true => (piece.spanning(before, at), format!("{}.0", piece.word(before))),
            false => (piece.spanning(at, at + 1), format!("0.{}", piece.word(at + 1))),
        };
        return Some(syntax(span, "a point needs digits on both sides").with_rewrite(span, text));
    }
    if !after_number || !matches!(piece.tok(at), Tok::Name | Tok::OpenParen) {
        return None;
    }
    let (span, suffix) = (piece.spanning(before, at), piece.word(at));
    let is_exponent = suffix
        .strip_prefix(['e', 'E', '_'])
        .is_some_and(|digits| digits.bytes().all(|digit| digit.is_ascii_digit() || digit == b'_'));
    Some(if ["ps", "msec", "sec", "min", "h"].contains(&suffix) {
        syntax(span, format!("{} is not a unit", shown(suffix)))
            .with_hint("a time may end in `ns`, `us`, `ms` or `s`")
    } else if is_exponent {
        syntax(span, "a number is written in digits alone").with_hint("such as `1000` or `0.001`")
    } else {
        syntax(span, "a product needs `*`")
            .with_rewrite(span, format!("{}*{suffix}", piece.word(before)))
    })
}

fn arcs(piece: &Piece, at: usize, expected: TokSet) -> Option<Diagnostic> {
    if piece.keyword != Tok::Transition {
        return None;
    }
    let (span, tok) = (piece.span(at), piece.tok(at));
    let clause = piece.opening(at).unwrap_or(at).wrapping_sub(1);
    let missing = |gap: Span, side: &str| {
        let error = syntax(span.to(gap), format!("the transition's {side} are missing"));
        Some(error.with_hint("write `none` if there are none").with_fix(
            "Write `none`",
            gap,
            " none",
        ))
    };
    if tok == Tok::Arrow && piece.before(at, 1) == Tok::Colon {
        missing(piece.gap_before(at), "inputs")
    } else if tok == Tok::End && piece.before(at, 1) == Tok::Arrow {
        missing(piece.gap_before(at), "outputs")
    } else if TRANSITION_CLAUSES.contains(&piece.tok(clause))
        && piece.before(clause, 1) == Tok::Arrow
    {
        missing(piece.gap_before(clause), "outputs")
    } else if tok == Tok::Implies && expected.has(Tok::Arrow) {
        Some(syntax(span, "a transition's arrow is `->`").with_rewrite(span, "->"))
    } else if tok == Tok::Comma
        && (expected.has(Tok::Arrow) || follows_outputs(piece, at, expected))
    {
        let error = syntax(span, "inputs and outputs are joined by `+`, not commas");
        Some(error.with_rewrite(span, " +"))
    } else {
        None
    }
}

fn follows_outputs(piece: &Piece, at: usize, expected: TokSet) -> bool {
    let mut earlier = (0..at).rev().take(REACH).map(|at| piece.tok(at));
    let last_keyword = earlier.find(|tok| *tok == Tok::Arrow || TRANSITION_CLAUSES.contains(tok));
    expected.has(Tok::In) && last_keyword == Some(Tok::Arrow) && !piece.tok(at + 1).is_contextual()
}

/// `p -> q [2, 6]`, and `p[i, j]`.
fn brackets(piece: &Piece, at: usize, expected: TokSet) -> Option<Diagnostic> {
    let opening = if piece.tok(at) == Tok::Comma { piece.opening(at)? } else { at };
    let span = piece.spanning(opening, piece.closing(opening)?);
    if piece.tok(opening) != Tok::OpenBracket || expected.has(Tok::Number) {
        return None;
    }
    let is_index = piece.before(opening, 1).can_be_name() && piece.touches_next(opening - 1);
    if is_index && opening != at {
        let indices: Vec<_> = piece.source(span).split(',').map(str::trim).collect();
        Some(syntax(span, "each index has its own brackets").with_rewrite(span, indices.join("][")))
    } else if piece.keyword == Tok::Transition && opening != at || expected.has(Tok::In) {
        let error = syntax(span, "an interval needs `in` before it");
        Some(error.with_rewrite(span, format!("in {}", piece.source(span))))
    } else {
        None
    }
}

/// A keyword in the wrong case or misspelt, at the error or read as a name just before it.
fn keyword(piece: &Piece, at: usize, expected: TokSet) -> Option<Diagnostic> {
    let before_bracket = piece.opening(at).unwrap_or(usize::MAX).wrapping_sub(1);
    let before_closed = piece.before(at, 1).closes().then(|| piece.opening(at - 1)).flatten();
    let candidates =
        [at, at.wrapping_sub(1), before_bracket, before_closed.unwrap_or(0).wrapping_sub(1)];
    let names = candidates.into_iter().filter(|&at| piece.tok(at) == Tok::Name);
    let keywords = || Tok::ALL.iter().copied().filter(|tok| tok.is_keyword());
    let in_wrong_case = names.clone().find_map(|name| {
        let meant = keywords().find(|tok| tok.text().eq_ignore_ascii_case(piece.word(name)))?;
        let fits = name == at
            || (Tok::Not..=Tok::Eg).contains(&meant)
            || (Tok::Minimize..=Tok::Any).contains(&meant);
        (fits && piece.word(name) != meant.text()).then_some((name, meant))
    });
    let misspelt = || {
        let word =
            Some(piece.word(at)).filter(|word| piece.tok(at) == Tok::Name && word.len() < 20)?;
        let other_word = match word {
            "real" | "rational" | "float" | "double" => Some(Tok::Time),
            "integer" | "nat" => Some(Tok::Int),
            _ => None,
        };
        let is_near =
            |tok: Tok| strsim::osa_distance(word, tok.text()) <= (tok.text().len() + 1) / 4;
        let is_operator =
            |tok: Tok| piece.keyword == Tok::Query && (Tok::Implies..=Tok::Leadsto).contains(&tok);
        let mut possible = keywords().filter(|&tok| expected.has(tok) || is_operator(tok));
        Some((at, possible.find(|&tok| Some(tok) == other_word || is_near(tok))?))
    };
    let (name, meant) =
        in_wrong_case.or_else(misspelt).filter(|(at, meant)| piece.word(*at) != meant.text())?;
    Some(misspelt_keyword(piece.text, piece.span(name), meant))
}

/// Statements as other languages write them.
fn statement(piece: &Piece, at: usize, expected: TokSet) -> Option<Diagnostic> {
    let span = piece.span(at);
    match (piece.tok(at), piece.tok(at + 1)) {
        _ if !expected.has(Tok::Becomes) => None,
        (Tok::Equal, _) => {
            Some(syntax(span, "a value is assigned with `=`, not `==`").with_rewrite(span, "="))
        }
        (sign @ (Tok::Plus | Tok::Minus), next) if next == sign => {
            let (span, sign) = (piece.spanning(at, at + 1), sign.text());
            let error = syntax(span, format!("`{sign}{sign}` is not an operator"));
            Some(error.with_rewrite(span, format!(" {sign}= 1")))
        }
        _ => None,
    }
}

fn missing(piece: &Piece, at: usize, expected: TokSet) -> Option<Diagnostic> {
    let (tok, gap) = (piece.tok(at), piece.gap_before(at));
    let last = piece.span(at.saturating_sub(1));
    let insert = |message: &str, text: &str| {
        let shown = shown(text.trim());
        let error = syntax(last, message).with_hint(format!("add {shown} after it"));
        Some(error.with_fix(format!("Add {shown}"), gap, text))
    };
    let is_unnamed = piece.tok(0).is_quantifier() || piece.tok(0) == Tok::Colon;
    match piece.keyword {
        Tok::Query
            if at <= 1
                && is_unnamed
                && (expected.has(Tok::Colon) || !expected.has(Tok::Number) && at == 0) =>
        {
            let text = if piece.tok(0) == Tok::Colon { " q" } else { " q:" };
            let error = syntax(piece.span(0), "a query needs a name");
            Some(error.with_hint("the form is `query name: PROPERTY`").with_fix(
                "Name it `q`",
                Span::at(piece.start),
                text,
            ))
        }
        Tok::Param if expected.has(Tok::Colon) && matches!(tok, Tok::End | Tok::In) => {
            insert("a parameter needs a type, `time` or `int`", ": time")
        }
        Tok::Var if expected.has(Tok::Colon) && matches!(tok, Tok::End | Tok::In | Tok::Assign) => {
            insert("a variable needs a type: `int`, `bool` or an enum", ": int")
        }
        Tok::Param if tok == Tok::Assign => {
            let error = syntax(piece.span(at), "a parameter has no value of its own");
            Some(error.with_hint("a known number is a `const`"))
        }
        Tok::Param if expected.has(Tok::Colon) && matches!(tok, Tok::Time | Tok::Int) => {
            insert("a colon is missing before the type", ":")
        }
        Tok::Transition | Tok::Query if expected.has(Tok::Colon) && tok.starts_operand() => {
            insert("a colon is missing", ":")
        }
        _ if expected.has(Tok::Comma) && tok == Tok::Name && piece.keyword != Tok::Transition => {
            let next = piece.tok(at + 1);
            let is_last = next.closes()
                || matches!(
                    next,
                    Tok::End | Tok::Comma | Tok::Assign | Tok::Colon | Tok::CloseBrace
                );
            insert("a comma is missing", ",").filter(|_| is_last)
        }
        _ if tok.is_reserved() && expected.has(Tok::Name) && !expected.has(Tok::Number) => {
            let message = format!("{} is a reserved word", shown(piece.word(at)));
            let error = Diagnostic::error("reserved-word", piece.span(at), message);
            Some(error.with_hint("choose another name, or write this one in backticks"))
        }
        _ => None,
    }
}
