//! What results are stored by.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use pitpn_engine::{Net, Query};
use pitpn_lang::TimeUnit;
use pitpn_lang::report::Wording;

/// What a result is about. The store interns its net, so that equal nets have one address.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(crate) net: Arc<Net>,
    pub(crate) query: Arc<Query>,
    /// A result is worded once, in this unit.
    pub(crate) unit: Option<TimeUnit>,
}

impl Key {
    pub(crate) fn wording(&self) -> Wording<'_> {
        Wording::new(&self.net, self.unit)
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.net, &other.net) && self.query == other.query && self.unit == other.unit
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.net).hash(state);
        self.query.hash(state);
    }
}
