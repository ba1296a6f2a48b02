//! The language server's commands, settings and notifications. `pitpn.panel.*` is not promised.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{PRODUCER, assert_has, assert_regions, compiled, pitpn, read};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// An editor with every feature, and the producer and consumer open.
struct Editor {
    server: Child,
    messages: Receiver<Value>,
    heard: Vec<Value>,
    greeting: Value,
    scratch: TempDir,
    uri: String,
}

fn uri(path: &Path) -> String {
    let path = path.to_str().unwrap().replace('\\', "/").replace(' ', "%20");
    format!("file:///{}", path.trim_start_matches('/'))
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|read| *read > 0)?;
    }
    let length = header.lines().find_map(|line| line.strip_prefix("Content-Length: "))?;
    serde_json::from_reader(output.take(length.parse().ok()?)).ok()
}

impl Editor {
    fn start(arguments: &[&str], settings: Value) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pitpn"));
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let scratch = tempfile::tempdir().unwrap();
        let uri = uri(&scratch.path().join("model.pitpn"));
        let mut editor =
            Self { server, messages, heard: Vec::new(), greeting: Value::Null, scratch, uri };
        let capabilities = json!({
            "workspace": {
                "applyEdit": true,
                "codeLens": { "refreshSupport": true },
                "inlayHint": { "refreshSupport": true },
            },
            "window": { "workDoneProgress": true, "showDocument": { "support": true } },
            "textDocument": { "codeLens": {}, "inlayHint": {} },
        });
        let params = json!({ "capabilities": capabilities, "initializationOptions": settings });
        editor.greeting = editor.request("initialize", params)["result"].take();
        editor.send(json!({ "method": "initialized", "params": {} }));
        let document = json!({ "uri": editor.uri, "languageId": "pitpn", "version": 1, "text": read(PRODUCER) });
        editor.send(
            json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }),
        );
        editor
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        let body = message.to_string();
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.server.stdin.as_mut().unwrap().write_all(frame.as_bytes()).unwrap();
    }

    fn take(&mut self, accept: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(index) = self.heard.iter().position(&accept) {
                return self.heard.remove(index);
            }
            let message = self.messages.recv_timeout(PATIENCE).unwrap();
            if let (Some(method), Some(id)) = (message["method"].as_str(), message.get("id")) {
                let result = match method {
                    "workspace/applyEdit" => json!({ "applied": true }),
                    "window/showDocument" => json!({ "success": true }),
                    _ => Value::Null,
                };
                self.send(json!({ "id": id, "result": result }));
            }
            self.heard.push(message);
        }
    }

    fn hear(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)["params"].take()
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": params }));
        self.take(|message| message["method"].is_null())
    }

    #[track_caller]
    fn command(&mut self, name: &str, mut argument: Value) -> Value {
        let offered = &self.greeting["capabilities"]["executeCommandProvider"]["commands"];
        assert!(offered.as_array().unwrap().contains(&json!(name)), "{name}");
        argument.as_object_mut().unwrap().entry("uri").or_insert(json!(self.uri));
        let params = json!({ "command": name, "arguments": [argument] });
        let mut reply = self.request("workspace/executeCommand", params);
        assert!(reply["error"].is_null(), "{name}: {reply}");
        reply["result"].take()
    }

    fn results(&mut self) -> Value {
        self.command("pitpn.results", json!({}))
    }

    fn current_results(&mut self) -> Value {
        let start = Instant::now();
        loop {
            let results = self.results();
            if results["queries"][0]["status"] == "current" {
                return results;
            }
            assert!(start.elapsed() < PATIENCE, "{results}");
            thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}

#[test]
fn queries_run_unasked_and_the_server_ends_well() {
    let live = json!({ "mode": "onType", "delay": 0, "timeout": 60 });
    let mut editor = Editor::start(&["lsp"], json!({ "live": live }));
    for feature in
        "hover completion definition references rename documentSymbol documentFormatting \
        codeAction codeLens inlayHint semanticTokens"
            .split(' ')
    {
        let offer = &editor.greeting["capabilities"][format!("{feature}Provider")];
        assert!(offer == true || offer.is_object(), "{feature}");
    }
    let results = editor.current_results();
    let query = json!({ "name": "safe", "answer": { "verdict": "depends", "expect": "met" } });
    assert_has(&results, &json!({ "version": 1, "queries": [query], "trace": null }));
    assert!(results["queries"][0]["text"].is_string());
    let regions =
        json!({ "domain": "a >= 0", "holds": "a < 4", "fails": "a >= 4", "unknown": "false" });
    assert_regions(&read(PRODUCER), &results["queries"][0]["answer"], &regions);

    editor.send(json!({ "id": 1, "method": "shutdown" }));
    editor.take(|message| message["method"].is_null());
    editor.send(json!({ "method": "exit" }));
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn every_command_does_its_job() {
    let settings = json!({
        "panel": true, "live.mode": "off", "run.timeout": 0, "run.jobs": 1, "maxMemory": 512,
    });
    let mut editor = Editor::start(&["lsp", "--stdio"], settings);
    let (safe, nothing, model) = (json!({ "query": "safe" }), json!({}), editor.uri.clone());
    assert_has(&editor.results(), &json!({ "queries": [{ "status": "notRun", "answer": null }] }));
    editor.command("pitpn.stop", safe.clone());
    editor.command("pitpn.stop", nothing.clone());
    editor.command("pitpn.run", safe.clone());
    editor.current_results();
    editor.command("pitpn.runAll", nothing.clone());
    editor.current_results();
    let change = editor.hear("pitpn/didChange");
    assert_has(&change, &json!({ "uri": model, "version": 1, "trace": null }));
    assert!(change.get("running").is_some());

    editor.command("pitpn.showRegion", safe.clone());
    assert_has(&editor.hear("pitpn/showPanel"), &json!({ "uri": model, "query": "safe" }));
    editor.command("pitpn.pinResult", safe.clone());
    assert!(editor.hear("workspace/applyEdit")["edit"].to_string().contains("a < 4"));

    editor.command("pitpn.openTrace", safe.clone());
    let open = editor.results()["trace"].take();
    assert!(open["query"] == "safe" && open["step"].as_u64() >= open["steps"].as_u64(), "{open}");
    for (command, argument, step) in [
        ("pitpn.goToStep", json!({ "step": 1 }), 1),
        ("pitpn.nextStep", nothing.clone(), 2),
        ("pitpn.previousStep", nothing.clone(), 1),
    ] {
        editor.command(command, argument);
        assert_eq!(editor.results()["trace"]["step"], step);
    }
    editor.command("pitpn.showStep", nothing.clone());
    assert_eq!(editor.hear("window/showDocument")["uri"], model);

    let beside = editor.command("pitpn.saveTrace", nothing.clone());
    assert!(beside["uri"].as_str().unwrap().ends_with(".json"), "{beside}");
    let target = editor.scratch.path().join("run.json");
    let saved =
        editor.command("pitpn.saveTrace", json!({ "query": "safe", "target": uri(&target) }));
    assert!(saved["uri"].as_str().unwrap().ends_with("/run.json"), "{saved}");
    pitpn(&format!("simulate {PRODUCER} --replay"), &[target.to_str().unwrap()], "").exits(0);
    editor.command("pitpn.closeTrace", nothing);
    assert!(editor.results()["trace"].is_null());

    for (a, verdict) in [("7/2", "holds"), ("5", "fails")] {
        let probed =
            editor.command("pitpn.probe", json!({ "query": "safe", "valuation": { "a": a } }));
        assert_eq!(probed["verdict"], verdict);
    }

    let [source, target] = ["oven.net", "oven.pitpn"].map(|name| editor.scratch.path().join(name));
    fs::write(&source, read("foreign/oven.net")).unwrap();
    let imported =
        editor.command("pitpn.import", json!({ "uri": uri(&source), "target": uri(&target) }));
    assert!(imported["warnings"].is_array());
    assert_eq!(imported["text"], fs::read_to_string(target).unwrap());
    assert_eq!(compiled(imported["text"].as_str().unwrap()).1.transitions.len(), 3);
}
