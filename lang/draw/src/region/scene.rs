//! A slice of an answer, with its axes.

use pitpn_engine::{Net, ParamId, ParamKind};

use super::axis::Axis;
use super::slice::{Pair, Slice, Window};
use crate::svg::shortened;

/// What the two kinds of plot are drawn from.
pub(super) struct Scene {
    pub(super) slice: Slice,
    pub(super) window: Window,
    pub(super) axes: Vec<Axis>,
    pub(super) names: Vec<String>,
    pub(super) marker: Option<Pair>,
    pub(super) width: f64,
}

impl Scene {
    pub(super) fn new(
        net: &Net,
        slice: Slice,
        params: &[ParamId],
        marker: Option<Pair>,
        width: f64,
    ) -> Self {
        let vertices = slice.vertices();
        let axis = |(index, param): (usize, &ParamId)| {
            let is_whole = net.params[param.0].kind == ParamKind::Int;
            let mut values: Vec<_> = vertices.iter().map(|vertex| vertex[index].clone()).collect();
            let axis = Axis::new(&slice, index, &values, is_whole);
            // The axes stay as they are under a click, and stretch only for a value off the plot.
            match marker.as_ref().map(|marker| &marker[index]) {
                Some(value) if !(&axis.scale.low..=&axis.scale.high).contains(&value) => {
                    values.push(value.clone());
                    Axis::new(&slice, index, &values, is_whole)
                }
                _ => axis,
            }
        };
        let axes: Vec<_> = params.iter().enumerate().map(axis).collect();
        let range = |index: usize| axes.get(index).map(|axis| &axis.scale);
        let window = Window {
            low: [0, 1].map(|i| range(i).map(|scale| scale.low.clone()).unwrap_or_default()),
            high: [0, 1].map(|i| range(i).map(|scale| scale.high.clone()).unwrap_or_default()),
        };
        let names = params.iter().map(|param| shortened(&net.params[param.0].name, 30)).collect();
        Self { slice, window, axes, names, marker, width }
    }
}
