//! `order`, `progress`, `fair` and `nonzeno`, on random nets that keep going and have many ties.

use std::sync::Arc;

use pitpn_engine::RunRules;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::agreement::agrees_with_explicit;
use crate::campaign::{answer, campaign, limited};
use crate::consistency::{compatible, options_with};
use crate::generator::Case;
use crate::rich::Tally;

const INTERVALS: [&str; 12] = [
    "[0, inf)", "[0, inf)", "[1, inf)", "[0, 0]", "[0, 1]", "[0, 1]", "[1, 1]", "[1, 1]", "[1, 2]",
    "(0, 1)", "[a, a]", "[0, a]",
];

/// A loop of two transitions, one that may spin, and a choice that is made once.
const ARCS: [&str; 5] = ["p -> q", "q -> p", "r -> r", "r -> left", "r -> right"];
const CLAUSES: [&str; 6] =
    ["read p", "unless q", "inhibit q", "while r", "read q", "inhibit (clock(t0) - clock(t3) < 0)"];
const PROPERTIES: [&str; 16] = [
    "AF r == 0",
    "AF left == 1",
    "EG right == 0",
    "p == 1 leadsto q == 1",
    "EF left == 1",
    "EF right == 1 and fired(t0)",
    "exists always eventually fired(t2)",
    "forall always eventually fired(t1)",
    "exists eventually always p == 1",
    "AF time > 2",
    "AF[0, 2] r == 0",
    "EG clock(t3) < 1",
    "EF[1, 1] right == 1 and q == 1",
    "exists (always r == 1) and (always eventually q == 1)",
    "exists p == 1 until right == 1",
    "fired(t0) leadsto[0, 1] r == 0",
];

fn case(seed: u64) -> Option<Case> {
    let mut dice = ChaCha8Rng::seed_from_u64(seed);
    let mut below = |count: usize| dice.random_range(0..count);
    let a = if seed.is_multiple_of(4) { "param a: time in [0, 2]" } else { "const a = 1" };
    let mut lines = vec![a.to_owned(), "place p = 1, q, r = 1, left, right".to_owned()];
    for (index, arcs) in ARCS.iter().enumerate() {
        let spin = if index == 2 && below(2) == 0 { "none -> none" } else { arcs };
        lines.push(format!(
            "transition t{index}: {spin}\n  in {}",
            INTERVALS[below(INTERVALS.len())]
        ));
        lines.extend(CLAUSES.get(below(6 * CLAUSES.len())).map(|clause| format!("  {clause}")));
    }
    let shift = below(5);
    for _ in 0..=below(3) {
        let first = below(4);
        let [first, second] = [first, first + 1 + below(4 - first)].map(|it| (it + shift) % 5);
        lines.push(match below(11) {
            0 => "progress".to_owned(),
            1 | 2 => format!("fair t{second}"),
            3 => "fair any".to_owned(),
            4..=6 => "nonzeno".to_owned(),
            7 => format!("prefer t{first} over t{second}"),
            _ => format!("order t{first} before t{second}"),
        });
    }
    lines.push(format!("query q: {}\n", PROPERTIES[below(PROPERTIES.len())]));
    Case::compile(&lines.join("\n"))
        .inspect_err(|errors| assert!(errors.contains("duplicate"), "{errors}"))
        .ok()
}

/// Counts only where the rules change the answer.
#[test]
fn the_rules_agree_with_the_explicit_checker_and_the_plain_search() {
    let (tally, plain) = (Tally::default(), options_with(|options| options.plain = true));
    campaign(300, 5, case, |case| {
        let ruled = answer(case, &limited())?;
        compatible(case, &ruled, &answer(case, &plain)?)?;
        let compared = agrees_with_explicit(case, &ruled)?;
        let mut free = Case::compile(&case.text)?;
        Arc::make_mut(&mut free.net).rules = RunRules::default();
        let differs = compatible(case, &ruled, &answer(&free, &limited())?).is_err();
        tally.note(case, &ruled, Ok(compared && differs))
    });
    tally.assert_covers(&["order", "progress", "fair t", "fair any", "nonzeno"]);
}

#[test]
fn a_sampled_run_keeps_the_rules() {
    let make = |seed| Case::compile(&(case(4 * seed + 1)?.text + "  sampled 1/2\n")).ok();
    campaign(100, 25, make, |case| agrees_with_explicit(case, &answer(case, &limited())?));
}
