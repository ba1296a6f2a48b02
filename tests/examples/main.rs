//! Every model in examples/, and every `pitpn` code block of the manual, gives what it expects.

use std::fs;
use std::path::{Path, PathBuf};

use pitpn_engine::{Expectation, Options, check};
use pitpn_lang::{CompileOptions, Compiled, compile, format, report};

/// Far above what any of these models needs; it ends a search that has gone wrong.
const CLASS_LIMIT: u64 = 200_000;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The name and the text of each file in the folder with this extension.
fn files(folder: &str, extension: &str) -> Vec<(String, String)> {
    let paths = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let named = paths.filter(|path| path.extension().is_some_and(|e| e == extension)).map(|path| {
        (path.file_name().unwrap().display().to_string(), fs::read_to_string(&path).unwrap())
    });
    let mut files: Vec<_> = named.collect();
    files.sort();
    files
}

fn diagnostics(name: &str, text: &str, compiled: &Compiled) -> String {
    compiled.diagnostics.iter().map(|diagnostic| diagnostic.render(name, text, false)).collect()
}

/// What is wrong with the model and with the answers to its queries.
fn complaints(name: &str, text: &str, set: &[&str]) -> Vec<String> {
    let mut compile_options = CompileOptions::default();
    compile_options.set = set.iter().map(|&setting| setting.to_owned()).collect();
    let compiled = compile(text, &compile_options);
    let Some(net) = compiled.net.as_ref().filter(|_| !compiled.has_errors()) else {
        return vec![diagnostics(name, text, &compiled)];
    };
    let mut options = Options::default();
    options.max_classes = Some(CLASS_LIMIT);
    let complaints = compiled.queries.iter().filter_map(|named| {
        let query = named.query.as_ref().expect("the model has no errors");
        let complaint = match check(net, query, &options) {
            Err(error) => error.to_string(),
            Ok(answer) => {
                if answer.judge(&named.expect.as_ref()?.expected) == Expectation::Met {
                    return None;
                }
                report::summary(net, query, &answer)
            }
        };
        Some(format!("{name}, query {}: {complaint}", named.name))
    });
    complaints.collect()
}

#[track_caller]
fn assert_none(complaints: impl IntoIterator<Item = String>) {
    let complaints: Vec<_> = complaints.into_iter().collect();
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

/// The line on which each block marked just `pitpn` starts, and its text.
fn code_blocks(markdown: &str) -> Vec<(usize, String)> {
    let mut lines = markdown.lines().enumerate();
    let mut blocks = Vec::new();
    while let Some((index, _)) = lines.find(|(_, line)| line.trim() == "```pitpn") {
        let body = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        blocks.push((index + 1, body.flat_map(|line| [line, "\n"]).collect()));
    }
    blocks
}

#[test]
fn examples_are_tidy_and_every_query_is_a_test() {
    let examples = files("examples", "pitpn");
    assert!(examples.len() >= 6);
    for (name, text) in examples {
        let compiled = compile(&text, &CompileOptions::default());
        assert_eq!(diagnostics(&name, &text, &compiled), "");
        assert_eq!(format(&text).unwrap(), text, "{name} is not formatted");
        assert!(!compiled.queries.is_empty(), "{name} has no query");
        assert!(
            compiled.queries.iter().all(|query| query.expect.is_some()),
            "{name} lacks an `expect`"
        );
    }
}

#[test]
fn examples_meet_their_expectations() {
    let examples = files("examples", "pitpn");
    assert_none(examples.iter().flat_map(|(name, text)| complaints(name, text, &[])));
}

#[test]
fn sized_examples_meet_them_at_other_sizes() {
    let sizes = [
        ("fischer", "n=2"),
        ("fischer", "n=4"),
        ("level_crossing", "tracks=1"),
        ("level_crossing", "tracks=3"),
        ("video_pipeline", "n=3"),
    ];
    assert_none(sizes.into_iter().flat_map(|(name, size)| {
        let text = fs::read_to_string(root().join(format!("examples/{name}.pitpn"))).unwrap();
        complaints(&format!("{name} with {size}"), &text, &[size])
    }));
}

#[test]
fn code_blocks_of_the_manual_run() {
    let pages = files(".", "md").into_iter().chain(files("docs", "md"));
    let blocks: Vec<_> = pages
        .flat_map(|(page, markdown)| {
            let blocks = code_blocks(&markdown).into_iter();
            blocks.map(move |(line, text)| (format!("{page}:{line}"), text))
        })
        .collect();
    assert!(blocks.iter().any(|(place, _)| place.starts_with("tutorial.md")));
    assert_none(blocks.iter().flat_map(|(place, text)| complaints(place, text, &[])));
}
