//! Random nets of equal parts with variables, or of nearly equal ones, against the plain search.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::agreement::agrees_with_explicit;
use crate::campaign::{answer, campaign, require};
use crate::consistency::{compatible, options_with};
use crate::generator::Case;
use crate::rich::Tally;

/// The last three of each list may tell one part from the others.
const GUARDS: [&str; 12] = [
    "owner == 0",
    "owner == 0",
    "owner == i",
    "owner != i",
    "mine[i] == 0",
    "count < 2",
    "(mine[i] + count) % 2 == 0",
    "all(j in 1..n: j == i or mine[j] == 0)",
    "owner == 0 or owner == i",
    "owner <= i",
    "owner != 1",
    "owner == 0 or mine[owner] == 0",
];
const STATEMENTS: [&str; 13] = [
    "owner = i",
    "owner = i",
    "owner = 0",
    "mine[i] = 1 - mine[i]",
    "count = (count + 1) % 3",
    "if owner == i { owner = 0 }",
    "mine[i] += 1",
    "count = mine[i]",
    "if count > 0 { owner = i } else { owner = 0 }",
    "for j in 1..n { mine[j] = 0 }",
    "count = owner % 3",
    "owner = (owner + 1) % (n + 1)",
    "mine[1] = 0",
];
const RULES: [&str; 8] = [
    "prefer t0[1..n] over t1[1..n]",
    "order t1[1..n] before t2[1..n]",
    "order t0[1..n] before t2[1..n]",
    "for i in 1..n { order t1[i] before t3[i] }",
    "for i in 1..n { prefer t2[i] over t3[i] }",
    "fair any",
    "order t0[1] before t0[2]",
    "prefer t1[1] over t1[2]",
];
const TARGETS: [&str; 10] = [
    "sum(i in 1..n: p2[i]) >= 2",
    "sum(i in 1..n: p2[i]) >= 2",
    "any(i in 1..n: p2[i] == 1 and owner != i)",
    "all(i in 1..n: mine[i] == 1)",
    "count == 2 and owner == 0",
    "deadlock",
    "fired(t2[1..n]) and owner != 0",
    "any(i in 1..n: fired(t1[i]) and owner == i)",
    "owner == 2 and p1[1] == 1",
    "fired(t2[2]) and p0[1] == 1",
];
const INTERVALS: [&str; 7] =
    ["[0, 1]", "[1, 1]", "[1, 2]", "(1, inf)", "[0, inf)", "[2, 2]", "[0, 0]"];

fn case(seed: u64) -> Option<Case> {
    let mut dice = ChaCha8Rng::seed_from_u64(seed);
    let mut pick = |choices: &[&'static str]| choices.choose(&mut dice).copied().unwrap();
    let usable =
        |all: &'static [&'static str]| &all[..all.len() - if seed % 4 == 3 { 0 } else { 3 }];
    let mut lines = vec![
        format!("const n = {}", pick(&["2", "2", "3"])),
        "place p0[1..n] = 1, p1[1..n], p2[1..n]".to_owned(),
        format!(
            "var owner: int in [{}, n] = {}",
            pick(usable(&["0", "0", "0", "-1"])),
            pick(usable(&["0", "0", "0", "1"]))
        ),
        "var mine[1..n]: int in [0, 1]\nvar count: int in [0, 2]\nfor i in 1..n {".to_owned(),
    ];
    let back = pick(&["p1[i] -> p0[i]", "p2[i] -> p1[i]"]);
    for (index, arcs) in
        ["p0[i] -> p1[i]", "p1[i] -> p2[i]", "p2[i] -> p0[i]", back].iter().enumerate()
    {
        lines.push(format!("transition t{index}[i]: {arcs}\n  in {}", pick(&INTERVALS)));
        let clause = pick(&["", "", "", "when", "when", "when", "while"]);
        lines.extend(
            (!clause.is_empty()).then(|| format!("  {clause} ({})", pick(usable(&GUARDS)))),
        );
        let clause = pick(&["", "do", "do"]);
        lines.extend(
            (!clause.is_empty()).then(|| format!("  do {{ {} }}", pick(usable(&STATEMENTS)))),
        );
    }
    lines.push("}".to_owned());
    for _ in 0..seed % 3 {
        lines.push(pick(usable(&RULES)).to_owned());
    }
    let (target, other) = (pick(usable(&TARGETS)), pick(usable(&TARGETS)));
    lines.push(match seed / 3 % 6 {
        0 | 1 => format!("query q: EF {target}\n"),
        2 => format!("query q: EF[3, 4] {target}\n"),
        3 => format!("query q: ({target}) leadsto[0, 2] ({other})\n"),
        4 => format!("query q: inf(time when {target})\n"),
        _ => format!("query q: {}(delay({target}, {other}))\n", pick(&["sup", "inf"])),
    });
    Some(Case::compile(&lines.join("\n")).unwrap_or_else(|errors| panic!("{errors}")))
}

/// Counts where sorting saved classes.
#[test]
fn sorting_parts_changes_no_answer() {
    let options = options_with(|options| options.max_classes = Some(300));
    let plain = options_with(|options| (options.max_classes, options.plain) = (Some(300), true));
    let tally = Tally::default();
    campaign(100, 10, case, |case| {
        let (reduced, plain) = (answer(case, &options)?, answer(case, &plain)?);
        let are_exact = compatible(case, &reduced, &plain)?;
        require(!are_exact || reduced.optimum == plain.optimum, "the bounds differ")?;
        if !case.text.contains("query q: inf") && !case.text.contains("query q: sup") {
            agrees_with_explicit(case, &reduced)?;
        }
        // A place that one part reads and that is always marked tells it from the others.
        let marked = "place mark[1..n] = 1\nplace p0";
        let lopsided = case
            .text
            .replace("place p0", marked)
            .replace("p0[i] -> p1[i]", "p0[i] -> p1[i] read mark[1..i]");
        let Ok(lopsided) = Case::compile(&lopsided) else { return Ok(false) };
        let unsorted = answer(&lopsided, &options)?;
        compatible(case, &reduced, &unsorted)?;
        tally.note(case, &reduced, Ok(reduced.stats.classes < unsorted.stats.classes))
    });
    tally.assert_covers(&["owner = i", "mine[i] =", "prefer", "order", "fired"]);
}
