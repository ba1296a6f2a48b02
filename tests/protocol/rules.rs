//! The editor's eight rules, each with its tests.

use serde_json::{Value, json};

use crate::client::Client;
use crate::file::{File, items, string};
use crate::models::{ENDLESS, PRODUCER};

const SAFE: &str = "holds if a < 4 · fails if a >= 4";

/// A file whose queries run only when asked.
pub(crate) fn manual(text: &str) -> File {
    File::open(Client::new(json!({ "live": { "mode": "off" } })), text)
}

/// The endless model, running and with part of its answer known.
pub(crate) fn running() -> File {
    let mut file = manual(ENDLESS);
    file.click("▶ Run");
    file.await_hint("running… so far fails if a <= 5");
    file
}

#[test]
fn rule_1_a_result_says_whether_it_is_current_and_moves_with_its_line() {
    let mut file = manual(&PRODUCER.replace("bounded(1)", "bounded(1) expect a < 4"));
    assert_eq!((file.hinted().as_str(), file.lenses()), ("", vec!["▶ Run".to_owned()]));
    file.click("▶ Run");
    let current = format!("query safe: AG bounded(1) expect a < 4 «⇒ {SAFE} ✓»");
    assert_eq!(file.await_hint(SAFE), current);

    file.replace("param", "\n\n\nparam");
    assert_eq!(file.hinted(), current);

    for (whole, edited) in
        [("[2, 6]", "[3, 6]"), ("[2, 6]", "[2, "), ("param", "query other: AG nothing > 0 param")]
    {
        file.replace(whole, edited);
        assert!(file.hinted().ends_with(&format!("«⇒ out of date: {SAFE}»")), "{edited}");
        assert!(
            file.lenses()
                .iter()
                .all(|title| title.starts_with("▶ Run") || title.starts_with("⇒ out of date"))
        );
        assert!(file.hover("query s$0afe").contains("Out of date"));
        file.diagnostics(|all| all.iter().all(|found| found["code"] != "counterexample"));
        file.replace(edited, whole);
        assert_eq!(file.hinted(), current);
    }
    assert_eq!(running().result()["status"], "running");
}

#[test]
fn rule_2_unknown_names_its_limit_and_shows_what_is_known() {
    let mut file = File::open(Client::new(json!({ "live": { "timeout": 0.5 } })), ENDLESS);
    file.await_hint("⇒ fails if a <= 5 · unknown if a > 5 (time limit)");
    assert!(file.hover("query q$0uiet").contains("was reached. Run gives it more time."));
    assert!(!file.lenses().contains(&"Pin result".to_owned()));
    assert!(file.command("pinResult", json!({ "query": "quiet" })).is_err());

    file.client.notify(
        "workspace/didChangeConfiguration",
        json!({ "settings": { "pitpn": { "maxMemory": 1, "live": { "mode": "off" } } } }),
    );
    file.click("▶ Run");
    file.await_hint("unknown if a > 5 (memory limit)");
}

#[test]
fn rule_2_a_long_region_does_not_hide_the_unknown_part() {
    let values: Vec<_> = (1..=8).map(|value| format!("a == {value}")).collect();
    let property = format!("AG not ({})", values.join(" or "));
    let mut file = File::new(&ENDLESS.replace("AG early == 0", &property));
    let hinted = file.await_hint("… (time limit)»");
    assert!(hinted.contains("… · unknown if "), "{hinted}");
}

#[test]
fn rule_3_one_store_feeds_everything_and_nothing_runs_twice() {
    let mut file = File::new(PRODUCER);
    file.await_hint(SAFE);
    let result = format!("⇒ {SAFE}");
    assert_eq!(
        file.lenses(),
        [&result, "▶ Run", "Counterexample (4 steps)", "Region", "Pin result"]
    );
    assert_eq!(file.diagnostic("counterexample")["message"], "counterexample for a = 4 (4 steps)");
    assert!(file.hover("query s$0afe").contains("holds if a < 4\nfails if a >= 4"));

    // No two analyses take the same number of nanoseconds.
    let cost = file.result()["answer"]["stats"].take();
    file.replace("param", "// a comment\nparam");
    file.append("query other: EF buffer > 0\n");
    file.await_hint("EF buffer > 0 «⇒ holds");
    file.replace("buffer > 0", "itemReady > 0");
    file.replace("query safe", "query renamed");
    file.await_hint("EF itemReady > 0 «⇒ holds");
    assert_eq!(file.result()["answer"]["stats"], cost);

    let mut copy = File::open_at(file.client, "untitled:copy", PRODUCER);
    assert_eq!(copy.result()["answer"]["stats"], cost);
}

