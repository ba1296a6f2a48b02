//! The language server's latencies, as a client of the real binary sees them.
//!
//! Run with `cargo bench --bench editor`. It fails if the 95th percentile misses a target.

#[path = "../../protocol/client.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod client;
#[path = "../../protocol/file.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod file;
#[path = "../../protocol/models.rs"]
mod models;

use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use client::Client;
use file::File;
use models::{ENDLESS, PRODUCER};

const ROUNDS: usize = 40;
const SCHEDULING: &str = include_str!("../../../examples/scheduling.pitpn");
const LINES: usize = 10_000;
/// The time between two things that the user does.
const PAUSE: Duration = Duration::from_millis(100);

fn main() -> ExitCode {
    println!("{:<48}{:>9}{:>9}{:>9}{:>9}", "milliseconds", "median", "95%", "worst", "target");
    let met = [
        report(
            "edit to result, producer and consumer",
            150,
            edit_to_result(PRODUCER, "[2, 6]", |n| format!("[2, {}]", 7 + n)),
        ),
        report(
            "edit to result, scheduling",
            150,
            edit_to_result(SCHEDULING, "[10, 20]", |n| format!("[10 + {}/100, 20]", n + 1)),
        ),
        report("edit to diagnostics, 10,000 lines", 100, diagnostics()),
        report("hover while every core analyses", 20, hover_under_load()),
        report("Stop to the stopped result, after 1 s", 100, stop()),
    ];
    if met.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

fn report(what: &str, target: u64, mut times: Vec<Duration>) -> bool {
    times.sort();
    let at = |percent: usize| times[(times.len() * percent).div_ceil(100) - 1];
    let cells = [50, 95, 100].map(|percent| format!("{:>9.1}", at(percent).as_secs_f64() * 1e3));
    println!("{what:<48}{}{target:>9}", cells.concat());
    at(95) < Duration::from_millis(target)
}

fn timed(action: impl FnOnce()) -> Duration {
    let start = Instant::now();
    action();
    start.elapsed()
}

/// Fetches the hints after each refresh request, as an editor does, until they are as wanted.
fn refreshed(file: &mut File, wanted: impl Fn(&str) -> bool) {
    loop {
        file.client.hear("workspace/inlayHint/refresh", |_| true);
        if wanted(&file.hinted()) {
            return;
        }
    }
}

/// Each edit gives a net that the store has not seen. The clock stops when every query is current.
fn edit_to_result(model: &str, bound: &str, new_bound: fn(usize) -> String) -> Vec<Duration> {
    let is_current = |hinted: &str| {
        let results = hinted.matches("«⇒ holds").count() + hinted.matches("«⇒ fails").count();
        results == model.matches("\nquery ").count() && !hinted.contains("unknown")
    };
    let mut file = File::new(model);
    refreshed(&mut file, is_current);
    let mut old = bound.to_owned();
    let round = |round| {
        thread::sleep(PAUSE);
        let old = std::mem::replace(&mut old, new_bound(round));
        timed(|| {
            file.replace(&old, &new_bound(round));
            refreshed(&mut file, is_current);
        })
    };
    (0..ROUNDS).map(round).collect()
}

/// A ring of places and transitions, in which a name is misspelt and mended in turn.
fn diagnostics() -> Vec<Duration> {
    let count = LINES / 2 - 1;
    let pair = |n| {
        format!(
            "place p{n} = {}\ntransition t{n}: p{n} -> p{} in [{}, a + 9]\n",
            u8::from(n == 0),
            (n + 1) % count,
            n % 9
        )
    };
    let text = format!(
        "param a: time\n{}query safe: AG bounded(1)\n",
        (0..count).map(pair).collect::<String>()
    );
    assert_eq!(text.lines().count(), LINES);
    let mut file = File::new(&text);
    file.diagnostics(|_| true);
    let round = |round| {
        thread::sleep(PAUSE);
        let breaks = round % 2 == 0;
        let at = file.text.find("-> p2500").unwrap() + "-> p2500".len();
        let change = if breaks { file.splice(at..at, "x") } else { file.splice(at..at + 1, "") };
        timed(|| {
            file.send(&[change]);
            file.diagnostics(|all| {
                all.iter().any(|found| found["code"] == "unknown-name") == breaks
            });
        })
    };
    (0..ROUNDS).map(round).collect()
}

fn hover_under_load() -> Vec<Duration> {
    let cores = thread::available_parallelism().map_or(2, usize::from);
    let query = |n| format!("query q{n}: AG sum(i in 1..5: ringing[i]) < 5 where a > {n}\n");
    let mut file = File::new(&(ENDLESS.to_owned() + &(1..cores).map(query).collect::<String>()));
    file.command("runAll", json!({})).unwrap();
    file.await_hint("so far");
    let targets = ["place $0armed", "transition $0trip", "query $0quiet", "param $0a"];
    let hover = |marked: &&str| {
        thread::sleep(PAUSE / 10);
        timed(|| drop(file.hover(marked)))
    };
    let times = targets.iter().cycle().take(ROUNDS * targets.len()).map(hover).collect();
    assert_eq!(file.result()["status"], "running");
    times
}

fn stop() -> Vec<Duration> {
    let mut file = File::open(Client::new(json!({ "live": { "mode": "off" } })), ENDLESS);
    let round = |_| {
        file.command("run", json!({ "query": "quiet" })).unwrap();
        thread::sleep(Duration::from_secs(1));
        assert_eq!(file.result()["status"], "running");
        timed(|| {
            file.command("stop", json!({ "query": "quiet" })).unwrap();
            refreshed(&mut file, |hinted| hinted.contains("(stopped)"));
        })
    };
    (0..ROUNDS / 2).map(round).collect()
}
