//! `pitpn merge`. `oracle/parts.rs` compares it with the whole answer on random nets.

use serde_json::{Value, json};

use crate::sandbox::{ENDLESS, SAFE, Sandbox, net};

/// A folder with the model's answers in `1.json` to `4.json`, and without the model.
fn quarters(model: &[&str], flags: &str) -> Sandbox {
    let sandbox = Sandbox::with_model(model);
    let check = format!("pitpn check m.pitpn --part $k/4 --format json {flags} > $k.json");
    sandbox.run(&format!("for k in 1 2 3 4; do {check}; done; mv m.pitpn moved.pitpn")).exits(0);
    sandbox
}

/// Writes `edited.json`: the first answer of a file, changed.
fn edit(sandbox: &Sandbox, file: &str, change: impl FnOnce(&mut Value)) {
    let mut line: Value = serde_json::from_str(&sandbox.read(file)).unwrap();
    change(&mut line["queries"][0]);
    sandbox.write("edited.json", line.to_string());
}

#[test]
fn merged_parts_read_as_the_whole_does() {
    let queries = "query safe: maximize a: AG bounded(1) expect a < 4
        query wrong: AG bounded(1) expect a <= 4";
    let sandbox = quarters(&[net(), queries], "--engine classes");
    let merged = sandbox.run("pitpn merge 4.json 2.json 1.json 3.json --trace").exits(1);
    let merged = merged.prints("supremum of a is 4, not attained · as expected");
    let whole = "pitpn check moved.pitpn --trace --engine classes";
    assert_eq!(merged.out, sandbox.run(whole).exits(1).out);
}

#[test]
fn failing_in_every_part_is_failing() {
    let sandbox = quarters(&[net(), "query q: AG itemReady == 0"], "");
    sandbox.run("pitpn merge ?.json").exits(1).prints("fails for all allowed values");
}

#[test]
fn what_no_file_covers_is_unknown() {
    let sandbox = quarters(&[net(), SAFE], "");
    let ran = sandbox.run(": > 3.json; pitpn merge ?.json").exits(3);
    ran.prints("unknown if 6 <= a < 18").prints("No file covers").complains("3.json is empty");
    let answer = sandbox.run("pitpn merge ?.json --format json").exits(3).answer();
    assert_eq!(answer["obstacles"][0]["code"], "uncovered");
    sandbox.run("pitpn merge 3.json").exits(2).complains("no answer to merge");
}

#[test]
fn a_limit_in_a_part_is_named() {
    let sandbox = quarters(&[ENDLESS], "--engine classes --max-classes 50");
    let answer = sandbox.run("pitpn merge ?.json --format json").exits(3).answer();
    assert_eq!((&answer["fails"], &answer["unknown"]), (&json!("a >= 4"), &json!("a < 4")));
    assert_eq!(answer["obstacles"][0]["code"], "max-classes");
    sandbox.run("pitpn merge ?.json").exits(3).prints("The limit of 50 classes was reached.");
}

#[test]
fn a_merged_answer_can_be_merged_replayed_and_drawn() {
    let sandbox = quarters(&[net(), SAFE], "");
    let script = "cat 1.json 2.json | pitpn merge - --format json > half.json
        pitpn merge half.json 2.json 3.json 4.json --format json --plot all.svg | tee all.json";
    let answer = sandbox.run(script).answer();
    assert_eq!((&answer["holds"], &answer["unknown"]), (&json!("a < 4"), &json!("false")));
    assert!(sandbox.read("all.svg").contains("counterexample for a = 4"));
    sandbox.run("pitpn simulate moved.pitpn --replay all.json").exits(0);
}

#[test]
fn answers_under_different_restrictions_are_parts_too() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    let script = "pitpn check m.pitpn --format json --where 'a < 9' --where 'a < 2' > 1.json
        pitpn check m.pitpn --format json --where 'a < 9' --where 'a >= 3' > 2.json
        pitpn merge 1.json 2.json --format json";
    let answer = sandbox.run(script).exits(3).answer();
    assert_eq!(answer["domain"], "0 <= a < 9");
    assert_eq!(answer["unknown"], "2 <= a < 3");
    // These do not carry their model.
    let changed = "echo 'place more' >> m.pitpn; pitpn merge 1.json 2.json";
    sandbox.run(changed).exits(2).complains("m.pitpn, which is missing or has changed");
}

#[test]
fn answers_for_something_else_are_refused() {
    let sandbox = quarters(&[net(), SAFE, "const k = 1\nquery other: EF buffer >= k"], "");
    sandbox.write("slower.pitpn", sandbox.read("moved.pitpn").replace("[2, 6]", "[2, 7]"));
    for (arguments, complaint) in [
        ("slower.pitpn", "different models"),
        ("moved.pitpn --set k=2", "different values of --set"),
        ("moved.pitpn --query safe", "different queries"),
        ("moved.pitpn --ask 'AG bounded(1)'", "different queries"),
    ] {
        let check = format!("pitpn check {arguments} --part 2/4 --format json > 2.json");
        let ran = sandbox.run(&format!("{check}; pitpn merge ?.json")).exits(2);
        let ran = ran.complains(&format!("1.json and 2.json are answers for {complaint}"));
        assert_eq!(ran.out, "");
    }
}

