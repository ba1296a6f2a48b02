//! Draws arcs: where they meet their nodes, their curves, and the glyph of each kind.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::graph::{Graph, Node};
use super::layout::{HALF_ROW, Layout};
use super::link::{ArcKind, Link};
use super::shape::{PLACE_RADIUS, PORT_GAP, Shape};
use crate::legend::{Legend, SAMPLE_WIDTH};
use crate::svg::{Canvas, Paint, Point};

const HEAD_LENGTH: f64 = 8.0;
const LINE_WIDTH: f64 = 1.2;

/// Where an arc meets a node, and the unit vector in which it leaves.
#[derive(Clone, Copy, Default)]
struct Port {
    at: Point,
    outwards: Point,
}

impl Port {
    fn advanced(self, distance: f64) -> Self {
        Self { at: self.at.along(self.outwards, distance), ..self }
    }
}

pub(super) fn draw(canvas: &mut Canvas, graph: &Graph, shapes: &[Shape], layout: &Layout) {
    let ports = ports(graph, shapes, layout);
    for ((link, route), ends) in graph.links.iter().zip(&layout.routes).zip(ports) {
        let place_end = usize::from(route[0] != link.place);
        let head = if link.kind == ArcKind::Output { place_end } else { 1 - place_end };
        let mut line_ends = ends;
        line_ends[head] = ends[head].advanced(HEAD_LENGTH - 1.0);
        let bends = route[1..route.len() - 1].iter().map(|&bend| layout.centres[bend]);
        draw_arc(canvas, link.kind, &curve(line_ends, bends), ends[head]);
        draw_weight(canvas, link, ends[1 - head]);
    }
}

/// Explains these kinds of arc, other than the plain ones.
pub(super) fn explain(canvas: &mut Canvas, legend: &mut Legend, kinds: &BTreeSet<ArcKind>) {
    let captions = [
        (ArcKind::Read, "read"),
        (ArcKind::Unless, "unless (disables)"),
        (ArcKind::While, "while (else paused)"),
        (ArcKind::Inhibit, "inhibit (pauses)"),
        (ArcKind::Reset, "reset"),
    ];
    for (kind, caption) in captions {
        if kinds.contains(&kind) {
            let from = legend.add(canvas, caption);
            let head = Port { at: from.moved(SAMPLE_WIDTH, 0.0), outwards: Point::new(-1.0, 0.0) };
            draw_arc(canvas, kind, &format!("M{from}L{}", head.advanced(HEAD_LENGTH).at), head);
        }
    }
}

/// A filled circle wants tokens and a hollow one wants none. A dashed arc acts on the clock only.
fn draw_arc(canvas: &mut Canvas, kind: ArcKind, outline: &str, head: Port) {
    let paint = match kind {
        ArcKind::While | ArcKind::Inhibit => Paint::Paused,
        ArcKind::Reset => Paint::Loop,
        _ => Paint::Muted,
    };
    let line =
        canvas.path(outline).class("arc").class(kind.word()).unfilled().stroke(paint, LINE_WIDTH);
    line.when(paint == Paint::Paused, |line| line.dashed()).end();
    let mut circle = |fill| {
        let centre = head.advanced(HEAD_LENGTH / 2.0 + 0.5).at;
        canvas.circle(centre, HEAD_LENGTH / 2.0 - 0.4).fill(fill).stroke(paint, LINE_WIDTH).end();
    };
    match kind {
        ArcKind::Read | ArcKind::While => circle(paint),
        ArcKind::Unless | ArcKind::Inhibit => circle(Paint::Paper),
        ArcKind::Input | ArcKind::Output => draw_arrowhead(canvas, head, paint),
        ArcKind::Reset => {
            draw_arrowhead(canvas, head, paint);
            draw_arrowhead(canvas, head.advanced(HEAD_LENGTH - 2.0), paint);
        }
    }
}

fn draw_arrowhead(canvas: &mut Canvas, tip: Port, paint: Paint) {
    let base = tip.advanced(HEAD_LENGTH).at;
    let across = Point::new(-tip.outwards.y, tip.outwards.x);
    let (left, right) = (base.along(across, 3.4), base.along(across, -3.4));
    canvas.path(format_args!("M{}L{left}L{right}Z", tip.at)).fill(paint).end();
}

fn draw_weight(canvas: &mut Canvas, link: &Link, tail: Port) {
    if link.weight != 1 {
        let at = tail.advanced(11.0).at;
        let text = canvas.text(at, Paint::Ink).class("weight").set("font-size", 11).bold();
        let weight = if link.weight == 0 { "…".to_owned() } else { link.weight.to_string() };
        text.centred().haloed().content(weight);
    }
}

