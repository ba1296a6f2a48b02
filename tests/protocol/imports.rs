//! Models of several files.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::client::{Client, full_capabilities};
use crate::file::{File, items, string};

const LIBRARY: &str = "\
// ☃ Shared parts.
const limit = 3
component Timer(after: time) {
  place rung
  transition ring: none -> rung in [after, after]
  query first: inf(time when rung == 1)
}
";
const MAIN: &str = "import \"parts/timer.pitpn\"\ninstance bell = Timer(limit)\n";

fn uri(path: &Path) -> String {
    format!("file://{}", path.display())
}

/// The folder `project` has two models that import one library, and `main.pitpn` is open.
fn project(trusted: bool) -> (TempDir, File) {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("project");
    fs::create_dir_all(folder.join("parts")).unwrap();
    for (name, text) in
        [("parts/timer.pitpn", LIBRARY), ("main.pitpn", MAIN), ("other.pitpn", MAIN)]
    {
        fs::write(folder.join(name), text).unwrap();
    }
    let params = json!({
        "capabilities": full_capabilities(),
        "workspaceFolders": [{ "uri": uri(&folder), "name": "project" }],
        "initializationOptions": { "trusted": trusted, "live": { "timeout": 30 } },
    });
    let mut command = Command::new(env!("CARGO_BIN_EXE_pitpn"));
    command.arg("lsp").env("XDG_CACHE_HOME", scratch.path().join("cache"));
    let client = Client::initialized(&mut command, params);
    let main = File::open_at(client, &uri(&folder.join("main.pitpn")), MAIN);
    (scratch, main)
}

fn beside(main: &File, name: &str) -> String {
    main.uri.replace("main.pitpn", name)
}

fn open(main: &mut File, uri: &str, text: &str) {
    let item = json!({ "uri": uri, "languageId": "pitpn", "version": 7, "text": text });
    main.client.notify("textDocument/didOpen", json!({ "textDocument": item }));
}

fn published(main: &mut File, uri: &str, count: usize) -> Value {
    let accept =
        |params: &Value| params["uri"] == uri && items(&params["diagnostics"]).len() == count;
    main.client.hear("textDocument/publishDiagnostics", accept)["diagnostics"].take()
}

#[test]
fn results_follow_an_import_whether_it_is_unsaved_closed_or_changed_on_disk() {
    let (scratch, mut main) = project(false);
    let library = beside(&main, "parts/timer.pitpn");
    main.await_hint("Timer(limit) «⇒ first: inf is 3»");
    open(&mut main, &library, &LIBRARY.replace("= 3", "= 4"));
    main.await_hint("«⇒ first: inf is 4»");
    let change = json!([{ "text": LIBRARY.replace("= 3", "= 5") }]);
    let params =
        json!({ "textDocument": { "uri": library, "version": 8 }, "contentChanges": change });
    main.client.notify("textDocument/didChange", params);
    main.await_hint("«⇒ first: inf is 5»");
    main.client.notify("textDocument/didClose", json!({ "textDocument": { "uri": library } }));
    main.await_hint("«⇒ first: inf is 3»");

    let path = scratch.path().join("project/parts/timer.pitpn");
    let event = json!({ "changes": [{ "uri": library, "type": 2 }] });
    fs::remove_file(&path).unwrap();
    main.client.notify("workspace/didChangeWatchedFiles", event.clone());
    main.diagnostic("bad-import");
    fs::write(&path, LIBRARY.replace("= 3", "= 6")).unwrap();
    main.client.notify("workspace/didChangeWatchedFiles", event);
    main.await_hint("«⇒ first: inf is 6»");
    fs::write(&path, LIBRARY.replace("= 3", "= 7")).unwrap();
    main.did("Save");
    main.await_hint("«⇒ first: inf is 7»");
}