#[test]
fn answers_that_contradict_each_other_are_refused() {
    let sandbox = quarters(&[net(), SAFE], "");
    edit(&sandbox, "2.json", |it| (it["holds"], it["fails"]) = (json!("a < 5"), json!("a >= 5")));
    let ran = sandbox.run("pitpn merge ?.json edited.json").exits(2);
    assert_eq!(ran.complains("for a = 4 it holds in edited.json and fails in 2.json").out, "");
}

#[test]
fn damaged_answers_are_refused_by_name() {
    let sandbox = quarters(&[net(), SAFE], "");
    for (field, value, complaint) in [
        ("/holds", json!("b < 4"), "`b < 4` is no region"),
        ("/holds", json!("a <"), "`a <` is no region"),
        ("/holds", json!("true"), "contradicts itself"),
        ("/holds", json!(4), "expected a string"),
        ("/trace/steps/0/time", json!("1"), "no run of the net"),
    ] {
        edit(&sandbox, "2.json", |it| *it.pointer_mut(field).unwrap() = value);
        let ran = sandbox.run("pitpn merge 1.json edited.json").exits(2);
        ran.complains("`safe` in edited.json").complains(complaint);
    }
    for (script, complaint) in [
        ("head -c 200 1.json", "EOF while parsing"),
        ("cat moved.pitpn", "must be what `pitpn check --format json` prints"),
        ("sed 's/2, 6/2, 7/' 1.json", "was edited"),
        ("sed 's/\"version\":1/\"version\":2/' 1.json", "needs a later pitpn"),
        ("echo '{\"version\": 1, \"queries\": []}'", "does not say which model"),
        ("pitpn check absent.pitpn --format json", "the check failed: cannot read absent"),
    ] {
        sandbox.run(&format!("{script} | pitpn merge -")).exits(2).complains(complaint);
    }
}

#[test]
fn a_mistake_in_one_query_loses_no_other_answer() {
    let sandbox = quarters(&[net(), SAFE, "query broken: EF nowhere > 0"], "");
    sandbox.run("pitpn merge ?.json").exits(2).prints("holds if a < 4").complains("nowhere");
}

#[test]
fn odd_names_and_other_tools_files_survive() {
    let model = "param `max delay`, d[1..2]: time in [0, 4]\nplace p = 1
        transition t: p -> none in [`max delay` + d[1], 4 + d[2]]\nquery q: EF[0, 3] p == 0";
    let merged = quarters(&[model], "").run("pitpn merge ?.json --format json").exits(0).answer();
    assert_eq!(merged["holds"], "`max delay` + d[1] <= 3");

    let sandbox = Sandbox::with_model(&[]);
    sandbox.write("m.net", "tr t [1,2] p -> q\npl p (1)\n");
    let script = "pitpn check m.net --ask 'EF q == 1' --part 1/2 --format json | pitpn merge -";
    sandbox.run(script).exits(0).prints("ask: holds");
}

