//! The bound of a `sup` or `inf` over all parts.
//!
//! The whole reaches whatever a part reaches, and is exact once exact parts cover the domain. A
//! merged answer that is not exact keeps those parts as its `holds`, on which nothing is better than
//! its `reached`, so it can be merged again.

use pitpn_engine::{Answer, Bounds, Direction, Optimum, Quantity, Rational, Region};

use crate::saved::Known;

/// How good a bound is, from the worst.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    NoState,
    /// The least latency, where none ends.
    Never,
    Finite(Rational),
    Unbounded,
}

struct Order {
    direction: Direction,
    is_latency: bool,
}

impl Order {
    fn rank(&self, bound: Option<&Optimum>) -> Rank {
        match (bound.map(|bound| bound.value.clone()), self.direction) {
            (None, _) => Rank::NoState,
            (Some(None), Direction::Minimize) if self.is_latency => Rank::Never,
            (Some(None), _) => Rank::Unbounded,
            (Some(Some(value)), Direction::Minimize) => Rank::Finite(-value),
            (Some(Some(value)), _) => Rank::Finite(value),
        }
    }

    /// Of two equal bounds, one that is attained is the better.
    fn key(&self, bound: Option<&Optimum>) -> (Rank, bool) {
        (self.rank(bound), bound.is_some_and(|bound| bound.attained))
    }
}

/// Nothing in a region is better than a bound.
struct Ceiling<'a> {
    region: &'a Region,
    bound: Option<&'a Optimum>,
    label: &'a str,
}

/// Gives `whole`, whose regions are joined, its optimum or its bounds. Returns the part whose run
/// shows the best value, or says which parts contradict each other.
pub(super) fn join<'a>(
    whole: &mut Answer,
    parts: &'a [Known],
    direction: Direction,
    quantity: &Quantity,
) -> Result<Option<&'a Known>, String> {
    let order = Order { direction, is_latency: matches!(quantity, Quantity::Delay(..)) };
    let mut ceilings: Vec<_> = parts.iter().flat_map(ceilings).collect();
    ceilings.sort_by_cached_key(|ceiling| order.key(ceiling.bound));
    let mut parts: Vec<_> = parts.iter().filter(|part| reached(part).is_some()).collect();
    parts.sort_by_cached_key(|part| (order.key(reached(part)), part.answer.trace.is_some()));

    // What a part has reached must lie somewhere that is not under a lower ceiling.
    let (mut rest, mut lower) = (whole.domain.clone(), ceilings.iter().peekable());
    let mut last = "";
    for part in &parts {
        let rank = order.rank(reached(part));
        while let Some(ceiling) = lower.next_if(|ceiling| order.rank(ceiling.bound) < rank) {
            rest = rest.difference(ceiling.region);
            last = ceiling.label;
        }
        if part.answer.domain.intersection(&rest).is_empty() {
            return Err(format!("{} has a value beyond the bound in {last}", part.label));
        }
    }

    let best = parts.last().copied();
    if order.rank(best.and_then(reached)) == Rank::Unbounded {
        // No other part can be better.
        (whole.holds, whole.unknown) =
            (whole.domain.clone(), whole.domain.difference(&whole.domain));
    }
    if whole.unknown.is_empty() {
        whole.optimum = best.and_then(reached).cloned();
    } else {
        let covering = lower.find(|ceiling| {
            rest = rest.difference(ceiling.region);
            rest.is_empty()
        });
        let bounds = whole.bounds.insert(Bounds::new(direction));
        bounds.reached = best.and_then(reached).cloned();
        bounds.proved = covering.and_then(|ceiling| ceiling.bound).cloned();
    }
    Ok(best)
}

fn reached(part: &Known) -> Option<&Optimum> {
    let Answer { optimum, bounds, .. } = &part.answer;
    optimum.as_ref().or_else(|| bounds.as_ref()?.reached.as_ref())
}

fn ceilings(part: &Known) -> impl Iterator<Item = Ceiling<'_>> {
    let (answer, label) = (&part.answer, part.label.as_str());
    let exact = Ceiling { region: &answer.holds, bound: reached(part), label };
    let proved = answer.bounds.as_ref().and_then(|bounds| bounds.proved.as_ref());
    let proved = proved.map(|bound| Ceiling { region: &answer.domain, bound: Some(bound), label });
    std::iter::once(exact).chain(proved).filter(|ceiling| !ceiling.region.is_empty())
}