/// A smooth line from the upper port to the lower that crosses each row upright at its bend.
fn curve([upper, lower]: [Port; 2], bends: impl Iterator<Item = Point>) -> String {
    let mut outline = format!("M{}", upper.at);
    let mut from = upper;
    let mut curve_to = |from: Port, to: Port, then: Option<Point>| {
        let reach = (to.at.y - from.at.y) * 0.55;
        let (first, second) = (from.advanced(reach).at, to.advanced(reach).at);
        let _ = write!(outline, "C{first} {second} {}", to.at);
        let _ = then.map(|then| write!(outline, "L{then}"));
    };
    for bend in bends {
        let (top, bottom) = (bend.moved(0.0, -HALF_ROW / 2.0), bend.moved(0.0, HALF_ROW / 2.0));
        curve_to(from, Port { at: top, outwards: Point::new(0.0, -1.0) }, Some(bottom));
        from = Port { at: bottom, outwards: Point::new(0.0, 1.0) };
    }
    curve_to(from, lower, None);
    outline
}

/// For each link, its upper and its lower port.
fn ports(graph: &Graph, shapes: &[Shape], layout: &Layout) -> Vec<[Port; 2]> {
    // For the bottom and the top of each node: its links, and how far sideways each heads.
    let mut sides = vec![[Vec::new(), Vec::new()]; graph.nodes.len()];
    for (link, route) in layout.routes.iter().enumerate() {
        let last = route.len() - 1;
        for (end, (node, next)) in
            [(route[0], route[1]), (route[last], route[last - 1])].into_iter().enumerate()
        {
            sides[node][end].push((layout.centres[next].x - layout.centres[node].x, link));
        }
    }
    let mut ports = vec![[Port::default(); 2]; graph.links.len()];
    for (node, sides) in sides.iter_mut().enumerate() {
        let is_bar = matches!(graph.nodes[node], Node::Transition(_));
        for (end, side) in sides.iter_mut().enumerate() {
            side.sort_by(|a, b| a.0.total_cmp(&b.0));
            let down = if end == 0 { 1.0 } else { -1.0 };
            let runs: Vec<_> = side.iter().map(|link| link.0).collect();
            let offsets = spread(&runs, shapes[node].half_width - 3.0);
            for (&(run, link), offset) in side.iter().zip(offsets) {
                let on_circle = || (PLACE_RADIUS.powi(2) - offset.powi(2)).sqrt();
                let depth = if is_bar { shapes[node].half_height } else { on_circle() };
                let slant = (run / 60.0).clamp(-0.9, 0.7);
                let length = slant.hypot(1.0);
                ports[link][end] = Port {
                    at: layout.centres[node].moved(offset, depth * down),
                    outwards: Point::new(slant / length, down / length),
                };
            }
        }
    }
    ports
}

/// Offsets from a node's middle, at most `reach`, for arcs that head these distances sideways. An
/// arc that heads straight on stays in the middle if the others leave it room.
fn spread(runs: &[f64], reach: f64) -> Vec<f64> {
    let straight = runs.iter().position(|run| run.abs() < 0.5);
    let straight = straight.filter(|&index| runs.get(index + 1).is_none_or(|run| *run >= 0.5));
    let even_gap = 2.0 * reach / (runs.len().max(2) - 1) as f64;
    let side_gap = straight.map(|index| reach / index.max(runs.len() - 1 - index) as f64);
    let gap = side_gap.filter(|&gap| gap >= PORT_GAP / 2.0).unwrap_or(even_gap).min(PORT_GAP);

    let mut offsets: Vec<_> =
        runs.iter().map(|run| (run / 3.0).clamp(-reach, reach) * 0.85).collect();
    let wanted: f64 = offsets.iter().sum();
    for index in 1..offsets.len() {
        offsets[index] = offsets[index].max(offsets[index - 1] + gap);
    }
    let mean_drift = (offsets.iter().sum::<f64>() - wanted) / offsets.len() as f64;
    let drift = straight.map_or(mean_drift, |index| offsets[index]);
    let last = offsets.len().saturating_sub(1);
    for (index, offset) in offsets.iter_mut().enumerate() {
        let (low, high) = (gap * index as f64 - reach, reach - gap * (last - index) as f64);
        *offset = (*offset - drift).min(high).max(low);
    }
    offsets
}
