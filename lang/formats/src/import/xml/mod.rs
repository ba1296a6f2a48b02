//! A small XML tree with spans.
//!
//! It is more lenient than XML, because Roméo's files are not well formed: they have two roots, and
//! `&&` in their attributes.

mod entities;
mod parser;

use std::borrow::Cow;

use pitpn_lang::{Diagnostic, Span};

use super::{Parsed, malformed, unsupported};
use crate::text::shown;
pub(super) use parser::{parse, parse_from};

pub(super) struct Element<'a> {
    /// Without its namespace prefix.
    pub(super) name: &'a str,
    /// The start tag.
    pub(super) span: Span,
    pub(super) attributes: Vec<Attribute<'a>>,
    pub(super) children: Vec<Element<'a>>,
    text: Box<str>,
}

pub(super) struct Attribute<'a> {
    pub(super) name: &'a str,
    text: Cow<'a, str>,
    /// From the name to the closing quote.
    pub(super) span: Span,
}

/// Text with its references resolved and no space around it, and a span to blame for it.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl Element<'_> {
    /// The attribute of this name, unless it is missing or empty.
    pub(super) fn attribute(&self, name: &str) -> Option<Value<'_>> {
        let attribute = self.attributes.iter().find(|attribute| attribute.name == name)?;
        (!attribute.text.is_empty())
            .then_some(Value { text: &attribute.text, span: attribute.span })
    }

    pub(super) fn required(&self, name: &str) -> Parsed<Value<'_>> {
        let missing = || malformed(self.span, format!("this `<{}>` has no `{name}`", self.name));
        self.attribute(name).ok_or_else(missing)
    }

    /// The text directly inside it, unless there is none.
    pub(super) fn text(&self) -> Option<Value<'_>> {
        (!self.text.is_empty()).then_some(Value { text: &self.text, span: self.span })
    }

    pub(super) fn children_named(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The child of this name. A second one is an error, since it could only be ignored.
    pub(super) fn child(&self, name: &str) -> Parsed<Option<&Self>> {
        let mut children = self.children_named(name);
        match (children.next(), children.next()) {
            (Some(first), Some(second)) => Err(malformed(
                second.span,
                format!("this `<{}>` has a second `<{name}>`", self.name),
            )
            .with_related(first.span, "the first one")),
            (first, _) => Ok(first),
        }
    }

    /// The error for an element that a reader does not know.
    pub(super) fn refusal(&self, owner: &str) -> Diagnostic {
        unsupported(self.span, format!("the {} of {owner}", shown(&format!("<{}>", self.name))))
    }

    /// The bytes of all the values and text in it.
    pub(super) fn length(&self) -> usize {
        let own: usize = self.attributes.iter().map(|attribute| attribute.text.len()).sum();
        own + self.text.len() + self.children.iter().map(Self::length).sum::<usize>()
    }

    /// The first element, this one or any within it, that is wanted.
    pub(super) fn find(&self, is_wanted: &impl Fn(&Self) -> bool) -> Option<&Self> {
        if is_wanted(self) {
            Some(self)
        } else {
            self.children.iter().find_map(|child| child.find(is_wanted))
        }
    }

    /// Whether it says nothing at all.
    pub(super) fn is_vacant(&self) -> bool {
        self.text.is_empty()
            && self.children.is_empty()
            && self.attributes.iter().all(|attribute| attribute.text.is_empty())
    }

    /// The attributes that are not `known`, apart from those of XML itself.
    pub(super) fn other_attributes(&self, known: &[&str]) -> impl Iterator<Item = &Attribute<'_>> {
        self.attributes.iter().filter(|attribute| {
            !known.contains(&attribute.name)
                && !attribute.name.starts_with("xml")
                && !attribute.text.is_empty()
        })
    }
}
