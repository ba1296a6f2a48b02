use serde_json::{Value, json};

use crate::sandbox::{ENDLESS, SAFE, Sandbox, net};

#[test]
fn the_main_job_gives_the_region_and_a_counterexample() {
    let ran = Sandbox::with_model(&[net(), SAFE]).run("pitpn check m.pitpn").exits(0);
    let expected = "\
• safe: holds if a < 4 · fails if a >= 4
    counterexample for a = 4 (4 steps)
      produce at 2, deposit at 4, produce at 6, deposit at 8
";
    assert_eq!((ran.out.as_str(), ran.err.as_str()), (expected, ""));
}

#[test]
fn a_full_trace_shows_what_each_step_changed() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    let ran = sandbox.run("pitpn check m.pitpn --trace").exits(0);
    ran.prints("4  t=8  deposit  itemReady 1→0, buffer 1→2, readyProducer 0→1\n");
}

#[test]
fn json_has_the_promised_fields() {
    let sandbox = Sandbox::with_model(&[net(), "query safe: AG bounded(1) expect a < 4\nplace  é"]);
    let ran = sandbox.run("pitpn check m.pitpn --format json").exits(0);
    assert_eq!(ran.err, "");
    let json = ran.json();
    for (pointer, expected) in [
        ("/version", json!(1)),
        ("/file", json!("m.pitpn")),
        ("/diagnostics/0/severity", json!("warning")),
        ("/diagnostics/0/code", json!("unused-place")),
        ("/diagnostics/0/line", json!(16)),
        ("/diagnostics/0/column", json!(8)),
        ("/diagnostics/0/end_column", json!(9)),
        ("/queries/0/name", json!("safe")),
        ("/queries/0/verdict", json!("depends")),
        ("/queries/0/domain", json!("a >= 0")),
        ("/queries/0/holds", json!("a < 4")),
        ("/queries/0/fails", json!("a >= 4")),
        ("/queries/0/unknown", json!("false")),
        ("/queries/0/expect", json!("met")),
        ("/queries/0/trace/kind", json!("counterexample")),
        ("/queries/0/trace/valuation", json!({ "a": "4" })),
        ("/queries/0/trace/steps/0/time", json!("2")),
        ("/queries/0/trace/steps/0/fire", json!("produce")),
        ("/queries/0/trace/steps/0/marking", json!({ "itemReady": 1, "readyConsumer": 1 })),
        ("/queries/0/trace/end_time", json!("8")),
        ("/queries/0/trace/loop_from", Value::Null),
        ("/queries/0/stats/engine", json!("polyhedra")),
    ] {
        assert_eq!(json.pointer(pointer), Some(&expected), "{pointer}");
    }
    let stats = &json["queries"][0]["stats"];
    assert!(stats["classes"].is_u64() && stats["seconds"].is_f64(), "{stats}");
}

#[test]
fn the_first_row_of_the_status_table_that_applies_wins() {
    let (fails, broken) = ("query no: EF false\n", "query broken: EF nowhere > 0\n");
    for (queries, status) in [
        (vec!["query yes: EF late > 0\n"], 0),
        (vec!["query no: EF false expect false\n"], 0),
        (vec![fails], 1),
        (vec!["query wrong: EF late > 0 expect a > 4\n"], 1),
        (vec![broken], 2),
    ] {
        let net = ENDLESS.split("query").next().unwrap().replace("none -> pile", "pile -> none");
        Sandbox::with_model(&[&net, &queries.concat()]).run("pitpn check m.pitpn").exits(status);
    }
    let limited = "pitpn check m.pitpn --engine classes --max-classes 200";
    let fails = "query no: AG late == 0 where a > 4\n";
    Sandbox::with_model(&[ENDLESS]).run(limited).exits(3);
    Sandbox::with_model(&[ENDLESS, fails]).run(limited).exits(1);
    Sandbox::with_model(&[ENDLESS, fails, broken]).run(limited).exits(2).prints("calm");
}

#[test]
fn a_contradicted_expect_shows_where() {
    let sandbox = Sandbox::with_model(&[net(), "query safe: AG bounded(1) expect a <= 4"]);
    sandbox.run("pitpn check m.pitpn").exits(1).prints("expected to hold for a = 4, but it fails");
    let answer = sandbox.run("pitpn check m.pitpn --format json").exits(1).answer();
    assert_eq!(answer["expect"], "contradicted");
    assert_eq!(answer["contradicted_at"], json!({ "a": "4" }));
}

