//! What is given beside the file.

/// What is given beside the file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompileOptions {
    /// Each is `NAME=VALUE`: a new value for a constant, or the one value of a parameter.
    pub set: Vec<String>,
    /// A property with its clauses. It is the query `ask`, and replaces the file's queries.
    pub ask: Option<String>,
    /// Constraints that narrow the domain of every query, as `where` does.
    pub restrictions: Vec<String>,
}
