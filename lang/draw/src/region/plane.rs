//! An answer over two parameters.

use std::collections::BTreeSet;

use super::axis::Axis;
use super::marks;
use super::outline::Outline;
use super::part::Part;
use super::scene::Scene;
use super::slice::{Line, Pair, Side};
use crate::legend::{Legend, SAMPLE_WIDTH};
use crate::svg::{Canvas, Paint, Point, text_width};

const TOP: f64 = 30.0;
/// The most room that one value of a whole-number parameter gets.
const STRIP_HEIGHT: f64 = 40.0;

/// Returns the height.
pub(super) fn draw(canvas: &mut Canvas, scene: &mut Scene) -> f64 {
    let outline = Outline::of(&scene.slice, &scene.window);
    for (index, axis) in scene.axes.iter_mut().enumerate() {
        axis.landmarks = outline.corners.keys().map(|corner| corner[index].clone()).collect();
    }
    let mut bottom = TOP + (scene.width * 0.5).min(300.0);
    scene.axes[1].scale.pixels = (bottom, TOP);
    if let Some(values) = scene.axes[1].whole_values() {
        bottom = bottom.min(TOP + STRIP_HEIGHT * values.len().max(2) as f64);
        scene.axes[1].scale.pixels = (bottom, TOP);
    }
    let ticks = scene.axes[1].ticks(30.0, |_| 9.0);
    let left = 26.0 + ticks.iter().map(|tick| text_width(&tick.text)).fold(14.0, f64::max);
    let right = scene.width - 28.0;
    scene.axes[0].scale.pixels = (left, right);

    for tick in &ticks {
        let at = Point::new(left, tick.pixel);
        canvas.line(at, Point::new(right, at.y)).stroke(Paint::Faint, 0.7).end();
        marks::tick_label(canvas, tick, at.moved(-7.0, 0.0)).right_aligned().content(&tick.text);
    }
    for tick in scene.axes[0].ticks(marks::TICK_SPACING, text_width) {
        let at = Point::new(tick.pixel, TOP);
        canvas.line(at, Point::new(at.x, bottom)).stroke(Paint::Faint, 0.7).end();
    }
    canvas.line(Point::new(left, TOP), Point::new(left, bottom)).stroke(Paint::Muted, 1.0).end();
    let title = canvas.text(Point::new(left - 4.0, TOP - 16.0), Paint::Ink);
    title.class("axis-name").bold().content(&scene.names[1]);
    marks::horizontal_axis(canvas, &scene.axes[0], &scene.names[0], bottom);

    let mut legend = Legend::new(Point::new(16.0, bottom + 52.0), scene.width - 8.0);
    match scene.axes.iter().position(|axis| axis.whole_values().is_some()) {
        Some(whole) => {
            let shown = draw_strips(canvas, scene, whole);
            explain_parts(canvas, &mut legend, &shown);
        }
        None => {
            let shown = draw_areas(canvas, scene, &outline);
            explain_parts(canvas, &mut legend, &shown);
            explain_edges(canvas, &mut legend, scene);
        }
    }
    scene.marker.iter().for_each(|at| marks::marker(canvas, pixel(&scene.axes, at)));
    marks::clickable(canvas, Point::new(left, TOP), right - left, bottom - TOP);
    legend.bottom()
}

fn pixel(axes: &[Axis], point: &Pair) -> Point {
    Point::new(axes[0].scale.pixel(&point[0]), axes[1].scale.pixel(&point[1]))
}

/// Returns the parts that it drew.
fn draw_areas(canvas: &mut Canvas, scene: &Scene, outline: &Outline) -> BTreeSet<Part> {
    let mut shown = BTreeSet::new();
    for part in Part::ALL {
        // One path for all the pieces, so that neither seams nor overlaps show.
        let mut path = String::new();
        for polygon in scene.slice.polygons(part, &scene.window).iter().filter(|p| p.len() > 2) {
            let points: Vec<_> =
                polygon.iter().map(|p| pixel(&scene.axes, p).to_string()).collect();
            path.extend(["M", &points.join("L"), "Z"]);
        }
        if !path.is_empty() {
            marks::fill(canvas.path(path), part);
            shown.insert(part);
        }
    }
    for edge in &outline.edges {
        let [from, to] = edge.ends.each_ref().map(|end| pixel(&scene.axes, end));
        let part = edge.border.part;
        let line = canvas.line(from, to).class("edge").class(part.name()).stroke(part.paint(), 2.0);
        if edge.border.open { line.class("open").dashed() } else { line.class("closed") }.end();
        shown.insert(part);
    }
    for (corner, &border) in &outline.corners {
        marks::dot(canvas, pixel(&scene.axes, corner), border);
        shown.insert(border.part);
    }
    shown
}

/// Draws a number line for each value of the axis `whole`. Returns the parts that it drew.
fn draw_strips(canvas: &mut Canvas, scene: &Scene, whole: usize) -> BTreeSet<Part> {
    let (across, along) = (&scene.axes[whole], &scene.axes[1 - whole]);
    let mut shown = BTreeSet::new();
    for value in across.whole_values().unwrap_or_default() {
        let fixed = across.scale.pixel(&value);
        let place = |at| if whole == 0 { Point::new(fixed, at) } else { Point::new(at, fixed) };
        let line = Line::parallel_to(1 - whole, value);
        // Where two parts meet, the dot drawn last is the one that shows.
        for part in Part::ALL.into_iter().rev() {
            let runs =
                marks::on_axis(scene.slice.runs(part, &line, Side::On, &scene.window), along);
            marks::runs(canvas, (part, &runs), along, place);
            shown.extend(runs.first().map(|_| part));
        }
    }
    shown
}

fn explain_parts(canvas: &mut Canvas, legend: &mut Legend, parts: &BTreeSet<Part>) {
    for &part in parts {
        let corner = legend.add(canvas, part.name()).moved(SAMPLE_WIDTH - 18.0, -6.0);
        marks::fill(canvas.rect(corner, 18.0, 12.0).stroke(part.paint(), 1.0), part);
    }
}

fn explain_edges(canvas: &mut Canvas, legend: &mut Legend, scene: &Scene) {
    for (caption, open) in [("edge included", false), ("left out", true)] {
        let from = legend.add(canvas, caption);
        let line = canvas.line(from, from.moved(SAMPLE_WIDTH, 0.0)).stroke(Paint::Muted, 2.0);
        line.when(open, |line| line.dashed()).end();
    }
    for (_, name) in scene.axes.iter().zip(&scene.names).filter(|(axis, _)| axis.is_whole) {
        legend.add(canvas, &format!("{name} takes whole values only"));
    }
}
