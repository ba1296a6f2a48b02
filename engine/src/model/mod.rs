//! What the engine is asked about: nets, predicates and queries, as plain data.

mod linear;
mod net;
mod predicate;
mod query;
mod terms;

pub use linear::{Linear, Valuation, Var};
pub use net::{
    Endpoint, Interval, Net, Param, ParamId, ParamKind, Place, PlaceId, Priority, Tokens,
    Transition, TransitionId, Weighted,
};
pub use predicate::{Comparison, Predicate, Relation};
pub use query::{Direction, Objective, Path, Property, Query, Strategy, Window};