#[test]
fn query_picks_by_name_and_refuses_other_names() {
    let sandbox = Sandbox::with_model(&[net(), SAFE, "query a: EF true query b: EF nowhere > 0"]);
    let json =
        sandbox.run("pitpn check m.pitpn --query a --query safe --format json").exits(0).json();
    let names = json["queries"].as_array().unwrap().iter().map(|query| &query["name"]);
    assert_eq!(names.collect::<Vec<_>>(), ["safe", "a"]);
    sandbox.run("pitpn check m.pitpn --query save").exits(2).complains("declared: safe, a, b");
}

#[test]
fn ask_where_and_set_change_the_question() {
    let sandbox = Sandbox::with_model(&[net(), "const k = 1 query safe: AG bounded(k)"]);
    for (flags, status, name, domain, holds) in [
        ("--ask 'EF[0, 8] buffer > 1'", 0, "ask", "a >= 0", "a >= 4"),
        ("--where 'a > 1' --where 'a <= 9/2'", 0, "safe", "1 < a <= 9/2", "a < 4"),
        ("--set a=4", 1, "safe", "a == 4", "false"),
        ("--set a=4 --set k=2", 0, "safe", "a == 4", "true"),
    ] {
        let ran = sandbox.run(&format!("pitpn check m.pitpn --format json {flags}"));
        let answer = ran.exits(status).answer();
        assert_eq!([&answer["name"], &answer["domain"], &answer["holds"]], [name, domain, holds]);
    }
    for (flags, complaint) in [
        ("--ask 'EF bufer > 1'", "buffer"),
        ("--where 'a < 0'", "empty-domain"),
        ("--set b=1", "`b`"),
        ("--set a", "--set"),
    ] {
        sandbox.run(&format!("pitpn check m.pitpn {flags}")).exits(2).complains(complaint);
    }
}

#[test]
fn with_first_a_run_that_is_found_is_success() {
    let sandbox = Sandbox::with_model(&[ENDLESS]);
    let ran = sandbox.run("pitpn check m.pitpn --engine classes --first --format json");
    let answer = ran.exits(0).answer();
    assert_eq!([&answer["verdict"], &answer["trace"]["kind"]], ["unknown", "counterexample"]);
    let none_found =
        "pitpn check m.pitpn --engine classes --first --where 'a < 4' --max-classes 99";
    sandbox.run(none_found).exits(3);
}

#[test]
fn an_optimum_says_whether_it_is_attained() {
    let sandbox = Sandbox::with_model(&[net()]);
    for (ask, value, attained, words) in [
        ("maximize a: AG bounded(1)", "4", false, "supremum of a is 4, not attained"),
        ("minimize 2*a: EF not bounded(1)", "8", true, "minimum of 2*a is 8"),
        ("maximize a: EF not bounded(1)", "inf", false, "a has no upper bound"),
    ] {
        sandbox.run(&format!("pitpn check m.pitpn --ask '{ask}'")).exits(0).prints(words);
        let answer =
            sandbox.run(&format!("pitpn check m.pitpn --ask '{ask}' --format json")).answer();
        assert_eq!(answer["optimum"], json!({ "value": value, "attained": attained }));
    }
}

#[test]
fn infinite_runs_say_how_they_go_on() {
    for (interval, words, loop_from) in [
        ("[1, 1]", "for ever, each round taking", None),
        ("[0, 0]", "a Zeno run", None),
        ("[1, 1] unless p", "waits for ever", Some("rest")),
    ] {
        let net =
            format!("place p = 1, q transition t: none -> none in {interval} query f: AF q > 0");
        let sandbox = Sandbox::with_model(&[&net]);
        sandbox.run("pitpn check m.pitpn").exits(1).prints(words);
        let found =
            &sandbox.run("pitpn check m.pitpn --format json").answer()["trace"]["loop_from"];
        assert!(loop_from.map_or(found.is_u64(), |word| found == word), "{found}");
    }
}

#[test]
fn the_smt_engine_gives_the_same_region() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    let answer = sandbox.run("pitpn check m.pitpn --engine smt --format json").exits(0).answer();
    assert_eq!([&answer["holds"], &answer["stats"]["engine"]], ["a < 4", "smt"]);
}

#[test]
fn an_answer_says_what_proved_it() {
    let sandbox = Sandbox::with_model(&[net(), "query one: AG itemReady <= 1"]);
    let proof = "the invariant itemReady + readyProducer == 1";
    sandbox.run("pitpn check m.pitpn --timeout 20").exits(0).prints(&format!("proved by {proof}"));
    assert_eq!(sandbox.run("pitpn check m.pitpn --format json").answer()["proofs"], json!([proof]));
}

