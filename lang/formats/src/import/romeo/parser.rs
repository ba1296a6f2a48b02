//! A cursor over Roméo's tokens.

use pitpn_lang::{Diagnostic, Span};

use super::lexer::{Token, lex};
use crate::import::{Parsed, limits, malformed};
use crate::text::{is_blank, is_line_break, shown, tidy};

/// Where a piece of Roméo's language lies, for the spans of its errors.
#[derive(Clone, Copy)]
pub(super) enum Placement {
    /// A whole file, whose spans start here.
    From(usize),
    /// Text within XML, which is blamed as a whole.
    At(Span),
}

impl Placement {
    fn of(self, span: Span) -> Span {
        match self {
            Self::From(base) => Span::new(base + span.start, base + span.end),
            Self::At(whole) => whole,
        }
    }
}

pub(super) struct Parser<'a> {
    text: &'a str,
    placement: Placement,
    /// Ends with the empty token, which the cursor never passes.
    tokens: Vec<Token<'a>>,
    /// Set back to read the body of a loop again.
    pub(super) position: usize,
    /// In the statement being read, whose tree is all that is held at once. Each one resets it.
    pub(super) operands: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, placement: Placement) -> Parsed<Self> {
        let tokens = lex(text).map_err(|mut error| {
            error.span = placement.of(error.span);
            error
        })?;
        Ok(Self { text, placement, tokens, position: 0, operands: 0, depth: 0 })
    }

    pub(super) fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> Token<'a> {
        let token = self.tokens[(self.position + distance).min(self.tokens.len() - 1)];
        Token { span: self.placement.of(token.span), ..token }
    }

    pub(super) fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub(super) fn at_end(&self) -> bool {
        self.at("")
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(!self.at_end());
        token
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub(super) fn name(&mut self, what: &str) -> Parsed<Token<'a>> {
        if self.peek().is_name() { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        let found = if self.at_end() { "nothing more".to_owned() } else { shown(token.text) };
        malformed(token.span, format!("expected {what}, found {found}"))
    }

    /// From `first` to the last token taken.
    pub(super) fn since(&self, first: Token) -> Span {
        first.span.to(self.placement.of(self.tokens[self.position.saturating_sub(1)].span))
    }

    /// The text from the token at `start` to the last one taken, on one line.
    pub(super) fn quote(&self, start: usize) -> String {
        let span = self.tokens[start].span.to(self.tokens[self.position.max(start + 1) - 1].span);
        let words = self.text[span.range()].split(is_blank).filter(|word| !word.is_empty());
        tidy(&words.collect::<Vec<_>>().join(" ")).into_owned()
    }

    /// The comments before the next token, without the prompts that Roméo writes itself.
    pub(super) fn comments(&self) -> Vec<String> {
        let start = self.position.checked_sub(1).map_or(0, |last| self.tokens[last].span.end);
        let lines = self.text[start..self.tokens[self.position].span.start].split(is_line_break);
        let lines = lines.map(|line| tidy(line.trim_matches(|c| is_blank(c) || "/*".contains(c))));
        let is_prompt = |line: &str| {
            ["insert here", "insert TCTL", "using C-like", "TPN name="]
                .iter()
                .any(|prompt| line.starts_with(prompt))
        };
        lines.filter(|line| !line.is_empty() && !is_prompt(line)).map(String::from).collect()
    }

    /// Runs a rule that can contain itself.
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        limits::NESTING.check(self.depth + 1, self.peek().span)?;
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        result
    }

    /// Skips a pair of braces and all between them.
    pub(super) fn skip_block(&mut self) -> Parsed<()> {
        let opening = self.peek();
        self.expect("{")?;
        let mut depth = 1_usize;
        while depth > 0 {
            match self.advance().text {
                "{" => depth += 1,
                "}" => depth -= 1,
                "" => return Err(malformed(opening.span, "this `{` is never closed")),
                _ => {}
            }
        }
        Ok(())
    }
}
