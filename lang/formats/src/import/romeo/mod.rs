//! Roméo's two formats, which share a language of expressions.
//!
//! Roméo has variables and assignments where we have places and arcs. [`behaviour`] recognises the
//! assignments that are arcs, and [`property`] rewrites the formulas.

mod behaviour;
mod cts;
mod declarations;
mod editor;
mod expr;
mod lexer;
mod parser;
mod property;
mod scope;

pub(super) use cts::read as read_cts;
pub(super) use editor::read as read_xml;
