//! Seeded tests of the geometry against brute force, with small numbers and with numbers at the
//! edge of each machine integer.

mod brute;
mod matrices;
mod polyhedra;
mod random;
mod unions;
