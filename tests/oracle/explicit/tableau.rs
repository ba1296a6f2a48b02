//! LTL by brute force, after Lichtenstein and Pnueli: guess at each state the truth of every
//! temporal subformula, and look for a consistent run that keeps the promise of every `until`.

use std::collections::HashMap;

use super::graph::{Graph, Move};

/// The operands are positions of earlier operators in the formula.
pub(super) enum Operator {
    Leaf(usize),
    Not(usize),
    All(Vec<usize>),
    Any(Vec<usize>),
    Next(usize),
    Until(usize, usize),
}

/// The last operator is the whole formula.
#[derive(Default)]
pub(super) struct Formula(Vec<Operator>);

/// One bit for each operator of a formula.
type Truths = u128;

fn has(truths: Truths, position: usize) -> bool {
    truths >> position & 1 == 1
}

impl Formula {
    pub(super) fn add(&mut self, operator: Operator) -> usize {
        self.0.push(operator);
        self.0.len() - 1
    }

    /// The truths at a state with this label, given those after the next move. If there is no
    /// move, nothing good is taken to come.
    fn truths(&self, label: u64, next: Option<(Move, Truths)>) -> Truths {
        self.evaluate(label, |position, now| match (&self.0[position], next) {
            (&Operator::Next(inner), Some((Move::Step, later))) => has(later, inner),
            (Operator::Next(_), Some((_, later))) => has(later, position),
            (&Operator::Until(_, goal), _) if has(now, goal) => true,
            (&Operator::Until(hold, _), Some((step, later))) => {
                has(now, hold) && has(later, position) && (step != Move::Drift || has(later, hold))
            }
            _ => false,
        })
    }

    fn evaluate(&self, label: u64, mut temporal: impl FnMut(usize, Truths) -> bool) -> Truths {
        self.0.iter().enumerate().fold(0, |now, (position, operator)| {
            let truth = match operator {
                Operator::Leaf(leaf) => label >> leaf & 1 == 1,
                Operator::Not(inner) => !has(now, *inner),
                Operator::All(parts) => parts.iter().all(|&part| has(now, part)),
                Operator::Any(parts) => parts.iter().any(|&part| has(now, part)),
                Operator::Next(_) | Operator::Until(..) => temporal(position, now),
            };
            now | Truths::from(truth) << position
        })
    }

    /// The truths at a state with this label, for every guess at the temporal operators.
    fn guesses(&self, label: u64) -> Vec<Truths> {
        let temporal =
            self.0.iter().filter(|op| matches!(op, Operator::Next(_) | Operator::Until(..)));
        let truths = |mut guess: u32| {
            self.evaluate(label, |_, _| {
                let truth = guess & 1 == 1;
                guess >>= 1;
                truth
            })
        };
        (0..1 << temporal.count()).map(truths).collect()
    }

    /// Whether no temporal operator is negated, so that a prefix can be enough to satisfy it.
    pub(super) fn is_positive(&self) -> bool {
        self.keeps_sign(self.0.len() - 1, true)
    }

    fn keeps_sign(&self, position: usize, sign: bool) -> bool {
        match &self.0[position] {
            Operator::Leaf(_) => true,
            Operator::Not(inner) => self.keeps_sign(*inner, !sign),
            Operator::All(parts) | Operator::Any(parts) => {
                parts.iter().all(|&part| self.keeps_sign(part, sign))
            }
            Operator::Next(inner) => sign && self.keeps_sign(*inner, sign),
            Operator::Until(hold, goal) => {
                sign && self.keeps_sign(*hold, sign) && self.keeps_sign(*goal, sign)
            }
        }
    }

    /// Whether a prefix might be enough, given the leaves that can be known never to change again.
    pub(super) fn may_be_settled(&self, may_last: &dyn Fn(usize) -> bool) -> bool {
        // For each operator: whether a prefix might show it false, and true.
        let mut ends: Vec<[bool; 2]> = Vec::new();
        let mut lasts: Vec<bool> = Vec::new();
        for operator in &self.0 {
            let all = |parts: &[usize], truth: usize| parts.iter().all(|&it| ends[it][truth]);
            let any = |parts: &[usize], truth: usize| parts.iter().any(|&it| ends[it][truth]);
            let any_lasts = |parts: &[usize]| parts.iter().any(|&it| lasts[it]);
            let (end, last) = match operator {
                Operator::Leaf(leaf) => ([true; 2], may_last(*leaf)),
                &Operator::Not(inner) => ([ends[inner][1], ends[inner][0]], lasts[inner]),
                Operator::All(parts) => ([any(parts, 0), all(parts, 1)], any_lasts(parts)),
                Operator::Any(parts) => ([all(parts, 0), any(parts, 1)], any_lasts(parts)),
                &Operator::Next(inner) => (ends[inner], lasts[inner]),
                &Operator::Until(hold, goal) => {
                    ([ends[hold][0] || lasts[goal], ends[goal][1]], any_lasts(&[hold, goal]))
                }
            };
            ends.push(end);
            lasts.push(last);
        }
        ends[ends.len() - 1][1]
    }

