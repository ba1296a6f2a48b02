//! PNML: place/transition nets, and TINA's dialect with intervals, special arcs and priorities.

use pitpn_engine::{Endpoint, Interval, Linear, Tokens};
use pitpn_lang::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::draft::{Draft, Node};
use super::xml::{self, Element, Value};
use super::{Parsed, limits, malformed, number, unsupported};
use crate::arc::{self, ArcKind};
use crate::text::shown;

/// Elements that say nothing when they hold nothing.
const HARMLESS_IF_EMPTY: [&str; 10] = [
    "toolspecific",
    "declaration",
    "type",
    "hlinitialMarking",
    "hlinscription",
    "condition",
    "capacity",
    "description",
    "comment",
    "note",
];

/// Parts of a net's type, in lower case, that mean coloured tokens.
const COLOURED_TYPES: [&str; 4] = ["symmetric", "highlevel", "hlpn", "hlcore"];

pub(super) fn read(text: &str, draft: &mut Draft) -> Parsed<()> {
    let roots = xml::parse(text, &["graphics"])?;
    let net = only_net(&roots)?;
    if let Some(kind) = net.attribute("type")
        && COLOURED_TYPES.iter().any(|part| kind.text.to_lowercase().contains(part))
    {
        return Err(unsupported(kind.span, "a high-level net, whose tokens have colours")
            .with_hint("unfold it to a place/transition net first"));
    }
    if let Some(title) = annotation(net, "name")? {
        draft.set_title(title.text, title.span)?;
    }
    let mut reader = Reader { draft, ids: FxHashMap::default(), arcs: Vec::new() };
    reader.page(net)?;
    for arc in std::mem::take(&mut reader.arcs) {
        let outcome = reader.arc(arc);
        reader.draft.recover(outcome)?;
    }
    Ok(())
}

fn only_net<'e, 'a>(roots: &'e [Element<'a>]) -> Parsed<&'e Element<'a>> {
    let Some(root) = roots.first().filter(|root| root.name == "pnml") else {
        let span = roots.first().map_or(Span::default(), |root| root.span);
        return Err(malformed(span, "this is not PNML, which starts with `<pnml>`"));
    };
    let mut nets = roots.iter().flat_map(|root| root.children_named("net"));
    match (nets.next(), nets.next()) {
        (Some(net), None) => Ok(net),
        (None, _) => Err(malformed(root.span, "this `<pnml>` has no `<net>`")),
        (_, Some(second)) => Err(unsupported(second.span, "a second net in one file")
            .with_hint("save each net in a file of its own")),
    }
}

/// What an `id` stands for.
#[derive(Clone, Copy)]
enum Named<'a> {
    Node(Node),
    Reference(Value<'a>),
}

struct Reader<'a> {
    draft: &'a mut Draft,
    ids: FxHashMap<&'a str, Named<'a>>,
    /// Read last, since an arc may come before its ends.
    arcs: Vec<&'a Element<'a>>,
}

impl<'a> Reader<'a> {
    fn page(&mut self, page: &'a Element<'a>) -> Parsed<()> {
        for child in &page.children {
            let outcome = match child.name {
                "page" => self.page(child),
                "place" => self.place(child),
                "transition" => self.transition(child),
                "referencePlace" | "referenceTransition" => self.reference(child),
                "arc" => {
                    self.arcs.push(child);
                    Ok(())
                }
                "name" => Ok(()),
                "label" | "labels" => {
                    self.draft.notes.extend(content(child).map(|note| note.text.to_owned()));
                    Ok(())
                }
                _ => self.extra(child, "the net"),
            };
            self.draft.recover(outcome)?;
        }
        Ok(())
    }

    fn place(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let place = self.draft.add_place(name(element)?, element.span)?;
        self.node(element, Node::Place(place), "initialMarking")?;
        self.draft.mark(place, count(element, "initialMarking")?.unwrap_or(0));
        Ok(())
    }

    fn transition(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let transition = self.draft.add_transition(name(element)?, element.span)?;
        self.node(element, Node::Transition(transition), "delay")?;
        if let Some(delay) = element.child("delay")? {
            self.draft.net.transitions[transition.0].interval = interval(delay)?;
        }
        Ok(())
    }

    /// What places and transitions share. `own` is the one child that the caller reads.
    fn node(&mut self, element: &'a Element<'a>, node: Node, own: &str) -> Parsed<()> {
        self.identify(element, Named::Node(node))?;
        if let Some(label) = annotation(element, "label")? {
            self.draft.label(node, label.text);
        }
        let owner = self.draft.describe(node);
        self.expect_only(element, &["id"], &["name", "label", own], &owner)
    }

    fn reference(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        self.identify(element, Named::Reference(element.required("ref")?))?;
        self.expect_only(element, &["id", "ref"], &["name"], "a reference")
    }

    fn identify(&mut self, element: &'a Element<'a>, named: Named<'a>) -> Parsed<()> {
        let id = element.required("id")?;
        match self.ids.insert(id.text, named) {
            Some(_) => Err(malformed(id.span, format!("two nodes have the id {}", shown(id.text)))),
            None => Ok(()),
        }
    }

    fn arc(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let from = self.resolve(element.required("source")?)?;
        let to = self.resolve(element.required("target")?)?;
        let owner = format!("the arc to {}", self.draft.describe(to));
        let children = ["name", "inscription", "type", "arctype"];
        self.expect_only(element, &["id", "source", "target", "type"], &children, &owner)?;
        let kind = match arc_type(element)? {
            None => ArcKind::Input,
            Some(word) => arc::PNML.kind(word.text).ok_or_else(|| {
                unsupported(word.span, format!("the type {} of {owner}", shown(word.text)))
                    .with_hint(format!("the known types are {}", arc::PNML.listed()))
            })?,
        };
        let weight = count(element, "inscription")?.unwrap_or(1);
        self.draft.add_edge((from, to), (kind, weight), element.span)
    }

