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
    "var",
    "enum",
    "def",
    "component",
    "instance",
    "import",
    "unit",
    "if",
    "order",
    "fair",
    "progress",
    "nonzeno",
];
const STATEMENTS: &[&str] = &["let", "if", "for"];
const RULES: &[&str] =
    &["prefer", "eager", "lazy", "suspend", "for", "if", "order", "fair", "progress", "nonzeno"];
const ARC_CLAUSES: &[&str] = &["in", "inhibit", "while", "read", "unless", "reset", "when", "do"];
const QUERY_CLAUSES: &[&str] = &["expect", "where", "under", "sampled"];
const QUANTIFIERS: &[&str] =
    &["AG", "EF", "AF", "EG", "forall", "exists", "minimize", "maximize", "sup", "inf"];
const TEMPORAL: &[&str] = &["always", "eventually", "next"];
const CONNECTIVES: &[&str] = &["and", "or", "implies"];
const LOGIC: &[&str] = &["not", "true", "false", "sum", "all", "any"];
const STATE: &[&str] = &["bounded", "deadlock", "enabled", "active", "clock", "time", "fired"];
const FUNCTIONS: &[&str] = &["if", "min", "max", "abs", "floor", "ceil", "len"];
/// What can end an operand, besides names and numbers.
const ENDINGS: &[&str] = &[
    ")", "]", "none", "true", "false", "deadlock", "time", "int", "bool", "inf", "∞", "progress",
    "nonzeno",
];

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
    /// Places, variables and parameters.
    State,
    Transitions,
    Strategies,
    Enums,
    Components,
    Modules,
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
    block: Block,
}

/// What the innermost braces hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    Declarations,
    Rules,
    Statements,
    EnumValues,
}

/// What may start at `offset`.
pub(super) fn expected(revision: &Revision, offset: usize) -> Expected {
    let mut phrase = Phrase::ending(revision, revision.tokens_before(offset));
    if phrase.words.last() == Some(&".") {
        phrase.drop_path();
        let names = if phrase.words.is_empty() { Names::State } else { phrase.operand().names };
        return expect(names, &[]);
    }
    let mut start = match phrase.block {
        Block::Declarations => expect(Names::None, &[DECLARATIONS]),
        Block::Rules => expect(Names::None, &[RULES]),
        Block::Statements => expect(Names::State, &[STATEMENTS]),
        Block::EnumValues => return Expected::default(),
    };
    let Some(last) = phrase.words.last() else { return start };
    let is_all_others = *last == "any" && matches!(phrase.words[0], "prefer" | "order" | "fair");
    if !(matches!(*last, "NAME" | "0") || ENDINGS.contains(last) || is_all_others)
        || phrase.has_just_a_window()
    {
        return phrase.operand();
    }
    let indent = revision.source()[..offset].trim_end_matches([' ', '\t']);
    if !phrase.open.is_empty() || !indent.ends_with(['\n', '\r']) {
        start = Expected::default();
    }
    expect(start.names, &[&phrase.continuations(), &start.keywords])
}

impl<'a> Phrase<'a> {
    fn ending(revision: &'a Revision, tokens: &[Token]) -> Self {
        let mut phrase = Self { words: Vec::new(), open: Vec::new(), block: Block::Declarations };
        // For each open brace, the block around it and the phrase that goes on after it.
        let mut outer = Vec::new();
        for token in tokens {
            let word = match token.kind {
                TokenKind::Keyword | TokenKind::Symbol => revision.slice(token.span),
                TokenKind::Name | TokenKind::Path => "NAME",
                TokenKind::Number => "0",
                _ => continue,
            };
            match word {
                "{" => {
                    let (inner, words) = (phrase.inner_block(), std::mem::take(&mut phrase.words));
                    let goes_on = Some(words).filter(|words| words.last() == Some(&"do"));
                    outer.push((std::mem::replace(&mut phrase.block, inner), goes_on));
                    phrase.open.clear();
                }
                "}" => {
                    let (block, goes_on) = outer.pop().unwrap_or((Block::Declarations, None));
                    let words = goes_on.map(|words| [words, vec!["NAME"]].concat());
                    phrase = Self { words: words.unwrap_or_default(), open: Vec::new(), block };
                }
                ";" => phrase.restart(),
                _ => {
                    if token.kind == TokenKind::Keyword && phrase.is_ended_by(word) {
                        phrase.restart();
                    }
                    match word {
                        "(" | "[" => phrase.open.push(phrase.words.len()),
                        ")" | "]" => drop(phrase.open.pop()),
                        _ => {}
                    }
                    phrase.words.push(word);
                }
            }
        }
        phrase
    }

    fn restart(&mut self) {
        self.words.clear();
        self.open.clear();
    }

    /// What a brace opens here.
    fn inner_block(&self) -> Block {
        match (self.words.first(), self.words.last()) {
            (_, Some(&"do")) => Block::Statements,
            (Some(&"strategy"), _) => Block::Rules,
            (Some(&"enum"), _) => Block::EnumValues,
            _ => self.block,
        }
    }

    /// Whether the keyword starts the next phrase.
    fn is_ended_by(&self, keyword: &str) -> bool {
        let last = self.words.last().copied().unwrap_or("NAME");
        match keyword {
            "if" => matches!(last, "NAME" | "0") || ENDINGS.contains(&last),
            "place" | "var" if self.words.first() == Some(&"component") => last != ":",
            _ => [DECLARATIONS, RULES, STATEMENTS].iter().any(|all| all.contains(&keyword)),
        }
    }

