//! TINA .net: one declaration a line, in any order, and the net is their union.

use pitpn_engine::{Endpoint, Interval, PlaceId, TransitionId};
use pitpn_lang::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::scanner::{Name, Scanner};
use crate::arc::{self, ArcKind};
use crate::import::draft::{Draft, Node, narrow};
use crate::import::{Parsed, limits, malformed};
use crate::text::{shown, tidy};

const ARROWS: [((), &str); 2] = [((), "->"), ((), "→")];

pub(in crate::import) fn read(text: &str, draft: &mut Draft) -> Parsed<()> {
    let mut reader = Reader {
        scanner: Scanner::new(text),
        draft,
        places: FxHashMap::default(),
        transitions: FxHashMap::default(),
        declared: FxHashSet::default(),
        labels: Vec::new(),
        comments: Vec::new(),
    };
    let mut lines = 0;
    while reader.scanner.next_line() {
        limits::LINES.spend(&mut lines, 1, Span::at(reader.scanner.start()))?;
        let outcome = reader.line();
        reader.draft.recover(outcome)?;
        reader.scanner.rest_of_line();
    }
    reader.finish()
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    draft: &'a mut Draft,
    places: FxHashMap<String, PlaceId>,
    transitions: FxHashMap<String, TransitionId>,
    /// The transitions that have a `tr` line.
    declared: FxHashSet<TransitionId>,
    /// From `lb` lines, which may come before the node that they name.
    labels: Vec<(Name, String)>,
    /// The `#` lines since the last declaration.
    comments: Vec<String>,
}

