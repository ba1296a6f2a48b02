//! The classes that wait to be expanded: first come, first served, with some exceptions.
//!
//! A class that took the place of several goes first, since its successors are likely to cover
//! many that would otherwise be expanded for nothing. The exceptions are rationed, so every class
//! still comes up in the end.

use std::collections::VecDeque;

use super::expand::Pending;

const LARGEST_BATCH: usize = 256;

/// How many classes may go first for each that has had its turn.
const RATION: usize = 8;

pub(super) struct Queue<Z> {
    ordinary: VecDeque<Pending<Z>>,
    urgent: Vec<Pending<Z>>,
    exceptions_left: usize,
}

impl<Z> Default for Queue<Z> {
    fn default() -> Self {
        Self { ordinary: VecDeque::new(), urgent: Vec::new(), exceptions_left: 0 }
    }
}

impl<Z> Queue<Z> {
    pub(super) fn is_empty(&self) -> bool {
        self.ordinary.is_empty() && self.urgent.is_empty()
    }

    /// The classes that still need expanding.
    pub(super) fn iter(&self) -> impl Iterator<Item = &Pending<Z>> {
        self.urgent.iter().chain(&self.ordinary).filter(|pending| !pending.node.is_retired())
    }

    /// Adds a class that took the place of this many others.
    pub(super) fn push(&mut self, pending: Pending<Z>, replaced: usize) {
        if replaced > 1 && self.exceptions_left > 0 {
            self.exceptions_left -= 1;
            self.urgent.push(pending);
        } else {
            self.ordinary.push_back(pending);
        }
    }

    /// A small part of the queue, so that little is expanded that the rest of it would cover.
    pub(super) fn next_batch(&mut self) -> Vec<Pending<Z>> {
        let size = (self.ordinary.len() / 8).clamp(1, LARGEST_BATCH);
        let next = || {
            self.urgent.pop().or_else(|| {
                self.exceptions_left += RATION;
                self.ordinary.pop_front()
            })
        };
        std::iter::from_fn(next).filter(|pending| !pending.node.is_retired()).take(size).collect()
    }

    /// Takes back a batch that was not expanded.
    pub(super) fn restore(&mut self, batch: Vec<Pending<Z>>) {
        self.urgent.extend(batch);
    }
}
