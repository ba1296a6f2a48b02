//! A set of valuations as a person would write it: a few short conjunctions.
//!
//! Only the domain matters, so a conjunction may cover anything outside it. Each one starts small
//! and drops constraints for as long as it stays clear of the rest of the domain.

use pitpn_polyhedra::{Constraint, Int, Polyhedron, Rational, Sense, Union};

/// A conjunction.
type Cube = Vec<Constraint>;

/// Beyond this many pieces, conjunctions are shortened but not sought afresh, which is cubic.
const MOST_PIECES_TO_REDRAW: usize = 40;

/// The [`cost`] of one bound on one parameter.
const LEAST_COST: usize = 2;

pub(super) fn describe(set: &Union, domain: &Union) -> Vec<Cube> {
    let inside = set.intersection(domain);
    let outside = domain.difference(&inside);
    if inside.is_empty() || outside.is_empty() {
        return if inside.is_empty() { Vec::new() } else { vec![Cube::new()] };
    }
    let sides = Sides { domain, inside, outside };
    let mut cubes = sides.shortened_pieces();
    let pieces = sides.inside.pieces().len() + sides.outside.pieces().len();
    if pieces <= MOST_PIECES_TO_REDRAW && cost(&cubes) > LEAST_COST {
        cubes = sides.fewest(cubes);
        let planes = sides.planes();
        let slicings =
            if domain.lattice().whole().is_empty() { &[false][..] } else { &[false, true] };
        for &by_slices in slicings {
            let redrawn = sides
                .redrawn(&planes, by_slices, 2 * cubes.len() + 8)
                .map(|redrawn| sides.fewest(redrawn));
            cubes = redrawn.filter(|redrawn| cost(redrawn) <= cost(&cubes)).unwrap_or(cubes);
        }
    }
    let mut cubes: Vec<Cube> = cubes.into_iter().map(|cube| sides.with_equalities(cube)).collect();
    cubes.sort_by_cached_key(|cube| {
        (cube.first().map(variables), domain.constrain(cube).sample(), cube.clone())
    });
    cubes.dedup();
    cubes
}

/// How hard the text is to read. One bound on three parameters is harder than three on one each.
fn cost(cubes: &[Cube]) -> usize {
    cubes.len()
        + cubes.iter().flatten().map(|constraint| constraint.terms().len().pow(2)).sum::<usize>()
}

/// Orders constraints from the most to the least worth keeping, other things being equal.
fn complexity(constraint: &Constraint) -> (usize, Int, Constraint) {
    let size = |factor: &Int| factor.max(&-factor).clone();
    (
        constraint.terms().len(),
        constraint.terms().iter().map(|(_, factor)| size(factor)).sum(),
        constraint.clone(),
    )
}

/// Orders constraints by the last parameter that each mentions.
fn variables(bound: &Constraint) -> Vec<usize> {
    bound.terms().iter().map(|(var, _)| *var).rev().collect()
}

fn inequalities(piece: &Polyhedron) -> Cube {
    piece.constraints().iter().flat_map(Constraint::inequalities).collect()
}

/// The domain, split by the set that is described.
struct Sides<'a> {
    domain: &'a Union,
    inside: Union,
    outside: Union,
}

