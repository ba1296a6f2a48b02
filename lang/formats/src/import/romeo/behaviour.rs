//! What a transition tests and does, and how much of that arcs can say.

use std::collections::BTreeMap;

use pitpn_engine::{Rational, Relation, Tokens, TransitionId};
use pitpn_lang::Span;
use rustc_hash::FxHashSet;

use super::action::Action;
use super::store::{Cell, Store, cell_of, term_of};
use super::term::{Form, Term, whole};
use crate::arc::ArcKind;
use crate::import::{Parsed, unsupported};

pub(super) struct Behaviour {
    pub(super) transition: TransitionId,
    pub(super) span: Span,
    /// The arcs of a drawing, which act before the body.
    pub(super) drawn: Vec<(ArcKind, Cell, Tokens)>,
    pub(super) guard: Term,
    pub(super) speed: Term,
    pub(super) priority: Option<Rational>,
    /// A side computation: a clock survives only if its guard holds after it too.
    pub(super) intermediate: Vec<Action>,
    pub(super) body: Vec<Action>,
}

/// A behaviour, as what it does to single places and what is left.
#[derive(Default)]
pub(super) struct Split {
    pub(super) usages: BTreeMap<Cell, Usage>,
    /// The drawn arcs of the places that no code is about, and those that pause.
    pub(super) drawn: Vec<(ArcKind, Cell, Tokens)>,
    pub(super) conditions: Vec<Term>,
    pub(super) actions: Vec<Action>,
}

impl Behaviour {
    pub(super) fn split(&self, stores: &[Store], is_place: &[bool]) -> Parsed<Split> {
        let mut split = Split::default();
        for condition in self.guard.conjuncts() {
            match Threshold::of(stores, condition).filter(|test| is_place[test.cell.0]) {
                Some(test) => {
                    split.usages.entry(test.cell).or_default().require(test.at_least, test.below)
                }
                None => split.conditions.push(condition.clone()),
            }
        }
        for action in &self.intermediate {
            let Some((cell, count)) =
                Count::of(stores, action).filter(|(cell, _)| is_place[cell.0])
            else {
                return Err(unsupported(self.span, "an `intermediate` that no arc makes")
                    .with_hint("it can take a constant from a place, or empty it"));
            };
            let usage = split.usages.entry(cell).or_default();
            usage.during = usage.during.then(count);
        }
        // Arcs act first, so a statement becomes one only if no other before it touches its place.
        let (mut cells, mut whole_stores) = (FxHashSet::default(), FxHashSet::default());
        for action in &self.body {
            match Count::of(stores, action) {
                Some((cell, count))
                    if is_place[cell.0]
                        && !cells.contains(&cell)
                        && !whole_stores.contains(&cell.0) =>
                {
                    let usage = split.usages.entry(cell).or_default();
                    usage.after = usage.after.then(count);
                }
                _ => {
                    action.walk(&mut |term| match (cell_of(stores, term), &term.form) {
                        (Some(cell), _) => _ = cells.insert(cell),
                        (_, Form::Member(store, _)) => _ = whole_stores.insert(*store),
                        _ => {}
                    });
                    split.actions.push(action.clone());
                }
            }
        }
        self.add_drawn(&mut split);
        Ok(split)
    }

    fn add_drawn(&self, split: &mut Split) {
        let mut flows: BTreeMap<Cell, (Count, i128)> = BTreeMap::new();
        for &(kind, cell, weight) in &self.drawn {
            let Some(usage) = split.usages.get_mut(&cell).filter(|_| kind != ArcKind::Inhibit)
            else {
                split.drawn.push((kind, cell, weight));
                continue;
            };
            let (weight, (during, given)) = (i128::from(weight), flows.entry(cell).or_default());
            match kind {
                ArcKind::Output => *given = weight,
                ArcKind::Reset => *during = Count::Set(0),
                ArcKind::Unless => usage.require(0, Some(weight)),
                _ => usage.require(weight, None),
            }
            if kind == ArcKind::Input && *during != Count::Set(0) {
                *during = Count::Gain(-weight);
            }
        }
        for (cell, (during, given)) in flows {
            let usage = split.usages.entry(cell).or_default();
            (usage.during, usage.after) =
                (during, during.then(Count::Gain(given)).then(usage.after));
        }
    }
}

/// `at_least <= cell < below`, for a cell that is never negative.
pub(super) struct Threshold {
    pub(super) cell: Cell,
    pub(super) at_least: i128,
    pub(super) below: Option<i128>,
}

