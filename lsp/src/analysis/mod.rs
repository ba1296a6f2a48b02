//! Queries' results, and the threads that find them. Nothing here knows of documents.

pub(crate) mod key;
pub(crate) mod outcome;
pub(crate) mod runner;
pub(crate) mod store;
