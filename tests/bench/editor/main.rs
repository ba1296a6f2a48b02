//! Benchmark: editor.

fn main() {}
