//! Counting the memory that an analysis holds. The process's own figure would not do: several
//! analyses share it, and it does not fall when one ends.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// A count of bytes that threads share.
#[derive(Clone, Default)]
pub(crate) struct Meter(Arc<AtomicUsize>);

impl Meter {
    pub(crate) fn add(&self, bytes: usize) {
        self.0.fetch_add(bytes, Relaxed);
    }

    pub(crate) fn remove(&self, bytes: usize) {
        self.0.fetch_sub(bytes, Relaxed);
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.load(Relaxed)
    }
}

/// What the allocator takes for a vector's buffer.
pub(crate) fn heap<T>(items: &Vec<T>) -> usize {
    pitpn_polyhedra::allocation(items.capacity() * size_of::<T>())
}
