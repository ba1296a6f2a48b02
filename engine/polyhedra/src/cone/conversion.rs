//! The double description method: one side gains a row, and the other is cut by it.
//!
//! The comments speak of a new constraint that cuts generators. The dual reading is as valid.

use std::cmp::Ordering;

use super::bits::{self, BitRows};
use super::neighbours::Neighbours;
use super::{Coefficient, Overflow, Probe, Rows, System};
use crate::interrupt::checkpoint;

/// With fewer rays than this, a cut is over too soon to be worth interrupting.
const LONG_CUT: usize = 512;

/// A cone whose `source` side is being added to.
pub(super) struct Pair<'a, N: Coefficient> {
    source: &'a mut System<N>,
    target: &'a mut System<N>,
    /// A row for each of the target's rays, a column for each of the source's inequalities.
    incidence: &'a mut BitRows,
    /// Whether a ray was cut off, which can leave an inequality redundant or an equality.
    lost_rays: bool,
    products: Vec<N::Product>,
}

impl<'a, N: Coefficient> Pair<'a, N> {
    pub(super) fn new(
        source: &'a mut System<N>,
        target: &'a mut System<N>,
        incidence: &'a mut BitRows,
    ) -> Self {
        Self { source, target, incidence, lost_rays: false, products: Vec::new() }
    }

    pub(super) fn cut(&mut self, row: &[N], two_way: bool) -> Result<(), Overflow> {
        self.checkpoint_if_large();
        let crossing = self.target.two_way.iter().position(|line| N::side(line, row).is_ne());
        match crossing {
            Some(line) => self.cut_line(line, row, two_way),
            None => self.cut_rays(row, two_way),
        }
    }

    fn checkpoint_if_large(&self) {
        let rays = &self.target.one_way;
        if rays.len().max(self.source.one_way.len()) >= LONG_CUT {
            checkpoint(2 * (rays.bytes() + self.source.one_way.bytes() + self.incidence.bytes()));
        }
    }

    /// A line crosses the constraint, so every other generator can slide along it onto the
    /// constraint, and what is left of the line is a ray.
    fn cut_line(&mut self, line: usize, row: &[N], two_way: bool) -> Result<(), Overflow> {
        let mut pivot = self.target.two_way[line].to_vec();
        if N::side(&pivot, row).is_lt() {
            pivot.iter_mut().for_each(|value| *value = -value.clone());
        }
        self.target.two_way.retain(|other| other != line);
        let probe = Probe::new(row);
        self.target.two_way.eliminate(&pivot, |other| probe.dot(other))?;
        self.target.one_way.eliminate(&pivot, |other| probe.dot(other))?;
        if two_way {
            self.source.two_way.push(row);
        } else {
            let column = self.incidence.columns();
            self.source.one_way.push(row);
            self.incidence.push_column(|_| true);
            self.target.one_way.push(&pivot);
            self.incidence.push_with(|other| other != column);
        }
        Ok(())
    }

    fn cut_rays(&mut self, row: &[N], two_way: bool) -> Result<(), Overflow> {
        let zero = N::Product::default();
        self.products.clear();
        let probe = Probe::new(row);
        self.products.extend(self.target.one_way.iter().map(|ray| probe.dot(ray)));
        let above = self.products.iter().filter(|product| **product > zero).count();
        let below = self.products.iter().filter(|product| **product < zero).count();
        if below == 0 && (above == 0 || !two_way) {
            return Ok(());
        }
        if above > 0 && below > 0 {
            self.add_crossings(if above < below { Ordering::Greater } else { Ordering::Less })?;
        }
        let side = |ray: usize| {
            self.products.get(ray).map_or(Ordering::Equal, |product| product.cmp(&zero))
        };
        if two_way {
            self.source.two_way.push(row);
        } else {
            self.source.one_way.push(row);
            self.incidence.push_column(|ray| side(ray).is_eq());
        }
        let survives = |ray: usize| side(ray).is_eq() || side(ray).is_gt() && !two_way;
        self.target.one_way.retain(survives);
        self.incidence.retain(survives);
        self.lost_rays = true;
        Ok(())
    }

