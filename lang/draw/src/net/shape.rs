//! What a node takes up, whatever the marking, and its label.

use std::collections::BTreeMap;

use pitpn_engine::Net;
use pitpn_lang::report::Wording;

use super::clauses::Clauses;
use super::graph::{Graph, Node, Style};
use super::link::ArcKind;
use super::sketch::Sketch;
use crate::svg::{Canvas, Paint, Point, shortened, text_width};

pub(super) const PLACE_RADIUS: f64 = 15.0;
/// The distance between two arcs where they meet a node.
pub(super) const PORT_GAP: f64 = 10.0;
pub(super) const LINE_HEIGHT: f64 = 14.0;
const BAR_HALF_HEIGHT: f64 = 5.0;
const BOX_HALF_HEIGHT: f64 = 18.0;
const LABEL_GAP: f64 = 6.0;
const LONGEST_LABEL: usize = 36;
const MOST_DETAILS: usize = 12;

pub(super) struct Shape {
    pub(super) half_width: f64,
    pub(super) half_height: f64,
    /// Empty for a box, which has its name inside.
    name: String,
    /// The label's further lines, whole.
    pub(super) details: Vec<String>,
}

impl Shape {
    pub(super) fn of_each(
        net: &Net,
        sketch: &Sketch,
        (graph, style): (&Graph, Style),
        clauses: &mut Clauses,
    ) -> Vec<Self> {
        let mut ports = vec![[0_u32; 2]; graph.nodes.len()];
        for link in &graph.links {
            let side = usize::from(graph.rows[link.place] < graph.rows[link.transition]);
            ports[link.transition][side] += 1;
        }
        let mut tests = BTreeMap::<_, Vec<_>>::new();
        for link in sketch.links.iter().filter(|link| style.writes(sketch, link)) {
            let weight = match link.weight {
                0 => "…*".to_owned(),
                1 => String::new(),
                weight => format!("{weight}*"),
            };
            let places =
                tests.entry((link.transition - sketch.places.len(), link.kind)).or_default();
            places.push(weight + &sketch.places[link.place].label);
        }
        let shape = |(node, [below, above]): (&Node, [u32; 2])| match node {
            Node::Place(place) => Self::of_places(net, sketch, &[*place]),
            Node::Repeated(places) => Self::of_places(net, sketch, places),
            Node::Transition(index) => {
                let node = &sketch.transitions[*index];
                let half_width = (f64::from(below.max(above)) * PORT_GAP * 0.7).clamp(18.0, 60.0);
                let Some(instance) = &node.instance else {
                    let mut details = clauses.of(&node.members);
                    let own = tests.range((*index, ArcKind::Input)..=(*index, ArcKind::Reset));
                    details.extend(own.map(|((_, kind), places)| {
                        format!("{} {}", kind.word(), places.join(", "))
                    }));
                    return Self::new(half_width, BAR_HALF_HEIGHT, &node.label, details);
                };
                let [name, component] =
                    [&node.label, &instance.component].map(|text| text_width(&short(text)));
                let half_width = half_width.max((name * 1.1 + 14.0).max(component) / 2.0 + 10.0);
                Self::new(half_width, BOX_HALF_HEIGHT, "", Vec::new())
            }
        };
        graph.nodes.iter().zip(ports).map(shape).collect()
    }

    /// How far the label reaches to the right of the centre.
    pub(super) fn reach(&self) -> f64 {
        let widths = self.lines().map(|line| text_width(&line));
        self.half_width + LABEL_GAP + widths.fold(text_width(&self.name), f64::max)
    }

    /// How far the label reaches below its row.
    pub(super) fn hang(&self) -> f64 {
        self.lines().skip(1).count() as f64 * LINE_HEIGHT
    }

    fn new(half_width: f64, half_height: f64, name: &str, details: Vec<String>) -> Self {
        Self { half_width, half_height, name: short(name), details }
    }

    fn lines(&self) -> impl Iterator<Item = String> {
        self.details.iter().take(MOST_DETAILS).map(|line| short(line))
    }

    fn of_places(net: &Net, sketch: &Sketch, places: &[usize]) -> Self {
        let first = &sketch.places[places[0]];
        let detail = match places {
            [_] => {
                let mut initial = first.members.iter().map(|place| &net.places[place.0].initial);
                let unknown = initial.find(|tokens| tokens.as_constant().is_none());
                unknown.map(|tokens| format!("= {}", Wording::new(net, None).linear(tokens)))
            }
            [_, second] => Some(format!("and {}", sketch.places[*second].label)),
            _ => Some(format!("and {} more", places.len() - 1)),
        };
        Self::new(PLACE_RADIUS, PLACE_RADIUS, &first.label, Vec::from_iter(detail))
    }

    pub(super) fn draw_label(
        &self,
        canvas: &mut Canvas,
        centre: Point,
        note: Option<(String, Paint)>,
    ) {
        let raised = if self.details.is_empty() { 0.0 } else { LINE_HEIGHT / 2.0 };
        let mut at = centre.moved(self.half_width + LABEL_GAP, -raised);
        let name = (!self.name.is_empty()).then(|| (self.name.clone(), Paint::Ink));
        let details = self.lines().map(|line| (line, Paint::Muted));
        let note = note.map(|(note, paint)| (shortened(&note, 22), paint));
        for (text, paint) in name.into_iter().chain(details).chain(note) {
            canvas.text(at, paint).haloed().content(text);
            at.y += LINE_HEIGHT;
        }
    }
}

pub(super) fn short(text: &str) -> String {
    shortened(text, LONGEST_LABEL)
}
