use std::time::Duration;

use pitpn_engine::{
    Comparison, Ending, Linear, Net, Param, ParamId, ParamKind, Place, Rational, Relation, Step,
    Trace, TraceKind, Transition, TransitionId, Valuation, Var, Variable, VariableKind,
};

use super::*;
use Relation::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};

fn net() -> Net {
    let mut net = Net::default();
    net.params = ["a", "b", "c"].map(|name| Param::new(name, ParamKind::Time)).into();
    net.places =
        vec![Place::new("ready", Linear::constant(1)), Place::new("p {1}", Linear::default())];
    net.transitions = vec![Transition::new("go"), Transition::new("back[2]")];
    net
}

fn expr([a, b, c, offset]: [i64; 4]) -> Linear {
    let term = |index, factor: i64| Linear::var(Var::Param(ParamId(index))) * &factor.into();
    term(0, a) + term(1, b) + term(2, c) + Linear::constant(offset)
}

fn piece(comparisons: &[([i64; 4], Relation)]) -> Vec<Comparison> {
    comparisons
        .iter()
        .map(|&(terms, relation)| Comparison { expr: expr(terms), relation })
        .collect()
}

#[track_caller]
fn check(comparisons: &[([i64; 4], Relation)], expected: &str) {
    assert_eq!(conjunction(&net(), &piece(comparisons)), expected);
}

#[test]
fn a_comparison_has_its_variables_on_the_left() {
    check(&[([-1, 0, 0, 4], Greater)], "a < 4");
    check(&[([3, 0, 0, -1], Greater)], "a > 1/3");
    check(&[([-1, 0, 0, 0], Less)], "a > 0");
    check(&[([1, -1, 0, 0], Greater)], "b < a");
    check(&[([2, 0, -2, -39], Greater)], "a > c + 39/2");
    check(&[([-1, -1, 1, 0], GreaterOrEqual)], "a + b <= c");
    check(&[([4, 6, 0, -7], LessOrEqual)], "2*a + 3*b <= 7/2");
    check(&[([2, -1, 0, 0], Equal)], "b == 2*a");
    check(&[([-1, 1, 0, 0], Equal)], "a == b");
    check(&[([-1, 0, 0, 1], NotEqual)], "a != 1");
}

#[test]
fn two_bounds_make_a_chain_after_the_equalities() {
    check(&[([1, 0, 0, -48], LessOrEqual), ([1, 0, 0, -30], GreaterOrEqual)], "30 <= a <= 48");
    check(&[([1, 0, -1, -2], Greater), ([1, 0, -1, -5], Less)], "c + 2 < a < c + 5");
    check(
        &[([1, 0, 0, -4], Less), ([0, 0, 1, 0], Equal), ([0, 1, 0, 0], Equal)],
        "b == 0 and c == 0 and a < 4",
    );
}

#[test]
fn pieces_are_joined_by_or() {
    let early = [
        ([1, 0, 0, -34], LessOrEqual),
        ([2, -1, 0, 0], LessOrEqual),
        ([0, 1, 0, -88], LessOrEqual),
    ];
    let pieces = [piece(&early), piece(&[([-3, 1, 0, 0], GreaterOrEqual)])];
    assert_eq!(
        Wording::fractions(&net()).disjunction(&pieces),
        "(a <= 34 and 2*a <= b <= 88) or 3*a <= b"
    );
    assert_eq!(Wording::fractions(&net()).disjunction(&[]), "false");
    assert_eq!(Wording::fractions(&net()).disjunction(&[vec![]]), "true");
}

#[test]
fn expressions_add_before_they_subtract() {
    let half = Rational::ONE / Rational::from(2);
    assert_eq!(linear(&net(), &expr([-1, 0, 0, 10])), "10 - a");
    assert_eq!(linear(&net(), &(expr([1, 3, -2, -1]) * &half)), "a/2 + 3*b/2 - c - 1/2");
    assert_eq!(linear(&net(), &expr([-2, 0, 0, 0])), "-2*a");
    assert_eq!(linear(&net(), &Linear::default()), "0");
}

#[test]
fn amounts_are_rounded_for_reading() {
    assert_eq!(count(1_973_488, "class", "classes"), "1,973,488 classes");
    assert_eq!(count(1, "class", "classes"), "1 class");
    assert_eq!(duration(Duration::from_micros(260)), "0.3 ms");
    assert_eq!(duration(Duration::from_secs(60)), "60 s");
    assert_eq!(bytes(3 << 29), "1.5 GiB");
}

#[test]
fn numbers_are_read_exactly_or_not_at_all() {
    assert_eq!(parse_rational("3.50"), parse_rational("7/2"));
    assert_eq!(parse_rational("7/2").map(|number| number.to_string()).as_deref(), Some("7/2"));
    for text in ["", "1/0", "-1", "1e3", "1.", "0x10", "1_0", "1/2/3"] {
        assert_eq!(parse_rational(text), None, "{text}");
    }
}

fn lasso(ending: Ending) -> Trace {
    let values = ["4", "7/2", "0"].map(|text| parse_rational(text).unwrap());
    let mut trace = Trace::new(TraceKind::Counterexample, Valuation::new(values.into()));
    let steps = [(2, 0, [0, 2]), (5, 1, [1, 0]), (12, 0, [0, 2])];
    let step = |(time, fire, marking): (u32, _, [u32; 2])| {
        Step::new(time.into(), TransitionId(fire), &marking)
    };
    trace.steps = steps.map(step).into();
    trace.end_time = 12.into();
    trace.ending = ending;
    trace
}

