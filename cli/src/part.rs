//! `--part K/N`: one of N disjoint parts of a domain.
//!
//! The domain is cut in two across one parameter, and each side again, until every side stands for
//! one part. The cuts depend on the net and the domain alone, so separate processes agree on them.
//! Where they fall affects only how evenly the work is shared.

use std::collections::BTreeSet;
use std::str::FromStr;

use pitpn_engine::{
    Direction, Linear, Net, Objective, ParamId, ParamKind, Predicate, Rational, Region, Relation,
    Var,
};

/// The scale of an unbounded number of tokens. A few more of them cost far more than a longer delay.
const TOKEN_SCALE: u8 = 4;

/// The part `index` of `count`, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    index: u32,
    count: u32,
}

impl FromStr for Part {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse::<u32>().ok();
        match text.split_once('/').and_then(|(k, n)| number(k).zip(number(n))) {
            Some((k, count)) if (1..=count).contains(&k) => Ok(Self { index: k - 1, count }),
            _ => Err("write K/N with K from 1 to N, such as 3/8"),
        }
    }
}

impl Part {
    /// What cuts this part out of `domain`. With fewer valuations than parts, some parts are empty.
    pub(crate) fn constraint(self, net: &Net, domain: &Region) -> Predicate {
        let Self { mut index, mut count } = self;
        let (mut region, mut sides) = (domain.clone(), Vec::new());
        while count > 1 {
            let Some(axis) = widest_axis(net, &region) else {
                sides.push(Predicate::Constant(index == 0));
                break;
            };
            let below = count / 2;
            let cut = Linear::constant(axis.cut(Rational::from(below) / Rational::from(count)));
            let relation;
            (relation, index, count) = if index < below {
                (Relation::Less, index, below)
            } else {
                (Relation::GreaterOrEqual, index - below, count - below)
            };
            let side = Predicate::compare(Linear::var(axis.param), relation, cut);
            region = region.intersection(&Region::of(net, &side));
            sides.push(side);
        }
        Predicate::And(sides)
    }
}

/// Where a parameter stands, from the least to the most worth cutting.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// Such as a deadline in the query: both sides of a cut search much the same classes.
    Other,
    Timing,
    /// Each value has a search of its own, so the sides of a cut share no work.
    Marking,
}

/// The values that one parameter takes in a region; more than one.
struct Axis {
    param: Var,
    role: Role,
    is_whole: bool,
    low: Rational,
    /// For a whole parameter, one past its last value.
    high: Option<Rational>,
    /// Without a `high`, half of the parts are spent on values below this.
    scale: Rational,
}

fn widest_axis(net: &Net, region: &Region) -> Option<Axis> {
    let intervals = net.transitions.iter().map(|transition| &transition.interval);
    let ends = intervals.flat_map(|interval| interval.high.iter().chain([&interval.low]));
    let longest = ends.clone().map(|end| end.value.offset().clone()).max();
    let longest = longest.filter(|time| *time > Rational::ZERO).unwrap_or(Rational::ONE);
    let timing: BTreeSet<_> = ends.flat_map(|end| end.value.vars()).collect();
    let marking: BTreeSet<_> = net.places.iter().flat_map(|place| place.initial.vars()).collect();

    let axes = net.params.iter().enumerate().filter_map(|(index, declared)| {
        let param = Var::Param(ParamId(index));
        let bound = |direction| region.optimum(&Objective { direction, expr: Linear::var(param) });
        let (low, high) = (bound(Direction::Minimize)?.value?, bound(Direction::Maximize)?.value);
        if high.as_ref() == Some(&low) {
            return None;
        }
        let is_whole = declared.kind == ParamKind::Int;
        let (role, scale) = match (marking.contains(&param), timing.contains(&param)) {
            (true, _) => (Role::Marking, TOKEN_SCALE.into()),
            (_, true) => (Role::Timing, longest.clone()),
            _ => (Role::Other, longest.clone()),
        };
        let high = high.map(|high| high + Rational::from(u8::from(is_whole)));
        Some(Axis { param, role, is_whole, low, high, scale })
    });
    axes.max_by_key(|axis| (axis.role, axis.width()))
}

impl Axis {
    /// An endless axis counts for less the further out it starts, so that the others get their turn.
    fn width(&self) -> Rational {
        match &self.high {
            Some(high) => high - &self.low,
            None => Rational::from(2u8) * &self.scale * &self.scale / (&self.low + &self.scale),
        }
    }

    /// A round number with values on both sides, and about `share` of them below. The share is at
    /// most a half. An endless axis is measured by `x / (x + scale)`, which is bounded.
    fn cut(&self, share: Rational) -> Rational {
        let distance = match &self.high {
            Some(high) => (high - &self.low) * share,
            None => (&self.low + &self.scale) * &share / (Rational::ONE - &share),
        };
        let mut step = Rational::ONE;
        while !self.is_whole && &step * Rational::from(2u8) > distance {
            step /= Rational::from(2u8);
        }
        let nearest = Rational::from(((&self.low + distance) / &step).round()) * step;
        if self.is_whole { nearest.max(&self.low + Rational::ONE) } else { nearest }
    }
}
