//! Benchmark: paper.

fn main() {}
