//! What the client has said of itself, and the names and limits that it must keep to.

pub(crate) mod abilities;
pub(crate) mod address;
pub(crate) mod command;
pub(crate) mod settings;

/// Three times a model at the limit on tokens. The library would take over a second to decode a
/// message as large as the command's largest file.
pub(crate) const MESSAGE_BYTES: u64 = 32 << 20;