impl Sides<'_> {
    /// Drops each constraint that is not needed, from the last to the first.
    fn shorten(&self, mut cube: Cube) -> Cube {
        for index in (0..cube.len()).rev() {
            let dropped = cube.remove(index);
            if self.outside.meets(&cube) {
                cube.insert(index, dropped);
            }
        }
        cube
    }

    fn cube_of(&self, piece: &Polyhedron) -> Cube {
        let mut cube: Cube =
            inequalities(piece).iter().map(|bound| self.domain.lattice().round(bound)).collect();
        cube.sort_by_cached_key(complexity);
        self.shorten(cube)
    }

    /// A conjunction for each piece that no other one covers. Many pieces can shorten to the same.
    fn shortened_pieces(&self) -> Vec<Cube> {
        let covers = |cube: &Cube, piece: &Polyhedron| cube.iter().all(|it| piece.implies(it));
        let mut cubes: Vec<Cube> = Vec::new();
        for piece in self.inside.pieces() {
            if !cubes.iter().any(|cube| covers(cube, piece)) {
                let wider = self.cube_of(piece);
                cubes.retain(|cube| {
                    !self.domain.constrain(cube).pieces().iter().all(|own| covers(&wider, own))
                });
                cubes.push(wider);
            }
        }
        cubes
    }

    /// Covers the set afresh, unless that takes more than `most` conjunctions. The cuts that
    /// happened to split it into pieces are dropped first, so what is left follows its boundary.
    fn redrawn(&self, planes: &[Constraint], by_slices: bool, most: usize) -> Option<Vec<Cube>> {
        let mut cubes = Vec::new();
        let mut uncovered = self.inside.clone();
        while let Some(point) = uncovered.sample() {
            if cubes.len() == most {
                return None;
            }
            let upright = if by_slices { self.slice_planes(planes, &point) } else { Vec::new() };
            // No plane crosses this cell, so it is wholly inside.
            let sides = upright.iter().chain(planes).flat_map(|plane| {
                [Sense::NonNegative, Sense::Positive]
                    .map(|sense| [plane.with_sense(sense), plane.mirrored(sense)])
            });
            let cell = sides.flatten().filter(|side| side.holds_at(&point));
            let cube = self.shorten(cell.map(|side| self.domain.lattice().round(&side)).collect());
            uncovered = without(&uncovered, &cube);
            cubes.push(cube);
        }
        Some(cubes)
    }

    /// The planes that fix the point's whole parameters, and the others as they cut that slice.
    /// With these, `a + 4*x < 4` can become `x == 0 and a < 4`.
    fn slice_planes(&self, planes: &[Constraint], point: &[Rational]) -> Vec<Constraint> {
        let whole = self.domain.lattice().whole();
        let zero = Rational::ZERO;
        let in_slice = |plane: &Constraint| {
            let constant =
                plane.evaluate(|var| if whole.contains(&var) { &point[var] } else { &zero });
            let terms = plane.terms().iter().filter(|(var, _)| !whole.contains(var));
            Constraint::from_fractions(
                terms.map(|(var, factor)| (*var, factor.clone().into())),
                constant,
                Sense::Zero,
            )
        };
        let fixed =
            whole.iter().map(|&var| Constraint::above(var, point[var].clone(), Sense::Zero));
        fixed.chain(planes.iter().map(in_slice).filter(|plane| plane.truth().is_none())).collect()
    }

    /// The planes that bound the pieces on either side, those on the true boundary first.
    fn planes(&self) -> Vec<Constraint> {
        let pieces = self.inside.pieces().iter().chain(self.outside.pieces());
        let as_plane =
            |bound: Constraint| bound.with_sense(Sense::Zero).max(bound.mirrored(Sense::Zero));
        let mut planes: Vec<Constraint> =
            pieces.flat_map(Polyhedron::constraints).map(as_plane).collect();
        planes.sort();
        planes.dedup();

        let closure = |piece: &Polyhedron| -> Cube {
            piece.constraints().iter().map(Constraint::closure).collect()
        };
        let mut walls = Vec::new();
        for piece in self.inside.pieces() {
            let closed = Polyhedron::universe(piece.dimension()).constrain(&closure(piece));
            for other in self.outside.pieces() {
                let larger = piece.affine_dimension().max(other.affine_dimension());
                let contact = closed.as_ref().and_then(|closed| closed.constrain(&closure(other)));
                walls.extend(contact.filter(|contact| contact.affine_dimension() + 1 == larger));
            }
        }
        planes.sort_by_cached_key(|plane| {
            (!walls.iter().any(|wall| wall.implies(plane)), complexity(plane))
        });
        planes
    }

    /// Joins conjunctions whose hull is still inside, and drops those that the others cover.
    fn fewest(&self, mut cubes: Vec<Cube>) -> Vec<Cube> {
        while let Some((first, second, joined)) = self.joinable(&cubes) {
            cubes.remove(second);
            cubes[first] = joined;
        }
        cubes.sort_by_key(Vec::len);
        for index in (0..cubes.len()).rev() {
            let dropped = cubes.remove(index);
            let own = self.inside.constrain(&dropped);
            if !cubes.iter().fold(own, |rest, cube| without(&rest, cube)).is_empty() {
                cubes.insert(index, dropped);
            }
        }
        cubes
    }

    fn joinable(&self, cubes: &[Cube]) -> Option<(usize, usize, Cube)> {
        let hulls: Vec<Polyhedron> =
            cubes.iter().map(|cube| self.inside.constrain(cube).hull()).collect::<Option<_>>()?;
        let mut pairs =
            (0..cubes.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        pairs.find_map(|(first, second)| {
            let hull = hulls[first].hull(&hulls[second]);
            let joined = (!self.outside.meets(&hull.constraints())).then(|| self.cube_of(&hull))?;
            let is_plainer = cost(std::slice::from_ref(&joined))
                <= cost(&[cubes[first].clone(), cubes[second].clone()]);
            (is_plainer || hulls[first].merge(&hulls[second]).is_some())
                .then_some((first, second, joined))
        })
    }

    /// Writes `x == 0` for `x <= 0` where nothing in the domain is on the open side.
    fn with_equalities(&self, cube: Cube) -> Cube {
        let covered = self.domain.constrain(&cube);
        let sharpen = |bound: Constraint| {
            let is_tight = bound.sense() == Sense::NonNegative
                && !covered.meets(&[bound.with_sense(Sense::Positive)]);
            let leads_positive =
                bound.terms().first().is_some_and(|(_, factor)| *factor > Int::ZERO);
            match (is_tight, leads_positive) {
                (false, _) => bound,
                (true, true) => bound.with_sense(Sense::Zero),
                (true, false) => bound.mirrored(Sense::Zero),
            }
        };
        let mut cube: Cube = cube.into_iter().map(sharpen).collect();
        cube.sort_by_cached_key(|bound| (bound.sense() != Sense::Zero, complexity(bound)));
        let mut cube = self.shorten(cube);
        cube.sort_by_cached_key(|bound| {
            (bound.sense() != Sense::Zero, variables(bound), std::cmp::Reverse(bound.clone()))
        });
        cube
    }
}

fn without(set: &Union, cube: &[Constraint]) -> Union {
    set.with_pieces(set.pieces().iter().flat_map(|piece| piece.outside(cube)))
}
