//! Regions and other constraints, as a person would write them.

use std::collections::BTreeSet;

use pitpn_engine::{Comparison, Linear, ParamId, Predicate, Rational, Region, Relation, Var};

use super::expr::variable;
use super::name;
use super::wording::Wording;

impl Wording<'_> {
    /// A constraint that holds, within `domain`, exactly on `region`: `a < 4`, `true` or `false`.
    pub fn region(self, region: &Region, domain: &Region) -> String {
        self.disjunction(&region.describe(domain))
    }

    /// A domain on its own. Unlike [`Self::region`], it says that a parameter is at least 0.
    pub fn domain(self, domain: &Region) -> String {
        let mut pieces = domain.describe(&Region::of(self.net, &Predicate::Constant(true)));
        if let [piece] = pieces.as_mut_slice() {
            for var in (0..self.net.params.len()).map(|index| Var::Param(ParamId(index))) {
                if !piece.iter().any(|comparison| Sides::of(comparison).keeps_positive(var)) {
                    let relation = Relation::GreaterOrEqual;
                    piece.push(Comparison { expr: Linear::var(var), relation });
                }
            }
        }
        self.disjunction(&pieces)
    }

    /// `x == 0 and 30 <= a <= 48`, or `true` for no comparison.
    pub fn conjunction(self, comparisons: &[Comparison]) -> String {
        joined(&self.clauses(comparisons, &|var| variable(self.net, var)), " and ", "true")
    }

    /// A class's firing domain, a clause an item. A transition's name stands for its time left.
    pub fn firing_domain(self, comparisons: &[Comparison]) -> Vec<String> {
        self.clauses(comparisons, &|var| match var {
            Var::Clock(transition) => name(&self.net.transitions[transition.0].name).into_owned(),
            other => variable(self.net, other),
        })
    }

    /// Pieces come in the order of their variables, and otherwise as they are given.
    pub(super) fn disjunction(self, pieces: &[Vec<Comparison>]) -> String {
        let mut pieces: Vec<_> = pieces.iter().collect();
        pieces.sort_by_cached_key(|piece| {
            piece.iter().flat_map(|comparison| comparison.expr.vars()).collect::<BTreeSet<_>>()
        });
        let worded = pieces.iter().map(|piece| {
            let clauses = self.clauses(piece, &|var| variable(self.net, var));
            let text = joined(&clauses, " and ", "true");
            if pieces.len() > 1 && clauses.len() > 1 { format!("({text})") } else { text }
        });
        joined(&worded.collect::<Vec<_>>(), " or ", "false")
    }

    /// Equalities come first, then bounds on one variable, then the rest. Two bounds on the same sum
    /// become a chain.
    fn clauses(self, comparisons: &[Comparison], spell: &dyn Fn(Var) -> String) -> Vec<String> {
        let mut rest: Vec<_> = comparisons.iter().map(Sides::of).collect();
        rest.sort_by_cached_key(|sides| {
            let vars: Vec<_> = (sides.small.clone() - sides.big.clone()).vars().collect();
            (sides.relation != Relation::Equal, vars.len(), vars)
        });
        let spell = &|side: &Linear| self.linear_with(side, spell);
        let mut clauses = Vec::new();
        while !rest.is_empty() {
            let first = rest.remove(0);
            let chain = rest.iter().enumerate().find_map(|(index, other)| {
                let text = first.chain(other, spell).or_else(|| other.chain(&first, spell))?;
                Some((index, text))
            });
            clauses.push(match chain {
                Some((index, text)) => {
                    rest.remove(index);
                    text
                }
                None => first.text(spell),
            });
        }
        clauses
    }
}

fn joined(parts: &[String], separator: &str, neutral: &str) -> String {
    if parts.is_empty() { neutral.to_owned() } else { parts.join(separator) }
}

/// `small relation big + gap`. The sides are sums of variables with positive, whole coefficients
/// that have no common factor, and the relation is neither `>` nor `>=`.
struct Sides {
    small: Linear,
    relation: Relation,
    big: Linear,
    gap: Rational,
}

