//! TINA .net and .ndr.

use pitpn_formats::Format::{TinaNdr, TinaNet};

use crate::{SAMPLES, errors, imported, means, refused, warning_codes};

#[test]
fn the_result_is_a_model_to_keep() {
    let expected = "\
// Imported from TINA .net.
// An oven that pauses while its door is open.
// Keep the door shut.
// It's hot.

net Oven

place dough = 2, baked, `door open`, café = 1

transition knead: café -> dough + `door open` in (1, 4] unless 3*dough
/// Label: at 220 °C
transition bake: 2*dough -> baked in [3, 5) inhibit `door open`
transition shut: `door open` -> none in [1, inf) read dough

prefer shut over bake
prefer bake over knead
";
    assert_eq!(imported(TinaNet, SAMPLES[0].1).source, expected);
}

#[test]
fn long_lists_are_broken() {
    let places: String = (0..60).map(|index| format!(" place{index}")).collect();
    let tests = places.replace(' ', "?2 ");
    let source = imported(TinaNet, &format!("tr t{places} p{tests}?2 ->{places}")).source;
    assert!(source.lines().all(|line| line.len() <= 100), "{source}");
    assert_eq!(crate::net(&source).transitions[0].reads.len(), 61);
}

#[test]
fn each_arc_keeps_its_meaning() {
    let expected = "place a, b, c, d, e, f
        transition t: 2*a -> 1000*f read 3*b unless 4*c while 5*d inhibit 6*e";
    means(TinaNet, "tr t a*2 b?3 c?-4 d!5 e!-6 -> f*1K", expected);
    let by_place =
        "pl a -> t*2\npl b -> t?3\npl c -> t?-4\npl d -> t!5\npl e -> t!-6\npl f t*1K ->";
    means(TinaNet, by_place, expected);
}

#[test]
fn repeats_merge() {
    let text = "tr t : old [1,9] a a*2 b?1 b?3 c?-4 c?-2 ->\ntr t : new ]1,7] -> a*0\ntr t [0,7[";
    let expected = "place a, b, c transition t: 3*a -> none in (1, 7) read 3*b unless 2*c";
    let source = means(TinaNet, text, expected).source;
    assert!(source.contains("/// Label: new") && !source.contains("old"), "{source}");
}

#[test]
fn names_survive() {
    let text = r"tr {a\{b\}\\ `c`} 1' place {<script>} -> {busy[2]}";
    let net = crate::net(&imported(TinaNet, text).source);
    assert_eq!(net.transitions[0].name, r"a{b}\ `c`");
    let places: Vec<_> = net.places.iter().map(|place| place.name.as_str()).collect();
    assert_eq!(places, ["1'", "place", "<script>", "busy[2]"]);
}

#[test]
fn a_place_and_a_transition_may_share_a_name() {
    let imported = means(TinaNet, "tr x x -> x_2", "place x, x_2 transition x_3: x -> x_2");
    assert_eq!(warning_codes(&imported), ["renamed"]);
    assert!(imported.source.contains("/// Called `x` in the original."));
}

#[test]
fn a_note_cannot_become_a_declaration() {
    let text =
        "pl p : {*/\nplace q\u{2028}place r}\nnt n 1 {a\\\\nplace s\rplace u}\nlb p {\nplace v}";
    means(TinaNet, text, "place p");
}

#[test]
fn a_misspelt_priority_is_pointed_out() {
    assert_eq!(warning_codes(&imported(TinaNet, "tr a\ntr b\npr a > bb")), ["undeclared"]);
}

#[test]
fn mistakes_are_named_where_they_are() {
    refused(TinaNet, "tr t [2:6] p ->", ":6]", "expected `,`");
    refused(TinaNet, "tr t [2K,3K] p ->", "2K", "not a number");
    refused(TinaNet, "tr t [6,2] p ->", "t", "can never be met");
    refused(TinaNet, "tr t [1,2]\ntr t ]2,3]", "t", "can never be met");
    refused(TinaNet, "tr t p q", "", "expected a name or `->`");
    refused(TinaNet, "tr t -> p?1", "p?1", "must start at a place");
    refused(TinaNet, "tr t p?-0 ->", "p?-0", "inhibitor arc of weight 0");
    refused(TinaNet, "tr t p? ->", "->", "expected a weight");
    refused(TinaNet, "TR t p ->", "TR", "expected `net`");
    refused(TinaNet, "tr {t p ->", "{", "never closed");
    refused(TinaNet, "pl p (1.5)", "1.5", "not a number of tokens");
    refused(TinaNet, "pl p (1)\npl p (2)", "(2)", "given tokens twice");
    refused(TinaNet, "pr z > a\npr a > b\npr b > c\npr c > b", "pr b > c", "cycle");
    refused(TinaNet, "# nothing\n", "", "no place and no transition");
}

#[test]
fn every_bad_line_is_reported() {
    assert_eq!(errors(TinaNet, "tr a [\ntr b ->\npl (1)\nwhat\n").len(), 3);
}

#[test]
fn a_drawing_keeps_minus_zero_and_numeric_names() {
    let text = "p 1 1 1 1K n\nt 2 2 2 -0 -3 n\ne 1 2 !2 n\ne 2 0.5 1e2 1 -0.5 3 4 n";
    means(TinaNdr, text, "place `1` = 1000 transition `2`: none -> 4*`1` in (0, 3) while 2*`1`");
}

#[test]
fn mistakes_in_a_drawing_are_named() {
    refused(TinaNdr, "p 1 1 a 0 n\ne a b 1 n", "b", "no place or transition is called `b`");
    refused(TinaNdr, "p 1 1 a 0 n\np 1 1 b 0 n\ne a b 1 n", "e a b 1 n", "joins two places");
    refused(TinaNdr, "p 1 1 a 0 n\nt 1 1 a 0 w n", "a", "two nodes are called `a`");
    refused(TinaNdr, "p one 1 a 0 n", "one", "expected a coordinate");
}
