//! Draws a run: a lane for each transition, with the time in which its clock runs or is paused.

mod lanes;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use pitpn_engine::concrete::ReplayError;
use pitpn_engine::{Ending, Net, Rational, Strategy, Trace, TransitionId};
use pitpn_lang::report;

use self::lanes::{Lanes, Stretch, start_time};
use crate::legend::{Legend, SAMPLE_WIDTH};
use crate::scale::{Taken, label};
use crate::svg::{Canvas, Paint, Picture, Point, shortened, text_width};

/// A longer run is drawn one page of this many steps at a time.
const PAGE: usize = 2000;
const MOST_LANES: usize = 80;
const LANE_HEIGHT: f64 = 24.0;
const BAR_HEIGHT: f64 = 10.0;
const TOP: f64 = 20.0;
/// The room that a run which waits for ever gets after its last step.
const REST_WIDTH: f64 = 48.0;

/// How a run is drawn.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TraceView {
    /// The width in pixels. A run with many steps takes more.
    pub width: Option<f64>,
    /// The step to point out: 0 is the start, and one past the last firing is the trace's end.
    pub step: Option<usize>,
}

/// The run as a timeline. Each firing has its number, counted from 1, as `data-step`.
pub fn draw_trace(
    net: &Net,
    strategy: &Strategy,
    trace: &Trace,
    view: &TraceView,
) -> Result<Picture, ReplayError> {
    let steps = trace.steps.len();
    let first = view.step.unwrap_or(0).min(steps).saturating_sub(1) / PAGE * PAGE;
    let states = first..(first + PAGE).min(steps) + 1;
    let mut lanes = lanes::lanes(net, strategy, trace, &states)?;
    let hidden = keep_busiest(&mut lanes, trace, &states);
    let timeline = Timeline::new(net, trace, lanes, states, view);

    let mut canvas = Canvas::default();
    timeline.draw_loop(&mut canvas);
    timeline.draw_axis(&mut canvas);
    timeline.draw_lanes(&mut canvas);
    timeline.draw_steps(&mut canvas, view.step);
    let width = (timeline.right + 24.0).max(timeline.room);
    let mut height = 0.0;
    // A page that scrolls the picture sideways can hold this group still.
    canvas.element("g").class("lane-names").children(|canvas| {
        timeline.draw_names(canvas);
        height = timeline.draw_legend(canvas, hidden);
    });
    Ok(canvas.finish(width, height, report::trace_title(net, trace)))
}

/// Keeps the lanes in which something fires before the others. Returns how many it dropped.
fn keep_busiest(lanes: &mut Lanes, trace: &Trace, states: &Range<usize>) -> usize {
    let fired: BTreeSet<_> =
        trace.steps[states.start..states.end - 1].iter().map(|step| step.fire).collect();
    let idle: Vec<_> = lanes.keys().copied().filter(|lane| !fired.contains(lane)).collect();
    let dropped = &idle[MOST_LANES.saturating_sub(fired.len()).min(idle.len())..];
    dropped.iter().for_each(|lane| drop(lanes.remove(lane)));
    dropped.len()
}

struct Timeline<'a> {
    net: &'a Net,
    trace: &'a Trace,
    lanes: Lanes,
    lane_middles: BTreeMap<TransitionId, f64>,
    states: Range<usize>,
    /// Where each of `states` begins, and then where the last one ends.
    xs: Vec<f64>,
    badge_width: f64,
    names_width: f64,
    room: f64,
    right: f64,
    bottom: f64,
}

impl<'a> Timeline<'a> {
    fn new(
        net: &'a Net,
        trace: &'a Trace,
        lanes: Lanes,
        states: Range<usize>,
        view: &TraceView,
    ) -> Self {
        let widths = lanes.keys().map(|&lane| text_width(&lane_name(net, lane)));
        let names_width = widths.fold(28.0, f64::max) + 16.0;
        let middles = (0..).map(|index| TOP + LANE_HEIGHT * (f64::from(index) + 0.5));
        let mut timeline = Self {
            net,
            trace,
            lane_middles: lanes.keys().copied().zip(middles).collect(),
            bottom: TOP + LANE_HEIGHT * lanes.len() as f64,
            lanes,
            badge_width: (text_width(&(states.end - 1).to_string()) + 5.0).max(17.0),
            states,
            xs: Vec::new(),
            names_width,
            room: view.width.unwrap_or(crate::DEFAULT_WIDTH).max(280.0),
            right: 0.0,
        };
        let rest = if timeline.rests() { REST_WIDTH } else { 0.0 };
        let fitting = timeline.room - names_width - 38.0 - rest;
        let least = timeline.badge_width * 0.6 * timeline.states.len() as f64;
        let overshoot = timeline.place_states(fitting.max(least)) - fitting;
        let span = timeline.place_states((fitting - overshoot).max(least));
        timeline.right = timeline.xs[0] + span + rest;
        timeline
    }

