//! Commands and settings.

use std::fs;
use std::process::Command;

use serde_json::json;

use crate::client::{Client, full_capabilities};
use crate::file::{File, string};
use crate::models::{ENDLESS, PRODUCER};
use crate::rules::manual;

fn uri_of(path: &std::path::Path) -> String {
    format!("file://{}", path.display())
}

#[test]
fn pinning_writes_the_expect_and_a_contradiction_shows_where() {
    let mut file = File::new(&PRODUCER.replace("bounded(1)", "bounded(1) // why"));
    let pin = |file: &mut File| {
        file.click("Pin result");
        let edit = file.client.hear("workspace/applyEdit", |_| true);
        file.apply(&edit["edit"]);
        file.await_hint("✓");
    };
    pin(&mut file);
    assert!(file.text.ends_with("AG bounded(1) expect a < 4 // why\n"));

    file.replace("a < 4", "a <= 4");
    let error = file.diagnostic("contradicted-expect");
    assert_eq!((file.covered(&error["range"]), &error["severity"]), ("a <= 4", &json!(1)));
    assert!(string(&error["message"]).starts_with("expected to hold for a = 4, but it fails"));
    let fixes = file.actions("a <$0= 4");
    assert_eq!(fixes[0]["title"], "Probe a = 4");
    assert_eq!(file.execute(&fixes[0]["command"]).unwrap()["verdict"], "fails");
    assert_eq!(fixes[1]["edit"]["documentChanges"][0]["edits"][0]["newText"], "a < 4");
    pin(&mut file);
    assert!(file.text.ends_with("expect a < 4 // why\n"));
}

#[test]
fn run_all_and_stop_all() {
    let mut file = manual(&format!("{PRODUCER}query filled: EF buffer > 0\n"));
    file.click("Run all");
    file.await_hint("bounded(1) «⇒ holds if a < 4");
    file.await_hint("buffer > 0 «⇒ holds for all allowed values");

    let more = (6..12)
        .map(|from| format!("query q{from}: AG sum(i in 1..5: ringing[i]) < 5 where a > {from}\n"));
    let mut file = manual(&(ENDLESS.to_owned() + &more.collect::<String>()));
    file.click("Run all");
    file.await_hint("waiting to run…");
    file.click("Stop all");
    file.await_idle();
    assert!(file.lenses().iter().all(|title| !title.contains("Stop")));
}

#[test]
fn a_quick_query_does_not_wait_for_slow_ones() {
    let slow = (6..16)
        .map(|from| format!("query q{from}: AG sum(i in 1..5: ringing[i]) < 5 where a > {from}\n"));
    let text = format!("{ENDLESS}{}query quick: EF armed > 0\n", slow.collect::<String>());
    let mut file = File::open(Client::new(json!({ "live": { "timeout": 600 } })), &text);
    let hinted = file.await_hint("armed > 0 «⇒ holds");
    assert_eq!(hinted.matches("running…").count(), 11, "{hinted}");
}

