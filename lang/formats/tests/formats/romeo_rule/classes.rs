//! Roméo's successor rule, on state classes of its own. It shares nothing with the engine.

use std::collections::BTreeSet;

use super::code::Values;
use super::net::{RandomNet, Transition};

pub(super) type Firing = (Values, String, Values);

const MOST_CLASSES: usize = 400;

/// A bound on a difference, and whether it is included. So the tighter of two is the lesser.
type Bound = (i64, bool);

const ZERO: Bound = (0, true);
const NONE: Bound = (i64::MAX, false);

/// `dates[i][j]` bounds how much later `i` fires than `j`. Now is 0, and `enabled[k]` is `k + 1`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Class {
    values: Values,
    enabled: Vec<usize>,
    dates: Vec<Vec<Bound>>,
}

/// Tightens every bound, and says whether any dates are left.
fn close(dates: &mut [Vec<Bound>]) -> bool {
    let size = dates.len();
    for (k, i, j) in (0..size.pow(3)).map(|n| (n / size / size, n / size % size, n % size)) {
        let (first, second) = (dates[i][k], dates[k][j]);
        if first != NONE && second != NONE {
            dates[i][j] = dates[i][j].min((first.0 + second.0, first.1 && second.1));
        }
    }
    (0..size).all(|i| dates[i][i] >= ZERO)
}

/// `kept` gives the earlier position of a transition that keeps its clock, and the origin of its date.
fn class(
    net: &RandomNet,
    values: Values,
    earlier: &[Vec<Bound>],
    kept: impl Fn(usize) -> Option<(usize, usize)>,
) -> Class {
    let enabled: Vec<_> =
        (0..net.transitions.len()).filter(|&t| net.transitions[t].is_enabled(&values)).collect();
    let mut dates = vec![vec![NONE; enabled.len() + 1]; enabled.len() + 1];
    (0..dates.len()).for_each(|i| dates[i][i] = ZERO);
    for (i, &t) in (1..).zip(&enabled) {
        let Some((old, origin)) = kept(t) else {
            let Transition { low, high, .. } = net.transitions[t];
            (dates[0][i], dates[i][0]) = ((-low.0, low.1), high.unwrap_or(NONE));
            continue;
        };
        (dates[0][i], dates[i][0]) = (earlier[origin][old], earlier[old][origin]);
        for (j, &u) in (1..).zip(&enabled) {
            if let Some((other, _)) = kept(u).filter(|(_, its_origin)| *its_origin == origin) {
                dates[i][j] = earlier[old][other];
            }
        }
    }
    close(&mut dates);
    Class { values, enabled, dates }
}

fn successor(net: &RandomNet, from: &Class, position: usize) -> Option<Class> {
    let at = |position: usize| &net.transitions[from.enabled[position - 1]];
    let fired = Some(at(position)).filter(|fired| fired.runs(&from.values))?;
    let has_time = |t: &Transition| t.low != ZERO || t.high.is_some() || t.speed.is_some();
    let mut dates = from.dates.clone();
    for other in (1..dates.len()).filter(|&other| at(other).runs(&from.values)) {
        // Without time a priority blocks. With time it only forbids a tie.
        let comes_first = at(other).priority > fired.priority;
        if comes_first && !net.transitions.iter().any(has_time) {
            return None;
        }
        dates[position][other] = dates[position][other].min((0, !comes_first));
    }
    let (intermediate, values) = fired.fire(from.values);
    let kept = |t: usize| {
        let old = 1 + from.enabled.iter().position(|&u| u == t)?;
        let origin = if at(old).runs(&from.values) { position } else { 0 };
        (old != position && at(old).is_enabled(&intermediate)).then_some((old, origin))
    };
    close(&mut dates).then(|| class(net, values, &dates, kept))
}

/// Every firing, unless there are too many classes.
pub(super) fn firings(net: &RandomNet) -> Option<BTreeSet<Firing>> {
    let mut waiting = vec![class(net, net.initial, &[], |_| None)];
    let (mut seen, mut firings) = (BTreeSet::from_iter(waiting.clone()), BTreeSet::new());
    while let Some(from) = waiting.pop().filter(|_| seen.len() <= MOST_CLASSES) {
        for (position, &t) in (1..).zip(&from.enabled) {
            let Some(to) = successor(net, &from, position) else { continue };
            firings.insert((from.values, net.transitions[t].name.clone(), to.values));
            if seen.insert(to.clone()) {
                waiting.push(to);
            }
        }
    }
    (seen.len() <= MOST_CLASSES).then_some(firings)
}
