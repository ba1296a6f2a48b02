//! The words of a TINA file, a line at a time.

use pitpn_engine::{Linear, Rational, Tokens};
use pitpn_lang::{Diagnostic, Span};

use crate::arc::{self, ArcKind};
use crate::import::{Parsed, limits, malformed, number};
use crate::text::{is_blank, is_line_break, is_name_letter, shown, tidy};

/// The letters that multiply a count by 1000, by a million, and so on.
const MULTIPLIERS: [char; 6] = ['K', 'M', 'G', 'T', 'P', 'E'];

pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
}

/// A cursor that never leaves its line unless told to.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|letter| !wanted(letter)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Where the next word starts.
    pub(super) fn start(&mut self) -> usize {
        self.take_while(|letter| is_blank(letter) && !is_line_break(letter));
        self.position
    }

    pub(super) fn since(&self, start: usize) -> Span {
        Span::new(start, start + self.text[start..self.position].trim_end_matches(is_blank).len())
    }

    /// Skips what is left of this line, and returns it.
    pub(super) fn rest_of_line(&mut self) -> &'a str {
        self.take_while(|letter| !is_line_break(letter))
    }

    /// Moves on to the next word of the file, if there is one.
    pub(super) fn next_line(&mut self) -> bool {
        self.take_while(is_blank);
        !self.rest().is_empty()
    }

    pub(super) fn at_line_end(&mut self) -> bool {
        self.start();
        self.rest().chars().next().is_none_or(|letter| is_line_break(letter) || letter == '#')
    }

    pub(super) fn end_line(&mut self) -> Parsed<()> {
        if self.at_line_end() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    pub(super) fn eat(&mut self, symbol: &str) -> bool {
        self.start();
        let found = self.rest().starts_with(symbol);
        self.position += if found { symbol.len() } else { 0 };
        found
    }

    /// Takes whichever of these symbols comes next, and returns its meaning.
    pub(super) fn choose<T: Copy>(&mut self, choices: &[(T, &str)]) -> Option<T> {
        choices.iter().find(|(_, symbol)| self.eat(symbol)).map(|(meaning, _)| *meaning)
    }

    pub(super) fn expected(&mut self, what: &str) -> Diagnostic {
        let start = self.start();
        let word = self.clone().field();
        let found = if word.is_empty() { "the end of the line".to_owned() } else { shown(word) };
        malformed(Span::new(start, start + word.len()), format!("expected {what}, found {found}"))
    }

    /// Whatever comes before the next space.
    pub(super) fn field(&mut self) -> &'a str {
        self.start();
        self.rest_of_field()
    }

    pub(super) fn rest_of_field(&mut self) -> &'a str {
        self.take_while(|letter| !is_blank(letter))
    }

    pub(super) fn at_name(&mut self) -> bool {
        self.start();
        self.rest().starts_with(|letter| letter == '{' || is_name_letter(letter))
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Name> {
        if !self.at_name() {
            return Err(self.expected(what));
        }
        let start = self.position;
        let text = if self.eat("{") {
            tidy(&self.braced(start)?).into_owned()
        } else {
            let word = self.take_while(is_name_letter);
            limits::NAME.check(word.len(), self.since(start))?;
            tidy(word).into_owned()
        };
        Ok(Name { text, span: self.since(start) })
    }

    fn braced(&mut self, start: usize) -> Parsed<String> {
        let mut text = String::new();
        loop {
            text += self.take_while(|letter| !matches!(letter, '{' | '}' | '\\'));
            match self.rest().as_bytes() {
                [b'}', ..] => {
                    self.position += 1;
                    return Ok(text);
                }
                [b'\\', escaped @ (b'{' | b'}' | b'\\'), ..] => {
                    text.push(char::from(*escaped));
                    self.position += 2;
                }
                [b'\\', ..] => {
                    text.push('\\');
                    self.position += 1;
                }
                _ => {
                    return Err(malformed(Span::new(start, start + 1), "this `{` is never closed")
                        .with_hint(r"inside a name, write `\{` and `\}`"));
                }
            }
        }
    }

    /// The end of a note's declaration: `NAME 0|1 text`. TINA breaks its lines with `\n`.
    pub(super) fn note(&mut self) -> Parsed<String> {
        self.name("the note's name")?;
        self.count("`0` or `1`")?;
        Ok(self.name("the note's text")?.text.replace(r"\n", "\n"))
    }

    fn numeral(&mut self, what: &str) -> Parsed<(&'a str, Span)> {
        let start = self.start();
        if !self.rest().starts_with(|letter: char| letter.is_ascii_digit()) {
            return Err(self.expected(what));
        }
        let text = self.take_while(|letter| letter.is_ascii_alphanumeric() || letter == '.');
        Ok((text, self.since(start)))
    }

    /// A marking or a weight, such as `6K`.
    pub(super) fn count(&mut self, what: &str) -> Parsed<Tokens> {
        let (text, span) = self.numeral(what)?;
        let mut factor = Rational::ONE;
        for multiplier in MULTIPLIERS {
            factor *= Rational::from(1000);
            if let Some(digits) = text.strip_suffix(multiplier) {
                return number::tokens(&(number::decimal(digits, span)? * factor), span);
            }
        }
        number::count(text, span)
    }

    /// The mark of a special arc, with its weight.
    pub(super) fn special_arc(&mut self) -> Parsed<Option<(ArcKind, Tokens)>> {
        let Some(kind) = self.choose(arc::TINA.0) else { return Ok(None) };
        Ok(Some((kind, self.count("a weight")?)))
    }

    pub(super) fn time(&mut self) -> Parsed<Linear> {
        let (text, span) = self.numeral("a number")?;
        Ok(Linear::constant(number::decimal(text, span)?))
    }

    /// A time, or `None` for infinity.
    pub(super) fn upper_bound(&mut self) -> Parsed<Option<Linear>> {
        if self.eat("w") || self.eat("∞") { Ok(None) } else { self.time().map(Some) }
    }
}
