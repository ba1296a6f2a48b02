//! An answer over one parameter: a row for each part, above one axis.

use pitpn_engine::Rational;

use super::marks;
use super::part::Part;
use super::scene::Scene;
use super::slice::{Line, Side};
use crate::svg::{Canvas, Paint, Point};

const LEFT: f64 = 78.0;
const TOP: f64 = 10.0;
const ROW_HEIGHT: f64 = 28.0;

/// Returns the height.
pub(super) fn draw(canvas: &mut Canvas, scene: &mut Scene) -> f64 {
    let axis = &mut scene.axes[0];
    let right = scene.width - 28.0;
    axis.scale.pixels = (LEFT, right);
    let line = Line::parallel_to(0, Rational::ZERO);
    let runs_of =
        |part| marks::on_axis(scene.slice.runs(part, &line, Side::On, &scene.window), axis);
    let mut rows = Vec::from(Part::ALL.map(|part| (part, runs_of(part))));
    rows.retain(|(part, runs)| *part != Part::Unknown || !runs.is_empty());
    let all_runs = || rows.iter().flat_map(|(_, runs)| runs);
    let highs = all_runs().filter(|run| !marks::goes_on(run, axis)).map(|run| &run.high);
    let ends = all_runs().map(|run| &run.low).chain(highs);
    axis.landmarks = ends.map(|end| end.value.clone()).collect();

    let height = ROW_HEIGHT * rows.len() as f64;
    // A whole number stands in the middle of its share of the line.
    let half_step = Rational::from(u8::from(axis.is_whole)) / Rational::from(2);
    for (part, runs) in &rows {
        for run in runs {
            let from = axis.scale.pixel(&(&run.low.value - &half_step)).max(LEFT);
            let to = axis.scale.pixel(&(&run.high.value + &half_step)).min(right);
            let to = if marks::goes_on(run, axis) { right } else { to };
            marks::fill(canvas.rect(Point::new(from, TOP), to - from, height), *part);
        }
    }
    marks::horizontal_axis(canvas, axis, &scene.names[0], TOP + height);
    let marker = scene.marker.as_ref().map(|at| (scene.slice.part_at(at), &at[0]));
    for (index, (part, runs)) in rows.iter().enumerate() {
        let y = TOP + ROW_HEIGHT * (index as f64 + 0.5);
        let paint = if runs.is_empty() { Paint::Muted } else { part.paint() };
        canvas.text(Point::new(LEFT - 6.0, y), paint).right_aligned().bold().content(part.name());
        marks::runs(canvas, (*part, runs), axis, |x| Point::new(x, y));
        if let Some((_, value)) = marker.filter(|(owner, _)| *owner == Some(*part)) {
            marks::marker(canvas, Point::new(axis.scale.pixel(value), y));
        }
    }
    marks::clickable(canvas, Point::new(LEFT, TOP), right - LEFT, height + 22.0);
    TOP + height + 42.0
}
