use std::sync::Arc;

use pitpn_polyhedra::{
    Bound, Constraint, Edit, Int, Polyhedron, Range, Rational, Sense, StopTest, interruptible,
    solve,
};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::brute::{are_equivalent, eliminate, implies, is_covered, is_satisfiable, with};
use crate::random::Random;

const SEEDS: u64 = 400;

fn renamed(constraints: &[Constraint], new_name: impl Fn(usize) -> usize) -> Vec<Constraint> {
    let rename = |c: &Constraint| {
        let terms = c.terms().iter().map(|(var, factor)| (new_name(*var), factor.clone()));
        Constraint::new(terms, c.constant().clone(), c.sense())
    };
    constraints.iter().map(rename).collect()
}

#[test]
fn constraints_come_back_minimal_and_in_one_form() {
    for seed in 0..SEEDS {
        let mut random = Random::new(seed);
        let mut given = random.constraints(6);
        let all = Polyhedron::universe(random.dimension);
        let set = all.constrain(&given);
        assert_eq!(set.is_some(), is_satisfiable(&given), "seed {seed}");
        let Some(set) = set else { continue };
        let found = set.constraints();
        assert!(are_equivalent(&given, &found), "seed {seed}");
        for index in 0..found.len() {
            let others = [&found[..index], &found[index + 1..]].concat();
            assert!(!implies(&others, &found[index..=index]), "seed {seed}");
        }
        let point = set.sample();
        assert!(given.iter().all(|c| c.holds_at(&point)), "seed {seed}");

        given.shuffle(&mut random.rng);
        let stepwise = given.chunks(1).try_fold(all, |set, next| set.constrain(next));
        assert_eq!(stepwise.unwrap().constraints(), found, "seed {seed}");
    }
}

#[test]
fn chains_of_edits_match_elimination() {
    for seed in 0..SEEDS {
        let mut random = Random::new(seed);
        let (mut set, size) = (random.polyhedron(), random.dimension);
        for _ in 0..5 {
            let before = set.constraints();
            let mut vars: Vec<usize> = (0..size).collect();
            vars.shuffle(&mut random.rng);
            let (some, others) = vars.split_at(random.rng.random_range(0..=size));
            let (next, expected) = match random.rng.random_range(0..3) {
                0 => {
                    let more = random.constraints(3);
                    (set.constrain(&more), [before, more].concat())
                }
                1 => {
                    let sources: Vec<_> =
                        vars.iter().map(|var| some.contains(var).then_some(*var)).collect();
                    let kept = others.iter().fold(before, |rest, var| eliminate(&rest, *var));
                    (
                        Some(set.select(&sources)),
                        renamed(&kept, |var| vars.iter().position(|v| *v == var).unwrap()),
                    )
                }
                _ => {
                    let moved = before.iter().map(|c| {
                        let slope: Int = some.iter().filter_map(|var| c.factor(*var)).sum();
                        Constraint::new(
                            [c.terms(), &[(size, slope)]].concat(),
                            c.constant().clone(),
                            c.sense(),
                        )
                    });
                    let moved = with(
                        &moved.collect::<Vec<_>>(),
                        Constraint::above(size, Rational::ZERO, Sense::NonNegative),
                    );
                    (set.apply(&[Edit::Sweep(some)]), eliminate(&moved, size))
                }
            };
            let Some(next) = next else {
                assert!(!is_satisfiable(&expected), "seed {seed}");
                continue;
            };
            assert!(are_equivalent(&next.constraints(), &expected), "seed {seed}");
            let rebuilt = Polyhedron::universe(size).constrain(&expected).unwrap();
            assert_eq!(next.constraints(), rebuilt.constraints(), "seed {seed}");
            assert!(next.includes(&rebuilt) && rebuilt.includes(&next), "seed {seed}");
            set = next;
        }
    }
}

/// Two polyhedra that are often parts of one.
fn neighbours(random: &mut Random) -> (Polyhedron, Polyhedron) {
    let whole = random.polyhedron();
    let cut = random.constraint();
    let sides = [with(&random.constraints(1), cut.mirrored(random.sense())), vec![cut]];
    let [one, other] =
        sides.map(|side| whole.constrain(&side).unwrap_or_else(|| random.polyhedron()));
    (one, other)
}

