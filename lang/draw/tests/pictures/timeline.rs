use pitpn_draw::{TraceView, draw_run, draw_trace};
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

fn explained(source: &str) -> Element {
    let (net, query) = net_and_query(source);
    let trace = check(&net, &query, &Options::default()).unwrap().trace.unwrap();
    Element::of(&draw_run(&net, &query, &trace, &TraceView::default()).unwrap())
}

#[test]
fn a_schedule_has_a_lane_for_each_task_with_its_releases_preemptions_and_miss() {
    let tasks = "const period = [4, 7] const work = [2, 4] place ready[1..2] = 1
        for i in 1..2 {
          transition come[i]: none -> ready[i] in [period[i], period[i]]
          transition go[i]: ready[i] -> none inhibit ready[1..i-1] in [work[i], work[i]]
        }";
    for property in ["AG bounded(1)", "ready[2] > 0 leadsto[0, 6.5] ready[2] == 0"] {
        let picture = explained(&format!("{tasks} query q: {property}"));
        assert_eq!(picture.all("lane-names")[0].texts("text")[..3], ["task 1", "task 2", "time"]);
        assert!(picture.texts("title").contains(&"go[2] paused from 4 to 6, clock 2"));
        assert!(picture.all("step").iter().any(|step| step.all("release").len() == 1));
        let failure = picture.all("failure")[0];
        assert_eq!(failure.texts("text"), ["deadline missed"], "{property}");
        assert_eq!(picture.number("width"), 720.0);
    }
}

#[test]
fn a_job_waits_for_a_processor_that_cannot_be_taken_away() {
    let picture = explained(
        "place cpu = 1, ready[1..2], busy[1..2]
         for i in 1..2 {
           transition come[i]: none -> ready[i] in [9 + i, 9 + i]
           transition start[i]: ready[i] + cpu -> busy[i] in [0, 0]
           transition end[i]: busy[i] -> cpu in [3, 3]
         }
         query q: EF fired(end[2])",
    );
    let bars = picture.texts("title");
    assert!(bars.contains(&"end[2] paused from 11 to 13, clock 0"), "{bars:?}");
    assert!(picture.all("failure").is_empty());
}

#[test]
fn instances_have_a_lane_each_with_their_steps_named_and_variables_follow() {
    let picture = explained(
        "var last: int in [0, 2]
         component P(id: int, last: var) {
           place a = 1, b, c
           transition ask: a -> b in [id, id] do { last = id }
           transition enter: b -> c in [2, 2]
         }
         for i in 1..2 { instance p[i] = P(i, last) }
         query q: EF p[2].c == 1",
    );
    assert_eq!(picture.all("lane-names")[0].texts("text")[..3], ["p[1]", "p[2]", "last"]);
    let named: Vec<_> = picture.all("step").iter().map(|step| step.texts("text")[1]).collect();
    assert_eq!(named, ["ask", "ask", "enter", "enter"]);
    let values: Vec<_> = picture.all("value").iter().flat_map(|own| own.texts("text")).collect();
    assert_eq!(values, ["0", "1", "2"]);
}
