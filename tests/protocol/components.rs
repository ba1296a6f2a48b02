//! Components, their instances, and families of queries.

use serde_json::{Value, json};

use crate::client::Client;
use crate::file::{File, items, string};
use crate::rules::manual;

const LINKS: &str = "\
/// Carries a message.
component Link(least: time, most: time = least, from: place, to: place) {
  place flying
  transition send: from -> flying in [0, 0]
  transition arrive: flying -> to in [least, most]
  query light: AG flying <= 1
}
place at[0] = 1, at[1..3]
for i in 1..3 {
  instance link[i] = Link(i, from = at[i - 1], to = at[i])
  query soon[i]: AF[0, 3] at[i] == 1
  query arrival[i]: inf(time when at[i] == 1)
}
";

fn answered() -> File {
    let mut file = File::open(Client::new(json!({ "live": { "timeout": 30 } })), LINKS);
    for hint in ["«⇒ all 3: holds»", "«⇒ [3] fails · [1], [2] holds»", "«⇒ [1] 1 · [2] 3 · [3] 6»"]
    {
        file.await_hint(hint);
    }
    file
}

#[test]
fn a_family_of_queries_has_one_hint_and_one_row_of_lenses() {
    let mut file = answered();
    let lenses = file.lenses();
    let row = ["⇒ [3] fails · [1], [2] holds", "▶ Run", "Counterexample of soon[3]"];
    assert!(lenses.windows(3).any(|titles| titles == row), "{lenses:?}");
    assert_eq!(lenses.iter().filter(|title| *title == "▶ Run").count(), 3);
    assert!(string(&file.diagnostic("counterexample")["message"]).starts_with("soon[3]: "));
    assert!(file.hover("query s$0oon").contains("soon[1]: holds\nsoon[2]: holds\nsoon[3]: fails"));
    assert!(file.hover("instance l$0ink").contains("link[2].light: holds"));
    assert_eq!(items(&file.panel(json!({ "query": "soon[1]" }))["query"]["family"]).len(), 3);

    let refusal = file.command("pinResult", json!({ "query": "soon[1]" })).unwrap_err();
    assert!(refusal.contains("all its members"), "{refusal}");
    file.click("Pin result");
    let edit = file.client.hear("workspace/applyEdit", |_| true);
    file.apply(&edit["edit"]);
    file.await_hint("flying <= 1 expect true «⇒ all 3: holds ✓»");

    file.click("Counterexample of");
    assert!(file.hinted().contains("place flying «link[3]●1»"), "{}", file.hinted());
}

#[test]
fn the_run_lens_of_a_family_runs_all_of_it_and_nothing_else() {
    let mut file = manual(LINKS);
    file.click("▶ Run");
    assert_eq!(file.await_hint("all 3: holds").lines().count(), 1);
}

#[test]
fn members_are_completed_after_a_dot_and_arguments_in_a_call() {
    let mut file = manual(LINKS);
    let offered = file.offered("query q: EF link[1 + 1].$0");
    assert!(
        offered.contains(&"flying".to_owned()) && !offered.contains(&"at".to_owned()),
        "{offered:?}"
    );
    assert_eq!(file.offered("prefer link[1].$0"), ["send", "arrive"]);
    assert_eq!(file.offered("query q: EF fired(link[1].s$0"), ["send", "arrive"]);
    assert_eq!(file.offered("instance x = $0"), ["Link"]);
    assert_eq!(
        file.offered("instance x = Link(1, $0")[..4],
        ["least =", "most =", "from =", "to ="]
    );
    assert!(file.offered("query q: EF at[1].$0").is_empty());
    let inside = file.offered("component C(p: place) {\n  place q\n  transition t: $0\n}");
    assert_eq!(inside, ["p", "q", "none"]);
}

#[test]
fn signature_help_points_at_the_argument_in_hand() {
    let mut file = manual(&format!("{LINKS}def apart(a, b) = a - b\n"));
    for (typed, active) in
        [("$0", 0), ("max(1, 2), $0", 1), ("1, to = at[$0", 3), ("least = (1 + $0", 0)]
    {
        let help = file.while_typing(&format!("instance x = Link({typed}"), "signatureHelp");
        assert_eq!(help["activeParameter"], active, "{typed}");
        let signature = &help["signatures"][0];
        assert_eq!(
            signature["label"],
            "Link(least: time, most: time = least, from: place, to: place)"
        );
        assert_eq!(signature["documentation"], "Carries a message.");
    }
    let help = file.while_typing("const c = apart(1, $0", "signatureHelp");
    assert_eq!(help["signatures"][0]["label"], "apart(a, b)");
    assert_eq!(
        file.while_typing("instance x = Link(1, 2, at[0], at[1]) $0", "signatureHelp"),
        Value::Null
    );
}

#[test]
fn the_outline_nests_members_and_rename_reaches_them_and_named_arguments() {
    let mut file = manual(&format!("{LINKS}query q: EF link[2].flying == 1\n"));
    let outline = file.request("documentSymbol", json!({})).unwrap();
    let names =
        |list: &Value| items(list).iter().map(|own| own["name"].clone()).collect::<Vec<_>>();
    assert_eq!(names(&outline), ["Link", "at", "link", "soon", "arrival", "q"]);
    assert_eq!(names(&outline[0]["children"])[3..6], ["to", "flying", "send"]);

    for (marked, name) in [("].f$0lying", "under_way"), ("f$0rom: place", "source")] {
        let more = json!({ "position": file.cursor(marked), "newName": name });
        let edit = file.request("rename", more).unwrap();
        file.apply(&edit);
    }
    assert!(!file.text.contains("flying") && file.text.contains("Link(i, source = at"));
    assert_eq!(file.diagnostics(|_| true), Vec::<Value>::new());
}
