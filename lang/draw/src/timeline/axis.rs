//! Where each state of a run begins on the page, and the times under the lanes.

use std::collections::BTreeMap;
use std::ops::Range;

use pitpn_engine::{Ending, Rational, Trace, TransitionId};

use super::lanes::start_time;
use crate::scale::{Scale, Taken, label};
use crate::svg::{Canvas, Paint, Point, text_width};

pub(super) const TOP: f64 = 20.0;
/// The room that a run which waits for ever gets after its last step.
const REST_WIDTH: f64 = 48.0;
/// The most room that a step gets in a run that takes no time.
const WIDEST_STEP: f64 = 64.0;

pub(super) struct Axis<'a> {
    trace: &'a Trace,
    pub(super) states: Range<usize>,
    /// Where each of `states` begins, and then where the last one ends.
    xs: Vec<f64>,
    pub(super) badge_width: f64,
    /// Whether time is strictly to scale, with no room made for the steps' numbers.
    pub(super) is_to_scale: bool,
    pub(super) left: f64,
    pub(super) right: f64,
}

impl<'a> Axis<'a> {
    /// It spans `room` if it can. `lane_of` tells which steps would cover each other.
    pub(super) fn new(
        trace: &'a Trace,
        states: Range<usize>,
        room: Range<f64>,
        is_schedule: bool,
        lane_of: &dyn Fn(TransitionId) -> usize,
    ) -> Self {
        let badge_width = (text_width(&(states.end - 1).to_string()) + 5.0).max(17.0);
        let (xs, left) = (Vec::new(), room.start);
        let mut axis =
            Self { trace, states, xs, badge_width, is_to_scale: false, left, right: left };
        axis.is_to_scale = is_schedule && !axis.is_instant();
        let rest = if axis.rests() { REST_WIDTH } else { 0.0 };
        let fitting = room.end - room.start - rest;
        let least =
            if axis.is_to_scale { 0.0 } else { badge_width * 0.6 * axis.states.len() as f64 };
        let overshoot = axis.place_states(fitting.max(least), lane_of) - fitting;
        let overshoot = if axis.is_instant() { 0.0 } else { overshoot };
        axis.right += axis.place_states((fitting - overshoot).max(least), lane_of) + rest;
        axis
    }

    /// Spreads the page's duration over `length` pixels. Unless it is to scale, stretches it wherever
    /// two steps in a lane would cover each other or a delay would not show. Returns the length then.
    fn place_states(&mut self, length: f64, lane_of: &dyn Fn(TransitionId) -> usize) -> f64 {
        let times: Vec<_> =
            (self.states.start..=self.last_instant()).map(|i| start_time(self.trace, i)).collect();
        let duration = &times[times.len() - 1] - &times[0];
        let shortest = if self.is_to_scale { 0.0 } else { 3.0 };
        let (mut x, mut free_from) = (self.left, BTreeMap::new());
        self.xs = vec![x];
        for (pair, index) in times.windows(2).zip(self.states.start..) {
            if pair[0] != pair[1] {
                x += (((&pair[1] - &pair[0]) / &duration).to_f64_fast() * length).max(shortest);
            } else if duration.is_zero() && index < self.trace.steps.len() {
                // With no time to show, the room goes to the order of the steps.
                x += (length / self.states.len() as f64)
                    .min(WIDEST_STEP)
                    .max(self.badge_width + 4.0);
            }
            if let Some(step) = self.trace.steps.get(index).filter(|_| !self.is_to_scale) {
                x = free_from.get(&lane_of(step.fire)).map_or(x, |&free| x.max(free));
                free_from.insert(lane_of(step.fire), x + self.badge_width + 1.0);
            }
            self.xs.push(x);
        }
        self.xs.resize(self.states.len() + 1, x);
        x - self.left
    }

    fn is_last_page(&self) -> bool {
        self.states.end > self.trace.steps.len()
    }

    fn last_instant(&self) -> usize {
        self.states.end - usize::from(!self.is_last_page())
    }

    fn is_instant(&self) -> bool {
        start_time(self.trace, self.last_instant()) == start_time(self.trace, self.states.start)
    }

    pub(super) fn rests(&self) -> bool {
        self.is_last_page() && self.trace.ending == Ending::Rest
    }

    pub(super) fn x(&self, state: usize) -> f64 {
        self.xs[state.clamp(self.states.start, self.states.end) - self.states.start]
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, bottom: f64) {
        let start = Point::new(self.left, bottom);
        canvas.line(start, Point::new(self.right, bottom)).stroke(Paint::Muted, 1.0).end();
        let mut taken = Taken::default();
        let mut previous: Option<Rational> = None;
        for (time, x) in self.ticks() {
            let text = label(&time);
            if previous.as_ref() != Some(&time) && taken.claim(x, text_width(&text) + 8.0) {
                let foot = Point::new(x, bottom + 4.0);
                canvas.line(Point::new(x, TOP), foot).stroke(Paint::Faint, 1.0).end();
                canvas.text(foot.moved(0.0, 10.0), Paint::Muted).centred().content(text);
            }
            previous = Some(time);
        }
        if self.rests() {
            canvas.text(Point::new(self.right, bottom + 14.0), Paint::Muted).centred().content("∞");
        }
    }

    /// The last time is the one that matters most, so it comes first.
    fn ticks(&self) -> Vec<(Rational, f64)> {
        let of_state = |index| (start_time(self.trace, index), self.x(index));
        let (first, last) = (of_state(self.states.start), of_state(self.last_instant()));
        let mut ticks = vec![last.clone()];
        if self.is_to_scale && last.1 > first.1 {
            let scale = Scale { low: first.0, high: last.0, pixels: (first.1, last.1) };
            let step = scale.round_step(60.0);
            ticks.extend(scale.multiples(&step).map(|time| (time.clone(), scale.pixel(&time))));
        } else if !self.is_instant() {
            ticks.extend((self.states.start..self.last_instant()).map(of_state));
        }
        ticks
    }
}
