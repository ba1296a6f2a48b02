//! Random constraints that meet in corners and edges often.

use pitpn_polyhedra::{Constraint, Int, Polyhedron, Sense};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) struct Random {
    pub(crate) rng: ChaCha8Rng,
    pub(crate) dimension: usize,
    /// A factor for each variable and for the constant. It stretches space without changing its
    /// shape, so large numbers get the same touching cases as small ones.
    stretch: Vec<Int>,
    closed: bool,
}

impl Random {
    pub(crate) fn small(seed: u64, dimension: usize) -> Self {
        let rng = ChaCha8Rng::seed_from_u64(seed);
        Self {
            rng,
            dimension,
            stretch: vec![Int::ONE; dimension + 1],
            closed: seed.is_multiple_of(3),
        }
    }

    /// Every other seed has numbers near 2^13, 2^27, 2^31, 2^35 or 2^63.
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = Self::small(seed, 1 + (seed / 6 % 3) as usize);
        if seed % 2 == 1 {
            for factor in &mut random.stretch {
                let power = [0, 13, 26, 27, 31, 35, 63][random.rng.random_range(0..7)];
                *factor = ((Int::ONE << power) + Int::from(random.rng.random_range(-2..=2)))
                    .max(Int::ONE);
            }
        }
        random
    }

    pub(crate) fn sense(&mut self) -> Sense {
        match self.rng.random_range(0..10) {
            0 => Sense::Zero,
            1..=4 if !self.closed => Sense::Positive,
            _ => Sense::NonNegative,
        }
    }

    pub(crate) fn constraint(&mut self) -> Constraint {
        let factors = [-2, -1, -1, 0, 0, 0, 1, 1, 2];
        let term = |var: usize| (var, &self.stretch[var] * factors[self.rng.random_range(0..9)]);
        let terms: Vec<_> = (0..self.dimension).map(term).collect();
        let constant = &self.stretch[self.dimension] * self.rng.random_range(-1..=3);
        Constraint::new(terms, constant, self.sense())
    }

    pub(crate) fn constraints(&mut self, most: usize) -> Vec<Constraint> {
        (0..self.rng.random_range(0..=most)).map(|_| self.constraint()).collect()
    }

    pub(crate) fn polyhedron(&mut self) -> Polyhedron {
        loop {
            if let Some(set) = Polyhedron::universe(self.dimension).constrain(&self.constraints(5))
            {
                return set;
            }
        }
    }
}
