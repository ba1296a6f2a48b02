//! The texts that are measured.

use pitpn_lang::limits;

/// A name, and a way to make the text.
pub(crate) type Input = (&'static str, fn() -> String);

pub(crate) fn all() -> Vec<Input> {
    vec![
        ("10,000 transitions, written out", || written_out(10_000)),
        ("100,000 transitions, written out", || written_out(100_000)),
        ("10,000 transitions, as a family", || family(10_000)),
        ("100,000 transitions, as a family", || family(100_000)),
        ("10,000 lines with 500 mistakes", with_mistakes),
        ("Too many tokens", || "p + ".repeat(limits::TOKENS)),
        ("Too many declarations", || "place p\n".repeat(limits::NODES + 1)),
        ("Too deep", || format!("assume {}", "(".repeat(1_000_000))),
        ("Too many digits", || "param a: time assume sum(i in 1..100000: a/i) > 0".into()),
        ("Too many nodes", || "for i in 1..999 { for j in 1..999 { place p[i][j] } }".into()),
        ("Too many steps, in arcs", || {
            "place p[1..9999] for i in 1..9999 { transition t[i]: p[1..i] -> none }".into()
        }),
        ("Too many steps, in a query", || {
            "place p query q: AG all(i in 1..9999: all(j in 1..9999: p != i + j))".into()
        }),
        ("Too many steps, in assumptions", || {
            "param a: time for i in 1..9999 { for j in 1..9999 { assume a < i + j } }".into()
        }),
        ("Too many cases", || "param d[1..50]: time assume all(i in 1..50: d[i] != 1)".into()),
    ]
}

const HEAD: &str = "param a: time in [1, 5]\nplace lock = 1\nquery safe: AG bounded(2)\n";

/// A ring with a line for each place and each transition.
fn written_out(size: usize) -> String {
    let stage = |i: usize| {
        let (next, delay) = ((i + 1) % size, 5 + i % 7);
        let tokens = if i == 0 { " = 1" } else { "" };
        format!(
            "place stage{i}{tokens}\ntransition step{i}: stage{i} -> 2*stage{next} read lock in [a, {delay}]\n"
        )
    };
    std::iter::once(HEAD.to_owned()).chain((0..size).map(stage)).collect()
}

fn family(size: usize) -> String {
    format!(
        "{HEAD}const n = {size}
        place stage[1] = 1, stage[2..n]
        for i in 1..n {{
          transition step[i]: stage[i] -> 2*stage[i % n + 1] read lock in [a, 5 + i % 7]
        }}"
    )
}

fn with_mistakes() -> String {
    written_out(5_000)
        .replace("00 read", "00 raed")
        .replace("5 read lock in [a,", "5x read lock in [a,")
        .replacen("5x", "5", 50)
}
