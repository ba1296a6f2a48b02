//! Words a syntax error: by its likely cause, with a fix, or else by what was expected.

mod foreign;
mod intervals;
mod piece;
mod romeo;
mod slips;

use self::piece::syntax;
pub(super) use self::piece::{Piece, misspelt_keyword};
use super::recovery::Mistake;
use super::token::{Lexeme, Tok, TokSet};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::names::{is_unprintable, shown};
use crate::text::{Span, breaks_line, line_below};

pub(super) fn mistakes(piece: &Piece, mistakes: &[Mistake]) -> Vec<Diagnostic> {
    if piece.keyword == Tok::Query
        && !mistakes.is_empty()
        && let Some(error) = romeo::query(piece)
    {
        return vec![error];
    }
    let mut errors: Vec<Diagnostic> = Vec::new();
    for mistake in mistakes.iter().take(limits::DIAGNOSTICS + 1) {
        // A cause that was found may span several of the parser's errors.
        if errors.last().is_some_and(|last| mistake.offset < last.span.end) {
            continue;
        }
        let at = piece.tokens.partition_point(|(_, span)| span.start < mistake.offset);
        let cause =
            intervals::near_miss(piece, at).or_else(|| slips::find(piece, at, mistake.expected));
        let follows_error =
            errors.last().is_some_and(|last| last.span.end == piece.gap_before(at).end);
        if cause.is_none() && follows_error {
            continue;
        }
        let error = cause.unwrap_or_else(|| unexpected(piece, at, mistake.expected));
        if errors.last().is_none_or(|last| last.span != error.span) {
            errors.push(error);
        }
    }
    errors
}

/// The error for a query that parses only because another tool's `M(p)` or `G (s)` reads as a call.
/// The tokens are those after `query`, or those of `--ask`.
pub(crate) fn foreign_query(text: &str, tokens: &[Lexeme]) -> Option<Diagnostic> {
    romeo::query(&Piece { text, keyword: Tok::Query, tokens, start: tokens.first()?.1.start })
}

/// The error for tokens that start no declaration.
pub(super) fn stray(piece: &Piece) -> Diagnostic {
    let cause = romeo::command(piece).or_else(|| slips::find(piece, 0, TokSet::default()));
    cause.unwrap_or_else(|| {
        let (span, word) = (piece.span(0), piece.word(0));
        if piece.tok(0) == Tok::CloseBrace {
            return syntax(span, "this `}` closes nothing").with_fix("Remove it", span, "");
        }
        if let Some(keyword) = meant_declaration(word) {
            return misspelt_keyword(piece.text, span, keyword);
        }
        let error = syntax(span, format!("expected a declaration, found {}", found(word)));
        let has = |wanted| piece.tokens.iter().any(|(tok, _)| *tok == wanted);
        match (piece.tok(0), piece.tok(1)) {
            (Tok::Name, Tok::Colon) => {
                let keyword = if has(Tok::Arrow) { "transition" } else { "query" };
                error.with_rewrite(span, format!("{keyword} {word}"))
            }
            (Tok::Name, Tok::Name) if matches!(word, "tr" | "pl") => error
                .with_hint("this looks like TINA's format: name the file `.net`, and import it"),
            (Tok::Eager | Tok::Lazy | Tok::Suspend, _) => {
                error.with_hint("this rule belongs inside `strategy NAME { ... }`")
            }
            (Tok::Else, _) => error.with_hint("`else {` or `else if` follows the `}` of an `if`"),
            (tok, _) if tok.is_quantifier() => error.with_rewrite(span, format!("query q: {word}")),
            _ => error.with_hint(
                "a declaration starts with a keyword, such as `const`, `param`, `place`, `var`, \
                 `transition`, `component`, `instance`, `strategy`, `query` or `for`",
            ),
        }
    })
}

