//! Proofs without exploring: place invariants, the state equation and traps, over the integers.
//!
//! Every marking that a run reaches satisfies all three, whatever the timing and the strategy, so
//! a target that contradicts them is never reached. Clocks count as any numbers from 0 up. The
//! same goes for a variable within its range, and for a place that a statement assigns. A condition
//! that is not linear may be true or false. The converse does not hold: a solution says nothing.

use std::collections::BTreeSet;

use pitpn_polyhedra::{Int, Rational};

use super::solver::{Formula, Solver, SolverSetup, with_solver};
use crate::limits::Budget;
use crate::model::{
    Comparison, Linear, Obstacle, ParamId, ParamKind, PlaceId, Predicate, Proof, Region, Relation,
    Tokens, Var, comparisons,
};
use crate::problem::Problem;
use crate::step::{Machine, Rule};
use crate::structure::{Invariants, marked_trap};

/// Z3's steps for one check: some tenths of a second at most.
const EFFORT: u32 = 1_000_000;
const MAX_INVARIANTS: usize = 500;
const MAX_TRAPS: usize = 32;
const MAX_PIECES: usize = 16;

/// The pieces of `region` where no marking can satisfy `target`, each with what proves it.
pub(crate) fn refute(
    problem: &Problem,
    target: &Predicate,
    region: &Region,
    budget: &Budget,
) -> Result<Vec<(Region, Vec<Proof>)>, String> {
    let net = &problem.net;
    let invariants = Invariants::of_machine(net);
    let firings = std::iter::repeat_n(ParamKind::Int, net.transitions.len());
    let params = net.params.iter().map(|param| param.kind).chain(firings).collect();
    let setup = SolverSetup { params, has_places: true, effort: Some(EFFORT) };
    Ok(with_solver(setup, budget, |mut solver| {
        let mentioned = comparisons(target).into_iter().flat_map(|atom| atom.expr.vars());
        let places = (0..net.places.len()).map(|place| Var::Place(PlaceId(place)));
        for var in mentioned.chain(places).collect::<BTreeSet<_>>() {
            solver.assume(&at_least(Linear::var(var), 0));
        }
        for place in (net.own_places()..net.places.len()).map(PlaceId) {
            // The cell of a parameter has this range only because no search can count further.
            let is_real = |(low, high): &(i64, i64)| high - low < Tokens::MAX.into();
            let Some((low, high)) = net.range(place).filter(is_real) else { continue };
            solver.assume(&at_least(
                Linear::constant(high - low) - Linear::var(Var::Place(place)),
                0,
            ));
        }
        solver.assume(&linear_part(target, true));
        let refute_piece = |piece: Vec<Comparison>| {
            let piece = Predicate::And(piece.into_iter().map(Predicate::Compare).collect());
            let proofs = solver.scoped(|solver| {
                solver.assume(&piece);
                let by_invariants = solver.scoped(|solver| by_invariants(solver, &invariants));
                by_invariants.ok()?.or_else(|| by_state_equation(solver, net).ok()?)
            })?;
            Some((Region::over(&net.params, &piece), proofs))
        };
        region.pieces().into_iter().take(MAX_PIECES).filter_map(refute_piece).collect()
    }))
}

fn by_invariants(
    solver: &mut Solver,
    invariants: &Invariants,
) -> Result<Option<Vec<Proof>>, Obstacle> {
    let candidates = invariants.all().iter().take(MAX_INVARIANTS);
    let formulas: Vec<_> = candidates.map(|it| solver.atom(&it.comparison())).collect();
    let proof = |index: usize| Proof::Invariant(invariants.all()[index].clone());
    Ok(needed(solver, &formulas)?.map(|core| core.into_iter().map(proof).collect()))
}

/// If the formulas contradict the assertions, the positions of a few that do so by themselves.
fn needed(solver: &Solver, formulas: &[Formula]) -> Result<Option<Vec<usize>>, Obstacle> {
    if solver.is_satisfiable(formulas)? {
        return Ok(None);
    }
    let mut core = solver.core(formulas);
    for candidate in core.clone().into_iter().rev() {
        let others = core.iter().filter(|&&index| index != candidate);
        let others: Vec<_> = others.map(|&index| formulas[index].clone()).collect();
        if solver.is_satisfiable(&others) == Ok(false) {
            core.retain(|&index| index != candidate);
        }
    }
    Ok(Some(core))
}

