//! What correct text lowers to.

use pitpn_engine::{
    Direction, Endpoint, Interval, Linear, ParamId, Path, PlaceId, Predicate, Priority, Property,
    Rational, Relation, TransitionId, Var, Weighted, Window,
};
use pitpn_lang::CONTEXTUAL_WORDS;

use crate::{BASE, assert_same, model};

fn property(text: &str) -> Property {
    model(&format!("{BASE}query w: {text}")).1.remove(0).property
}

fn marked(place: usize) -> Predicate {
    Predicate::compare(
        Linear::var(Var::Place(PlaceId(place))),
        Relation::Greater,
        Linear::default(),
    )
}

fn a() -> Linear {
    Linear::var(Var::Param(ParamId(0)))
}

#[test]
fn every_kind_of_arc_and_bound() {
    let (net, _) = model(
        "transition t: q + p + 2*q -> 0*p + (1 + 2)*q in (0.1, 2*a + 1/3]
           read p, 2*p while 3*q, q unless 2*p, 3*p inhibit 4*q, 2*q reset q, q
         place p, q = 2  param a: time",
    );
    let arc = |place, weight| Weighted { place: PlaceId(place), weight };
    let t = &net.transitions[0];
    assert_eq!((&t.inputs[..], &t.outputs[..]), (&[arc(1, 3), arc(0, 1)][..], &[arc(1, 3)][..]));
    let tests = [&t.reads, &t.runs_while, &t.disabled_by, &t.paused_by];
    assert_eq!(tests, [&[arc(0, 2)], &[arc(1, 3)], &[arc(0, 2)], &[arc(1, 2)]]);
    assert_eq!(t.resets, [PlaceId(1)]);
    let fraction = |denominator: u8| Linear::constant(Rational::ONE / Rational::from(denominator));
    let high = Some(Endpoint::closed(a() + a() + fraction(3)));
    assert_eq!(t.interval, Interval { low: Endpoint::open(fraction(10)), high });
    assert_eq!(net.places[1].initial, Linear::constant(2));
}

#[test]
#[rustfmt::skip]
fn families_are_their_members_written_out() {
    assert_same(
        "for i in 1..n { transition v[i]: r[i] -> (i - 1)*r[i - 1] inhibit r[1..i-1] in [i, 2*i] }",
        "transition `v[1]`: r[1] -> none in [1, 2]
         transition `v[2]`: `r[2]` -> r[1] inhibit r[1] in [2, 4]
         transition `v[3]`: r[3] -> 2*`r[2]` inhibit r[1], r[2] in [3, 6]",
    );
    assert_same("transition v: r[1..2] -> sum(i in 1..2: i*r[i])", "transition v: r[1] + r[2] -> r[1] + 2*r[2]");
    assert_same("place m[1..2][0..0] = 2", "for i in 1..2 { for j in 0..0 { place m[i][j] = 2 } }");
    assert_same("param d[1..2]: int in [0, 1]", "param `d[1]`, `d[2]`: int in [0, 1]");
    assert_same("transition v: r[(1 - 2) % n + 1] -> none", "transition v: r[3] -> none");
    assert_same(
        "query w: AG sum(i in 1..n: r[i]) < n and all(i in 1..2: r[i] > 0) and not any(i in 1..0: p > 0)",
        "query w: AG r[1] + r[2] + r[3] < 3 and r[1] > 0 and r[2] > 0",
    );
    assert_same("for n in 2..2 { place s = n + sum(n in 1..n: n) }", "place s = 5");
    assert_same("const c = d*2 const d = n + 1 place s = c", "place s = 8");
}

#[test]
fn whole_numbers_agree_with_fractions_even_past_a_machine_word() {
    let numbers = [
        "0",
        "7",
        "(0 - 3)",
        "n",
        "9223372036854775807",
        "(0 - 9223372036854775807 - 1)",
        "(0 - 1)",
    ];
    for (left, right) in
        numbers.iter().flat_map(|left| numbers[1..].iter().map(move |right| (left, right)))
    {
        let bounds = |one: &str| {
            ["+", "-", "*", "%"]
                .map(|operator| format!("assume a != {left}{one} {operator} {right} "))
                .concat()
        };
        assert_same(&bounds(""), &bounds("/1"));
    }
}

