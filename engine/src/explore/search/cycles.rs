//! The classes that are compared by equality, and the accepting cycles among them.
//!
//! Every point of a class has a predecessor in the class before, so a cycle of equal classes can
//! be followed any number of times. Parameter constraints only shrink along a path, so they are
//! the same all round a cycle, and are that cycle's share of the answer.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use pitpn_polyhedra::checkpoint;
use rustc_hash::FxHashMap;

use super::node::Node;
use crate::explore::classes::JumpId;
use crate::explore::keys::{self, KeySet};
use crate::problem::FormulaId;

/// A position in [`ExactGraph::nodes`].
pub(crate) type NodeId = u32;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) from: NodeId,
    pub(crate) jump: JumpId,
    pub(crate) to: NodeId,
}

pub(super) struct ExactGraph<Z> {
    keys: KeySet,
    pub(super) nodes: Vec<Arc<Node<Z>>>,
    pub(super) edges: Vec<Edge>,
}

impl<Z> Default for ExactGraph<Z> {
    fn default() -> Self {
        Self { keys: KeySet::default(), nodes: Vec::new(), edges: Vec::new() }
    }
}

impl<Z> ExactGraph<Z> {
    /// The number of the class with this key, and whether it is new and so was made by `make`.
    pub(super) fn intern(
        &mut self,
        key: &[u8],
        make: impl FnOnce() -> Arc<Node<Z>>,
    ) -> (NodeId, bool) {
        let (id, new) = self.keys.insert(keys::hash(key), key);
        self.nodes.extend(new.map(|_| make()));
        (id, new.is_some())
    }

    /// The memory that it holds apart from its nodes, and that a search for cycles needs.
    pub(super) fn bytes(&self) -> usize {
        self.keys.bytes() + 2 * size_of_val(&self.edges[..]) + 24 * self.nodes.len()
    }
}

/// The strongly connected components of an [`ExactGraph`].
pub(crate) struct Components {
    /// The edges by source; those of node `n` start at `first_edge[n]`.
    edges: Vec<Edge>,
    first_edge: Vec<u32>,
    component: Vec<u32>,
}

impl Components {
    pub(crate) fn of(node_count: usize, all: &[Edge]) -> Self {
        let mut first_edge = vec![0; node_count + 2];
        all.iter().for_each(|edge| first_edge[edge.from as usize + 2] += 1);
        (1..first_edge.len()).for_each(|node| first_edge[node] += first_edge[node - 1]);
        let mut edges = all.to_vec();
        for edge in all {
            let slot = &mut first_edge[edge.from as usize + 1];
            edges[*slot as usize] = *edge;
            *slot += 1;
        }
        let mut components = Self { edges, first_edge, component: vec![NONE; node_count] };
        components.number();
        components
    }

    fn edges_from(&self, node: NodeId) -> &[Edge] {
        &self.edges
            [self.first_edge[node as usize] as usize..self.first_edge[node as usize + 1] as usize]
    }

    /// Tarjan's algorithm, with its own stack. A component is numbered by its first node.
    fn number(&mut self) {
        let count = self.component.len();
        let (mut order, mut low) = (vec![NONE; count], vec![NONE; count]);
        let (mut path, mut unassigned, mut visited) = (Vec::new(), Vec::new(), 0);
        for root in 0..count {
            path.extend((order[root] == NONE).then_some((root, 0)));
            while let Some((node, next_edge)) = path.pop() {
                if order[node] == NONE {
                    (order[node], low[node], visited) = (visited, visited, visited + 1);
                    unassigned.push(node);
                    if visited % 4096 == 0 {
                        checkpoint(0);
                    }
                }
                if let Some(edge) = self.edges_from(node as NodeId).get(next_edge) {
                    let to = edge.to as usize;
                    if order[to] == NONE {
                        path.extend([(node, next_edge), (to, 0)]);
                        continue;
                    }
                    if self.component[to] == NONE {
                        low[node] = low[node].min(low[to]);
                    }
                    path.push((node, next_edge + 1));
                } else if low[node] == order[node] {
                    let members = unassigned
                        .split_off(unassigned.partition_point(|&other| order[other] < order[node]));
                    let first = members.iter().min().copied().unwrap_or(node);
                    members.into_iter().for_each(|member| self.component[member] = first as u32);
                }
            }
        }
    }

    fn is_inner(&self, edge: &Edge) -> bool {
        self.component[edge.from as usize] == self.component[edge.to as usize]
    }

    /// The first node of each component in which no promise is postponed by every edge.
    pub(crate) fn accepting<'a>(
        &self,
        postponed: impl Fn(JumpId) -> &'a [FormulaId],
    ) -> Vec<NodeId> {
        let mut never_kept: FxHashMap<NodeId, Vec<FormulaId>> = FxHashMap::default();
        for edge in self.edges.iter().filter(|edge| self.is_inner(edge)) {
            let here = postponed(edge.jump);
            never_kept
                .entry(self.component[edge.from as usize])
                .or_insert_with(|| here.to_vec())
                .retain(|promise| here.contains(promise));
        }
        let mut firsts: Vec<NodeId> = never_kept
            .into_iter()
            .filter(|(_, promises)| promises.is_empty())
            .map(|(first, _)| first)
            .collect();
        firsts.sort_unstable();
        firsts
    }

    /// An accepting cycle from the first node of an accepting component.
    pub(crate) fn cycle<'a>(
        &self,
        first: NodeId,
        postponed: impl Fn(JumpId) -> &'a [FormulaId],
    ) -> Option<Vec<Edge>> {
        let inner = self
            .edges
            .iter()
            .filter(|edge| self.is_inner(edge) && self.component[edge.from as usize] == first);
        let promises: BTreeSet<FormulaId> =
            inner.flat_map(|edge| postponed(edge.jump)).copied().collect();
        let mut cycle: Vec<Edge> = Vec::new();
        let end = |cycle: &[Edge]| cycle.last().map_or(first, |edge| edge.to);
        for promise in promises {
            let keeps_it = |edge: &Edge| !postponed(edge.jump).contains(&promise);
            if !cycle.iter().any(keeps_it) {
                cycle.extend(self.path(end(&cycle), keeps_it)?);
            }
        }
        if cycle.is_empty() || end(&cycle) != first {
            cycle.extend(self.path(end(&cycle), |edge| edge.to == first)?);
        }
        Some(cycle)
    }

    /// A shortest path within a component whose last edge is wanted.
    fn path(&self, from: NodeId, is_wanted: impl Fn(&Edge) -> bool) -> Option<Vec<Edge>> {
        let mut reached_by: FxHashMap<NodeId, Edge> = FxHashMap::default();
        let mut queue = VecDeque::from([from]);
        while let Some(node) = queue.pop_front() {
            for edge in self.edges_from(node).iter().filter(|edge| self.is_inner(edge)) {
                if is_wanted(edge) {
                    let mut path: Vec<Edge> = std::iter::successors(Some(*edge), |edge| {
                        reached_by.get(&edge.from).copied()
                    })
                    .collect();
                    path.reverse();
                    return Some(path);
                }
                if edge.to != from && !reached_by.contains_key(&edge.to) {
                    reached_by.insert(edge.to, *edge);
                    queue.push_back(edge.to);
                }
            }
        }
        None
    }
}
