//! Answers to fill in. Only the engine can make these types, so each starts as its answer to one of
//! the smallest questions.

use std::time::Duration;

use pitpn_engine::{
    Answer, Bounds, Direction, Error, Linear, Net, Objective, Optimum, Options, Path, Predicate,
    Property, Quantity, Query, Rational, Region,
};

/// The answer that leaves all of `domain` unknown.
pub(crate) fn nothing_known(domain: &Region) -> Result<Answer, Error> {
    let never = Query::new(Property::Exists(Path::State(Predicate::Constant(false))));
    let mut answer = pitpn_engine::check(&Net::default(), &never, &Options::default())?;
    (answer.domain, answer.unknown) = (domain.clone(), domain.clone());
    (answer.holds, answer.fails) = (domain.nothing(), domain.nothing());
    (answer.stats.classes, answer.stats.elapsed) = (0, Duration::ZERO);
    answer.proofs.clear();
    Ok(answer)
}

/// Bounds with nothing reached and nothing proved, as sampling gives when it finds no run.
pub(crate) fn no_bounds(direction: Direction) -> Option<Bounds> {
    let nowhere = Quantity::Linear(Linear::default(), Predicate::Constant(false));
    let mut query = Query::new(Property::Measure(direction, nowhere));
    query.sampled = Some(Rational::ONE);
    pitpn_engine::check(&Net::default(), &query, &Options::default()).ok()?.bounds
}

pub(super) fn optimum(value: Option<Rational>, attained: bool) -> Option<Optimum> {
    let zero = Objective { direction: Direction::Maximize, expr: Linear::default() };
    let mut optimum = Region::of(&Net::default(), &Predicate::Constant(true)).optimum(&zero)?;
    (optimum.value, optimum.attained) = (value, attained);
    Some(optimum)
}
