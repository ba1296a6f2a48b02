//! How names are spelled.
//!
//! A net's names are bare text. A member of a family is called `busy[2]`, and one of an instance
//! `link.send`. In backticks each is that same name, so a net's name always has one meaning in source.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The words that are names only in backticks. This list will never grow.
pub const RESERVED_WORDS: &[&str] = &[
    "net",
    "const",
    "param",
    "assume",
    "place",
    "transition",
    "prefer",
    "strategy",
    "query",
    "for",
    "true",
    "false",
    "not",
    "and",
    "or",
    "implies",
    "until",
    "leadsto",
    "next",
    "always",
    "eventually",
    "exists",
    "forall",
    "EF",
    "AG",
    "AF",
    "EG",
    "deadlock",
    "time",
    "inf",
    "none",
];

/// The words that are keywords only where a name could not stand.
pub const CONTEXTUAL_WORDS: &[&str] = &[
    "in",
    "int",
    "inhibit",
    "while",
    "read",
    "unless",
    "reset",
    "over",
    "eager",
    "lazy",
    "suspend",
    "when",
    "where",
    "under",
    "sampled",
    "expect",
    "minimize",
    "maximize",
    "clock",
    "enabled",
    "active",
    "bounded",
    "sum",
    "all",
    "any",
    "min",
    "max",
    "abs",
    "floor",
    "ceil",
    "len",
    "fired",
    "sup",
    "delay",
    "bool",
    "if",
    "then",
    "else",
    "before",
    "do",
    "let",
    "var",
    "enum",
    "def",
    "unit",
    "import",
    "component",
    "instance",
    "order",
    "fair",
    "progress",
    "nonzeno",
];

/// Any text as one name in source: in backticks unless it is an identifier that is not reserved.
pub fn quote_name(name: &str) -> Cow<'_, str> {
    let mut letters = name.chars();
    let is_identifier = letters.next().is_some_and(starts_name) && letters.all(continues_name);
    // `any` is no name after `over`, and the caller's context is unknown here.
    if is_identifier && is_nfc(name) && !RESERVED_WORDS.contains(&name) && name != "any" {
        return name.into();
    }
    let mut quoted = String::from('`');
    for letter in name.chars() {
        match letter {
            '`' => quoted.push_str("``"),
            _ if is_unprintable(letter) || is_no_break_space(letter) => {
                quoted.push_str(&format!("`{}`", letter.escape_unicode()));
            }
            _ => quoted.push(letter),
        }
    }
    quoted.push('`');
    quoted.into()
}

/// How source refers to the part of a net, or the query, that results call `name`.
pub fn spell_name(name: &str) -> Cow<'_, str> {
    let is_plain = |part| matches!(quote_name(split_member(part).0), Cow::Borrowed(_));
    if name.split('.').take(LONGEST_PATH + 1).count() <= LONGEST_PATH
        && name.split('.').all(is_plain)
    {
        return name.into();
    }
    let (family, indices) = split_member(name);
    (quote_name(family).into_owned() + indices).into()
}

/// A name with more parts than this stays in backticks, where its dots do not count as nesting.
const LONGEST_PATH: usize = 16;

/// The name that `source` spells, if it is exactly one name, with or without backticks.
pub fn unquote_name(source: &str) -> Option<String> {
    if source.starts_with('`') {
        return read_quoted(source).filter(|(_, len)| *len == source.len()).map(|(name, _)| name);
    }
    let name = normalized(source);
    (name == "any" || quote_name(&name) == name).then(|| name.into_owned())
}

pub(crate) fn starts_name(letter: char) -> bool {
    letter == '_' || unicode_ident::is_xid_start(letter)
}

pub(crate) fn continues_name(letter: char) -> bool {
    unicode_ident::is_xid_continue(letter) && !is_invisible(letter)
}

/// Characters with no width, which come along when text is pasted.
pub(crate) fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Characters that would break a line, or steer a terminal or the direction of text.
pub(crate) fn is_unprintable(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// In backticks these are read as the plain space that they look like.
fn is_no_break_space(letter: char) -> bool {
    matches!(letter, '\u{a0}' | '\u{2007}' | '\u{202f}')
}

/// An identifier with its accents composed, since systems differ in how they save them.
pub(crate) fn normalized(identifier: &str) -> Cow<'_, str> {
    if identifier.is_ascii() || is_nfc(identifier) {
        identifier.into()
    } else {
        identifier.nfc().collect::<String>().into()
    }
}

/// The name in backticks that `source` starts with and its length there, if it closes on its line.
pub(crate) fn read_quoted(source: &str) -> Option<(String, usize)> {
    let mut name = String::new();
    let mut rest = source.strip_prefix('`')?;
    loop {
        let (plain, stop) = rest.split_at(rest.find(['`', '\n', '\r'])?);
        name.extend(
            plain.chars().map(|letter| if is_no_break_space(letter) { ' ' } else { letter }),
        );
        rest = stop.strip_prefix('`')?;
        let Some((letter, after)) = escape(rest) else {
            return Some((name, source.len() - rest.len()));
        };
        name.push(letter);
        rest = after;
    }
}

/// What follows a backtick without ending the name: a second one, or `\u{..}` and a backtick.
fn escape(source: &str) -> Option<(char, &str)> {
    if let Some(rest) = source.strip_prefix('`') {
        return Some(('`', rest));
    }
    let source = source.strip_prefix("\\u{")?;
    let (digits, rest) = source.split_at(source.find(|c: char| !c.is_ascii_hexdigit())?);
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest.strip_prefix("}`")?))
}

/// `busy[2][1]` as `busy` and `[2][1]`. The second part is empty for any other kind of name.
pub fn split_member(name: &str) -> (&str, &str) {
    let mut family = name;
    while let Some((before, index)) = family.strip_suffix(']').and_then(|f| f.rsplit_once('[')) {
        if !index.parse::<i64>().is_ok_and(|number| number.to_string() == index) {
            break;
        }
        family = before;
    }
    name.split_at(family.len())
}

/// Source text set off for a message, on one line and cut short if it is long.
pub(crate) fn shown(source: &str) -> String {
    const LONGEST: usize = 100;
    let printable = |letter| if is_unprintable(letter) { ' ' } else { letter };
    let mut text: String = source.chars().take(LONGEST).map(printable).collect();
    if source.chars().nth(LONGEST).is_some() {
        text.push('…');
    }
    if text.starts_with('`') { text } else { format!("`{text}`") }
}

/// A net's name set off for a message.
pub(crate) fn shown_name(name: &str) -> String {
    shown(&spell_name(name))
}