    /// Appends the ray in which the constraint meets each edge that crosses it. `fewer` is the
    /// side of the constraint that has fewer rays.
    fn add_crossings(&mut self, fewer: Ordering) -> Result<(), Overflow> {
        let (rays, incidence) = (&self.target.one_way, &*self.incidence);
        let side = |ray: usize| self.products[ray].cmp(&N::Product::default());
        let least_shared =
            rays.width().saturating_sub(self.source.two_way.len() + self.target.two_way.len() + 2);
        let mut crossings = Rows::with_capacity(rays.width(), rays.len());
        let mut crossing_bits = BitRows::with_capacity(rays.len(), incidence.columns());
        let mut near = Neighbours::new(incidence, least_shared);
        for from in (0..rays.len()).filter(|&ray| side(ray) == fewer) {
            if rays.len() >= LONG_CUT {
                checkpoint(
                    2 * (rays.bytes()
                        + incidence.bytes()
                        + crossings.bytes()
                        + crossing_bits.bytes()),
                );
            }
            near.find(from);
            for (to, shared) in near.adjacent(|ray| side(ray) == fewer.reverse()) {
                if crossings.len() % LONG_CUT == LONG_CUT - 1 {
                    self.checkpoint_if_large();
                }
                let (above, below) = if fewer.is_gt() { (from, to) } else { (to, from) };
                crossings.push_sum(
                    (&-self.products[below].clone(), &rays[above]),
                    (&self.products[above], &rays[below]),
                )?;
                crossing_bits.push(shared.iter().copied());
            }
        }
        self.target.one_way.append(&crossings);
        self.incidence.append(&crossing_bits);
        Ok(())
    }

    /// Removes what has become redundant in the source, and leaves the incidence transposed.
    pub(super) fn finish(self) -> Result<(), Overflow> {
        self.checkpoint_if_large();
        let mut rays_on = self.incidence.transposed();
        if self.lost_rays {
            drop_redundant(self.source, &mut rays_on, self.incidence)?;
        }
        *self.incidence = rays_on;
        Ok(())
    }
}

/// Drops the inequalities that are not facets, with their rows of `rays_on`, and keeps those that
/// every ray lies on as equalities. The equalities so far must be independent.
pub(super) fn drop_redundant<N: Coefficient>(
    system: &mut System<N>,
    rays_on: &mut BitRows,
    inequalities_at: &BitRows,
) -> Result<(), Overflow> {
    let counts: Vec<usize> = rays_on.iter().map(bits::count).collect();
    let equalities = system.two_way.len();
    for row in (0..counts.len()).filter(|&row| counts[row] == rays_on.columns()) {
        system.two_way.push(&system.one_way[row]);
    }
    if system.two_way.len() > equalities {
        system.two_way.make_echelon(None)?;
    }
    let facets = find_facets(rays_on, inequalities_at, &counts);
    system.one_way.retain(|row| facets[row]);
    rays_on.retain(|row| facets[row]);
    Ok(())
}

/// Which inequalities are needed: those whose rays are not all the rays, nor among those of
/// another such inequality. Of several with the same rays, the first is needed.
fn find_facets(rays_on: &BitRows, inequalities_at: &BitRows, counts: &[usize]) -> Vec<bool> {
    let mut proper = BitRows::zeros(0, counts.len());
    proper.push_with(|row| counts[row] < rays_on.columns());
    let mut covering = proper[0].to_vec();
    let is_facet = |row: usize| {
        if counts.len() >= LONG_CUT && row.is_multiple_of(64) {
            checkpoint(0);
        }
        covering.copy_from_slice(&proper[0]);
        if let Some(words) = inequalities_at.as_words() {
            let mut word = covering[0];
            bits::for_each_one(&rays_on[row], |ray| word &= words[ray]);
            covering[0] = word;
        } else {
            bits::for_each_one(&rays_on[row], |ray| {
                covering
                    .iter_mut()
                    .zip(&inequalities_at[ray])
                    .for_each(|(word, other)| *word &= other);
            });
        }
        let mut needed = bits::has(&proper[0], row);
        bits::for_each_one(&covering, |other| {
            needed &= other >= row && counts[other] == counts[row]
        });
        needed
    };
    (0..counts.len()).map(is_facet).collect()
}
