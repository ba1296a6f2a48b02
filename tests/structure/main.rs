//! No modules use each other in a circle, and a floor uses only the floors below it.
//!
//! A module uses another when its code, tests aside, names something that is defined there, through
//! whatever re-exports. Declaring a module or re-exporting from it is no use. The rule holds between
//! siblings at every depth, and a parent's own file counts as a sibling of its children: a `mod.rs`
//! may define what a child uses, or use that child, but not both. A method call names no module, so
//! one type's `impl` blocks may be spread over several files.

mod source;
mod uses;

use std::path::Path;

use source::Modules;

/// Each crate's folder, and its floors from the bottom up if it has any.
const CRATES: &[(&str, &[&str])] = &[
    ("cli", &[]),
    (
        "engine",
        &[
            "model",
            "limits",
            "step",
            "structure",
            "concrete",
            "problem",
            "explore",
            "smt",
            "method",
            "find",
            "prove",
            "explain",
            "solve",
            "check",
        ],
    ),
    ("engine/polyhedra", &[]),
    ("lang", &[]),
    ("lang/draw", &[]),
    ("lang/formats", &[]),
    (
        "lsp",
        &[
            "support",
            "client",
            "analysis",
            "workspace",
            "language",
            "results",
            "panel",
            "commands",
            "server",
            "transport",
        ],
    ),
];

fn assert_none(faults_of: impl Fn(&Modules, &[&str]) -> Vec<String>) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let mut faults = Vec::new();
    for (folder, floors) in CRATES {
        let found = faults_of(&source::read_folder(&root.join(folder).join("src")), floors);
        faults.extend(found.iter().map(|fault| format!("{folder}: {fault}")));
    }
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

fn circles(modules: &Modules) -> Vec<String> {
    uses::circles(&uses::between_siblings(modules))
}

#[test]
fn no_modules_use_each_other_in_a_circle() {
    assert_none(|modules, _| circles(modules));
}

#[test]
fn each_floor_uses_only_those_below() {
    assert_none(|modules, floors| match floors {
        [] => Vec::new(),
        _ => uses::against_floors(modules, floors),
    });
}

fn crate_of(root: &str) -> Modules {
    source::read(&|_| Some(root.to_owned()))
}

#[test]
fn circles_are_found_however_they_are_written() {
    for root in [
        "mod a { use crate::b::B; } mod b { use super::a::{self as other}; }",
        "mod a { fn f() { m!(crate::b::g()) } } mod b { use crate::c; } mod c { use crate::{a::f}; }",
        "pub use b::B; pub use a::A as Z; mod a { use crate::B; } mod b { use crate::Z; }",
        "mod p { mod a { mod x { use crate::p::b::B; } } mod b { use super::a::y::Y; } }",
        "struct Shared; fn f() { a::g() } mod a { use super::Shared; }",
        "pub use a::g; struct Shared; fn f() { g() } mod a { use super::Shared; }",
    ] {
        assert_eq!(circles(&crate_of(root)).len(), 1, "{root}");
    }
    for root in [
        "pub use a::g; struct Shared; mod a { use super::Shared; }",
        "pub use b::B; mod a { use crate::B; } mod b { const S: &str = \"crate::a::A\"; }",
        "mod a { use crate::b::B; } mod b { #[cfg(test)] mod tests { use crate::a::A; } }",
    ] {
        assert_eq!(circles(&crate_of(root)), [""; 0], "{root}");
    }
}

#[test]
fn a_use_of_a_higher_floor_is_found() {
    let modules = crate_of("mod a { mod x { use crate::b::B; } } mod b {}");
    assert_eq!(uses::against_floors(&modules, &["b", "a"]), [""; 0]);
    assert_eq!(uses::against_floors(&modules, &["a", "b"]), ["a::x uses crate::b::B"]);
    assert_eq!(uses::against_floors(&modules, &["a", "c"]).len(), 2);
}
