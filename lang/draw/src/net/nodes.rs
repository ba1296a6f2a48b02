//! Draws places, transitions and boxes in a state.

use pitpn_engine::{Net, PlaceId, Rational, TransitionId};
use pitpn_lang::report::decimal;

use super::graph::Node;
use super::shape::{LINE_HEIGHT, PLACE_RADIUS, Shape, short};
use super::sketch::{Instance, Sketch, Transitions};
use super::view::NetView;
use crate::family;
use crate::svg::{Canvas, Element, Paint, Point, shortened, text_width};

/// How many members of a family a tooltip names.
const NAMED: usize = 24;
/// How far the second shape of a family or a stack is set back.
const BEHIND: f64 = 4.0;

/// What a transition can do, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Disabled,
    Paused,
    Running,
    Ready,
}

impl Status {
    fn class_and_paint(self) -> (&'static str, Paint) {
        match self {
            Self::Disabled => ("disabled", Paint::Muted),
            Self::Paused => ("paused", Paint::Paused),
            Self::Running => ("running", Paint::Accent),
            Self::Ready => ("ready", Paint::Holds),
        }
    }
}

pub(super) struct Painter<'a> {
    pub(super) net: &'a Net,
    pub(super) view: &'a NetView<'a>,
    pub(super) sketch: &'a Sketch,
}

