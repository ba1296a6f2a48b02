//! What may stand at the cursor. It is read from tokens, since the text there seldom parses.

use pitpn_lang::{Token, TokenKind};

use crate::workspace::revision::Revision;

const DECLARATIONS: &[&str] = &[
    "place",
    "transition",
    "param",
    "const",
    "query",
    "assume",
    "strategy",
    "prefer",
    "for",
    "net",
];
const RULES: &[&str] = &["prefer", "eager", "lazy", "suspend", "for"];
const ARC_CLAUSES: &[&str] = &["in", "inhibit", "while", "read", "unless", "reset"];
const QUERY_CLAUSES: &[&str] = &["expect", "where", "under", "sampled"];
const QUANTIFIERS: &[&str] = &["AG", "EF", "AF", "EG", "forall", "exists", "minimize", "maximize"];
const TEMPORAL: &[&str] = &["always", "eventually", "next"];
const CONNECTIVES: &[&str] = &["and", "or", "implies"];
const LOGIC: &[&str] = &["not", "true", "false", "sum", "all", "any"];
const STATE: &[&str] = &["bounded", "deadlock", "enabled", "active", "clock", "time"];
/// What can end an operand, besides names and numbers.
const ENDINGS: &[&str] =
    &[")", "]", "none", "true", "false", "deadlock", "time", "int", "inf", "∞"];

/// The names that fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Names {
    #[default]
    None,
    /// Constants and indices, as each of the next four also has.
    Constants,
    IntParams,
    Params,
    Places,
    PlacesAndParams,
    Transitions,
    Strategies,
}

#[derive(Default)]
pub(super) struct Expected {
    pub(super) names: Names,
    pub(super) keywords: Vec<&'static str>,
}

