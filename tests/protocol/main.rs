//! The language server, as a client sees it: every test talks to the real binary.

mod client;
mod clients;
mod commands;
mod components;
mod file;
mod imports;
mod kept;
mod language;
mod lifecycle;
mod models;
mod rules;
mod sync;
mod variables;
