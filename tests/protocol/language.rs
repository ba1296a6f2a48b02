//! The features that are about the text of a model.

use serde_json::{Value, json};

use crate::client::Client;
use crate::file::{File, items, string};
use crate::models::PRODUCER;
use crate::rules::manual;

const FAMILY: &str = "\
// Workers
// and a lock.
const n = 2
param d: time in [1, 5]
param x: int in [0, 3]
place idle[1..n] = 1, busy[1..n]
place lock = 1
for i in 1..n {
  transition start[i]: idle[i] -> 2*busy[i] read lock inhibit busy[1] in [i, d]
}
strategy quick { eager start[1] }
";

#[test]
fn five_mistakes_are_five_errors_and_the_rest_still_has_hovers_and_lenses() {
    let mistakes = "place p = \nplace buffer\ntransition t: bufer -> none\ntransition u: none -> none in [a*a, 3]\nconst c = )\n";
    let mut file = File::new(&format!("{mistakes}{PRODUCER}"));
    let errors = file.diagnostics(|_| true);
    assert_eq!(errors.iter().filter(|found| found["severity"] == 1).count(), 5, "{errors:#?}");
    assert!(file.hover("transition t$0ake").contains("Takes 1 token from"));
    assert_eq!(file.lenses(), ["▶ Run"]);
}

#[test]
fn lints_are_warnings() {
    let text = "param a: time\nplace p = 1, spare, never\ntransition t: p -> none in [a, 3]\ntransition u: never -> p\n";
    let mut file = File::new(text);
    let found = file.diagnostics(|_| true);
    let mut codes: Vec<_> = found.iter().map(|lint| string(&lint["code"])).collect();
    codes.sort_unstable();
    assert_eq!(codes, ["dead-transition", "narrowed-domain", "unused-place"]);
    assert!(found.iter().all(|lint| lint["severity"] == 2));
}

#[test]
fn hovers_explain_names_and_keywords() {
    let mut file = manual(PRODUCER);
    insta::assert_snapshot!(file.hover("[a$0, a]"), @r"
    ```pitpn
    param a: time
    ```

    How long the consumer takes.

    Time parameter in `[0, inf)`.
    ");
    let place = crate::client::eventually(|| {
        Some(file.hover("-> item$0Ready")).filter(|text| text.contains("Bound"))
    });
    insta::assert_snapshot!(place, @r"
    ```pitpn
    place itemReady
    ```

    - Initial tokens: 0.
    - Produced by `produce`.
    - Consumed by `deposit`.

    Bound: at most 1, whatever the timing.

    - Invariant: `itemReady + readyProducer == 1`
    ");
    assert!(file.hover("buf$0fer").contains("No invariant bounds it"));
    assert!(file.hover("A$0G").contains("every state of every run"));
    assert_eq!(file.request_at("hover", "How $0long"), Value::Null);

    let mut file = manual(FAMILY);
    insta::assert_snapshot!(file.hover("eager st$0art[1]"), @r"
    ```pitpn
    transition start[i]: idle[i] -> 2*busy[i] read lock inhibit busy[1] in [i, d]
    ```

    A family of 2 transitions.

    Its member `start[1]`:

    - Takes 1 token from `idle[1]`.
    - Gives 2 tokens to `busy[1]`.
    - Disabled unless `lock` holds at least 1 token; its clock is then lost.
    - Paused while `busy[1]` holds at least 1 token; its clock is kept.
    - Fires when its clock is in `[1, d]`.
    ");
}

#[test]
fn a_query_is_said_in_a_sentence() {
    let sentences = [
        ("AG bounded(1)", "In every run, at every moment, no place holds more than 1 token."),
        (
            "EF[2, a] buffer > 1",
            "In some run, at some moment between times 2 and `a`, `buffer > 1`.",
        ),
        (
            "buffer > 0 leadsto[0, a] deadlock",
            "In every run, whenever `buffer > 0`, at most `a` passes before no transition is active.",
        ),
        (
            "buffer > 0 leadsto enabled(take)",
            "In every run, at every moment, if `buffer > 0` then sooner or later `take` is enabled.",
        ),
        (
            "exists buffer == 0 until active(take)",
            "In some run, `buffer == 0` until, at some moment, `take` is active.",
        ),
    ];
    let mut file = manual(PRODUCER);
    for (property, sentence) in sentences {
        file.replace("AG bounded(1)", property);
        let hover = file.hover("query $0safe");
        assert!(hover.contains(sentence), "{hover}");
        file.replace(property, "AG bounded(1)");
    }
}

#[test]
fn names_and_comments_stay_text_in_a_hover() {
    let text = "/// <img src=x> ![a](b) **c**\nplace `<script>` = 1\ntransition `a``b\\ [x](y)`: `<script>` -> none\n";
    let hover = manual(text).hover("place $0`<script>`");
    assert!(hover.starts_with("```pitpn\nplace `<script>` = 1\n```"));
    assert!(hover.contains(r"\<img src=x\> !\[a\](b) \*\*c\*\*"), "{hover}");
    assert!(hover.contains(r"Consumed by ``` `a``b\ [x](y)` ```."), "{hover}");

    let plain = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } });
    let hover =
        File::open(Client::with(plain, json!({})), text).request_at("hover", "place $0`<script>`");
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert!(string(&hover["contents"]["value"]).contains("<img src=x>"));
}

