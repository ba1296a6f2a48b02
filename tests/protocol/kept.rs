//! Which results outlast an edit, and that an old one never passes for new.

use serde_json::{Value, json};

use crate::client::{Client, eventually};
use crate::file::{File, items, string};
use crate::models::{ENDLESS, PRODUCER};
use crate::rules::{manual, running};

fn current(file: &mut File) -> usize {
    let results = file.command("results", json!({})).unwrap();
    items(&results["queries"]).iter().filter(|query| query["status"] == "current").count()
}

fn answered(queries: usize) -> File {
    let lines = (0..queries).map(|count| format!("query q{count}: AG p <= {count}\n"));
    let mut file = manual(&("place p = 1\n".to_owned() + &lines.collect::<String>()));
    file.command("runAll", json!({})).unwrap();
    eventually(|| (current(&mut file) == queries).then_some(()));
    file
}

#[test]
fn a_file_keeps_all_its_results_for_as_long_as_it_is_broken() {
    // More than are kept for an undo.
    let mut file = answered(1100);
    file.replace("query q0", "/* query q0");
    // Stop does at once what a second of waiting would.
    file.command("stop", json!({})).unwrap();
    file.replace("/* ", "");
    assert_eq!(current(&mut file), 1100);
}

#[test]
fn an_undo_brings_back_many_results() {
    let mut file = answered(70);
    file.replace("p = 1", "p = 2");
    file.command("stop", json!({})).unwrap();
    assert_eq!(current(&mut file), 0);
    file.replace("p = 2", "p = 1");
    assert_eq!(current(&mut file), 70);
}

#[test]
fn a_stop_does_not_hold_back_the_next_save_or_edit() {
    for stop in [json!({}), json!({ "query": "safe" })] {
        let mut file = File::open(Client::new(json!({ "live.mode": "onSave" })), PRODUCER);
        file.await_hint("⇒ holds if a < 4");
        file.replace("[2, 6]", "[3, 6]");
        file.command("stop", stop).unwrap();
        file.did("Save");
        file.await_hint("⇒ holds if a < 5");
    }

    let mut file = File::open(Client::new(json!({ "live.delay": 500 })), PRODUCER);
    file.replace("[2, 6]", "[3, 6]");
    file.command("stop", json!({})).unwrap();
    file.append("// a comment");
    file.await_hint("⇒ holds if a < 5");
}

#[test]
fn a_run_from_before_an_edit_says_so_while_the_query_runs_again() {
    let panel = |file: &mut File| file.command("panel.view", json!({})).unwrap();
    let is_stale = |view: &Value, part: &str| view[part]["isStale"] == true;
    let mut file = running();
    file.click("Stop");
    file.await_hint("(stopped)");
    file.click("Run");
    let view = panel(&mut file);
    assert!(view["run"].is_object() && !is_stale(&view, "run") && !is_stale(&view, "region"));

    file.replace(ENDLESS, &ENDLESS.replace("[5, 5]", "[6, 6]"));
    let view = panel(&mut file);
    assert!(is_stale(&view, "run") && is_stale(&view, "region"));
    file.click("Run");
    file.await_hint("running… so far fails if a <= 6");
    let view = panel(&mut file);
    assert!(is_stale(&view, "run") && !is_stale(&view, "region"));
    assert!(string(&view["run"]["title"]).starts_with("Out of date"));
    let result = file.result();
    assert!(result["status"] == "running" && result["stale"] == true);

    file.click("Stop");
    file.await_hint("(stopped)");
    assert!(!is_stale(&panel(&mut file), "run") && file.result()["stale"] == false);
}