/// The declaration keyword that `word` is a slip for.
pub(super) fn meant_declaration(word: &str) -> Option<Tok> {
    let word = Some(word).filter(|word| word.len() <= 12)?.to_ascii_lowercase();
    let other_word = match word.as_str() {
        "parameter" | "parameters" => Some(Tok::Param),
        "constant" => Some(Tok::Const),
        "trans" => Some(Tok::Transition),
        "variable" => Some(Tok::Var),
        _ => None,
    };
    let mut keywords =
        Tok::ALL.iter().copied().filter(|tok| tok.starts_declaration() && *tok != Tok::IfBlock);
    let is_near = |tok: &Tok| strsim::osa_distance(&word, tok.text()) <= tok.text().len() / 4;
    other_word.or_else(|| keywords.find(is_near))
}

pub(super) fn unclosed_block(text: &str, keyword: Tok, heading: Span, end: usize) -> Diagnostic {
    let (at, brace) = line_below(text, Span::new(heading.start, end), "}");
    let what = match keyword {
        Tok::For => "loop",
        Tok::Component => "component",
        _ => "`if`",
    };
    syntax(heading, format!("this {what} is never closed"))
        .with_hint("end it with `}`")
        .with_fix("Add `}`", at, brace)
}

fn unexpected(piece: &Piece, at: usize, expected: TokSet) -> Diagnostic {
    let wanted = describe(expected, piece.tok(at) == Tok::End);
    let error = match piece.word(at).chars().next() {
        None if at == 0 => syntax(piece.span(at), format!("expected {wanted}")),
        None => {
            let message = format!("expected {wanted} after {}", shown(piece.word(at - 1)));
            syntax(piece.span(at - 1), message)
        }
        Some(_) => {
            syntax(piece.span(at), format!("expected {wanted}, found {}", found(piece.word(at))))
        }
    };
    let closes = expected.has(Tok::CloseParen) || expected.has(Tok::CloseBracket);
    match piece.opening(at).filter(|_| closes) {
        Some(opening) => error.with_related(piece.span(opening), "opened here"),
        None if breaks_line(piece.source(piece.gap_before(at).to(piece.span(at)))) && at > 0 => {
            error.with_related(piece.span(at - 1), "the declaration goes on from here")
        }
        None => match form(piece.keyword) {
            Some(form) => error.with_hint(format!("the form is `{form}`")),
            None => error,
        },
    }
}

/// A token as a message quotes it.
fn found(word: &str) -> String {
    let letter = word.chars().next().filter(|&letter| is_unprintable(letter));
    letter.map_or_else(|| shown(word), |letter| format!("U+{:04X}", u32::from(letter)))
}

fn describe(expected: TokSet, at_end: bool) -> String {
    if expected.has(Tok::Number) {
        return "a name, a number or `(`".to_owned();
    }
    let listed = Tok::ALL.iter().filter(|&&tok| expected.has(tok) && tok != Tok::End);
    let mut words: Vec<_> = listed
        .map(|&tok| {
            if matches!(tok, Tok::Name | Tok::Path) {
                tok.text().to_owned()
            } else {
                shown(tok.text())
            }
        })
        .collect();
    match words.pop() {
        None if at_end => "more".to_owned(),
        None => "the end of the declaration".to_owned(),
        Some(last) if words.is_empty() => last,
        Some(last) => format!("{} or {last}", words.join(", ")),
    }
}

fn form(keyword: Tok) -> Option<&'static str> {
    Some(match keyword {
        Tok::Net => "net Name",
        Tok::Param => "param a, b: time in [0, 10]",
        Tok::Place => "place p, q = 2",
        Tok::Transition => "transition t: p + 2*q -> r in [1, 3]",
        Tok::Prefer => "prefer t over u, v",
        Tok::Order => "order t before u, v",
        Tok::Fair => "fair t, u",
        Tok::For => "for i in 1..n { ... }",
        Tok::IfBlock => "if n > 1 { ... } else { ... }",
        Tok::Var => "var x, y: int in [0, 3] = 1",
        Tok::Enum => "enum Job { short, long }",
        Tok::Def => "def left(i) = ...",
        Tok::Unit => "unit ms",
        Tok::Import => "import \"links.pitpn\"",
        Tok::Component => "component Link(most: time, to: place) { ... }",
        Tok::Instance => "instance last = Link(most = 2, to = done)",
        _ => return None,
    })
}
