//! The Z3 engine and the default one against the plain search, on seeded random nets.

use std::cell::RefCell;

use pitpn_engine::{Answer, Engine, Expectation, Expected, Options, Proof, Rational};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::campaign::{KINDS, Outcome, TIMINGS, answer, campaign, require, summary};
use crate::generator::{Case, Generator, Kind, Shape};
use crate::options;
use crate::valuations::{around_boundary, instance, small, verdict_at};

/// Touches nothing else and never holds time up, but swamps a breadth-first search, so that the
/// other methods have to answer.
const CLUTTER: &str = "
place heap[1..4]
for i in 1..4 { transition litter[i]: none -> heap[i] }
";

fn case(seed: u64, grows: bool, kind: Kind) -> Option<Case> {
    let shape = Shape { grows, ..Shape::of_seed(seed) };
    let mut generator = Generator::new(seed, shape, TIMINGS[(seed / 3 % 3) as usize]);
    let property = generator.property(kind);
    generator.case(&property)
}

fn plain() -> Options {
    let mut options = options(Engine::Classes, 300);
    options.plain = true;
    options
}

pub(crate) fn agree(case: &Case, first: &Answer, second: &Answer) -> Result<(), String> {
    let clashes = [(first, second), (second, first)].map(|(a, b)| a.holds.intersection(&b.fails));
    let complaint = || format!("{} against {}", summary(case, first), summary(case, second));
    if clashes.iter().all(|clash| clash.is_empty()) { Ok(()) } else { Err(complaint()) }
}

/// Searches under single valuations, which often end where the parametric search does not.
fn agrees_pointwise(case: &Case, tested: &Answer) -> Result<(), String> {
    let step = Rational::from(1u8) / Rational::from(8u8);
    let near = around_boundary(&case.net, tested, &step);
    for valuation in small(&case.net, tested).into_iter().chain(near).take(8) {
        let Some(claim) = verdict_at(tested, &valuation) else { continue };
        let single = answer(&instance(case, &valuation)?, &options(Engine::Classes, 300))?;
        let is_refuted = !if claim { single.fails.is_empty() } else { single.holds.is_empty() };
        require(!is_refuted, &format!("{} is wrong at {valuation:?}", summary(case, tested)))?;
    }
    Ok(())
}

fn with_formulas(case: &Case) -> Outcome {
    let by_z3 = answer(case, &options(Engine::Smt, 60))?;
    let by_classes = answer(case, &plain())?;
    agree(case, &by_z3, &by_classes)?;
    Ok(by_z3.unknown.is_empty() && by_classes.unknown.is_empty())
}

fn with_every_method(case: &Case) -> Outcome {
    let helped = answer(case, &options(Engine::Auto, 1500))?;
    agree(case, &helped, &answer(case, &plain())?)?;
    if helped.proofs.iter().any(|proof| !matches!(proof, Proof::Invariant(_))) {
        agrees_pointwise(case, &helped)?;
    }
    Ok(!helped.proofs.is_empty())
}

#[test]
fn formulas_agree_with_classes() {
    campaign(80, 60, |seed| case(seed, seed % 7 == 6, Kind::Reach), with_formulas);
}

#[test]
fn formulas_for_any_count_agree_with_classes_for_a_few() {
    let make = |seed| case(4 * seed + 3, false, Kind::Reach);
    campaign(12, 40, make, for_any_count);
}

fn for_any_count(case: &Case) -> Outcome {
    let Ok(open) = Case::compile(&case.text.replace("x: int in [0, 2]", "x: int")) else {
        return Ok(false);
    };
    let for_any = answer(&open, &options(Engine::Auto, 60))?;
    agree(case, &for_any, &answer(case, &plain())?)?;
    agrees_pointwise(&open, &for_any)?;
    Ok(for_any.unknown.is_empty())
}

#[test]
fn no_method_contradicts_the_search_on_growing_nets() {
    campaign(100, 2, |seed| case(seed, true, Kind::Reach), with_every_method);
}

#[test]
fn no_method_contradicts_the_search_for_other_queries() {
    let make = |seed: u64| case(seed, true, KINDS[1 + (seed / 9 % 5) as usize]);
    campaign(60, 1, make, with_every_method);
}

fn sees_clutter(case: &Case) -> bool {
    ["bounded", "deadlock", "fired"].iter().any(|global| case.text.contains(global))
}

fn with_clutter(case: &Case) -> Result<Answer, String> {
    answer(&Case::compile(&(case.text.clone() + CLUTTER))?, &options(Engine::Auto, 1500))
}

/// The answer for the net with clutter, unless the query would see that.
fn in_clutter(case: &Case) -> Result<Option<Answer>, String> {
    if sees_clutter(case) {
        return Ok(None);
    }
    let helped = with_clutter(case)?;
    agree(case, &helped, &answer(case, &plain())?)?;
    agrees_pointwise(case, &helped)?;
    Ok(Some(helped))
}

#[test]
fn clutter_changes_no_answer() {
    let make = |seed| case(seed, seed % 2 == 0, Kind::Reach);
    campaign(40, 15, make, |case| Ok(in_clutter(case)?.is_some_and(|it| !it.proofs.is_empty())));
}

/// Slices, equations and sample runs get their turn in clutter, and thresholds where the net grows.
#[test]
fn no_method_contradicts_the_search_on_nets_with_variables() {
    let make = |seed: u64| {
        let shape = Shape { grows: seed.is_multiple_of(2), ..Shape::rich(seed) };
        let mut generator =
            Generator::new(seed, shape, TIMINGS[[0, 0, 1, 2][(seed / 3 % 4) as usize]]);
        let property = generator.property(Kind::Reach);
        generator.case(&property)
    };
    let seen = RefCell::new(String::new());
    campaign(70, 10, make, |case| {
        let Some(helped) = in_clutter(case)? else { return with_every_method(case) };
        seen.borrow_mut().push_str(&format!("{:?}", helped.proofs));
        Ok(!helped.proofs.is_empty())
    });
    for proof in ["Invariant", "StateEquation", "Slice"] {
        assert!(seen.borrow().contains(proof), "no {proof} among {seen:?}");
    }
}