#[test]
fn each_file_has_its_line_even_if_it_cannot_be_read() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    let script = "pitpn check absent.pitpn - . m.pitpn --format json";
    let ran = sandbox.run_with_input(script, "place p\nquery q: EF r > 0").exits(2);
    let lines: Vec<Value> =
        ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let field =
        |pointer| lines.iter().map(|line| line.pointer(pointer).cloned()).collect::<Value>();
    assert_eq!(field("/file"), json!(["absent.pitpn", "-", ".", "m.pitpn"]));
    let codes = json!(["unreadable-file", "unknown-name", "unreadable-file", null]);
    assert_eq!(field("/diagnostics/0/code"), codes);
    assert_eq!(field("/queries/0/holds"), json!([null, null, null, "a < 4"]));
    sandbox.run("pitpn check absent.pitpn").exits(2).complains("cannot read absent.pitpn: no such");
}

#[test]
fn errors_are_drawn_with_their_place_and_a_hint() {
    let sandbox = Sandbox::with_model(&[net(), "query q: EF bufer > 1"]);
    let ran = sandbox.run("pitpn check m.pitpn").exits(2);
    assert_eq!(ran.complains("m.pitpn:15:13").complains("`buffer`").out, "");
}

#[test]
fn the_text_is_the_same_for_any_number_of_threads() {
    let sandbox = Sandbox::with_model(&[include_str!("../conformance/cases/scheduling.pitpn")]);
    let run = |jobs| sandbox.run(&format!("pitpn check m.pitpn --trace --jobs {jobs}")).exits(0);
    let alone = run(1).prints("6 queries: 6 as expected").out;
    assert_eq!(run(2).out, alone);
    assert_eq!(run(16).out, alone);
}

#[test]
fn plot_draws_the_answers_and_overwrites_no_model() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    sandbox.run("pitpn check m.pitpn --plot m.svg").exits(0);
    let svg = sandbox.read("m.svg");
    assert!(svg.contains("<svg") && svg.contains("safe") && svg.contains("a &lt; 4"), "{svg}");
    sandbox.run("pitpn check --plot m.pitpn m.pitpn").exits(2).complains(".svg");
    sandbox.run("pitpn check m.pitpn --plot absent/m.svg").exits(2).complains("cannot write");
}

#[test]
fn a_file_gives_the_same_answer_however_it_was_saved() {
    let text = [net(), SAFE].concat().replace("buffer", "déjà");
    let sandbox = Sandbox::with_model(&[&text]);
    let expected = sandbox.run("pitpn check m.pitpn --trace").exits(0).out;
    let marked = format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n"));
    for bytes in [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.into_bytes(),
        text.replace('\n', "\r").replace("->", "→").replace(' ', "\u{a0}").into_bytes(),
        text.chars().map(|letter| u8::try_from(letter).unwrap()).collect::<Vec<_>>(),
    ] {
        sandbox.write("M.PITPN", bytes);
        assert_eq!(sandbox.run("pitpn check M.PITPN --trace").exits(0).out, expected);
    }
}

#[test]
fn bad_usage_exits_with_2_and_names_the_flag() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    for flag in ["--timeout=-1", "--timeout=nan", "--timeout=1e99", "--jobs=0", "--max-memory=lots"]
    {
        let ran = sandbox.run(&format!("pitpn check m.pitpn {flag}")).exits(2);
        ran.complains(flag.split('=').next().unwrap());
    }
    sandbox.run("pitpn").exits(2).complains("Usage");
    sandbox.run("pitpn check").exits(2).complains("FILE");
}

#[test]
fn the_run_for_a_free_deadline_only_just_misses_it() {
    let sandbox = Sandbox::with_model(&["param b: time
        place idle = 1, busy, done
        transition start: idle -> busy in [1, 4]
        transition finish: busy -> done in [2, 6]"]);
    for (property, bound, steps) in [
        ("AF[0, b] done > 0", "9", 1),
        ("busy > 0 leadsto[0, b] done > 0", "5", 1),
        ("EF clock(finish) >= b", "6", 1),
        ("AF[0, b] done > 0 where b <= 3", "0", 0),
    ] {
        let answer =
            sandbox.run(&format!("pitpn check m.pitpn --format json --ask '{property}'")).answer();
        assert_eq!(answer["trace"]["valuation"]["b"], bound, "{property}");
        assert_eq!(answer["trace"]["steps"].as_array().unwrap().len(), steps, "{property}");
    }
}

#[test]
fn a_file_in_place_of_a_command_points_to_check() {
    Sandbox::with_model(&[net()]).run("pitpn m.pitpn").exits(2).complains("`pitpn check m.pitpn`");
}
