//! Benchmark: baseline.

fn main() {}
