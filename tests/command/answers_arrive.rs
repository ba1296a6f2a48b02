//! Nothing holds an answer up: not its trace, its optimum or its wording.

use std::io::Read;
use std::process::Stdio;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use wait4::Wait4;

use crate::sandbox::Sandbox;

fn fault(name: &str) -> Sandbox {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/command/faults");
    Sandbox::with_model(&[&std::fs::read_to_string(format!("{folder}/{name}.pitpn")).unwrap()])
}

/// The answer under `--timeout`, which the process may outlast by half a second. It is charged its
/// own CPU time, so a busy machine cannot fail it.
fn within(sandbox: &Sandbox, seconds: f64, flags: &str) -> Value {
    let script =
        format!("exec pitpn check m.pitpn --jobs 1 --timeout {seconds} --format json {flags}");
    let mut child = sandbox.shell(&script).stderr(Stdio::null()).spawn().unwrap();
    let mut output = String::new();
    child.stdout.take().unwrap().read_to_string(&mut output).unwrap();
    let used = child.wait4().unwrap().rusage;
    let (spent, model) = ((used.utime + used.stime).as_secs_f64(), sandbox.read("m.pitpn"));
    assert!(spent < seconds + 0.5, "{spent} s for {flags} on\n{model}");
    let answer = serde_json::from_str::<Value>(&output).unwrap()["queries"][0].take();
    assert!(answer["expect"] != "contradicted" && answer["error"].is_null(), "{answer}\n{model}");
    answer
}

#[test]
fn hard_whole_numbers_keep_to_the_time_limit() {
    for name in
        ["timeout_ignored_ef_true", "timeout_ignored_before_search", "timeout_overrun_describe"]
    {
        assert_ne!(within(&fault(name), 1.0, "")["verdict"], "fails");
    }
}

#[test]
fn so_do_random_nets_with_large_whole_ranges() {
    let mut answered = 0;
    for seed in 0..18 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut sum = |vars: &[&str]| {
            let terms = vars.iter().map(|var| format!("{}*{var}", rng.random_range(900..70_000)));
            terms.collect::<Vec<_>>().join(" + ")
        };
        let (bound, tie, test) = (sum(&["x", "y", "a"]), sum(&["x"]), sum(&["x", "y", "z", "w"]));
        let relation = ["!=", "==", "<"][seed as usize % 3];
        let asked = format!("{test} {relation} {}", rng.random_range(80_000_000..90_000_000));
        let objective = ["", "maximize 3*x + 2*y - z:"][seed as usize / 3 % 2];
        let marking = ["p = 1, q = 1", "p = x, q = y"][usize::from(seed % 4 == 3)];
        let model = format!(
            "param x, y, z, w: int in [0, 100000] param a: time in [1, 6]
            assume {bound} < 4000000000 and {tie} < 70001*y + 2*a
            place {marking} transition t: p + q -> none in [a, a]
            query q: {objective} EF {asked} expect {asked}"
        );
        let engine = ["auto", "classes", "smt"][seed as usize / 6];
        let answer = within(&Sandbox::with_model(&[&model]), 0.3, &format!("--engine {engine}"));
        answered += usize::from(answer["holds"] != "false" || answer["fails"] != "false");
    }
    assert!(answered > 0);
}

#[test]
#[cfg(unix)]
fn one_interrupt_ends_them_too() {
    for name in ["timeout_ignored_ef_true", "timeout_overrun_describe"] {
        let script = "timeout --foreground --preserve-status --signal INT --kill-after 20 1.5 pitpn check m.pitpn --timeout 0";
        let ran = fault(name).run(script);
        assert!(ran.out.contains("q: "), "{ran:?}");
    }
}

#[test]
fn runs_with_preemption_are_timed() {
    let answer =
        fault("trace_takes_the_limit").run("pitpn check m.pitpn --format json").exits(0).answer();
    assert_eq!(
        (&answer["holds"], &answer["trace"]["valuation"]["b"]),
        (&"b >= 4660".into(), &"4659".into())
    );
    let answer =
        fault("trace_stalls_search").run("pitpn check m.pitpn --format json").exits(0).answer();
    assert!(answer["expect"] == "met" && answer["trace"]["steps"].is_array(), "{answer}");
}

#[test]
fn a_partial_region_is_short_in_the_text_and_has_no_repeats() {
    let sandbox = fault("launcher");
    let script = "pitpn check m.pitpn --query both --engine classes --max-classes 300";
    let text = sandbox.run(script).exits(3).prints("more pieces · unknown otherwise").out;
    assert!(text.lines().all(|line| line.len() < 400), "{text}");
    let answer = sandbox.run(&format!("{script} --format json")).answer();
    for part in ["fails", "unknown"] {
        let pieces: Vec<_> = answer[part].as_str().unwrap().split(" or ").collect();
        assert_eq!(pieces.iter().collect::<std::collections::BTreeSet<_>>().len(), pieces.len());
    }
}

#[test]
fn a_drifting_loop_is_followed_as_far_as_is_said() {
    let (sandbox, replay) = (fault("replay_drifting"), "pitpn simulate m.pitpn --replay t.json");
    sandbox.write("t.json", include_str!("faults/replay_drifting.json"));
    sandbox.run(replay).exits(1).prints("each round takes time, so `job` must fire");

    let model = sandbox.read("m.pitpn");
    sandbox.write("m.pitpn", model.replace("[1, 1]", "[0, 1]"));
    sandbox.run(replay).exits(0).prints("for 256 rounds of the loop; no more were checked");
    assert_eq!(sandbox.run(&format!("{replay} --format json")).json()["rounds_checked"], 256);
    sandbox.write("m.pitpn", model.replace("[3, 3]", "[3, inf)"));
    sandbox.run(replay).exits(0).prints("✓ this is a run of the net\n");
    sandbox.write("m.pitpn", model.replace("[3, 3]", "[3, inf) prefer job over tick"));
    sandbox.run(replay).exits(1).prints("no delays allow 4 rounds");
}

#[test]
fn a_round_takes_time_where_it_can_under_a_strategy_too() {
    let sandbox = fault("suspend_false_zeno");
    sandbox.run("pitpn check m.pitpn").exits(0).prints("each round taking 1");
    sandbox.write("m.pitpn", sandbox.read("m.pitpn").replace("[0, 1]", "[1, 1]"));
    sandbox.run("pitpn check m.pitpn").exits(0).prints("each round taking 1");
}

#[test]
fn a_place_that_nothing_feeds_is_not_said_to_grow() {
    for flags in ["", "--engine classes", "--engine smt --ask 'EF r > 1000'"] {
        let ran = fault("false_growing_place")
            .run(&format!("pitpn check m.pitpn --max-classes 40 {flags}"));
        assert!(!ran.out.contains("keeps growing") && ran.out.contains("unknown"), "{ran:?}");
    }
}

#[test]
fn nothing_can_be_asked_of_an_empty_file() {
    for text in ["", "// to do\n", "net Empty const n = 1"] {
        let ran = Sandbox::with_model(&[text]).run("pitpn check m.pitpn --ask 'AG bounded(1)'");
        assert_eq!(ran.exits(2).complains("there is no net to ask about").out, "");
    }
}
