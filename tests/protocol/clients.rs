//! Editors differ in how they spell addresses, keep settings, and in what they can do.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Client, eventually, full_capabilities};
use crate::file::{File, items, string};
use crate::models::PRODUCER;

#[test]
fn an_address_with_unescaped_characters_works_and_comes_back_as_it_was_sent() {
    for name in ["[id]", "a|b^c {d}", "100% é"] {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join(name);
        std::fs::create_dir(&folder).unwrap();
        let root = format!("file://{}", folder.display());
        let params = json!({
            "capabilities": full_capabilities(),
            "rootUri": root,
            "workspaceFolders": [{ "uri": root, "name": name }],
        });
        let client =
            Client::initialized(Command::new(env!("CARGO_BIN_EXE_pitpn")).arg("lsp"), params);
        let mut file = File::open_at(client, &format!("{root}/model.pitpn"), PRODUCER);
        let run = file.diagnostic("counterexample");
        assert_eq!(run["relatedInformation"][0]["location"]["uri"], file.uri);
        assert_eq!(file.request_at("definition", "[$0a, a]")["uri"], file.uri);

        file.click("Counterexample");
        file.click("Save trace");
        assert!(folder.join("safe.trace.json").exists());
        let target = format!("{root}/[1].json");
        assert_eq!(file.command("saveTrace", json!({ "target": target })).unwrap()["uri"], target);
        assert!(folder.join("[1].json").exists());
    }
}

#[test]
fn a_client_gets_nothing_that_it_did_not_announce() {
    let mut file = File::open(Client::with(json!({}), json!({})), PRODUCER);
    assert_eq!(file.client.greeting["capabilities"]["renameProvider"], true);
    file.await_hint("holds if a < 4");
    assert!(!file.lenses().contains(&"Pin result".to_owned()));
    let refusal = file.command("pinResult", json!({ "query": "safe" })).unwrap_err();
    assert!(refusal.contains("Write `expect a < 4`"), "{refusal}");
    assert_eq!(file.request_at("hover", "param $0a")["contents"]["kind"], "plaintext");
    let symbols = file.request("documentSymbol", json!({})).unwrap();
    let completions = file.request_at("completion", "[$0a, a]")["items"].take();
    for list in [items(&symbols), items(&completions)] {
        assert!(
            !list.is_empty() && list.iter().all(|it| it["kind"].as_u64() <= Some(18)),
            "{list:?}"
        );
    }

    file.replace("-> buffer", "-> bufer");
    assert_eq!(file.actions("buf$0er"), [Value::Null; 0]);
    assert!(file.client.heard.iter().all(|message| message["method"] != "workspace/applyEdit"));
    let full = Client::new(json!({}));
    assert_eq!(full.greeting["capabilities"]["renameProvider"]["prepareProvider"], true);
}

#[test]
fn without_literals_a_quick_fix_is_a_command() {
    let client = Client::with(json!({ "workspace": { "applyEdit": true } }), json!({}));
    let mut file = File::open(client, &PRODUCER.replace("-> buffer", "-> bufer"));
    let fixes = file.actions("buf$0er");
    assert!(fixes.iter().all(|fix| fix["command"].is_string() && fix["edit"].is_null()));
    file.execute(&fixes[0]).unwrap();
    let edit = file.client.hear("workspace/applyEdit", |_| true);
    file.apply(&edit["edit"]);
    assert_eq!(file.text, PRODUCER);
    assert!(file.execute(&fixes[0]).unwrap_err().contains("has changed"));

    file.append("  expect a <= 4\n");
    file.diagnostic("contradicted-expect");
    let probe = file.actions("a <$0= 4").remove(0);
    assert_eq!(string(&probe["command"]), "pitpn.probe");
}

fn configure(file: &mut File, settings: Value) {
    file.client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
}

#[test]
fn a_setting_that_is_removed_has_its_default_again() {
    let off = json!({ "live": { "mode": "off" } });
    let section = json!({ "pitpn": off });
    for (options, before, after) in [
        (json!({}), &section, json!({ "pitpn": {} })),
        (json!({}), &section, json!({ "pitpn": { "live": { "mode": null } } })),
        (json!({}), &off, json!({})),
        (off.clone(), &section, json!({ "pitpn": { "run.jobs": 2 } })),
    ] {
        let mut client = Client::new(options);
        client.notify("workspace/didChangeConfiguration", json!({ "settings": before }));
        let mut file = File::open(client, PRODUCER);
        assert_eq!(file.hinted(), "");
        configure(&mut file, after);
        file.await_hint("holds if a < 4");
    }

    let mut capabilities = full_capabilities();
    capabilities["workspace"]["configuration"] = json!(true);
    let mut client = Client::with(capabilities, json!({}));
    client.notify("workspace/didChangeConfiguration", json!({ "settings": section }));
    let mut file = File::open(client, PRODUCER);
    file.client.hear("workspace/configuration", |_| true);
    assert_eq!(file.hinted(), "");
    configure(&mut file, Value::Null);
    eventually(|| (file.result()["status"] == "current").then_some(()));
}

#[test]
fn an_option_that_no_configuration_names_stays() {
    let mut file = File::open(Client::new(json!({ "live.mode": "off" })), PRODUCER);
    for settings in [json!({}), Value::Null, json!({ "pitpn": { "live.delay": 0 } })] {
        configure(&mut file, settings);
        assert_eq!(file.hinted(), "");
    }
}
