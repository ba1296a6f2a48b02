//! Variables, measures, faults of the model and rules, as the command shows them.

use serde_json::json;

use crate::sandbox::Sandbox;

const COUNTER: &str = "enum Light { off, on }
var count: int in [0, 2]
var light: Light
transition tick: none -> none in [1.5, 1.5] do { count += 1; light = on }
";

const JOB: &str = "unit ms
place idle = 1, busy, done
transition start: idle -> busy in [1, 2]
transition finish: busy -> done in (1.5, 4.25]
";

#[test]
fn a_measure_is_a_number_in_the_unit_of_the_file() {
    let sandbox = Sandbox::with_model(&[JOB]);
    for (property, text, optimum) in [
        ("sup(time when busy > 0)", "sup is 6.25 ms\n", json!({"value": "25/4", "attained": true})),
        (
            "inf(time when done > 0)",
            "inf is 2.5 ms, not attained",
            json!({"value": "5/2", "attained": false}),
        ),
        ("sup(2*busy)", "sup is 2\n", json!({"value": "2", "attained": true})),
        ("sup(time)", "sup is infinite", json!({"value": "inf", "attained": false})),
        ("sup(time when busy > 1)", "sup is none", json!(null)),
    ] {
        let script = format!("pitpn check m.pitpn --ask '{property}'");
        sandbox.run(&script).exits(0).prints(text);
        let answer = sandbox.run(&format!("{script} --format json")).answer();
        assert_eq!(answer.get("optimum"), Some(&optimum));
    }
    let wrong = sandbox.run("pitpn check m.pitpn --ask 'sup(time when busy > 0) expect 6'");
    wrong.exits(1).prints("expected 6 ms, but sup is 6.25 ms");
}

#[test]
fn a_fault_names_its_statement_and_shows_its_run_once() {
    let sandbox = Sandbox::with_model(&[COUNTER, "query most: sup(count)"]);
    let text = sandbox.run("pitpn check m.pitpn --trace").exits(3).prints("`count += 1`");
    let text = text.prints("sup is at least 2 (reached)").prints("count 0→1, light off→on");
    assert_eq!(text.out.matches("then tick at t=4.5 meets the fault").count(), 1, "{text:?}");

    let answer = sandbox.run("pitpn check m.pitpn --format json").answer();
    assert_eq!(
        (&answer["optimum"], &answer["bounds"]["reached"]["value"]),
        (&json!(null), &json!("2"))
    );
    let (code, run) = (&answer["obstacles"][0]["code"], &answer["obstacles"][0]["trace"]);
    assert_eq!([code, &run["kind"], &run["failing"]], ["model-fault", "fault", "tick"]);
    assert_eq!(run["steps"][1]["variables"], json!({"count": 2, "light": "on"}));
}

#[test]
fn a_simulation_stops_at_a_fault_and_replays_to_it() {
    let sandbox = Sandbox::with_model(&[COUNTER]);
    sandbox.run("pitpn simulate m.pitpn").exits(3).prints("`count` would be 3");
    let saved = sandbox.run("pitpn simulate m.pitpn --format json").exits(3).out;
    let replay = |text: &str| sandbox.run_with_input("pitpn simulate m.pitpn --replay -", text);
    replay(&saved).exits(0).prints("`count` would be 3").prints("✓");
    replay(&saved.replace("\"count\":2", "\"count\":1")).exits(1).prints("step 2: `count` is 2");
    replay(&saved.replace("9/2", "4")).exits(1).prints("its clock is at 1");
    sandbox.write("m.pitpn", COUNTER.replace("[0, 2]", "[0, 3]"));
    replay(&saved).exits(0).prints("no fault at the end");
}

#[test]
fn the_graph_shows_variables_and_faults() {
    let sandbox = Sandbox::with_model(&[COUNTER]);
    sandbox.run("pitpn graph m.pitpn").exits(3).prints("`count` would be 3");
    sandbox.run("pitpn graph m.pitpn --format dot").prints("count = 2, light = on\\l1.5 <= tick");
}

#[test]
fn an_endless_counterexample_names_the_rule_against_it() {
    for (more, rule) in [
        ("", "progress"),
        ("transition beat: none -> none in [1, 1]", "fair go"),
        ("transition spin: none -> none in [0, 0]", "nonzeno"),
    ] {
        let net = "place p = 1 transition go: p -> none query q: AF p == 0\n";
        let sandbox = Sandbox::with_model(&[net, more]);
        sandbox.run("pitpn check m.pitpn").exits(1).prints(&format!("The rule `{rule}`"));
        let answer = sandbox.run("pitpn check m.pitpn --format json").answer();
        assert_eq!(answer["excluded_by"][0], rule);
        sandbox.write("m.pitpn", format!("{net}{more}\n{rule}"));
        sandbox.run("pitpn check m.pitpn").exits(0);
    }
}
