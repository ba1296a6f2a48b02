//! Difference matrices against polyhedra, which are tested against brute force.

use pitpn_polyhedra::{Constraint, Difference, Edit, Int, Matrix, Origin, Polyhedron, Sense};
use rand::Rng;

use crate::random::Random;

const SIZE: usize = 3;

fn difference(random: &mut Random, unit: i32) -> Constraint {
    let left = random.rng.random_range(0..=SIZE);
    let right = (left + random.rng.random_range(1..=SIZE)) % (SIZE + 1);
    let terms =
        [(left, Int::ONE), (right, Int::NEG_ONE)].into_iter().filter(|(var, _)| *var < SIZE);
    Constraint::new(terms, Int::from(unit * random.rng.random_range(-2..=4)), random.sense())
}

fn bounds(constraints: &[Constraint]) -> Vec<Difference> {
    constraints.iter().flat_map(|constraint| Difference::of(constraint).unwrap()).collect()
}

fn polyhedron(matrix: &Matrix) -> Polyhedron {
    Polyhedron::universe(SIZE).constrain(&matrix.constraints(0, &Int::ONE)).unwrap()
}

fn floors() -> Vec<Constraint> {
    (0..SIZE).map(|var| Constraint::above(var, 0.into(), Sense::NonNegative)).collect()
}

/// The matrix with up to `most` more bounds, if any point is left.
fn narrowed(matrix: &Matrix, random: &mut Random, unit: i32, most: usize) -> Matrix {
    let more: Vec<_> =
        (0..random.rng.random_range(1..=most)).map(|_| difference(random, unit)).collect();
    let result = matrix.constrain(&bounds(&more));
    let expected = polyhedron(matrix).constrain(&more);
    assert_eq!(
        result.as_ref().map(|m| polyhedron(m).constraints()),
        expected.map(|p| p.constraints())
    );
    result.unwrap_or_else(|| matrix.clone())
}

#[test]
fn matrices_agree_with_polyhedra() {
    let (mut merged, mut apart) = (0, 0);
    for seed in 0..1500 {
        let mut random = Random::small(seed, SIZE);
        let unit = if seed % 2 == 0 { 1 } else { Difference::LIMIT / 32 };
        let orthant = Matrix::point().select(&[Origin::new(0, &bounds(&floors())); SIZE]);
        let whole = narrowed(&orthant, &mut random, unit, 4);
        let [one, other] = [(); 2].map(|()| narrowed(&whole, &mut random, unit, 2));
        let (ones, others) = (polyhedron(&one), polyhedron(&other));

        assert_eq!(one.includes(&other), ones.includes(&others), "seed {seed}");
        assert!(one.sketch().may_include(&other.sketch()) || !one.includes(&other), "seed {seed}");
        assert!(
            one.sketch().may_merge(&other.sketch()) || one.merge(&other).is_none(),
            "seed {seed}"
        );
        let key = |matrix: &Matrix| {
            let mut key = Vec::new();
            matrix.write_key(&mut key);
            key
        };
        assert_eq!(
            key(&one) == key(&other),
            ones.constraints() == others.constraints(),
            "seed {seed}"
        );

        match (one.merge(&other), ones.merge(&others)) {
            (Some(union), expected) => {
                assert_eq!(
                    Some(polyhedron(&union).constraints()),
                    expected.map(|p| p.constraints()),
                    "seed {seed}"
                );
                merged += 1;
            }
            (None, expected) => {
                let is_matrix = |union: Polyhedron| {
                    union.constraints().iter().all(|c| Difference::of(c).is_some())
                };
                assert!(!expected.is_some_and(is_matrix), "seed {seed}");
                apart += 1;
            }
        }

        let mut swept = one.clone();
        swept.sweep(&bounds(&floors()));
        let expected = ones.apply(&[Edit::Sweep(&[0, 1, 2]), Edit::Constrain(&floors())]).unwrap();
        assert_eq!(Some(swept), orthant.constrain(&bounds(&expected.constraints())), "seed {seed}");

        let fresh = [
            Constraint::above(1, unit.into(), Sense::Positive),
            Constraint::below(1, (3 * unit).into(), Sense::NonNegative),
        ];
        let selected =
            one.select(&[Origin::old(2), Origin::new(1, &bounds(&fresh)), Origin::old(0)]);
        let expected = ones.select(&[Some(2), None, Some(0)]).constrain(&fresh).unwrap();
        assert_eq!(
            Some(selected),
            orthant.constrain(&bounds(&expected.constraints())),
            "seed {seed}"
        );
    }
    assert!(merged > 100 && apart > 100, "{merged} merged, {apart} apart");
}
