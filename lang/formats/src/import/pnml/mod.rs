//! PNML: place/transition nets, and the dialects of TINA, PIPE, ProM, pm4py and WoPeD.

mod annotation;
mod choice;
mod marking;
mod stochastic;

use pitpn_engine::{PlaceId, Tokens};
use pitpn_lang::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Node};
use super::xml::{self, Element, Value};
use super::{Parsed, limits, malformed, number, unsupported};
use crate::arc::{self, ArcKind};
use crate::text::shown;
use annotation::{annotation, arc_type, content, count, interval, name};
use stochastic::Stochastic;

/// Elements about the picture, or about what a tool is to show or measure.
const LAYOUT: [&str; 8] = [
    "graphics",
    "orientation",
    "arcpath",
    "tagged",
    "stategroup",
    "token",
    "definition",
    "position",
];

/// Attributes that change no run.
const HARMLESS_ATTRIBUTES: [&str; 8] =
    ["x", "y", "width", "height", "angle", "positionX", "positionY", "invisible"];

/// Elements that say nothing when they hold nothing.
const HARMLESS_IF_EMPTY: [&str; 7] = [
    "toolspecific",
    "declaration",
    "type",
    "hlinitialMarking",
    "hlinscription",
    "condition",
    "variables",
];

pub(super) fn read(text: &str, draft: &mut Draft, wanted: Option<&str>) -> Parsed<()> {
    let roots = xml::parse(text, &LAYOUT)?;
    let net = choice::net(&roots, wanted)?;
    if let Some(title) = annotation(net, "name")? {
        draft.set_title(title.text, title.span)?;
    }
    let mut reader = Reader {
        draft,
        ids: FxHashMap::default(),
        replaced: FxHashSet::default(),
        arcs: Vec::new(),
        capacities: Vec::new(),
        final_markings: Vec::new(),
        stochastic: Stochastic::default(),
    };
    reader.page(net, false)?;
    for arc in std::mem::take(&mut reader.arcs) {
        let outcome = reader.arc(arc);
        reader.draft.recover(outcome)?;
    }
    marking::keep_capacities(reader.draft, &reader.capacities)?;
    let final_markings = reader.final_markings.iter().map(|marking| reader.final_marking(marking));
    let final_markings = final_markings.collect::<Parsed<Vec<_>>>()?;
    marking::ask_for(reader.draft, &final_markings)?;
    reader.stochastic.finish(reader.draft)
}

/// What an `id` stands for.
#[derive(Clone, Copy)]
enum Named<'a> {
    Node(Node),
    /// With whether it must lead to a place.
    Reference(Value<'a>, bool),
}

struct Reader<'a> {
    draft: &'a mut Draft,
    ids: FxHashMap<&'a str, Named<'a>>,
    /// The ids of the transitions that a subprocess stands in for.
    replaced: FxHashSet<&'a str>,
    /// Read last, since an arc may come before its ends.
    arcs: Vec<&'a Element<'a>>,
    capacities: Vec<(PlaceId, Tokens, Span)>,
    final_markings: Vec<&'a Element<'a>>,
    stochastic: Stochastic,
}