#[test]
fn rule_3_typing_a_comment_leaves_a_long_run_running() {
    let mut file = running();
    file.append("/");
    file.append("/ a comment");
    file.diagnostics(|all| all.is_empty());
    assert!(file.hinted().contains("running… so far"));
}

#[test]
fn rule_4_stop_stops_and_keeps_what_was_found() {
    let mut file = running();
    file.click("■ Stop");
    file.await_hint("⇒ fails if a <= 5 · unknown if a > 5 (stopped)");
    file.await_idle();
    assert_eq!(file.lenses()[1], "▶ Run");
}

#[test]
fn rule_4_the_progress_bar_shows_the_partial_region_and_can_stop() {
    let mut file = running();
    let is_partial = |params: &Value| {
        params["value"]["message"].as_str().is_some_and(|text| text.ends_with("fails if a <= 5"))
    };
    let token = file.client.hear("$/progress", is_partial)["token"].take();
    file.client.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    file.client.hear("$/progress", |params| params["value"]["kind"] == "end");
    file.await_hint("(stopped)");
}

#[test]
fn rule_4_an_edit_cancels_what_it_outdates() {
    for edited in ["[5, 6]", "[5, "] {
        let mut file = running();
        file.replace("[5, 5]", edited);
        file.await_idle();
        assert_eq!(file.result()["status"], "notRun");
    }
}

#[test]
fn rule_5_inline_text_is_short_and_the_hover_has_the_whole() {
    let values: Vec<_> = (1..=20).map(|step| format!("a == {}", step * 10)).collect();
    let region = values.join(" or ");
    let mut file =
        File::new(&format!("param a: time\nquery q: EF {region}\nquery none_: EF a < 0\n"));
    let hinted = file.await_hint("a < 0 «⇒ fails for all allowed values»");
    assert!(!hinted.contains("false"));
    let hint =
        file.await_hint("«⇒ holds if a == 10 or").split(['«', '»']).nth(1).unwrap().to_owned();
    assert!(hint.chars().count() < 100 && hint.ends_with('…'), "{hint}");
    assert!(file.hover("query $0q").contains(&format!("```pitpn\nholds if {region}\n")));
    assert!(file.hover("query $0none_").contains("holds for no allowed value"));
}

#[test]
fn rule_5_a_hint_goes_from_the_old_result_straight_to_the_new() {
    // Without refresh requests the server waits for the analysis, so no clock decides this test.
    let mut file =
        File::open(Client::with(json!({}), json!({ "live": { "timeout": 60 } })), PRODUCER);
    file.await_hint(SAFE);
    file.replace("[2, 6]", "[3, 6]");
    assert!(file.hinted().ends_with("«⇒ holds if a < 5 · fails if a >= 5»"));
}

