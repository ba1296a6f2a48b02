//! Runs a check on many random cases, and shrinks those that fail it.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use pitpn_engine::{
    Answer, Engine, Obstacle, Options, Property, Region, TraceKind, check, concrete,
};
use pitpn_lang::report;

use crate::generator::{Case, Generator, Kind, Shape, Timing};

/// Enough for most random nets, and soon reached by those whose search never ends.
const CLASS_LIMIT: u64 = 120;
const GLANCE_LIMIT: u64 = 12;
const PROPERTIES_DRAWN: usize = 4;
const MOST_FAILURES_SHOWN: usize = 3;

pub(crate) const KINDS: [Kind; 6] =
    [Kind::Reach, Kind::Inevitable, Kind::Until, Kind::Leadsto, Kind::BoundedLeadsto, Kind::Nested];
pub(crate) const TIMINGS: [Timing; 3] = [Timing::Untimed, Timing::Windows, Timing::Clocks];

/// Whether the case was decided well enough to have tested something, or what is wrong with it.
pub(crate) type Outcome = Result<bool, String>;

/// Fails if `test` fails on a case, or if it says of under `percent` of the seeds that they counted.
pub(crate) fn campaign(
    usual_seeds: u64,
    percent: usize,
    make: impl Fn(u64) -> Option<Case>,
    test: impl Fn(&Case) -> Outcome,
) {
    let test = |case: &Case| {
        catch_unwind(AssertUnwindSafe(|| test(case))).unwrap_or_else(|_| Err("a panic".to_owned()))
    };
    let (mut tried, mut counted, mut failures) = (0, 0, Vec::new());
    let seeds = seeds(usual_seeds);
    for seed in seeds.clone() {
        tried += 1;
        let Some(case) = make(seed) else { continue };
        if seeds.end - seeds.start == 1 {
            println!("{}", case.text);
        }
        match test(&case) {
            Ok(decided) => counted += usize::from(decided),
            Err(complaint) => {
                let (text, complaint) = shrink(case.text, complaint, &test);
                println!("// seed {seed}: {complaint}\n{}", text.replace("\n  ", " "));
                failures.push(seed);
                if failures.len() == MOST_FAILURES_SHOWN {
                    break;
                }
            }
        }
    }
    assert!(failures.is_empty(), "these seeds fail: {failures:?}");
    println!("{counted} of {tried} seeds counted");
    assert!(counted * 100 >= tried * percent, "only {counted} of {tried} seeds counted");
}

fn seeds(usual: u64) -> Range<u64> {
    let Ok(text) = std::env::var("PITPN_SEEDS") else { return 0..usual };
    let (from, to) = text.split_once("..").unwrap_or(("0", &text));
    let number = |text: &str| text.parse().expect("PITPN_SEEDS is COUNT or FROM..TO");
    number(from)..number(to)
}

/// Drops declarations and clauses for as long as the case still compiles and fails.
fn shrink(text: String, complaint: String, test: &impl Fn(&Case) -> Outcome) -> (String, String) {
    let lines: Vec<_> = text.split_inclusive('\n').collect();
    let without = |index: usize| {
        let clauses = lines[index + 1..].iter().take_while(|line| line.starts_with(' ')).count();
        let end = index + 1 + if lines[index].starts_with(' ') { 0 } else { clauses };
        [&lines[..index], &lines[end..]].concat().concat()
    };
    let smaller = (0..lines.len()).rev().find_map(|index| {
        let case = Case::compile(&without(index)).ok()?;
        test(&case).err().map(|complaint| (case.text, complaint))
    });
    match smaller {
        Some((text, complaint)) => shrink(text, complaint, test),
        None => (text, complaint),
    }
}

/// A generator whose shape and timing change from seed to seed.
pub(crate) fn any_generator(seed: u64) -> Generator {
    Generator::new(seed, Shape::of_seed(seed), TIMINGS[(seed / 3 % 3) as usize])
}

/// Likewise, for nets with variables or rules on runs.
pub(crate) fn rich_generator(seed: u64) -> Generator {
    Generator::new(seed, Shape::rich(seed), TIMINGS[[0, 1, 0, 2][(seed / 3 % 4) as usize]])
}

/// A random net with a random property of any kind.
pub(crate) fn any_case(seed: u64) -> Option<Case> {
    telling_case(any_generator(seed), any_property)
}

