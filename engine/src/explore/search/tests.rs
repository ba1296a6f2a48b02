//! The search with hulls against the plain one. Small nets are over before `auto` would try it.

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::explorer::Explorer;
use super::interface::{Search, Setup};
use crate::explore::classes::{Matrices, Rules, System};
use crate::limits::Budget;
use crate::model::{Options, *};
use crate::problem::Problem;

const PLACES: usize = 7;

/// Three or four tokens that move between the places, alone or in pairs.
fn net(rng: &mut ChaCha8Rng) -> Net {
    let mut net = Net::default();
    let tokens = rng.random_range(3..=4);
    let place = |index| Place::new(format!("p{index}"), Linear::constant(u8::from(index < tokens)));
    net.places = (0..PLACES).map(place).collect();
    for index in 0..10 {
        let mut transition = Transition::new(format!("t{index}"));
        let (count, low) = (rng.random_range(1..=2), rng.random_range(0..8u8));
        for arcs in [&mut transition.inputs, &mut transition.outputs] {
            let first = rng.random_range(0..PLACES);
            let places = (first..first + count).map(|place| PlaceId(place % PLACES));
            *arcs = places.map(|place| Weighted { place, weight: 1 }).collect();
        }
        let high = low + rng.random_range(0..3);
        transition.interval = Interval::closed(Linear::constant(low), Linear::constant(high));
        net.transitions.push(transition);
    }
    net
}

#[test]
fn hulls_reach_every_mode_that_the_plain_search_does() {
    let budget = Budget::start(&Options::default());
    let overfull = Path::State(Predicate::Bounded(Linear::constant(9u8)).negated());
    let query = Query::new(Property::Exists(Path::Eventually(None, Box::new(overfull))));
    let mut coarser = 0;
    for seed in 0..600 {
        let problem =
            Problem::new(&net(&mut ChaCha8Rng::seed_from_u64(seed)), &query, Latency::Longer)
                .unwrap();
        let rules = Rules::new(Arc::new(problem), &[]);
        let matrices = Matrices::new(&rules).unwrap();
        let plain = Explorer::new(Arc::new(System::new(rules, matrices)), true, &Setup::default());
        let [coarse, plain] = [plain.coarse(), plain].map(|mut search| {
            assert_eq!(search.run(&budget, u64::MAX), Ok(true));
            search.reached.iter().collect::<BTreeSet<_>>()
        });
        assert!(coarse.is_superset(&plain), "seed {seed}");
        coarser += usize::from(coarse != plain);
    }
    assert!(coarser > 20, "only {coarser} searches reached more");
}
