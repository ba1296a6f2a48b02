//! The syntax of Roméo's expressions and formulas.

use pitpn_engine::{Int, Rational, Relation};
use pitpn_lang::Span;

use super::lexer::Token;
use super::parser::Parser;
use crate::import::{Parsed, limits, malformed, number, unsupported};
use crate::text::{RELATIONS, shown};

pub(super) struct Expr<'a> {
    pub(super) kind: Kind<'a>,
    pub(super) span: Span,
}

/// Chains are lists, so that a tree is no deeper than its brackets.
pub(super) enum Kind<'a> {
    Number(Box<Rational>),
    Name(&'a str),
    Access(Box<Expr<'a>>, Vec<Selector<'a>>),
    Call(&'a str, Vec<Expr<'a>>),
    /// `{1, 2}`, the value of an array or a structure.
    List(Vec<Expr<'a>>),
    /// Each term with its sign.
    Sum(Vec<(&'a str, Expr<'a>)>),
    /// Each factor with the operator before it, which for the first is `*`.
    Product(Vec<(&'a str, Expr<'a>)>),
    /// As a product, with the operators on bits. The first has none that counts.
    Bits(Vec<(&'a str, Expr<'a>)>),
    Complement(Box<Expr<'a>>),
    Compare(Box<Expr<'a>>, Relation, Box<Expr<'a>>),
    Not(Box<Expr<'a>>),
    And(Vec<Expr<'a>>),
    Or(Vec<Expr<'a>>),
    Implies(Box<Expr<'a>>, Box<Expr<'a>>),
    Quantified(Box<Quantified<'a>>),
    Temporal(Box<Temporal<'a>>),
}

pub(super) enum Selector<'a> {
    Index(Expr<'a>),
    Field(Token<'a>),
}

/// `i = first, last`.
pub(super) struct Range<'a> {
    pub(super) index: Token<'a>,
    pub(super) first: Expr<'a>,
    pub(super) last: Expr<'a>,
}

pub(super) struct Quantified<'a> {
    pub(super) is_forall: bool,
    pub(super) range: Range<'a>,
    pub(super) body: Expr<'a>,
    pub(super) body_tokens: usize,
}

pub(super) struct Temporal<'a> {
    /// `EF`, `AG`, `AF`, `EG` or `-->`; `E` or `A` for an until.
    pub(super) operator: &'a str,
    pub(super) left: Option<Expr<'a>>,
    pub(super) window: Option<Bounds<'a>>,
    pub(super) right: Expr<'a>,
}

/// An interval: each end, and whether it is open.
pub(super) struct Bounds<'a> {
    pub(super) low: (Expr<'a>, bool),
    pub(super) high: Option<(Expr<'a>, bool)>,
}

impl<'a> Parser<'a> {
    pub(super) fn expr(&mut self) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let disjunction = |parser: &mut Self| {
                parser.list("or", Kind::Or, |parser| parser.list("and", Kind::And, Self::negation))
            };
            // Unlike ours, Roméo's implication groups to the left.
            let (mut left, mut depth) = (disjunction(parser)?, 0);
            while parser.eat("=>") {
                limits::NESTING.spend(&mut depth, 1, parser.peek().span)?;
                let right = disjunction(parser)?;
                let span = left.span.to(right.span);
                left = Expr { kind: Kind::Implies(left.into(), right.into()), span };
            }
            Ok(left)
        })
    }

    fn list(
        &mut self,
        connective: &str,
        join: fn(Vec<Expr<'a>>) -> Kind<'a>,
        operand: fn(&mut Self) -> Parsed<Expr<'a>>,
    ) -> Parsed<Expr<'a>> {
        let start = self.peek();
        let first = operand(self)?;
        if !self.at(connective) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(connective) {
            parts.push(operand(self)?);
        }
        Ok(self.node(start, join(parts)))
    }

    fn negation(&mut self) -> Parsed<Expr<'a>> {
        let start = self.peek();
        if self.eat("not") {
            let inner = self.nested(Self::negation)?;
            return Ok(self.node(start, Kind::Not(inner.into())));
        }
        let left = self.bits()?;
        let Some((relation, _)) = RELATIONS.iter().find(|(_, symbol)| self.eat(symbol)) else {
            return Ok(left);
        };
        let right = self.bits()?;
        Ok(self.node(start, Kind::Compare(left.into(), *relation, right.into())))
    }

    /// Unlike in C, these bind tighter than comparisons, and `&` and `|` alike and before shifts.
    fn bits(&mut self) -> Parsed<Expr<'a>> {
        self.chain(&["<<", ">>"], Kind::Bits, |parser| {
            parser.chain(&["&", "|"], Kind::Bits, Self::sum)
        })
    }

    fn sum(&mut self) -> Parsed<Expr<'a>> {
        self.chain(&["+", "-"], Kind::Sum, |parser| {
            parser.chain(&["*", "/", "%"], Kind::Product, Self::signed)
        })
    }

    fn chain(
        &mut self,
        operators: &[&'a str],
        join: fn(Vec<(&'a str, Expr<'a>)>) -> Kind<'a>,
        operand: fn(&mut Self) -> Parsed<Expr<'a>>,
    ) -> Parsed<Expr<'a>> {
        let start = self.peek();
        let first = operand(self)?;
        if !operators.contains(&self.peek().text) {
            return Ok(first);
        }
        let mut parts = vec![(operators[0], first)];
        while operators.contains(&self.peek().text) {
            parts.push((self.advance().text, operand(self)?));
        }
        Ok(self.node(start, join(parts)))
    }

    pub(super) fn signed(&mut self) -> Parsed<Expr<'a>> {
        let start = self.peek();
        limits::OPERANDS.spend(&mut self.operands, 1, start.span)?;
        let kind = match start.text {
            "-" | "+" => Kind::Sum(vec![(self.advance().text, self.nested(Self::signed)?)]),
            // Unlike in C, `~a + b` is `~(a + b)`.
            "~" if self.eat("~") => Kind::Complement(self.nested(Self::sum)?.into()),
            "{" => Kind::List(self.items("}")?),
            "(" => {
                let inner = self.bracketed()?;
                if self.eat("-->") { self.temporal("-->", Some(inner))? } else { inner.kind }
            }
            _ if start.is_number() => Kind::Number(literal(self.advance())?.into()),
            _ => self.named()?,
        };
        Ok(self.node(start, kind))
    }

    fn named(&mut self) -> Parsed<Kind<'a>> {
        let name = self.name("an expression")?;
        match (name.text, self.peek().text) {
            ("EF" | "AG" | "AF" | "EG", "(" | "[" | "@" | "#") => self.temporal(name.text, None),
            ("E" | "A", "(") => {
                let left = self.bracketed()?;
                self.expect("U")?;
                self.temporal(name.text, Some(left))
            }
            ("forall" | "exists", _) => self.quantified(name.text == "forall"),
            (_, "[" | ".") => self.access(name),
            (_, "(") => Ok(Kind::Call(name.name(), self.items(")")?)),
            _ => Ok(Kind::Name(name.name())),
        }
    }

    fn access(&mut self, name: Token<'a>) -> Parsed<Kind<'a>> {
        let mut selectors = Vec::new();
        loop {
            if self.eat(".") {
                selectors.push(Selector::Field(self.name("a field")?));
            } else if self.eat("[") {
                selectors.push(Selector::Index(self.expr()?));
                self.expect("]")?;
            } else {
                let whole = Expr { kind: Kind::Name(name.name()), span: name.span };
                return Ok(Kind::Access(whole.into(), selectors));
            }
        }
    }

    /// An opening bracket, and expressions with commas between them up to `closing`.
    fn items(&mut self, closing: &str) -> Parsed<Vec<Expr<'a>>> {
        let mut items = Vec::new();
        self.advance();
        while !self.eat(closing) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            items.push(self.expr()?);
        }
        Ok(items)
    }

    pub(super) fn bracketed(&mut self) -> Parsed<Expr<'a>> {
        self.expect("(")?;
        let inner = self.expr()?;
        if self.at("=") {
            return Err(self.expected("`)`").with_hint("equality is written `==`"));
        }
        self.expect(")").map(|()| inner)
    }

    fn quantified(&mut self, is_forall: bool) -> Parsed<Kind<'a>> {
        let range = self.range()?;
        self.expect(":")?;
        let start = self.position;
        let body = self.bracketed()?;
        let body_tokens = self.position - start;
        Ok(Kind::Quantified(Quantified { is_forall, range, body, body_tokens }.into()))
    }

    pub(super) fn range(&mut self) -> Parsed<Range<'a>> {
        let index = self.name("an index")?;
        self.expect("=")?;
        let first = self.expr()?;
        self.expect(",")?;
        Ok(Range { index, first, last: self.expr()? })
    }

    fn temporal(&mut self, operator: &'a str, left: Option<Expr<'a>>) -> Parsed<Kind<'a>> {
        let window = if self.at("[") || self.eat("@") { Some(self.bounds()?) } else { None };
        if self.at("#") {
            return Err(unsupported(self.peek().span, "a bound on the number of steps"));
        }
        Ok(Kind::Temporal(Temporal { operator, left, window, right: self.bracketed()? }.into()))
    }

    pub(super) fn bounds(&mut self) -> Parsed<Bounds<'a>> {
        let low_is_open = self.bracket("[", "(")?;
        let low = (self.expr()?, low_is_open);
        self.expect(",")?;
        let high = if self.eat("inf") { None } else { Some(self.expr()?) };
        let high_is_open = self.bracket("]", ")")?;
        Ok(Bounds { low, high: high.map(|high| (high, high_is_open)) })
    }

    /// Whether the next token is the bracket of an open end.
    fn bracket(&mut self, closed: &str, open: &str) -> Parsed<bool> {
        if !self.at(closed) && !self.at(open) {
            return Err(self.expected(&format!("`{closed}` or `{open}`")));
        }
        Ok(self.advance().text == open)
    }

    fn node(&self, start: Token, kind: Kind<'a>) -> Expr<'a> {
        Expr { kind, span: self.since(start) }
    }
}

fn literal(token: Token) -> Parsed<Rational> {
    let (radix, digits) = match token.text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0b", digits)) => (2, digits),
        _ => return number::decimal(token.text, token.span),
    };
    limits::DIGITS.check(digits.len(), token.span)?;
    let error = |_| malformed(token.span, format!("{} is not a number", shown(token.text)));
    Int::from_str_radix(&digits.replace('_', ""), radix).map(Rational::from).map_err(error)
}
