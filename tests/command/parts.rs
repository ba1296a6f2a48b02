//! `check --part` and `check --resume`.

use serde_json::Value;

use crate::sandbox::{ENDLESS, SAFE, Sandbox, net};

/// The domain of each of so many parts.
fn domains(model: &str, count: usize) -> Vec<String> {
    let script = format!(
        "for k in $(seq {count}); do pitpn check m.pitpn --part $k/{count} --format json; done"
    );
    let ran = Sandbox::with_model(&[model]).run(&script).exits(0);
    let lines = ran.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    lines.map(|line| line["queries"][0]["domain"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_range_is_cut_evenly_and_an_endless_one_at_the_nets_own_scale() {
    let bounded = [net(), "query q: AG bounded(1) where a <= 9"].concat();
    assert_eq!(domains(&bounded, 3), ["0 <= a < 3", "3 <= a < 6", "6 <= a <= 9"]);
    let endless = [net(), SAFE].concat();
    assert_eq!(domains(&endless, 4), ["0 <= a < 3", "3 <= a < 6", "6 <= a < 18", "a >= 18"]);
}

#[test]
fn the_nets_parameters_are_cut_before_a_deadline() {
    let model = "param a: time in [0, 2]\nparam b: time in [0, 100]\nplace p = 1
        transition t: p -> none in [a, a]\nquery q: AF[0, b] p == 0";
    assert_eq!(domains(model, 2)[0], "0 <= a < 1 and 0 <= b <= 100");
}

#[test]
fn parts_beyond_the_number_of_valuations_are_empty() {
    let model = "param x: int in [1, 3]\nplace p = x\nquery q: AG p > 0";
    assert_eq!(domains(model, 3), ["x == 1", "x == 2", "x == 3"]);
    let five = domains(model, 5);
    assert_eq!(five.iter().filter(|domain| *domain == "false").count(), 2, "{five:?}");

    let sandbox = Sandbox::with_model(&["place p\nquery q: EF p > 0"]);
    sandbox.run("pitpn check m.pitpn --part 1/2").exits(1).prints("q: fails");
    sandbox.run("pitpn check m.pitpn --part 2/2").exits(0).prints("no valuation is left");
}

#[test]
fn a_part_that_fails_throughout_is_no_failed_job_unless_it_contradicts() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    sandbox.run("pitpn check m.pitpn --part 4/4").exits(0).prints("allowed values: a >= 18");
    sandbox.run("pitpn check m.pitpn --part 4/4 --ask 'AG bounded(1) expect true'").exits(1);
}

#[test]
fn a_part_is_two_numbers_in_order() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    for part in ["0/4", "5/4", "1/0", "3", "a/b", "1/99999999999"] {
        sandbox.run(&format!("pitpn check m.pitpn --part {part}")).exits(2).complains("write K/N");
    }
    sandbox.run("pitpn check m.pitpn --part 4294967295/4294967295").exits(0);
}

#[test]
fn resuming_asks_only_what_is_unknown_and_needs_no_model_file() {
    let sandbox = Sandbox::with_model(&[ENDLESS]);
    let cut = "--engine classes --max-classes 50 --format json";
    sandbox.run(&format!("pitpn check m.pitpn --part 1/1 {cut} > old.json")).exits(3);
    let rest = sandbox.run(&format!("rm m.pitpn; pitpn check --resume old.json --part 2/2 {cut}"));
    assert_eq!(rest.exits(3).answer()["domain"], "2 <= a < 4");

    sandbox.run("pitpn check --resume old.json --set a=1").exits(2).complains("leave out --set");
    let twice = "cat old.json old.json | pitpn check --resume -";
    sandbox.run(twice).exits(2).complains("has 2 answers");
}

#[test]
fn a_resumed_answer_completes_the_old_one() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    let script = "pitpn check m.pitpn --engine classes --max-classes 2 --format json > old.json
        pitpn check --resume old.json --format json > new.json
        pitpn merge old.json new.json";
    let ran = sandbox.run(script).exits(0).prints("holds if a < 4 · fails if a >= 4\n");
    assert!(sandbox.read("old.json").contains("max-classes") && !ran.out.contains("limit"));
}