#[test]
#[rustfmt::skip]
fn operators_bind_as_documented() {
    for (short, long) in [
        ("EF p > 0 or q > 0 and not p == 2", "exists eventually (p > 0 or (q > 0 and (not (p == 2))))"),
        ("AG 1 <= p < 4", "forall always (1 <= p and p < 4)"),
        ("AF -p + 2*q - 1 - 1 > 6/2/3", "forall eventually (2*q - p > 3)"),
        ("EG p > 0 implies q > 0 implies deadlock", "exists always (p > 0 implies (q > 0 implies deadlock))"),
        ("forall always p > 0 until q > 0 until deadlock and next true",
         "forall ((always p > 0) until (q > 0 until deadlock)) and (next true)"),
        ("p > 0 implies q > 0 leadsto deadlock", "forall always ((p > 0 implies q > 0) implies eventually deadlock)"),
        ("p > 0 leadsto[0, inf) q > 0", "p > 0 leadsto q > 0"),
        ("EF[1, inf] !(p ≥ 1 ∧ q ≠ 0) || ¬deadlock => p ≤ 0", "EF[1, ∞) not (p >= 1 && q != 0) ∨ not deadlock implies p <= 0"),
    ] {
        assert_eq!(property(short), property(long), "{short}");
    }
}

#[test]
fn properties_windows_and_clauses() {
    let state = |place| Box::new(Path::State(marked(place)));
    let window = Some(Window { from: Linear::constant(2), to: Some(a()) });
    assert_eq!(
        property("EG[2, a] p > 0"),
        Property::Exists(Path::Always(window.clone(), state(0)))
    );
    assert_eq!(
        property("forall p > 0 until[2, a] q > 0"),
        Property::Forall(Path::Until(state(0), window, state(1)))
    );
    let responds = Property::Responds { trigger: marked(0), response: marked(1), within: a() };
    assert_eq!(property("p > 0 leadsto[0, a] q > 0"), responds);

    let (_, queries) = model(&format!(
        "{BASE}query w: maximize a: EF true sampled 1/2 under s where a == 1 where k == 0
         strategy s {{ prefer t over any  lazy t  for i in 0..0 {{ suspend u when p > i }} }}"
    ));
    let (query, t, u) = (&queries[0], TransitionId(0), TransitionId(1));
    assert_eq!(
        query.objective.as_ref().map(|own| (own.direction, &own.expr)),
        Some((Direction::Maximize, &a()))
    );
    assert_eq!(query.sampled, Some(Rational::ONE / Rational::from(2)));
    assert!(matches!(&query.restriction, Predicate::And(parts) if parts.len() == 2));
    assert_eq!(query.strategy.priorities, [Priority { higher: vec![t], lower: vec![u] }]);
    assert_eq!(
        (&query.strategy.lazy[..], &query.strategy.suspended[..]),
        (&[t][..], &[(u, marked(0))][..])
    );
}

#[test]
fn a_keyword_that_is_not_reserved_is_a_name_everywhere() {
    const PLACE: &str = "place NAME = 1 param a: time
        transition t: NAME + 2*NAME -> NAME read NAME reset NAME in [0, a] unless NAME
        strategy s { suspend t when NAME > 0 eager t }
        query q: NAME > 0 leadsto NAME - 1 > 0 and 0 < NAME where a < 1 under s";
    const OTHER: &str = "transition NAME: none -> none transition u: none -> none
        strategy NAME { prefer NAME over u eager NAME suspend NAME when enabled(NAME) }
        query NAME: EF clock(NAME) > 0 under NAME";
    for word in CONTEXTUAL_WORDS.iter().chain(&["A", "E", "F", "G", "U", "X", "check", "Place"]) {
        for template in [PLACE, OTHER] {
            let bare = template.replace("NAME", word);
            let quoted = model(&template.replace("NAME", &format!("`{word}`")));
            assert_eq!(model(&bare), quoted);
            assert_eq!(model(&pitpn_lang::format(&bare).unwrap()), quoted);
        }
    }
    assert_eq!(model("query deadlock: EF deadlock").1.len(), 1);
}

#[test]
fn an_outer_weight_stays_outside_a_remainder() {
    let (net, _) = model("place p[1..3] transition t: none -> 2*sum(i in 1..3: i % 2 * p[i])");
    let arcs = [0, 2].map(|place| Weighted { place: PlaceId(place), weight: 2 });
    assert_eq!(net.transitions[0].outputs, arcs);
}
