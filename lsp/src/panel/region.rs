//! The plot of a query's answer, and probing a point of it.

use std::sync::Arc;

use pitpn_draw::{Parts, Plot, PlotView};
use pitpn_engine::{Net, ParamId, Property, Valuation};
use pitpn_lang::report;
use serde::Deserialize;
use serde_json::{Value, json};

use super::values::{self, Values};
use crate::workspace::session::Session;
use crate::workspace::view::{QueryView, View};

#[derive(Deserialize)]
pub(super) struct PlotChoice {
    pub(super) width: Option<f64>,
    #[serde(default)]
    axes: Vec<String>,
    /// The values of the parameters that are not on an axis.
    at: Option<Values>,
    /// The point that was last probed.
    pub(super) marker: Option<Values>,
}

#[derive(Deserialize)]
pub(super) struct ProbeRequest {
    query: String,
    /// A pixel of the plot. Without one, `at` is probed.
    point: Option<[f64; 2]>,
    #[serde(flatten)]
    plot: PlotChoice,
}

/// A plot with the net that it is about, and the valuation that it points out.
struct Drawn {
    net: Arc<Net>,
    plot: Plot,
    marker: Option<Valuation>,
    is_stale: bool,
}

pub(super) fn show(view: &View, query: &QueryView, choice: &PlotChoice) -> Option<Value> {
    let Drawn { net, plot, marker, is_stale } = draw(view, query, choice)?;
    let mut shown = plot.through().values().to_vec();
    if let Some(marker) = marker {
        plot.axes().iter().for_each(|&axis| shown[axis.0] = marker[axis].clone());
    }
    Some(json!({
        "svg": plot.picture().to_string(),
        "isStale": is_stale,
        "axes": plot.axes().iter().map(|axis| &net.params[axis.0].name).collect::<Vec<_>>(),
        "values": values::in_order(&net, &values::write(&net, &Valuation::new(shown))),
    }))
}

pub(super) fn probe(
    session: &Session,
    view: &View,
    request: &ProbeRequest,
) -> Result<Value, String> {
    let net = view.revision.compiled().net.as_ref();
    let net = net.ok_or("The file has errors. Mend them, then probe again.")?;
    let at = match request.point {
        Some([x, y]) => {
            let drawn = draw(view, view.find(&request.query)?.1, &request.plot);
            let drawn = drawn.filter(|drawn| drawn.net.params == net.params);
            drawn.ok_or("The plot is out of date. Run the query first.")?.plot.valuation_at(x, y)
        }
        None => (request.plot.at.as_ref().and_then(|at| values::read(net, at)))
            .ok_or("A probe needs one value for each parameter.")??,
    };
    let outcome = session.probe(&view.revision.uri, &request.query, &at)?;
    let verdict = report::verdict(outcome.answer.clone()?.verdict());
    Ok(json!({
        "version": view.revision.version,
        "values": values::write(net, &at),
        "verdict": verdict,
        "text": outcome.at_point(&at),
    }))
}

/// What a running analysis knows so far, or else the latest answer.
fn draw(view: &View, query: &QueryView, choice: &PlotChoice) -> Option<Drawn> {
    let draw_parts = |net: &Arc<Net>, parts, explained: Option<&Valuation>, is_stale| {
        let read = |given: &Option<Values>| values::read(net, given.as_ref()?)?.ok();
        let position = |name: &String| net.params.iter().position(|param| param.name == *name);
        let open = view.trace.as_ref().filter(|open| open.name == query.name);
        let marker = (open.map(|open| open.trace().valuation.clone()))
            .or_else(|| read(&choice.marker))
            .or_else(|| explained.cloned());
        let mut plot = PlotView::default();
        plot.width = choice.width;
        plot.axes = choice.axes.iter().filter_map(position).map(ParamId).collect();
        plot.through = read(&choice.at);
        plot.marker = marker.clone();
        Some(Drawn { net: net.clone(), plot: Plot::new(net, parts, &plot)?, marker, is_stale })
    };
    let partial = query.job.as_ref().and_then(|job| job.progress.as_ref());
    let declared = view.find(&query.name).ok()?.0.query.as_ref();
    // The answer to a `sup` or `inf` is a number, and no region.
    if declared.is_some_and(|query| matches!(query.property, Property::Measure(..))) {
        return None;
    }
    let domain;
    if let (Some(partial), Some(net)) = (partial, &view.revision.compiled().net) {
        domain = pitpn_engine::domain(net, declared);
        let parts = Parts::new(&domain, &partial.progress.holds, &partial.progress.fails);
        return draw_parts(net, parts, None, false);
    }
    let outcome = query.outcome.as_ref().filter(|outcome| !outcome.is_measure())?;
    let answer = outcome.answer.as_deref().ok()?;
    draw_parts(
        &outcome.net,
        answer.into(),
        outcome.trace().map(|trace| &trace.valuation),
        query.is_stale,
    )
}
