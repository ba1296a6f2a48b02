//! TINA .ndr: a drawing, with one node, edge or note a line.

use pitpn_engine::{Endpoint, Interval};
use pitpn_lang::Span;
use rustc_hash::FxHashMap;

use super::scanner::{Name, Scanner};
use crate::arc::ArcKind;
use crate::import::draft::{Draft, Node};
use crate::import::{Parsed, limits, malformed};
use crate::text::{shown, tidy};

/// The sides of a node on which a piece of text can be drawn.
const ANCHORS: [&str; 9] = ["n", "ne", "e", "se", "s", "sw", "w", "nw", "c"];

pub(in crate::import) fn read(text: &str, draft: &mut Draft) -> Parsed<()> {
    let mut reader = Reader { scanner: Scanner::new(text), draft, nodes: FxHashMap::default() };
    let mut count = 0;
    while reader.scanner.next_line() {
        limits::LINES.spend(&mut count, 1, Span::at(reader.scanner.start()))?;
        let outcome = reader.line().and_then(|()| reader.scanner.end_line());
        reader.draft.recover(outcome)?;
        reader.scanner.rest_of_line();
    }
    Ok(())
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    draft: &'a mut Draft,
    nodes: FxHashMap<String, Node>,
}

impl Reader<'_> {
    fn line(&mut self) -> Parsed<()> {
        let mut before = self.scanner.clone();
        if self.scanner.eat("#") {
            self.draft.notes.push(tidy(self.scanner.rest_of_line()).into_owned());
            return Ok(());
        }
        match self.scanner.field() {
            "p" => self.place()?,
            "t" => self.transition()?,
            "e" => self.edge(before.start())?,
            "n" | "a" => {
                self.coordinates()?;
                self.draft.notes.push(self.scanner.note()?);
            }
            "h" => {
                let title = self.scanner.name("the net's name")?;
                self.draft.set_title(&title.text, title.span)?;
                // The size and colour of the drawing.
                self.scanner.rest_of_line();
            }
            _ => return Err(before.expected("`p`, `t`, `e`, `n` or `h`")),
        }
        Ok(())
    }

    fn place(&mut self) -> Parsed<()> {
        self.coordinates()?;
        let name = self.scanner.name("the place's name")?;
        let place = self.draft.add_place(&name.text, name.span)?;
        self.declare(name, Node::Place(place))?;
        self.draft.mark(place, self.scanner.count("a number of tokens")?);
        self.decoration(Node::Place(place))
    }

    fn transition(&mut self) -> Parsed<()> {
        self.coordinates()?;
        let name = self.scanner.name("the transition's name")?;
        let transition = self.draft.add_transition(&name.text, name.span)?;
        self.declare(name, Node::Transition(transition))?;
        if ANCHORS.contains(&self.scanner.clone().field()) {
            self.anchor()?;
        }
        // A minus sign marks an open end, so `-0` is not `0`.
        let open = self.scanner.eat("-");
        let low = Endpoint { value: self.scanner.time()?, open };
        let open = self.scanner.eat("-");
        let high = self.scanner.upper_bound()?.map(|value| Endpoint { value, open });
        self.draft.net.transitions[transition.0].interval = Interval { low, high };
        self.decoration(Node::Transition(transition))
    }

    fn declare(&mut self, name: Name, node: Node) -> Parsed<()> {
        let Some(&first) = self.nodes.get(&name.text) else {
            self.nodes.insert(name.text, node);
            return Ok(());
        };
        Err(malformed(name.span, format!("two nodes are called {}", shown(&name.text)))
            .with_related(self.draft.origin(first).span, "the first one"))
    }

    /// `anchor [label anchor]`.
    fn decoration(&mut self, node: Node) -> Parsed<()> {
        self.anchor()?;
        if self.scanner.at_name() {
            self.draft.label(node, &self.scanner.name("a label")?.text);
            self.anchor()?;
        }
        Ok(())
    }

    fn edge(&mut self, start: usize) -> Parsed<()> {
        let is_curved = self.is_curved();
        let from = self.end(is_curved)?;
        let to = self.end(is_curved)?;
        let arc = match self.scanner.special_arc()? {
            Some(special) => special,
            None => (ArcKind::Input, self.scanner.count("a weight")?),
        };
        self.anchor()?;
        self.draft.add_edge((from, to), arc, self.scanner.since(start))
    }

    /// A straight edge has four fields. They must be counted, since a name can look like an angle.
    fn is_curved(&self) -> bool {
        let mut ahead = self.scanner.clone();
        for _ in 0..4 {
            // The name takes spaces in braces, and the field takes what is left of a number.
            let _ = ahead.name("");
            ahead.rest_of_field();
        }
        !ahead.at_line_end()
    }

    fn end(&mut self, is_curved: bool) -> Parsed<Node> {
        let name = self.scanner.name("a place or a transition")?;
        if is_curved {
            self.coordinates()?;
        }
        self.nodes.get(&name.text).copied().ok_or_else(|| {
            malformed(name.span, format!("no place or transition is called {}", shown(&name.text)))
                .with_hint("nodes come before the edges that join them")
        })
    }

    /// Two numbers that only place something in the drawing.
    fn coordinates(&mut self) -> Parsed<()> {
        let is_number = |field: &str| {
            field.contains(|letter: char| letter.is_ascii_digit())
                && field.chars().all(|letter| letter.is_ascii_digit() || "+-.,eE".contains(letter))
        };
        self.skip("a coordinate", is_number)?;
        self.skip("a coordinate", is_number)
    }

    fn anchor(&mut self) -> Parsed<()> {
        self.skip("an anchor, such as `n` or `sw`", |field| ANCHORS.contains(&field))
    }

    fn skip(&mut self, what: &str, fits: impl Fn(&str) -> bool) -> Parsed<()> {
        let mut before = self.scanner.clone();
        if fits(self.scanner.field()) { Ok(()) } else { Err(before.expected(what)) }
    }
}
