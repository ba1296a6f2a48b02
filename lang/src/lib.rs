//! The .pitpn language: from text to model, and from answer to text and pictures.
//!
//! [`decode`] turns a file's bytes into text, and [`compile`] turns the text into a net, its
//! queries and [`Diagnostic`]s. [`format`](fn@format) lays the text out.

pub mod limits;
pub mod report;

mod compile;
mod compiled;
mod diagnostic;
mod domain;
mod format;
mod lint;
mod lower;
mod names;
mod reporter;
mod resolve;
mod source;
mod syntax;
mod text;

pub use compile::{CompileOptions, compile};
pub use compiled::{
    Clause, ClauseKind, Compiled, Declaration, DeclarationKind, Expect, NamedQuery, NamedStrategy,
    Node, Site, SourceMap, Symbol, SymbolKind, Token, TokenKind,
};
pub use diagnostic::{Argument, Details, Diagnostic, Edit, Fix, Label, Severity};
pub use format::format;
pub use names::{CONTEXTUAL_WORDS, RESERVED_WORDS, quote_name, spell_name, unquote_name};
pub use text::{Decoded, Encoding, LineIndex, Position, Span, decode};
