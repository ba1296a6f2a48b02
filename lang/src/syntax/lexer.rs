//! From text to tokens.

use super::token::{Lexeme, Tok};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::names::{continues_name, is_invisible, read_quoted, starts_name};
use crate::text::Span;
use crate::unit::TimeUnit;

/// The tokens of a text.
#[derive(Debug, Default)]
pub(crate) struct Lexed {
    pub(crate) code: Vec<Lexeme>,
    pub(crate) comments: Vec<Span>,
    pub(crate) errors: Vec<Diagnostic>,
    /// Part of the text went unread, so a name that seems unknown may be declared there.
    pub(crate) cut_short: bool,
}

/// Longer spellings come before their own beginnings.
#[rustfmt::skip]
const SYMBOLS: &[(&str, Tok)] = &[
    (",", Tok::Comma), (":", Tok::Colon), ("[", Tok::OpenBracket), ("]", Tok::CloseBracket),
    ("+=", Tok::Increase), ("+", Tok::Plus), ("->", Tok::Arrow), ("-->", Tok::Arrow),
    ("-=", Tok::Decrease), ("-", Tok::Minus), ("*", Tok::Star),
    ("(", Tok::OpenParen), (")", Tok::CloseParen), ("{", Tok::OpenBrace), ("}", Tok::CloseBrace),
    ("==", Tok::Equal), ("=>", Tok::Implies), ("=", Tok::Assign), ("!=", Tok::NotEqual),
    ("<=", Tok::LessEqual), ("<", Tok::Less), (">=", Tok::GreaterEqual), (">", Tok::Greater),
    ("/", Tok::Slash), ("%", Tok::Percent), ("..", Tok::Dots), (".", Tok::Dot), (";", Tok::Semicolon),
    ("&&", Tok::And), ("||", Tok::Or), ("!", Tok::Not),
    ("≤", Tok::LessEqual), ("⩽", Tok::LessEqual), ("≦", Tok::LessEqual),
    ("≥", Tok::GreaterEqual), ("⩾", Tok::GreaterEqual), ("≧", Tok::GreaterEqual),
    ("≠", Tok::NotEqual), ("∞", Tok::Inf), ("∈", Tok::In),
    ("→", Tok::Arrow), ("⟶", Tok::Arrow), ("−>", Tok::Arrow), ("−=", Tok::Decrease), ("–>", Tok::Arrow), ("—>", Tok::Arrow),
    ("∧", Tok::And), ("∨", Tok::Or), ("¬", Tok::Not), ("⇒", Tok::Implies), ("⟹", Tok::Implies),
    ("−", Tok::Minus), ("–", Tok::Minus), ("‐", Tok::Minus), ("‑", Tok::Minus),
    ("×", Tok::Star), ("·", Tok::Star), ("⋅", Tok::Star), ("∗", Tok::Star), ("…", Tok::Dots),
    ("□", Tok::Always), ("◇", Tok::Eventually), ("◊", Tok::Eventually), ("⇝", Tok::Leadsto),
    ("∀", Tok::Forall), ("∃", Tok::Exists),
];

/// The tokens in `part` of `text`, after `earlier` tokens in other parts.
pub(crate) fn lex(text: &str, part: Span, earlier: usize) -> Lexed {
    let mut lexed = Lexed::default();
    let mut start = part.start;
    while let Some(first) = text[start..part.end].chars().next() {
        // U+001A is the mark that old Windows tools put at the end of a file.
        if first.is_whitespace() || is_invisible(first) || first == '\u{1a}' {
            start += first.len_utf8();
            continue;
        }
        if earlier + lexed.code.len() + lexed.comments.len() >= limits::TOKENS {
            let message = format!("the file has more than the limit of {} tokens", limits::TOKENS);
            let error = Diagnostic::error("limit", Span::at(start), message)
                .with_hint("write repeated parts as families, with `for`");
            return Lexed::refused(error);
        }
        let rest = &text[start..part.end];
        start += lexed.comment(rest, start).unwrap_or_else(|| {
            let follows_import = lexed.code.last().is_some_and(|(tok, _)| *tok == Tok::Import);
            let path = follows_import.then(|| quoted_path(rest)).flatten();
            let (tok, len) = path.map_or_else(|| token(rest, first), |len| (Tok::Path, len));
            lexed.push(tok, &rest[..len], Span::new(start, start + len));
            len
        });
    }
    lexed
}

