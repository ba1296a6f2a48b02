//! Roméo XML.

use pitpn_formats::Format::RomeoXml;

use crate::{means, refused, warning_codes};

/// A net with the place `p`, the transition `t` with these attributes, and `rest`.
fn document(attributes: &str, rest: &str) -> String {
    format!(
        r#"<TPN><place id="1" identifier="p"/><transition id="1" label="t" {attributes}/>{rest}</TPN>"#
    )
}

fn arc(kind: &str, attributes: &str) -> String {
    format!(r#"<arc place="1" transition="1" type="{kind}" {attributes}/>"#)
}

#[test]
fn each_arc_keeps_its_meaning() {
    for (word, arcs) in [
        ("PlaceTransition", "2*p -> none"),
        ("TransitionPlace", "none -> 2*p"),
        ("read", "none -> none read 2*p"),
        ("logicalInhibitor", "none -> none unless 2*p"),
        ("timedInhibitor", "none -> none inhibit 2*p"),
        ("flush", "none -> none reset p"),
    ] {
        let text = document(r#"lft="inf""#, &arc(word, r#"weight="2""#));
        means(RomeoXml, &text, &format!("place p transition t: {arcs}"));
    }
}

#[test]
fn all_three_generations_of_roots_are_read() {
    let net = document("", "");
    for text in [net.clone(), format!("<romeo> </romeo>{net}"), format!("<romeo>{net}</romeo>")] {
        means(RomeoXml, &text, "place p transition t: none -> none in [0, 0]");
    }
}

#[test]
fn a_repeated_arc_is_dropped_as_in_romeo() {
    let arcs = arc("PlaceTransition", r#"weight="2""#) + &arc("PlaceTransition", r#"weight="3""#);
    let imported =
        means(RomeoXml, &document("", &arcs), "place p transition t: 2*p -> none in [0, 0]");
    assert_eq!(warning_codes(&imported), ["repeated-arc"]);
}

#[test]
fn one_parameter_switches_every_transition_to_its_parametric_interval() {
    let rest = r#"<transition id="2" label="u" eft="1" lft="2" eftIncl="0"/><misc>
        <constraint left="a   " op="Lower" right="  7"/><constraint left="2" op="LowerOrEqual" right="a"/>
        <constraint left="a" op="Greater" right="b"/></misc>"#;
    let text = document(r#"eft="4" lft="9" eft_param="a*2""#, rest);
    let expected = "param a: time in [2, 7) param b: time assume a > b place p
        transition t: none -> none in [2*a, inf) transition u: none -> none";
    let imported = means(RomeoXml, &text, expected);
    assert_eq!(warning_codes(&imported), ["unused-interval"]);
    assert!(imported.source.contains("/// In Roméo's mode without parameters: [4, 9]."));
}

#[test]
fn without_a_parameter_the_plain_interval_counts() {
    let text = document(r#"eft="4" lft="9" lft_param="5""#, "");
    let source = means(RomeoXml, &text, "place p transition t: none -> none in [4, 9]").source;
    assert!(source.contains("with parameters: [0, 5]"), "{source}");
}

#[test]
fn priority_zero_is_below_a_negative_one() {
    let rest = r#"<transition id="2" label="u" priority="-1" lft="inf"/>"#;
    let expected = "place p transition t: none -> none transition u: none -> none prefer u over t";
    means(RomeoXml, &document(r#"priority="0" lft="inf""#, rest), expected);
}

#[test]
fn an_inhibitor_with_a_condition_pauses_only_while_that_holds() {
    let rest = arc("timedInhibitor", "inhibitingCondition='x #eqeq 1'")
        + "<initialization>int8_t x;</initialization>";
    let expected = "var x: int in [-128, 127] place p transition t: none -> none in [0, 0] while not (p >= 1 and x == 1)";
    means(RomeoXml, &document("", &rest), expected);
}

#[test]
fn an_update_that_an_early_editor_ran_first_gets_a_warning() {
    let net = document("", &arc("TransitionPlace", "")).replacen(
        "/><arc",
        "><update>p = 0;</update></transition><arc",
        1,
    );
    for (version, warnings) in [("3.4.3", &["update-order"][..]), ("3.10.1", &[])] {
        let text = format!("<romeo version='Romeo v{version}'></romeo>{net}");
        let imported =
            means(RomeoXml, &text, "place p transition t: none -> none in [0, 0] reset p");
        assert_eq!(warning_codes(&imported), warnings);
    }
}

#[test]
fn processors_stay_as_comments_with_a_warning() {
    let text = r#"<TPN><place id="4"><scheduling gamma="1" omega="3"/></place></TPN>"#;
    let imported = means(RomeoXml, text, "place P4");
    assert_eq!(warning_codes(&imported), ["scheduling"]);
    assert!(imported.source.contains("/// Processor 1, priority 3"));
}

#[test]
fn what_cannot_be_expressed_is_refused() {
    for (attribute, message) in [
        (r#"guard="x #eqeq 0""#, "nothing is called `x`, in the guard of transition `t`"),
        (r#"priority="p""#, "the priority of transition `t`"),
        (r#"eft_param="a*b""#, "not linear"),
        (r#"lft="p""#, "depends on a place"),
    ] {
        refused(RomeoXml, &document(attribute, ""), attribute, message);
    }
    for (rest, place, message) in [
        ("<declaration>int f(</declaration>", "<declaration>", "expected a type"),
        (
            "<project><include file='a.c'/></project>",
            "<include file='a.c'/>",
            "the included file `a.c`",
        ),
        (
            "<transition id='2'><update>x = 1;</update></transition>",
            "<update>",
            "no variable is called `x`",
        ),
        (
            "<transition id='2' speed='2'/>",
            "<transition id='2' speed='2'/>",
            "a speed that can be other",
        ),
        (
            "<place id='2' initialMarking='1,1'/>",
            "initialMarking='1,1'",
            "one count of tokens for each colour",
        ),
        (
            &arc("PlaceTransition", "weight='p'"),
            &arc("PlaceTransition", "weight='p'"),
            "which varies",
        ),
        ("<novelty size='2'/>", "<novelty size='2'/>", "the `<novelty>` of the net"),
        (&arc("diagonal", ""), r#"type="diagonal""#, "the type `diagonal`"),
    ] {
        refused(RomeoXml, &document("", rest), place, message);
    }
}
