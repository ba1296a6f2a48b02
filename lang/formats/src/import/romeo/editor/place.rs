//! `<place>`.

use pitpn_lang::Diagnostic;

use super::reader::Reader;
use crate::import::romeo::scope::Meaning;
use crate::import::romeo::store::{Location, Role, Scalar, Store, Type};
use crate::import::romeo::term::Term;
use crate::import::xml::Element;
use crate::import::{Parsed, limits, malformed};
use crate::romeo_names::stand_in;
use crate::text::{is_infinity, shown};

const ATTRIBUTES: &str = "id identifier label initialMarking eft lft";

impl<'a> Reader<'a> {
    /// A node's name, and its label if that is something else. Old files have only the label.
    pub(super) fn names(
        &self,
        element: &'a Element<'a>,
        initial: char,
    ) -> Parsed<(String, Option<&'a str>)> {
        let id = element.required("id")?.text;
        let [identifier, label] =
            ["identifier", "label"].map(|name| element.attribute(name).map(|it| it.text));
        let identifier = identifier
            .filter(|&name| label.is_none_or(|label| name != stand_in(label, initial, id)));
        let name = identifier.or(label).map_or_else(|| format!("{initial}{id}"), str::to_owned);
        Ok((format!("{}{name}", self.prefix), label.filter(|&label| label != name)))
    }

    pub(super) fn place(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let (id, (name, label)) = (element.required("id")?, self.names(element, 'P')?);
        let (owner, store) = (format!("place {}", shown(&name)), self.scope.stores.len());
        limits::NODES.check((store + 1).saturating_mul(self.colours.max(1)), element.span)?;
        let tokens = Type::Scalar(Scalar::Tokens);
        let of = if self.colours > 1 { Type::Array(self.colours, tokens.into()) } else { tokens };
        Store::allocate(&mut self.scope.stores, (&name, element.span), &of, Role::State);
        if self.places.insert(id.text, store).is_some() {
            return Err(malformed(id.span, format!("two places have the id {}", shown(id.text))));
        }
        self.marking(element, store, &owner)?;
        let identifier = element.attribute("identifier");
        let identifier =
            identifier.map_or_else(|| format!("P{}", id.text), |name| name.text.to_owned());
        let identifier = format!("{}{identifier}", self.prefix);
        if !self.is_drawn(&identifier) {
            self.scope
                .publish(&identifier, Location { of, first_store: store, indices: Vec::new() });
        }

        let notes = &mut self.scope.stores[store].notes;
        notes.extend(label.map(|label| format!("Label: {label}")));
        if let Some(scheduling) = element.child("scheduling")?
            && let Some(processor) = scheduling.attribute("gamma").filter(|gamma| gamma.text != "0")
        {
            let priority = scheduling.attribute("omega").map_or("0", |omega| omega.text);
            notes.push(format!("Processor {}, priority {priority} (no effect).", processor.text));
            self.first_scheduled.get_or_insert(scheduling.span);
        }
        let early = element.attribute("eft").filter(|bound| bound.text != "0");
        if let Some(bound) = early.or(element.attribute("lft").filter(|b| !is_infinity(b.text))) {
            let message = format!("the time interval on {owner} is left out");
            let warning = Diagnostic::warning("place-interval", bound.span, message);
            self.scope.draft.warn(warning.with_hint("Roméo 3 ignores it too"));
        }
        self.expect_only(element, ATTRIBUTES, &["scheduling"], &owner)
    }

    /// Whether an earlier `<place>` has this identifier.
    fn is_drawn(&self, identifier: &str) -> bool {
        matches!(self.scope.meaning(identifier), Some(Meaning::Variable(known)) if known.first_store >= self.first_place)
    }

    /// One count for each colour, or `0` for none of any.
    fn marking(&mut self, element: &'a Element<'a>, store: usize, owner: &str) -> Parsed<()> {
        let Some(value) = element.attribute("initialMarking") else { return Ok(()) };
        let counts = self.code(
            value,
            || format!("the initialMarking of {owner}"),
            |scope, parser| {
                let mut counts = Vec::new();
                while counts.is_empty() || parser.eat(",") {
                    counts.push(Term::constant(scope.tokens(&parser.expr()?)?));
                }
                Ok(counts)
            },
        )?;
        let values = &mut self.scope.stores[store].values;
        if counts.len() == values.len() {
            *values = counts;
        } else if counts.iter().any(|count| count.as_whole() != Some(0)) {
            let message =
                format!("{owner} needs one count of tokens for each colour, so {}", values.len());
            return Err(malformed(value.span, message));
        }
        Ok(())
    }
}
