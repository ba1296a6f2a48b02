//! Nets that are built to trip the engine. It must not be wrong, and must decide a query that is
//! named `exact`.

use std::fs;
use std::path::Path;

use pitpn_engine::{Engine, Expectation};
use pitpn_lang::{CompileOptions, compile};

use crate::campaign::{answer, limited, summary};
use crate::generator::Case;

#[test]
fn no_answer_contradicts_its_expectation() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/oracle/regressions");
    let paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    let mut complaints = Vec::new();
    for (path, engine) in
        paths.iter().flat_map(|path| [(path, Engine::Classes), (path, Engine::Auto)])
    {
        let text = fs::read_to_string(path).unwrap();
        let case = Case::compile(&text).unwrap();
        let compiled = compile(&text, &CompileOptions::default());
        let expected = &compiled.queries[0].expect.as_ref().unwrap().expected;
        let mut options = limited();
        options.engine = engine;
        let outcome = answer(&case, &options).and_then(|answer| match answer.judge(expected) {
            Expectation::Contradicted(_) => Err(summary(&case, &answer)),
            Expectation::Undecided if text.contains("query exact") => Err(summary(&case, &answer)),
            _ => Ok(()),
        });
        complaints
            .extend(outcome.err().map(|why| format!("{}, {engine:?}: {why}", path.display())));
    }
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}
