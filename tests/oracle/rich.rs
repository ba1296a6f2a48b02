//! Nets with variables, faults and rules on runs, in every engine.

use std::cell::RefCell;
use std::collections::BTreeSet;

use pitpn_engine::concrete::{Fault, Simulation, fault_at_end, replay, simulate};
use pitpn_engine::{Answer, Engine, Method, Obstacle, Query, TraceKind, domain, draw_graph};

use crate::agreement::agrees_with_explicit;
use crate::campaign::{
    Outcome, TIMINGS, answer, any_property, campaign, limited, require, rich_generator,
    telling_case,
};
use crate::consistency::{compatible, options_with};
use crate::explicit::{self, Finding};
use crate::generator::{Case, Generator, Kind, Shape, Timing};

/// What the cases that counted have used.
#[derive(Default)]
pub(crate) struct Tally(RefCell<Vec<String>>);

impl Tally {
    pub(crate) fn note(&self, case: &Case, answer: &Answer, outcome: Outcome) -> Outcome {
        if outcome == Ok(true) {
            let is_fault = |it: &Obstacle| matches!(it, Obstacle::ModelFault(_));
            let fault = if answer.obstacles.iter().any(is_fault) { "ModelFault" } else { "" };
            let pauses = case.net.transitions.iter().flat_map(|it| &it.pauses);
            let race = if pauses.into_iter().any(|it| it.mentions_clocks()) { "Race" } else { "" };
            let Answer { stats, optimum, .. } = answer;
            let words = format!("{} {fault} {race} {:?} {optimum:?}", case.text, stats.method);
            self.0.borrow_mut().push(words);
        }
        outcome
    }

    #[track_caller]
    pub(crate) fn assert_covers(&self, features: &[&str]) {
        let uses = |feature: &str| self.0.borrow().iter().filter(|it| it.contains(feature)).count();
        let rare: Vec<_> = features.iter().filter(|feature| uses(feature) < 2).collect();
        assert!(rare.is_empty() || std::env::var_os("PITPN_SEEDS").is_some(), "rare: {rare:?}");
    }
}

fn rich_case(seed: u64) -> Option<Case> {
    telling_case(rich_generator(seed), any_property)
}

#[test]
fn every_kind_of_query_agrees_with_the_explicit_checker_and_the_plain_search() {
    let (tally, plain) = (Tally::default(), options_with(|options| options.plain = true));
    campaign(350, 55, rich_case, |case| {
        let reduced = answer(case, &limited())?;
        compatible(case, &reduced, &answer(case, &plain)?)?;
        tally.note(case, &reduced, agrees_with_explicit(case, &reduced))
    });
    tally.assert_covers(&["  when ", "while (", "inhibit (", "suspend", "Race", "fired("]);
    tally.assert_covers(&["do {", "let k", "for i", "else {", "table[v", "m == ", "-= 1; p"]);
    tally.assert_covers(&["order", "progress", "fair t", "fair any", "nonzeno"]);
    tally.assert_covers(&["ModelFault", "Matrices", "Polyhedra"]);
    tally.assert_covers(&["EF", "AG", "AF", "EG", "until", "leadsto ", "leadsto[", "next"]);
}

#[test]
fn the_default_engine_agrees_with_the_explicit_checker() {
    let options = options_with(|options| options.engine = Engine::Auto);
    campaign(
        60,
        50,
        |seed| rich_case(seed + 1_000_000),
        |case| agrees_with_explicit(case, &answer(case, &options)?),
    );
}

#[test]
fn formulas_agree_with_the_explicit_checker() {
    let options =
        options_with(|options| (options.engine, options.max_classes) = (Engine::Smt, Some(30)));
    let make = |seed| telling_case(rich_generator(seed), |it| it.property(Kind::Reach));
    let tally = Tally::default();
    campaign(50, 40, make, |case| {
        let by_z3 = answer(case, &options)?;
        require(by_z3.stats.method == Method::Smt, "another engine answered")?;
        compatible(case, &by_z3, &answer(case, &limited())?)?;
        tally.note(case, &by_z3, agrees_with_explicit(case, &by_z3))
    });
    tally.assert_covers(&["  when ", "do {", "order", "Race", "fired("]);
}

