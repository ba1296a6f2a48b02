//! Which rays span an edge with a given one.
//!
//! Two rays do exactly when no third lies on all the inequalities that both lie on.

use super::bits::{self, BitRows};

/// The rays that share enough inequalities with one ray. Any third that matters is among them.
pub(super) struct Neighbours<'a> {
    incidence: &'a BitRows,
    least_shared: usize,
    rays: Vec<usize>,
    /// For each of `rays`, the inequalities that it shares.
    shared: BitRows,
    /// Whether all other rays lie on one inequality, which makes each of them adjacent.
    is_apex: bool,
}

impl<'a> Neighbours<'a> {
    pub(super) fn new(incidence: &'a BitRows, least_shared: usize) -> Self {
        let shared = BitRows::with_capacity(incidence.len(), incidence.columns());
        Self {
            incidence,
            least_shared,
            rays: Vec::with_capacity(incidence.len()),
            shared,
            is_apex: false,
        }
    }

    pub(super) fn find(&mut self, from: usize) {
        let (incidence, own) = (self.incidence, &self.incidence[from]);
        self.rays.clear();
        self.shared.clear();
        let is_near = |ray: usize, shared: u32| shared as usize >= self.least_shared && ray != from;
        if let Some(words) = incidence.as_words() {
            self.rays.extend(
                (0..words.len()).filter(|&ray| is_near(ray, (words[ray] & own[0]).count_ones())),
            );
        } else {
            let shared = |ray: usize| bits::both(own, &incidence[ray]).map(u64::count_ones).sum();
            self.rays.extend((0..incidence.len()).filter(|&ray| is_near(ray, shared(ray))));
        }
        self.rays.iter().for_each(|&ray| self.shared.push(bits::both(own, &incidence[ray])));
        let has_base = |word: usize| {
            self.rays.iter().fold(!own[word], |base, &ray| base & incidence[ray][word]) != 0
        };
        self.is_apex = self.rays.len() + 1 == incidence.len() && (0..own.len()).any(has_base);
    }

    /// The wanted rays that are adjacent, each with the inequalities that the edge lies on.
    pub(super) fn adjacent(
        &self,
        is_wanted: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = (usize, &[u64])> {
        let is_alone = |shared: &[u64]| match self.shared.as_words() {
            Some(words) => words.iter().filter(|&&other| shared[0] & !other == 0).count() == 1,
            None => {
                self.shared.iter().filter(|other| bits::is_subset(shared, other)).nth(1).is_none()
            }
        };
        let candidates = self.rays.iter().copied().zip(self.shared.iter());
        candidates
            .filter(move |(ray, shared)| is_wanted(*ray) && (self.is_apex || is_alone(shared)))
    }
}
