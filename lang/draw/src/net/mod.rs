//! Draws a net.

mod arcs;
mod clauses;
mod graph;
mod layout;
mod link;
mod nodes;
mod rank;
mod shape;
mod sketch;
mod variables;
mod view;

use pitpn_engine::Net;
use pitpn_lang::report;

use self::clauses::Clauses;
use self::graph::{Graph, Node, Style};
use self::layout::{Edge, Footprint, Layout};
use self::nodes::Painter;
use self::shape::{Shape, short};
use self::sketch::Sketch;
use self::variables::Table;
pub use self::view::NetView;
use crate::legend::{Legend, SAMPLE_WIDTH};
use crate::svg::{Canvas, Paint, Picture, Point, text_width};

const MARGIN: f64 = 16.0;
/// Room at the right and below for a clock, which the layout leaves out so that it stays still.
const CLOCK_ROOM: Point = Point::new(32.0, 12.0);
/// Where the inside of a box starts within its frame.
const INSET: Point = Point::new(16.0, 36.0);
const DEFAULT_WIDTH: f64 = 1500.0;
/// A part fits if it is no higher than so many times the width that there is.
const TALLEST: f64 = 1.25;
/// With more links than this, no style will make a part fit.
const MOST_LINKS_TO_FIT: usize = 300;
const NARROWEST: f64 = 240.0;

/// The net, laid out automatically, with its initial marking.
pub fn draw_net(net: &Net) -> Picture {
    draw_net_with(net, &NetView::default())
}

/// The net as `view` says. Each node has its index in the net as `data-place` or `data-transition`
/// (several, for a family or a stack of places), and each box has a `data-instance`.
pub fn draw_net_with(net: &Net, view: &NetView) -> Picture {
    let room = view.width.unwrap_or(DEFAULT_WIDTH) - 2.0 * MARGIN;
    let mut clauses = Clauses::new(net, view.written);
    let sketches = sketch::all(net, view);
    let parts: Vec<_> = sketches
        .iter()
        .map(|sketch| Part::fitting(net, sketch, &mut clauses, room, view))
        .collect();

    let mut canvas = Canvas::default();
    let mut shelves = Shelves { room, next: Point::default(), extent: Point::default() };
    for part in &parts {
        canvas
            .element("g")
            .shift(shelves.put(part.size()))
            .children(|canvas| part.draw(canvas, net, view));
    }
    if let Some(table) = Table::of(net, view.state.map(|(_, state)| state)) {
        canvas.element("g").shift(shelves.put(table.size())).children(|canvas| table.draw(canvas));
    }

    let width = (shelves.extent.x + 2.0 * MARGIN).max(NARROWEST);
    let mut legend =
        Legend::new(Point::new(MARGIN, shelves.extent.y + 2.0 * MARGIN), width - MARGIN);
    let kinds = parts.iter().flat_map(|part| &part.graph.links).map(|link| link.kind);
    arcs::explain(&mut canvas, &mut legend, &kinds.collect());
    if parts.iter().any(Part::repeats_a_place) {
        let sample = legend.add(&mut canvas, "place drawn more than once");
        let circle = canvas.circle(sample.moved(SAMPLE_WIDTH / 2.0, 0.0), 7.0);
        circle.fill(Paint::Faint).stroke(Paint::Ink, 1.2).end();
    }
    let description = format!(
        "{}: {} and {}",
        net.name.as_deref().unwrap_or("Net"),
        report::count(net.places.len() as u64, "place", "places"),
        report::count(net.transitions.len() as u64, "transition", "transitions"),
    );
    canvas.finish(width, legend.bottom(), description)
}

/// Sets things side by side for as long as there is room.
struct Shelves {
    room: f64,
    next: Point,
    extent: Point,
}

impl Shelves {
    /// Returns the corner of the thing in the picture.
    fn put(&mut self, size: Point) -> Point {
        if self.next.x > 0.0 && self.next.x + size.x > self.room.max(self.extent.x) {
            self.next = Point::new(0.0, self.extent.y + MARGIN);
        }
        let corner = self.next;
        self.extent =
            Point::new(self.extent.x.max(corner.x + size.x), self.extent.y.max(corner.y + size.y));
        self.next.x += size.x + MARGIN;
        corner.moved(MARGIN, MARGIN)
    }
}