    /// Whether a cycle through states with these truths leaves no `until` waiting for ever.
    fn is_fair(&self, cycle: impl Iterator<Item = Truths> + Clone) -> bool {
        self.0.iter().enumerate().all(|(position, operator)| match operator {
            Operator::Until(_, goal) => {
                cycle.clone().any(|now| !has(now, position) || has(now, *goal))
            }
            _ => true,
        })
    }
}

/// Whether the graph has a run that satisfies the formula.
pub(super) fn has_run(graph: &Graph, formula: &Formula) -> bool {
    let mut guesses = HashMap::new();
    for &label in &graph.labels {
        guesses.entry(label).or_insert_with(|| formula.guesses(label));
    }
    let width = guesses[&graph.labels[0]].len();
    let truths: Vec<_> = graph.labels.iter().flat_map(|label| guesses[label].clone()).collect();
    let guess_of = |label: u64, now: Truths| {
        guesses[&label].iter().position(|&guess| guess == now).expect("every guess is listed")
    };

    let mut earlier_guesses = HashMap::new();
    let mut forward = vec![Vec::new(); truths.len()];
    for (from, moves) in graph.moves.iter().enumerate() {
        for &(step, to) in moves {
            let (label, next_label) = (graph.labels[from], graph.labels[to]);
            let earlier = earlier_guesses.entry((label, step, next_label)).or_insert_with(|| {
                let before = |&later| guess_of(label, formula.truths(label, Some((step, later))));
                guesses[&next_label].iter().map(before).collect::<Vec<_>>()
            });
            for (later, now) in earlier.iter().enumerate() {
                forward[from * width + now].push(to * width + later);
            }
        }
    }

    let root = formula.0.len() - 1;
    let starts = (0..width).filter(|&guess| has(truths[guess], root));
    let prefix_is_enough = formula.is_positive();
    components(&forward, starts).iter().any(|members| {
        let first = members[0];
        let is_cycle = members.len() > 1 || forward[first].contains(&first);
        let needs_no_more =
            |&node: &usize| truths[node] == formula.truths(graph.labels[node / width], None);
        is_cycle
            && graph.keeps_rules(members.iter().map(|node| node / width))
            && formula.is_fair(members.iter().map(|&node| truths[node]))
            || prefix_is_enough && members.iter().any(needs_no_more)
    })
}

/// Whether some state is on no infinite run that the rules allow.
pub(super) fn has_dead_end(graph: &Graph) -> bool {
    let targets = |moves: &Vec<(Move, usize)>| moves.iter().map(|(_, to)| *to).collect();
    let forward: Vec<Vec<usize>> = graph.moves.iter().map(targets).collect();
    components(&forward, 0..1).iter().any(|members| {
        let mut exits = members.iter().flat_map(|&state| &forward[state]);
        let is_cycle = members.len() > 1 || forward[members[0]].contains(&members[0]);
        exits.all(|to| members.contains(to))
            && !(is_cycle && graph.keeps_rules(members.iter().copied()))
    })
}

/// The strongly connected components that can be reached from `starts`, by Kosaraju's two searches.
fn components(forward: &[Vec<usize>], starts: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut seen = vec![false; forward.len()];
    let mut backward = vec![Vec::new(); forward.len()];
    let mut finished = Vec::new();
    let mut stack: Vec<_> = starts.map(|node| (node, false)).collect();
    while let Some((node, is_leaving)) = stack.pop() {
        if is_leaving {
            finished.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            stack.push((node, true));
            for &next in &forward[node] {
                backward[next].push(node);
                stack.push((next, false));
            }
        }
    }
    let gather = |root: usize| {
        let (mut members, mut pending) = (Vec::new(), vec![root]);
        while let Some(node) = pending.pop() {
            if std::mem::take(&mut seen[node]) {
                members.push(node);
                pending.extend(&backward[node]);
            }
        }
        members
    };
    finished.into_iter().rev().map(gather).filter(|members| !members.is_empty()).collect()
}
