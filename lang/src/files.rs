//! The files that a model is made of.

use std::path::PathBuf;

use crate::text::Span;

/// One of a model's files. The imported ones count from 1, in the order of
/// [`crate::Compiled::files`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub usize);

impl FileId {
    /// The file that was given to compile.
    pub const MAIN: Self = Self(0);
}

/// A stretch of one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    /// Which file.
    pub file: FileId,
    /// Counted from the start of that file's text.
    pub span: Span,
}

/// A file that was imported.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceFile {
    /// Its number in this model.
    pub id: FileId,
    /// What messages call it: its path as the imports spell it out, or `std.scheduling`.
    pub name: String,
    /// Where the loader found it. A module of `std` has no path.
    pub path: Option<PathBuf>,
    /// Its decoded text.
    pub text: String,
}