#[test]
fn an_error_in_a_component_is_shown_there_and_at_its_instance() {
    let (_scratch, mut main) = project(false);
    let library = beside(&main, "parts/timer.pitpn");
    main.replace("Timer(limit)", "Timer(-1)");
    let there = published(&mut main, &library, 1);
    assert_eq!(there[0]["range"]["start"]["line"], 4);
    assert_eq!(there[0]["relatedInformation"][0]["location"]["uri"], main.uri);
    let here = main.diagnostics(|all| !all.is_empty());
    assert_eq!(here[0]["range"]["start"]["line"], 1);
    assert_eq!(here[0]["relatedInformation"][0]["location"]["uri"], library);
    main.replace("Timer(-1)", "Timer(1)");
    published(&mut main, &library, 0);
}

#[test]
fn definitions_lead_into_other_files_and_into_std() {
    let (_scratch, mut main) = project(false);
    let found = main.request_at("definition", "Timer(l$0imit");
    assert_eq!(found["uri"], beside(&main, "parts/timer.pitpn"));
    assert_eq!(found["range"]["start"], json!({ "line": 1, "character": 6 }));
    assert_eq!(main.request_at("definition", "\"par$0ts")["uri"], found["uri"]);
    assert!(main.hover("= T$0imer").contains("component Timer(after: time)"));

    main.append("import std.scheduling\ninstance cpu = Scheduler([4], [1])\n");
    let found = main.request_at("definition", "= S$0cheduler");
    let text = fs::read_to_string(string(&found["uri"]).strip_prefix("file://").unwrap()).unwrap();
    let line = text.lines().nth(found["range"]["start"]["line"].as_u64().unwrap() as usize);
    assert!(line.unwrap().starts_with("component Scheduler("));
    let rename = json!({ "position": main.cursor("= S$0cheduler"), "newName": "Mine" });
    assert!(main.request("rename", rename).unwrap_err().contains("standard library"));
}

#[test]
fn references_and_rename_reach_every_importer_open_or_not() {
    let (scratch, mut main) = project(false);
    let files = ["main.pitpn", "other.pitpn", "parts/timer.pitpn"].map(|name| beside(&main, name));
    open(&mut main, &files[2], LIBRARY);
    let in_library = json!({
        "textDocument": { "uri": files[2] },
        "position": { "line": 1, "character": 7 },
        "context": { "includeDeclaration": false },
        "newName": "most",
    });
    let found = main.client.request("textDocument/references", in_library.clone()).unwrap();
    assert_eq!(items(&found).iter().map(|own| string(&own["uri"])).collect::<Vec<_>>(), files[..2]);

    let in_main = json!({ "position": main.cursor("l$0imit"), "newName": "most" });
    let edit = main.request("rename", in_main).unwrap();
    assert_eq!(edit, main.client.request("textDocument/rename", in_library.clone()).unwrap());
    let changed: Vec<_> =
        items(&edit["documentChanges"]).iter().map(|own| own["textDocument"].clone()).collect();
    let versions = files.iter().zip([json!(1), Value::Null, json!(7)]);
    let expected: Vec<_> =
        versions.map(|(uri, version)| json!({ "uri": uri, "version": version })).collect();
    assert_eq!(changed, expected);

    fs::write(scratch.path().join("project/other.pitpn"), format!("{MAIN}const most = 9\n"))
        .unwrap();
    let refusal = main.client.request("textDocument/rename", in_library).unwrap_err();
    assert!(refusal.contains("in other.pitpn"), "{refusal}");
}

#[test]
#[cfg(unix)]
fn an_untrusted_folder_imports_nothing_from_outside() {
    for trusted in [false, true] {
        let (scratch, mut main) = project(trusted);
        let outside = scratch.path().join("outside.pitpn");
        fs::write(&outside, "const secret = 41\n").unwrap();
        std::os::unix::fs::symlink(&outside, scratch.path().join("project/link.pitpn")).unwrap();
        open(&mut main, &uri(&outside), "const secret = 42\n");
        for path in ["../outside.pitpn", "link.pitpn", outside.to_str().unwrap()] {
            let added = format!("import \"{path}\"\ninstance late = Timer(secret)\n");
            main.append(&added);
            if trusted {
                main.await_hint("inf is 42");
            } else {
                assert!(string(&main.diagnostic("bad-import")["message"]).contains("not trusted"));
                assert_eq!(main.request_at("hover", "s$0ecret"), Value::Null);
            }
            main.replace(&added, "");
        }
    }
}
