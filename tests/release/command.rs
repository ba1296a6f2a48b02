//! The commands, their flags, exit statuses and JSON.

use std::fs;

use serde_json::{Value, json};

use crate::{PRODUCER, assert_has, assert_regions, compiled, pitpn, read, run};

const GROWING: &str = "place p = 1, q\ntransition t: p -> p + q in [1, 1]\n";

fn answer(flags: &str, more: &[&str], status: i32) -> Value {
    let ran = pitpn(&format!("check {PRODUCER} --format json {flags}"), more, "");
    ran.exits(status).json()["queries"][0].take()
}

fn regions(domain: &str, holds: &str) -> Value {
    json!({ "domain": domain, "holds": holds, "fails": format!("not ({holds})"), "unknown": "false" })
}

#[test]
fn check_prints_every_field() {
    let line = run(&format!("check {PRODUCER} --format json")).exits(0).json();
    let query = json!({
        "name": "safe", "verdict": "depends", "expect": "met", "obstacles": [], "strategy": null,
        "trace": { "kind": "counterexample", "loop_from": null, "ending": "finite" },
    });
    assert_has(&line, &json!({ "version": 1, "file": PRODUCER, "queries": [query] }));
    let query = &line["queries"][0];
    assert_regions(&read(PRODUCER), query, &regions("a >= 0", "a < 4"));
    assert!(line["diagnostics"].is_array() && query["proofs"].is_array());
    let (stats, trace) = (&query["stats"], &query["trace"]);
    assert!(
        stats["engine"].is_string() && stats["classes"].is_u64() && stats["seconds"].is_number()
    );
    assert!(trace["valuation"]["a"].is_string() && trace["end_time"].is_string());
    let last = trace["steps"].as_array().unwrap().last().unwrap();
    assert!(last["time"].is_string() && last["fire"].is_string());
    assert!(last["marking"].as_object().unwrap().values().any(|tokens| tokens == 2));
}

#[test]
fn check_takes_every_flag() {
    let model = read(PRODUCER);
    for flags in [
        "--query safe --engine auto --trace",
        "--engine classes --timeout 0 --max-classes 100000 --max-memory 1.5G --jobs 2",
        "--timeout 90.5s --max-memory 512M -j 1",
    ] {
        assert_regions(&model, &answer(flags, &[], 0), &regions("a >= 0", "a < 4"));
    }
    let narrowed = answer("--where a>1 --where a<=9", &[], 0);
    assert_regions(&model, &narrowed, &regions("1 < a <= 9", "a < 4"));
    assert_eq!(answer("--set a=7/2", &[], 0)["verdict"], "holds");
    let asked = answer("--set a=4 --ask", &["AG bounded(1)"], 1);
    assert_has(&asked, &json!({ "name": "ask", "verdict": "fails", "expect": null }));
    assert_eq!(answer("--first --ask", &["EF buffer > 1"], 0)["trace"]["kind"], "witness");

    // Without Z3 the engine can still be asked for, and then it claims nothing.
    let words = format!("check {PRODUCER} --format json --engine smt --set a=4 --ask");
    let line = pitpn(&words, &["EF itemReady == 1"], "").json();
    assert!(matches!(line["queries"][0]["verdict"].as_str(), Some("holds" | "unknown")), "{line}");

    let scratch = tempfile::tempdir().unwrap();
    let plot = scratch.path().join("plot.svg");
    let text =
        pitpn(&format!("check {PRODUCER} --format text --plot"), &[plot.to_str().unwrap()], "");
    assert!(text.exits(0).out.contains("safe"));
    assert!(fs::read_to_string(plot).unwrap().contains("<svg"));
}

#[test]
fn check_reports_optima_contradictions_and_limits() {
    let optimum = answer("--ask", &["maximize a: AG bounded(1)"], 0);
    assert_has(&optimum, &json!({ "optimum": { "value": "4", "attained": false } }));
    let endless = answer("--ask", &["maximize a: EF buffer > 1"], 0);
    assert_eq!(endless["optimum"]["value"], "inf");
    let wrong = answer("--ask", &["AG bounded(1) expect a <= 4"], 1);
    assert_has(&wrong, &json!({ "expect": "contradicted", "contradicted_at": { "a": "4" } }));

    let words = "check - --format json --engine classes --max-classes 5 --ask";
    let cut = pitpn(words, &["EF q == 1000000 expect true"], GROWING).exits(3).json();
    let cut = &cut["queries"][0];
    assert_has(cut, &json!({ "verdict": "unknown", "expect": "undecided", "trace": null }));
    let obstacles = cut["obstacles"].as_array().unwrap();
    assert!(obstacles.iter().any(|it| it["code"] == "max-classes" && it["message"].is_string()));
}

