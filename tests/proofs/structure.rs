//! Place invariants and bounds.

use std::fmt::Write;

use pitpn_engine::concrete::{Fault, Simulation, replay, simulate};
use pitpn_engine::structure::Invariants;
use pitpn_engine::{PlaceId, Relation, Var, domain};
use pitpn_lang::report;

use crate::campaign::{any_case, campaign, require, rich_generator};
use crate::generator::Case;

fn compile(model: &str) -> Case {
    Case::compile(&format!("{model}\nquery q: EF true")).unwrap_or_else(|errors| panic!("{errors}"))
}

/// The invariants, and then the bound of each place.
fn describe(model: &str) -> (Vec<String>, Vec<String>) {
    let net = compile(model).net;
    let invariants = Invariants::of(&net);
    let spelled = invariants.all().iter().map(|it| {
        let relation = if it.relation == Relation::Equal { "==" } else { "<=" };
        format!(
            "{} {relation} {}",
            report::linear(&net, &it.sum()),
            report::linear(&net, &it.total)
        )
    });
    let bounds = (0..net.places.len()).map(|place| invariants.bound(PlaceId(place)));
    let bounds = bounds.map(|bound| bound.map_or("?".to_owned(), |it| report::linear(&net, &it)));
    (spelled.collect(), bounds.collect())
}

#[test]
fn weights_parameters_and_resets_show() {
    let (invariants, bounds) = describe(
        "param x: int
         place free = 5, pairs, jobs = x, done, log, on = 1, off
         transition join: 2*free -> pairs
         transition part: pairs -> 2*free
         transition work: jobs -> done
         transition note: none -> log
         transition dim: on -> off
         transition light: off -> on
         transition cut: none -> none reset on",
    );
    assert_eq!(
        invariants,
        ["free + 2*pairs == 5", "jobs + done == x", "jobs <= x", "on + off <= 1"]
    );
    assert_eq!(bounds, ["5", "2", "x", "x", "?", "1", "1"]);
}

#[test]
fn a_long_ring_has_its_one_invariant() {
    let net = compile(
        "const n = 10000
         place first = 1, p[1..n]
         transition enter: first -> p[1]
         transition leave: p[n] -> first
         for i in 2..n { transition step[i]: p[i - 1] -> p[i] }",
    )
    .net;
    let invariants = Invariants::of(&net);
    assert_eq!(invariants.all().iter().map(|it| it.weights.len()).collect::<Vec<_>>(), [10_001]);
}

#[test]
fn exponentially_many_invariants_are_cut_short() {
    // One place from each of the 60 stages makes an invariant.
    let mut model = String::new();
    for stage in 0..60 {
        let next = (stage + 1) % 60;
        writeln!(model, "place a{stage} = 1, b{stage}").unwrap();
        writeln!(model, "transition t{stage}: a{stage} + b{stage} -> a{next} + b{next}").unwrap();
    }
    assert!(Invariants::of(&compile(&model).net).all().len() < 100_000);
}

#[test]
fn random_runs_keep_every_invariant() {
    let make = |seed| match seed % 3 {
        0 => rich_generator(seed / 3).case("EF true"),
        _ => any_case(seed),
    };
    campaign(400, 35, make, |Case { net, query, .. }| {
        let invariants = Invariants::of(net);
        let valuation = domain(net, Some(query)).sample().ok_or("the domain is empty")?;
        let run = simulate(net, &query.strategy, &valuation, &Simulation::default());
        let mut is_kept = true;
        if matches!(run, Err(Fault::Model(_))) {
            return Ok(false);
        }
        let run = run.map_err(|fault| fault.to_string())?;
        let replayed = replay(net, &query.strategy, &run, |state| {
            let value_of = |var| match var {
                Var::Place(place) => state.marking()[place.0].into(),
                _ => valuation.value_of(var).unwrap_or_default(),
            };
            is_kept &= invariants.all().iter().all(|it| {
                it.relation.accepts(it.sum().evaluate(value_of).cmp(&it.total.evaluate(value_of)))
            });
        });
        replayed.map_err(|error| error.to_string())?;
        require(is_kept, "a run breaks an invariant")?;
        Ok(!invariants.all().is_empty())
    });
}
