//! Draws places and transitions with their labels.

use pitpn_engine::concrete::State;
use pitpn_engine::{Interval, Net, PlaceId, Rational, TransitionId};
use pitpn_lang::report;

use super::graph::{Graph, Node};
use super::view::NetView;
use crate::svg::{Canvas, Paint, Point, shortened, text_width};

pub(super) const PLACE_RADIUS: f64 = 15.0;
pub(super) const BAR_HALF_HEIGHT: f64 = 5.0;
/// The distance between two arcs where they meet a node.
pub(super) const PORT_GAP: f64 = 10.0;
const LABEL_GAP: f64 = 6.0;
const LINE_HEIGHT: f64 = 14.0;
const LONGEST_LABEL: usize = 36;

/// What a node takes up, whatever the marking.
pub(super) struct Shape {
    pub(super) half_width: f64,
    name: String,
    /// The label's second line; may be empty.
    detail: String,
}

impl Shape {
    pub(super) fn of_each(net: &Net, graph: &Graph) -> Vec<Self> {
        let mut ports = vec![[0_u32; 2]; graph.nodes.len()];
        for link in &graph.links {
            let side = usize::from(graph.rows[link.place] < graph.rows[link.transition]);
            ports[link.transition][side] += 1;
        }
        let mut outranked = vec![Vec::new(); net.transitions.len()];
        for priority in &net.priorities {
            priority.higher.iter().for_each(|higher| outranked[higher.0].push(&priority.lower[..]));
        }
        let shape = |(node, [below, above]): (&Node, [u32; 2])| match node {
            Node::Place(place) => Self::of_places(net, &[*place]),
            Node::Repeated(places) => Self::of_places(net, places),
            Node::Transition(id) => Self::new(
                (f64::from(below.max(above)) * PORT_GAP * 0.7).clamp(18.0, 60.0),
                &net.transitions[id.0].name,
                &timing(net, *id, &outranked[id.0]),
            ),
        };
        graph.nodes.iter().zip(ports).map(shape).collect()
    }

    /// How far the label reaches to the right of the centre.
    pub(super) fn reach(&self) -> f64 {
        self.half_width + LABEL_GAP + text_width(&self.name).max(text_width(&self.detail))
    }

    fn new(half_width: f64, name: &str, detail: &str) -> Self {
        let [name, detail] = [name, detail].map(|text| shortened(text, LONGEST_LABEL));
        Self { half_width, name, detail }
    }

    fn of_places(net: &Net, places: &[PlaceId]) -> Self {
        let first = &net.places[places[0].0];
        let detail = match places {
            [_] if first.initial.as_constant().is_some() => String::new(),
            [_] => format!("= {}", report::linear(net, &first.initial)),
            [_, second] => format!("and {}", net.places[second.0].name),
            _ => format!("and {} more", places.len() - 1),
        };
        Self::new(PLACE_RADIUS, &first.name, &detail)
    }

    fn draw_label(&self, canvas: &mut Canvas, centre: Point, note: Option<(String, Paint)>) {
        let detail = (!self.detail.is_empty()).then(|| (self.detail.clone(), Paint::Muted));
        let raised = if detail.is_some() { LINE_HEIGHT / 2.0 } else { 0.0 };
        let mut at = centre.moved(self.half_width + LABEL_GAP, -raised);
        for (text, paint) in [(self.name.clone(), Paint::Ink)].into_iter().chain(detail).chain(note)
        {
            canvas.text(at, paint).haloed().content(text);
            at.y += LINE_HEIGHT;
        }
    }
}

/// The interval, unless it is the default, and what the transition is preferred over.
fn timing(net: &Net, id: TransitionId, outranked: &[&[TransitionId]]) -> String {
    let interval = &net.transitions[id.0].interval;
    let interval = (*interval != Interval::default()).then(|| report::interval(net, interval));
    let mut lower = outranked.iter().copied().flatten();
    let priority = lower.next().map(|first| {
        let more = if lower.next().is_some() { ", …" } else { "" };
        format!("over {}{more}", net.transitions[first.0].name)
    });
    interval.into_iter().chain(priority).collect::<Vec<_>>().join(" ")
}

pub(super) fn draw(
    canvas: &mut Canvas,
    net: &Net,
    view: &NetView,
    (node, shape): (&Node, &Shape),
    centre: Point,
) {
    let state = view.state.map(|(_, state)| state);
    match node {
        Node::Place(place) => draw_places(canvas, net, state, (&[*place], false), shape, centre),
        Node::Repeated(places) => draw_places(canvas, net, state, (places, true), shape, centre),
        Node::Transition(id) => draw_transition(canvas, net, view, *id, shape, centre),
    }
}

