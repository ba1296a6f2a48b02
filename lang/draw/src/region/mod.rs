//! Draws the three parts of an answer, over one parameter or two.

mod axis;
mod marks;
mod number_line;
mod outline;
mod part;
mod plane;
mod scene;
mod slice;

use std::collections::BTreeSet;

use pitpn_engine::{Answer, Net, ParamId, ParamKind, Region, Valuation, Var};

use self::axis::Axis;
use self::part::Part;
use self::scene::Scene;
use self::slice::Slice;
use crate::scale::label;
use crate::svg::{Canvas, Paint, Picture, Point, shortened};

/// What a plot shows. By default, the parameters that matter, through a point where the query holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlotView {
    /// The width in pixels.
    pub width: Option<f64>,
    /// The parameters along the axes: one for a number line, two for a plane.
    pub axes: Vec<ParamId>,
    /// The values of the parameters that are not on an axis.
    pub through: Option<Valuation>,
    /// A valuation to point out, if it lies in the plot.
    pub marker: Option<Valuation>,
}

/// A domain and its known parts. The rest of it is unknown.
#[derive(Clone, Copy, Debug)]
pub struct Parts<'a> {
    domain: &'a Region,
    holds: &'a Region,
    fails: &'a Region,
}

impl<'a> Parts<'a> {
    /// `holds` and `fails` lie in `domain` and do not meet.
    pub fn new(domain: &'a Region, holds: &'a Region, fails: &'a Region) -> Self {
        Self { domain, holds, fails }
    }

    /// The parameters on which the answer depends, the real ones first.
    fn deciding_params(&self, net: &Net) -> Vec<ParamId> {
        let known = [self.holds, self.fails].map(|part| part.describe(self.domain));
        let mut vars: BTreeSet<_> =
            known.iter().flatten().flatten().flat_map(|bound| bound.expr.vars()).collect();
        // Holding a parameter still hides part of any that the domain ties it to.
        let ties = self.domain.pieces().concat();
        let tied = ties.iter().filter(|bound| bound.expr.vars().any(|var| vars.contains(&var)));
        vars.extend(tied.flat_map(|bound| bound.expr.vars()).collect::<Vec<_>>());

        let all = (0..net.params.len()).map(ParamId);
        let mut params: Vec<_> =
            all.filter(|&param| vars.is_empty() || vars.contains(&Var::Param(param))).collect();
        params.sort_by_key(|param| net.params[param.0].kind == ParamKind::Int);
        params
    }
}

impl<'a> From<&'a Answer> for Parts<'a> {
    fn from(answer: &'a Answer) -> Self {
        Self::new(&answer.domain, &answer.holds, &answer.fails)
    }
}

/// An answer along one parameter or two, with the others held still.
#[derive(Clone, Debug)]
pub struct Plot {
    params: Vec<ParamId>,
    through: Valuation,
    axes: Vec<Axis>,
    picture: Picture,
}

impl Plot {
    /// `None` if the net has no parameter or the domain is empty.
    pub fn new(net: &Net, parts: Parts, view: &PlotView) -> Option<Self> {
        let mut params: Vec<_> =
            view.axes.iter().copied().filter(|param| param.0 < net.params.len()).collect();
        params.dedup();
        if params.is_empty() {
            params = parts.deciding_params(net);
        }
        params.truncate(2);
        params.first()?;
        let fits = |valuation: &&Valuation| {
            let mut values = net.params.iter().zip(valuation.values());
            valuation.values().len() == net.params.len()
                && values.all(|(param, value)| param.kind != ParamKind::Int || value.is_int())
        };
        let through = (view.through.as_ref().filter(fits).cloned())
            .or_else(|| [parts.holds, parts.fails, parts.domain].iter().find_map(|r| r.sample()))?;
        let others = || (0..net.params.len()).map(ParamId).filter(|param| !params.contains(param));
        let marker = (view.marker.as_ref().filter(fits))
            .filter(|marker| others().all(|param| marker[param] == through[param]))
            .map(|marker| [0, 1].map(|i| params.get(i).map_or(0.into(), |&p| marker[p].clone())));

        let unknown = parts.domain.difference(&parts.holds.union(parts.fails));
        let regions =
            [(Part::Holds, parts.holds), (Part::Fails, parts.fails), (Part::Unknown, &unknown)];
        let slice = Slice::new(&regions, &params, &through);
        let width = view.width.unwrap_or(crate::DEFAULT_WIDTH).clamp(280.0, 640.0);
        let mut scene = Scene::new(net, slice, &params, marker, width);

        let mut canvas = Canvas::default();
        let mut height = match params.len() {
            1 => number_line::draw(&mut canvas, &mut scene),
            _ => plane::draw(&mut canvas, &mut scene),
        };
        let held: Vec<_> = others()
            .map(|p| format!("{} = {}", net.params[p.0].name, label(&through[p])))
            .collect();
        if !held.is_empty() {
            let caption = shortened(&format!("at {}", held.join(", ")), (width / 7.5) as usize);
            canvas.text(Point::new(16.0, height + 6.0), Paint::Muted).content(caption);
            height += 20.0;
        }
        let description = format!("Where the query holds, over {}", scene.names.join(" and "));
        let picture = canvas.finish(width, height, description);
        Some(Self { params, through, axes: scene.axes, picture })
    }

    /// The drawing.
    pub fn picture(&self) -> &Picture {
        &self.picture
    }

    /// The parameters along the axes, the horizontal one first.
    pub fn axes(&self) -> &[ParamId] {
        &self.params
    }

    /// A valuation that has the values at which the other parameters are held.
    pub fn through(&self) -> &Valuation {
        &self.through
    }

    /// The valuation that a click on this pixel of the picture means: that of a boundary or a
    /// corner if one is close, and otherwise one in round numbers. It may lie outside the domain.
    pub fn valuation_at(&self, x: f64, y: f64) -> Valuation {
        let mut values = self.through.values().to_vec();
        for ((param, axis), pixel) in self.params.iter().zip(&self.axes).zip([x, y]) {
            values[param.0] = axis.value_at(pixel);
        }
        Valuation::new(values)
    }
}
