//! Other people's models, read in place from `../shared/corpus` and `../shared/corpus-refused`.
//! Without those folders these tests say so and pass.

mod tools;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use pitpn_engine::{Net, Options, count_graph};
use pitpn_formats::{Target, decode, detect, export, import};
use pitpn_lang::{CompileOptions, Diagnostic};

const LACKS_ITS_INCLUDES: &str = "romeo-xml/codeToPN-hardware.xml";

/// A larger graph takes too long to count without optimisation.
const MOST_CLASSES_UNOPTIMISED: u64 = 100_000;

/// A row of `SOURCES.tsv`.
struct Model {
    name: String,
    path: PathBuf,
    /// The published numbers of classes and edges.
    counts: Option<(u64, u64)>,
}

fn corpus() -> Vec<Model> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    let Ok(index) = fs::read_to_string(folder.join("SOURCES.tsv")) else {
        eprintln!("skipped: there is no ../shared/corpus");
        return Vec::new();
    };
    let model = |row: &str| {
        let columns: Vec<_> = row.split('\t').collect();
        let counts = columns[1].split_once('/');
        let counts =
            counts.map(|(classes, edges)| (classes.parse().unwrap(), edges.parse().unwrap()));
        Model { name: columns[0].to_owned(), path: folder.join(columns[0]), counts }
    };
    index.lines().skip(1).map(model).collect()
}

impl Model {
    fn text(&self) -> String {
        decode(&fs::read(&self.path).unwrap()).unwrap().text
    }

    fn import(&self) -> Result<String, Vec<Diagnostic>> {
        let text = self.text();
        Ok(import(&text, detect(Some(&self.path), &text).unwrap())?.source)
    }

    fn net(&self) -> Arc<Net> {
        self.compile(&self.import().unwrap_or_else(|errors| panic!("{}: {errors:#?}", self.name)))
    }

    fn compile(&self, source: &str) -> Arc<Net> {
        let compiled = pitpn_lang::compile(source, &CompileOptions::default());
        assert!(!compiled.has_errors(), "{}: {:#?}", self.name, compiled.diagnostics);
        compiled.net.unwrap()
    }
}

fn importable() -> impl Iterator<Item = Model> {
    corpus().into_iter().filter(|model| model.name != LACKS_ITS_INCLUDES)
}

#[test]
fn every_model_imports_and_compiles() {
    for model in importable() {
        assert!(!model.net().transitions.is_empty(), "{}", model.name);
        let source = model.import().unwrap();
        assert_eq!(pitpn_lang::format(&source).unwrap(), source, "{}", model.name);
    }
}

#[test]
fn the_content_tells_the_format() {
    for model in corpus() {
        let text = model.text();
        assert_eq!(detect(None, &text), detect(Some(&model.path), &text), "{}", model.name);
    }
}

#[test]
fn each_missing_include_is_named() {
    let Some(model) = corpus().into_iter().find(|model| model.name == LACKS_ITS_INCLUDES) else {
        return;
    };
    let (text, errors) = (model.text(), model.import().unwrap_err());
    assert_eq!(errors.len(), 2, "{errors:#?}");
    for (error, name) in
        errors.iter().zip(["declarations2_check_string_2.c", "instructions_check_string_2.c"])
    {
        assert!(
            error.message.contains(name) && text[error.span.range()].starts_with("<include"),
            "{error:?}"
        );
    }
}

#[test]
fn published_counts_are_reproduced() {
    for model in corpus() {
        let Some(published) = model.counts else { continue };
        if cfg!(debug_assertions) && published.0 > MOST_CLASSES_UNOPTIMISED {
            eprintln!("skipped: {} is counted only with --release", model.name);
            continue;
        }
        let counts = count_graph(&model.net(), &Options::default()).unwrap();
        assert_eq!(counts.obstacle, None, "{}", model.name);
        assert_eq!((counts.classes, counts.edges), published, "{}", model.name);
    }
}

#[test]
fn every_model_comes_back_from_a_format_that_holds_it() {
    for model in importable() {
        let net = model.net();
        let targets = [Target::TinaNet, Target::Pnml, Target::RomeoXml];
        let texts: Vec<_> =
            targets.iter().filter_map(|&target| export(&net, target).ok()).collect();
        assert!(!texts.is_empty(), "{}", model.name);
        for text in texts {
            let back = model.compile(&import(&text, detect(None, &text).unwrap()).unwrap().source);
            let parts =
                |net: &Net| (net.params.clone(), net.places.clone(), net.transitions.clone());
            assert!(parts(&back) == parts(&net), "{}:\n{text}", model.name);
        }
    }
}

#[test]
fn the_scheduling_net_is_safe_for_the_papers_periods() {
    let Some(model) = corpus().into_iter().find(|m| m.name.ends_with("swPN_bucci04.xml")) else {
        return;
    };
    let mut command = Command::new(env!("CARGO_BIN_EXE_pitpn"));
    command.arg("check").arg(&model.path).args(["--ask", "AG bounded(1)", "--format", "json"]);
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let answer =
        &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["queries"][0];
    assert_eq!(
        (answer["holds"].as_str(), answer["unknown"].as_str()),
        (Some("a > 48"), Some("false"))
    );
}
