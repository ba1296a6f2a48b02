//! Files of Roméo 3, pm4py, ProM, WoPeD, PIPE and TAPAAL, each against its row of `SOURCES.tsv`.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use pitpn_engine::{Options, Verdict, check, draw_graph};
use pitpn_formats::{ImportOptions, Imported, decode, detect, import_with};
use pitpn_lang::{CompileOptions, Compiled, Diagnostic};

enum Wanted {
    /// With a warning of this code, or with none.
    Imports(Option<&'static str>),
    /// Each error says this, and there are so many.
    Refused(&'static str, usize),
}

use Wanted::{Imports, Refused};

const FILES: [(&str, Wanted); 17] = [
    ("peterson.xml", Imports(Some("hidden-variable"))),
    ("retransmission.xml", Imports(None)),
    ("retransmission.cts", Imports(None)),
    ("fischer.xml", Imports(Some("hidden-variable"))),
    ("coffee.xml", Imports(Some("costs"))),
    ("dnn_model.cts", Imports(Some("costs"))),
    ("two_cores.xml", Refused("_check_string_2.c`: there is no such file", 2)),
    ("pm4py_ex1.pnml", Imports(None)),
    ("pm4py_running.pnml", Imports(None)),
    ("prom_a12.pnml", Imports(None)),
    ("pm4py_data.pnml", Refused("a data net", 1)),
    ("woped_subprocesses.pnml", Imports(None)),
    ("pipe_producer.xml", Imports(Some("rates"))),
    ("pipe_gspn.xml", Imports(Some("rates"))),
    ("pipe_coloured.xml", Imports(None)),
    ("tapaal_urgency.xml", Refused("a timed-arc net", 1)),
    ("transport.tpn", Refused(".tpn scripts", 1)),
];

fn folder() -> Option<&'static Path> {
    let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/corpus-refused"));
    if !folder.is_dir() {
        eprintln!("skipped: there is no ../shared/corpus-refused");
    }
    folder.is_dir().then_some(folder)
}

fn import(folder: &Path, name: &str) -> Result<Imported, Vec<Diagnostic>> {
    let text = decode(&fs::read(folder.join(name)).unwrap()).unwrap().text;
    let mut options = ImportOptions::default();
    options.folder = Some(folder.to_owned());
    import_with(&text, detect(Some(Path::new(name)), &text).unwrap(), &options)
}

fn model(folder: &Path, name: &str, queries: &str) -> Compiled {
    let source = import(folder, name).unwrap().source + queries;
    let compiled = pitpn_lang::compile(&source, &CompileOptions::default());
    assert!(!compiled.has_errors(), "{name}: {:#?}", compiled.diagnostics);
    compiled
}

#[test]
fn every_file_is_imported_or_named_for_what_it_is() {
    let Some(folder) = folder() else { return };
    for (name, wanted) in FILES {
        match (import(folder, name), wanted) {
            (Ok(imported), Imports(warning)) => {
                let codes = imported.warnings.iter().map(|warning| warning.code);
                let codes: Vec<_> = codes.filter(|code| *code != "renamed").collect();
                assert_eq!(codes, Vec::from_iter(warning), "{name}");
                assert!(!model(folder, name, "").net.unwrap().transitions.is_empty(), "{name}");
            }
            (Err(errors), Refused(reason, count)) => {
                let says_it = |error: &Diagnostic| {
                    error.code != "malformed" && error.message.contains(reason)
                };
                assert!(errors.len() == count && errors.iter().all(says_it), "{name}: {errors:#?}");
            }
            (outcome, _) => panic!("{name}: {outcome:#?}"),
        }
    }
}

#[test]
fn markings_are_counted_as_by_the_tools() {
    let Some(folder) = folder() else { return };
    for (name, count) in [
        ("pm4py_ex1.pnml", 7),
        ("pm4py_running.pnml", 9),
        ("prom_a12.pnml", 15),
        ("pipe_gspn.xml", 6),
    ] {
        let graph = draw_graph(&model(folder, name, "").net.unwrap(), &Options::default()).unwrap();
        let markings: BTreeSet<_> = graph.classes.iter().map(|(marking, _)| marking).collect();
        assert_eq!(markings.len(), count, "{name}");
    }
}

#[test]
fn the_models_do_what_their_authors_meant() {
    let Some(folder) = folder() else { return };
    let exclusion = |a: &str, b: &str| {
        format!("query safe: AG {a} + {b} <= 1 query one: EF {a} == 1 query other: EF {b} == 1")
    };
    for (name, queries) in [
        ("fischer.xml", exclusion("critical_section", "critical_section_2")),
        ("peterson.xml", exclusion("CS_1", "CS_2")),
        (
            "woped_subprocesses.pnml",
            "query ends: AF p6 == 1 query inner: EF sub1_sub1_p1 == 1".to_owned(),
        ),
        ("pm4py_ex1.pnml", String::new()),
        ("prom_a12.pnml", String::new()),
    ] {
        let model = model(folder, name, &queries);
        assert!(!model.queries.is_empty(), "{name}");
        for named in &model.queries {
            let answer = check(
                model.net.as_ref().unwrap(),
                named.query.as_ref().unwrap(),
                &Options::default(),
            );
            assert_eq!(answer.unwrap().verdict(), Verdict::Holds, "{name}: {}", named.name);
        }
    }
}
