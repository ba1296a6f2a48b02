//! The engine against an independent explicit checker, and against itself, on seeded random nets.
//!
//! `PITPN_SEEDS=5000` or `PITPN_SEEDS=5000..9000` tries other seeds than the usual few. A failure
//! prints a shrunk .pitpn file, and a range of one seed prints its file in any case.

mod agreement;
mod campaign;
mod concrete;
mod consistency;
mod explicit;
mod generator;
mod measures;
mod parts;
mod regressions;
mod rich;
mod run_rules;
mod sampled;
mod scaling;
mod symmetric;
mod valuations;
