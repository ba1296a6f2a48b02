use pitpn_draw::{TraceView, draw_trace};
use pitpn_engine::{Options, check};

use crate::{Element, net_and_query};

fn drawn_at(source: &str, step: Option<usize>) -> Element {
    let (net, query) = net_and_query(source);
    let trace = check(&net, &query, &Options::default()).unwrap().trace.unwrap();
    let mut view = TraceView::default();
    view.step = step;
    Element::of(&draw_trace(&net, &query.strategy, &trace, &view).unwrap())
}

/// The stretches in the lane of `job`, which is declared first and has this arc to `shut`.
fn job_under(arc: &str, stretches: usize) -> Vec<String> {
    let source = format!(
        "place todo = 1, once = 1, shut
         transition job: todo -> none {arc} shut in [3, 3]
         transition close: once -> shut in [1, 1]
         transition open: shut -> none in [2, 2]
         query q: EF todo == 0"
    );
    drawn_at(&source, None).texts("title")[..stretches].iter().map(|&text| text.into()).collect()
}

#[test]
fn a_paused_clock_is_kept_and_a_disabled_one_is_lost() {
    assert_eq!(
        job_under("inhibit", 3),
        [
            "running from 0 to 1, clock 0",
            "paused from 1 to 3, clock 1",
            "running from 3 to 5, clock 1"
        ]
    );
    assert_eq!(
        job_under("unless", 2),
        ["running from 0 to 1, clock 0", "running from 3 to 6, clock 0"]
    );
}

#[test]
fn a_loop_is_marked_and_steps_at_one_instant_stand_apart() {
    let zeno = "place p = 1 transition t: p -> p in [0, 0] query q: AF p == 0";
    assert!(drawn_at(zeno, None).texts("text").contains(&"↻ repeats in no time"));

    let burst = drawn_at("place p transition t: none -> p in [0, 0] query q: EF p == 9", None);
    let badges: Vec<_> = burst.all("step").iter().map(|step| step.all("rect")[0]).collect();
    assert_eq!(badges.len(), 9);
    for pair in badges.windows(2) {
        assert!(pair[0].number("x") + pair[0].number("width") <= pair[1].number("x"));
    }
}

#[test]
fn a_long_run_is_drawn_a_page_at_a_time() {
    let source = "place p transition t: none -> p in [1, 1] query q: EF p == 2100";
    assert_eq!(drawn_at(source, Some(2000)).all("step").len(), 2000);
    let last = drawn_at(source, Some(2001));
    assert_eq!(last.all("step").len(), 100);
    assert!(last.texts("text").contains(&"steps 2001 to 2100 of 2100"));
}
