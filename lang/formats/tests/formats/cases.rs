//! The files in `cases`, each of which says at its top what is right.

use std::path::Path;

use pitpn_engine::Verdict::{Fails, Holds};
use pitpn_formats::{Format, Imported, Target, detect, export};

use crate::{compiled, imported, means, refused, verdicts, warning_codes};

fn file(name: &str) -> (Format, String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/cases").join(name);
    let text = std::fs::read_to_string(&path).unwrap();
    (detect(Some(&path), &text).unwrap(), text)
}

fn case(name: &str) -> Imported {
    let (format, text) = file(name);
    imported(format, &text)
}

#[test]
fn queries_have_romeos_answers() {
    for (name, expected) in [
        ("cmode.cts", &[Holds][..]),
        ("imply.cts", &[Fails]),
        ("priority.cts", &[Fails]),
        ("quoted.cts", &[Holds]),
        ("untimed.cts", &[Holds, Holds]),
        ("finalmarkings.pnml", &[Holds]),
    ] {
        assert_eq!(verdicts(&case(name).source), expected, "{name}");
    }
}

#[test]
fn a_net_without_time_makes_progress_and_says_so() {
    let source = case("untimed_liveness.pnml").source;
    assert!(source.contains("// The net has no time, so no run waits"), "{source}");
    assert_eq!(verdicts(&format!("{source} query q: AF b == 1")), [Holds]);
}

#[test]
fn loop_copies_have_the_inner_index_first() {
    let source = case("loops.cts").source;
    assert!(source.contains("transition t__3__1: P -> none in [13, 13]"), "{source}");
}

#[test]
fn nets_are_as_their_comments_say() {
    for (name, expected, warnings) in [
        ("pipe_layout.xml", "place a = 1, b transition t: a -> b progress", &[][..]),
        ("romeo_colours.xml", "place a[0..1] = 1 transition t: a[0] -> none in [1, 2]", &[]),
        ("romeo_control_only.xml", "place a = 1 transition t: a -> none in [1, 2]", &["control"]),
        ("romeo_cost_only.xml", "place a = 1 transition t: a -> none in [1, 2]", &["costs"]),
        ("romeo_counter.xml", "place n = 1, a = 1 transition t: n + a -> none in [1, 2]", &[]),
        (
            "romeo_update_empties_place.xml",
            "place a = 2 transition t: none -> none in [1, 2] read a reset a",
            &[],
        ),
        (
            "romeo_variable_fischer.xml",
            "var id: int place a = 1 transition t: a -> none in [1, 2] when id != 1 do { id = 2 }",
            &[],
        ),
    ] {
        let (format, text) = file(name);
        let title = if name.starts_with("romeo") { "net n" } else { "" };
        assert_eq!(
            warning_codes(&means(format, &text, &format!("{title} {expected}"))),
            warnings,
            "{name}"
        );
    }
}

#[test]
fn what_is_refused_has_one_error() {
    for (name, place, message) in [
        ("badref.pnml", r#"ref="u""#, "refers to transition `u`, not to a place"),
        ("negative.cts", "a", "negative values of the parameter `a`"),
        ("script.tpn", "dup", "TINA .tpn scripts are not read"),
    ] {
        let (format, text) = file(name);
        refused(format, &text, place, message);
    }
}

#[test]
fn exported_names_survive_romeos_loader() {
    let model = compiled(include_str!("cases/names.pitpn"));
    let text = export(&model.net.unwrap(), Target::RomeoXml).unwrap();
    let values = |attribute: &str| -> Vec<_> {
        let start = format!(" {attribute}=\"");
        text.split(&start).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
    };
    assert_eq!(values("left"), ["low_er", "low_er", "slow_er", "slow_er"]);
    assert_eq!(
        values("identifier"),
        ["ready", "cost_P2_", "done", "do_T1_", "guard_T2_", "break_T3_"]
    );
    assert!(text.contains(r#"guard="" identifier="guard_T2_" label="guard">"#), "{text}");
    let back = imported(Format::RomeoXml, &text).source;
    assert!(back.contains("transition do: ready -> cost in [low_er, slow_er]"), "{back}");
}
