//! Delays and changes of variables in the form that a representation wants. Far fewer of them
//! differ than there are modes, so equal ones are shared.

use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use pitpn_polyhedra::Constraint;
use rustc_hash::FxHashMap;

use super::layout::{Layout, Variable};
use super::representation::Representation;
use crate::limits::{Meter, heap};

/// Where each variable comes from: a dimension of the source, or a variable that starts afresh.
type Recipe = Vec<Result<usize, Variable>>;

type Shared<K, V> = Mutex<FxHashMap<K, Arc<V>>>;

/// About what a constraint holds, in a key or compiled.
const CONSTRAINT_BYTES: usize = 120;

pub(super) struct Compiled<R: Representation> {
    delays: Shared<(Vec<usize>, Vec<Constraint>), R::Delay>,
    reshapes: Shared<Recipe, R::Reshape>,
}

impl<R: Representation> Default for Compiled<R> {
    fn default() -> Self {
        Self { delays: Mutex::default(), reshapes: Mutex::default() }
    }
}

impl<R: Representation> Compiled<R> {
    pub(super) fn delay(
        &self,
        zones: &R,
        layout: &Layout,
        invariant: Vec<Constraint>,
        meter: &Meter,
    ) -> Arc<R::Delay> {
        share(&self.delays, (layout.running.clone(), invariant), |(running, invariant)| {
            meter.add(256 + 2 * heap(running) + 2 * CONSTRAINT_BYTES * invariant.len());
            zones.compile_delay(layout, invariant.clone())
        })
    }

    pub(super) fn reshape(
        &self,
        zones: &R,
        sources: &[Option<usize>],
        target: &Layout,
        meter: &Meter,
    ) -> Arc<R::Reshape> {
        let recipe =
            sources.iter().zip(&target.variables).map(|(source, variable)| source.ok_or(*variable));
        share(&self.reshapes, recipe.collect(), |recipe: &Recipe| {
            let fresh = recipe.iter().filter(|source| source.is_err()).count();
            meter.add(192 + 2 * heap(recipe) + CONSTRAINT_BYTES * fresh);
            zones.compile_reshape(sources, target)
        })
    }
}

fn share<K: Hash + Eq, V>(known: &Shared<K, V>, key: K, make: impl FnOnce(&K) -> V) -> Arc<V> {
    let mut known = known.lock().unwrap_or_else(PoisonError::into_inner);
    Arc::clone(known.entry(key).or_insert_with_key(|key| Arc::new(make(key))))
}
