//! The exact geometry of an answer in a plane, with all other parameters held still.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use pitpn_engine::concrete::Bound;
use pitpn_engine::{Comparison, ParamId, Rational, Region, Relation, Valuation, Var};

use super::part::Part;

/// A point or a direction in the plane.
pub(super) type Pair = [Rational; 2];

/// The points `p` where `normal · p + offset` is positive, or also zero unless `strict`.
#[derive(Clone, Debug)]
struct HalfPlane {
    normal: Pair,
    offset: Rational,
    strict: bool,
}

/// The points `origin + t * direction`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Line {
    origin: Pair,
    direction: Pair,
}

/// A line itself, or what lies next to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    On,
    Right,
}

/// The values of `t` along a [`Line`] from one bound to another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub(super) low: Bound,
    pub(super) high: Bound,
}

/// A closed rectangle.
#[derive(Clone, Debug)]
pub(super) struct Window {
    pub(super) low: Pair,
    pub(super) high: Pair,
}

/// Convex pieces, each in one part of the answer.
#[derive(Clone, Debug)]
pub(super) struct Slice {
    pieces: Vec<(Part, Vec<HalfPlane>)>,
}

fn dot(a: &Pair, b: &Pair) -> Rational {
    &a[0] * &b[0] + &a[1] * &b[1]
}

fn unit(axis: usize) -> Pair {
    [0, 1].map(|index| Rational::from(u8::from(index == axis)))
}

impl HalfPlane {
    fn value(&self, point: &Pair) -> Rational {
        dot(&self.normal, point) + &self.offset
    }

    fn admits(&self, value: &Rational) -> bool {
        *value > Rational::ZERO || (value.is_zero() && !self.strict)
    }

    fn border(&self) -> Option<Line> {
        let [a, b] = &self.normal;
        if !b.is_zero() {
            let origin = [Rational::ZERO, -&self.offset / b];
            Some(Line { origin, direction: [Rational::ONE, -a / b] })
        } else {
            (!a.is_zero()).then(|| Line::parallel_to(1, -&self.offset / a))
        }
    }

    /// The part of a convex polygon that lies in its closure.
    fn clip(&self, polygon: &[Pair]) -> Vec<Pair> {
        let mut kept = Vec::new();
        for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let (here, there) = (self.value(from), self.value(to));
            if here >= Rational::ZERO {
                kept.push(from.clone());
            }
            if &here * &there < Rational::ZERO {
                let share = &here / (&here - there);
                kept.push([0, 1].map(|axis| &from[axis] + &share * (&to[axis] - &from[axis])));
            }
        }
        kept
    }
}

impl Line {
    /// The line along `axis` on which the other coordinate is `other`; `t` is the coordinate.
    pub(super) fn parallel_to(axis: usize, other: Rational) -> Self {
        Self { origin: unit(1 - axis).map(|part| part * &other), direction: unit(axis) }
    }

    pub(super) fn at(&self, t: &Rational) -> Pair {
        [0, 1].map(|axis| &self.origin[axis] + t * &self.direction[axis])
    }

    /// Where it runs through all these half-planes, of which some must bound it at each end.
    fn run_through<'a>(&self, halves: impl Iterator<Item = (&'a HalfPlane, Side)>) -> Option<Run> {
        let (mut lows, mut highs) = (Vec::new(), Vec::new());
        let left = [-&self.direction[1], self.direction[0].clone()];
        for (half, side) in halves {
            let (start, slope) = (half.value(&self.origin), dot(&half.normal, &self.direction));
            if slope.is_zero() {
                let value = match side {
                    Side::Left if start.is_zero() => dot(&half.normal, &left),
                    Side::Right if start.is_zero() => -dot(&half.normal, &left),
                    _ => start,
                };
                half.admits(&value).then_some(())?;
            } else {
                let ends = if slope > Rational::ZERO { &mut lows } else { &mut highs };
                ends.push(Bound { value: -start / slope, open: half.strict });
            }
        }
        let low = lows.into_iter().max_by(|a, b| (&a.value, a.open).cmp(&(&b.value, b.open)))?;
        let high = highs.into_iter().min_by(|a, b| (&a.value, b.open).cmp(&(&b.value, a.open)))?;
        let is_point = low.value == high.value && !low.open && !high.open;
        (low.value < high.value || is_point).then_some(Run { low, high })
    }
}

