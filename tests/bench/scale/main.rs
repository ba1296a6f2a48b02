//! How the time and memory to read a model grow with its size, and how soon a limit refuses one.
//!
//! Run with `cargo bench --bench scale`. The command and the server are whole processes, with 1 GiB
//! of address space each.

#[path = "../../protocol/client.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod client;
mod inputs;
#[path = "../baseline/process.rs"]
mod process;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::{Value, json};

use client::Client;
use inputs::Input;

/// Has the files written by another process, since a child's peak memory starts at its parent's.
const WRITE: &str = "--write";

/// The server refuses a larger one with a message instead of diagnostics.
const LARGEST_MESSAGE: usize = 32 << 20;

fn main() {
    let has = |flag: &str| std::env::args().any(|argument| argument == flag);
    let inputs: Vec<Input> = inputs::rings().into_iter().chain(inputs::refusals()).collect();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("scale");
    let path = |(number, input): (usize, &Input)| folder.join(format!("{number}.{}", input.1));
    let paths: Vec<PathBuf> = inputs.iter().enumerate().map(path).collect();
    if has(WRITE) {
        fs::create_dir_all(&folder).unwrap();
        return paths.iter().zip(&inputs).for_each(|(path, it)| fs::write(path, it.2()).unwrap());
    }
    if !has("--bench") {
        return;
    }
    assert!(Command::new(std::env::current_exe().unwrap()).arg(WRITE).status().unwrap().success());

    let check = |path| process::median(capped(&["check", "--format", "json"]).arg(path));
    let runs: Vec<_> = paths.iter().map(check).collect();
    println!("| Input | File, MB | Command, ms | Peak, MB | Server, ms | Refused |");
    println!("|---|--:|--:|--:|--:|---|");
    for (((name, ..), path), run) in inputs.iter().zip(&paths).zip(runs) {
        let output: Value = serde_json::from_str(&run.output).unwrap();
        let diagnostics = output["diagnostics"].as_array().unwrap();
        let is_refused = diagnostics.iter().any(|diagnostic| diagnostic["code"] == "limit");
        assert_eq!(run.status, Some(if is_refused { 2 } else { 0 }), "{name}");
        println!(
            "| {name} | {:.1} | {:.0} | {} | {} | {} |",
            path.metadata().unwrap().len() as f64 / 1e6,
            run.wall * 1e3,
            run.peak / 1_000_000,
            in_server(path),
            if is_refused { "yes" } else { "" },
        );
    }
    fs::remove_dir_all(folder).unwrap();
}

fn capped(arguments: &[&str]) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -v 1048576 && exec "$0" "$@""#, env!("CARGO_BIN_EXE_pitpn")]);
    shell.args(arguments);
    shell
}

/// The milliseconds from opening the file to its diagnostics, or to the end of its import.
fn in_server(path: &Path) -> u128 {
    let mut client = Client::through(&mut capped(&["lsp"]), client::full_capabilities(), json!({}));
    let uri = format!("file://{}", path.display());
    if path.extension().is_some_and(|extension| extension != "pitpn") {
        let started = Instant::now();
        let import = json!({ "command": "pitpn.import", "arguments": [{ "uri": uri }] });
        drop(client.request("workspace/executeCommand", import));
        return started.elapsed().as_millis();
    }
    let text = fs::read_to_string(path).unwrap();
    let item = json!({ "uri": uri, "languageId": "pitpn", "version": 1, "text": text });
    let params = json!({ "textDocument": item });
    let open = json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": params });
    let (open, started) = (open.to_string(), Instant::now());
    client.send_body(&open);
    let is_read = open.len() <= LARGEST_MESSAGE;
    client.hear(
        if is_read { "textDocument/publishDiagnostics" } else { "window/showMessage" },
        |_| true,
    );
    started.elapsed().as_millis()
}