/// Each solution that leaves a marked trap empty is excluded in turn, until none is left.
fn by_state_equation(solver: &mut Solver, net: &Machine) -> Result<Option<Vec<Proof>>, Obstacle> {
    solver.assume(&state_equation(net));
    let mut proofs = vec![Proof::StateEquation];
    while solver.is_satisfiable(&[])? {
        let Some(trap) = emptied_trap(solver, net).filter(|_| proofs.len() <= MAX_TRAPS) else {
            return Ok(None);
        };
        let is_marked = |tokens: &dyn Fn(PlaceId) -> Linear| {
            at_least(trap.iter().fold(Linear::default(), |sum, &place| sum + tokens(place)), 1)
        };
        solver.assume(&Predicate::Or(vec![
            is_marked(&|place| net.places[place.0].initial.clone()).negated(),
            is_marked(&|place| Linear::var(Var::Place(place))),
        ]));
        proofs.push(Proof::Trap(trap));
    }
    Ok(Some(proofs))
}

/// Each place holds its initial tokens plus the effect of so many firings of each transition, or
/// fewer if one that resets it has fired. The numbers of firings are extra parameters.
fn state_equation(net: &Machine) -> Predicate {
    let mut parts = Vec::new();
    let mut expected: Vec<_> = net.places.iter().map(|place| place.initial.clone()).collect();
    let mut resets = vec![Linear::default(); net.places.len()];
    for (index, transition) in net.transitions.iter().enumerate() {
        let firings = Linear::var(Var::Param(ParamId(net.params.len() + index)));
        for (place, tokens) in transition.effect() {
            expected[place.0] += firings.clone() * &Rational::from(tokens);
        }
        transition.emptied().iter().for_each(|place| resets[place.0] += firings.clone());
        parts.push(at_least(firings, 0));
    }
    let assigned: BTreeSet<_> = net.transitions.iter().flat_map(Rule::assigned).collect();
    let own = expected.into_iter().zip(resets).enumerate().take(net.own_places());
    for (place, (expected, resets)) in own.filter(|(place, _)| !assigned.contains(&PlaceId(*place)))
    {
        let lost = expected - Linear::var(Var::Place(PlaceId(place)));
        parts.push(at_least(lost.clone(), 0));
        parts.push(Predicate::Or(vec![at_least(-lost, 0), at_least(resets, 1)]));
    }
    Predicate::And(parts)
}

/// A trap that is marked at the start and empty in the solution just found.
fn emptied_trap(solver: &Solver, net: &Machine) -> Option<Vec<PlaceId>> {
    let places = (0..net.places.len()).map(|place| Var::Place(PlaceId(place)));
    let params = net.places.iter().flat_map(|place| place.initial.vars());
    let values = solver.values(places.clone().chain(params))?;
    let is_empty = places.map(|place| values[&place] == Int::ZERO).collect();
    marked_trap(net, is_empty, |place| {
        !net.places[place.0].initial.evaluate(|param| values[&param].clone().into()).is_zero()
    })
}

/// The predicate, with each condition taken the way that gives it the truth that is `wanted`.
fn linear_part(predicate: &Predicate, wanted: bool) -> Predicate {
    let all = |parts: &[Predicate]| parts.iter().map(|part| linear_part(part, wanted)).collect();
    match predicate {
        Predicate::Condition(_) => Predicate::Constant(wanted),
        Predicate::Not(inner) => linear_part(inner, !wanted).negated(),
        Predicate::And(parts) => Predicate::And(all(parts)),
        Predicate::Or(parts) => Predicate::Or(all(parts)),
        linear => linear.clone(),
    }
}

fn at_least(expr: Linear, bound: u32) -> Predicate {
    Predicate::compare(expr, Relation::GreaterOrEqual, Linear::constant(bound))
}