/// A sketch that has been laid out.
struct Part<'a> {
    sketch: &'a Sketch,
    graph: Graph,
    shapes: Vec<Shape>,
    layout: Layout,
}

impl<'a> Part<'a> {
    /// A net that is drawn as it was written takes the first style in which it fits, or else the
    /// one that comes nearest.
    fn fitting(
        net: &Net,
        sketch: &'a Sketch,
        clauses: &mut Clauses,
        room: f64,
        view: &NetView,
    ) -> Self {
        let mut in_style = |style| {
            let graph = Graph::of(sketch, style);
            let shapes = Shape::of_each(net, sketch, (&graph, style), clauses);
            let layout = lay_out(&graph, &shapes, room - CLOCK_ROOM.x);
            Self { sketch, graph, shapes, layout }
        };
        let excess = |part: &Self| part.size().x.max(part.size().y / TALLEST).max(room);
        let mut best = in_style(Style::ALL[0]);
        if view.written.is_some() && sketch.links.len() <= MOST_LINKS_TO_FIT {
            for &style in &Style::ALL[1..] {
                let other = (excess(&best) > room).then(|| in_style(style));
                best = other.filter(|other| excess(other) < excess(&best)).unwrap_or(best);
            }
        }
        best
    }

    fn title(&self) -> Option<String> {
        let instance = self.sketch.title.as_ref()?;
        Some(format!("▾ {}: {}", short(&instance.label), short(&instance.component)))
    }

    fn size(&self) -> Point {
        let size = CLOCK_ROOM.moved(self.layout.width, self.layout.height);
        let Some(title) = self.title() else { return size };
        Point::new(size.x.max(text_width(&title) * 1.1 + INSET.x) + INSET.x, size.y + INSET.y + 4.0)
    }

    fn repeats_a_place(&self) -> bool {
        self.graph.nodes.iter().any(|node| matches!(node, Node::Repeated(_)))
            || self.sketch.places.iter().any(|place| place.is_foreign)
    }

    fn draw(&self, canvas: &mut Canvas, net: &Net, view: &NetView) {
        let (Some(instance), Some(title)) = (&self.sketch.title, self.title()) else {
            return self.draw_nodes(canvas, net, view);
        };
        let size = self.size();
        canvas
            .rect(Point::default(), size.x, size.y)
            .set("rx", 4)
            .unfilled()
            .stroke(Paint::Muted, 1.0)
            .end();
        let heading = canvas.element("g").class("instance").set("data-instance", &instance.key);
        heading.set("aria-expanded", true).children(|canvas| {
            canvas
                .rect(Point::new(1.0, 1.0), size.x - 2.0, 23.0)
                .class("shape")
                .fill(Paint::Faint)
                .end();
            canvas.text(Point::new(10.0, 12.0), Paint::Ink).bold().content(title);
        });
        canvas.element("g").shift(INSET).children(|canvas| self.draw_nodes(canvas, net, view));
    }

    fn draw_nodes(&self, canvas: &mut Canvas, net: &Net, view: &NetView) {
        let Self { sketch, graph, shapes, layout } = self;
        arcs::draw(canvas, graph, shapes, layout);
        for ((node, shape), &centre) in graph.nodes.iter().zip(shapes).zip(&layout.centres) {
            Painter { net, view, sketch }.draw(canvas, node, shape, centre);
        }
    }
}

fn lay_out(graph: &Graph, shapes: &[Shape], width: f64) -> Layout {
    let footprints: Vec<_> = (graph.rows.iter().zip(shapes))
        .map(|(&row, shape)| Footprint {
            row,
            left: shape.half_width,
            right: shape.reach(),
            hang: shape.hang(),
        })
        .collect();
    let edges: Vec<_> = (graph.links.iter())
        .map(|link| {
            let mut ends = [link.place, link.transition];
            ends.sort_by_key(|&node| graph.rows[node]);
            let is_own = matches!(graph.nodes[link.place], Node::Place(_));
            Edge { upper: ends[0], lower: ends[1], strong: is_own && link.kind.carries_tokens() }
        })
        .collect();
    layout::lay_out(&footprints, &edges, width)
}
