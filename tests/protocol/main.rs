//! The language server, as a client sees it: every test talks to the real binary.

mod client;
mod commands;
mod file;
mod language;
mod lifecycle;
mod models;
mod rules;
mod sync;
