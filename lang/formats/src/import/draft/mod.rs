//! A model while it is being read: the net, where its parts came from, and what went wrong.

mod finish;
mod interval;
mod print;
mod rename;

use std::collections::hash_map::Entry;

use pitpn_engine::{
    Interval, Linear, Net, Param, ParamId, ParamKind, Place, PlaceId, Priority, Tokens, Transition,
    TransitionId, Weighted,
};
use pitpn_lang::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Parsed, limits, malformed, number, unsupported};
use crate::arc::ArcKind;
use crate::text::shown;
pub use finish::Imported;
pub(super) use interval::{is_empty, narrow};
pub(super) use rename::Named;

/// Reading stops at this many errors: the file is probably not what it was taken for.
const MOST_ERRORS: usize = 20;

/// A place or a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Place(PlaceId),
    Transition(TransitionId),
}

/// Where the original file first names a node, and the comments that go above it.
pub(super) struct Origin {
    pub(super) span: Span,
    pub(super) notes: Vec<String>,
    /// For a member of a family of places: the range that starts with it, or nothing within one.
    pub(super) family_part: Option<String>,
    /// A transition's clauses beyond its arcs and its interval, in .pitpn's syntax.
    clauses: Vec<String>,
}

impl Origin {
    fn new(span: Span) -> Self {
        Self { span, notes: Vec::new(), family_part: None, clauses: Vec::new() }
    }
}

/// A declaration in .pitpn's syntax, and the comments that go above it.
pub(super) struct Item {
    pub(super) notes: Vec<String>,
    pub(super) text: String,
}

impl Item {
    pub(super) fn new(text: impl Into<String>) -> Self {
        Self { notes: Vec::new(), text: text.into() }
    }

    pub(super) fn progress() -> Self {
        let note = "The net has no time, so no run waits for ever while a transition is enabled.";
        Self { notes: vec![note.to_owned()], text: "progress".to_owned() }
    }
}

#[derive(Default)]
pub(super) struct Draft {
    pub(super) net: Net,
    /// Comments on the model as a whole.
    pub(super) notes: Vec<String>,
    /// Constraints in .pitpn's syntax, beyond the parameters' ranges.
    pub(super) assumptions: Vec<String>,
    /// Enums, tables, variables and definitions.
    pub(super) declarations: Vec<Item>,
    /// Rules and strategies, beyond the net's priorities.
    pub(super) rules: Vec<Item>,
    pub(super) queries: Vec<Item>,
    /// Names that nothing may bear.
    reserved: Vec<&'static str>,
    /// Every name in the model, once they are settled.
    names: Option<FxHashSet<String>>,
    places: Vec<Origin>,
    transitions: Vec<Origin>,
    priority_spans: Vec<Span>,
    /// Each arc's position in its transition's list.
    arcs: FxHashMap<(TransitionId, ArcKind, PlaceId), usize>,
    links: usize,
    output_bytes: usize,
    errors: Vec<Diagnostic>,
    /// The first warning of each kind, and how many followed it.
    warnings: Vec<(Diagnostic, usize)>,
}

impl Draft {
    pub(super) fn reserving(reserved: Vec<&'static str>) -> Self {
        Self { reserved, ..Self::default() }
    }

    pub(super) fn add_param(&mut self, name: &str, span: Span) -> Parsed<ParamId> {
        self.admit(name, span)?;
        if self.names.as_mut().is_some_and(|names| !names.insert(name.to_owned())) {
            return Err(unsupported(
                span,
                format!("the parameter {}, whose name is taken", shown(name)),
            ));
        }
        self.net.params.push(Param::new(name, ParamKind::Time));
        Ok(ParamId(self.net.params.len() - 1))
    }

    pub(super) fn add_place(&mut self, name: &str, span: Span) -> Parsed<PlaceId> {
        self.admit(name, span)?;
        self.net.places.push(Place::new(name, Linear::default()));
        self.places.push(Origin::new(span));
        Ok(PlaceId(self.places.len() - 1))
    }