#[test]
fn a_trace_shows_what_each_step_changed_and_its_loop() {
    let expected = [
        "counterexample for a = 4, b = 7/2, c = 0 (3 steps)",
        "     t=0   start    ready",
        "  1  t=2   go       ready 1→0, `p {1}` 0→2",
        "↻ 2  t=5   back[2]  `p {1}` 2→0, ready 0→1",
        "↻ 3  t=12  go       ready 1→0, `p {1}` 0→2",
        "steps 2 to 3 repeat for ever, each round taking 10",
    ];
    assert_eq!(trace(&net(), &lasso(Ending::Loop(1))), expected.join("\n"));
    let ending = |ending| trace_ending(&lasso(ending));
    assert_eq!(
        ending(Ending::ZenoLoop(2)).unwrap(),
        "step 3 repeats for ever in no time: a Zeno run"
    );
    assert!(ending(Ending::Rest).unwrap().contains("waits for ever"));
    assert_eq!(ending(Ending::Finite), None);
}

#[test]
fn every_ending_survives_saving() {
    use Ending::{DriftingLoop, Finite, Loop, Rest, ZenoLoop};
    for ending in [Finite, Rest, Loop(0), ZenoLoop(2), DriftingLoop(1)] {
        let mut saved = SavedTrace::new(lasso(ending));
        saved.query = Some("safe".to_owned());
        saved.strategy = Some("fast".to_owned());
        assert_eq!(SavedTrace::read(&net(), &saved.write(&net())), Ok(vec![saved]));
    }
}

#[test]
fn a_trace_of_another_net_is_refused_with_the_place() {
    let text = SavedTrace::new(lasso(Ending::Loop(1))).write(&net());
    for (old, new, expected) in [
        ("back[2]", "forth", "step 2: the net has no transition `forth`"),
        ("ready", "set", "step 2: the net has no place `set`"),
        ("\"b\"", "\"d\"", "the net has no parameter `d`"),
        ("\"5\"", "5.1", "step 2: 5.1 is not a number such as \"4\" or \"7/2\""),
        (
            "\"loop_from\":1",
            "\"loop_from\":3",
            "`loop_from` is not null, \"rest\" or the index of a step",
        ),
        ("\"version\":1", "\"version\":2", "it has version 2, which needs a later pitpn"),
        ("\"trace\":", "\"other\":", "it holds no trace"),
    ] {
        let error = SavedTrace::read(&net(), &text.replace(old, new)).unwrap_err();
        assert_eq!(error.to_string(), expected);
    }
}

#[test]
fn a_decimal_is_exact_and_short() {
    for (fraction, expected) in [
        ("18126/125", "145.008"),
        ("1/64", "0.015625"),
        ("1/128", "1/128"),
        ("1/3", "1/3"),
        ("1/200000000", "0.000000005"),
        ("12", "12"),
    ] {
        let number = parse_rational(fraction).unwrap();
        assert_eq!(decimal(&number), expected);
        assert_eq!(decimal(&-number), format!("-{expected}"));
    }
    let late = piece(&[([2, 0, -2, -39], Greater)]);
    assert_eq!(Wording::new(&net(), None).conjunction(&late), "a > c + 19.5");
}

#[test]
fn variables_are_shown_saved_and_checked() {
    let mut net = net();
    net.variables = ["n", "on", "job"].map(|it| Variable::new(it, -1, 1, Linear::default())).into();
    net.variables[0].initial = Linear::constant(1);
    net.variables[1].kind = VariableKind::Bool;
    net.variables[2].kind = VariableKind::Enum(["idle", "long"].map(String::from).into());
    let mut run = lasso(Ending::Finite);
    run.steps = vec![run.steps[0].clone().with_variables(&[-1, 1, 1])];
    (run.kind, run.failing) = (TraceKind::Fault, Some(TransitionId(1)));
    let expected = [
        "run to the fault for a = 4, b = 3.5, c = 0 (1 step, times in ms)",
        "     t=0  start  ready; n = 1",
        "  1  t=2  go     ready 1→0, `p {1}` 0→2, n 1→-1, on false→true, job idle→long",
        "then back[2] at t=12 meets the fault",
    ];
    let wording = Wording::new(&net, Some(crate::unit::TimeUnit::Millisecond));
    assert_eq!(wording.trace(&run), expected.join("\n"));

    let saved = SavedTrace::new(run);
    let text = saved.write(&net);
    assert_eq!(SavedTrace::read(&net, &text), Ok(vec![saved]));
    for (old, new, expected) in [
        ("\"long\"", "\"short\"", "step 1: \"short\" is not a value of `job`"),
        (":-1", ":4294967296", "step 1: 4294967296 is not a value of `n`"),
        ("\"on\"", "\"off\"", "step 1: the net has no variable `off`"),
        ("\"variables\"", "\"other\"", "step 1: it gives no value for the variable `n`"),
        ("back[2]", "forth", "the net has no transition `forth`"),
    ] {
        let error = SavedTrace::read(&net, &text.replace(old, new)).unwrap_err();
        assert_eq!(error.to_string(), expected);
    }
}
