//! Valid files of kinds that are not read, each of which gets one error that says what it is.

use pitpn_lang::Span;

use super::{Parsed, unsupported};
use crate::detect::{Format, xml_root};
use crate::text::{is_blank, is_line_break};

/// The root elements of other tools' XML.
const ROOTS: [(&str, &str); 5] = [
    ("tpn-editor", "an Oris file"),
    ("workspaceElements", "a CPN Tools file, whose tokens have colours"),
    ("nta", "an UPPAAL file, which holds timed automata"),
    ("Snoopy", "a Snoopy file"),
    ("project", "a GreatSPN project"),
];

/// What TINA's composition scripts have beyond the lines of a net.
const SCRIPT_COMMANDS: [&str; 12] = [
    "new",
    "load",
    "source",
    "dup",
    "merge",
    "sync",
    "ren",
    "chain",
    "ring",
    "intersect",
    "swap",
    "pop",
];

pub(super) fn refuse(text: &str, format: Format) -> Parsed<()> {
    match format {
        Format::RomeoXml | Format::Pnml => {
            let Some((root, span)) = xml_root(text) else { return Ok(()) };
            match ROOTS.iter().find(|(known, _)| *known == root) {
                Some((_, what)) => {
                    Err(unsupported(span, what).with_hint("that format is not read"))
                }
                None => Ok(()),
            }
        }
        Format::TinaNet => match script_command(text) {
            Some(span) => Err(unsupported(span, "this: TINA .tpn scripts are not read")
                .with_hint("TINA's `ndrio` writes the net that a script makes as a .net file")),
            None => Ok(()),
        },
        Format::RomeoCts | Format::TinaNdr => Ok(()),
    }
}

fn script_command(text: &str) -> Option<Span> {
    let mut first_words = text
        .split(is_line_break)
        .filter_map(|line| line.split(is_blank).find(|word| !word.is_empty()));
    let word = first_words.find(|word| SCRIPT_COMMANDS.contains(word))?;
    let start = word.as_ptr().addr() - text.as_ptr().addr();
    Some(Span::new(start, start + word.len()))
}