impl Lexed {
    /// A text that is not read at all.
    pub(super) fn refused(error: Diagnostic) -> Self {
        Self { errors: vec![error], cut_short: true, ..Self::default() }
    }

    /// Takes the comment that `rest` starts with, and gives its length.
    fn comment(&mut self, rest: &str, start: usize) -> Option<usize> {
        let line = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        let len = match rest.as_bytes() {
            [b'/', b'/', ..] => line(),
            [b'/', b'*', ..] => rest[2..].find("*/").map(|at| at + 4).unwrap_or_else(|| {
                let opening = Span::new(start, start + 2);
                let error = Diagnostic::error("syntax", opening, "this comment is never closed");
                self.complain(error.with_hint("end it with `*/`"));
                self.cut_short = true;
                rest.len()
            }),
            [b'#', ..] if !rest.starts_with("#<=") => {
                let mark = Span::new(start, start + 1);
                let error = Diagnostic::error("syntax", mark, "`#` does not start a comment");
                self.complain(error.with_rewrite(mark, "//"));
                line()
            }
            _ => return None,
        };
        self.comments.push(Span::new(start, start + len));
        Some(len)
    }

    fn push(&mut self, tok: Tok, text: &str, span: Span) {
        let (limit, what) = match tok {
            Tok::Number => (limits::DIGITS + usize::from(text.contains('.')), "number"),
            _ => (limits::NAME_BYTES, "name"),
        };
        if text.len() > limit {
            let limit = match tok {
                Tok::Number => format!("{} digits", limits::DIGITS),
                _ => format!("{limit} bytes"),
            };
            let message = format!("this {what} is longer than the limit of {limit}");
            self.complain(Diagnostic::error("limit", span, message));
        }
        self.code.push((tok, span));
    }

    fn complain(&mut self, error: Diagnostic) {
        if self.errors.len() <= limits::DIAGNOSTICS {
            self.errors.push(error);
        }
    }
}

fn token(rest: &str, first: char) -> (Tok, usize) {
    if starts_name(first) {
        let len = rest.find(|letter| !continues_name(letter)).unwrap_or(rest.len());
        // Most names of a large net end in a number, and no keyword does.
        let keyword = if rest.as_bytes()[len - 1].is_ascii_digit() {
            None
        } else {
            Tok::keyword(&rest[..len])
        };
        return (keyword.unwrap_or(Tok::Name), len);
    }
    if first.is_ascii_digit() {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let whole = digits(rest);
        let fraction = rest[whole..].strip_prefix('.').map_or(0, digits);
        let len = if fraction > 0 { whole + 1 + fraction } else { whole };
        if !rest[len..].starts_with(char::is_alphabetic) {
            return (Tok::Number, len);
        }
        let suffix = rest[len..].split(|letter| !continues_name(letter)).next().unwrap_or("");
        return (Tok::Number, len + TimeUnit::named(suffix).map_or(0, |_| suffix.len()));
    }
    if let Some((_, len)) = read_quoted(rest) {
        return (Tok::Name, len);
    }
    let symbol = SYMBOLS
        .iter()
        .find(|(own, _)| own.as_bytes()[0] == rest.as_bytes()[0] && rest.starts_with(own));
    symbol.map_or((Tok::Invalid, first.len_utf8()), |(spelling, tok)| (*tok, spelling.len()))
}

/// The length of the file's name in quotes that `rest` starts with. It has no escapes.
fn quoted_path(rest: &str) -> Option<usize> {
    let inside = rest.strip_prefix(['"', '“'])?;
    let after = inside[inside.find(['"', '”', '\n', '\r'])?..].strip_prefix(['"', '”'])?;
    Some(rest.len() - after.len())
}

/// The text of a `///` comment.
pub(crate) fn doc_text(comment: &str) -> Option<&str> {
    let text = comment.strip_prefix("///").filter(|text| !text.starts_with('/'))?;
    Some(text.strip_prefix([' ', '\u{a0}']).unwrap_or(text).trim_end())
}