impl Threshold {
    pub(super) fn of(stores: &[Store], test: &Term) -> Option<Self> {
        let (left, relation, right) = match &test.form {
            Form::Compare(left, relation, right) => (left, *relation, right),
            Form::Not(inner) => match &inner.form {
                Form::Compare(left, relation, right) => (left, relation.negated(), right),
                _ => return None,
            },
            _ => return None,
        };
        let (parts, offset) = left.minus(right).summands();
        let [(factor, part)] = parts.as_slice() else { return None };
        let relation = if *factor < Rational::ZERO { relation.flipped() } else { relation };
        let bound = -offset / factor;
        let (reached, passed) = (whole(&bound.ceil().into())?, whole(&bound.floor().into())? + 1);
        let (at_least, below) = match relation {
            Relation::GreaterOrEqual => (reached, None),
            Relation::Greater => (passed, None),
            Relation::NotEqual if bound.is_zero() => (passed, None),
            Relation::Less => (0, Some(reached)),
            Relation::LessOrEqual => (0, Some(passed)),
            Relation::Equal => (reached, Some(passed)),
            _ => return None,
        };
        let is_weight = |count: i128| count <= Tokens::MAX.into();
        let fits = is_weight(at_least) && below.is_none_or(|below| below > 0 && is_weight(below));
        Some(Self {
            cell: cell_of(stores, part).filter(|_| fits)?,
            at_least: at_least.max(0),
            below,
        })
    }
}

/// A place's count, given the count before the firing.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Count {
    Gain(i128),
    Set(i128),
}

impl Default for Count {
    fn default() -> Self {
        Self::Gain(0)
    }
}

impl Count {
    fn of(stores: &[Store], action: &Action) -> Option<(Cell, Self)> {
        let Action::Assign(target, value) = action else { return None };
        let count = value
            .as_whole()
            .map(Self::Set)
            .or_else(|| value.minus(target).as_whole().map(Self::Gain));
        Some((cell_of(stores, target)?, count?))
    }

    fn then(self, later: Self) -> Self {
        match (self, later) {
            (Self::Gain(first), Self::Gain(second)) => Self::Gain(first + second),
            (Self::Set(first), Self::Gain(second)) => Self::Set(first + second),
            (_, set) => set,
        }
    }

    pub(super) fn as_action(self, stores: &[Store], cell: Cell) -> Action {
        let target = term_of(stores, cell);
        let value = match self {
            Self::Gain(gain) => target.plus(&Term::constant(gain)),
            Self::Set(value) => Term::constant(value),
        };
        Action::Assign(target, value)
    }
}

/// What a transition asks of one place and does to it.
#[derive(Default)]
pub(super) struct Usage {
    at_least: i128,
    below: Option<i128>,
    /// In the intermediate marking, and after the firing.
    during: Count,
    after: Count,
}

pub(super) struct Arcs {
    pub(super) weights: Vec<(ArcKind, i128)>,
    /// What a statement must still do once the arcs have acted.
    pub(super) rest: Option<Count>,
}

impl Usage {
    fn require(&mut self, at_least: i128, below: Option<i128>) {
        self.at_least = self.at_least.max(at_least);
        self.below = self.below.into_iter().chain(below).min();
    }

    pub(super) fn has_intermediate(&self) -> bool {
        self.during != Count::Gain(0)
    }

    pub(super) fn adds_tokens(&self) -> bool {
        matches!(self.after, Count::Gain(1..))
    }

    /// The arcs with the same effect on the place and on every clock, if there are any.
    ///
    /// A clock survives if its guard holds before, in the intermediate marking and after. Where only
    /// arcs test the place, each guard bounds it on its own, so only the least and the greatest of
    /// those three counts matter. An input of the weight that reaches the same least count is then
    /// exact, also where `intermediate` is missing or takes less than the body does. Otherwise the
    /// intermediate count itself must be Roméo's.
    pub(super) fn arcs(&self, only_arcs_test_it: bool) -> Option<Arcs> {
        let gain = |count| match count {
            Count::Gain(gain) => Some(gain),
            Count::Set(value) => {
                (self.below == Some(self.at_least + 1)).then_some(value - self.at_least)
            }
        };
        let can_take = |gain: i128| (-self.at_least..=0).contains(&gain);
        let (mut weights, mut rest, mut taken) = (Vec::new(), None, 0);
        match (gain(self.during), gain(self.after), self.after) {
            (Some(during), Some(after), _)
                if can_take(during.min(after).min(0))
                    && if only_arcs_test_it {
                        during <= after.max(0)
                    } else {
                        during <= after.min(0)
                    } =>
            {
                taken = -during.min(after).min(0);
                weights.extend([(ArcKind::Input, taken), (ArcKind::Output, taken + after)]);
            }
            (during, None, Count::Set(value @ 0..))
                if self.during == Count::Set(0)
                    || (only_arcs_test_it && value == 0 && during.is_some_and(can_take)) =>
            {
                weights.extend([(ArcKind::Reset, 0), (ArcKind::Output, value)]);
            }
            (Some(during), ..) if can_take(during) => {
                taken = -during;
                weights.push((ArcKind::Input, taken));
                rest = Some(Count::Gain(taken).then(self.after));
            }
            _ => return None,
        }
        weights.extend((self.at_least > taken).then_some((ArcKind::Read, self.at_least)));
        weights.extend(self.below.map(|below| (ArcKind::Unless, below)));
        Some(Arcs { weights, rest })
    }
}
