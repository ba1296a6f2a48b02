//! Draws a net.

mod arcs;
mod graph;
mod layout;
mod link;
mod nodes;
mod rank;
mod view;

use pitpn_engine::Net;
use pitpn_lang::report;

use self::graph::{Graph, Node};
use self::layout::{Edge, Footprint, Layout};
use self::nodes::Shape;
pub use self::view::NetView;
use crate::legend::{Legend, SAMPLE_WIDTH};
use crate::svg::{Canvas, Paint, Picture, Point};

const MARGIN: f64 = 16.0;
/// Room at the right and below for a clock, which the layout leaves out so that it stays still.
const CLOCK_ROOM: Point = Point::new(32.0, 12.0);
const DEFAULT_WIDTH: f64 = 1500.0;
const NARROWEST: f64 = 240.0;

/// The net, laid out automatically, with its initial marking.
pub fn draw_net(net: &Net) -> Picture {
    draw_net_with(net, &NetView::default())
}

/// The net as `view` says. Each node has its index in the net as `data-place` (several, for a
/// stack of places) or `data-transition`.
pub fn draw_net_with(net: &Net, view: &NetView) -> Picture {
    let graph = Graph::of(net);
    let shapes = Shape::of_each(net, &graph);
    let room = view.width.unwrap_or(DEFAULT_WIDTH) - 2.0 * MARGIN - CLOCK_ROOM.x;
    let layout = lay_out(&graph, &shapes, room);

    let mut canvas = Canvas::default();
    canvas.element("g").shift(Point::new(MARGIN, MARGIN)).children(|canvas| {
        arcs::draw(canvas, &graph, &shapes, &layout);
        for (node, &centre) in graph.nodes.iter().zip(&shapes).zip(&layout.centres) {
            nodes::draw(canvas, net, view, node, centre);
        }
    });

    let width = (layout.width + CLOCK_ROOM.x + 2.0 * MARGIN).max(NARROWEST);
    let below = Point::new(MARGIN, layout.height + CLOCK_ROOM.y + 2.0 * MARGIN);
    let mut legend = Legend::new(below, width - MARGIN);
    arcs::explain(&mut canvas, &mut legend, &graph);
    if graph.nodes.iter().any(|node| matches!(node, Node::Repeated(_))) {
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

fn lay_out(graph: &Graph, shapes: &[Shape], width: f64) -> Layout {
    let footprints: Vec<_> = (graph.rows.iter().zip(shapes))
        .map(|(&row, shape)| Footprint { row, left: shape.half_width, right: shape.reach() })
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
