//! The words and symbols of Roméo's language.

use pitpn_lang::Span;

use crate::import::{Parsed, limits, malformed};
use crate::text::{is_blank, is_line_break, is_name_letter};

/// Symbols that are longer than one ASCII character or have another spelling, longest first.
/// Those with `#` are how Roméo keeps operators out of its XML.
const SYMBOLS: &[(&str, &str)] = &[
    ("#lower#lower", "<<"),
    ("#greater#greater", ">>"),
    ("=#greater", "=>"),
    ("#leq", "<="),
    ("#geq", ">="),
    ("#lower", "<"),
    ("#greater", ">"),
    ("#eqeq", "=="),
    ("#noteq", "!="),
    ("#infeqsingapour", "<="),
    ("#supeqsingapour", ">="),
    ("#infinfsingapour", "<<"),
    ("#supsupsingapour", ">>"),
    ("-->", "-->"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "=="),
    ("!=", "!="),
    ("=>", "=>"),
    ("+=", "+="),
    ("-=", "-="),
    ("<<", "<<"),
    (">>", ">>"),
    ("&&", "and"),
    ("||", "or"),
    ("!", "not"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("∧", "and"),
    ("∨", "or"),
    ("¬", "not"),
    ("⇒", "=>"),
    ("∞", "inf"),
    ("−", "-"),
    ("×", "*"),
];

/// A word, a number or a symbol in its plain spelling. The end of the text is the empty token.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl<'a> Token<'a> {
    pub(super) fn is_name(self) -> bool {
        self.text.starts_with(starts_name) || (self.text.starts_with('"') && self.text.len() > 2)
    }

    /// Without the quotes that a name may have.
    pub(super) fn name(self) -> &'a str {
        self.text.trim_matches('"')
    }

    pub(super) fn is_number(self) -> bool {
        self.text.starts_with(|letter: char| letter.is_ascii_digit())
    }
}

fn starts_name(letter: char) -> bool {
    matches!(letter, '_' | '$' | '\'') || unicode_ident::is_xid_start(letter)
}

pub(super) fn lex(text: &str) -> Parsed<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(is_blank);
        let start = text.len() - rest.len();
        if rest.starts_with("//") {
            rest = rest.trim_start_matches(|letter| !is_line_break(letter));
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed =
                || malformed(Span::new(start, start + 2), "this comment is never closed");
            rest = comment.split_once("*/").ok_or_else(unclosed)?.1;
        } else {
            let (written, plain) = first_token(rest);
            let span = Span::new(start, start + written.len());
            limits::WORDS.check(tokens.len(), span)?;
            tokens.push(Token { text: plain, span });
            if rest.is_empty() {
                return Ok(tokens);
            }
            rest = &rest[written.len()..];
        }
    }
}

/// The token that `text` starts with: as it is written, and in its plain spelling.
fn first_token(text: &str) -> (&str, &str) {
    let Some(first) = text.chars().next() else { return ("", "") };
    let mut rest = &text[first.len_utf8()..];
    if first.is_ascii_digit() {
        rest =
            rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '_'));
    } else if first == '"' {
        let end = rest.find(|letter| letter == '"' || is_line_break(letter));
        rest = end.and_then(|end| rest[end..].strip_prefix('"')).unwrap_or(rest);
    } else if starts_name(first) {
        // Colons belong to a name, as in `net::place`, only if more of it follows.
        while rest.trim_start_matches(':').starts_with(is_name_letter) {
            rest = rest.trim_start_matches(':').trim_start_matches(is_name_letter);
        }
    } else if let Some(symbol) = SYMBOLS.iter().find(|(written, _)| starts(text, written)) {
        return *symbol;
    }
    let token = &text[..text.len() - rest.len()];
    (token, token)
}

/// Comparing one byte first rules out most symbols without a call.
fn starts(text: &str, symbol: &str) -> bool {
    text.as_bytes().first() == symbol.as_bytes().first() && text.starts_with(symbol)
}