    pub(super) fn add_transition(&mut self, name: &str, span: Span) -> Parsed<TransitionId> {
        self.admit(name, span)?;
        self.net.transitions.push(Transition::new(name));
        self.transitions.push(Origin::new(span));
        Ok(TransitionId(self.transitions.len() - 1))
    }

    fn admit(&mut self, name: &str, span: Span) -> Parsed<()> {
        limits::NAME.check(name.len(), span)?;
        let nodes = self.net.params.len() + self.places.len() + self.transitions.len();
        limits::NODES.check(nodes + 1, span)?;
        self.will_print(name.len(), span)
    }

    pub(super) fn set_title(&mut self, title: &str, span: Span) -> Parsed<()> {
        limits::NAME.check(title.len(), span)?;
        self.net.name = (!title.is_empty()).then(|| title.to_owned());
        Ok(())
    }

    pub(super) fn mark(&mut self, place: PlaceId, tokens: Tokens) {
        self.net.places[place.0].initial = Linear::constant(tokens);
    }

    /// Adds an arc. Repeated inputs and outputs add up; of repeated conditions the stricter stays.
    pub(super) fn add_arc(
        &mut self,
        transition: TransitionId,
        kind: ArcKind,
        arc: Weighted,
        span: Span,
    ) -> Parsed<()> {
        let forbids = matches!(kind, ArcKind::Unless | ArcKind::Inhibit);
        if arc.weight == 0 && forbids {
            let owner = self.describe(Node::Transition(transition));
            return Err(unsupported(span, format!("an inhibitor arc of weight 0 on {owner}"))
                .with_hint("it would stop the transition for ever: remove one or the other"));
        }
        if arc.weight == 0 && kind != ArcKind::Reset {
            return Ok(());
        }
        self.link(self.net.places[arc.place.0].name.len(), span)?;
        let entry = self.arcs.entry((transition, kind, arc.place));
        let transition = &mut self.net.transitions[transition.0];
        let list = match kind {
            ArcKind::Input => &mut transition.inputs,
            ArcKind::Output => &mut transition.outputs,
            ArcKind::Read => &mut transition.reads,
            ArcKind::Unless => &mut transition.disabled_by,
            ArcKind::Inhibit => &mut transition.paused_by,
            ArcKind::While => &mut transition.runs_while,
            ArcKind::Reset => {
                if let Entry::Vacant(slot) = entry {
                    slot.insert(transition.resets.len());
                    transition.resets.push(arc.place);
                }
                return Ok(());
            }
        };
        let position = *entry.or_insert(list.len());
        let Some(earlier) = list.get_mut(position) else {
            list.push(arc);
            return Ok(());
        };
        earlier.weight = match kind {
            ArcKind::Input | ArcKind::Output => {
                let sum = earlier.weight.checked_add(arc.weight);
                sum.ok_or_else(|| number::too_many_tokens(span))?
            }
            _ if forbids => earlier.weight.min(arc.weight),
            _ => earlier.weight.max(arc.weight),
        };
        Ok(())
    }

    pub(super) fn add_clause(
        &mut self,
        transition: TransitionId,
        clause: String,
        span: Span,
    ) -> Parsed<()> {
        self.will_print(clause.len(), span)?;
        let clauses = &mut self.transitions[transition.0].clauses;
        // A block reads best at the end.
        clauses.insert(clauses.partition_point(|earlier| !earlier.starts_with("do ")), clause);
        Ok(())
    }

    /// Gives a net with no interval the reading that it has in other tools.
    pub(super) fn add_progress_if_untimed(&mut self) {
        let transitions = &self.net.transitions;
        if !transitions.is_empty() && transitions.iter().all(|t| t.interval == Interval::default())
        {
            self.rules.push(Item::progress());
        }
    }