fn draw_places(
    canvas: &mut Canvas,
    net: &Net,
    state: Option<&State>,
    (places, is_repeated): (&[PlaceId], bool),
    shape: &Shape,
    centre: Point,
) {
    let indices: Vec<_> = places.iter().map(|place| place.0.to_string()).collect();
    let names: Vec<_> = places.iter().map(|place| net.places[place.0].name.as_str()).collect();
    let tokens = match (places, state) {
        ([place], Some(state)) => Some(state.marking()[place.0].to_string()),
        ([place], None) => {
            let initial = net.places[place.0].initial.as_constant();
            Some(initial.map_or("?".to_owned(), Rational::to_string))
        }
        _ => None,
    };
    let group = canvas.element("g").class("place").set("data-place", indices.join(" "));
    group.children(|canvas| {
        let held = tokens.as_ref().map(|tokens| format!(", tokens: {tokens}")).unwrap_or_default();
        canvas.tooltip(format_args!("place {}{held}", names.join(", ")));
        let fill = if is_repeated { Paint::Faint } else { Paint::Paper };
        let behind = (places.len() > 1).then(|| centre.moved(-4.0, 0.0));
        for centre in behind.into_iter().chain([centre]) {
            let circle = canvas.circle(centre, PLACE_RADIUS).class("shape");
            circle.fill(fill).stroke(Paint::Ink, 1.4).end();
        }
        tokens.iter().for_each(|tokens| draw_tokens(canvas, centre, tokens));
        shape.draw_label(canvas, centre, None);
    });
}

/// Up to four tokens are dots. More are written as a number.
fn draw_tokens(canvas: &mut Canvas, centre: Point, tokens: &str) {
    let dots: &[(f64, f64)] = match tokens {
        "0" => &[],
        "1" => &[(0.0, 0.0)],
        "2" => &[(-5.0, 0.0), (5.0, 0.0)],
        "3" => &[(0.0, -5.5), (-5.0, 3.5), (5.0, 3.5)],
        "4" => &[(-4.7, -4.7), (4.7, -4.7), (-4.7, 4.7), (4.7, 4.7)],
        _ => {
            let text = shortened(tokens, 10);
            let size = (12.0 * 1.7 * PLACE_RADIUS / text_width(&text)).clamp(7.0, 12.0).round();
            let label = canvas.text(centre, Paint::Ink).set("font-size", size);
            return label.centred().bold().content(text);
        }
    };
    let radius = if dots.len() == 1 { 4.5 } else { 3.6 };
    for &(dx, dy) in dots {
        canvas.circle(centre.moved(dx, dy), radius).class("token").fill(Paint::Ink).end();
    }
}

fn draw_transition(
    canvas: &mut Canvas,
    net: &Net,
    view: &NetView,
    id: TransitionId,
    shape: &Shape,
    centre: Point,
) {
    let transition = &net.transitions[id.0];
    let (status, paint) = match view.state {
        None => ("", Paint::Ink),
        Some((system, state)) if system.firing_delays(state, id).is_some() => {
            ("ready", Paint::Holds)
        }
        Some((_, state)) if state.is_active(id) => ("running", Paint::Accent),
        Some((_, state)) if state.is_enabled(id) => ("paused", Paint::Paused),
        Some(_) => ("disabled", Paint::Muted),
    };
    let clock = view.state.filter(|(_, state)| state.is_enabled(id)).map(|(_, s)| s.clock(id));
    let note = clock.map(|clock: Rational| match status {
        "paused" => format!("paused at {clock}"),
        _ => format!("clock {clock}"),
    });
    let group = canvas.element("g").class("transition").set("data-transition", id.0);
    let group = group.when(view.fired == Some(id), |group| group.class("fired"));
    group.when(!status.is_empty(), |group| group.class(status)).children(|canvas| {
        let interval = report::interval(net, &transition.interval);
        let clock = note.as_ref().map(|note| format!(", {note}")).unwrap_or_default();
        canvas.tooltip(format_args!("transition {} in {interval}{clock}", transition.name));
        let bar = |canvas: &mut Canvas, grown: f64, paint, opacity| {
            let (dx, dy) = (shape.half_width + grown, BAR_HALF_HEIGHT + grown);
            let rect = canvas.rect(centre.moved(-dx, -dy), 2.0 * dx, 2.0 * dy);
            let rect = rect.when(grown == 0.0, |rect| rect.class("shape"));
            rect.set("rx", 1.5 + grown).fill(paint).opacity(opacity).end();
        };
        if view.fired == Some(id) {
            bar(canvas, 5.0, Paint::Accent, 0.3);
        }
        bar(canvas, 0.0, paint, 1.0);
        shape.draw_label(canvas, centre, note.map(|note| (shortened(&note, 20), paint)));
    });
}
