//! Tools that know nothing of models: panics, text and its positions, Markdown.

pub(crate) mod guard;
pub(crate) mod markdown;
pub(crate) mod plain;
pub(crate) mod text;
