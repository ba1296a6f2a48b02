//! Finds an empty domain, and the constraints that are to blame.
//!
//! Solving is exact but has a budget, since it runs on every keystroke. A group that is too costly
//! is taken to have solutions; if it has none, the engine says so when a query runs.

mod constraint;
mod groups;
mod wording;

use pitpn_engine::{Error, Linear, Net, ParamId, Predicate, Rational, Region, Relation, Var};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::constraint::{Constraint, Origin};
use self::groups::{Conjunct, Group, conjuncts, group, params_of};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::text::Span;

/// The [`Group::cost`] that one file may spend.
const BUDGET: usize = 100_000;

/// The constraints of the net.
#[derive(Debug, Default)]
pub(crate) struct Domain {
    constraints: Vec<Constraint>,
    intervals: FxHashSet<Predicate>,
    /// The numbers of the constraints in each group, and the group of each parameter.
    groups: Vec<Vec<usize>>,
    group_of: FxHashMap<ParamId, usize>,
    pieces: usize,
    spent: usize,
}

impl Domain {
    /// Whether an earlier interval asks the same, as those of a family's members often do.
    pub(crate) fn repeats(&self, predicate: &Predicate, origin: &Origin) -> bool {
        matches!(origin, Origin::Interval { .. }) && self.intervals.contains(predicate)
    }

    pub(crate) fn add(&mut self, constraint: Constraint) {
        if matches!(constraint.origin, Origin::Interval { .. }) {
            self.intervals.insert(constraint.predicate.clone());
        }
        self.constraints.push(constraint);
    }

    /// Checks the net's own domain, once all its constraints are added.
    pub(crate) fn settle(&mut self, net: &Net, text: &str) -> Option<Diagnostic> {
        self.constraints.sort_by(|first, second| first.origin.cmp(&second.origin));
        let all: Vec<_> = self.constraints.iter().collect();
        let groups = grouped(&all);
        self.pieces = match count_pieces(&groups, 1, |number| all[number].span) {
            Ok(pieces) => pieces,
            Err(error) => return Some(error),
        };
        for (position, group) in groups.iter().enumerate() {
            self.group_of.extend(group.params.iter().map(|&param| (param, position)));
            let mut numbers: Vec<_> = group.conjuncts.iter().map(|(number, _)| *number).collect();
            numbers.dedup();
            self.groups.push(numbers);
        }
        groups.iter().find_map(|group| conflict(net, text, group, &all, &mut self.spent))
    }

    /// Checks a query's domain, which must be one valuation if it has a `sampled` clause.
    pub(crate) fn narrow(
        &mut self,
        net: &Net,
        text: &str,
        own: &[Constraint],
        sampled: Option<Span>,
    ) -> Option<Diagnostic> {
        let own: Vec<_> =
            own.iter().filter(|own| own.predicate != Predicate::Constant(true)).collect();
        if let Err(error) = count_pieces(&grouped(&own), self.pieces, |number| own[number].span) {
            return Some(error);
        }
        let mut touched: Vec<usize> = match sampled {
            _ if self.spent >= BUDGET => return None,
            Some(_) => (0..self.groups.len()).collect(),
            None => {
                let params = own.iter().flat_map(|own| params_of(&own.predicate));
                params.filter_map(|param| self.group_of.get(&param).copied()).collect()
            }
        };
        touched.sort_unstable();
        touched.dedup();
        let mut numbers: Vec<usize> =
            touched.iter().flat_map(|&at| &self.groups[at]).copied().collect();
        numbers.sort_unstable();
        numbers.dedup();
        let all: Vec<_> =
            numbers.iter().map(|&number| &self.constraints[number]).chain(own).collect();
        let groups = grouped(&all);
        self.spent += groups.iter().map(|group| group.conjuncts.len()).sum::<usize>();
        let empty =
            groups.iter().find_map(|group| conflict(net, text, group, &all, &mut self.spent));
        empty.or_else(|| {
            let span = sampled?;
            Some(wording::not_one_valuation(net, free_param(net, &groups, &mut self.spent)?, span))
        })
    }

