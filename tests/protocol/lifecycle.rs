//! Endings, and input that no editor should send.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, full_capabilities};
use crate::file::{File, items, string};
use crate::models::{ENDLESS, PRODUCER};
use crate::rules::running;

#[test]
fn closing_a_file_in_the_middle_of_a_query_cancels_it() {
    let mut file = running();
    file.did("Close");
    let is_cleared =
        |params: &Value| params["version"].is_null() && items(&params["diagnostics"]).is_empty();
    file.client.hear("textDocument/publishDiagnostics", is_cleared);
    file.await_idle();
    assert_eq!(file.request("codeLens", json!({})), Ok(Value::Null));
    let mut reopened = File::open(file.client, PRODUCER);
    reopened.click("▶ Run");
    reopened.await_hint("holds if a < 4");
}

#[test]
fn ending_input_in_the_middle_of_a_query_and_a_probe_ends_the_server() {
    let mut file = running();
    let argument = json!({ "uri": file.uri, "query": "quiet", "valuation": { "a": 6 } });
    file.client.ask(
        "workspace/executeCommand",
        json!({ "command": "pitpn.probe", "arguments": [argument] }),
    );
    file.client.end_input();
    assert_eq!(file.client.wait_for_exit().code(), Some(1));
}

#[test]
fn exit_ends_the_server_though_its_input_stays_open() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut file = running();
        if shuts_down {
            file.client.request("shutdown", Value::Null).unwrap();
            file.await_idle();
        }
        file.client.notify("exit", Value::Null);
        assert_eq!(file.client.wait_for_exit().code(), Some(status));
    }
}

#[test]
fn a_closed_file_does_not_cancel_what_another_shares() {
    let mut copy = File::open_at(running().client, "untitled:copy", ENDLESS);
    copy.diagnostics(|_| true);
    copy.client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": "untitled:Untitled-1" } }),
    );
    assert_eq!(copy.result()["status"], "running");
}

#[test]
fn a_message_that_is_not_json_rpc_is_skipped() {
    let mut file = File::new(PRODUCER);
    let deep = format!(
        r#"{{"jsonrpc":"2.0","method":"x","params":{}{}}}"#,
        "[".repeat(500),
        "]".repeat(500)
    );
    let bodies = ["{", "", "[1]", r#"{"jsonrpc":"2.0"}"#, r#"{"jsonrpc":"2.0","id":7}"#, &deep];
    bodies.iter().for_each(|body| file.client.send_body(body));
    assert!(file.request("hover", json!({ "position": "here" })).is_err());
    assert!(file.hover("param $0a").contains("param a: time"));
}

#[test]
fn half_a_surrogate_pair_keeps_its_column() {
    let mut file = File::new("/* \u{fffd} \\ud83d */ place p = q");
    let document = json!({ "uri": file.uri, "version": 2 });
    let params = json!({ "textDocument": document, "contentChanges": [{ "text": file.text }] });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params });
    file.client.send_body(&message.to_string().replace('\u{fffd}', "\\ud83d"));
    file.version = 2;
    let error = file.diagnostic("unknown-name");
    assert_eq!(file.covered(&error["range"]), "q");
}

#[test]
#[cfg(target_os = "linux")]
fn input_past_a_limit_is_refused_within_a_gigabyte() {
    let too_much = [
        format!("query q: EF {}true", "(".repeat(100_000)),
        "place p[1..1000000000000]".to_owned(),
        format!("const n = {}", "9".repeat(100_000)),
    ];
    let mut capped = Command::new("sh");
    capped.args(["-c", r#"ulimit -v 1048576 && exec "$0" lsp"#, env!("CARGO_BIN_EXE_pitpn")]);
    let mut file =
        File::open(Client::through(&mut capped, full_capabilities(), json!({})), PRODUCER);
    for text in too_much {
        file.replace(PRODUCER, &text);
        assert!(string(&file.diagnostic("limit")["message"]).len() < 300);
        file.request("semanticTokens/full", json!({})).unwrap();
        file.replace(&text, PRODUCER);
        file.await_hint("⇒ holds if a < 4");
    }
}

#[test]
fn a_message_too_large_closes_its_file_and_no_other() {
    let mut other = File::open_at(File::new(PRODUCER).client, "untitled:other", PRODUCER);
    let head = r#"{"jsonrpc":"2.0","method":"textDocument/didChange","params":{"textDocument":
        {"uri":"untitled:Untitled-1","version":2},"contentChanges":[{"text":""#;
    other.client.send_body(&[head, &" ".repeat(33 << 20), r#""}]}}"#].concat());
    let refusal = other.client.hear("window/showMessage", |_| true);
    assert!(string(&refusal["message"]).contains("limit of 32 MiB"));
    other.await_hint("⇒ holds if a < 4");
    other.uri = "untitled:Untitled-1".to_owned();
    assert!(other.command("results", json!({})).is_err());
}
