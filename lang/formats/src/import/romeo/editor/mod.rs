//! The XML that Roméo's editor saves, from the first versions to 3.10.

mod code;
mod reader;
mod timing;

use pitpn_engine::{Linear, Var, Weighted};
use pitpn_lang::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::behaviour::{Behaviour, add_speed};
use super::scope::Scope;
use crate::arc::{self, ArcKind};
use crate::import::draft::{Draft, Node};
use crate::import::xml::{self, Element, Value};
use crate::import::{Parsed, malformed, unsupported};
use crate::text::{is_infinity, shown};
use code::has_code;
use reader::Reader;
use timing::choose_intervals;

const LAYOUT: [&str; 3] = ["graphics", "nail", "preferences"];

const PLACE_ATTRIBUTES: &str = "id identifier label initialMarking eft lft";
const TRANSITION_ATTRIBUTES: &str = "id identifier label eft lft eft_param lft_param eftIncl \
    lftIncl speed priority cost unctrl obs guard public";
const ARC_ATTRIBUTES: &str = "place transition type weight tokenColor inhibitingCondition";

pub(in crate::import) fn read(text: &str, draft: &mut Draft) -> Parsed<()> {
    let roots = xml::parse(text, &LAYOUT)?;
    let net = only_net(&roots)?;
    if let Some(path) = net.attribute("name") {
        draft.set_title(title(path.text), path.span)?;
    }
    let mut reader = Reader {
        scope: Scope::new(draft),
        places: FxHashMap::default(),
        transitions: FxHashMap::default(),
        drawn: FxHashSet::default(),
        timings: Vec::new(),
        first_scheduled: None,
    };
    // Each kind may use the names of those before it, wherever the file has them.
    let stages: [(&[&str], Stage); 6] = [
        (&["declaration", "initialization"], Reader::declarations),
        (&["place"], Reader::place),
        (&["misc"], Reader::constraints),
        (&["transition"], Reader::transition),
        (&["arc"], Reader::arc),
        (&["timedCost", "nbTokenColor", "project"], Reader::extension),
    ];
    for (names, stage) in stages {
        for element in net.children.iter().filter(|child| names.contains(&child.name)) {
            let outcome = stage(&mut reader, element);
            reader.scope.draft.recover(outcome)?;
        }
    }
    let known: Vec<_> = stages.iter().flat_map(|(names, _)| *names).copied().collect();
    reader.expect_only(net, "name", &known, "the net")?;
    reader.warn_of_scheduling();
    choose_intervals(reader.scope.draft, reader.timings);
    reader.scope.add_priorities()
}

type Stage<'a> = fn(&mut Reader<'a>, &'a Element<'a>) -> Parsed<()>;

/// `<TPN>` is the root, or follows `<romeo>`, or is inside it, depending on the version.
fn only_net<'e, 'a>(roots: &'e [Element<'a>]) -> Parsed<&'e Element<'a>> {
    let wrapped = roots.iter().filter(|root| root.name == "romeo").flat_map(|root| &root.children);
    let mut nets = roots.iter().chain(wrapped).filter(|element| element.name == "TPN");
    match (nets.next(), nets.next()) {
        (Some(net), None) => Ok(net),
        (_, Some(second)) => Err(unsupported(second.span, "a second `<TPN>` in one file")),
        (None, _) => {
            let span = roots.first().map_or(Span::default(), |root| root.span);
            Err(malformed(span, "this is neither Roméo XML, with its `<TPN>`, nor PNML"))
        }
    }
}

/// Roméo names a net by the path that it was saved under.
fn title(path: &str) -> &str {
    match path.rsplit_once('.') {
        Some((stem, extension)) if extension.eq_ignore_ascii_case("xml") => {
            stem.rsplit(['/', '\\']).next().unwrap_or(stem)
        }
        _ => path,
    }
}

impl<'a> Reader<'a> {
    fn place(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let id = element.required("id")?;
        let place = self.scope.draft.add_place(&name(element, 'P', id), element.span)?;
        let owner = self.node(element, Node::Place(place));
        if self.places.insert(id.text, place).is_some() {
            return Err(malformed(id.span, format!("two places have the id {}", shown(id.text))));
        }
        if let Some(identifier) = element.attribute("identifier") {
            self.scope.offer(identifier.text, Linear::var(Var::Place(place)));
        }
        let tokens = self.attribute((element, &owner), "initialMarking", |s, e| s.tokens(e))?;
        self.scope.draft.mark(place, tokens.unwrap_or(0));
        let early = element.attribute("eft").filter(|bound| bound.text != "0");
        if let Some(bound) = early.or(element.attribute("lft").filter(|b| !is_infinity(b.text))) {
            return Err(unsupported(bound.span, format!("the time interval on {owner}")));
        }
        if let Some(scheduling) = element.child("scheduling")?
            && let Some(processor) = scheduling.attribute("gamma").filter(|gamma| gamma.text != "0")
        {
            let priority = scheduling.attribute("omega").map_or("0", |omega| omega.text);
            let note = format!("Processor {}, priority {priority} (no effect).", processor.text);
            self.scope.draft.origin(Node::Place(place)).notes.push(note);
            self.first_scheduled.get_or_insert(scheduling.span);
        }
        self.expect_only(element, PLACE_ATTRIBUTES, &["scheduling"], &owner)
    }

    /// Keeps a label that is not the name, and returns how messages call the node.
    fn node(&mut self, element: &Element, node: Node) -> String {
        if let (Some(name), Some(label)) =
            (element.attribute("identifier"), element.attribute("label"))
            && name.text != label.text
        {
            self.scope.draft.label(node, label.text);
        }
        self.scope.draft.describe(node)
    }