impl<'a> Reader<'a> {
    /// WoPeD draws a subprocess as a transition, and gives its content as a net in a page of that id.
    /// That net repeats the places around the transition.
    fn page(&mut self, page: &'a Element<'a>, is_subprocess: bool) -> Parsed<()> {
        let has_content = |page: &&Element| {
            page.children_named("net").any(|net| net.children_named("transition").next().is_some())
        };
        let subprocesses = page.children_named("page").filter(has_content);
        self.replaced
            .extend(subprocesses.filter_map(|page| page.attribute("id")).map(|id| id.text));
        let (pages, others) =
            page.children.iter().partition::<Vec<_>, _>(|child| has_content(child));
        for child in others.into_iter().chain(pages) {
            let id = child.attribute("id").map_or("", |id| id.text);
            let outcome = match child.name {
                "page" => self.page(child, is_subprocess),
                "net" => self.page(child, true),
                "place"
                    if is_subprocess
                        && matches!(self.ids.get(id), Some(Named::Node(Node::Place(_)))) =>
                {
                    Ok(())
                }
                "place" => self.place(child),
                "transition" if self.replaced.contains(id) => {
                    let note = format!("The subprocess {} is written out.", shown(name(child)?));
                    self.draft.notes.push(note);
                    Ok(())
                }
                "transition" => self.transition(child),
                "referencePlace" | "referenceTransition" => self.reference(child),
                "arc" => {
                    self.arcs.push(child);
                    Ok(())
                }
                "finalmarkings" => {
                    self.final_markings.extend(child.children_named("marking"));
                    Ok(())
                }
                "name" => Ok(()),
                "label" | "labels" | "note" | "comment" | "description" => {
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
        self.node(element, Node::Place(place), &["initialMarking", "capacity"])?;
        self.draft.mark(place, count(element, "initialMarking")?.unwrap_or(0));
        // Capacity 0 is no limit.
        let capacity = count(element, "capacity")?.filter(|&most| most > 0);
        self.capacities.extend(capacity.map(|most| (place, most, element.span)));
        Ok(())
    }

    fn transition(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let transition = self.draft.add_transition(name(element)?, element.span)?;
        let own = ["delay", "rate", "timed", "infiniteServer", "priority"];
        self.node(element, Node::Transition(transition), &own)?;
        if let Some(delay) = element.child("delay")? {
            self.draft.net.transitions[transition.0].interval = interval(delay)?;
        }
        self.stochastic.read(element, transition)
    }

    /// What places and transitions share. `own` are the children that the caller reads.
    fn node(&mut self, element: &'a Element<'a>, node: Node, own: &[&str]) -> Parsed<()> {
        const NOTES: [&str; 3] = ["description", "comment", "note"];
        self.identify(element, Named::Node(node))?;
        if let Some(label) = annotation(element, "label")? {
            self.draft.label(node, label.text);
        }
        let notes = element.children.iter().filter(|child| NOTES.contains(&child.name));
        self.draft
            .origin(node)
            .notes
            .extend(notes.filter_map(content).map(|note| note.text.to_owned()));
        let owner = self.draft.describe(node);
        self.expect_only(
            element,
            &["id", "guard"],
            &[&["name", "label"], &NOTES[..], own].concat(),
            &owner,
        )
    }

    fn reference(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        self.identify(
            element,
            Named::Reference(element.required("ref")?, element.name == "referencePlace"),
        )?;
        self.expect_only(element, &["id", "ref"], &["name"], "a reference")
    }

    fn final_marking(&self, marking: &'a Element<'a>) -> Parsed<Vec<(PlaceId, Tokens)>> {
        let entry = |entry: &'a Element<'a>| {
            let id = entry.required("idref")?;
            let Node::Place(place) = self.resolve(id)? else {
                return Err(malformed(id.span, format!("{} is not a place", shown(id.text))));
            };
            Ok((
                place,
                content(entry).map_or(Ok(0), |tokens| number::count(tokens.text, tokens.span))?,
            ))
        };
        marking.children_named("place").map(entry).collect()
    }

    fn identify(&mut self, element: &'a Element<'a>, named: Named<'a>) -> Parsed<()> {
        let id = element.required("id")?;
        match self.ids.insert(id.text, named) {
            Some(_) => Err(malformed(id.span, format!("two nodes have the id {}", shown(id.text)))),
            None => Ok(()),
        }
    }

    fn arc(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let (source, target) = (element.required("source")?, element.required("target")?);
        if self.replaced.contains(source.text) || self.replaced.contains(target.text) {
            return Ok(());
        }
        let (from, to) = (self.resolve(source)?, self.resolve(target)?);
        let owner = format!("the arc to {}", self.draft.describe(to));
        let children = ["name", "inscription", "type", "arctype"];
        self.expect_only(element, &["id", "source", "target", "type"], &children, &owner)?;
        let kind = match arc_type(element)? {
            None => ArcKind::Input,
            Some(word) if word.text == "read" => ArcKind::Read,
            Some(word) if word.text == "inhibition" => ArcKind::Unless,
            Some(word) => arc::PNML.kind(word.text).ok_or_else(|| {
                unsupported(word.span, format!("the type {} of {owner}", shown(word.text)))
                    .with_hint(format!("the known types are {}", arc::PNML.listed()))
            })?,
        };
        let weight = count(element, "inscription")?.unwrap_or(1);
        self.draft.add_edge((from, to), (kind, weight), element.span)
    }

    fn resolve(&self, first: Value<'a>) -> Parsed<Node> {
        let (mut id, mut wants_place) = (first, None);
        for _ in 0..limits::NESTING.most {
            match self.ids.get(id.text) {
                Some(&Named::Node(node)) => {
                    let is_place = matches!(node, Node::Place(_));
                    if wants_place == Some(!is_place) {
                        let wanted = if is_place { "transition" } else { "place" };
                        let message = format!(
                            "this refers to {}, not to a {wanted}",
                            self.draft.describe(node)
                        );
                        return Err(malformed(id.span, message));
                    }
                    return Ok(node);
                }
                Some(&Named::Reference(_, is_place)) if wants_place == Some(!is_place) => {
                    return Err(malformed(id.span, "this refers to a reference of the other kind"));
                }
                Some(&Named::Reference(target, is_place)) => {
                    (id, wants_place) = (target, Some(is_place))
                }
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
        let is_layout = |name: &str| HARMLESS_ATTRIBUTES.contains(&name) || name.contains("Offset");
        if let Some(other) =
            element.other_attributes(attributes).find(|other| !is_layout(other.name))
        {
            let what = format!("the attribute {} of {owner}", shown(other.name));
            return Err(unsupported(other.span, what));
        }
        let mut others = element.children.iter().filter(|child| !children.contains(&child.name));
        others.try_for_each(|other| self.extra(other, owner))
    }

    /// An element outside the known dialects: it could change the net's meaning.
    fn extra(&mut self, element: &Element, owner: &str) -> Parsed<()> {
        match element.name {
            // Any other empty element may be a flag, such as `<inhibitor/>`.
            name if element.is_vacant() && HARMLESS_IF_EMPTY.contains(&name) => Ok(()),
            "toolspecific" if says_nothing_of_runs(element) => Ok(()),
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
            _ => Err(element.refusal(owner)),
        }
    }
}

/// Whether a `<toolspecific>` has only ProM's identifiers, or WoPeD's layout and default values.
fn says_nothing_of_runs(data: &Element) -> bool {
    let is_set = |element: &Element| {
        let value = element.text().map_or("", |value| value.text);
        matches!(element.name, "time") && !matches!(value, "" | "0")
            || matches!(element.name, "probability") && !matches!(value, "" | "1" | "1.0")
    };
    match data.attribute("tool").map(|tool| tool.text) {
        Some("ProM") => data.children.is_empty(),
        Some("WoPeD") => data.find(&is_set).is_none(),
        Some("org.pnml.tool") => true,
        _ => false,
    }
}
