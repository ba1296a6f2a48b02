use std::collections::BTreeSet;
use std::fmt::Write;

use pitpn_draw::draw_net;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Element, net_of};

fn drawn(source: &str) -> Element {
    Element::of(&draw_net(&net_of(source)))
}

/// The left, top, right and bottom of a node's shape.
fn bounds(node: &Element) -> [f64; 4] {
    let shape = node.all("shape").pop().unwrap();
    let get = |attribute| shape.number(attribute);
    if shape.name == "circle" {
        [get("cx") - get("r"), get("cy") - get("r"), get("cx") + get("r"), get("cy") + get("r")]
    } else {
        [get("x"), get("y"), get("x") + get("width"), get("y") + get("height")]
    }
}

fn nodes(picture: &Element) -> Vec<&Element> {
    [picture.all("place"), picture.all("transition")].concat()
}

fn random_net(random: &mut ChaCha8Rng, places: usize, transitions: usize) -> String {
    let mut source = String::new();
    for place in 0..places {
        writeln!(source, "place p{place} = {}", random.random_range(0..4) / 3).unwrap();
    }
    for transition in 0..transitions {
        let mut place = || random.random_range(0..places);
        let (input, output, other) = (place(), place(), place());
        let kinds = ["read", "unless", "while", "inhibit", "reset", "+", "+", "+"];
        let kind = kinds[random.random_range(0..kinds.len())];
        writeln!(source, "transition t{transition}: p{input} -> p{output} {kind} p{other}")
            .unwrap();
    }
    source
}

#[test]
fn each_kind_of_arc_has_its_own_look() {
    let picture = drawn(
        "place a = 3, b, c, d, e, f, g = 12
         transition t: 2*a -> b read c unless d while e inhibit f reset g in (1, 7/2]",
    );
    for kind in ["input", "output", "read", "unless", "while", "inhibit", "reset"] {
        let in_legend = usize::from(!matches!(kind, "input" | "output"));
        assert_eq!(picture.all(&format!("arc {kind}")).len(), 1 + in_legend, "{kind}");
    }
    assert_eq!(picture.all("token").len(), 3);
    assert_eq!(picture.texts("weight"), ["2"]);
    assert!(["12", "(1, 3.5]"].iter().all(|text| picture.texts("text").contains(text)));
}

#[test]
fn a_cycle_runs_straight_down_from_its_marked_place() {
    let picture = drawn(
        "place c, b, a = 1
         transition z: c -> a transition y: b -> c transition x: a -> b",
    );
    let mut nodes = nodes(&picture);
    nodes.sort_by(|a, b| bounds(a)[1].total_cmp(&bounds(b)[1]));
    let names: Vec<_> = nodes.iter().map(|node| node.texts("text")[0]).collect();
    assert_eq!(names, ["a", "x", "b", "y", "c", "z"]);
    let middles = nodes.iter().map(|node| (bounds(node)[0] + bounds(node)[2]).round() as i64);
    assert_eq!(middles.collect::<BTreeSet<_>>().len(), 1);
}

#[test]
fn a_place_that_many_share_is_repeated_beside_each() {
    let picture = drawn("place lock = 1 for i in 1..9 { transition t[i]: lock -> none }");
    assert_eq!(picture.all("place").len(), 9);
    assert_eq!(picture.all("token").len(), 9);
}

#[test]
fn random_nets_show_every_node_inside_the_picture_and_clear_of_the_others() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..200 {
        let (places, transitions) = (random.random_range(1..16), random.random_range(0..16));
        let source = random_net(&mut random, places, transitions);
        let picture = drawn(&source);
        let shown = picture.all("place");
        let shown = shown.iter().flat_map(|place| place.attributes["data-place"].split(' '));
        assert_eq!(shown.collect::<BTreeSet<_>>().len(), places, "{source}");
        assert_eq!(picture.all("transition").len(), transitions, "{source}");
        assert_eq!(picture.all("arc input").len(), transitions, "{source}");

        let boxes: Vec<_> = nodes(&picture).into_iter().map(bounds).collect();
        for (index, a) in boxes.iter().enumerate() {
            assert!(a[0] > -5.0 && a[1] >= 0.0, "{source}");
            assert!(a[2] < picture.number("width") && a[3] < picture.number("height"), "{source}");
            let meets = |b: &[f64; 4]| a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
            assert!(!boxes[..index].iter().any(meets), "{source}");
        }
    }
}

#[test]
fn the_picture_of_a_large_tangled_net_grows_in_step_with_it() {
    let source = random_net(&mut ChaCha8Rng::seed_from_u64(2), 4000, 4000);
    let bytes = draw_net(&net_of(&source)).to_string().len();
    assert!(bytes / 4000 < 4096, "{bytes} bytes for 4000 transitions");
}

#[test]
fn an_empty_net_is_an_empty_picture() {
    assert!(nodes(&drawn("")).is_empty());
}
