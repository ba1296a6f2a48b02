//! Single states, with and without the reduction of orders, against the plain search of classes.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Points;
use crate::explore::{Setup, start_search};
use crate::limits::Budget;
use crate::model::{
    Action, Interval, Latency, Linear, Net, Options, Param, ParamId, ParamKind, Path, Place,
    PlaceId, Predicate, Priority, Property, Query, Relation, Statement, Term, Transition,
    TransitionId, Var, Variable, VariableId, Weighted,
};
use crate::problem::Problem;

const PLACES: usize = 7;

fn count(place: usize) -> Linear {
    Linear::var(Var::Place(PlaceId(place)))
}

/// Few different times, so that many firings meet. Tokens never multiply.
fn net(rng: &mut ChaCha8Rng) -> Net {
    let mut net = Net { params: vec![Param::new("b", ParamKind::Time)], ..Net::default() };
    net.places = (0..PLACES)
        .map(|it| Place::new(format!("p{it}"), Linear::constant(rng.random_range(0..5u8) / 2)))
        .collect();
    net.variables.push(Variable::new("x", 0, 1, Linear::default()));
    let is_set = Predicate::compare(
        Linear::var(Var::Variable(VariableId(0))),
        Relation::Equal,
        Linear::constant(1),
    );
    for index in 0..8 {
        let mut it = Transition::new(format!("t{index}"));
        let arc = |rng: &mut ChaCha8Rng| {
            vec![Weighted { place: PlaceId(rng.random_range(0..PLACES)), weight: 1 }]
        };
        (it.inputs, it.outputs) = (arc(rng), arc(rng));
        match rng.random_range(0..14) {
            0 => it.reads = arc(rng),
            1 | 2 => it.disabled_by = arc(rng),
            3 | 4 => it.paused_by = arc(rng),
            5 => it.runs_while = arc(rng),
            6 => it.resets = vec![arc(rng)[0].place],
            7 => {
                it.guards =
                    vec![if rng.random() { is_set.clone() } else { is_set.clone().negated() }]
            }
            8 => {
                let value = Term::Number(rng.random_range(0..2u8).into());
                it.updates =
                    vec![Statement::new("x", Action::Assign(Term::Variable(VariableId(0)), value))];
            }
            9 => {
                let [one, other] =
                    [(); 2].map(|()| Linear::var(Var::Clock(TransitionId(rng.random_range(0..8)))));
                it.pauses
                    .extend((one != other).then(|| Predicate::compare(one, Relation::Less, other)));
            }
            _ => {}
        }
        let time = Linear::constant([0, 1, 1, 1, 2, 2][rng.random_range(0..6)]);
        it.interval = Interval::closed(time.clone(), time);
        net.transitions.push(it);
    }
    for _ in 0..rng.random_range(0..3) {
        let first = rng.random_range(0..7);
        let rule = Priority {
            higher: vec![TransitionId(first)],
            lower: vec![TransitionId(rng.random_range(first + 1..8))],
        };
        if rng.random() { &mut net.priorities } else { &mut net.rules.orders }.push(rule);
    }
    net
}

#[test]
fn single_states_agree_with_classes_and_fewer_orders_are_followed() {
    let budget =
        Budget::start(&Options { plain: true, max_classes: Some(1500), ..Options::default() });
    let seeds = std::env::var("PITPN_POINT_SEEDS").map_or(1500, |it| it.parse().unwrap());
    let (mut compared, mut reduced) = (0, 0);
    for seed in 0..seeds {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let net = net(rng);
        let [one, other] = [(); 2].map(|()| {
            Predicate::compare(
                count(rng.random_range(0..PLACES)),
                Relation::Equal,
                Linear::constant(rng.random_range(0..3u8)),
            )
        });
        let property = match seed % 3 {
            0 => Property::Exists(Path::Eventually(
                None,
                Box::new(Path::State(Predicate::And(vec![one, other]))),
            )),
            _ => Property::Responds {
                trigger: one,
                response: other,
                within: Linear::var(Var::Param(ParamId(0))),
            },
        };
        let (query, sought) =
            (Query::new(property), [Latency::Longer, Latency::AtLeast][seed as usize % 2]);
        let problem = Problem::new(&net, &query, sought).unwrap();
        let follow = |reduces| {
            let mut search = Points::new(&problem, reduces).unwrap();
            let has_ended =
                search.run(&Budget::start(&Options::default()), 3000, &problem.domain).unwrap();
            let found = problem.domain.restricted(&search.found());
            if let Some(trace) = search.trace(&found) {
                assert_eq!(
                    crate::concrete::confirm(&net, &query, sought, &trace),
                    Ok(()),
                    "seed {seed}"
                );
            }
            (has_ended || found.includes(&problem.domain)).then(|| (found, search.visits()))
        };
        let (Some((all, many)), Some((some, few))) = (follow(false), follow(true)) else {
            continue;
        };
        assert!(all.includes(&some) && some.includes(&all), "seed {seed}");
        reduced += usize::from(few < many);
        let mut classes = start_search(&problem, &budget, &Setup::default());
        if seed < 600 && classes.run(&budget, u64::MAX) == Ok(true) {
            let found = classes.findings(&budget).found;
            assert!(found.includes(&all) && all.includes(&found), "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > 400 && reduced > 150, "{compared} compared, {reduced} reduced");
}
