//! What the server knows.

/// What the server knows.
pub(crate) struct Session;
