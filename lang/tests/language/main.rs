//! The language, tested through its public interface.

mod arguments;
mod components;
mod diagnostics;
mod errors;
mod files;
mod formatter;
mod fuzz;
mod limits;
mod meaning;
mod reference;
mod symbols;
mod values;
mod variables;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use pitpn_engine::{Net, Query};
use pitpn_lang::{CompileOptions, Compiled, Diagnostic};

/// A small net that most cases add a line to.
const BASE: &str = "\
const n = 3
param a: time in [0, 10]
param k: int in [0, 2]
place p = 1, q = k, r[1..n] = 1
transition t: p -> q read r[1..n] in [0, a]
transition u: q -> p in (1, 2)
";

fn compile(text: &str) -> Compiled {
    pitpn_lang::compile(text, &CompileOptions::default())
}

fn errors(compiled: &Compiled) -> Vec<&Diagnostic> {
    compiled.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect()
}

/// The net and queries of a file that has no errors.
#[track_caller]
fn model(text: &str) -> (Net, Vec<Query>) {
    let compiled = compile(text);
    assert!(!compiled.has_errors(), "{text}\n{:#?}", errors(&compiled));
    let queries = compiled.queries.into_iter().map(|named| named.query.unwrap()).collect();
    (Net::clone(&compiled.net.unwrap()), queries)
}

/// Two endings of [`BASE`] give the same net and queries.
#[track_caller]
fn assert_same(short: &str, long: &str) {
    assert_eq!(model(&format!("{BASE}{short}")), model(&format!("{BASE}{long}")), "{short}");
}

/// Compiles `main.pitpn` beside these other files.
fn compile_with(text: &str, files: &[(&str, &str)]) -> Compiled {
    let files: BTreeMap<PathBuf, &str> =
        files.iter().map(|(name, text)| (name.into(), *text)).collect();
    pitpn_lang::compile_file(text, Path::new("main.pitpn"), &CompileOptions::default(), &files)
}
