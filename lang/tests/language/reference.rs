//! The code blocks of the language reference.

use pitpn_lang::{RESERVED_WORDS, format};

use crate::compile;

const REFERENCE: &str = include_str!("../../../docs/language.md");

fn complete_files() -> impl Iterator<Item = &'static str> {
    REFERENCE.split("```pitpn\n").skip(1).map(|rest| rest.split("```\n").next().unwrap())
}

#[test]
fn its_files_are_clean_and_formatted() {
    assert!(complete_files().count() >= 4);
    for text in complete_files() {
        assert_eq!(compile(text).diagnostics, [], "{text}");
        assert_eq!(format(text).unwrap(), text);
    }
}

#[test]
fn it_lists_the_reserved_words() {
    let listed = REFERENCE.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(listed.split_whitespace().collect::<Vec<_>>(), RESERVED_WORDS);
}