    /// Spreads the page's duration over `length` pixels, and stretches it wherever two steps in a
    /// lane would cover each other or a delay would not show. Returns the length then.
    fn place_states(&mut self, length: f64) -> f64 {
        let times: Vec<_> =
            (self.states.start..=self.last_instant()).map(|i| start_time(self.trace, i)).collect();
        let duration = &times[times.len() - 1] - &times[0];
        let mut x = self.names_width + 12.0;
        let mut free_from = BTreeMap::new();
        self.xs = vec![x];
        for (pair, index) in times.windows(2).zip(self.states.start..) {
            if pair[0] != pair[1] {
                x += (((&pair[1] - &pair[0]) / &duration).to_f64_fast() * length).max(3.0);
            } else if duration.is_zero() && index < self.trace.steps.len() {
                // With no time to show, the room goes to the order of the steps.
                x += self.badge_width + 4.0;
            }
            if let Some(step) = self.trace.steps.get(index) {
                x = free_from.get(&step.fire).map_or(x, |&free| x.max(free));
                free_from.insert(step.fire, x + self.badge_width + 1.0);
            }
            self.xs.push(x);
        }
        self.xs.resize(self.states.len() + 1, x);
        x - self.xs[0]
    }

    fn is_last_page(&self) -> bool {
        self.states.end > self.trace.steps.len()
    }

    fn last_instant(&self) -> usize {
        self.states.end - usize::from(!self.is_last_page())
    }

    fn rests(&self) -> bool {
        self.is_last_page() && self.trace.ending == Ending::Rest
    }

    fn x(&self, state: usize) -> f64 {
        self.xs[state.clamp(self.states.start, self.states.end) - self.states.start]
    }

    fn draw_loop(&self, canvas: &mut Canvas) {
        let Some(from) = self.trace.ending.loop_from().filter(|&from| from < self.states.end)
        else {
            return;
        };
        let is_zeno = matches!(self.trace.ending, Ending::ZenoLoop(_));
        let left = if is_zeno { self.x(from + 1) - self.badge_width / 2.0 } else { self.x(from) };
        let right = self.right + self.badge_width / 2.0 + 2.0;
        let band = canvas.rect(Point::new(left, 2.0), right - left, self.bottom - 2.0);
        band.class("loop").set("rx", 4).fill(Paint::Loop).opacity(0.13).end();
        let caption = if is_zeno { "↻ repeats in no time" } else { "↻ repeats" };
        let start = (left + 4.0).min(self.room.max(right) - text_width(caption) - 8.0);
        canvas.text(Point::new(start, 11.0), Paint::Loop).bold().content(caption);
    }

    fn draw_axis(&self, canvas: &mut Canvas) {
        let start = Point::new(self.xs[0], self.bottom);
        canvas.line(start, Point::new(self.right, start.y)).stroke(Paint::Muted, 1.0).end();
        let mut taken = Taken::default();
        let mut previous: Option<Rational> = None;
        let last = self.last_instant();
        // The last time is the one that matters most, so it is written first.
        let is_instant = start_time(self.trace, last) == start_time(self.trace, self.states.start);
        let others = self.states.start..if is_instant { 0 } else { last };
        for index in [last].into_iter().chain(others) {
            let time = start_time(self.trace, index);
            let (text, x) = (label(&time), self.x(index));
            if previous.as_ref() != Some(&time) && taken.claim(x, text_width(&text) + 8.0) {
                let foot = Point::new(x, self.bottom + 4.0);
                canvas.line(Point::new(x, TOP), foot).stroke(Paint::Faint, 1.0).end();
                canvas.text(foot.moved(0.0, 10.0), Paint::Muted).centred().content(text);
            }
            previous = Some(time);
        }
        if self.rests() {
            let at = Point::new(self.right, self.bottom + 14.0);
            canvas.text(at, Paint::Muted).centred().content("∞");
        }
    }

    fn draw_lanes(&self, canvas: &mut Canvas) {
        for (lane, stretches) in &self.lanes {
            let y = self.lane_middles[lane];
            let (start, end) = (Point::new(self.xs[0], y), Point::new(self.right, y));
            canvas.line(start, end).stroke(Paint::Faint, 1.0).end();
            stretches.iter().for_each(|stretch| self.draw_stretch(canvas, stretch, y));
        }
    }