#[test]
fn a_sampled_run_is_real() {
    let make = |seed: u64| {
        let shape = Shape { time_params: 0, int_param: false, ..Shape::rich(seed) };
        let mut generator = Generator::new(seed, shape, TIMINGS[(seed / 3 % 3) as usize]);
        let (property, step) = (any_property(&mut generator), generator.pick(&["1", "1/2", "1/3"]));
        generator.case(&format!("{property} sampled {step}"))
    };
    let tally = Tally::default();
    campaign(250, 25, make, |case| {
        let sampled = answer(case, &limited())?;
        tally.note(case, &sampled, agrees_with_explicit(case, &sampled))
    });
    tally.assert_covers(&["  when ", "do {", "order", "Race", "fired(", "fair", "nonzeno"]);
}

#[test]
fn the_class_graph_has_the_states_of_the_explicit_checker() {
    let make = |seed| {
        let shape = Shape { time_params: 0, int_param: false, ..Shape::rich(seed) };
        Generator::new(seed, shape, Timing::Untimed).case("EF p0 < 0")
    };
    campaign(150, 50, make, |case| {
        let graph = draw_graph(&case.net, &limited()).map_err(|error| error.to_string())?;
        let mut bounds = graph.classes.iter().flat_map(|(_, bounds)| bounds);
        require(bounds.all(|it| it.expr.as_constant().is_none()), "a bound is on nothing")?;
        let has_fault = matches!(graph.counts.obstacle, Some(Obstacle::ModelFault(_)));
        let free = Query::new(case.query.property.clone());
        let is_complete = has_fault || graph.counts.obstacle.is_none();
        let Some(expected) = explicit::reachable(&case.net, &free).filter(|_| is_complete) else {
            return Ok(false);
        };
        let store = |((marking, _), values): (&(Vec<u32>, _), &Vec<i32>)| {
            let counts = marking.iter().map(|&count| i64::from(count));
            counts.chain(values.iter().map(|&value| value.into())).collect()
        };
        let stores: BTreeSet<Vec<i64>> =
            graph.classes.iter().zip(&graph.variables).map(store).collect();
        require(graph.counts.markings == stores.len() as u64, "the markings are miscounted")?;
        require((stores, has_fault) == expected, "the states differ").map(|()| true)
    });
}

/// The net with this property instead of its own.
fn asking(case: &Case, property: &str) -> Result<Case, String> {
    let declarations = case.text.split("query").next().unwrap_or_default();
    let mut asked = Case::compile(&format!("{declarations}query q: {property}"))?;
    asked.query.strategy = case.query.strategy.clone();
    Ok(asked)
}

#[test]
fn simulated_runs_replay_and_end_where_the_explicit_checker_can_get() {
    let make = |seed| Generator::new(seed, Shape::rich(seed), Timing::Untimed).case("EF true");
    campaign(100, 60, make, |case| {
        let (net, strategy) = (&case.net, &case.query.strategy);
        let valuation = domain(net, Some(&case.query)).sample().ok_or("no sample")?;
        let mut simulation = Simulation::default();
        simulation.steps = 5;
        let trace = match simulate(net, strategy, &valuation, &simulation) {
            Ok(trace) => trace,
            Err(Fault::Model(_)) => {
                let found = explicit::seek((net, &case.query, &valuation), None);
                return require(found == Some(Finding::Fault), "the start is no fault")
                    .map(|()| true);
            }
            Err(fault) => return Err(format!("no simulation: {fault}")),
        };
        let last = replay(net, strategy, &trace, |_| {}).map_err(|error| error.to_string())?;
        let is_fault = trace.kind == TraceKind::Fault;
        require(fault_at_end(net, strategy, &trace).is_some() == is_fault, "the fault is untold")?;

        let counts = net.places.iter().zip(last.marking());
        let counts = counts.map(|(place, count)| format!("{} == {count}", place.name));
        let values = net.variables.iter().zip(last.variables());
        let values = values.filter(|(it, _)| it.name != "f");
        let values = values.map(|(it, value)| format!("{} == {}", it.name, it.spell(*value)));
        let state = counts.chain(values).collect::<Vec<_>>().join(" and ");
        let (property, expected) = match is_fault {
            true => ("EF p0 < 0".to_owned(), Finding::Fault),
            false => {
                (format!("exists {}({state})", "next ".repeat(trace.steps.len())), Finding::Run)
            }
        };
        let found = explicit::seek((net, &asking(case, &property)?.query, &valuation), None);
        require(found.is_none_or(|it| it == expected), "no run ends as the simulation does")?;
        Ok(found.is_some())
    });
}
