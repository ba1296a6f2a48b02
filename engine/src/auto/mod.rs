//! Schedules the search, the proofs and the abstractions.
