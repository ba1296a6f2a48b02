//! The concrete semantics: single runs with exact clock values.
