//! Nets drawn as they were written.

use pitpn_draw::{NetView, draw_net, draw_net_with};

use crate::{Element, compiled, net_of};

fn drawn(source: &str, toggled: &[String]) -> Element {
    let compiled = compiled(source);
    let mut view = NetView::default();
    (view.written, view.toggled) = (Some((&compiled, source)), toggled);
    Element::of(&draw_net_with(&compiled.draft, &view))
}

fn labels<'a>(picture: &'a Element, class: &str) -> Vec<Vec<&'a str>> {
    picture.all(class).iter().map(|node| node.texts("text")).collect()
}

const GUARDED: &str = "
    var owner: int in [0, 3]
    var seen[1..3]: bool
    place idle[1..3] = 1, busy[1..3]
    for i in 1..3 {
      transition take[i]: idle[i] -> busy[i] when owner == 0 /* free */ in [i, 2*i] do {
        owner = i
        seen[i] = true
      }
    }";

#[test]
fn a_family_is_drawn_once_with_its_clauses_and_variables_have_a_table() {
    let picture = drawn(GUARDED, &[]);
    assert_eq!(labels(&picture, "place"), [["idle[1..3]"], ["busy[1..3]"]]);
    assert_eq!(picture.all("token").len(), 3);
    assert_eq!(
        labels(&picture, "transition"),
        [["take[1..3]", "[i, 2*i]", "when owner == 0", "do { owner = i; seen[i] = true }"]]
    );
    assert_eq!(picture.all("transition")[0].attributes["data-transition"], "0 1 2");
    assert_eq!(
        labels(&picture, "variable"),
        [["owner", "0", "int in [0, 3]"], ["seen[1..3]", "false, false, false", "bool"]]
    );
}

#[test]
fn a_net_without_its_text_still_shows_conditions() {
    let picture = Element::of(&draw_net(&net_of(GUARDED)));
    assert_eq!(labels(&picture, "transition")[1][..3], ["take[2]", "[2, 4]", "when owner == 0"]);
}

#[test]
fn members_that_were_written_apart_go_together_only_if_they_are_alike() {
    let picture = drawn(
        "place p[1..3], q
         transition t[1]: p[1] -> none in [1, 1]
         transition t[2]: p[2] -> none in [2, 2]
         transition t[3]: p[3] -> q",
        &[],
    );
    assert_eq!(labels(&picture, "transition"), [&["t[1..2]", "[1, 1] … [2, 2]"][..], &["t[3]"]]);
}

#[test]
fn an_instance_is_a_box_that_opens() {
    let source = "
        component Link(from: place, to: place) {
          place flying, lost
          transition send: from -> flying
          transition arrive: flying -> to
        }
        place at[0..2]
        for i in 1..2 { instance link[i] = Link(at[i - 1], at[i]) }
        transition retry: link[1].lost -> at[0]";
    let closed = drawn(source, &[]);
    assert_eq!(labels(&closed, "instance"), [["▸ link[1..2]", "Link"]]);
    assert_eq!(labels(&closed, "transition"), [["retry"]]);
    let mut places = labels(&closed, "place").concat();
    places.sort_unstable();
    assert_eq!(places, ["at[0..2]", "link[1].lost"]);

    let open = drawn(source, &[closed.all("instance")[0].attributes["data-instance"].clone()]);
    assert_eq!(labels(&open, "transition").concat(), ["retry", "send", "arrive"]);
    assert!(labels(&open, "place").concat().contains(&"flying"));
}

#[test]
fn tests_are_written_rather_than_drawn_where_that_makes_a_net_fit() {
    let source = include_str!("../../../../tests/editors/csmacd.pitpn");
    let compiled = compiled(source);
    let mut view = NetView::default();
    (view.written, view.width) = (Some((&compiled, source)), Some(750.0));
    let picture = Element::of(&draw_net_with(&compiled.draft, &view));
    let size = ["width", "height"].map(|side| picture.number(side));
    assert!(size[0] <= 870.0 && size[1] <= 1050.0, "{size:?}");
    assert!(
        picture.all("arc reset").len() > 2 || picture.texts("text").contains(&"reset young, heard")
    );
}