#[test]
fn formulas_for_any_count_agree_with_classes_on_nets_with_variables() {
    let make = |seed: u64| {
        let shape = Shape { int_param: true, time_params: 0, grows: false, ..Shape::rich(seed) };
        let mut generator = Generator::new(seed, shape, TIMINGS[0]);
        let property = generator.property(Kind::Reach);
        generator.case(&property)
    };
    campaign(12, 25, make, for_any_count);
}

#[test]
fn no_method_moves_a_bound() {
    let make = |seed: u64| {
        let shape = Shape { time_params: 1, data: true, grows: false, ..Shape::rich(seed) };
        let mut generator = Generator::new(seed, shape, TIMINGS[0]);
        let measure = generator.measure();
        generator.case(&format!("{measure} where a <= 2"))
    };
    campaign(40, 30, make, |case| {
        let exact = answer(case, &options(Engine::Classes, 300))?;
        if exact.bounds.is_some() || sees_clutter(case) {
            return Ok(false);
        }
        let expected = exact.optimum.map_or(Expected::Nothing, |optimum| {
            optimum.value.map_or(Expected::Infinite, Expected::Value)
        });
        let helped = with_clutter(case)?;
        let is_wrong = matches!(helped.judge(&expected), Expectation::Contradicted(_));
        require(
            !is_wrong,
            &format!("{:?} {:?} against {expected:?}", helped.optimum, helped.bounds),
        )?;
        Ok(true)
    });
}

/// A loop without an end beside a response that some runs never give, or give late.
fn stalling(seed: u64) -> Option<Case> {
    let mut dice = ChaCha8Rng::seed_from_u64(seed);
    let mut pick =
        |choices: &[&'static str]| choices.choose(&mut dice).copied().unwrap_or_default();
    let intervals = ["[1, 1]", "[1, 2]", "[0, 1]", "[0, 0]", "[a, a]", "(0, a]"];
    let lines = [
        "param a: time in [0, 2]\nparam b: time\nplace job = 1, done\nvar v: int in [0, 2]"
            .to_owned(),
        format!("transition tick: none -> none in {}", pick(&intervals)),
        format!(
            "  do {{ {} }}",
            pick(&["v = (v + 1) % 3", "v = min(v + 1, 2)", "v = 1 - v", "v += 1"])
        ),
        format!("transition work: job -> done in {}", pick(&["[2, 3]", "[3, 3]", "[1, inf)"])),
        format!("  {} v {}", pick(&["when", "while"]), pick(&["== 0", "< 2", "!= 1"])),
        pick(&["", "order work before tick", "order tick before work", "fair any", "nonzeno"])
            .to_owned(),
        format!(
            "query q: {}",
            pick(&[
                "job > 0 leadsto[0, b] done > 0",
                "AF[0, b] done > 0",
                "EF[b, inf) job > 0 and v == 1"
            ])
        ),
    ];
    Case::compile(&(lines.join("\n") + "\n")).ok()
}

#[test]
fn endless_runs_agree_with_single_valuations() {
    campaign(24, 10, stalling, |case| {
        let helped = answer(case, &options(Engine::Auto, 1000))?;
        agree(case, &helped, &answer(case, &plain())?)?;
        agrees_pointwise(case, &helped)?;
        Ok(helped.proofs.contains(&Proof::EndlessRun))
    });
}

/// Two queues whose backlog builds up ever more slowly as `a` nears some limit.
fn queues(seed: u64) -> Option<Case> {
    let mut dice = ChaCha8Rng::seed_from_u64(seed);
    let mut pick =
        |choices: &[&'static str]| choices.choose(&mut dice).copied().unwrap_or_default();
    let periods = ["[a, a]", "[4, 4]", "[3, 5]", "[2*a, 2*a]", "(4, 6]", "[a, a + 1]"];
    let services = ["[a, a]", "[1, 2]", "[3, 3]", "[2, 3)", "[1, a]", "(0, a)"];
    let lines = [
        "param a: time in [1, 8]\nplace first, second, out".to_owned(),
        format!("transition arrive: none -> first in {}", pick(&periods[1..3])),
        format!("transition other: none -> {} in {}", pick(&["second", "none"]), pick(&periods)),
        format!("transition serve: first -> {} in {}", pick(&["second", "none"]), pick(&services)),
        format!("transition drain: second -> out in {}", pick(&services)),
        pick(&["", "  inhibit first", "  unless 2*first", "  reset out"]).to_owned(),
        pick(&["", "", "prefer serve over arrive", "prefer arrive over any"]).to_owned(),
        format!("query q: EF {} > {}", pick(&["first", "second"]), pick(&["2", "3"])),
        pick(&["", "", "  and clock(serve) >= 1", "  and out > 1"]).to_owned(),
    ];
    Case::compile(&(lines.join("\n") + "\n")).ok()
}

#[test]
fn accelerated_loops_agree_with_single_valuations() {
    campaign(10, 10, queues, |case| {
        let helped = answer(case, &options(Engine::Auto, 600))?;
        agree(case, &helped, &answer(case, &plain())?)?;
        agrees_pointwise(case, &helped)?;
        Ok(helped.proofs.iter().any(|proof| matches!(proof, Proof::Loop(_))))
    });
}
