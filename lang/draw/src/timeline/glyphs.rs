//! The shapes of a timeline.

use crate::svg::{Canvas, Paint, Point, text_width};

const BAR_HEIGHT: f64 = 10.0;

/// How a step of a schedule is marked, where there is no room for its number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Release,
    Done,
    Other,
}

impl Mark {
    pub(super) const ALL: [Self; 3] = [Self::Release, Self::Done, Self::Other];

    pub(super) fn caption(self) -> &'static str {
        match self {
            Self::Release => "release",
            Self::Done => "done",
            Self::Other => "another step",
        }
    }

    /// Among many, a mark is lighter, so that the bars show through.
    pub(super) fn draw(self, canvas: &mut Canvas, at: Point, is_crowded: bool) {
        let (foot, tip) = (at.moved(0.0, BAR_HEIGHT / 2.0), at.moved(0.0, -BAR_HEIGHT / 2.0 - 4.0));
        match self {
            Self::Release if is_crowded => {
                canvas
                    .line(tip.moved(0.0, 4.0), tip.moved(0.0, 1.0))
                    .class("release")
                    .stroke(Paint::Ink, 0.8)
                    .end();
            }
            Self::Release => {
                let (left, right) = (tip.moved(-2.5, 3.5), tip.moved(2.5, 3.5));
                let arrow = canvas.path(format_args!("M{foot}L{tip}M{left}L{tip}L{right}"));
                arrow.class("release").unfilled().stroke(Paint::Ink, 1.0).end();
            }
            Self::Done => canvas
                .circle(foot, if is_crowded { 0.7 } else { 2.2 })
                .class("done")
                .fill(Paint::Holds)
                .end(),
            Self::Other => {
                canvas.circle(at, if is_crowded { 0.7 } else { 1.8 }).fill(Paint::Ink).end()
            }
        }
    }
}

pub(super) fn draw_badge(
    canvas: &mut Canvas,
    at: Point,
    width: f64,
    number: usize,
    is_current: bool,
) {
    let (fill, ink) =
        if is_current { (Paint::Ink, Paint::Paper) } else { (Paint::Paper, Paint::Ink) };
    let badge = canvas.rect(at.moved(-width / 2.0, -8.5), width, 17.0).set("rx", 8.5);
    badge.fill(fill).stroke(Paint::Ink, 1.0).end();
    canvas.text(at.moved(0.0, -0.5), ink).set("font-size", 10).centred().content(number);
}

pub(super) fn draw_bar(canvas: &mut Canvas, start: Point, length: f64, paused: bool) {
    let bar = canvas.rect(start.moved(0.0, -BAR_HEIGHT / 2.0), length, BAR_HEIGHT).set("rx", 2);
    if paused {
        let bar = bar.fill(Paint::Paused).opacity(0.15).stroke(Paint::Paused, 1.0);
        bar.set("stroke-dasharray", "3 2").end();
    } else {
        bar.fill(Paint::Accent).end();
    }
}

/// A task's waiting is a thin band, since a schedule has far more of it than of work.
pub(super) fn draw_job(canvas: &mut Canvas, start: Point, length: f64, waits: bool) {
    let (height, paint, opacity) =
        if waits { (4.0, Paint::Paused, 0.55) } else { (BAR_HEIGHT, Paint::Accent, 1.0) };
    let corner = start.moved(0.0, BAR_HEIGHT / 2.0 - height);
    canvas.rect(corner, length, height).fill(paint).opacity(opacity).end();
}

/// A cross, with its caption to the left of it above the lanes.
pub(super) fn draw_failure(canvas: &mut Canvas, at: Point, caption: &str) {
    canvas.element("g").class("failure").children(|canvas| {
        canvas.line(Point::new(at.x, 4.0), at).stroke(Paint::Fails, 1.2).dashed().end();
        let [a, b, c, d] =
            [(-5.0, -5.0), (5.0, 5.0), (-5.0, 5.0), (5.0, -5.0)].map(|(dx, dy)| at.moved(dx, dy));
        canvas.path(format_args!("M{a}L{b}M{c}L{d}")).stroke(Paint::Fails, 2.6).end();
        let start = Point::new(at.x - 6.0, 10.0);
        let has_room = start.x > text_width(caption) * 1.1 + 120.0;
        let text = canvas.text(if has_room { start } else { start.moved(12.0, 0.0) }, Paint::Fails);
        text.when(has_room, |text| text.right_aligned()).bold().content(caption);
    });
}
