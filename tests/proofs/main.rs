//! The Z3 engine, and the proofs, abstractions and sample runs that help an endless search.
//!
//! Limits are in classes, so that no test depends on the machine's speed. `PITPN_SEEDS=5000` or
//! `PITPN_SEEDS=5000..9000` tries other random nets than the usual few.

#[path = "../oracle/campaign.rs"]
#[allow(dead_code, reason = "shared with tests that use the rest")]
mod campaign;
#[path = "../oracle/generator/mod.rs"]
#[allow(dead_code, reason = "shared with tests that use the rest")]
mod generator;
#[path = "../bench/paper/table.rs"]
#[allow(dead_code, reason = "shared with the benchmark, which uses the rest")]
mod table;
#[path = "../oracle/valuations.rs"]
#[allow(dead_code, reason = "shared with tests that use the rest")]
mod valuations;

mod formulas;
mod hulls;
mod methods;
mod paper;
mod random;
mod structure;
mod tasks;
mod version;

use pitpn_engine::{Answer, Engine, Options};
use pitpn_lang::report;

use generator::Case;

fn options(engine: Engine, max_classes: u64) -> Options {
    let mut options = Options::default();
    options.engine = engine;
    options.max_classes = Some(max_classes);
    options
}

/// A model with one query, and its answer.
struct Asked {
    case: Case,
    answer: Answer,
}

impl Asked {
    fn new(model: &str, query: &str, options: &Options) -> Self {
        let case = Case::compile(&format!("{model}\nquery q: {query}"));
        let case = case.unwrap_or_else(|errors| panic!("{errors}"));
        let answer =
            campaign::answer(&case, options).unwrap_or_else(|why| panic!("{query}: {why}"));
        Self { case, answer }
    }

    /// Where it holds, and where it is unknown.
    fn regions(&self) -> [String; 2] {
        let Answer { holds, unknown, domain, .. } = &self.answer;
        [holds, unknown].map(|part| report::region(&self.case.net, part, domain))
    }

    #[track_caller]
    fn holds_exactly(self, region: &str) -> Self {
        assert_eq!(self.regions(), [region, "false"], "{}", self.case.text);
        self
    }
}
