//! Draws what lasts: clocks, jobs, the values of variables, and a loop.

use std::ops::Range;

use pitpn_engine::Ending;
use pitpn_lang::report::decimal;

use super::glyphs::{draw_bar, draw_job};
use super::lanes::{Lane, Stretch, start_time};
use super::roles::Kind;
use super::sheet::Timeline;
use crate::svg::{Canvas, Paint, Point, shortened, text_width};

impl Timeline<'_> {
    pub(super) fn draw_loop(&self, canvas: &mut Canvas) {
        let Some(from) = self.trace.ending.loop_from().filter(|&from| from < self.axis.states.end)
        else {
            return;
        };
        let is_zeno = matches!(self.trace.ending, Ending::ZenoLoop(_));
        let left = if is_zeno {
            self.axis.x(from + 1) - self.axis.badge_width / 2.0
        } else {
            self.axis.x(from)
        };
        let right = self.axis.right + self.axis.badge_width / 2.0 + 2.0;
        let band = canvas.rect(Point::new(left, 2.0), right - left, self.bottom - 2.0);
        band.class("loop").set("rx", 4).fill(Paint::Loop).opacity(0.13).end();
        let caption = if is_zeno { "↻ repeats in no time" } else { "↻ repeats" };
        let start = (left + 4.0).min(self.room.max(right) - text_width(caption) - 8.0);
        canvas.text(Point::new(start, 11.0), Paint::Loop).bold().content(caption);
    }

    pub(super) fn draw_lanes(&self, canvas: &mut Canvas) {
        for (lane, &y) in self.lanes.iter().zip(&self.middles) {
            let base = if self.is_job(lane) { y + 5.0 } else { y };
            let (start, end) =
                (Point::new(self.axis.left, base), Point::new(self.axis.right, base));
            canvas.line(start, end).stroke(Paint::Faint, 1.0).end();
            lane.stretches.iter().for_each(|stretch| self.draw_stretch(canvas, lane, stretch, y));
        }
    }

    pub(super) fn is_job(&self, lane: &Lane) -> bool {
        self.axis.is_to_scale && lane.owner.kind == Kind::Task
    }

    pub(super) fn lasts(&self, Stretch { states, .. }: &Stretch) -> bool {
        start_time(self.trace, states.start) < start_time(self.trace, states.end)
            || (states.end == self.axis.states.end && self.axis.rests())
    }

    fn draw_stretch(&self, canvas: &mut Canvas, lane: &Lane, stretch: &Stretch, y: f64) {
        let (Range { start, end }, axis) = (stretch.states.clone(), &self.axis);
        let [from, to] = [start, end].map(|state| decimal(&start_time(self.trace, state)));
        let for_ever = end == axis.states.end && axis.rests();
        let (left, right) = (axis.x(start), if for_ever { axis.right } else { axis.x(end) });
        if !self.lasts(stretch) || right <= left {
            return;
        }
        let until = if for_ever { "on".to_owned() } else { format!("to {to}") };
        let doing = if stretch.paused { "paused" } else { "running" };
        let name = &self.net.transitions[stretch.transition.0].name;
        let name =
            if lane.owner.kind == Kind::Transition { String::new() } else { format!("{name} ") };
        canvas.element("g").class(doing).children(|canvas| {
            canvas.tooltip(format_args!(
                "{name}{doing} from {from} {until}, clock {}",
                decimal(&stretch.clock)
            ));
            match self.is_job(lane) {
                true => {
                    draw_job(canvas, Point::new(left, y), (right - left).max(0.6), stretch.paused)
                }
                false => draw_bar(
                    canvas,
                    Point::new(left, y),
                    (right - left - 1.0).max(1.0),
                    stretch.paused,
                ),
            }
        });
    }

    /// A value is written if it lasts long enough for that, and the last one always.
    pub(super) fn draw_variables(&self, canvas: &mut Canvas) {
        for ((variable, values), &y) in self.variables.iter().zip(&self.middles[self.lanes.len()..])
        {
            for (position, &(state, value)) in values.iter().enumerate() {
                let (x, text) = (self.axis.x(state), shortened(&variable.spell(value), 12));
                let next = values.get(position + 1).map(|&(state, _)| self.axis.x(state));
                canvas.element("g").class("value").children(|canvas| {
                    let time = decimal(&start_time(self.trace, state));
                    canvas.tooltip(format_args!(
                        "{} = {} from time {time}",
                        variable.name,
                        variable.spell(value)
                    ));
                    canvas
                        .line(Point::new(x, y - 6.0), Point::new(x, y + 6.0))
                        .stroke(Paint::Loop, 1.2)
                        .end();
                    let fits = next.is_none_or(|next| x + text_width(&text) + 5.0 <= next);
                    let start =
                        (x + 3.0).min(self.room.max(self.axis.right + 24.0) - text_width(&text));
                    if fits {
                        canvas.text(Point::new(start, y), Paint::Loop).haloed().content(text);
                    }
                });
            }
        }
    }
}