    /// Adds what TINA means by an edge: an arc, or between two transitions a priority.
    pub(super) fn add_edge(
        &mut self,
        (from, to): (Node, Node),
        (kind, weight): (ArcKind, Tokens),
        span: Span,
    ) -> Parsed<()> {
        let complaint = match (from, to, kind) {
            (Node::Place(place), Node::Transition(transition), _) => {
                return self.add_arc(transition, kind, Weighted { place, weight }, span);
            }
            (Node::Transition(transition), Node::Place(place), ArcKind::Input) => {
                return self.add_arc(transition, ArcKind::Output, Weighted { place, weight }, span);
            }
            (Node::Transition(higher), Node::Transition(lower), ArcKind::Input) => {
                return self.prefer(vec![higher], vec![lower], span);
            }
            (Node::Place(_), Node::Place(_), _) => "joins two places",
            (Node::Transition(_), ..) => "is of a kind that must start at a place",
        };
        let (from, to) = (self.describe(from), self.describe(to));
        Err(malformed(span, format!("the arc from {from} to {to} {complaint}")))
    }

    pub(super) fn prefer(
        &mut self,
        mut higher: Vec<TransitionId>,
        mut lower: Vec<TransitionId>,
        span: Span,
    ) -> Parsed<()> {
        for side in [&mut higher, &mut lower] {
            side.sort_unstable();
            side.dedup();
            for transition in side {
                self.link(self.net.transitions[transition.0].name.len(), span)?;
            }
        }
        self.net.priorities.push(Priority { higher, lower });
        self.priority_spans.push(span);
        Ok(())
    }

    fn link(&mut self, name_bytes: usize, span: Span) -> Parsed<()> {
        limits::ARCS.spend(&mut self.links, 1, span)?;
        self.will_print(name_bytes, span)
    }

    /// Counts output that a short piece of input can ask for many times over.
    pub(super) fn will_print(&mut self, bytes: usize, span: Span) -> Parsed<()> {
        limits::OUTPUT.spend(&mut self.output_bytes, bytes, span)
    }

    pub(super) fn origin(&mut self, node: Node) -> &mut Origin {
        match node {
            Node::Place(place) => &mut self.places[place.0],
            Node::Transition(transition) => &mut self.transitions[transition.0],
        }
    }

    /// Keeps a node's label as its comment. A later label replaces an earlier one.
    pub(super) fn label(&mut self, node: Node, label: &str) {
        const PREFIX: &str = "Label: ";
        let notes = &mut self.origin(node).notes;
        if notes.first().is_some_and(|first| first.starts_with(PREFIX)) {
            notes[0] = format!("{PREFIX}{label}");
        } else if !label.is_empty() {
            notes.insert(0, format!("{PREFIX}{label}"));
        }
    }

    /// "place `p`" or "transition `t`".
    pub(super) fn describe(&self, node: Node) -> String {
        match node {
            Node::Place(p) => format!("place {}", shown(&self.net.places[p.0].name)),
            Node::Transition(t) => format!("transition {}", shown(&self.net.transitions[t.0].name)),
        }
    }

    /// Records a step's error so that reading can go on, or passes it up if reading must stop.
    pub(super) fn recover(&mut self, step: Parsed<()>) -> Parsed<()> {
        let Err(error) = step else { return Ok(()) };
        if error.code == "limit" || self.errors.len() + 1 >= MOST_ERRORS {
            return Err(error);
        }
        // The body of a loop makes the same mistake on every turn.
        if self.errors.iter().all(|earlier| earlier.span != error.span) {
            self.errors.push(error);
        }
        Ok(())
    }

    pub(super) fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Adds a warning that is not to be counted with others of its kind.
    pub(super) fn warn_each(&mut self, warning: Diagnostic) {
        const MOST: usize = 1_000;
        if self.warnings.len() < MOST {
            self.warnings.push((warning, 0))
        } else {
            self.warn(warning)
        }
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        match self.warnings.iter_mut().find(|(first, _)| first.code == warning.code) {
            Some((_, repeats)) => *repeats += 1,
            None => self.warnings.push((warning, 0)),
        }
    }
}
