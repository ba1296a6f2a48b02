//! `pitpn_draw`.

use std::fmt::{Debug, Display};

use pitpn_draw::{
    NetView, Parts, Picture, Plot, PlotView, TraceView, draw_answer, draw_net, draw_net_with,
    draw_trace,
};
use pitpn_engine::concrete::{ReplayError, State, System};
use pitpn_engine::{Answer, Net, ParamId, Query, Region, Strategy, Trace, TransitionId, Valuation};

traits! {
    [Clone + Copy + Debug + Default] for NetView<'static>, TraceView;
    [Clone + Debug + Default] for PlotView;
    [Clone + Copy + Debug] for Parts<'static>;
    [Clone + Debug] for Plot, Picture;
}

fields! {
    NetView<'static> {
        width: Option<f64>, state: Option<(&'static System, &'static State)>,
        fired: Option<TransitionId>,
    }
    PlotView {
        width: Option<f64>, axes: Vec<ParamId>, through: Option<Valuation>,
        marker: Option<Valuation>,
    }
    TraceView { width: Option<f64>, step: Option<usize> }
}

functions! {
    draw_answer(title: &str, net: &Net, query: &Query, answer: &Answer) -> Picture;
    draw_net(net: &Net) -> Picture;
    draw_net_with(net: &Net, view: &NetView) -> Picture;
    Parts::new(domain: &'a Region, holds: &'a Region, fails: &'a Region) -> Parts<'a>;
    Plot::new(net: &Net, parts: Parts, view: &PlotView) -> Option<Plot>;
    Plot::picture(this: &'a Plot) -> &'a Picture;
    Plot::axes(this: &'a Plot) -> &'a [ParamId];
    Plot::through(this: &'a Plot) -> &'a Valuation;
    Plot::valuation_at(this: &Plot, x: f64, y: f64) -> Valuation;
    Picture::column(pictures: impl IntoIterator<Item = Picture>) -> Picture;
    draw_trace(
        net: &Net, strategy: &Strategy, trace: &Trace, view: &TraceView,
    ) -> Result<Picture, ReplayError>;
}

traits! {
    [Display] for Picture;
    [From<&'static Answer>] for Parts<'static>;
}