impl Run {
    pub(super) fn contains(&self, t: &Rational) -> bool {
        (self.low.value < *t || (self.low.value == *t && !self.low.open))
            && (*t < self.high.value || (self.high.value == *t && !self.high.open))
    }

    /// The same points in as few runs as can be, in order.
    pub(super) fn merged(mut runs: Vec<Self>) -> Vec<Self> {
        runs.sort_by(|a, b| (&a.low.value, a.low.open).cmp(&(&b.low.value, b.low.open)));
        runs.dedup_by(|next, run| {
            let joins = match next.low.value.cmp(&run.high.value) {
                Ordering::Equal => !(next.low.open && run.high.open),
                order => order.is_lt(),
            };
            if joins && (&next.high.value, run.high.open) > (&run.high.value, next.high.open) {
                run.high = next.high.clone();
            }
            joins
        });
        runs
    }
}

impl Window {
    fn halves(&self) -> Vec<HalfPlane> {
        let closed = |normal, offset| HalfPlane { normal, offset, strict: false };
        let both = |axis: usize| {
            let back = unit(axis).map(|part| -part);
            [closed(unit(axis), -&self.low[axis]), closed(back, self.high[axis].clone())]
        };
        (0..2).flat_map(both).collect()
    }

    fn corners(&self) -> Vec<Pair> {
        let corner = |(x, y): (&Pair, &Pair)| [x[0].clone(), y[1].clone()];
        let (low, high) = (&self.low, &self.high);
        [(low, low), (high, low), (high, high), (low, high)].map(corner).into()
    }

    pub(super) fn has_inside(&self, point: &Pair) -> bool {
        (0..2).all(|axis| self.low[axis] < point[axis] && point[axis] < self.high[axis])
    }
}

impl Slice {
    /// The parts where `axes` (one or two) vary and every other parameter is as in `through`.
    pub(super) fn new(parts: &[(Part, &Region)], axes: &[ParamId], through: &Valuation) -> Self {
        let mut pieces = Vec::new();
        for (part, region) in parts {
            for conjunction in region.pieces() {
                let convex = half_planes(&conjunction, axes, through);
                pieces.extend(convex.into_iter().map(|halves| (*part, halves)));
            }
        }
        Self { pieces }
    }

    pub(super) fn part_at(&self, point: &Pair) -> Option<Part> {
        let contains = |halves: &[HalfPlane]| halves.iter().all(|h| h.admits(&h.value(point)));
        self.pieces.iter().find(|(_, halves)| contains(halves)).map(|(part, _)| *part)
    }

    /// The lines that bound its pieces.
    pub(super) fn borders(&self) -> BTreeSet<Line> {
        self.pieces.iter().flat_map(|(_, halves)| halves).filter_map(HalfPlane::border).collect()
    }

    /// Where within the window this side of the line lies in `part`.
    pub(super) fn runs(&self, part: Part, line: &Line, side: Side, window: &Window) -> Vec<Run> {
        let frame = window.halves();
        let run = |halves: &[HalfPlane]| {
            let frame = frame.iter().map(|half| (half, Side::On));
            line.run_through(halves.iter().map(|half| (half, side)).chain(frame))
        };
        Run::merged(self.pieces_of(part).filter_map(run).collect())
    }