pub(crate) fn any_property(generator: &mut Generator) -> String {
    let kind = generator.pick(&KINDS);
    generator.property(kind)
}

/// Most random properties are settled in the first state or two, so this draws a few and takes the
/// one that keeps a short search busiest, or better still, whose answer depends on the parameters.
pub(crate) fn telling_case(
    mut generator: Generator,
    property: impl Fn(&mut Generator) -> String,
) -> Option<Case> {
    let mut glance = limited();
    glance.max_classes = Some(GLANCE_LIMIT);
    let cases = (0..PROPERTIES_DRAWN).filter_map(|_| {
        let property = property(&mut generator);
        generator.case(&property)
    });
    cases.max_by_key(|case| match check(&case.net, &case.query, &glance) {
        Ok(answer) => (!answer.holds.is_empty() && !answer.fails.is_empty(), answer.stats.classes),
        Err(_) => (true, u64::MAX),
    })
}

/// The class engine, with a limit that makes every run of a test the same.
pub(crate) fn limited() -> Options {
    let mut options = Options::default();
    options.engine = Engine::Classes;
    options.max_classes = Some(CLASS_LIMIT);
    // A long hunt must not stall on one net.
    options.timeout = std::env::var_os("PITPN_SEEDS").map(|_| Duration::from_secs(2));
    options
}

/// The engine's answer, provided that it is in order: a split of the domain, and a real run.
pub(crate) fn answer(case: &Case, options: &Options) -> Result<Answer, String> {
    let answer = check(&case.net, &case.query, options).map_err(|error| error.to_string())?;
    let Answer { domain, holds, fails, unknown, .. } = &answer;
    let overlaps = [(holds, fails), (holds, unknown), (fails, unknown)];
    require(overlaps.iter().all(|(a, b)| a.intersection(b).is_empty()), "the regions overlap")?;
    require(same(&holds.union(fails).union(unknown), domain), "the regions are not the domain")?;
    require(
        unknown.is_empty() == answer.obstacles.is_empty(),
        "obstacles without an unknown part, or the reverse",
    )?;

    for obstacle in &answer.obstacles {
        let Obstacle::ModelFault(fault) = obstacle else { continue };
        let Some(run) = &fault.run else { continue };
        require(unknown.contains(&run.valuation), "the run to a fault is outside the unknown")?;
        // Without a firing that fails, the fault is in the initial state.
        if run.failing.is_none() {
            require(run.steps.is_empty(), "no firing meets the fault")?;
            continue;
        }
        concrete::replay(&case.net, &case.query.strategy, run, |_| {})
            .map_err(|error| format!("the run to a fault does not replay: {error}"))?;
    }
    let (found, kind) = match case.query.property {
        Property::Exists(_) => (holds, TraceKind::Witness),
        Property::Measure(..) if answer.trace.is_none() && answer.optimum.is_none() => {
            (fails, TraceKind::Witness)
        }
        Property::Measure(..)
            if answer.trace.as_ref().is_some_and(|it| it.kind == TraceKind::Fault) =>
        {
            (fails, TraceKind::Witness)
        }
        Property::Measure(..) => (domain, TraceKind::Witness),
        _ => (fails, TraceKind::Counterexample),
    };
    match answer.trace.as_ref().filter(|trace| trace.kind != TraceKind::Fault) {
        None => require(
            found.is_empty() || answer.trace_given_up.is_some(),
            "a run exists, but no trace is given",
        )?,
        Some(trace) => {
            require(trace.kind == kind, "the trace is of the wrong kind")?;
            require(found.contains(&trace.valuation), "the trace is outside its region")?;
            concrete::replay(&case.net, &case.query.strategy, trace, |_| {})
                .map_err(|error| format!("the trace does not replay: {error}"))?;
        }
    }
    Ok(answer)
}

pub(crate) fn require(condition: bool, complaint: &str) -> Result<(), String> {
    if condition { Ok(()) } else { Err(complaint.to_owned()) }
}

pub(crate) fn same(first: &Region, second: &Region) -> bool {
    first.includes(second) && second.includes(first)
}

/// The answer in words, for a complaint.
pub(crate) fn summary(case: &Case, answer: &Answer) -> String {
    format!("`{}`", report::summary(&case.net, &case.query, answer))
}
