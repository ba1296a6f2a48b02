//! Variables, measures and faults of the model.

use serde_json::json;

use crate::client::Client;
use crate::file::{File, items, string};

const QUEUE: &str = "\
unit ms
enum Job { empty, short, long }
var slot[0..1]: Job
var count: int in [0, 2]
place due = 2
def tail = count % 2
transition put: due -> none when count < 2 in [1.25, 1.25] do { slot[tail] = long; count += 1 }
query most: sup(count)
query full: inf(time when count == 2)
";

fn live(text: &str) -> File {
    File::open(Client::new(json!({ "live": { "timeout": 30 } })), text)
}

#[test]
fn hovers_explain_variables_conditions_and_measures() {
    let mut file = live(QUEUE);
    let count = file.hover("when c$0ount");
    for fact in ["from 0 to 2", "Starts at `0`", "Assigned by `put`", "Tested by `put`"] {
        assert!(count.contains(fact), "{count}");
    }
    assert!(file.hover("{ s$0lot").contains("Either `empty`, `short` or `long`"));
    assert!(file.hover("= l$0ong").contains("enum Job { empty, short, long }"));
    let put = file.hover("transition p$0ut");
    assert!(put.contains("Disabled unless `count <") && put.contains("`count += 1`"), "{put}");
    assert!(file.hover("query f$0ull").contains("greatest lower bound, over all runs, of `time`"));
}

#[test]
fn completion_fits_the_new_clauses() {
    let mut file = live(QUEUE);
    for (typed, wanted, unwanted) in [
        ("var x: $0", &["Job", "int", "bool"][..], "count"),
        ("transition t: none -> none $0", &["when", "do"], "count"),
        ("transition t: none -> none when $0", &["count", "due", "tail", "short", "not"], "put"),
        ("transition t: none -> $0", &["due"], "count"),
        ("transition t: none -> none do { $0 }", &["count", "let", "if"], "place"),
        ("transition t: none -> none do { let k = 1; slot[$0] }", &["count", "tail"], "let"),
        ("transition t: none -> none do { count = 1 } $0", &["in", "when"], "do"),
        ("order put $0", &["before"], "over"),
        ("order put before $0", &["put", "any"], "due"),
        ("query q: $0", &["sup", "inf", "AG"], "put"),
        ("query q: sup($0", &["delay", "count", "time"], "put"),
        ("query q: EF fired($0", &["put"], "due"),
        ("import $0", &["std.scheduling"], "due"),
        ("import std.$0", &["scheduling"], "due"),
    ] {
        let offered = file.offered(typed);
        let has = |word: &&str| offered.iter().any(|own| own == word);
        assert!(wanted.iter().all(has) && !has(&unwanted), "{typed}: {offered:?}");
    }
}

#[test]
fn a_bound_is_shown_in_its_unit_and_pinned() {
    let mut file = live(QUEUE);
    file.await_hint("⇒ inf is 2.5 ms");
    assert_eq!(file.panel(json!({ "query": "full" }))["region"], json!(null));
    file.command("pinResult", json!({ "query": "full" })).unwrap();
    let edit = file.client.hear("workspace/applyEdit", |_| true);
    file.apply(&edit["edit"]);
    file.await_hint("count == 2) expect 2.5 «⇒ inf is 2.5 ms ✓»");

    file.replace("unit ms", "unit us");
    file.replace("expect 2.5", "expect 3");
    let wrong = file.diagnostic("contradicted-expect");
    assert_eq!(wrong["message"], "expected 3 us, but inf is 2.5 us");
    let tests = file.command("panel.tests", json!({})).unwrap();
    let states: Vec<_> = items(&tests).iter().map(|test| [&test["name"], &test["state"]]).collect();
    assert_eq!(states, [["full", "failed"]]);
}

#[test]
fn an_open_run_writes_the_variables_into_the_source_and_the_pictures() {
    let mut file = live(QUEUE);
    file.await_hint("⇒ sup is 2");
    file.command("openTrace", json!({ "query": "most" })).unwrap();
    file.command("goToStep", json!({ "step": 1 })).unwrap();
    let hinted = file.hinted();
    assert!(
        hinted.contains("«[0] now long [1] now empty»") && hinted.contains("«now 1»"),
        "{hinted}"
    );
    let view = file.panel(json!({}));
    for text in [">long, empty<", ">when count &lt; 2<"] {
        assert!(string(&view["net"]["svg"]).contains(text), "{text}");
    }
    assert!(string(&view["run"]["svg"]).contains("slot[1] = long from time 2.5"));
}

#[test]
fn a_fault_is_shown_at_its_statement_with_its_run_and_stops_the_token_game() {
    let mut file = live(
        "var n: int in [0, 2]\n\
         transition tick: none -> none in [1, 1] do { if n >= 0 { n += 1 } }\n\
         query q: AG n != 7\nquery r: AG n != 8\n",
    );
    let is_fault = |found: &serde_json::Value| found["code"] == "model-fault";
    file.await_hint("n != 7 «⇒ unknown");
    let found = file.diagnostics(|all| all.iter().any(is_fault));
    let faults: Vec<_> = found.iter().filter(|found| is_fault(found)).collect();
    assert_eq!(faults.len(), 1);
    assert_eq!(file.covered(&faults[0]["range"]), "n += 1");
    assert_eq!(items(&faults[0]["relatedInformation"]).len(), 2);
    file.click("Fault (2 steps)");
    let run = file.panel(json!({}))["run"].take();
    assert!(string(&run["ending"]).contains("n += 1") && string(&run["svg"]).contains(">fault<"));

    let moves = vec![json!({ "delay": "1", "fire": "tick" }); 3];
    let view = file.panel(json!({ "game": { "moves": moves } }));
    assert_eq!(view["game"]["accepted"], 2);
    assert!(string(&view["game"]["error"]).contains("n += 1"));
    assert_eq!(view["run"]["rows"][2]["effect"], "n 1→2");
}
