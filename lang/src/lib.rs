//! The .pitpn language: from text to model, and from answer to text and pictures.
//!
//! [`decode`] turns a file's bytes into text, and [`compile`](fn@compile) turns the text into a net,
//! its queries and [`Diagnostic`]s. [`compile_file`] also reads the files that it imports, through a
//! [`Loader`]. [`format`](fn@format) lays the text out.

pub mod limits;
pub mod report;

mod bundle;
mod compile;
mod compiled;
mod diagnostic;
mod domain;
mod encoding;
mod files;
mod format;
mod imports;
mod lint;
mod loader;
mod lower;
mod names;
mod options;
mod publish;
mod reporter;
mod resolve;
mod source;
mod syntax;
mod text;
mod unit;

pub use bundle::Bundle;
pub use compile::{compile, compile_file};
pub use compiled::{
    Clause, ClauseKind, Compiled, Declaration, DeclarationKind, Expect, Instance, Lineage,
    NamedQuery, NamedStrategy, Node, Site, SourceMap, Symbol, SymbolKind, Token, TokenKind,
};
pub use diagnostic::{Argument, Details, Diagnostic, Edit, FileLabel, Fix, Label, Severity};
pub use encoding::{Decoded, Encoding, decode};
pub use files::{FileId, Location, SourceFile};
pub use format::format;
pub use imports::STD_MODULES;
pub use loader::{Disk, Loader};
pub use names::{
    CONTEXTUAL_WORDS, RESERVED_WORDS, quote_name, spell_name, split_member, unquote_name,
};
pub use options::CompileOptions;
pub use text::{LineIndex, Position, Span};
pub use unit::TimeUnit;
