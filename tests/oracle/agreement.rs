//! Each kind of query against the explicit checker, wherever both are sure.

use pitpn_engine::{Answer, Engine, Obstacle, Options, Path, Predicate, Property, Valuation, Var};
use pitpn_lang::report;

use crate::campaign::{
    Outcome, TIMINGS, answer, any_case, campaign, limited, summary, telling_case,
};
use crate::explicit::{self, Finding};
use crate::generator::{Case, Generator, Kind, Shape};
use crate::valuations::{small, verdict_at};

/// Counts if both were sure at some valuation.
pub(crate) fn agrees_with_explicit(case: &Case, answer: &Answer) -> Outcome {
    let mut compared = false;
    let is_all_faults = answer.obstacles.iter().all(|it| matches!(it, Obstacle::ModelFault(_)));
    let seeks_witness = matches!(case.query.property, Property::Exists(_));
    for valuation in small(&case.net, answer) {
        let has_run = verdict_at(answer, &valuation).map(|holds| holds == seeks_witness);
        if has_run.is_none() && !is_all_faults {
            continue;
        }
        let Some(truth) = explicit::seek((&case.net, &case.query, &valuation), None) else {
            continue;
        };
        let agrees = match (has_run, truth) {
            (Some(true), Finding::Run) | (Some(false), Finding::NoRun) | (None, Finding::Fault) => {
                true
            }
            (Some(false), Finding::Fault) => !heeds_every_run(&case.query.property),
            _ => false,
        };
        if !agrees {
            let (said, at) = (summary(case, answer), report::valuation(&case.net, &valuation));
            return Err(format!(
                "the engine says {said}, the explicit checker {truth:?} at ({at})"
            ));
        }
        compared = true;
    }
    Ok(compared)
}

/// Whether each run matters to the property for as long as it goes on, so that any fault does.
fn heeds_every_run(property: &Property) -> bool {
    let (Property::Exists(Path::Eventually(None, target))
    | Property::Forall(Path::Always(None, target))) = property
    else {
        return false;
    };
    let Path::State(target) = &**target else { return false };
    let mut can_change = true;
    target.for_each_atom(&mut |atom| {
        can_change &= match atom {
            Predicate::Compare(it) => {
                it.expr.vars().any(|var| matches!(var, Var::Place(_) | Var::Variable(_)))
            }
            atom => !matches!(atom, Predicate::Constant(_)),
        };
    });
    can_change
}

fn test_with(options: Options) -> impl Fn(&Case) -> Outcome {
    move |case| agrees_with_explicit(case, &answer(case, &options)?)
}

fn check_kind(kind: Kind) {
    let make = |seed: u64| {
        // Each kind gets nets of its own.
        let dice = seed << 8 | kind as u64;
        let generator =
            Generator::new(dice, Shape::of_seed(seed), TIMINGS[(seed / 3 % 3) as usize]);
        telling_case(generator, |generator| generator.property(kind))
    };
    campaign(90, 65, make, test_with(limited()));
}

#[test]
fn reachability() {
    check_kind(Kind::Reach);
}

#[test]
fn inevitability() {
    check_kind(Kind::Inevitable);
}

#[test]
fn until() {
    check_kind(Kind::Until);
}

#[test]
fn leadsto() {
    check_kind(Kind::Leadsto);
}

#[test]
fn bounded_leadsto() {
    check_kind(Kind::BoundedLeadsto);
}

#[test]
fn nested_formulas() {
    check_kind(Kind::Nested);
}

#[test]
fn the_default_engine() {
    let mut options = limited();
    options.engine = Engine::Auto;
    campaign(60, 70, any_case, test_with(options));
}

/// The checker itself, on answers that were worked out on paper.
#[test]
fn the_explicit_checker_knows_dense_time() {
    let race = "place p = 1, left, right
        transition l: p -> left in (1, 2)
        transition r: p -> right in [1, 2]";
    let ranked = format!("{race} prefer l over r");
    let preempted = "place job = 1, done, irq = 1, busy
        transition work: job -> done inhibit busy in [2, 2]
        transition raise: irq -> busy in [0, 1]
        transition serve: busy -> none in [1, 1]";
    let idle = "place p = 1, q transition t: p -> q in [1, inf)";
    let cases = [
        (race, "EF[0, 1] left > 0", Some(false)),
        (race, "EF[0, 2] left > 0", Some(true)),
        (race, "AF[0, 2] p == 0", Some(true)),
        (race, "EF clock(l) == 2", Some(false)),
        (race, "p > 0 leadsto[0, 2] p == 0", Some(true)),
        (race, "p > 0 leadsto[0, 3/2] p == 0", Some(false)),
        (race, "exists time <= 1 until time > 1", Some(false)),
        (race, "forall time < 1 until time >= 1", Some(true)),
        (race, "forall next (p == 0 and next p == 0)", Some(true)),
        (race, "EF clock(l) + clock(r) == 3", Some(true)),
        (&ranked, "exists p > 0 until[3/2, 2] right > 0", Some(false)),
        (&ranked, "EF right > 0", Some(true)),
        (preempted, "EF[3, 3] done > 0", Some(true)),
        (preempted, "EF[0, 2] done > 0", Some(false)),
        (preempted, "AF done > 0", Some(true)),
        (idle, "EG p > 0", Some(true)),
        (idle, "forall (eventually always p > 0) or (eventually always q > 0)", Some(true)),
        (idle, "exists (always eventually p > 0) and (always eventually q > 0)", Some(false)),
        (idle, "AG clock(t) + time >= 0", None),
    ];
    for (net, property, expected) in cases {
        let case = Case::compile(&format!("{net} query q: {property}")).unwrap();
        let found = explicit::holds(&case.net, &case.query, &Valuation::default());
        assert_eq!(found, expected, "{}", case.text);
    }
}
