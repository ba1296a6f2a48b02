//! The truth of a path formula on one run that ends in a loop, in dense time.

use crate::model::{Linear, Path, Predicate, Relation, Truth, Var, Window};

/// A path formula in few operators, with its windows turned into conditions on `time`.
pub(super) struct Formula {
    root: Node,
    pub(super) leaves: Vec<Predicate>,
}

enum Node {
    Leaf(usize),
    Not(Box<Node>),
    And(Vec<Node>),
    Next(Box<Node>),
    Until(Box<Node>, Box<Node>),
}

/// A run as a list of positions, after the last of which it goes back to `loop_from`.
///
/// A position stands for one state or for many in a row; a truth is known if they agree on it.
#[derive(Clone, Default)]
pub(super) struct Word {
    /// For each position in turn, the truth of each leaf.
    truths: Vec<Truth>,
    /// For each position, whether it has no first state, like an open stretch of time.
    open: Vec<bool>,
    loop_from: usize,
}

impl Word {
    pub(super) fn push(&mut self, open: bool, truths: impl Iterator<Item = Truth>) {
        self.open.push(open);
        self.truths.extend(truths);
    }

    pub(super) fn len(&self) -> usize {
        self.open.len()
    }

    pub(super) fn loop_back_to(&mut self, position: usize) {
        self.loop_from = position;
    }

    pub(super) fn repeat_last(&mut self) {
        self.loop_from = self.len() - 1;
    }

    fn after(&self, position: usize) -> usize {
        if position + 1 < self.len() { position + 1 } else { self.loop_from }
    }
}

impl Formula {
    pub(super) fn new(path: &Path) -> Self {
        let mut leaves = Vec::new();
        Self { root: compile(path, &mut leaves), leaves }
    }

    pub(super) fn truth_on(&self, word: &Word) -> Truth {
        self.truths(&self.root, word)[0]
    }

    /// The truth of `node` from each position on.
    fn truths(&self, node: &Node, word: &Word) -> Vec<Truth> {
        match node {
            Node::Leaf(leaf) => {
                word.truths[*leaf..].iter().step_by(self.leaves.len()).copied().collect()
            }
            Node::Not(inner) => self.truths(inner, word).into_iter().map(|truth| !truth).collect(),
            Node::And(parts) => parts.iter().fold(vec![Truth::True; word.len()], |all, part| {
                all.into_iter().zip(self.truths(part, word)).map(|(a, b)| a.min(b)).collect()
            }),
            Node::Next(inner) => {
                let truths = self.truths(inner, word);
                (0..word.len()).map(|position| truths[word.after(position)]).collect()
            }
            Node::Until(hold, goal) => {
                until(&self.truths(hold, word), self.truths(goal, word), word)
            }
        }
    }
}

/// A least fixed point, which one more sweep of the loop is enough to reach.
fn until(hold: &[Truth], goal: Vec<Truth>, word: &Word) -> Vec<Truth> {
    let mut truths = goal;
    for position in (word.loop_from..word.len()).rev().chain((0..word.len()).rev()) {
        let next = word.after(position);
        // Every state of an open stretch has others of that stretch before it.
        let entered = if word.open[next] { hold[next].min(truths[next]) } else { truths[next] };
        truths[position] = truths[position].max(hold[position].min(entered));
    }
    truths
}

fn compile(path: &Path, leaves: &mut Vec<Predicate>) -> Node {
    let not = |node| Node::Not(Box::new(node));
    let always_true = || Node::And(Vec::new());
    match path {
        Path::State(predicate) => leaf(predicate.clone(), leaves),
        Path::Not(inner) => not(compile(inner, leaves)),
        Path::And(parts) => Node::And(parts.iter().map(|part| compile(part, leaves)).collect()),
        Path::Or(parts) => {
            not(Node::And(parts.iter().map(|part| not(compile(part, leaves))).collect()))
        }
        Path::Next(inner) => Node::Next(Box::new(compile(inner, leaves))),
        Path::Always(window, inner) => {
            not(until_within(always_true(), window, not(compile(inner, leaves)), leaves))
        }
        Path::Eventually(window, inner) => {
            until_within(always_true(), window, compile(inner, leaves), leaves)
        }
        Path::Until(hold, window, goal) => {
            until_within(compile(hold, leaves), window, compile(goal, leaves), leaves)
        }
    }
}

fn leaf(predicate: Predicate, leaves: &mut Vec<Predicate>) -> Node {
    leaves.push(predicate);
    Node::Leaf(leaves.len() - 1)
}

fn until_within(
    hold: Node,
    window: &Option<Window>,
    goal: Node,
    leaves: &mut Vec<Predicate>,
) -> Node {
    let mut goals = vec![goal];
    if let Some(Window { from, to }) = window {
        let time = |relation, end: &Linear| {
            Predicate::compare(Linear::var(Var::Time), relation, end.clone())
        };
        goals.push(leaf(time(Relation::GreaterOrEqual, from), leaves));
        goals.extend(to.iter().map(|to| leaf(time(Relation::LessOrEqual, to), leaves)));
    }
    Node::Until(Box::new(hold), Box::new(Node::And(goals)))
}