    fn lasts(&self, Stretch { states, .. }: &Stretch) -> bool {
        start_time(self.trace, states.start) < start_time(self.trace, states.end)
            || (states.end == self.states.end && self.rests())
    }

    fn draw_stretch(&self, canvas: &mut Canvas, stretch: &Stretch, y: f64) {
        let Range { start, end } = stretch.states;
        let (from, to) = (start_time(self.trace, start), start_time(self.trace, end));
        let for_ever = end == self.states.end && self.rests();
        let (left, right) = (self.x(start), if for_ever { self.right } else { self.x(end) });
        if !self.lasts(stretch) || right <= left {
            return;
        }
        let until = if for_ever { "on".to_owned() } else { format!("to {to}") };
        let doing = if stretch.paused { "paused" } else { "running" };
        canvas.element("g").class(doing).children(|canvas| {
            canvas.tooltip(format_args!("{doing} from {from} {until}, clock {}", stretch.clock));
            draw_bar(canvas, Point::new(left, y), (right - left - 1.0).max(1.0), stretch.paused);
        });
    }

    fn draw_steps(&self, canvas: &mut Canvas, current: Option<usize>) {
        if let Some(x) = current.map(|step| self.x(step)) {
            let line = canvas.line(Point::new(x, TOP - 4.0), Point::new(x, self.bottom + 4.0));
            line.class("cursor").stroke(Paint::Ink, 1.5).end();
        }
        for number in self.states.start + 1..self.states.end {
            let step = &self.trace.steps[number - 1];
            let at = Point::new(self.x(number), self.lane_middles[&step.fire]);
            let (fill, ink) = match current == Some(number) {
                true => (Paint::Ink, Paint::Paper),
                false => (Paint::Paper, Paint::Ink),
            };
            canvas.element("g").class("step").set("data-step", number).children(|canvas| {
                let name = &self.net.transitions[step.fire.0].name;
                canvas.tooltip(format_args!("step {number}: {name} at time {}", step.time));
                let corner = at.moved(-self.badge_width / 2.0, -8.5);
                let badge = canvas.rect(corner, self.badge_width, 17.0).set("rx", 8.5);
                badge.fill(fill).stroke(Paint::Ink, 1.0).end();
                let text = canvas.text(at.moved(0.0, -0.5), ink).set("font-size", 10);
                text.centred().content(number);
            });
        }
    }

    fn draw_names(&self, canvas: &mut Canvas) {
        let cover = canvas.rect(Point::default(), self.names_width, self.bottom + 24.0);
        cover.fill(Paint::Paper).end();
        let x = self.names_width - 4.0;
        for (&lane, &y) in &self.lane_middles {
            let name = canvas.text(Point::new(x, y), Paint::Ink).set("data-transition", lane.0);
            name.right_aligned().content(lane_name(self.net, lane));
        }
        canvas
            .text(Point::new(x, self.bottom + 14.0), Paint::Muted)
            .right_aligned()
            .content("time");
    }

    /// Returns where the picture may end.
    fn draw_legend(&self, canvas: &mut Canvas, hidden_lanes: usize) -> f64 {
        let mut legend = Legend::new(Point::new(16.0, self.bottom + 38.0), self.room);
        for (caption, paused) in [("clock runs", false), ("paused", true)] {
            let mut stretches = self.lanes.values().flatten();
            if stretches.any(|stretch| stretch.paused == paused && self.lasts(stretch)) {
                let at = legend.add(canvas, caption);
                draw_bar(canvas, at, SAMPLE_WIDTH, paused);
            }
        }
        let (first, last, all) =
            (self.states.start + 1, self.states.end - 1, self.trace.steps.len());
        if all > PAGE {
            legend.add(canvas, &format!("steps {first} to {last} of {all}"));
        }
        if hidden_lanes > 0 {
            legend.add(canvas, &format!("{hidden_lanes} more are enabled and do not fire"));
        }
        legend.bottom()
    }
}

fn lane_name(net: &Net, lane: TransitionId) -> String {
    shortened(&net.transitions[lane.0].name, 24)
}

fn draw_bar(canvas: &mut Canvas, start: Point, length: f64, paused: bool) {
    let bar = canvas.rect(start.moved(0.0, -BAR_HEIGHT / 2.0), length, BAR_HEIGHT).set("rx", 2);
    if paused {
        let bar = bar.fill(Paint::Paused).opacity(0.15).stroke(Paint::Paused, 1.0);
        bar.set("stroke-dasharray", "3 2").end();
    } else {
        bar.fill(Paint::Accent).end();
    }
}
