//! From XML events to a tree.

use std::borrow::Cow;

use pitpn_lang::{Diagnostic, Span};
use quick_xml::Reader;
use quick_xml::events::attributes::AttrError;
use quick_xml::events::{BytesStart, Event};

use super::entities::Entities;
use super::{Attribute, Element};
use crate::import::{Parsed, limits, malformed};
use crate::text::{is_odd_blank, printable, shown};

/// The elements at the top of a document. Those named in `layout` are left out at any depth.
pub(in crate::import) fn parse<'a>(text: &'a str, layout: &[&str]) -> Parsed<Vec<Element<'a>>> {
    let plain = with_ascii_spaces(text);
    let mut reader = Reader::from_str(&plain);
    reader.config_mut().allow_dangling_amp = true;
    let mut tree = Tree { text, plain: &plain, ..Tree::default() };
    let span = |start: u64, end: u64| {
        let boundary = |at: u64| (0..=at as usize).rev().find(|&at| text.is_char_boundary(at));
        Span::new(boundary(start).unwrap_or(0), boundary(end.max(start)).unwrap_or(0))
    };
    loop {
        let start = reader.buffer_position();
        let event = reader.read_event().map_err(|error| {
            let complaint: String = printable(&error.to_string()).chars().take(200).collect();
            malformed(span(start, start + 1), format!("this is not XML: {complaint}"))
        })?;
        let span = span(start, reader.buffer_position());
        match event {
            Event::Start(tag) => tree.open(&tag, span, layout)?,
            Event::Empty(tag) => tree.open(&tag, span, layout).and_then(|()| tree.close())?,
            Event::End(_) => tree.close()?,
            Event::Text(_) | Event::GeneralRef(_) => tree.write(&text[span.range()]),
            Event::CData(data) => tree.write(&tree.original(&data).replace('&', "&amp;")),
            Event::DocType(_) => tree.entities.declare(&text[span.range()], span)?,
            Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
            Event::Eof => return tree.finish(),
        }
    }
}

/// As [`parse`], for a file whose spans start at `base`.
pub(in crate::import) fn parse_from<'a>(
    text: &'a str,
    base: usize,
    layout: &[&str],
) -> Parsed<Vec<Element<'a>>> {
    fn shift(elements: &mut [Element], moved: &impl Fn(&mut Span)) {
        for element in elements {
            moved(&mut element.span);
            element.attributes.iter_mut().for_each(|attribute| moved(&mut attribute.span));
            shift(&mut element.children, moved);
        }
    }
    let moved = |span: &mut Span| *span = Span::new(base + span.start, base + span.end);
    let mut roots = parse(text, layout).map_err(|mut error| {
        moved(&mut error.span);
        error
    })?;
    shift(&mut roots, &moved);
    Ok(roots)
}

/// A copy in which a no-break space separates attributes, and every byte keeps its offset.
fn with_ascii_spaces(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || !text.contains(is_odd_blank) {
        return text.into();
    }
    let mut plain = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_odd_blank(letter) {
            plain.extend(std::iter::repeat_n(' ', letter.len_utf8()));
        } else {
            plain.push(letter);
        }
    }
    plain.into()
}

#[derive(Default)]
struct Tree<'a, 'p> {
    text: &'a str,
    /// What the reader reads, and what its events borrow from.
    plain: &'p str,
    entities: Entities,
    roots: Vec<Element<'a>>,
    /// The elements that are not yet closed, each with its text so far.
    open: Vec<(Element<'a>, String)>,
    /// How deep the reader is inside an element that is left out.
    skipping: usize,
    items: usize,
}

impl<'a> Tree<'a, '_> {
    fn span_of(&self, piece: &str) -> Span {
        let start = piece.as_ptr().addr() - self.plain.as_ptr().addr();
        Span::new(start, start + piece.len())
    }

    /// A piece of an event, as the file has it.
    fn original(&self, piece: &str) -> &'a str {
        if piece.is_empty() { "" } else { &self.text[self.span_of(piece).range()] }
    }

    fn open(&mut self, tag: &BytesStart, span: Span, layout: &[&str]) -> Parsed<()> {
        limits::NESTING.check(self.open.len() + self.skipping + 1, span)?;
        let name = self.original(tag.local_name().into_inner());
        if self.skipping > 0 || layout.contains(&name) {
            self.skipping += 1;
            return Ok(());
        }
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            limits::XML_ATTRIBUTES.check(attributes.len() + 1, span)?;
            let attribute = attribute.map_err(|error| bad_attribute(&error, span))?;
            let (key, value) = (attribute.key.into_inner(), &attribute.value);
            let span = Span::new(self.span_of(key).start, self.span_of(value).end + 1);
            let text = self.entities.resolve(self.original(value), span)?;
            attributes.push(Attribute { name: self.original(key), text, span });
        }
        attributes.shrink_to_fit();
        limits::XML_ITEMS.spend(&mut self.items, 1 + attributes.len(), span)?;
        let element = Element { name, span, attributes, children: Vec::new(), text: "".into() };
        self.open.push((element, String::new()));
        Ok(())
    }

    fn write(&mut self, raw: &str) {
        if let Some((_, text)) = self.open.last_mut().filter(|_| self.skipping == 0) {
            *text += if text.is_empty() { raw.trim_start() } else { raw };
        }
    }

    fn close(&mut self) -> Parsed<()> {
        if self.skipping > 0 {
            self.skipping -= 1;
        } else if let Some((mut element, raw)) = self.open.pop() {
            element.text = self.entities.resolve(&raw, element.span)?.into();
            element.children.shrink_to_fit();
            match self.open.last_mut() {
                Some((parent, _)) => parent.children.push(element),
                None => self.roots.push(element),
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Parsed<Vec<Element<'a>>> {
        let Some((element, _)) = self.open.pop() else { return Ok(self.roots) };
        let tag = shown(&format!("<{}>", element.name));
        Err(malformed(element.span, format!("the file ends before this {tag} is closed")))
    }
}

fn bad_attribute(error: &AttrError, span: Span) -> Diagnostic {
    match error {
        AttrError::Duplicated(..) => malformed(span, "this tag has the same attribute twice"),
        _ => malformed(span, "this tag has an attribute that is not written `name=\"value\"`")
            .with_hint("the quotes must be straight ones"),
    }
}
