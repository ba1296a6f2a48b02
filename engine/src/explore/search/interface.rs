//! What every search offers, whatever its states are.

use crate::limits::{Budget, Closing};
use crate::model::{Obstacle, PlaceId, Region, Tokens};
use crate::problem::Findings;
use crate::step::Machine;
use crate::structure::unbounded_among;

/// How a search differs from the usual one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Setup {
    /// For each place, the count that stands for "this many or more"; or empty. With caps, what
    /// is found proves nothing and has no trace, but what is ruled out is ruled out in the net.
    pub(crate) caps: Vec<Option<Tokens>>,
    /// Build no trace and report no progress.
    pub(crate) quiet: bool,
}

/// A search that can be run a slice at a time.
pub(crate) trait Search {
    /// Goes on for about `work` more units, each about one successor's worth, and says whether
    /// the search is over. After an error it must not be run again.
    fn run(&mut self, budget: &Budget, work: u64) -> Result<bool, Obstacle>;

    /// Stops looking at valuations that were decided elsewhere. The findings say nothing of them:
    /// they are not open, and need not be found.
    fn exclude(&mut self, decided: &Region);

    /// What is known so far. The obstacles are those met within the net, not those of `run`.
    fn findings(&mut self, budget: &Budget) -> Findings;

    /// The places that held more tokens in the later half of the search than in the earlier one,
    /// the fullest first.
    fn growing_places(&self) -> Vec<PlaceId>;

    /// A search for the same run that keeps one zone for each mode, the hull of all that come
    /// there, if that promises to be much shorter.
    ///
    /// A hull only adds points, and so runs. What that search rules out is ruled out in the net,
    /// for every query; what it finds proves nothing.
    fn coarser(&self) -> Option<Box<dyn Search>> {
        None
    }

    /// About how much memory it holds.
    fn bytes(&self) -> u64;
}

/// The findings of a search that will not be run again, with what stopped it.
pub(crate) fn conclude(
    search: &mut dyn Search,
    net: &Machine,
    budget: &Budget,
    stop: Option<Obstacle>,
) -> Findings {
    let mut findings = search.findings(budget);
    if stop.as_ref().is_some_and(|stop| *stop != Obstacle::FirstFound) {
        let growing =
            budget.close(Closing::Frontier, || unbounded_among(net, search.growing_places()));
        findings.obstacles.extend(growing.ok().flatten());
    }
    findings.obstacles.splice(0..0, stop);
    findings
}