fn expect(names: Names, keywords: &[&[&'static str]]) -> Expected {
    Expected { names, keywords: keywords.concat() }
}

/// The declaration or rule that is being written, up to the cursor.
struct Phrase<'a> {
    /// Keywords and symbols as they are spelled; a name is `NAME` and a number `0`.
    words: Vec<&'a str>,
    /// The positions in `words` of the brackets that are still open.
    open: Vec<usize>,
    in_strategy: bool,
}

/// What may start at `offset`.
pub(super) fn expected(revision: &Revision, offset: usize) -> Expected {
    let phrase = Phrase::ending(revision, revision.tokens_before(offset));
    let starters = if phrase.in_strategy { RULES } else { DECLARATIONS };
    let Some(last) = phrase.words.last() else { return expect(Names::None, &[starters]) };
    let is_all_others = phrase.words.ends_with(&["over", "any"]);
    if !(matches!(*last, "NAME" | "0") || ENDINGS.contains(last) || is_all_others)
        || phrase.has_just_a_window()
    {
        return phrase.operand();
    }
    let mut expected = expect(Names::None, &[&phrase.continuations()]);
    let indent = revision.source()[..offset].trim_end_matches([' ', '\t']);
    if phrase.open.is_empty() && indent.ends_with(['\n', '\r']) {
        expected.keywords.extend(starters);
    }
    expected
}

impl<'a> Phrase<'a> {
    fn ending(revision: &'a Revision, tokens: &[Token]) -> Self {
        let mut phrase = Self { words: Vec::new(), open: Vec::new(), in_strategy: false };
        let mut blocks = Vec::new();
        for token in tokens {
            let word = match token.kind {
                TokenKind::Keyword | TokenKind::Symbol => revision.slice(token.span),
                TokenKind::Name => "NAME",
                TokenKind::Number => "0",
                _ => continue,
            };
            match word {
                "{" => blocks.push(phrase.words.first() == Some(&"strategy")),
                "}" => drop(blocks.pop()),
                "(" | "[" => phrase.open.push(phrase.words.len()),
                ")" | "]" => drop(phrase.open.pop()),
                _ => {}
            }
            let is_brace = matches!(word, "{" | "}");
            let is_keyword = token.kind == TokenKind::Keyword;
            if is_brace || (is_keyword && (DECLARATIONS.contains(&word) || RULES.contains(&word))) {
                phrase.words.clear();
                phrase.open.clear();
            }
            phrase.words.extend((!is_brace).then_some(word));
        }
        Self { in_strategy: blocks.contains(&true), ..phrase }
    }

    fn has(&self, any_of: &[&str]) -> bool {
        self.words.iter().any(|word| any_of.contains(word))
    }

    /// The word before the innermost open bracket, and that bracket.
    fn inside(&self) -> Option<(&'a str, &'a str)> {
        let bracket = *self.open.last()?;
        Some((self.words[bracket.checked_sub(1)?], self.words[bracket]))
    }

    /// Whether it ends as `EF[0, b]` does, with the operand still to come.
    fn has_just_a_window(&self) -> bool {
        let (mut depth, mut words) = (0, self.words.iter().rev());
        let opener = words.find(|word| {
            depth +=
                i32::from(matches!(**word, ")" | "]")) - i32::from(matches!(**word, "(" | "["));
            depth <= 0
        });
        opener == Some(&"[") && words.next().is_some_and(|word| takes_window(word))
    }

    fn query_clause(&self) -> Option<&'a str> {
        self.words.iter().rev().find(|word| QUERY_CLAUSES.contains(word)).copied()
    }

    /// The keywords that may follow a whole operand.
    fn continuations(&self) -> Vec<&'static str> {
        let unused = |clauses: &[&'static str]| -> Vec<_> {
            let is_free = |clause: &&str| self.open.is_empty() && !self.has(&[clause]);
            clauses.iter().copied().filter(is_free).collect()
        };
        match self.words[0] {
            "transition" if self.has(&["->", "-->", "→"]) => unused(ARC_CLAUSES),
            "param" if self.has(&[":"]) => unused(&["in"]),
            "prefer" => unused(&["over"]),
            "suspend" if !self.has(&["when"]) => unused(&["when"]),
            "assume" | "suspend" => CONNECTIVES.to_vec(),
            "query" if self.has(&[":"]) => {
                let operators = match self.query_clause() {
                    None => [CONNECTIVES, &["until", "leadsto"]].concat(),
                    Some("expect" | "where") => CONNECTIVES.to_vec(),
                    Some(_) => Vec::new(),
                };
                [unused(QUERY_CLAUSES), operators].concat()
            }
            _ => Vec::new(),
        }
    }

    /// What may come where an operand is due.
    fn operand(&self) -> Expected {
        let (head, last) = (self.words[0], self.words[self.words.len() - 1]);
        match self.inside() {
            Some(("NAME" | "]", "[")) => return expect(Names::Constants, &[]),
            Some(("clock" | "enabled" | "active", _)) => return expect(Names::Transitions, &[]),
            Some(("bounded", _)) => return expect(Names::IntParams, &[]),
            Some(("in", _)) if head == "param" => return expect(Names::Constants, &[&["inf"]]),
            Some(("in", _)) => return expect(Names::Params, &[&["inf"]]),
            Some((word, "[")) if takes_window(word) => return expect(Names::Params, &[&["inf"]]),
            _ => {}
        }
        match (head, last) {
            (_, "..") | ("for", "in") => expect(Names::Constants, &[]),
            ("assume", _) => expect(Names::Params, &[LOGIC]),
            ("prefer", "over") => expect(Names::Transitions, &[&["any"]]),
            ("suspend", _) if self.has(&["when"]) => {
                expect(Names::PlacesAndParams, &[LOGIC, &["bounded", "enabled"]])
            }
            ("prefer" | "eager" | "lazy" | "suspend", _) => expect(Names::Transitions, &[]),
            _ if self.words.len() == 1 => Expected::default(),
            ("param", ":") => expect(Names::None, &[&["time", "int"]]),
            ("param", _) | ("place", ",") | (_, "in") => Expected::default(),
            ("place", _) => expect(Names::IntParams, &[]),
            ("transition", ":" | "->" | "-->" | "→") => expect(Names::Places, &[&["none"]]),
            ("transition", _) => expect(Names::Places, &[]),
            ("query", _) => self.query_operand(last),
            _ => expect(Names::Constants, &[]),
        }
    }

    fn query_operand(&self, last: &str) -> Expected {
        match self.query_clause() {
            Some("under") => expect(Names::Strategies, &[]),
            Some("sampled") => expect(Names::Constants, &[]),
            Some(_) => expect(Names::Params, &[LOGIC]),
            None if matches!(last, "minimize" | "maximize") => expect(Names::Params, &[]),
            None if last == ":" && self.open.is_empty() => {
                expect(Names::PlacesAndParams, &[QUANTIFIERS, STATE, LOGIC])
            }
            None => expect(Names::PlacesAndParams, &[STATE, LOGIC, TEMPORAL]),
        }
    }
}

fn takes_window(word: &str) -> bool {
    matches!(word, "EF" | "AG" | "AF" | "EG" | "always" | "eventually" | "until" | "leadsto")
}