    /// A warning for each firing interval that rules out values which all else allows.
    pub(crate) fn narrowed_by_intervals(&mut self, net: &Net, text: &str) -> Vec<Diagnostic> {
        let all: Vec<_> = self.constraints.iter().collect();
        let mut warnings = Vec::new();
        for group in grouped(&all) {
            let is_interval =
                |(number, _): &Conjunct| matches!(all[*number].origin, Origin::Interval { .. });
            let (intervals, declared): (Vec<_>, Vec<_>) =
                group.conjuncts.iter().copied().partition(is_interval);
            for (number, interval) in intervals {
                if self.spent >= BUDGET {
                    return warnings;
                }
                self.spent += declared.len();
                let outside = interval.clone().negated();
                let lost = group.with([&declared[..], &[(number, &outside)]].concat());
                if let Some(Ok(_)) = solve(net, &lost, &mut self.spent) {
                    warnings.extend(wording::narrowed(text, all[number]));
                }
            }
        }
        warnings
    }
}

/// Refuses a constraint that splits into too many pieces.
pub(crate) fn check_pieces(predicate: &Predicate, span: Span) -> Result<(), Diagnostic> {
    count_pieces(&group(&conjuncts(0, predicate).collect::<Vec<_>>()), 1, |_| span).map(drop)
}

fn grouped<'a>(constraints: &[&'a Constraint]) -> Vec<Group<'a>> {
    let numbered = constraints.iter().enumerate();
    group(&numbered.flat_map(|(number, own)| conjuncts(number, &own.predicate)).collect::<Vec<_>>())
}

fn count_pieces(
    groups: &[Group],
    start: usize,
    span_of: impl Fn(usize) -> Span,
) -> Result<usize, Diagnostic> {
    groups.iter().try_fold(start, |count, group| {
        let count = count.saturating_mul(group.pieces());
        let is_choice = |own: &Predicate| match own {
            Predicate::Compare(comparison) => comparison.relation == Relation::NotEqual,
            _ => true,
        };
        match group.conjuncts.iter().rfind(|(_, own)| is_choice(own)) {
            Some((number, _)) if count > limits::DOMAIN_PIECES => {
                Err(wording::too_many_pieces(span_of(*number)))
            }
            _ => Ok(count),
        }
    })
}

/// The group's solutions, or that it has none, unless that is too costly to find out.
fn solve(net: &Net, group: &Group, spent: &mut usize) -> Option<Result<Region, Error>> {
    *spent = Some(spent.saturating_add(group.cost())).filter(|total| *total <= BUDGET)?;
    let solved = group.solve(net);
    if matches!(solved, Err(Error::DomainTooLarge)) {
        *spent += BUDGET / 2;
        return None;
    }
    Some(solved)
}

/// The error for a group without solutions, naming constraints that cannot hold together.
fn conflict(
    net: &Net,
    text: &str,
    group: &Group,
    all: &[&Constraint],
    spent: &mut usize,
) -> Option<Diagnostic> {
    solve(net, group, spent)?.err()?;
    let is_empty = |conjuncts: &[Conjunct]| {
        matches!(group.with(conjuncts.to_vec()).solve(net), Err(Error::EmptyDomain))
    };
    // Each round finds the shortest prefix that clashes with the core so far, and keeps its last.
    let (mut core, mut rest) = (Vec::new(), &group.conjuncts[..]);
    while core.len() < 6 && !rest.is_empty() && (core.is_empty() || !is_empty(&core)) {
        let lengths: Vec<usize> = (1..=rest.len()).collect();
        let last = lengths.partition_point(|&len| !is_empty(&[&rest[..len], &core].concat()));
        let last = last.min(rest.len() - 1);
        core.push(rest[last]);
        rest = &rest[..last];
        *spent += group.cost();
    }
    let core: Vec<_> = core.iter().map(|(number, _)| all[*number]).collect();
    Some(wording::empty(net, text, &group.params, core[0], &core[1..]))
}

/// A parameter that can take more than one value.
fn free_param(net: &Net, groups: &[Group], spent: &mut usize) -> Option<ParamId> {
    let constrained: FxHashSet<_> = groups.iter().flat_map(|group| &group.params).collect();
    let unconstrained =
        (0..net.params.len()).map(ParamId).find(|param| !constrained.contains(param));
    let free_in = |group: &Group| {
        let sample = solve(net, group, spent)?.ok()?.sample()?;
        let can_differ = |(&param, value): (&ParamId, &Rational)| {
            let own = Linear::var(Var::Param(param));
            let differs =
                Predicate::compare(own, Relation::NotEqual, Linear::constant(value.clone()));
            let other = group.with([&group.conjuncts[..], &[(0, &differs)]].concat());
            solve(net, &other, spent)?.is_ok().then_some(param)
        };
        group.params.iter().zip(sample.values()).find_map(can_differ)
    };
    unconstrained.or_else(|| groups.iter().find_map(free_in))
}