    /// The closures of the pieces of `part` within the window, all wound the same way.
    pub(super) fn polygons(&self, part: Part, window: &Window) -> Vec<Vec<Pair>> {
        let clip = |halves: &[HalfPlane]| {
            let polygon = halves.iter().fold(window.corners(), |polygon, half| half.clip(&polygon));
            // Strict bounds can leave nothing of a closure. If they leave anything, they leave
            // the mean of its vertices.
            let admits_mean = |half: &HalfPlane| {
                half.admits(&polygon.iter().fold(Rational::ZERO, |sum, at| sum + half.value(at)))
            };
            (!polygon.is_empty() && halves.iter().all(admits_mean)).then_some(polygon)
        };
        self.pieces_of(part).filter_map(clip).collect()
    }

    /// The vertices of its pieces.
    pub(super) fn vertices(&self) -> BTreeSet<Pair> {
        let mut vertices = BTreeSet::new();
        for (_, halves) in &self.pieces {
            for (index, first) in halves.iter().enumerate() {
                let Some(line) = first.border() else { continue };
                let crossings = halves[..index].iter().filter_map(|second| {
                    let slope = dot(&second.normal, &line.direction);
                    (!slope.is_zero()).then(|| line.at(&(-second.value(&line.origin) / slope)))
                });
                let in_closure = |p: &Pair| halves.iter().all(|h| h.value(p) >= Rational::ZERO);
                vertices.extend(crossings.filter(in_closure));
            }
        }
        vertices
    }

    /// Whether some piece goes on for ever along `axis`.
    pub(super) fn is_unbounded(&self, axis: usize) -> bool {
        // A piece's cone of directions is spanned by directions along its borders.
        self.pieces.iter().any(|(_, halves)| {
            let along = halves.iter().filter_map(HalfPlane::border).map(|line| line.direction);
            along.filter(|direction| direction[axis] > Rational::ZERO).any(|direction| {
                halves.iter().all(|half| dot(&half.normal, &direction) >= Rational::ZERO)
            })
        })
    }

    fn pieces_of(&self, part: Part) -> impl Iterator<Item = &[HalfPlane]> {
        self.pieces.iter().filter(move |piece| piece.0 == part).map(|(_, halves)| &halves[..])
    }
}

/// The convex sets whose union is the conjunction, cut down to the plane and its first quadrant.
fn half_planes(all: &[Comparison], axes: &[ParamId], through: &Valuation) -> Vec<Vec<HalfPlane>> {
    let quadrant =
        [0, 1].map(|axis| HalfPlane { normal: unit(axis), offset: Rational::ZERO, strict: false });
    let mut sets = vec![Vec::from(quadrant)];
    for Comparison { expr, relation } in all {
        let axis_of = |var| axes.iter().position(|&param| var == Var::Param(param));
        let expr = expr.substitute(|var| through.value_of(var).filter(|_| axis_of(var).is_none()));
        if let Some(value) = expr.as_constant() {
            sets.retain(|_| relation.accepts(value.cmp(&Rational::ZERO)));
            continue;
        }
        let mut normal = Pair::default();
        for (axis, factor) in expr.terms().filter_map(|(var, f)| Some((axis_of(var)?, f))) {
            normal[axis] = factor.clone();
        }
        let strict = !relation.accepts(Ordering::Equal);
        let above = HalfPlane { normal: normal.clone(), offset: expr.offset().clone(), strict };
        let below = HalfPlane { normal: normal.map(|part| -part), offset: -expr.offset(), strict };
        let choices = match relation {
            Relation::Equal => vec![vec![above, below]],
            Relation::NotEqual => vec![vec![above], vec![below]],
            _ if relation.accepts(Ordering::Greater) => vec![vec![above]],
            _ => vec![vec![below]],
        };
        let extended = |set: &Vec<HalfPlane>| {
            choices.iter().map(|choice| [&set[..], choice].concat()).collect::<Vec<_>>()
        };
        sets = sets.iter().flat_map(extended).collect();
    }
    sets
}
