//! Characters and names, as every reader and writer treats them.

use std::borrow::Cow;

use pitpn_engine::Relation;
use pitpn_lang::quote_name;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// As Roméo and .pitpn both write them.
pub(crate) const RELATIONS: [(Relation, &str); 6] = [
    (Relation::Less, "<"),
    (Relation::LessOrEqual, "<="),
    (Relation::Equal, "=="),
    (Relation::NotEqual, "!="),
    (Relation::GreaterOrEqual, ">="),
    (Relation::Greater, ">"),
];

pub(crate) fn symbol(relation: Relation) -> &'static str {
    RELATIONS.iter().find(|(known, _)| *known == relation).map_or("", |(_, symbol)| symbol)
}

/// Spaces of any width, and the marks that editors leave at a file's start and end.
pub(crate) fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{1a}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

pub(crate) fn is_odd_blank(letter: char) -> bool {
    !letter.is_ascii() && is_blank(letter)
}

pub(crate) fn is_line_break(letter: char) -> bool {
    matches!(letter, '\n' | '\r')
}

/// The letters of a name that needs no quotes, in TINA and in Roméo.
pub(crate) fn is_name_letter(letter: char) -> bool {
    letter == '\'' || unicode_ident::is_xid_continue(letter)
}

/// Text with plain spaces and composed accents, so that names which look alike are equal.
pub(crate) fn tidy(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || (!text.contains(is_odd_blank) && is_nfc(text)) {
        return text.into();
    }
    let plain = |letter: char| match letter {
        _ if !is_odd_blank(letter) => Some(letter),
        _ => letter.is_whitespace().then_some(' '),
    };
    text.chars().filter_map(plain).nfc().collect::<String>().into()
}

/// Text for a comment or a picture: one line, which cannot steer a terminal or an editor.
pub(crate) fn printable(text: &str) -> String {
    let steers = |c: char| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let replaced = |letter: char| match letter {
        _ if !letter.is_control() && !steers(letter) => letter,
        _ if letter.is_whitespace() => ' ',
        _ => char::REPLACEMENT_CHARACTER,
    };
    text.chars().map(replaced).collect()
}

/// A name or a piece of a file set off for a message, and cut short if it is long.
pub(crate) fn shown(text: &str) -> String {
    const LONGEST: usize = 60;
    let start = match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    };
    match quote_name(&printable(&start)) {
        Cow::Borrowed(bare) => format!("`{bare}`"),
        Cow::Owned(quoted) => quoted,
    }
}

/// Whether Roméo's editor takes this for no bound.
pub(crate) fn is_infinity(text: &str) -> bool {
    ["inf", "infini", "infinity", "∞"].iter().any(|word| word.eq_ignore_ascii_case(text))
}