impl Sides {
    fn of(comparison: &Comparison) -> Self {
        let (expr, relation) = match comparison.relation {
            relation @ (Relation::Greater | Relation::GreaterOrEqual) => {
                (-comparison.expr.clone(), relation.flipped())
            }
            relation => (comparison.expr.clone(), relation),
        };
        let unit = expr.terms().fold(Rational::ZERO, |unit, (_, factor)| gcd(unit, factor.clone()));
        let expr = if unit.is_zero() { expr } else { expr * &(Rational::ONE / unit) };
        let (mut small, mut big) = (Linear::default(), Linear::default());
        for (var, factor) in expr.terms() {
            if *factor > Rational::ZERO {
                small += Linear::var(var) * factor;
            } else {
                big += Linear::var(var) * &-factor;
            }
        }
        Self { small, relation, big, gap: -expr.offset() }
    }

    /// Whether this keeps `var` at 0 or above when every other variable is.
    fn keeps_positive(&self, var: Var) -> bool {
        let alone = |side: &Linear| side.vars().eq([var]);
        let from_below = alone(&self.big) && self.gap <= Rational::ZERO;
        match self.relation {
            Relation::Equal => from_below || alone(&self.small) && self.gap >= Rational::ZERO,
            Relation::NotEqual => false,
            _ => from_below,
        }
    }

    /// The bound that this puts on `big` from below.
    fn floor(&self) -> Linear {
        self.small.clone() - Linear::constant(self.gap.clone())
    }

    /// The bound that this puts on `small` from above.
    fn ceiling(&self) -> Linear {
        self.big.clone() + Linear::constant(self.gap.clone())
    }

    fn is_order(&self) -> bool {
        matches!(self.relation, Relation::Less | Relation::LessOrEqual)
    }

    /// `low <= middle <= high`, if this bounds a sum from below and `upper` bounds it from above.
    fn chain(&self, upper: &Self, spell: &dyn Fn(&Linear) -> String) -> Option<String> {
        let shared = self.big == upper.small && self.big.as_constant().is_none();
        (shared && self.is_order() && upper.is_order()).then(|| {
            let [low, middle, high] = [&self.floor(), &self.big, &upper.ceiling()].map(spell);
            format!("{low} {} {middle} {} {high}", symbol(self.relation), symbol(upper.relation))
        })
    }

    /// Variables go on the left and the constant on the right, positive where that is possible.
    fn text(&self, spell: &dyn Fn(&Linear) -> String) -> String {
        let is_lone = |side: &Linear| side.terms().map(|(_, factor)| factor).eq([&Rational::ONE]);
        let big_first = match (self.small.as_constant(), self.big.as_constant()) {
            (_, Some(_)) => false,
            (Some(_), None) => true,
            _ if !self.gap.is_zero() => self.gap < Rational::ZERO,
            _ if self.is_order() => false,
            _ => {
                let rank = |side: &Linear| (!is_lone(side), side.vars().next());
                rank(&self.big) < rank(&self.small)
            }
        };
        let (left, relation, right) = if big_first {
            (&self.big, self.relation.flipped(), self.floor())
        } else {
            (&self.small, self.relation, self.ceiling())
        };
        format!("{} {} {}", spell(left), symbol(relation), spell(&right))
    }
}

/// The largest number of which both are whole multiples.
fn gcd(mut first: Rational, mut second: Rational) -> Rational {
    while !second.is_zero() {
        let rest = &first - &second * Rational::from((&first / &second).floor());
        (first, second) = (second, rest);
    }
    if first < Rational::ZERO { -first } else { first }
}

pub(super) fn symbol(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "<",
        Relation::LessOrEqual => "<=",
        Relation::Equal => "==",
        Relation::GreaterOrEqual => ">=",
        Relation::Greater => ">",
        _ => "!=",
    }
}
