//! How compile time and memory grow with the size of a model, and how soon a limit refuses one.
//!
//! Run with `cargo bench --bench scale`. Each input is compiled in a process of its own, so that
//! the peak memory is that input's alone.

mod inputs;

use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

use pitpn_lang::{CompileOptions, compile};

const CHILD_FLAG: &str = "--input";
const RUNS: usize = 5;

fn main() {
    let inputs = inputs::all();
    if let Some(number) = std::env::args().skip_while(|arg| arg != CHILD_FLAG).nth(1) {
        let (name, make) = &inputs[number.parse::<usize>().expect("the number of an input")];
        return measure(name, &make());
    }
    println!("| Input | File | Compile | Peak memory | First error |\n|---|--:|--:|--:|---|");
    let program = std::env::current_exe().expect("this program has a path");
    for number in 0..inputs.len() {
        let status = Command::new(&program).args([CHILD_FLAG, &number.to_string()]).status();
        assert!(status.is_ok_and(|status| status.success()), "input {number} crashed");
    }
}

fn measure(name: &str, text: &str) {
    let run = || {
        let started = Instant::now();
        let compiled = black_box(compile(text, &CompileOptions::default()));
        let elapsed = started.elapsed();
        (elapsed, compiled.diagnostics.iter().find(|own| own.is_error()).map(|own| own.code))
    };
    let (first, error) = run();
    let memory = peak_kilobytes().map_or("?".to_owned(), |peak| (peak / 1000).to_string());
    let best = (1..RUNS).map(|_| run().0).fold(first, Duration::min);
    let (size, error) = (text.len().div_ceil(1000), error.unwrap_or(""));
    println!("| {name} | {size} kB | {} ms | {memory} MB | {error} |", best.as_millis());
}

/// Known on Linux only.
fn peak_kilobytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    line.split_whitespace().next()?.parse().ok()
}
