//! Draws the steps of a run, the names of its lanes, and its legend.

use std::ops::Range;

use pitpn_engine::TransitionId;
use pitpn_lang::report::decimal;

use super::axis::TOP;
use super::glyphs::{Mark, draw_badge, draw_bar, draw_job};
use super::roles::{self, Kind};
use super::sheet::{PAGE, Timeline};
use crate::legend::{Legend, SAMPLE_WIDTH};
use crate::scale::Taken;
use crate::svg::{Canvas, Paint, Point, shortened, text_width};

/// A lane is crowded if its steps have less than so many pixels each.
const ROOM_FOR_A_MARK: f64 = 4.0;

impl Timeline<'_> {
    fn numbers(&self) -> Range<usize> {
        self.axis.states.start + 1..self.axis.states.end
    }

    fn mark(&self, id: TransitionId) -> Mark {
        let owner = &self.lanes[self.lane_of[id.0]].owner;
        match owner.kind {
            Kind::Task if owner.timed.contains(&id) => Mark::Done,
            Kind::Task if owner.is_released_by(&self.net.transitions[id.0]) => Mark::Release,
            _ => Mark::Other,
        }
    }

    pub(super) fn draw_steps(&self, canvas: &mut Canvas, current: Option<usize>) {
        if let Some(x) = current.map(|step| self.axis.x(step)) {
            let line = canvas.line(Point::new(x, TOP - 4.0), Point::new(x, self.bottom + 4.0));
            line.class("cursor").stroke(Paint::Ink, 1.5).end();
        }
        let mut counts = vec![0.0; self.lanes.len()];
        self.numbers()
            .for_each(|number| counts[self.lane_of[self.trace.steps[number - 1].fire.0]] += 1.0);
        let is_crowded =
            |lane: usize| counts[lane] * ROOM_FOR_A_MARK > self.axis.right - self.axis.left;
        // A job that is there at the start was released then.
        for (position, lane) in self.lanes.iter().enumerate().filter(|(_, lane)| self.is_job(lane))
        {
            if lane.stretches.first().is_some_and(|first| first.states.start == 0) {
                Mark::Release.draw(
                    canvas,
                    Point::new(self.axis.left, self.middles[position]),
                    is_crowded(position),
                );
            }
        }
        let mut captions: Vec<_> = self.lanes.iter().map(|_| Taken::default()).collect();
        for number in self.numbers() {
            let step = &self.trace.steps[number - 1];
            let (lane, name) = (self.lane_of[step.fire.0], &self.net.transitions[step.fire.0].name);
            let at = Point::new(self.axis.x(number), self.middles[lane]);
            canvas.element("g").class("step").set("data-step", number).children(|canvas| {
                canvas
                    .tooltip(format_args!("step {number}: {name} at time {}", decimal(&step.time)));
                if self.axis.is_to_scale {
                    self.mark(step.fire).draw(canvas, at, is_crowded(lane));
                    if current == Some(number) {
                        canvas.circle(at, 7.0).unfilled().stroke(Paint::Ink, 1.5).end();
                    }
                    return;
                }
                draw_badge(canvas, at, self.axis.badge_width, number, current == Some(number));
                let verb = shortened(roles::verb(name), 14);
                let is_shared = self.lanes[lane].owner.kind != Kind::Transition;
                let width = text_width(&verb) * 0.85;
                let (least, most) =
                    (self.names_width + width / 2.0, self.axis.right + 24.0 - width / 2.0);
                let mut middles =
                    [0.0, 0.4].into_iter().map(|shift| (at.x + shift * width).max(least).min(most));
                if let Some(x) =
                    middles.find(|&x| is_shared && captions[lane].claim(x, width + 2.0))
                {
                    canvas
                        .text(Point::new(x, at.y - 16.0), Paint::Muted)
                        .set("font-size", 11)
                        .centred()
                        .haloed()
                        .content(verb);
                }
            });
        }
    }

    pub(super) fn draw_names(&self, canvas: &mut Canvas) {
        let cover = canvas.rect(Point::default(), self.names_width, self.bottom + 24.0);
        cover.fill(Paint::Paper).end();
        let x = self.names_width - 4.0;
        for (position, (name, &y)) in self.names.iter().zip(&self.middles).enumerate() {
            let text = match self.lanes.get(position) {
                Some(lane) => canvas
                    .text(Point::new(x, y), Paint::Ink)
                    .set("data-transition", lane.owner.members[0].0),
                None => canvas.text(Point::new(x, y), Paint::Loop),
            };
            text.right_aligned().content(name);
        }
        canvas
            .text(Point::new(x, self.bottom + 14.0), Paint::Muted)
            .right_aligned()
            .content("time");
    }

    /// Returns where the picture may end.
    pub(super) fn draw_legend(&self, canvas: &mut Canvas, hidden_lanes: usize) -> f64 {
        let mut legend = Legend::new(Point::new(16.0, self.bottom + 38.0), self.room);
        let bars = [
            ("runs", true, false),
            ("preempted or waiting", true, true),
            ("clock runs", false, false),
            ("paused", false, true),
        ];
        for (caption, is_job, paused) in bars {
            let lanes = self.lanes.iter().filter(|lane| self.is_job(lane) == is_job);
            let mut stretches = lanes.flat_map(|lane| &lane.stretches);
            if stretches.any(|stretch| stretch.paused == paused && self.lasts(stretch)) {
                let at = legend.add(canvas, caption);
                (if is_job { draw_job } else { draw_bar })(canvas, at, SAMPLE_WIDTH, paused);
            }
        }
        for mark in Mark::ALL.into_iter().filter(|_| self.axis.is_to_scale) {
            if self.numbers().any(|number| self.mark(self.trace.steps[number - 1].fire) == mark) {
                let at = legend.add(canvas, mark.caption());
                mark.draw(canvas, at.moved(SAMPLE_WIDTH - 4.0, 0.0), false);
            }
        }
        let (numbers, all) = (self.numbers(), self.trace.steps.len());
        if all > PAGE {
            legend.add(canvas, &format!("steps {} to {} of {all}", numbers.start, numbers.end - 1));
        }
        if hidden_lanes > 0 {
            legend.add(canvas, &format!("{hidden_lanes} more are enabled and do not fire"));
        }
        if self.hidden_variables > 0 {
            legend.add(canvas, &format!("{} more variables change", self.hidden_variables));
        }
        legend.bottom()
    }
}
