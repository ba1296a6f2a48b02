//! Roméo's two formats, which share a C-like language and one translation.
//!
//! Both readers unroll a transition's code into [`term`]s and [`action`]s, which make its
//! [`behaviour`]. Once all are known, [`model`] decides which variables are places, turns into arcs
//! what arcs can say, and leaves the rest as `when`, `while` and `do`.

mod access;
mod action;
mod arithmetic;
mod behaviour;
mod command;
mod cts;
mod declarations;
mod editor;
mod evaluate;
mod execute;
mod expr;
mod lexer;
mod model;
mod options;
mod parameters;
mod parser;
mod property;
mod rules;
mod scope;
mod speed;
mod spelling;
mod statement;
mod store;
mod term;
mod variables;

pub(super) use cts::read as read_cts;
pub(super) use editor::read as read_xml;