impl Reader<'_> {
    fn line(&mut self) -> Parsed<()> {
        let mut node = None;
        let is_comment = self.scanner.at_line_end();
        if !is_comment {
            if self.places.is_empty() && self.transitions.is_empty() {
                self.draft.notes.append(&mut self.comments);
            }
            node = self.declaration()?;
            self.scanner.end_line().map_err(|error| {
                error.with_hint(
                    "a name with anything but letters, digits, `_` and `'` goes in braces",
                )
            })?;
        }
        if self.scanner.eat("#") {
            self.comments.push(tidy(self.scanner.rest_of_line()).into_owned());
        }
        if let Some(node) = node {
            self.draft.origin(node).notes.append(&mut self.comments);
        } else if !is_comment {
            self.draft.notes.append(&mut self.comments);
        }
        Ok(())
    }

    /// Returns the node that it declares, if any.
    fn declaration(&mut self) -> Parsed<Option<Node>> {
        const KEYWORDS: &str = "`net`, `tr`, `pl`, `pr`, `nt` or `lb`";
        let keyword = self.scanner.name(KEYWORDS)?;
        match keyword.text.as_str() {
            "tr" => return self.transition_line().map(Some),
            "pl" => return self.place_line().map(Some),
            "pr" => self.priority_line(keyword.span.start)?,
            "net" => {
                let title = self.scanner.name("the net's name")?;
                self.draft.set_title(&title.text, title.span)?;
            }
            "nt" => self.draft.notes.push(self.scanner.note()?),
            "lb" => {
                let node = self.scanner.name("a place or a transition")?;
                self.labels.push((node, self.scanner.name("a label")?.text));
            }
            other => {
                let message = format!("expected {KEYWORDS}, found {}", shown(other));
                return Err(malformed(keyword.span, message).with_hint(
                    "a declaration starts with a lower-case keyword and takes one line",
                ));
            }
        }
        Ok(None)
    }

    fn transition_line(&mut self) -> Parsed<Node> {
        let transition = self.transition()?;
        self.declared.insert(transition);
        let node = Node::Transition(transition);
        self.label(node)?;
        if let Some(interval) = self
            .interval()
            .map_err(|error| error.with_hint("intervals are written `[2,6]`, `]2,6[` or `[2,w[`"))?
        {
            narrow(&mut self.draft.net.transitions[transition.0].interval, interval);
        }
        self.edges(node).map(|()| node)
    }

    fn place_line(&mut self) -> Parsed<Node> {
        let place = self.place()?;
        let node = Node::Place(place);
        self.label(node)?;
        let start = self.scanner.start();
        if self.scanner.eat("(") {
            let tokens = self.scanner.count("a number of tokens")?;
            if !self.scanner.eat(")") {
                return Err(self.scanner.expected("`)`"));
            }
            if tokens > 0 && !self.draft.net.places[place.0].initial.offset().is_zero() {
                let message = format!("{} is given tokens twice", self.draft.describe(node));
                return Err(malformed(self.scanner.since(start), message)
                    .with_hint("give its whole marking on one line"));
            }
            if tokens > 0 {
                self.draft.mark(place, tokens);
            }
        }
        self.edges(node).map(|()| node)
    }

    fn priority_line(&mut self, start: usize) -> Parsed<()> {
        let left = self.transitions()?;
        let Some(left_wins) = self.scanner.choose(&[(true, ">"), (false, "<")]) else {
            return Err(self.scanner.expected("`>` or `<`"));
        };
        let right = self.transitions()?;
        let (higher, lower) = if left_wins { (left, right) } else { (right, left) };
        self.draft.prefer(higher, lower, self.scanner.since(start))
    }

    fn label(&mut self, node: Node) -> Parsed<()> {
        if self.scanner.eat(":") {
            self.draft.label(node, &self.scanner.name("a label")?.text);
        }
        Ok(())
    }

    fn interval(&mut self) -> Parsed<Option<Interval>> {
        let Some(open) = self.scanner.choose(&[(false, "["), (true, "]")]) else { return Ok(None) };
        let low = Endpoint { value: self.scanner.time()?, open };
        if !self.scanner.eat(",") {
            return Err(self.scanner.expected("`,`"));
        }
        let high = self.scanner.upper_bound()?;
        match self.scanner.choose(&[(false, "]"), (true, "[")]) {
            Some(open) => {
                Ok(Some(Interval { low, high: high.map(|value| Endpoint { value, open }) }))
            }
            None => Err(self.scanner.expected("`]` or `[`")),
        }
    }

    /// `[sources -> targets]`: the nodes of the other kind on either side of `node`.
    fn edges(&mut self, node: Node) -> Parsed<()> {
        if self.scanner.at_line_end() {
            return Ok(());
        }
        self.side(node, |other| (other, node))?;
        if self.scanner.choose(&ARROWS).is_none() {
            return Err(self.scanner.expected("a name or `->`"));
        }
        self.side(node, |other| (node, other))
    }

    fn side(&mut self, node: Node, ends: impl Fn(Node) -> (Node, Node)) -> Parsed<()> {
        while self.scanner.at_name() {
            let start = self.scanner.start();
            let other = match node {
                Node::Place(_) => Node::Transition(self.transition()?),
                Node::Transition(_) => Node::Place(self.place()?),
            };
            let arc = match self.scanner.special_arc()? {
                Some(special) => special,
                None if self.scanner.eat("*") => (ArcKind::Input, self.scanner.count("a weight")?),
                None => (ArcKind::Input, 1),
            };
            self.draft.add_edge(ends(other), arc, self.scanner.since(start))?;
        }
        Ok(())
    }

    fn place(&mut self) -> Parsed<PlaceId> {
        let name = self.scanner.name("a place")?;
        if let Some(known) = self.places.get(&name.text) {
            return Ok(*known);
        }
        let place = self.draft.add_place(&name.text, name.span)?;
        self.places.insert(name.text, place);
        Ok(place)
    }

    fn transition(&mut self) -> Parsed<TransitionId> {
        let name = self.scanner.name("a transition")?;
        if let Some(known) = self.transitions.get(&name.text) {
            return Ok(*known);
        }
        let transition = self.draft.add_transition(&name.text, name.span)?;
        self.transitions.insert(name.text, transition);
        Ok(transition)
    }

    fn transitions(&mut self) -> Parsed<Vec<TransitionId>> {
        let mut list = vec![self.transition()?];
        while self.scanner.at_name() {
            limits::ARCS.check(list.len(), Span::at(self.scanner.start()))?;
            list.push(self.transition()?);
        }
        Ok(list)
    }

    fn finish(mut self) -> Parsed<()> {
        self.draft.notes.append(&mut self.comments);
        for (name, label) in &self.labels {
            let place = self.places.get(&name.text).copied().map(Node::Place);
            match place.or(self.transitions.get(&name.text).copied().map(Node::Transition)) {
                Some(node) => self.draft.label(node, label),
                None => self.draft.notes.push(format!("Label of {}: {label}", name.text)),
            }
        }
        for transition in (0..self.transitions.len()).map(TransitionId) {
            let has_arcs = arc::arcs(&self.draft.net.transitions[transition.0]).next().is_some();
            if !has_arcs && !self.declared.contains(&transition) {
                let node = Node::Transition(transition);
                let message = format!("{} has no `tr` line and no arc", self.draft.describe(node));
                let span = self.draft.origin(node).span;
                let hint = "as in TINA, naming it creates it, and it can always fire";
                self.draft.warn(Diagnostic::warning("undeclared", span, message).with_hint(hint));
            }
        }
        Ok(())
    }
}
