//! Benchmark: scale.

fn main() {}
