//! The open documents, and how their results stand.

pub(crate) mod document;
pub(crate) mod request;
pub(crate) mod revision;
pub(crate) mod session;
pub(crate) mod view;