    fn resolve(&self, first: Value<'a>) -> Parsed<Node> {
        let mut id = first;
        for _ in 0..limits::NESTING.most {
            match self.ids.get(id.text) {
                Some(Named::Node(node)) => return Ok(*node),
                Some(Named::Reference(target)) => id = *target,
                None => {
                    let message = format!("no place or transition has the id {}", shown(id.text));
                    return Err(malformed(id.span, message));
                }
            }
        }
        Err(malformed(first.span, "this chain of references never reaches a place or a transition"))
    }

    fn expect_only(
        &mut self,
        element: &Element,
        attributes: &[&str],
        children: &[&str],
        owner: &str,
    ) -> Parsed<()> {
        if let Some(other) = element.other_attributes(attributes).next() {
            let what = format!("the attribute {} of {owner}", shown(other.name));
            return Err(unsupported(other.span, what));
        }
        let mut others = element.children.iter().filter(|child| !children.contains(&child.name));
        others.try_for_each(|other| self.extra(other, owner))
    }

    /// An element outside the two dialects: it could change the net's meaning.
    fn extra(&mut self, element: &Element, owner: &str) -> Parsed<()> {
        match element.name {
            // Any other empty element may be a flag, such as `<inhibitor/>`.
            name if element.is_vacant() && HARMLESS_IF_EMPTY.contains(&name) => Ok(()),
            // The standard lets every other tool pass over these.
            "toolspecific" => {
                let tool =
                    shown(element.attribute("tool").map_or("another tool", |tool| tool.text));
                let message = format!("the data that {owner} has for {tool} is left out");
                let hint = "if it holds times or other behaviour, add them to the imported model";
                self.draft
                    .warn(Diagnostic::warning("tool-data", element.span, message).with_hint(hint));
                Ok(())
            }
            "declaration" | "type" | "hlinitialMarking" | "hlinscription" | "condition" => {
                Err(element.refusal(owner).with_label("this is about coloured tokens"))
            }
            _ => Err(element.refusal(owner)),
        }
    }
}

/// The text of an annotation. Drafts of the standard put it in `<value>`.
fn content<'e>(annotation: &'e Element) -> Option<Value<'e>> {
    let inner = annotation.children.iter().find(|child| matches!(child.name, "text" | "value"));
    inner.unwrap_or(annotation).text()
}

fn annotation<'e>(element: &'e Element, name: &str) -> Parsed<Option<Value<'e>>> {
    Ok(element.child(name)?.and_then(content))
}

fn name<'e>(element: &'e Element) -> Parsed<&'e str> {
    Ok(annotation(element, "name")?.map_or_else(|| element.required("id"), Ok)?.text)
}

fn count(element: &Element, name: &str) -> Parsed<Option<Tokens>> {
    let Some(annotation) = element.child(name)? else { return Ok(None) };
    match content(annotation) {
        Some(value) => number::count(value.text, value.span).map(Some),
        None if annotation.attributes.is_empty()
            && annotation.children.iter().all(Element::is_vacant) =>
        {
            Ok(None)
        }
        None => {
            Err(malformed(annotation.span, format!("this `<{name}>` has no number in `<text>`")))
        }
    }
}

/// TINA writes `<type value="..."/>`; other tools put the same words elsewhere.
fn arc_type<'e>(arc: &'e Element) -> Parsed<Option<Value<'e>>> {
    let mut words = Vec::from_iter(arc.attribute("type"));
    for kind in [arc.child("type")?, arc.child("arctype")?].into_iter().flatten() {
        match kind.attribute("value").or_else(|| content(kind)) {
            Some(word) => words.push(word),
            None if kind.is_vacant() => {}
            None => return Err(malformed(kind.span, "this type of arc has no `value`")),
        }
    }
    match words.windows(2).find(|pair| pair[0].text != pair[1].text) {
        Some(pair) => Err(malformed(pair[1].span, "this arc has two types")),
        None => Ok(words.pop()),
    }
}

fn interval(delay: &Element) -> Parsed<Interval> {
    let shape = || malformed(delay.span, "a `<delay>` holds an `<interval>` with two bounds");
    let interval = delay.child("interval")?.ok_or_else(shape)?;
    let [low, high] = interval.children.as_slice() else { return Err(shape()) };
    let closure = interval.attribute("closure");
    let (low_open, open) = match closure.map_or("closed", |closure| closure.text) {
        "closed" => (false, false),
        "open" => (true, true),
        "open-closed" => (true, false),
        "closed-open" => (false, true),
        other => return Err(malformed(interval.span, format!("unknown closure {}", shown(other)))),
    };
    let is_infinite = high.name == "infinity"
        || high.text().is_some_and(|value| matches!(value.text, "infty" | "∞"));
    let low = Endpoint { value: bound(low)?, open: low_open };
    let high = if is_infinite { None } else { Some(Endpoint { value: bound(high)?, open }) };
    Ok(Interval { low, high })
}

fn bound(element: &Element) -> Parsed<Linear> {
    match element.text() {
        Some(value) if element.name == "cn" && element.children.is_empty() => {
            number::decimal(value.text, value.span).map(Linear::constant)
        }
        _ => Err(malformed(element.span, "a bound is a number in `<cn>`, or `<ci>infty</ci>`")),
    }
}
