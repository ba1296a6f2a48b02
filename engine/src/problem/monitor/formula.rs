//! Path formulas with negation pushed into the atoms, and windows turned into atoms on `time`.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::model::{Path, Predicate, Truth, Window};

/// A subformula.
pub(crate) type FormulaId = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Constant(bool),
    Atom(usize),
    /// Whether the letter is a stretch without a first state.
    Opens(bool),
    And(Vec<FormulaId>),
    Or(Vec<FormulaId>),
    Next(FormulaId),
    /// The first holds until the second does, which it must.
    Until(FormulaId, FormulaId),
    /// The second holds up to and including a letter where the first does, or for ever.
    Release(FormulaId, FormulaId),
}

/// Formulas that share their equal parts. A part comes before each formula that has it.
#[derive(Default)]
pub(super) struct Formulas {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, FormulaId>,
    atoms: Vec<Predicate>,
    atom_ids: FxHashMap<Predicate, usize>,
    watches_clocks: bool,
}

impl Index<FormulaId> for Formulas {
    type Output = Node;

    fn index(&self, id: FormulaId) -> &Node {
        &self.nodes[id as usize]
    }
}

impl Formulas {
    pub(super) fn of(path: &Path) -> (Self, FormulaId) {
        let mut formulas = Self::default();
        path.for_each_part(&mut |part| {
            formulas.watches_clocks |= part.window().is_some()
                || matches!(part, Path::State(state) if state.mentions_clocks());
        });
        let root = formulas.build(path, true);
        (formulas, root)
    }

    pub(super) fn atoms(&self) -> &[Predicate] {
        &self.atoms
    }

    pub(super) fn watches_clocks(&self) -> bool {
        self.watches_clocks
    }

    fn add(&mut self, node: Node) -> FormulaId {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            (self.nodes.len() - 1) as FormulaId
        })
    }

    fn atom(&mut self, predicate: Predicate, truth: bool) -> FormulaId {
        let predicate = if truth { predicate } else { predicate.negated() };
        if let Predicate::Constant(value) = predicate {
            return self.add(Node::Constant(value));
        }
        let atom = *self.atom_ids.entry(predicate).or_insert_with_key(|predicate| {
            self.atoms.push(predicate.clone());
            self.atoms.len() - 1
        });
        self.add(Node::Atom(atom))
    }

    /// The conjunction, or with `all` false the disjunction.
    fn join(&mut self, all: bool, parts: Vec<FormulaId>) -> FormulaId {
        self.add(if all { Node::And(parts) } else { Node::Or(parts) })
    }

    /// The formula that says that `path` has this truth.
    fn build(&mut self, path: &Path, truth: bool) -> FormulaId {
        match path {
            Path::State(predicate) => self.atom(predicate.clone(), truth),
            Path::Not(inner) => self.build(inner, !truth),
            Path::And(parts) | Path::Or(parts) => {
                let parts = parts.iter().map(|part| self.build(part, truth)).collect();
                self.join(matches!(path, Path::And(_)) == truth, parts)
            }
            Path::Next(inner) => {
                let inner = self.build(inner, truth);
                self.add(Node::Next(inner))
            }
            Path::Eventually(window, inner) | Path::Always(window, inner) => {
                let sometime = matches!(path, Path::Eventually(..)) == truth;
                let (meanwhile, inner) =
                    (self.add(Node::Constant(sometime)), self.build(inner, truth));
                let end = self.in_window(inner, window.as_ref(), sometime);
                self.wait(meanwhile, end, sometime)
            }
            Path::Until(meanwhile, window, end) => {
                let (meanwhile, end) = (self.build(meanwhile, truth), self.build(end, truth));
                let end = self.in_window(end, window.as_ref(), truth);
                if !self.watches_clocks {
                    return self.wait(meanwhile, end, truth);
                }
                // Every state of a stretch that opens has earlier states in the same stretch. So
                // to end the wait there, what had to hold meanwhile must hold there too.
                let has_first_state = self.add(Node::Opens(!truth));
                let arrives = self.join(!truth, vec![meanwhile, has_first_state]);
                let later_end = self.join(truth, vec![end, arrives]);
                let later = self.wait(meanwhile, later_end, truth);
                self.join(!truth, vec![end, later])
            }
        }
    }

    // In the next two, `truth` false builds the dual, from parts that are already negated.

    fn in_window(&mut self, end: FormulaId, window: Option<&Window>, truth: bool) -> FormulaId {
        let Some(window) = window else { return end };
        let in_time = self.atom(window.predicate(), truth);
        self.join(truth, vec![in_time, end])
    }

    fn wait(&mut self, meanwhile: FormulaId, end: FormulaId, truth: bool) -> FormulaId {
        self.add(if truth { Node::Until(meanwhile, end) } else { Node::Release(meanwhile, end) })
    }

    pub(super) fn children(&self, id: FormulaId) -> Vec<FormulaId> {
        match &self[id] {
            Node::Constant(_) | Node::Atom(_) | Node::Opens(_) => Vec::new(),
            Node::And(parts) | Node::Or(parts) => parts.clone(),
            Node::Next(inner) => vec![*inner],
            Node::Until(first, second) | Node::Release(first, second) => vec![*first, *second],
        }
    }

    /// Appends the formula, or its parts if it is a conjunction.
    pub(super) fn conjuncts(&self, id: FormulaId, found: &mut Vec<FormulaId>) {
        match &self[id] {
            Node::And(parts) => parts.iter().for_each(|&part| self.conjuncts(part, found)),
            _ => found.push(id),
        }
    }

    /// For each formula, at most how many ways there are to satisfy it at one letter. A part that
    /// the letter decides adds none: if it is true, that is the best way.
    pub(super) fn branches(&self) -> Vec<u64> {
        // `None` for a formula without a temporal operator.
        let mut ways: Vec<Option<u64>> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let of = |id: &FormulaId| ways[*id as usize];
            ways.push(match node {
                Node::Constant(_) | Node::Atom(_) | Node::Opens(_) => None,
                Node::And(parts) => parts.iter().filter_map(of).reduce(u64::saturating_mul),
                Node::Or(parts) => parts.iter().filter_map(of).reduce(u64::saturating_add),
                Node::Next(_) => Some(1),
                Node::Until(kept, end) => {
                    Some(of(kept).unwrap_or(1).saturating_add(of(end).unwrap_or(0)))
                }
                Node::Release(end, kept) => Some(
                    of(kept).unwrap_or(1).saturating_mul(of(end).unwrap_or(0).saturating_add(1)),
                ),
            });
        }
        ways.into_iter().flatten().collect()
    }

    /// The truth of every formula on any word in which the atoms that are given never change.
    pub(super) fn on_constant_word(
        &self,
        atom: impl Fn(usize) -> Truth,
        opens: Truth,
    ) -> Vec<Truth> {
        let mut truths: Vec<Truth> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let of = |id: &FormulaId| truths[*id as usize];
            truths.push(match node {
                Node::Constant(value) => (*value).into(),
                Node::Atom(index) => atom(*index),
                Node::Opens(true) => opens,
                Node::Opens(false) => !opens,
                Node::And(parts) => Truth::all(parts.iter().map(of)),
                Node::Or(parts) => Truth::any(parts.iter().map(of)),
                Node::Next(last) | Node::Until(_, last) | Node::Release(_, last) => of(last),
            });
        }
        truths
    }
}
