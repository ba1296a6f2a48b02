//! Weightings of places that no transition changes, by elimination on sparse rows: Farkas' for
//! positive weights, and Gauss' for weights of either sign.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pitpn_polyhedra::checkpoint;

use crate::model::PlaceId;

/// The entries that may be read in all, beside [`EFFORT_PER_ARC`] for each arc.
const BASE_EFFORT: usize = 500_000;
const EFFORT_PER_ARC: usize = 64;

/// Pairs of an index and a factor that is not 0, in the order of indices.
type Sparse = Vec<(usize, i64)>;

/// A weighting of places, and how each transition changes the weighted sum.
struct Row {
    weights: Sparse,
    changes: Sparse,
}

/// Which weights a place may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Weights {
    Positive,
    Signed,
}

struct Tableau {
    /// `None` once a row has been used up.
    rows: Vec<Option<Row>>,
    by_transition: Vec<Vec<usize>>,
    by_first_place: Vec<Vec<usize>>,
    effort_left: usize,
}

/// Weightings that every effect conserves. Out of effort, it returns those that it has.
pub(super) fn find(
    places: usize,
    effects: &[Vec<(PlaceId, i64)>],
    weights: Weights,
) -> Vec<Vec<(PlaceId, i64)>> {
    let mut tableau = Tableau::new(places, effects);
    let mut queue: BinaryHeap<_> = (0..effects.len()).map(|t| Reverse((0, t))).collect();
    while let Some(Reverse((estimate, transition))) = queue.pop().filter(|_| tableau.has_effort()) {
        checkpoint(0);
        // The cheapest first, which keeps rows short and few.
        let cost = tableau.cost(transition);
        if cost > estimate {
            queue.push(Reverse((cost, transition)));
        } else if weights == Weights::Signed {
            tableau.pivot(transition);
        } else {
            tableau.cancel(transition);
        }
    }
    let conserved = tableau.rows.into_iter().flatten().filter(|row| row.changes.is_empty());
    let weights = |row: Row| row.weights.iter().map(|&(p, w)| (PlaceId(p), w)).collect();
    conserved.map(weights).collect()
}

impl Tableau {
    fn new(places: usize, effects: &[Vec<(PlaceId, i64)>]) -> Self {
        let mut changes = vec![Sparse::new(); places];
        for (transition, effect) in effects.iter().enumerate() {
            effect.iter().for_each(|&(place, tokens)| changes[place.0].push((transition, tokens)));
        }
        let mut tableau = Self {
            rows: Vec::new(),
            by_transition: vec![Vec::new(); effects.len()],
            by_first_place: vec![Vec::new(); places],
            effort_left: BASE_EFFORT + EFFORT_PER_ARC * effects.iter().map(Vec::len).sum::<usize>(),
        };
        for (place, changes) in changes.into_iter().enumerate() {
            tableau.insert(Row { weights: vec![(place, 1)], changes });
        }
        tableau
    }

    fn has_effort(&self) -> bool {
        self.effort_left > 0
    }

    fn spend(&mut self, effort: usize) {
        self.effort_left = self.effort_left.saturating_sub(effort);
    }

    fn insert(&mut self, row: Row) {
        let id = self.rows.len();
        row.changes.iter().for_each(|&(transition, _)| self.by_transition[transition].push(id));
        self.by_first_place[row.weights[0].0].push(id);
        self.rows.push(Some(row));
    }

    /// The entries that cancelling the transition would write.
    fn cost(&mut self, transition: usize) -> usize {
        self.spend(self.by_transition[transition].len());
        self.by_transition[transition].retain(|&id| self.rows[id].is_some());
        let (mut count, mut size) = ([0, 0], [0, 0]);
        for row in self.by_transition[transition].iter().flat_map(|&id| &self.rows[id]) {
            let side = usize::from(factor(&row.changes, transition) > 0);
            count[side] += 1;
            size[side] += row.len();
        }
        count[0] * size[1] + count[1] * size[0]
    }

    fn take_rows(&mut self, transition: usize) -> Vec<Row> {
        let ids = std::mem::take(&mut self.by_transition[transition]);
        ids.into_iter().filter_map(|id| self.rows[id].take()).collect()
    }

    /// Cancels the transition in each row that it changes by means of the shortest of them.
    fn pivot(&mut self, transition: usize) {
        let mut rows = self.take_rows(transition);
        rows.sort_by_key(Row::len);
        let Some((pivot, others)) = rows.split_first() else { return };
        for row in others {
            self.spend(pivot.len() + row.len());
            pivot.cancelling(row, transition).into_iter().for_each(|row| self.insert(row));
        }
    }

    /// Replaces the rows that the transition changes by positive combinations that it does not.
    fn cancel(&mut self, transition: usize) {
        let rows = self.take_rows(transition).into_iter();
        let (raised, lowered): (Vec<_>, Vec<_>) =
            rows.partition(|row| factor(&row.changes, transition) > 0);
        let mut combined = Vec::new();
        for (up, down) in raised.iter().flat_map(|up| lowered.iter().map(move |down| (up, down))) {
            if !self.has_effort() {
                break;
            }
            self.spend(up.len() + down.len());
            combined.extend(up.cancelling(down, transition));
        }
        combined.sort_by_key(|row| row.weights.len());
        for row in combined {
            if self.has_effort() && self.is_minimal(&row) {
                self.insert(row);
            }
        }
    }

    /// Whether no row gets by with some of this one's places.
    fn is_minimal(&mut self, row: &Row) -> bool {
        let mut effort = 0;
        let candidates = row.weights.iter().flat_map(|&(place, _)| &self.by_first_place[place]);
        let is_covered = candidates.into_iter().any(|&id| {
            effort += 1;
            self.rows[id].as_ref().is_some_and(|other| {
                let mut places = other.weights.iter().inspect(|_| effort += 1);
                places.all(|&(place, _)| factor(&row.weights, place) != 0)
            })
        });
        self.spend(effort);
        !is_covered
    }
}

impl Row {
    fn len(&self) -> usize {
        self.weights.len() + self.changes.len()
    }

    /// The least sum of multiples of the two that the transition leaves alone, unless it overflows.
    fn cancelling(&self, down: &Self, transition: usize) -> Option<Self> {
        let scales =
            (factor(&down.changes, transition).checked_neg()?, factor(&self.changes, transition));
        let mut weights = combine(&self.weights, &down.weights, scales)?;
        let mut changes = combine(&self.changes, &down.changes, scales)?;
        let divisor = weights.iter().fold(0, |divisor, &(_, weight)| gcd(divisor, weight));
        weights.iter_mut().chain(&mut changes).for_each(|(_, factor)| *factor /= divisor);
        Some(Self { weights, changes })
    }
}

fn factor(row: &Sparse, index: usize) -> i64 {
    row.binary_search_by_key(&index, |&(index, _)| index).map_or(0, |at| row[at].1)
}

fn combine(first: &Sparse, second: &Sparse, scales: (i64, i64)) -> Option<Sparse> {
    let mut indices: Vec<_> = first.iter().chain(second).map(|&(index, _)| index).collect();
    indices.sort();
    indices.dedup();
    let mut sum = Sparse::new();
    for index in indices {
        let left = factor(first, index).checked_mul(scales.0)?;
        let total = left.checked_add(factor(second, index).checked_mul(scales.1)?)?;
        // So that negating and dividing cannot overflow.
        total.checked_abs()?;
        sum.extend((total != 0).then_some((index, total)));
    }
    Some(sum)
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