impl Painter<'_> {
    pub(super) fn draw(&self, canvas: &mut Canvas, node: &Node, shape: &Shape, centre: Point) {
        match node {
            Node::Place(place) => self.draw_places(canvas, &[*place], false, shape, centre),
            Node::Repeated(places) => self.draw_places(canvas, places, true, shape, centre),
            Node::Transition(index) => {
                let node = &self.sketch.transitions[*index];
                match &node.instance {
                    Some(instance) => self.draw_box(canvas, node, instance, shape, centre),
                    None => self.draw_transitions(canvas, node, shape, centre),
                }
            }
        }
    }

    /// `None` if they depend on a parameter.
    fn tokens(&self, place: PlaceId) -> Option<Rational> {
        match self.view.state {
            Some((_, state)) => Some(state.marking()[place.0].into()),
            None => self.net.places[place.0].initial.as_constant().cloned(),
        }
    }

    /// A family shows the tokens of all its members together.
    fn draw_places(
        &self,
        canvas: &mut Canvas,
        stack: &[usize],
        is_repeated: bool,
        shape: &Shape,
        centre: Point,
    ) {
        let groups = || stack.iter().map(|&index| &self.sketch.places[index]);
        let places: Vec<_> = groups().flat_map(|group| group.members.iter().copied()).collect();
        let total =
            places.iter().try_fold(Rational::ZERO, |sum, &place| Some(sum + self.tokens(place)?));
        let tokens =
            (stack.len() == 1).then(|| total.map_or("?".to_owned(), |sum| sum.to_string()));
        let holding = places
            .iter()
            .filter(|place| self.tokens(**place).is_some_and(|count| !count.is_zero()));
        let holding: Vec<_> = holding.map(|place| self.net.places[place.0].name.as_str()).collect();
        let is_some = stack.len() == 1 && !holding.is_empty() && holding.len() < places.len();
        let note =
            is_some.then(|| (format!("in {}", family::ranges(&holding).concat()), Paint::Accent));

        let group = canvas.element("g").class("place");
        group.set("data-place", listed(places.iter().map(|place| place.0))).children(|canvas| {
            let names: Vec<_> = groups().map(|group| group.label.as_str()).collect();
            let held =
                tokens.as_ref().map(|tokens| format!(", tokens: {tokens}")).unwrap_or_default();
            let named =
                holding.iter().take(NAMED).filter(|_| is_some).map(|name| format!(" · {name}"));
            canvas.tooltip(format_args!(
                "place {}{held}{}",
                names.join(", "),
                named.collect::<String>()
            ));
            let is_shaded = is_repeated || groups().any(|group| group.is_foreign);
            let fill = if is_shaded { Paint::Faint } else { Paint::Paper };
            let behind = (places.len() > 1).then(|| centre.moved(-BEHIND, 0.0));
            for centre in behind.into_iter().chain([centre]) {
                let circle = canvas.circle(centre, PLACE_RADIUS).class("shape");
                circle.fill(fill).stroke(Paint::Ink, 1.4).end();
            }
            tokens.iter().for_each(|tokens| draw_tokens(canvas, centre, tokens));
            shape.draw_label(canvas, centre, note);
        });
    }

    /// The most that any of these can do, and a note on the clock of one that can.
    fn status(&self, members: &[TransitionId]) -> Option<(Status, Option<String>)> {
        let (system, state) = self.view.state?;
        let status = |id| match () {
            () if system.firing_delays(state, id).is_some() => Status::Ready,
            () if state.is_active(id) => Status::Running,
            () if state.is_enabled(id) => Status::Paused,
            () => Status::Disabled,
        };
        let (status, id) =
            members.iter().rev().map(|&id| (status(id), id)).max_by_key(|own| own.0)?;
        let (name, clock) = (&self.net.transitions[id.0].name, decimal(&state.clock(id)));
        let member = if members.len() > 1 { family::indices(name) + " " } else { String::new() };
        let others =
            members.iter().filter(|other| **other != id && state.is_enabled(**other)).count();
        let more = if others > 0 { format!(", +{others}") } else { String::new() };
        let note = match status {
            Status::Disabled => None,
            Status::Paused => Some(format!("{member}paused at {clock}{more}")),
            _ => Some(format!("{member}clock {clock}{more}")),
        };
        Some((status, note))
    }

    fn has_fired(&self, node: &Transitions) -> bool {
        self.view.fired.is_some_and(|id| node.members.contains(&id))
    }

    fn draw_transitions(
        &self,
        canvas: &mut Canvas,
        node: &Transitions,
        shape: &Shape,
        centre: Point,
    ) {
        let (status, note) = self.status(&node.members).unzip();
        let (class, paint) = status.map_or(("", Paint::Ink), Status::class_and_paint);
        let (note, has_fired) = (note.flatten(), self.has_fired(node));
        let group = canvas.element("g").class("transition");
        let group = group.set("data-transition", listed(node.members.iter().map(|id| id.0)));
        let group = group.when(has_fired, |group| group.class("fired"));
        group.when(!class.is_empty(), |group| group.class(class)).children(|canvas| {
            let details: String = shape.details.iter().map(|line| format!(" {line}")).collect();
            let clock = note.as_ref().map(|note| format!(", {note}")).unwrap_or_default();
            canvas.tooltip(format_args!("transition {}{details}{clock}", node.label));
            if has_fired {
                outline(canvas, shape, centre, 5.0).fill(Paint::Accent).opacity(0.3).end();
            }
            if node.members.len() > 1 {
                outline(canvas, shape, centre.moved(-BEHIND, -BEHIND), 0.0)
                    .fill(paint)
                    .opacity(0.35)
                    .end();
            }
            outline(canvas, shape, centre, 0.0).class("shape").fill(paint).end();
            shape.draw_label(canvas, centre, note.map(|note| (note, paint)));
        });
    }

    fn draw_box(
        &self,
        canvas: &mut Canvas,
        node: &Transitions,
        instance: &Instance,
        shape: &Shape,
        centre: Point,
    ) {
        let status = self.status(&node.members).map(|(status, _)| status);
        let paint = status.map_or(Paint::Ink, |status| status.class_and_paint().1);
        let group = canvas.element("g").class("instance").set("data-instance", &instance.key);
        let group = group.set("data-holds", listed(node.members.iter().map(|id| id.0)));
        let group =
            group.when(self.has_fired(node) && !instance.is_open, |group| group.class("fired"));
        group.set("aria-expanded", instance.is_open).children(|canvas| {
            canvas.tooltip(format_args!("instance {} of {}", node.label, instance.component));
            if self.has_fired(node) {
                outline(canvas, shape, centre, 5.0).fill(Paint::Accent).opacity(0.3).end();
            }
            outline(canvas, shape, centre, 0.0)
                .class("shape")
                .fill(Paint::Paper)
                .stroke(paint, 1.8)
                .end();
            let mark = if instance.is_open { '▾' } else { '▸' };
            let name = canvas.text(centre.moved(0.0, -LINE_HEIGHT / 2.0), Paint::Ink);
            name.centred().bold().content(format_args!("{mark} {}", short(&node.label)));
            let component = canvas.text(centre.moved(0.0, LINE_HEIGHT / 2.0), Paint::Muted);
            component.centred().content(short(&instance.component));
        });
    }
}

fn listed(positions: impl Iterator<Item = usize>) -> String {
    positions.map(|position| position.to_string()).collect::<Vec<_>>().join(" ")
}

fn outline<'a>(canvas: &'a mut Canvas, shape: &Shape, centre: Point, grown: f64) -> Element<'a> {
    let (dx, dy) = (shape.half_width + grown, shape.half_height + grown);
    canvas.rect(centre.moved(-dx, -dy), 2.0 * dx, 2.0 * dy).set("rx", 1.5 + grown)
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
