//! The pieces of Roméo's language inside its XML, and in the files that it includes.

use pitpn_engine::Relation;

use super::reader::Reader;
use crate::import::files::Included;
use crate::import::romeo::expr::{Expr, Kind};
use crate::import::romeo::parser::{Parser, Placement};
use crate::import::romeo::scope::{Scope, within};
use crate::import::xml::{Element, Value};
use crate::import::{Parsed, malformed};
use crate::text::shown;

const COMPARISONS: [(&str, Relation); 5] = [
    ("Lower", Relation::Less),
    ("LowerOrEqual", Relation::LessOrEqual),
    ("Equal", Relation::Equal),
    ("GreaterOrEqual", Relation::GreaterOrEqual),
    ("Greater", Relation::Greater),
];

impl<'a> Reader<'a> {
    /// Runs `read` on a piece of Roméo's language, and blames any error on the value as a whole.
    pub(super) fn code<T>(
        &mut self,
        value: Value<'a>,
        part: impl FnOnce() -> String,
        read: impl FnOnce(&mut Scope<'a>, &mut Parser<'a>) -> Parsed<T>,
    ) -> Parsed<T> {
        let outcome = Parser::new(value.text, Placement::At(value.span)).and_then(|mut parser| {
            let result = read(&mut self.scope, &mut parser)?;
            if parser.at_end() { Ok(result) } else { Err(parser.expected("nothing more")) }
        });
        outcome.map_err(|error| within(&part(), error))
    }

    /// The meaning of an attribute that holds one expression, if it is there.
    pub(super) fn attribute<T>(
        &mut self,
        (element, owner): (&'a Element<'a>, &str),
        name: &str,
        evaluate: impl FnOnce(&mut Scope<'a>, &Expr<'a>) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        let Some(value) = element.attribute(name) else { return Ok(None) };
        self.code(
            value,
            || format!("the {name} of {owner}"),
            |scope, parser| {
                if parser.at_end() { Ok(None) } else { evaluate(scope, &parser.expr()?).map(Some) }
            },
        )
    }

    /// As in Roméo, all definitions come before the first statement of any `initially`.
    pub(super) fn declarations(
        &mut self,
        net: &'a Element<'a>,
        included: &'a [Included],
    ) -> Parsed<()> {
        let mut start = Vec::new();
        for element in net.children_named("declaration").chain(net.children_named("initialization"))
        {
            let Some(code) = element.text() else { continue };
            self.code(
                code,
                || format!("the {}", element.name),
                |scope, parser| {
                    if element.name == "initialization" && !parser.at("initially") {
                        start.extend(parser.statements()?);
                        return Ok(());
                    }
                    while !parser.at_end() {
                        scope.definition(parser, &mut start)?;
                    }
                    Ok(())
                },
            )?;
        }
        for file in included {
            let parser = &mut Parser::new(&file.text, Placement::From(file.base))?;
            while !parser.at_end() {
                self.scope.definition(parser, &mut start)?;
            }
        }
        self.scope.start(&start)
    }

    pub(super) fn constraints(&mut self, misc: &'a Element<'a>) -> Parsed<()> {
        for constraint in misc.children_named("constraint") {
            let operator = constraint.required("op")?;
            let Some((_, relation)) = COMPARISONS.iter().find(|(word, _)| *word == operator.text)
            else {
                return Err(malformed(
                    operator.span,
                    format!("unknown comparison {}", shown(operator.text)),
                ));
            };
            let mut side = |name| {
                let value = Value { span: constraint.span, ..constraint.required(name)? };
                self.code(
                    value,
                    || "the constraint".to_owned(),
                    |_, parser| parser.expr().map(Box::new),
                )
            };
            let kind = Kind::Compare(side("left")?, *relation, side("right")?);
            let outcome = self.scope.assume(&Expr { kind, span: constraint.span });
            outcome.map_err(|error| within("the constraint", error))?;
        }
        self.expect_only(misc, "", &["constraint"], "the net")
    }
}
