//! Unions against a grid of points.

use pitpn_polyhedra::{Constraint, Int, Lattice, Polyhedron, Rational, Sense, Union};

use crate::random::Random;

fn square() -> Vec<Constraint> {
    let sides = |var| {
        [
            Constraint::above(var, (-2).into(), Sense::NonNegative),
            Constraint::below(var, 3.into(), Sense::NonNegative),
        ]
    };
    (0..2).flat_map(sides).collect()
}

#[test]
fn set_operations_hold_at_every_point_of_a_grid() {
    for seed in 0..150 {
        let mut random = Random::small(seed, 2);
        let whole = (seed % 5 % 3) as usize;
        let steps = |var: usize| {
            (-4..=6)
                .filter(move |halves| var >= whole || halves % 2 == 0)
                .map(|halves| Rational::from(halves) / Rational::from(2))
        };
        let grid: Vec<Vec<Rational>> =
            steps(0).flat_map(|x| steps(1).map(move |y| vec![x.clone(), y])).collect();

        let [ones, others] = [(); 2].map(|()| {
            (0..3).filter_map(|_| random.polyhedron().constrain(&square())).collect::<Vec<_>>()
        });
        let none = Union::empty(Lattice::new(0..whole));
        let (one, other) = (none.with_pieces(ones.clone()), none.with_pieces(others.clone()));
        let results = [one.union(&other), one.intersection(&other), one.difference(&other)];
        for point in &grid {
            let [a, b] =
                [&ones, &others].map(|pieces| pieces.iter().any(|piece| piece.contains(point)));
            assert_eq!(
                results.each_ref().map(|set| set.contains(point)),
                [a || b, a && b, a && !b],
                "seed {seed}"
            );
        }
        for set in &results {
            assert!(
                set.sample().map_or(set.is_empty(), |point| set.contains(&point)),
                "seed {seed}"
            );
            if whole == 2 {
                let least = grid
                    .iter()
                    .filter(|point| set.contains(point))
                    .map(|point| &point[0] * Int::from(2) - &point[1])
                    .min();
                let found = set.minimum(&[(0, Int::from(2)), (1, Int::NEG_ONE)]);
                assert_eq!(
                    found.map(|bound| (bound.value, bound.attained)),
                    least.map(|value| (value, true)),
                    "seed {seed}"
                );
            }
        }
    }
}

fn whole_points(constraints: &[([i64; 2], i64, Sense)], whole: usize) -> Union {
    let constraint = |(factors, constant, sense): &([i64; 2], i64, Sense)| {
        Constraint::new(factors.map(Int::from).into_iter().enumerate(), (*constant).into(), *sense)
    };
    let piece =
        Polyhedron::universe(2).constrain(&constraints.iter().map(constraint).collect::<Vec<_>>());
    Union::empty(Lattice::new(0..whole)).with_pieces(piece)
}

#[test]
fn unbounded_sets_are_decided() {
    let from_zero = ([1, 0], 0, Sense::NonNegative);
    assert!(whole_points(&[from_zero, ([2, -2], 1, Sense::Zero)], 2).is_empty());
    assert!(
        whole_points(
            &[from_zero, ([3, -3], -1, Sense::NonNegative), ([-3, 3], 2, Sense::NonNegative)],
            2
        )
        .is_empty()
    );
    let line = whole_points(&[from_zero, ([7, -11], -1, Sense::Zero)], 2);
    assert_eq!(line.sample(), Some(vec![8.into(), 5.into()]));
    assert_eq!(line.minimum(&[(0, Int::NEG_ONE)]), None);
}

#[test]
fn a_bound_over_mixed_variables_may_be_unattained() {
    // With x whole and at least 1/2, and y > x: y comes near to 1.
    let set = whole_points(&[([2, 0], -1, Sense::NonNegative), ([-1, 1], 0, Sense::Positive)], 1);
    let bound = set.minimum(&[(1, Int::ONE)]).unwrap();
    assert_eq!((bound.value, bound.attained), (1.into(), false));
}
