//! Runs pitpn beside `tests/bench/baseline.cc`, as whole processes, and prints the ratios.
//!
//! `cargo bench --bench baseline -- --help` lists the options.

mod contestants;
mod families;
mod process;
mod ratios;
mod scheduling;

use std::cmp::Reverse;
use std::process::{Command, ExitCode};
use std::thread;

use clap::Parser;
use serde_json::Value;

use contestants::{Case, is_complete, json};
use families::Numbers::{self, Usual, Varied};
use process::Run;

/// Runs pitpn beside a textbook implementation on the Parma Polyhedra Library.
#[derive(Parser)]
struct Settings {
    /// Run only the cases or sections whose name starts with one of these. The sections are small,
    /// parametric, plain, graph, other-parametric, other-plain, threads, max-memory, start-up and
    /// scheduling.
    filters: Vec<String>,
    /// Take the baseline's figures from an earlier run, where there is one.
    #[arg(long)]
    reuse: bool,
    /// Instead, find the largest fischer, crossing_param, crossing and tasks that each finishes.
    #[arg(long)]
    largest: bool,
    /// Instead, compare with this other pitpn binary, such as an earlier release.
    #[arg(long)]
    against: Option<std::path::PathBuf>,
    /// The time allowed for each model of --largest.
    #[arg(long, default_value_t = 60)]
    seconds: u32,
    /// One more argument for pitpn, as in --flag=--engine=classes.
    #[arg(long = "flag", allow_hyphen_values = true)]
    flags: Vec<String>,
    /// Passed by `cargo bench`, and not by `cargo test`.
    #[arg(long, hide = true)]
    bench: bool,
}

impl Settings {
    fn wants(&self, name: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| name.starts_with(filter))
    }
}

fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let settings = Settings::parse();
    if settings.largest {
        largest(&settings);
        return ExitCode::SUCCESS;
    }
    if let Some(other) = &settings.against {
        return if ratios::against(other, &settings) {
            ExitCode::SUCCESS
        } else {
            ExitCode::FAILURE
        };
    }
    let mut all_agree = ratios::compare(&settings);
    if settings.wants("threads") {
        all_agree &= threads(&settings);
    }
    if settings.wants("max-memory") {
        max_memory(&settings);
    }
    if settings.wants("start-up") {
        all_agree &= start_up();
    }
    if settings.wants("scheduling") {
        all_agree &= scheduling::measure(&settings);
    }
    if all_agree { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The one with the median ratio is shown.
const THREAD_ROUNDS: usize = 5;

/// Times the three cases that take pitpn longest. Returns whether their answers stay the same.
fn threads(settings: &Settings) -> bool {
    println!("\n{:26}{:>11}{:>11}{:>8}{:>9}", "threads", "one, s", "two, s", "ratio", "machine");
    let command = |case: &Case, jobs| {
        let mut command = case.ours();
        command.args(&settings.flags).args(["--jobs", jobs]);
        command
    };
    let mut cases = ratios::target_cases();
    cases.sort_by_cached_key(|case| {
        Reverse((process::once(&mut command(case, "1")).wall * 1e6) as u64)
    });
    let mut all_same = true;
    for (rank, case) in cases.iter().take(3).enumerate() {
        let run = |jobs| process::once(&mut command(case, jobs));
        // Two processes side by side show the best ratio that the machine's cores allow just then.
        let round = |_| {
            let (one, two) = (run("1"), run("2"));
            let both = thread::scope(|scope| {
                let other = scope.spawn(|| run("1").wall);
                run("1").wall + other.join().unwrap()
            });
            all_same &= without_stats(&one) == without_stats(&two);
            [one.wall, two.wall, two.wall / one.wall, both / 4.0 / one.wall]
        };
        let mut rounds: Vec<[f64; 4]> = (0..THREAD_ROUNDS).map(round).collect();
        rounds.sort_by(|first, second| first[2].total_cmp(&second[2]));
        let [one, two, ratio, machine] = rounds[THREAD_ROUNDS / 2];
        let remark = match (all_same, rank) {
            (false, _) => "  THE ANSWERS DIFFER".to_owned(),
            (true, 0) => format!("  (target 0.65: {})", met(ratio <= 0.65)),
            (true, _) => String::new(),
        };
        println!("  {:24}{one:>11.3}{two:>11.3}{ratio:>8.2}{machine:>9.2}{remark}", case.name);
    }
    all_same
}

fn without_stats(run: &Run) -> Value {
    let mut json = json(run);
    json.pointer_mut("/queries/0/stats").map(Value::take);
    json
}

/// Compares the peak of searches that cannot finish with the limit that stops them.
fn max_memory(settings: &Settings) {
    println!("\n{:26}{:>11}{:>11}{:>8}", "max-memory", "limit MiB", "peak MiB", "ratio");
    let cases = [
        Case::generated("loops_9", &families::loops(9, Usual)).graph(),
        Case::generated("varied_crossing_12", &families::crossing(12, Varied)),
        Case::generated("varied_crossing_param_8", &families::crossing_param(8, Varied)),
    ];
    for case in cases {
        for limit in [48, 64, 256] {
            let mut command = case.ours();
            command.args(&settings.flags).args(["--timeout", "120"]);
            let run = process::once(command.args(["--max-memory", &format!("{limit}M")]));
            let (peak, ratio) = (mebibytes(run.peak), mebibytes(run.peak) / f64::from(limit));
            let remark = if run.output.contains("\"max-memory\"") {
                format!("target 0.8 to 1.2: {}", met((0.8..=1.2).contains(&ratio)))
            } else {
                "ended for another reason".to_owned()
            };
            println!("  {:24}{limit:>11}{peak:>11.1}{ratio:>8.2}  ({remark})", case.name);
        }
    }
}

/// Times the paper's two safety results and its longest trace. Returns whether they are right.
fn start_up() -> bool {
    println!("\n{:32}{:>11}{:>11}", "start-up", "wall ms", "CPU ms");
    let nothing = process::median(&mut Command::new("true"));
    println!("  {:30}{:>11.2}{:>11.2}", "an empty process", nothing.wall * 1e3, nothing.cpu * 1e3);
    let overflow = "--ask=AG bounded(1000) where lo == 3 and hi == 5";
    let mut all_right = true;
    for (model, query, region, target) in [
        ("producer_consumer", "--query=safe", "a < 4", 10.0),
        ("scheduling", "--query=schedulable", "a > 48", 10.0),
        ("producer_consumer_interval", overflow, "false", 1000.0),
    ] {
        let case = Case::at(model, &format!("tests/conformance/cases/{model}.pitpn"));
        let run = process::median(case.ours().arg(query));
        let (wall, cpu) = (run.wall * 1e3, run.cpu * 1e3);
        let (holds, met) = (&json(&run)["queries"][0]["holds"], met(wall < target));
        println!("  {model:30}{wall:>11.2}{cpu:>11.2}  holds: {holds} (target {target} ms: {met})");
        all_right &= holds == region && is_complete(&run);
    }
    all_right
}

/// Beyond this size, a family counts as solved at any size.
const LARGEST_TRIED: usize = 256;

fn largest(settings: &Settings) {
    type Family = fn(usize, Numbers) -> String;
    let all: [(&str, Family); 4] = [
        ("fischer", families::fischer),
        ("crossing_param", families::crossing_param),
        ("crossing", families::crossing),
        ("tasks", families::tasks),
    ];
    let seconds = settings.seconds.to_string();
    println!("{:26}{:>20}{:>20}", format!("largest in {seconds} s"), "baseline", "pitpn");
    for (name, family) in all.into_iter().filter(|(name, _)| settings.wants(name)) {
        let case = |size| Case::generated(&format!("{name}_{size}"), &family(size, Usual));
        let theirs = largest_size(|size| {
            let (baseline, mut limited) = (case(size).theirs(), Command::new("timeout"));
            limited.arg(&seconds).arg(baseline.get_program()).args(baseline.get_args());
            Some(process::once(&mut limited)).filter(|run| run.status == Some(0))
        });
        let ours = largest_size(|size| {
            let mut command = case(size).ours();
            command.args(&settings.flags).args(["--timeout", &seconds]);
            Some(process::once(&mut command)).filter(is_complete)
        });
        println!("  {name:24}{theirs:>20}{ours:>20}");
    }
}

/// The last size before the first that does not finish, with its time.
fn largest_size(finish: impl Fn(usize) -> Option<Run>) -> String {
    // Sizes grow by one up to 16 and then by an eighth, since each try may take the whole time.
    let sizes = std::iter::successors(Some(2), |size| Some(size + 1.max(size / 8)));
    let sizes = sizes.take_while(|size| *size <= LARGEST_TRIED);
    let last = sizes.map_while(|size| Some((size, finish(size)?.wall))).last();
    last.map_or("none".to_owned(), |(size, wall)| format!("{size} in {wall:.1} s"))
}

fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

fn met(condition: bool) -> &'static str {
    if condition { "met" } else { "MISSED" }
}
