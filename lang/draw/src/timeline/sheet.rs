//! Where the lanes of a timeline lie.

use std::ops::Range;

use pitpn_engine::{Net, Trace, Variable};

use super::axis::{Axis, TOP};
use super::lanes::{Lane, Values};
use super::roles::Kind;
use crate::svg::{shortened, text_width};

/// A longer run is drawn one page of this many steps at a time.
pub(super) const PAGE: usize = 2000;
const MOST_VARIABLES: usize = 8;
const VARIABLE_HEIGHT: f64 = 18.0;

pub(super) struct Timeline<'a> {
    pub(super) net: &'a Net,
    pub(super) trace: &'a Trace,
    pub(super) lanes: Vec<Lane>,
    /// For each transition that has a lane, its position.
    pub(super) lane_of: Vec<usize>,
    pub(super) variables: Vec<(&'a Variable, Values)>,
    pub(super) hidden_variables: usize,
    /// The name of each lane and then of each variable, and likewise their heights on the page.
    pub(super) names: Vec<String>,
    pub(super) middles: Vec<f64>,
    pub(super) axis: Axis<'a>,
    pub(super) names_width: f64,
    pub(super) room: f64,
    pub(super) bottom: f64,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(
        net: &'a Net,
        trace: &'a Trace,
        lanes: Vec<Lane>,
        mut variables: Vec<(&'a Variable, Values)>,
        states: Range<usize>,
        width: Option<f64>,
    ) -> Self {
        let hidden_variables = variables.len().saturating_sub(MOST_VARIABLES);
        variables.truncate(MOST_VARIABLES);
        let names = lanes
            .iter()
            .map(|lane| &lane.owner.name)
            .chain(variables.iter().map(|own| &own.0.name));
        let names: Vec<_> = names.map(|name| shortened(name, 24)).collect();
        let names_width = names.iter().map(|name| text_width(name)).fold(28.0, f64::max) + 16.0;
        let mut lane_of = vec![0; net.transitions.len()];
        for (position, lane) in lanes.iter().enumerate() {
            lane.owner.members.iter().for_each(|id| lane_of[id.0] = position);
        }
        let room = width.unwrap_or(crate::DEFAULT_WIDTH).max(280.0).max(names_width + 160.0);
        let is_schedule = lanes.iter().any(|lane| lane.owner.kind == Kind::Task);
        let axis = Axis::new(trace, states, names_width + 12.0..room - 30.0, is_schedule, &|id| {
            lane_of[id.0]
        });

        // The room above each middle, and below it.
        let extents = lanes.iter().map(|lane| match lane.owner.kind {
            _ if axis.is_to_scale => (11.0, 7.0),
            Kind::Transition => (12.0, 12.0),
            _ => (26.0, 12.0),
        });
        let (mut middles, mut bottom) = (Vec::new(), TOP);
        for (above, below) in
            extents.chain(variables.iter().map(|_| (VARIABLE_HEIGHT / 2.0, VARIABLE_HEIGHT / 2.0)))
        {
            middles.push(bottom + above);
            bottom += above + below;
        }
        Self {
            net,
            trace,
            lanes,
            lane_of,
            variables,
            hidden_variables,
            names,
            middles,
            axis,
            names_width,
            room,
            bottom,
        }
    }
}