#[test]
fn inclusion_merging_and_difference_are_exact() {
    let mut merged = 0;
    for seed in 0..SEEDS {
        let mut random = Random::new(seed);
        let (one, other) = neighbours(&mut random);
        let (ones, others) = (one.constraints(), other.constraints());
        assert_eq!(one.includes(&other), implies(&others, &ones), "seed {seed}");
        for constraint in &ones {
            assert_eq!(
                other.implies(constraint),
                implies(&others, std::slice::from_ref(constraint)),
                "seed {seed}"
            );
        }

        let hull = one.hull(&other).constraints();
        assert!(implies(&ones, &hull) && implies(&others, &hull), "seed {seed}");
        let union = one.merge(&other);
        assert_eq!(union.is_some(), is_covered(&hull, &ones, &others), "seed {seed}");
        if let Some(union) = union {
            assert!(are_equivalent(&union.constraints(), &hull), "seed {seed}");
            // The generators and their incidence must be right too, or a cut would go wrong.
            let cut = random.constraints(2);
            let [ours, plain] = [union, one.hull(&other)].map(|set| set.constrain(&cut));
            let facts = |set: Polyhedron| (set.constraints(), set.vertices().len());
            assert_eq!(ours.map(facts), plain.map(facts), "seed {seed}");
            merged += u64::from(!one.includes(&other) && !other.includes(&one));
        }

        let pieces = one.subtract(&other);
        let mut rest = vec![ones.clone()];
        for piece in pieces.iter().map(Polyhedron::constraints) {
            assert!(
                implies(&piece, &ones) && !is_satisfiable(&[&piece[..], &others].concat()),
                "seed {seed}"
            );
            let outside = rest.iter().flat_map(|part| {
                piece.iter().flat_map(Constraint::complement).map(|out| with(part, out))
            });
            rest = outside.filter(|part| is_satisfiable(part)).collect();
        }
        assert!(rest.iter().all(|part| implies(part, &others)), "seed {seed}");
    }
    assert!(merged > SEEDS / 10, "only {merged} true merges");
}

#[test]
fn ranges_are_projections() {
    for seed in 0..SEEDS {
        let mut random = Random::new(seed);
        let set = random.polyhedron();
        let projected =
            (1..random.dimension).fold(set.constraints(), |rest, var| eliminate(&rest, var));
        assert!(are_equivalent(&set.range(0).constraints(0), &projected), "seed {seed}");
    }
}

#[test]
fn sparse_systems_are_solved_when_they_can_be() {
    for seed in 0..SEEDS {
        let given = Random::new(seed).constraints(7);
        let solution = solve(3, &given);
        assert_eq!(solution.is_some(), is_satisfiable(&given), "seed {seed}");
        assert!(solution.is_none_or(|it| given.iter().all(|c| c.holds_at(&it))), "seed {seed}");
    }
}

#[test]
fn systems_too_dense_to_eliminate_agree_with_polyhedra() {
    use rand::SeedableRng;
    let mut solved = 0;
    for seed in 0..SEEDS {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let constraint = |index| {
            let terms: Vec<_> = (0..5).map(|var| (var, rng.random_range(-3..=3).into())).collect();
            let sense = [Sense::NonNegative, Sense::Positive][rng.random_range(0..2)];
            let sense = if index < seed % 3 { Sense::Zero } else { sense };
            Constraint::new(terms, rng.random_range(-1..9).into(), sense)
        };
        let given: Vec<_> = (0..24).map(constraint).collect();
        let solution = solve(5, &given);
        let expected = Polyhedron::universe(5).constrain(&given).is_some();
        assert_eq!(solution.is_some(), expected, "seed {seed}");
        assert!(solution.is_none_or(|it| given.iter().all(|c| c.holds_at(&it))), "seed {seed}");
        solved += u64::from(expected);
    }
    assert!((SEEDS / 10..SEEDS * 9 / 10).contains(&solved), "{solved} had a solution");
}

#[test]
fn the_simplest_number_has_the_least_denominator() {
    let twelfths = |count: i32| Rational::from(count) / Rational::from(12);
    for (low, high, ends) in (0..30)
        .flat_map(|low| (low..30).flat_map(move |high| (0..4).map(move |ends| (low, high, ends))))
    {
        let bound = |count, attained| Some(Bound { value: twelfths(count), attained });
        let range = Range { low: bound(low, ends & 1 == 1), high: bound(high, ends & 2 == 2) };
        let mut fractions = (1..=24).flat_map(|below| {
            (0..3 * below).map(move |above| Rational::from(above) / Rational::from(below))
        });
        assert_eq!(range.simplest(), fractions.find(|value| range.contains(value)), "{range:?}");
    }
}

fn cube(dimension: usize) -> Option<Polyhedron> {
    let side = Range {
        low: Some(Bound { value: 0.into(), attained: true }),
        high: Some(Bound { value: 1.into(), attained: true }),
    };
    Polyhedron::universe(dimension)
        .constrain(&(0..dimension).flat_map(|var| side.constraints(var)).collect::<Vec<_>>())
}

#[test]
fn more_than_a_word_of_vertices_and_of_facets() {
    let cube = cube(8).unwrap();
    assert_eq!((cube.vertices().len(), cube.constraints().len()), (256, 16));
    let tangent = |at: i32| {
        Constraint::new(
            [(0, Int::from(-2 * at)), (1, Int::ONE)],
            Int::from(at * at),
            Sense::NonNegative,
        )
    };
    let parabola =
        Polyhedron::universe(2).constrain(&(0..150).map(tangent).collect::<Vec<_>>()).unwrap();
    assert_eq!((parabola.vertices().len(), parabola.constraints().len()), (149, 150));
    let swept = parabola.apply(&[Edit::Sweep(&[0])]).unwrap();
    assert!(swept.includes(&parabola) && swept.constraints().len() == 150);
}

#[test]
fn an_explosion_of_vertices_can_be_stopped() {
    let over_a_megabyte: StopTest = Arc::new(|bytes| bytes > 1 << 20);
    assert!(interruptible(&over_a_megabyte, || cube(60)).is_none());
    assert!(interruptible(&over_a_megabyte, || cube(4)).is_some());
}
