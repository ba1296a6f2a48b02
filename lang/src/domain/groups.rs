//! Constraints in groups that share no parameter, and how much each group may cost to solve.

use std::collections::BTreeMap;

use pitpn_engine::{
    Comparison, Error, Linear, Net, Param, ParamId, Predicate, Region, Relation, Var, try_domain,
};
use rustc_hash::FxHashMap;

/// What even the smallest group costs to solve.
const SETUP_COST: usize = 20;

/// One conjunct of a constraint, with that constraint's number.
pub(super) type Conjunct<'a> = (usize, &'a Predicate);

/// Conjuncts that are linked by their parameters.
#[derive(Debug, Default)]
pub(super) struct Group<'a> {
    /// In order.
    pub(super) params: Vec<ParamId>,
    pub(super) conjuncts: Vec<Conjunct<'a>>,
}

pub(super) fn conjuncts(
    number: usize,
    predicate: &Predicate,
) -> impl Iterator<Item = Conjunct<'_>> {
    let parts = match predicate {
        Predicate::And(parts) => parts,
        _ => std::slice::from_ref(predicate),
    };
    parts.iter().map(move |part| (number, part))
}

pub(super) fn params_of(predicate: &Predicate) -> Vec<ParamId> {
    let mut params = Vec::new();
    predicate.for_each_atom(&mut |atom| {
        if let Predicate::Compare(comparison) = atom {
            params.extend(comparison.expr.vars().filter_map(|var| match var {
                Var::Param(param) => Some(param),
                _ => None,
            }));
        }
    });
    params
}

/// The groups, each with its conjuncts in their given order.
pub(super) fn group<'a>(conjuncts: &[Conjunct<'a>]) -> Vec<Group<'a>> {
    fn root(parents: &mut FxHashMap<ParamId, ParamId>, mut param: ParamId) -> ParamId {
        loop {
            let parent = *parents.entry(param).or_insert(param);
            if parent == param {
                return param;
            }
            let grandparent = parents[&parent];
            parents.insert(param, grandparent);
            param = grandparent;
        }
    }
    let mut parents = FxHashMap::default();
    let params: Vec<_> = conjuncts.iter().map(|(_, predicate)| params_of(predicate)).collect();
    for pair in params.iter().flat_map(|own| own.windows(2)) {
        let (first, second) = (root(&mut parents, pair[0]), root(&mut parents, pair[1]));
        parents.insert(second, first);
    }
    let mut groups: BTreeMap<Option<ParamId>, Group> = BTreeMap::new();
    for (conjunct, own) in conjuncts.iter().zip(params) {
        let group = groups.entry(own.first().map(|&param| root(&mut parents, param))).or_default();
        group.conjuncts.push(*conjunct);
        group.params.extend(own);
    }
    for group in groups.values_mut() {
        group.params.sort_unstable();
        group.params.dedup();
    }
    groups.into_values().collect()
}

impl Group<'_> {
    /// At most how many convex pieces its solutions fall into.
    pub(super) fn pieces(&self) -> usize {
        let product =
            self.conjuncts.iter().map(|(_, own)| pieces(own, true)).fold(1, usize::saturating_mul);
        // However they are combined, k hyperplanes cut each dimension into 2k + 1 cells at most.
        let dimensions = u32::try_from(self.params.len()).unwrap_or(u32::MAX);
        product.min((2 * self.comparisons() + 1).saturating_pow(dimensions))
    }

    fn comparisons(&self) -> usize {
        let mut count = 0;
        self.conjuncts.iter().for_each(|(_, own)| own.for_each_atom(&mut |_| count += 1));
        count
    }

    /// A rough measure of the work to solve it. A box has 2^n corners, and a polyhedron with k
    /// sides may have k^(n/2).
    pub(super) fn cost(&self) -> usize {
        let dimensions = u32::try_from(self.params.len()).unwrap_or(u32::MAX);
        let sides = self.comparisons();
        let corners =
            2_usize.saturating_pow(dimensions).max((sides / 2).saturating_pow(dimensions / 2));
        let pieces = self.pieces();
        [sides, pieces, pieces, corners]
            .into_iter()
            .fold(1, usize::saturating_mul)
            .saturating_add(SETUP_COST)
    }

    /// The same parameters under other conjuncts.
    pub(super) fn with<'b>(&self, conjuncts: Vec<Conjunct<'b>>) -> Group<'b> {
        Group { params: self.params.clone(), conjuncts }
    }

    /// Its solutions over its own parameters alone, found with bounded effort.
    pub(super) fn solve(&self, net: &Net) -> Result<Region, Error> {
        let mut small = Net::default();
        small.params =
            self.params.iter().map(|param| Param::new("", net.params[param.0].kind)).collect();
        small.assumptions = self.conjuncts.iter().map(|(_, own)| self.renumbered(own)).collect();
        try_domain(&small, None)
    }

    fn renumbered(&self, predicate: &Predicate) -> Predicate {
        let all = |parts: &[Predicate]| parts.iter().map(|part| self.renumbered(part)).collect();
        match predicate {
            Predicate::Compare(Comparison { expr, relation }) => {
                let mut own = Linear::constant(expr.offset().clone());
                for (var, factor) in expr.terms() {
                    let position = self.params.partition_point(|&param| Var::Param(param) < var);
                    own += Linear::var(Var::Param(ParamId(position))) * factor;
                }
                Predicate::Compare(Comparison { expr: own, relation: *relation })
            }
            Predicate::Not(inner) => self.renumbered(inner).negated(),
            Predicate::And(parts) => Predicate::And(all(parts)),
            Predicate::Or(parts) => Predicate::Or(all(parts)),
            other => other.clone(),
        }
    }
}

/// The number of conjunctions in the disjunctive form of the predicate, or of its opposite.
fn pieces(predicate: &Predicate, holds: bool) -> usize {
    match (predicate, holds) {
        (Predicate::Compare(comparison), _) => {
            let relation = if holds { comparison.relation } else { comparison.relation.negated() };
            1 + usize::from(relation == Relation::NotEqual)
        }
        (Predicate::Not(inner), _) => pieces(inner, !holds),
        (Predicate::And(parts), true) | (Predicate::Or(parts), false) => {
            parts.iter().map(|part| pieces(part, holds)).fold(1, usize::saturating_mul)
        }
        (Predicate::And(parts) | Predicate::Or(parts), _) => {
            parts.iter().map(|part| pieces(part, holds)).fold(0, usize::saturating_add)
        }
        _ => 1,
    }
}
