//! Roméo's two formats, which share a language of expressions.
//!
//! Roméo has variables and assignments where we have places and arcs. [`behaviour`] recognises the
//! assignments that are arcs, and [`property`] rewrites the formulas.

mod behaviour;
mod cts;
mod declarations;
mod expr;
mod lexer;
mod parser;
mod property;
mod scope;
mod xml;

pub(super) use cts::read as read_cts;
pub(super) use xml::read as read_xml;
