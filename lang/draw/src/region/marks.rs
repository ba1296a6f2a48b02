//! The marks that number lines and planes share.

use pitpn_engine::Rational;
use pitpn_engine::concrete::Bound;

use super::axis::{Axis, Tick};
use super::outline::Border;
use super::part::Part;
use super::slice::Run;
use crate::svg::{Canvas, Element, Paint, Point, text_width};

/// The least distance between round numbers on the horizontal axis.
pub(super) const TICK_SPACING: f64 = 52.0;
const DOT_RADIUS: f64 = 4.0;

/// Fills a shape in the way of `part`. The unknown is hatched.
pub(super) fn fill(shape: Element, part: Part) {
    let shape = shape.class("area").class(part.name());
    match part {
        Part::Unknown => shape.hatched().end(),
        _ => shape.fill(part.paint()).opacity(0.2).end(),
    }
}

/// A point that is filled if it belongs to its part, and hollow if not.
pub(super) fn dot(canvas: &mut Canvas, at: Point, Border { part, open }: Border) {
    let circle = canvas.circle(at, DOT_RADIUS).class("dot").class(part.name());
    let (class, fill) = if open { ("open", Paint::Paper) } else { ("closed", part.paint()) };
    circle.class(class).fill(fill).stroke(part.paint(), 1.8).end();
}

/// The runs cut down to their whole numbers, if the axis takes no others.
pub(super) fn on_axis(runs: Vec<Run>, axis: &Axis) -> Vec<Run> {
    if !axis.is_whole {
        return runs;
    }
    let closed = |value| Bound { value, open: false };
    let whole = runs.iter().filter_map(|run| {
        let (low, high) = (Rational::from(run.low.value.ceil()), run.high.value.floor().into());
        let low = if run.contains(&low) { low } else { low + Rational::ONE };
        let high = if run.contains(&high) { high } else { high - Rational::ONE };
        (low <= high).then(|| Run { low: closed(low), high: closed(high) })
    });
    let mut whole: Vec<_> = whole.collect();
    whole.dedup_by(|next, run| {
        let joins = next.low.value == &run.high.value + Rational::ONE;
        if joins {
            run.high = next.high.clone();
        }
        joins
    });
    whole
}

/// Whether the run is cut off by the end of the axis rather than by a bound.
pub(super) fn goes_on(run: &Run, axis: &Axis) -> bool {
    let slack = Rational::from(u8::from(axis.is_whole));
    let gap = &axis.scale.high - &run.high.value;
    axis.is_unbounded && (gap.is_zero() || gap < slack)
}

/// Draws runs along `axis` as bars between dots, or as one dot for each whole number. `place`
/// gives the point for a pixel of the axis.
pub(super) fn runs(
    canvas: &mut Canvas,
    (part, runs): (Part, &[Run]),
    axis: &Axis,
    place: impl Fn(f64) -> Point,
) {
    let at = |value: &Rational| place(axis.scale.pixel(value));
    let whole_values = axis.whole_values();
    for run in runs {
        let end = place(axis.scale.pixels.1);
        if let Some(values) = &whole_values {
            let inside = values.iter().filter(|value| run.contains(value));
            inside.for_each(|value| dot(canvas, at(value), Border { part, open: false }));
        } else {
            let to = if goes_on(run, axis) { end } else { at(&run.high.value) };
            canvas.line(at(&run.low.value), to).stroke(part.paint(), 3.0).end();
            let high = (!goes_on(run, axis)).then_some(&run.high);
            for bound in [&run.low].into_iter().chain(high) {
                dot(canvas, at(&bound.value), Border { part, open: bound.open });
            }
        }
        if goes_on(run, axis) {
            let (start, length) = (place(axis.scale.pixels.0), axis.scale.pixels);
            let length = (length.1 - length.0).abs();
            let ahead = Point::new((end.x - start.x) / length, (end.y - start.y) / length);
            let across = Point::new(ahead.y, ahead.x);
            let (left, right) = (end.along(across, 5.0), end.along(across, -5.0));
            let tip = end.along(ahead, 8.0);
            canvas.path(format_args!("M{left}L{tip}L{right}Z")).fill(part.paint()).end();
        }
    }
}

/// The horizontal axis at height `y`, with its numbers below and its name at the right.
pub(super) fn horizontal_axis(canvas: &mut Canvas, axis: &Axis, name: &str, y: f64) {
    let (left, right) = axis.scale.pixels;
    canvas.line(Point::new(left, y), Point::new(right, y)).stroke(Paint::Muted, 1.0).end();
    for tick in axis.ticks(TICK_SPACING, text_width) {
        let at = Point::new(tick.pixel, y);
        canvas.line(at, at.moved(0.0, 4.0)).stroke(Paint::Muted, 1.0).end();
        tick_label(canvas, &tick, at.moved(0.0, 14.0)).centred().content(&tick.text);
    }
    let title = canvas.text(Point::new((left + right) / 2.0, y + 31.0), Paint::Ink);
    title.class("axis-name").centred().bold().content(name);
}

pub(super) fn tick_label<'a>(canvas: &'a mut Canvas, tick: &Tick, at: Point) -> Element<'a> {
    let paint = if tick.is_landmark { Paint::Ink } else { Paint::Muted };
    canvas.text(at, paint).class("tick").when(tick.is_landmark, Element::bold)
}

/// Points out the valuation whose run is shown.
pub(super) fn marker(canvas: &mut Canvas, at: Point) {
    let ring = canvas.circle(at, 8.0).class("marker").unfilled();
    ring.stroke(Paint::Accent, 2.0).end();
}

/// An unseen shape over the area in which a click means a valuation.
pub(super) fn clickable(canvas: &mut Canvas, corner: Point, width: f64, height: f64) {
    canvas.rect(corner, width, height).class("plot-area").fill(Paint::Paper).opacity(0.0).end();
}