#[test]
fn completion_offers_what_fits() {
    let cases = [
        (
            "$0",
            "place transition param const query assume strategy prefer for net var enum def component instance import unit if order fair progress nonzeno",
        ),
        ("place $0", ""),
        ("place p = $0", "x n"),
        ("param b: $0", "time int"),
        ("transition t: $0", "idle busy lock n none"),
        ("transition t: lock + id$0", "idle busy lock n"),
        ("transition t: busy[$0", "n"),
        ("transition t: lock -> none read lock $0", "in inhibit while unless reset when do"),
        (
            "transition t: lock -> none inhibit $0",
            "d x idle busy lock n not true false sum all any if min max abs floor ceil len",
        ),
        ("transition t: lock -> none in [1, $0", "d x n inf"),
        ("for k in 1..n { transition t[k]: busy[$0] -> none }", "k n"),
        ("prefer start[1] over $0", "start any"),
        ("strategy s { $0", "prefer eager lazy suspend for if order fair progress nonzeno"),
        ("strategy s { lazy $0", "start"),
        ("query q: EF enabled($0", "start"),
        ("query q: EF[0, $0", "d x n inf"),
        ("query q: EF lock > 0 $0", "expect where under sampled and or implies until leadsto"),
        ("query q: EF lock > 0 under $0", "quick"),
        ("query q: EF lock > 0 expect $0", "d x n not true false sum all any"),
        ("// pl$0", ""),
    ];
    let mut file = manual(FAMILY);
    let mut labels = |typed: &str| {
        file.replace(&file.text.clone(), &format!("{FAMILY}{}", typed.replace("$0", "")));
        let list = file.request_at("completion", &format!("{FAMILY}{typed}"));
        items(&list["items"])
            .iter()
            .map(|item| string(&item["label"]))
            .collect::<Vec<_>>()
            .join(" ")
    };
    for (typed, expected) in cases {
        assert_eq!(labels(typed), expected, "{typed}");
    }
    assert!(labels("query q: $0").starts_with("AG EF AF EG"));
    assert!(labels("query q: EF[0, 3] $0").starts_with("d x idle busy lock n bounded"));
}

#[test]
fn completing_in_backticks_leaves_one_pair() {
    let head = "place `door open`, other\ntransition t: ";
    for (typed, completed) in [
        ("`$0` -> none", "`door open` -> none"),
        ("`do$0` -> none", "`door open` -> none"),
        ("`door o$0pn` -> `other`", "`door open` -> `other`"),
        ("`door`$0 -> none", "`door open` -> none"),
        ("`door o$0 -> none", "`door open` -> none"),
        ("`door $0", "`door open`"),
        ("`do$0 -> `other`", "`door open` -> `other`"),
        ("do$0 -> `other`", "`door open` -> `other`"),
    ] {
        let mut file = manual(&format!("{head}{}", typed.replace("$0", "")));
        let list = file.request_at("completion", &format!("{head}{typed}"));
        let item = items(&list["items"]).iter().find(|item| item["label"] == "`door open`");
        file.apply(&json!([item.expect(typed)["textEdit"]]));
        assert_eq!(file.text, format!("{head}{completed}"));
    }
}

#[test]
fn snippets_go_only_to_clients_that_take_them() {
    for (client, expected) in [
        (Client::new(json!({})), "transition ${1:name}: "),
        (Client::with(json!({}), json!({})), "transition"),
    ] {
        let mut file = File::open(client, "tra");
        let list = file.request_at("completion", "tra$0");
        let edit = &list["items"][1]["textEdit"];
        assert_eq!(file.covered(&edit["range"]), "tra");
        assert_eq!(string(&edit["newText"]).split("${2").next(), Some(expected));
    }
}

