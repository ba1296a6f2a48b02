//! Draws a run: a lane for each task, instance or transition, and one for each variable that changes.

mod axis;
mod bars;
mod ending;
mod glyphs;
mod lanes;
mod roles;
mod sheet;
mod steps;

use std::collections::BTreeSet;

use pitpn_engine::concrete::ReplayError;
use pitpn_engine::{Net, Query, Strategy, Trace, TransitionId};
use pitpn_lang::report::Wording;

use self::glyphs::draw_failure;
use self::lanes::Lane;
use self::sheet::{PAGE, Timeline};
use crate::svg::{Canvas, Picture, Point};

const MOST_LANES: usize = 80;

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
    draw(net, (strategy, None), trace, view)
}

/// As [`draw_trace`], for a run that explains the answer to a query. It marks a missed deadline.
pub fn draw_run(
    net: &Net,
    query: &Query,
    trace: &Trace,
    view: &TraceView,
) -> Result<Picture, ReplayError> {
    draw(net, (&query.strategy, Some(query)), trace, view)
}

fn draw(
    net: &Net,
    (strategy, query): (&Strategy, Option<&Query>),
    trace: &Trace,
    view: &TraceView,
) -> Result<Picture, ReplayError> {
    let steps = trace.steps.len();
    let first = view.step.unwrap_or(0).min(steps).saturating_sub(1) / PAGE * PAGE;
    let states = first..(first + PAGE).min(steps) + 1;
    let (mut lanes, values) = lanes::follow(net, strategy, trace, &states)?;
    let failure = ending::failure(net, query, trace, &lanes).filter(|_| states.end > steps);
    let fired = trace.steps[first..states.end - 1].iter().map(|step| step.fire);
    let hidden = keep_busiest(&mut lanes, &fired.chain(failure.map(|(id, _)| id)).collect());
    let changing = net.variables.iter().zip(values).filter(|(_, values)| values.len() > 1);
    let timeline = Timeline::new(net, trace, lanes, changing.collect(), states, view.width);

    let mut canvas = Canvas::default();
    timeline.draw_loop(&mut canvas);
    timeline.axis.draw(&mut canvas, timeline.bottom);
    timeline.draw_lanes(&mut canvas);
    timeline.draw_variables(&mut canvas);
    timeline.draw_steps(&mut canvas, view.step);
    if let Some((id, caption)) = failure {
        let beside = if timeline.axis.is_to_scale { 0.0 } else { timeline.axis.badge_width };
        let y = timeline.middles[timeline.lane_of[id.0]];
        draw_failure(&mut canvas, Point::new(timeline.axis.right + beside, y), caption);
    }
    let width = (timeline.axis.right + 24.0).max(timeline.room);
    let mut height = 0.0;
    // A page that scrolls the picture sideways can hold this group still.
    canvas.element("g").class("lane-names").children(|canvas| {
        timeline.draw_names(canvas);
        height = timeline.draw_legend(canvas, hidden);
    });
    Ok(canvas.finish(width, height, Wording::new(net, None).trace_title(trace)))
}

/// Keeps the lanes in which something fires before the others. Returns how many it dropped.
fn keep_busiest(lanes: &mut Vec<Lane>, fired: &BTreeSet<TransitionId>) -> usize {
    let fires = |lane: &Lane| lane.owner.members.iter().any(|id| fired.contains(id));
    lanes.retain(|lane| fires(lane) || !lane.stretches.is_empty());
    let (all, busy) = (lanes.len(), lanes.iter().filter(|lane| fires(lane)).count());
    let mut room = 0..MOST_LANES.saturating_sub(busy);
    lanes.retain(|lane| fires(lane) || room.next().is_some());
    all - lanes.len()
}
