//! The pieces of Roméo's language inside its XML.

use pitpn_engine::PlaceId;

use super::reader::Reader;
use crate::import::draft::Node;
use crate::import::romeo::expr::Expr;
use crate::import::romeo::parser::Parser;
use crate::import::romeo::scope::{Scope, within};
use crate::import::xml::{Element, Value};
use crate::import::{Parsed, malformed};
use crate::text::shown;

/// How Roméo keeps operators out of its XML.
const ESCAPES: [(&str, &str); 10] = [
    ("#leq", "<="),
    ("#geq", ">="),
    ("#lower", "<"),
    ("#greater", ">"),
    ("#eqeq", "=="),
    ("#noteq", "!="),
    ("#infeqsingapour", "<="),
    ("#supeqsingapour", ">="),
    ("#infinfsingapour", "<<"),
    ("#supsupsingapour", ">>"),
];

const COMPARISONS: [(&str, &str); 5] = [
    ("Lower", "<"),
    ("LowerOrEqual", "<="),
    ("Equal", "=="),
    ("GreaterOrEqual", ">="),
    ("Greater", ">"),
];

impl<'a> Reader<'a> {
    /// Runs `read` on a piece of Roméo's language, and blames any error on the value as a whole.
    fn code<T>(
        &mut self,
        value: Value,
        part: &str,
        read: impl FnOnce(&mut Scope, &mut Parser) -> Parsed<T>,
    ) -> Parsed<T> {
        let mut text = value.text.to_owned();
        if text.contains('#') {
            ESCAPES.iter().for_each(|(escape, symbol)| text = text.replace(escape, symbol));
        }
        let outcome = Parser::new(&text).and_then(|mut parser| {
            let result = read(&mut self.scope, &mut parser)?;
            if parser.at_end() { Ok(result) } else { Err(parser.expected("nothing more")) }
        });
        outcome.map_err(|mut error| {
            error.span = value.span;
            error.related.clear();
            within(part, error)
        })
    }

    /// The meaning of an attribute that holds one expression, if it is there.
    pub(super) fn attribute<T>(
        &mut self,
        (element, owner): (&Element, &str),
        name: &str,
        evaluate: impl FnOnce(&mut Scope, &Expr) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        let Some(value) = element.attribute(name) else { return Ok(None) };
        let part = format!("the {name} of {owner}");
        self.code(value, &part, |scope, parser| evaluate(scope, &parser.expr()?)).map(Some)
    }

    pub(super) fn declarations(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let Some(code) = element.text() else { return Ok(()) };
        let known_places = self.scope.draft.net.places.len();
        let outcome = self.code(code, &format!("the {}", element.name), |scope, parser| {
            if element.name == "initialization" && !parser.at("initially") {
                return scope.variables(parser);
            }
            while !parser.at_end() {
                scope.declaration(parser)?;
            }
            Ok(())
        });
        for place in known_places..self.scope.draft.net.places.len() {
            self.scope.draft.origin(Node::Place(PlaceId(place))).span = element.span;
        }
        outcome
    }

    pub(super) fn constraints(&mut self, misc: &'a Element<'a>) -> Parsed<()> {
        for constraint in misc.children_named("constraint") {
            let operator = constraint.required("op")?;
            let Some((_, symbol)) = COMPARISONS.iter().find(|(word, _)| *word == operator.text)
            else {
                return Err(malformed(
                    operator.span,
                    format!("unknown comparison {}", shown(operator.text)),
                ));
            };
            let (left, right) = (constraint.required("left")?, constraint.required("right")?);
            let text = format!("{} {symbol} {}", left.text, right.text);
            let value = Value { text: &text, span: constraint.span };
            self.code(value, "the constraint", |scope, parser| scope.assume(&parser.expr()?))?;
        }
        self.expect_only(misc, "", &["constraint"], "the net")
    }
}

/// Whether there is anything but comments.
pub(super) fn has_code(text: &str) -> bool {
    !Parser::new(text).is_ok_and(|parser| parser.at_end())
}