#[test]
fn mistakes_have_a_place_and_status_2() {
    let model = "place p = 1\ntransition t: p -> nowhere\n";
    let line = pitpn("check - --format json", &[], model).exits(2).json();
    let mistake = &line["diagnostics"][0];
    let place =
        json!({ "severity": "error", "line": 2, "column": 20, "end_line": 2, "end_column": 27 });
    assert_has(mistake, &place);
    assert!(["code", "message", "source"].iter().all(|field| mistake[field].is_string()));
    assert!(mistake["hints"].is_array());

    let ran = run(&format!("check absent.pitpn {PRODUCER} --format json")).exits(2);
    let files =
        ran.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["file"].take());
    assert_eq!(files.collect::<Vec<_>>(), ["absent.pitpn", PRODUCER]);
    assert!(!run(&format!("check {PRODUCER} --query absent")).exits(2).err.is_empty());
    run("check --no-such-flag").exits(2);
}

#[test]
fn graph_counts_as_tina_does() {
    let model = "place p = 1, q\ntransition t: p -> q in [1, 2]\ntransition u: q -> p in [0, 1]\n";
    let words = "graph - --format json --timeout 60 --max-classes 100 --max-memory 1G --jobs 1";
    let counts = json!({ "classes": 2, "edges": 2, "markings": 2, "complete": true });
    assert_has(&pitpn(words, &[], model).exits(0).json(), &counts);
    assert!(pitpn("graph - --format dot", &[], model).exits(0).out.contains("digraph"));
    assert!(pitpn("graph - --format text", &[], model).exits(0).out.contains('2'));
    let cut = pitpn("graph - --format json --max-classes 5", &[], GROWING).exits(3).json();
    assert_eq!(
        (&cut["complete"], &cut["obstacles"][0]["code"]),
        (&json!(false), &json!("max-classes"))
    );
}

#[test]
fn simulate_saves_what_it_replays() {
    let words = format!("simulate {PRODUCER} --set a=4 --seed 7 --steps 5 --format json");
    let mut saved = run(&words).exits(0).json();
    assert_eq!(saved, run(&words).json());
    let trace =
        json!({ "kind": "simulation", "valuation": { "a": "4" }, "steps": [{}, {}, {}, {}, {}] });
    let file = json!({
        "format": "pitpn-trace", "version": 1, "net": "ProducerConsumer", "query": null,
        "strategy": null, "trace": trace,
    });
    assert_has(&saved, &file);
    let replay = format!("simulate {PRODUCER} --replay - --format json");
    assert_eq!(pitpn(&replay, &[], &saved.to_string()).exits(0).json()["replays"], true);
    saved["trace"]["steps"][0]["time"] = json!("1");
    let refused = pitpn(&replay, &[], &saved.to_string()).exits(1).json();
    assert_has(&refused, &json!({ "replays": false, "step": 0 }));
    assert!(refused["error"].is_string());

    let ticks = pitpn("simulate - --until 7/2 --format json", &[], GROWING).exits(0).json();
    assert_has(
        &ticks["trace"]["steps"],
        &json!([{ "time": "1" }, { "time": "2" }, { "time": "3" }]),
    );
    let under = run("simulate models/priority_inversion.pitpn --under fixed --format json");
    assert_eq!(under.exits(0).json()["strategy"], "fixed");
    assert!(run(&format!("simulate {PRODUCER} --format text")).exits(0).out.contains("produce"));
}

#[test]
fn fmt_checks_and_rewrites() {
    let untidy = "place   p=1 // kept\n";
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("untidy.pitpn");
    fs::write(&path, untidy).unwrap();
    let file = [path.to_str().unwrap()];
    pitpn("fmt --check", &file, "").exits(1);
    assert_eq!(fs::read_to_string(&path).unwrap(), untidy);
    pitpn("fmt", &file, "").exits(0);
    pitpn("fmt --check", &file, "").exits(0);
    assert_eq!(fs::read_to_string(&path).unwrap(), "place p = 1 // kept\n");
    assert_eq!(pitpn("fmt -", &[], untidy).exits(0).out, "place p = 1 // kept\n");
}

#[test]
fn other_tools_files_go_in_and_out() {
    for extension in ["net", "ndr", "cts", "pnml", "xml"] {
        let file = format!("foreign/oven.{extension}");
        let net = compiled(&run(&format!("import {file}")).exits(0).out).1;
        assert!(net.transitions.iter().any(|transition| transition.name == "bake"), "{file}");
        let asked = pitpn(&format!("check {file} --format json --ask"), &["EF dough == 2"], "");
        assert_eq!(asked.exits(0).json()["queries"][0]["verdict"], "holds");
    }
    let export = |form: &str| run(&format!("export {PRODUCER} --set a=3 --to {form}")).exits(0).out;
    for form in ["net", "tina", "romeo", "pnml"] {
        let net = compiled(&pitpn("import -", &[], &export(form)).exits(0).out).1;
        assert_eq!((net.places.len(), net.transitions.len()), (5, 4), "{form}");
    }
    assert!(export("dot").contains("digraph") && export("svg").contains("<svg"));
    run(&format!("export {PRODUCER} --to net")).exits(2);
}

#[test]
fn help_version_and_completions_are_printed() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(run(&format!("completions {shell} --set n=1")).exits(0).out.contains("simulate"));
    }
    for words in ["--help", "-h", "help check", "--version", "-V"] {
        assert!(run(words).exits(0).out.contains("pitpn"));
    }
}