#[test]
fn definition_references_and_highlights() {
    let mut file = manual(FAMILY);
    let definition = file.request_at("definition", "inhibit bu$0sy");
    assert_eq!(definition["range"]["start"], file.cursor(", $0busy[1..n]"));
    for method in ["references", "documentHighlight"] {
        let found = file.request_at(method, "inhibit bu$0sy");
        let names: Vec<_> = items(&found).iter().map(|one| file.covered(&one["range"])).collect();
        assert_eq!(names, ["busy"; 3]);
    }
}

#[test]
fn rename_keeps_the_meaning_or_refuses() {
    let mut file = manual(FAMILY);
    let rename = |file: &mut File, marked: &str, name: &str| {
        let edit =
            file.request("rename", json!({ "position": file.cursor(marked), "newName": name }))?;
        file.apply(&edit);
        Ok::<_, String>(())
    };
    rename(&mut file, "2*bu$0sy", "at work").unwrap();
    rename(&mut file, "read l$0ock", "time").unwrap();
    let renamed = FAMILY.replace("busy", "`at work`").replace("place lock", "place `time`");
    assert_eq!(file.text, renamed.replace("read lock", "read `time`"));

    for (marked, name) in [
        ("i$0dle", "start"),
        ("for $0i", "d"),
        ("param $0d", "i"),
        ("i$0dle", " "),
        ("pa$0ram", "p"),
    ] {
        assert!(rename(&mut file, marked, name).is_err(), "{marked} to {name}");
    }
}

#[test]
fn quick_fixes_take_the_nearest_name_or_declare_the_missing_one() {
    let cases = [
        ("-> buffer +", "-> bufer +", "buf$0er", "buffer", "-> buffer +"),
        ("-> buffer +", "-> log + buffer +", "l$0og +", "place", "place log"),
        ("[2, 6]", "[2, longest]", "long$0est", "param", "param longest: time"),
    ];
    for (right, wrong, marked, title, mended) in cases {
        let mut file = manual(&PRODUCER.replace(right, wrong));
        let fixes = file.actions(marked);
        let fix = fixes.iter().find(|fix| string(&fix["title"]).contains(title));
        file.apply(&fix.unwrap_or_else(|| panic!("{fixes:?}"))["edit"]);
        assert!(file.text.contains(mended), "{}", file.text);
        assert!(file.diagnostics(|_| true).iter().all(|found| found["severity"] != 1));
    }
}

#[test]
fn symbols_folds_and_semantic_tokens() {
    let mut file = manual(FAMILY);
    let symbols = file.request("documentSymbol", json!({})).unwrap();
    let names: Vec<_> = items(&symbols).iter().map(|symbol| string(&symbol["name"])).collect();
    assert_eq!(names, ["n", "d", "x", "idle", "busy", "lock", "start", "quick"]);

    let folds = file.request("foldingRange", json!({})).unwrap();
    let lines: Vec<_> =
        items(&folds).iter().map(|fold| json!([fold["startLine"], fold["endLine"]])).collect();
    assert_eq!(json!(lines), json!([[0, 1], [3, 4], [5, 6], [7, 9]]));

    let mut file = manual("/* a\r\nb */ place read\ntransition t: none -> none read read");
    let legend = file.client.greeting["capabilities"]["semanticTokensProvider"]["legend"].clone();
    let data = file.request("semanticTokens/full", json!({})).unwrap();
    let tokens = items(&data["data"]).chunks(5).map(|token| {
        let kind = string(&legend["tokenTypes"][token[3].as_u64().unwrap() as usize]);
        format!("{} {} {} {kind}", token[0], token[1], token[2])
    });
    assert_eq!(
        tokens.collect::<Vec<_>>().join(", "),
        "0 0 4 comment, 1 0 4 comment, 0 5 5 keyword, 0 6 4 variable, 1 0 10 keyword, 0 11 1 function, \
         0 3 4 keyword, 0 8 4 keyword, 0 5 4 keyword, 0 5 4 variable"
    );
}

#[test]
fn formatting_is_idempotent_and_leaves_a_broken_file_alone() {
    let options = json!({ "options": { "tabSize": 2, "insertSpaces": true } });
    let mut file = manual(&PRODUCER.replace("[2, 6]", "[ 2,6 ]  // kept").replace('\n', "\r\n"));
    let edits = file.request("formatting", options.clone()).unwrap();
    file.apply(&edits);
    assert_eq!(file.text, PRODUCER.replace("[2, 6]", "[2, 6] // kept").replace('\n', "\r\n"));
    assert_eq!(file.request("formatting", options.clone()), Ok(json!([])));
    file.replace("[2, 4]", "[2,  ");
    assert_eq!(file.request("formatting", options), Ok(Value::Null));
}