    fn transition(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let id = element.required("id")?;
        let transition = self.scope.draft.add_transition(&name(element, 'T', id), element.span)?;
        let owner = self.node(element, Node::Transition(transition));
        if self.transitions.insert(id.text, transition).is_some() {
            return Err(malformed(
                id.span,
                format!("two transitions have the id {}", shown(id.text)),
            ));
        }
        let site = (element, owner.as_str());
        let timing = self.timing(site, transition)?;
        self.timings.push(timing);
        // Roméo treats priority 0 as none, and so as lower than a negative one.
        let priority = self.attribute(site, "priority", |scope, value| scope.constant(value))?;
        if let Some(priority) = priority.filter(|priority| !priority.is_zero()) {
            self.scope.rank(transition, priority);
        }
        self.attribute(site, "speed", |scope, speed| add_speed(scope, transition, speed))?;
        for (attribute, what) in [("cost", "the cost"), ("unctrl", "the control setting")] {
            if let Some(value) = element.attribute(attribute).filter(|value| value.text != "0") {
                return Err(unsupported(value.span, format!("{what} of {owner}")));
            }
        }
        if element.attribute("obs").is_some_and(|observable| observable.text == "0") {
            let origin = self.scope.draft.origin(Node::Transition(transition));
            origin.notes.push("Marked as unobservable.".to_owned());
        }
        self.attribute(site, "guard", |scope, guard| {
            let mut behaviour = Behaviour::default();
            behaviour.guard(scope, guard)?;
            behaviour.add_arcs(scope, transition)
        })
        .map_err(|error| {
            error.with_hint("a guard can test places, but not the variables of C code")
        })?;
        let updates = element.child("update")?.and_then(Element::text);
        if let Some(code) = updates.filter(|code| has_code(code.text)) {
            return Err(unsupported(code.span, format!("the C code in the update of {owner}")));
        }
        self.expect_only(element, TRANSITION_ATTRIBUTES, &["update"], &owner)
    }

    fn arc(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        let place = by_id(&self.places, element, "place")?;
        let transition = by_id(&self.transitions, element, "transition")?;
        let ends = [Node::Place(place), Node::Transition(transition)];
        let owner = format!(
            "the arc between {}",
            ends.map(|end| self.scope.draft.describe(end)).join(" and ")
        );
        let word = element.required("type")?;
        let kind = arc::ROMEO.kind(word.text).ok_or_else(|| {
            unsupported(word.span, format!("the type {} of {owner}", shown(word.text)))
                .with_hint(format!("the known types are {}", arc::ROMEO.listed()))
        })?;
        if let Some(colour) =
            element.attribute("tokenColor").filter(|c| !matches!(c.text, "-1" | "0"))
        {
            return Err(unsupported(colour.span, format!("the token colour of {owner}")));
        }
        let condition = element.attribute("inhibitingCondition");
        if let Some(condition) = condition.filter(|_| kind == ArcKind::Inhibit) {
            return Err(unsupported(
                condition.span,
                format!("the inhibiting condition of {owner}"),
            ));
        }
        let weight = self.attribute((element, &owner), "weight", |s, e| s.tokens(e))?.unwrap_or(1);
        if self.drawn.insert((transition, kind, place)) {
            self.scope.draft.add_arc(transition, kind, Weighted { place, weight }, element.span)?;
        } else {
            let message = format!("{owner} is given twice; as in Roméo, only the first counts");
            self.scope.draft.warn(Diagnostic::warning("repeated-arc", element.span, message));
        }
        self.expect_only(element, ARC_ATTRIBUTES, &[], &owner)
    }

    /// The parts that go beyond Petri nets, which a plain net has but leaves unused.
    fn extension(&mut self, element: &'a Element<'a>) -> Parsed<()> {
        for file in &element.children {
            let name = shown(file.attribute("file").map_or("", |path| path.text));
            let what = if file.name == "include" { "the C code in" } else { "the net in" };
            self.scope
                .draft
                .recover(Err(unsupported(file.span, format!("{what} the file {name}"))))?;
        }
        match (element.name, element.text().map(|value| value.text)) {
            // Tokens that all have one colour are plain tokens.
            (_, None | Some("0")) | ("nbTokenColor", Some("1")) | ("timedCost", Some("-1")) => {
                Ok(())
            }
            ("nbTokenColor", Some(count)) => {
                Err(unsupported(element.span, format!("tokens with {} colours", shown(count))))
            }
            (_, Some(rate)) => {
                Err(unsupported(element.span, format!("the cost rate {}", shown(rate))))
            }
        }
    }

    fn warn_of_scheduling(&mut self) {
        let draft = &mut *self.scope.draft;
        let has_inhibitors = draft.net.transitions.iter().any(|t| !t.paused_by.is_empty());
        if let Some(span) = self.first_scheduled.filter(|_| !has_inhibitors) {
            let message = "processors and their priorities are kept only as comments";
            let hint = "Roméo 3 ignores them too; to model preemption, add `inhibit` arcs";
            draft.warn(Diagnostic::warning("scheduling", span, message).with_hint(hint));
        }
    }
}

/// Properties use the identifier, which old files lack.
fn name(element: &Element, initial: char, id: Value) -> String {
    let name = element.attribute("identifier").or(element.attribute("label"));
    name.map_or_else(|| format!("{initial}{}", id.text), |name| name.text.to_owned())
}

fn by_id<T: Copy>(known: &FxHashMap<&str, T>, arc: &Element, kind: &str) -> Parsed<T> {
    let id = arc.required(kind)?;
    let unknown = || malformed(id.span, format!("no {kind} has the id {}", shown(id.text)));
    known.get(id.text).copied().ok_or_else(unknown)
}