#[test]
fn imports_travel_with_the_answers_and_are_part_of_the_model() {
    let sandbox = Sandbox::with_model(&["import \"link.pitpn\"\nunit ms\ninstance l = Link(250us)
        for i in 1..2 { query soon[i]: AF[0, i] l.flying == 0 }"]);
    let link = "component Link(least: time) { param d: time\nplace flying = 1
        transition arrive: flying -> none in [least, least + d] }";
    sandbox.write("link.pitpn", link);
    let part = |k| format!("pitpn check m.pitpn --part {k}/2 --format json > {k}.json");
    sandbox.run(&format!("{}; {}; rm link.pitpn", part(1), part(2))).exits(0);
    let merged = sandbox.run("pitpn merge 1.json 2.json --format json").exits(0).json();
    let holds = [0, 1].map(|index| merged["queries"][index]["holds"].clone());
    assert_eq!(holds, ["l.d <= 3/4", "l.d <= 7/4"]);

    sandbox.write("link.pitpn", link.replace("least + d", "d"));
    let ran = sandbox.run(&format!("{}; pitpn merge 1.json 2.json", part(2)));
    ran.exits(2).complains("different models");
}

const WAIT: &str =
    "param a: time in [0, 4)\nplace p = 1, done\ntransition t: p -> done in [a, a]\n";

#[test]
fn a_bound_is_the_best_of_its_parts() {
    let queries = "query latest: sup(time when p == 1) expect 4
        query earliest: inf(time - 1 when done == 1) expect -1
        query some: inf(time when done == 1 and a >= 3) expect 3
        query endless: sup(time when done == 1 and a >= 3) expect inf
        query falling: inf(0 - time when done == 1 and a >= 3) expect inf
        query ends: inf(delay(p == 1, done == 1 and a >= 3)) expect 3
        query never_ends: inf(delay(p == 1, done == 2)) expect inf
        query nothing: sup(time when done == 2) expect none";
    let sandbox = quarters(&[WAIT, queries], "");
    let first: Value = serde_json::from_str(&sandbox.read("1.json")).unwrap();
    assert_eq!(first["queries"][0]["expect"], "undecided");
    let merged = sandbox.run("pitpn merge ?.json --format json").exits(0).json();
    let whole = sandbox.run("pitpn check moved.pitpn --format json").exits(0).json();
    for field in ["optimum", "expect", "verdict"] {
        let all = |line: &Value| {
            line["queries"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| it[field].clone())
                .collect::<Value>()
        };
        assert_eq!(all(&merged), all(&whole));
    }
    assert_eq!(merged["queries"][2]["trace"]["valuation"]["a"], "3");
}

#[test]
fn a_bound_is_unknown_until_every_part_is_exact() {
    let sandbox = quarters(&[WAIT, "query latest: sup(time when p == 1) expect 4"], "");
    let most =
        sandbox.run("pitpn merge 1.json 2.json 4.json --format json | tee most.json").answer();
    let reached = json!({ "value": "4", "attained": false });
    assert_eq!(most["bounds"], json!({ "reached": reached, "proved": null }));
    assert_eq!((&most["optimum"], &most["unknown"]), (&Value::Null, &json!("2 <= a < 3")));
    sandbox.run("pitpn merge most.json").exits(3);
    let rest =
        "pitpn check --resume most.json --format json | pitpn merge most.json - --format json";
    assert_eq!(sandbox.run(rest).exits(0).answer()["optimum"], reached);

    edit(&sandbox, "3.json", |it| {
        (it["holds"], it["optimum"]) = (json!("false"), Value::Null);
        it["bounds"] = json!({ "reached": null, "proved": { "value": "7", "attained": true } });
    });
    let capped = sandbox.run("pitpn merge most.json edited.json --format json").exits(3).answer();
    assert_eq!(capped["bounds"]["proved"]["value"], "7");

    edit(&sandbox, "2.json", |it| it["optimum"]["value"] = json!("3/2"));
    let ran = sandbox.run("pitpn merge ?.json edited.json").exits(2);
    ran.complains("2.json has a value beyond the bound in edited.json");
}

#[test]
fn variables_faults_and_excluding_rules_survive() {
    let model = "param b: time\nvar n: int in [0, 2]\nplace p = 1
        transition count: none -> none in [1, 1] do { n += 1 }
        query early: EF n == 2\nquery capped: AG[0, b] n <= 2";
    let sandbox = quarters(&[model], "");
    let merged = sandbox.run("pitpn merge ?.json --format json").exits(3).json();
    let (early, capped) = (&merged["queries"][0], &merged["queries"][1]);
    assert_eq!(early["trace"]["steps"][1]["variables"], json!({ "n": 2 }));
    assert_eq!((&capped["holds"], &capped["unknown"]), (&json!("b < 3"), &json!("b >= 3")));
    assert_eq!(capped["obstacles"][0]["trace"]["failing"], "count");
    let text = sandbox.run("pitpn merge ?.json").prints("n += 1").out;
    assert_eq!(text[text.find("capped").unwrap()..].matches("count at 1, count at 2").count(), 1);

    let lazy =
        "param a: time\nplace p = 1\ntransition t: p -> none in [a, inf)\nquery q: AF p == 0";
    let sandbox = quarters(&[lazy], "");
    sandbox.run("pitpn merge ?.json").exits(1).prints("`progress`");
    let merged = sandbox.run("pitpn merge ?.json --format json").answer();
    assert_eq!(merged["excluded_by"][0], "progress");
}

#[test]
fn one_part_without_a_bound_settles_the_whole() {
    let model =
        "param x: int in [0, 3]\nplace p = 1, _g = x, d\nquery s: sup(delay(p == 1, d == 1))";
    let merged = quarters(&[model], "").run("pitpn merge 1.json --format json").exits(0).answer();
    assert_eq!((&merged["optimum"]["value"], &merged["obstacles"]), (&json!("inf"), &json!([])));
}

#[test]
fn a_lost_part_shows_under_first_and_answers_may_be_larger_than_a_model() {
    let model = "param a: time in [0, 8]\nplace p = 1, n, w = 1
        transition t: p -> p + n in [a, a + 1]
        transition k: w -> none in [1, 1]\nquery r: EF n == 1";
    let sandbox = quarters(&[model], "--first");
    sandbox.write("padded", sandbox.read("1.json") + &" ".repeat(65 << 20));
    sandbox.run("pitpn merge padded").exits(3).prints("No file covers");
}