#[test]
fn a_saved_trace_replays_and_replaces_no_other_file() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("model.pitpn");
    let text =
        PRODUCER.replace("bounded(1)", "bounded(1) under quick\nstrategy quick { eager produce }");
    fs::write(&model, &text).unwrap();
    fs::write(folder.path().join("safe.trace.json"), "mine").unwrap();
    let mut file = File::open_at(Client::new(json!({})), &uri_of(&model), &text);
    file.click("Counterexample");
    let saved = folder.path().join("safe-2.trace.json");
    assert_eq!(file.click("Save trace")["uri"], uri_of(&saved));
    assert_eq!(fs::read_to_string(folder.path().join("safe.trace.json")).unwrap(), "mine");
    assert!(fs::read_to_string(&saved).unwrap().contains(r#""strategy":"quick""#));

    let mut replay = Command::new(env!("CARGO_BIN_EXE_pitpn"));
    let replay = replay.arg("simulate").arg(&model).arg("--replay").arg(&saved).output().unwrap();
    assert!(replay.status.success(), "{replay:?}");
}

#[test]
fn an_unsaved_model_needs_a_target_for_its_trace() {
    let mut file = File::new(PRODUCER);
    file.click("Counterexample");
    assert!(file.command("saveTrace", json!({})).unwrap_err().starts_with("Save the model first"));
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("run.json");
    file.command("saveTrace", json!({ "target": uri_of(&target) })).unwrap();
    assert!(fs::read_to_string(target).unwrap().contains("deposit"));
}

#[test]
fn import_converts_a_file_or_says_where_it_cannot() {
    let folder = tempfile::tempdir().unwrap();
    let (source, target) = (folder.path().join("a.net"), folder.path().join("a.pitpn"));
    let mut client = Client::new(json!({}));
    let mut import = |text: &str| {
        fs::write(&source, text).unwrap();
        let argument = json!({ "uri": uri_of(&source), "target": uri_of(&target) });
        client.request(
            "workspace/executeCommand",
            json!({ "command": "pitpn.import", "arguments": [argument] }),
        )
    };
    assert!(import("pl p (1)\ntr t [2,x] p -> q\n").unwrap_err().contains("a.net:2:"));
    let net = "pl p (1)\ntr t [2,3] p -> q\n";
    let imported = import(net).unwrap();
    assert!(string(&imported["text"]).contains("transition t: p -> q in [2, 3]"));
    assert_eq!(imported["text"], fs::read_to_string(&target).unwrap());
    assert!(import(net).unwrap_err().starts_with("Cannot create"));
}

#[test]
fn a_command_that_cannot_be_done_says_why() {
    let mut file = manual(PRODUCER);
    let refusals = [
        ("run", json!({}), "needs a `query`"),
        ("run", json!({ "query": "gone" }), "no query gone"),
        ("openTrace", json!({ "query": "safe" }), "no current result"),
        ("nextStep", json!({}), "No trace is open"),
        ("goToStep", json!({ "step": -1 }), "takes one object"),
        ("probe", json!({ "query": "safe", "valuation": { "b": 1 } }), "no parameter b"),
        ("fly", json!({}), "no command"),
    ];
    for (command, argument, reason) in refusals {
        let refusal = file.command(command, argument).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
    file.replace("[2, 6]", "[2, b]");
    assert!(file.command("runAll", json!({})).unwrap_err().starts_with("Mend the error on line 7"));
    file.did("Close");
    assert!(file.command("runAll", json!({})).unwrap_err().ends_with("is not open."));
}

#[test]
fn live_results_can_wait_for_a_save() {
    let mut file = File::open(Client::new(json!({ "live": { "mode": "onSave" } })), PRODUCER);
    file.await_hint("⇒ holds if a < 4");
    file.replace("[2, 6]", "[3, 6]");
    assert!(file.hinted().contains("out of date"));
    file.did("Save");
    file.await_hint("⇒ holds if a < 5");
}

#[test]
fn settings_are_fetched_again_and_bad_ones_are_named() {
    let mut capabilities = full_capabilities();
    capabilities["workspace"]["configuration"] = json!(true);
    let mut file =
        File::open(Client::with(capabilities, json!({ "live": { "mode": "off" } })), PRODUCER);
    file.client.hear("workspace/configuration", |params| params["items"][0]["section"] == "pitpn");
    assert_eq!(file.result()["status"], "notRun");

    file.client.configuration = json!({ "live": { "mode": "onType", "timeout": -1 } });
    file.client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    let complaint = file.client.hear("window/showMessage", |_| true);
    assert_eq!(complaint["message"], "pitpn.live.timeout takes seconds, above 0, not -1.");
    file.await_hint("⇒ holds if a < 4");
}

#[test]
fn the_extension_hears_of_changes_and_is_asked_for_its_panel() {
    let mut file = File::open(Client::new(json!({ "panel": true })), PRODUCER);
    file.click("Counterexample");
    file.click("Previous");
    let trace = json!({ "query": "safe", "step": 3, "steps": 4 });
    file.client.hear("pitpn/didChange", |params| params["trace"] == trace);
    file.click("⇒ holds");
    file.client.hear("pitpn/showPanel", |params| params["query"] == "safe");
}
