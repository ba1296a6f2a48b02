//! Nets, queries, regions, traces and answers, as plain data.

mod answer;
mod conjunction;
mod error;
mod ids;
mod invariant;
mod linear;
mod net;
mod options;
mod predicate;
mod query;
mod region;
mod relation;
mod rewrite;
mod term;
mod terms;
mod trace;
mod truth;
mod validate;

pub(crate) use answer::Patience;
pub use answer::{
    Answer, Bounds, Expectation, Expected, Method, ModelFault, Obstacle, Proof, Stats, Verdict,
};
pub(crate) use conjunction::{Conjunction, at_most, coefficient, with_whole_coefficients};
pub use error::Error;
pub(crate) use error::MOST_BRANCHES;
pub use ids::{ParamId, PlaceId, Tokens, TransitionId, Var, VariableId};
pub use invariant::Invariant;
pub(crate) use invariant::weighted_sum;
pub use linear::{Linear, Valuation};
pub use net::{
    Endpoint, Interval, Net, Param, ParamKind, Place, Priority, RunRules, Transition, Variable,
    VariableKind, Weighted,
};
pub use options::{Cancel, Engine, Options, Progress, ProgressListener};
pub use predicate::{Comparison, Predicate};
pub(crate) use query::Latency;
pub use query::{Direction, Objective, Path, Property, Quantity, Query, Strategy, Window};
pub use region::{Optimum, Region, domain, try_domain};
pub(crate) use region::{comparison, constraint, param_terms};
pub use relation::Relation;
pub(crate) use rewrite::{
    comparisons, has_conditions, has_not_passed, has_reached, in_marking, is_about_params,
    map_atoms, opposite, places_in, rewrite, sorted, substitute,
};
pub use term::{Action, Lookup, Operator, Statement, Term};
pub(crate) use term::{MOST_BITS, out_of_range};
pub use trace::{Ending, Step, Trace, TraceKind};
pub(crate) use truth::Truth;
pub(crate) use validate::validate;
