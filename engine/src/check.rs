//! Check.
#![allow(unused_variables)]
use crate::{Answer, Error, Net, Options, Query};

/// Answers a query.
pub fn check(net: &Net, query: &Query, options: &Options) -> Result<Answer, Error> {
    todo!()
}
