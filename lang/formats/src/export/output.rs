//! What every writer writes to.

use pitpn_engine::Net;

use crate::arc::{self, Spellings};
use crate::text::{is_blank, shown, tidy};

/// A file being written, and what could not go into it.
#[derive(Default)]
pub(super) struct Output {
    pub(super) text: String,
    pub(super) refused: Vec<String>,
    /// What goes into it, but not quite as it was.
    pub(super) notes: Vec<String>,
}

impl Output {
    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    pub(super) fn refuse(&mut self, what: String) {
        self.refused.push(what);
    }

    pub(super) fn note(&mut self, what: String) {
        self.notes.push(what);
    }

    /// Refuses the special arcs that a format has no word for.
    pub(super) fn check_arcs(&mut self, net: &Net, words: &Spellings) {
        for transition in &net.transitions {
            for (kind, arc) in arc::arcs(transition) {
                if let (Some(clause), None) = (arc::PITPN.word(kind), words.word(kind)) {
                    let (from, to) =
                        (shown(&net.places[arc.place.0].name), shown(&transition.name));
                    self.refuse(format!("the `{clause}` arc from {from} to {to}"));
                }
            }
        }
    }

    /// A name as XML text or as an attribute, such that a reader gets back exactly that name.
    pub(super) fn xml(&mut self, name: &str) -> String {
        let is_tidy = tidy(name) == name;
        let mut escaped = String::new();
        for (position, letter) in name.char_indices() {
            let is_outer = position == 0 || position + letter.len_utf8() == name.len();
            match letter {
                '&' => escaped += "&amp;",
                '<' => escaped += "&lt;",
                '>' => escaped += "&gt;",
                '"' => escaped += "&quot;",
                '\0'..='\u{8}'
                | '\u{b}'
                | '\u{c}'
                | '\u{e}'..='\u{1f}'
                | '\u{fffe}'
                | '\u{ffff}' => {
                    self.refuse(format!("the control character in the name {}", shown(name)));
                }
                _ if letter.is_control()
                    || (is_outer && is_blank(letter))
                    || (!is_tidy && !letter.is_ascii()) =>
                {
                    escaped += &format!("&#{};", u32::from(letter));
                }
                _ => escaped.push(letter),
            }
        }
        escaped
    }
}
