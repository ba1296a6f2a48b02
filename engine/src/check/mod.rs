//! From a query to its answer.
//!
//! Every step runs inside the budget, and has a sound result to fall back on if that stops it. The
//! regions come first, so that neither the trace nor the wording can hold them up.

mod answer;
mod measure;
mod traces;

use crate::limits::{Budget, Closing, without_panic};
use crate::model::{Answer, Error, Latency, Net, Options, Predicate, Property, Query, Region};
use crate::problem::Problem;

/// Answers a query.
pub fn check(net: &Net, query: &Query, options: &Options) -> Result<Answer, Error> {
    let budget = Budget::start(options);
    without_panic(|| {
        let mut answer = match &query.property {
            Property::Measure(direction, quantity) => {
                measure::measure(net, query, *direction, quantity, &budget)?
            }
            _ => answer::answer(net, query, &Problem::new(net, query, Latency::Longer)?, &budget)?,
        };
        word(&mut answer, net, &budget);
        answer.stats.elapsed = budget.elapsed();
        Ok(Answer { patience: budget.patience(), ..answer })
    })?
}

/// Finds the plainest description of each region while that can still be stopped.
fn word(answer: &mut Answer, net: &Net, budget: &Budget) {
    let Answer { holds, fails, unknown, domain, .. } = answer;
    let is_split = [&holds, &fails, &unknown].iter().filter(|part| !part.is_empty()).count() > 1;
    let plainest = |part: &Region, within: &Region| {
        budget.close(Closing::Wording, || part.describe(within)).unwrap_or_else(|_| part.pieces())
    };
    for part in [holds, fails, unknown].into_iter().filter(|part| !part.is_empty()) {
        part.set_description(
            domain,
            if is_split { plainest(part, domain) } else { vec![Vec::new()] },
        );
    }
    let everything = Region::of(net, &Predicate::Constant(true));
    domain.set_description(&everything, plainest(domain, &everything));
}
