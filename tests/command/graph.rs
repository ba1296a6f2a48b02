use serde_json::json;

use crate::sandbox::{ENDLESS, Sandbox};

const LOOP: &str = r#"const n = 1
place p = n, `"q\" &lt;`
transition go: p -> `"q\" &lt;` in [1, 2]
transition back: `"q\" &lt;` -> p in (0, inf)
"#;

#[test]
fn counts_come_as_text_or_json() {
    let sandbox = Sandbox::with_model(&[LOOP, "query broken: EF nowhere > 0"]);
    assert_eq!(sandbox.run("pitpn graph m.pitpn").exits(0).out, "2 classes, 2 edges, 2 markings\n");
    let json = sandbox.run("pitpn graph m.pitpn --set n=0 --format json").exits(0).json();
    assert_eq!(json, json!({ "classes": 1, "edges": 0, "markings": 1, "complete": true }));
}

#[test]
fn dot_has_each_class_and_keeps_names_as_text() {
    let expected = r#"digraph classes {
  node [shape=box, style=rounded];
  0 [label="0: p\l1 <= go <= 2\l"];
  1 [label="1: `\"q\\\" &amp;lt;`\lback > 0\l"];
  0 -> 1 [label="go"];
  1 -> 0 [label="back"];
}
"#;
    let ran = Sandbox::with_model(&[LOOP]).run("pitpn graph m.pitpn --format dot");
    assert_eq!(ran.exits(0).out, expected);
}

#[test]
fn an_incomplete_graph_says_so_in_every_format() {
    let sandbox = Sandbox::with_model(&[ENDLESS]);
    let run = |format| {
        sandbox.run(&format!("pitpn graph m.pitpn --max-classes 50 --format {format}")).exits(3)
    };
    run("text").prints("incomplete: at least").prints("The limit of 50 classes was reached.");
    run("dot").prints("label=\"incomplete\"").complains("The limit of 50 classes");
    run("text").prints("Place pile keeps growing");
    let json = run("json").json();
    assert_eq!(json["complete"], false);
    assert_eq!(json["obstacles"][1]["code"], "growing-place");
}

#[test]
fn a_broken_net_has_no_graph() {
    let sandbox = Sandbox::with_model(&["transition t: p -> none"]);
    assert_eq!(sandbox.run("pitpn graph m.pitpn").exits(2).complains("unknown-name").out, "");
}
