//! The open documents, and how their results stand.

pub(crate) mod document;
pub(crate) mod family;
pub(crate) mod library;
pub(crate) mod request;
pub(crate) mod revision;
pub(crate) mod session;
pub(crate) mod sources;
pub(crate) mod view;
