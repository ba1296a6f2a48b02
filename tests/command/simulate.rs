use serde_json::json;

use crate::sandbox::{SAFE, Sandbox, net};

const STRATEGIES: &str = "strategy slow { lazy produce, deposit }
strategy held { suspend take when itemReady > 0 }
";

#[test]
fn the_seed_decides_the_run() {
    let sandbox = Sandbox::with_model(&[net()]);
    let run =
        |seed| sandbox.run(&format!("pitpn simulate m.pitpn --set a=3 --seed {seed}")).exits(0);
    assert_eq!(run(1).prints("simulation for a = 3 (20 steps)").out, run(1).out);
    assert_ne!(run(1).out, run(2).out);
}

#[test]
fn a_run_stops_at_its_steps_or_its_time_and_follows_its_strategy() {
    let sandbox = Sandbox::with_model(&[net(), STRATEGIES]);
    let trace = |flags: &str| {
        let script = format!("pitpn simulate m.pitpn --set a=1 --under slow --format json {flags}");
        let trace = sandbox.run(&script).exits(0).json()["trace"].take();
        (trace["steps"].as_array().unwrap().len(), trace["end_time"].clone())
    };
    assert_eq!(trace("--steps 3"), (3, json!("11")));
    assert_eq!(trace("--until 199/2"), (37, json!("199/2")));
    assert_eq!(trace("--until 100 --steps 1"), (1, json!("6")));
    sandbox.run("pitpn simulate m.pitpn --under fast").exits(2).complains("declared: slow, held");
}

#[test]
fn values_that_were_not_given_are_named() {
    let sandbox = Sandbox::with_model(&[net(), STRATEGIES]);
    sandbox.run("pitpn simulate m.pitpn").exits(0).complains("running with a = ");
    assert_eq!(sandbox.run("pitpn simulate m.pitpn --set a=2").exits(0).err, "");
}

#[test]
fn whatever_holds_a_trace_replays() {
    let held = "query held: EF[0, 12] buffer > 1 where a == 3 under held";
    let sandbox = Sandbox::with_model(&[net(), STRATEGIES, SAFE, held]);
    let line = sandbox.run("pitpn check m.pitpn --format json").exits(0).json();
    let simulation = "pitpn simulate m.pitpn --set a=3 --under held --steps 200 --format json";
    let simulation = sandbox.run(simulation).exits(0).json();
    let safe = &line["queries"][0];
    for (json, traces) in [(&line, 2), (safe, 1), (&safe["trace"], 1), (&simulation, 1)] {
        let ran = sandbox.run_with_input("pitpn simulate m.pitpn --replay -", &json.to_string());
        assert_eq!(ran.exits(0).out.matches("✓ this is a run of the net").count(), traces);
    }
}

/// People keep saved traces: add a fixture for each new version, and never change an old one.
#[test]
fn the_first_version_of_the_saved_trace_still_opens() {
    let sandbox = Sandbox::with_model(&[net(), STRATEGIES]);
    for (text, ending) in [
        (include_str!("fixtures/version_1.trace.json"), "steps 2 to 5 repeat for ever"),
        (include_str!("fixtures/version_1.check.json"), "buffer 1→2"),
    ] {
        sandbox.write("saved.json", text);
        sandbox.run("pitpn simulate m.pitpn --replay saved.json").exits(0).prints(ending);
    }
}

#[test]
fn a_trace_that_is_no_run_is_refused_at_its_step() {
    let sandbox = Sandbox::with_model(&[&net().replace("[2, 4]", "[3, 4]")]);
    sandbox.write("saved.json", include_str!("fixtures/version_1.check.json"));
    let ran = sandbox.run("pitpn simulate m.pitpn --replay saved.json").exits(1);
    ran.prints("1  t=2  produce").prints("✗ step 2: ").prints("`deposit`");
    let json =
        sandbox.run("pitpn simulate m.pitpn --replay saved.json --format json").exits(1).json();
    assert_eq!([&json["replays"], &json["step"]], [&json!(false), &json!(1)]);
    sandbox.run("pitpn simulate m.pitpn --replay saved.json --set a=5").exits(1).prints("✗");
}

#[test]
fn a_file_that_is_no_trace_is_an_error() {
    let sandbox = Sandbox::with_model(&[net()]);
    let deep = "[".repeat(100_000);
    for text in
        ["", "[]", "{}", "{\"steps\": 3}", "{\"steps\": []}", "{\"trace\": 1}", net(), &deep]
    {
        sandbox.write("saved.json", text);
        let ran = sandbox.run("pitpn simulate m.pitpn --replay saved.json").exits(2);
        ran.complains("cannot replay saved.json: ");
    }
}
