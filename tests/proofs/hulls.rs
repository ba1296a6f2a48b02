//! One zone for each marking, on nets without parameters that have many.

use pitpn_engine::{Engine, Proof, Verdict};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::campaign::{answer, campaign};
use crate::generator::Case;
use crate::random::agree;
use crate::{Asked, options};

/// Three loops that run side by side, the first two around one lock, and a watchdog on the first.
fn loops(seed: u64) -> Option<Case> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut text = "place lock = 1, late, x[1..3] = 1, y[1..3], z[1..3]\n".to_owned();
    for i in 1..=3 {
        let lock = if i < 3 { " + lock" } else { "" };
        let arcs = [
            format!("x[{i}] -> y[{i}]"),
            format!("y[{i}]{lock} -> z[{i}]"),
            format!("z[{i}] -> x[{i}]{lock}"),
        ];
        for (step, arcs) in arcs.iter().enumerate() {
            let (low, width) = (rng.random_range(0..3), rng.random_range(1..3));
            let close = [']', ']', ')'].choose(rng)?;
            text += &format!("transition t{step}[{i}]: {arcs} in [{low}, {}{close}\n", low + width);
        }
    }
    let bound = rng.random_range(2..12);
    text += &format!("transition alarm: y[1] -> late in [{bound}, {bound}]\n");
    let property = [
        "AG late == 0".to_owned(),
        "AG[0, 25] late == 0".to_owned(),
        "EF deadlock".to_owned(),
        format!("y[2] > 0 leadsto[0, {bound}] z[2] > 0"),
        format!("AG clock(alarm) < {}", bound - 1),
        "late > 0 leadsto z[1] > 0".to_owned(),
    ];
    Case::compile(&format!("{text}query q: {}\n", property.choose(rng)?)).ok()
}

#[test]
fn hulls_rule_out_only_what_the_search_does() {
    campaign(200, 10, loops, |case| {
        let helped = answer(case, &options(Engine::Auto, 20_000))?;
        if helped.proofs != [Proof::Hulls] {
            return Ok(false);
        }
        let exact = answer(case, &options(Engine::Classes, 20_000))?;
        let mut plain = options(Engine::Classes, 300);
        plain.plain = true;
        agree(case, &helped, &exact)?;
        agree(case, &helped, &answer(case, &plain)?)?;
        Ok(exact.unknown.is_empty())
    });
}

#[test]
fn a_run_that_only_the_hulls_have_is_not_believed() {
    // The two clocks are always 0 or 2 apart, and 1 lies between. The loops crowd each marking.
    let model = "
        place start = 1, first, second, both, p[1..4] = 1, q[1..4]
        transition now: start -> first + second in [0, 0]
        transition later: start -> first + both in [0, 0]
        transition wait: both -> second in [2, 2]
        transition one: first -> none in [9, 9]
        transition two: second -> none in [9, 9]
        for i in 1..4 {
          transition go[i]: p[i] -> q[i] in [1, 1 + i]
          transition back[i]: q[i] -> p[i] in [1, 2]
        }";
    let never = "AG not (clock(one) == 8 and clock(two) == 7)";
    let Asked { answer, .. } = Asked::new(model, never, &options(Engine::Auto, 200_000));
    assert_eq!(answer.verdict(), Verdict::Holds);
    assert!(!answer.proofs.contains(&Proof::Hulls));
}

#[test]
fn time_passes_from_every_point_of_a_hull() {
    // In two zones `late` is at least 5 behind some other timer, and in their hull behind none.
    let model = "
        place start = 1, a, b, wait, p1, p2, p3, over, bad
        transition go_a: start -> a + p1 in [0, 0]
        transition go_b: start -> b + p2 in [0, 0]
        transition go_wait: start -> wait in [0, 0]
        transition end_a: a -> p2 + p3 in [9, 9]
        transition end_b: b -> p1 + p3 in [9, 9]
        transition end_wait: wait -> p1 + p2 + p3 in [300, 300]
        transition crowd1: none -> none read wait in [7, 7]
        transition crowd2: none -> none read wait in [11, 11]
        transition crowd3: none -> none read wait in [13, 14]
        transition first: p1 -> over unless over in [10, 10]
        transition second: p2 -> over unless over in [10, 10]
        transition late: p3 -> bad unless over in [6, 6]";
    Asked::new(model, "AG bad == 0", &options(Engine::Auto, 20_000)).holds_exactly("false");
}
