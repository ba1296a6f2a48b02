//! The server's text and positions stay the client's, whatever is typed.

use std::fs;
use std::path::Path;
use std::thread;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::client::{Client, full_capabilities};
use crate::file::{File, items, string};
use crate::models::PRODUCER;

const ENCODINGS: [&str; 3] = ["utf-16", "utf-8", "utf-32"];

fn client_counting_in(encoding: &str) -> Client {
    let mut capabilities = full_capabilities();
    capabilities["general"] = json!({ "positionEncodings": ["latin-1", encoding] });
    let client = Client::with(capabilities, json!({}));
    assert_eq!(client.greeting["capabilities"]["positionEncoding"], encoding);
    client
}

#[test]
fn positions_are_right_with_emoji_and_every_line_ending() {
    for (encoding, column) in ENCODINGS.into_iter().zip([34, 41, 31]) {
        for newline in ["\r\n", "\n", "\r"] {
            let lines = [
                "// \u{2028}\u{c}",
                "place `😀` = 1, été",
                "/* 😀é😀 */ transition t: `😀` -> ete",
                "query q: EF été > 0",
            ];
            let mut file = File::open(client_counting_in(encoding), &lines.join(newline));
            let error = file.diagnostic("unknown-name");
            assert_eq!(file.covered(&error["range"]), "ete");
            let start = json!({ "line": 2, "character": column });
            assert_eq!(error["range"]["start"], start);

            file.replace("-> ete", "-> été");
            file.await_hint("EF été > 0 «⇒ holds»");
            let definition = file.request_at("definition", "-> é$0té");
            assert_eq!(file.span(&definition["range"]).start, file.text.find("été").unwrap());
        }
    }
}

#[test]
fn a_position_past_an_end_means_that_end() {
    let mut file = File::new("place p\r\nplace q");
    let at = |line, character: u32| json!({ "line": line, "character": character });
    let insert = |at: Value, text| json!({ "range": { "start": at, "end": at }, "text": text });
    file.send(&[insert(at(0, u32::MAX), "1"), insert(at(99, 0), "2")]);
    file.text = "place p1\r\nplace q2".to_owned();
    let symbols = file.request("documentSymbol", json!({})).unwrap();
    assert_eq!([&symbols[0]["name"], &symbols[1]["name"]], ["p1", "q2"]);
}

fn random_splice(file: &mut File, random: &mut ChaCha8Rng) -> Value {
    let pieces = [
        "",
        "a",
        "place ",
        "😀",
        "é",
        "\n",
        "\r\n",
        "\r",
        "[2, 6]",
        "`",
        " ",
        "\t",
        "\u{2028}",
        "query q: EF ",
    ];
    let is_position = |at: &usize| {
        file.text.is_char_boundary(*at)
            && !(file.text[..*at].ends_with('\r') && file.text[*at..].starts_with('\n'))
    };
    let positions: Vec<_> = (0..=file.text.len()).filter(is_position).collect();
    let start = random.random_range(0..positions.len());
    let end = (start + random.random_range(0..6)).min(positions.len() - 1);
    file.splice(positions[start]..positions[end], pieces.choose(random).unwrap())
}

/// No request returns a document's text, but formatting returns the lines between two changes.
fn text_in_server(file: &mut File) -> String {
    let changes = [
        file.splice(0..0, "place  first\n/*"),
        file.splice(file.text.len()..file.text.len(), "*/\nplace  last"),
    ];
    file.send(&changes);
    string(
        &file
            .request("formatting", json!({ "options": { "tabSize": 2, "insertSpaces": true } }))
            .unwrap()[0]["newText"],
    )
    .to_owned()
}

#[test]
fn thousands_of_rapid_edits_leave_both_sides_with_the_same_text() {
    for (seed, encoding) in ENCODINGS.into_iter().enumerate() {
        let mut random = ChaCha8Rng::seed_from_u64(seed as u64);
        let mut file = File::open(client_counting_in(encoding), &PRODUCER.replace("///", "//"));
        let mut asked = Vec::new();
        for round in 0..2000 {
            let changes: Vec<_> = (0..random.random_range(1..3))
                .map(|_| random_splice(&mut file, &mut random))
                .collect();
            file.send(&changes);
            if round % 20 == 0 {
                let params = file.params(json!({ "range": file.range(0..file.text.len()) }));
                asked.push(file.client.ask("textDocument/inlayHint", params));
            }
        }
        asked.into_iter().for_each(|id| drop(file.client.reply(id).unwrap()));
        let in_server = text_in_server(&mut file);
        assert_eq!(in_server, pitpn_lang::format(&file.text).unwrap());
        let last = file.request_at("prepareRename", "place  l$0ast");
        assert_eq!(file.covered(&last), "last");
    }
}

/// Every request that takes a document, aimed at the end of the text.
fn every_request(file: &File) -> Vec<(String, Value)> {
    let (position, range) = (file.position(file.text.len()), file.range(0..file.text.len()));
    let params = file.params(json!({
        "position": position,
        "range": range,
        "newName": "renamed",
        "context": { "includeDeclaration": true, "triggerKind": 1, "diagnostics": [] },
        "options": { "tabSize": 2, "insertSpaces": true },
    }));
    let methods = "hover completion definition references documentHighlight prepareRename rename \
        documentSymbol foldingRange semanticTokens/full semanticTokens/range formatting codeAction \
        codeLens inlayHint";
    methods.split(' ').map(|method| (format!("textDocument/{method}"), params.clone())).collect()
}

fn type_out(text: &str) {
    let mut file = File::open(Client::new(json!({ "live": { "mode": "off" } })), "");
    // A pause after every letter would take minutes.
    for letters in text.chars().collect::<Vec<_>>().chunks(3) {
        file.append(&String::from_iter(letters));
        let requests = every_request(&file).into_iter();
        let asked: Vec<_> =
            requests.map(|(method, params)| (file.client.ask(&method, params), method)).collect();
        for (id, method) in asked {
            if let Err(why) = file.client.reply(id) {
                let is_refused_rename =
                    method.ends_with("/rename") && !why.contains("internal error");
                assert!(is_refused_rename, "{method}: {why}, after {}", file.text);
            }
        }
        let published = file.diagnostics(|_| true);
        assert!(published.iter().all(|found| found["code"] != "internal"), "{}", file.text);
        assert!(published.iter().all(|found| file.span(&found["range"]).end <= file.text.len()));
        file.client.heard.clear();
    }
    assert!(!items(&file.request("codeLens", json!({})).unwrap()).is_empty());
}

#[test]
fn every_request_works_while_each_example_is_typed() {
    let examples = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")).unwrap();
    let paths = examples.map(|entry| entry.unwrap().path());
    let models: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|end| end == "pitpn")).collect();
    assert!(!models.is_empty());
    thread::scope(|scope| {
        for path in &models {
            scope.spawn(move || type_out(&fs::read_to_string(path).unwrap()));
        }
    });
}