#[test]
fn rule_6_a_trace_shows_each_step_in_the_source() {
    let mut file = File::new(PRODUCER);
    let diagnostic = file.diagnostic("counterexample");
    let steps = items(&diagnostic["relatedInformation"]);
    let fired: Vec<_> = steps.iter().map(|step| file.covered(&step["location"]["range"])).collect();
    assert_eq!(fired, ["produce", "deposit", "produce", "deposit"]);
    assert_eq!(
        steps[3]["message"],
        "step 4, t=8: deposit (itemReady 1→0, buffer 1→2, readyProducer 0→1)"
    );

    file.click("Counterexample");
    insta::assert_snapshot!(file.hinted(), @r"
    param a: time «a = 4»
    place itemReady, buffer «●2», itemReceived
    place readyConsumer = 1 «●1», readyProducer = 1 «●1»
    transition produce: readyProducer -> itemReady in [2, 6] «① t=2  ③ t=6 · clock 0 of [2, 6]»
    transition deposit: itemReady -> buffer + readyProducer in [2, 4] «② t=4  ▸④ t=8»
    transition take: buffer + readyConsumer -> itemReceived in [a, a] «clock 4 of [4, 4]»
    query safe: AG bounded(1) «⇒ holds if a < 4 · fails if a >= 4»
    ");

    file.click("Previous");
    let hinted = file.hinted();
    assert!(
        hinted.contains("itemReady «●1», buffer «●1»") && hinted.contains("readyProducer = 1 «●0»")
    );
    assert!(hinted.contains("▸③ t=6") && hinted.contains("clock 2 of [4, 4]"));
    file.click("Step 3 of 4, t=6: produce (readyProducer 1→0, itemReady 0→1)");
    let shown = file.client.hear("window/showDocument", |_| true);
    assert_eq!(file.covered(&shown["selection"]), "produce");

    file.replace("[2, 6]", "[3, 6]");
    file.await_hint("▸④ t=10");
    file.click("Close");
    assert_eq!(file.hinted().lines().count(), 1);
}

#[test]
fn rule_6_paused_clocks_loops_and_last_delays_are_visible() {
    let mut file = File::new(
        "place job = 1, idle = 1, busy, done
transition work: job -> done inhibit busy in [9, 9]
transition enter: idle -> busy in [2, 2]
transition leave: busy -> idle in [3, 3]
query paused: EF busy > 0 and time == 4
query rests: forall eventually always idle > 0
",
    );
    file.click("Witness");
    assert!(file.hinted().contains("«clock 2 of [9, 9], paused»"));
    assert!(file.hinted().contains("«clock 2 of [3, 3]»"));
    file.click("Previous");
    assert!(file.hinted().contains("«clock 0 of [3, 3]»"));

    file.click("Counterexample");
    let hinted = file.hinted();
    assert!(
        hinted.contains(" ↻»") && hinted.contains("repeat for ever, each round taking 5"),
        "{hinted}"
    );
}

#[test]
fn rule_6_a_thousand_steps_stay_usable() {
    let mut file =
        manual("place n\ntransition tick: none -> n in [1, 1]\nquery few: AG n < 1000\n");
    file.click("▶ Run");
    assert_eq!(items(&file.diagnostic("counterexample")["relatedInformation"]).len(), 1000);
    file.click("Counterexample (1,000 steps)");
    file.command("goToStep", json!({ "step": 500 })).unwrap();
    let hinted = file.hinted();
    assert!(hinted.contains("place n «●500»"));
    assert!(
        hinted.contains(
            "«…  (499) t=499  ▸(500) t=500  (501) t=501  (502) t=502  … · clock 0 of [1, 1]»"
        ),
        "{hinted}"
    );
    for (jump, then, step) in [("First", "Previous", 0), ("Last", "Next", 1000)] {
        file.click(jump);
        file.click(then);
        assert_eq!(file.command("results", json!({})).unwrap()["trace"]["step"], step);
    }
}

#[test]
fn rule_7_a_point_can_be_probed_for_its_verdict_and_run() {
    let mut file = manual(&PRODUCER.replace("a: time", "a: time in [0, 10]"));
    let probe = |file: &mut File, a: &str| {
        file.command("probe", json!({ "query": "safe", "valuation": { "a": a } }))
    };
    assert_eq!(probe(&mut file, "13/2").unwrap()["verdict"], "fails");
    let hinted = file.hinted();
    assert!(hinted.contains("«a = 6.5»") && hinted.contains("buffer «●2»"), "{hinted}");
    assert_eq!(probe(&mut file, "3.999").unwrap()["verdict"], "holds");
    assert_eq!(file.hinted(), "");
    assert!(probe(&mut file, "11").unwrap_err().contains("outside the query's domain"));
    assert!(probe(&mut file, "soon").unwrap_err().contains("Give a a value"));
}

#[test]
fn rule_8_the_client_is_asked_to_refresh_and_needs_no_extension() {
    let mut file = manual(PRODUCER);
    file.diagnostics(|_| true);
    for lens in ["▶ Run", "Counterexample", "Previous"] {
        file.client.hear("workspace/inlayHint/refresh", |_| true);
        file.client.hear("workspace/codeLens/refresh", |_| true);
        file.client.heard.clear();
        file.click(lens);
    }
    let offered =
        file.client.greeting["capabilities"]["executeCommandProvider"]["commands"].clone();
    for lens in items(&file.request("codeLens", json!({})).unwrap()) {
        assert!(items(&offered).contains(&lens["command"]["command"]), "{lens}");
    }
    file.click("⇒ holds");
    file.client.hear("window/showMessage", |params| params["message"] == format!("safe: {SAFE}"));
    assert!(
        file.client.heard.iter().all(|message| !string(&message["method"]).starts_with("pitpn/"))
    );
}

#[test]
fn rule_8_a_client_without_lenses_or_refresh_gets_actions_and_diagnostics() {
    let mut file = File::open(Client::with(json!({}), json!({ "live.mode": "off" })), PRODUCER);
    let act = |file: &mut File, marked: &str, title: &str| {
        let actions = file.actions(marked);
        let action = actions.iter().find(|action| string(&action["title"]).contains(title));
        file.execute(action.unwrap()).unwrap();
    };
    act(&mut file, "AG $0bounded", "▶ Run");
    assert_eq!(file.diagnostic("result")["message"], format!("⇒ {SAFE}"));
    file.client.hear("window/showMessage", |params| params["message"] == format!("safe: {SAFE}"));
    act(&mut file, "AG $0bounded", "Counterexample");
    act(&mut file, "place $0itemReady", "Previous");
    file.diagnostics(|all| all.iter().any(|found| found["message"] == "clock 2 of [4, 4]"));
    assert!(
        file.client.heard.iter().all(|message| !string(&message["method"]).ends_with("/refresh"))
    );
}
