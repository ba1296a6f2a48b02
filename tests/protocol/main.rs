//! The language server, as a client sees it: every test talks to the real binary.

mod client;
mod clients;
mod commands;
mod file;
mod kept;
mod language;
mod lifecycle;
mod models;
mod rules;
mod sync;