    /// Takes `link[2].` off the end, since a member fits where its instance stands.
    fn drop_path(&mut self) {
        while self.words.pop_if(|word| *word == ".").is_some() {
            let mut depth = 0;
            while let Some(word) = self.words.pop() {
                depth += i32::from(word == "]") - i32::from(word == "[");
                if depth <= 0 && word != "[" {
                    break;
                }
            }
        }
        self.open.retain(|bracket| *bracket < self.words.len());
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
        let choice =
            self.words.iter().skip(1).rfind(|word| matches!(**word, "if" | "then" | "else"));
        match self.words[0] {
            _ if choice == Some(&"if") => [&["then"], CONNECTIVES].concat(),
            _ if choice == Some(&"then") => vec!["else"],
            "transition" if self.has(&["when"]) => {
                [unused(ARC_CLAUSES), CONNECTIVES.to_vec()].concat()
            }
            "transition" if self.has(&["->", "-->", "→"]) => unused(ARC_CLAUSES),
            "order" => unused(&["before"]),
            "query" if matches!(self.inside(), Some(("sup" | "inf", "("))) => {
                [&["when"], CONNECTIVES].concat()
            }
            "param" | "var" if self.has(&[":"]) => unused(&["in"]),
            "prefer" => unused(&["over"]),
            "suspend" if !self.has(&["when"]) => unused(&["when"]),
            "assume" | "suspend" | "if" => CONNECTIVES.to_vec(),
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
        let condition = || expect(Names::State, &[LOGIC, FUNCTIONS]);
        let clause = self.words.iter().rfind(|word| ARC_CLAUSES.contains(word) && **word != "in");
        let reads_state = self.block == Block::Statements
            || matches!(head, "query" | "def" | "suspend")
            || matches!(clause, Some(&("when" | "while" | "inhibit")));
        match self.inside() {
            Some(("NAME" | "]", "[")) if reads_state => return expect(Names::State, &[]),
            Some(("NAME" | "]", "[")) => return expect(Names::Constants, &[]),
            Some(("sup" | "inf", "(")) if last == "(" => {
                return expect(Names::State, &[&["delay", "time", "clock", "sum"], FUNCTIONS]);
            }
            Some(("clock" | "enabled" | "active" | "fired", _)) => {
                return expect(Names::Transitions, &[]);
            }
            Some(("bounded", _)) => return expect(Names::IntParams, &[]),
            Some(("in", _)) if matches!(head, "param" | "var") => {
                return expect(Names::Constants, &[&["inf"]]);
            }
            Some(("in", _)) => return expect(Names::Params, &[&["inf"]]),
            Some((word, "[")) if takes_window(word) => return expect(Names::Params, &[&["inf"]]),
            _ => {}
        }
        match (head, last) {
            (_, "..") | ("for", "in") => expect(Names::Constants, &[]),
            _ if self.block == Block::Statements => condition(),
            ("import", _) => expect(Names::Modules, &[]),
            ("if", _) => expect(Names::Constants, &[LOGIC, FUNCTIONS]),
            ("order" | "fair", _) => expect(Names::Transitions, &[&["any"]]),
            ("assume", _) => expect(Names::Params, &[LOGIC]),
            ("prefer", "over") => expect(Names::Transitions, &[&["any"]]),
            ("suspend", _) if self.has(&["when"]) => {
                expect(Names::State, &[LOGIC, &["bounded", "enabled"]])
            }
            ("prefer" | "eager" | "lazy" | "suspend", _) => expect(Names::Transitions, &[]),
            _ if self.words.len() == 1 => Expected::default(),
            ("param", ":") => expect(Names::None, &[&["time", "int"]]),
            ("var", ":") => expect(Names::Enums, &[&["int", "bool"]]),
            ("component", ":") => expect(Names::Enums, &[&["int", "time", "bool", "place", "var"]]),
            ("var", "=") => expect(Names::Constants, &[&["true", "false"]]),
            ("instance", "=") if self.open.is_empty() => expect(Names::Components, &[]),
            ("instance", _) => condition(),
            ("def", _) if self.has(&["="]) => expect(Names::State, &[LOGIC, FUNCTIONS, STATE]),
            ("const", _) => expect(Names::Constants, &[FUNCTIONS]),
            ("def", _) | ("var", ",") | ("component", "(" | ",") => Expected::default(),
            ("param", _) | ("place", ",") | (_, "in") => Expected::default(),
            ("place", _) => expect(Names::IntParams, &[]),
            ("transition", ":" | "->" | "-->" | "→") => expect(Names::Places, &[&["none"]]),
            ("transition", _) if reads_state => condition(),
            ("transition", _) => expect(Names::Places, &[]),
            ("query", _) => self.query_operand(last),
            _ => expect(Names::Constants, &[]),
        }
    }

    fn query_operand(&self, last: &str) -> Expected {
        match self.query_clause() {
            Some("under") => expect(Names::Strategies, &[]),
            Some("sampled") => expect(Names::Constants, &[]),
            Some("expect")
                if self.has(&["sup"]) || self.words.windows(2).any(|pair| pair == ["inf", "("]) =>
            {
                expect(Names::Constants, &[&["inf", "none"]])
            }
            Some(_) => expect(Names::Params, &[LOGIC]),
            None if matches!(last, "minimize" | "maximize") => expect(Names::Params, &[]),
            None if last == ":" && self.open.is_empty() => {
                expect(Names::State, &[QUANTIFIERS, STATE, LOGIC])
            }
            None => expect(Names::State, &[STATE, LOGIC, TEMPORAL, FUNCTIONS]),
        }
    }
}

fn takes_window(word: &str) -> bool {
    matches!(word, "EF" | "AG" | "AF" | "EG" | "always" | "eventually" | "until" | "leadsto")
}
