//! Answers the paper's benchmark queries and prints the table of docs/unbounded.md.

mod table;

use std::process::ExitCode;
use std::time::Duration;

use pitpn_engine::{Answer, Engine, Expectation, Options, Proof, Region, check};
use pitpn_lang::report;

use table::Row;

const TIME_PER_QUERY: Duration = Duration::from_millis(500);

fn main() -> ExitCode {
    // `cargo test` runs this too, without the flag.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let rows = table::rows();
    let mut options = Options::default();
    options.timeout = Some(TIME_PER_QUERY);

    println!("| Net | Query | Holds for | Helped by | ms | Roméo ms | Maude ms |");
    println!("|---|---|---|---|--:|--:|--:|");
    let answers: Vec<_> = rows.iter().map(|row| answer(row, &options)).collect();
    rows.iter().zip(&answers).for_each(|(row, answer)| print_row(row, answer));
    let exact = answers.iter().filter(|answer| answer.unknown.is_empty()).count();
    println!("\nWithin {TIME_PER_QUERY:?} each: {}, {exact} exact", tally(&answers));

    options.first = true;
    let firsts: Vec<_> = rows.iter().map(|row| answer(row, &options)).collect();
    println!("With --first: {}", tally(&firsts));

    let mut options = Options::default();
    options.engine = Engine::Smt;
    let scheduling = rows.iter().find(|row| (row.model, row.name) == ("scheduling", "safe"));
    let scheduling = scheduling.expect("the table has this row");
    let by_z3 = answer(scheduling, &options);
    let (holds, time) = (region(scheduling, &by_z3.holds, &by_z3), by_z3.stats.elapsed);
    println!("The Z3 engine alone: {holds} in {time:.2?}, {} states", by_z3.stats.classes);

    let all = rows.iter().cycle().zip(answers.iter().chain(&firsts)).chain([(scheduling, &by_z3)]);
    let wrong: Vec<_> = all.filter(|(row, answer)| contradicts(row, answer)).collect();
    wrong.iter().for_each(|(row, _)| eprintln!("wrong: {} {}", row.model, row.name));
    if wrong.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn answer(row: &Row, options: &Options) -> Answer {
    check(&row.net, &row.query, options).expect("the query has an answer")
}

fn contradicts(row: &Row, answer: &Answer) -> bool {
    let differs = |region| matches!(answer.compare_with(region), Expectation::Contradicted(_));
    row.region.as_ref().is_some_and(differs)
        || (is_decided(answer) && answer.holds.is_empty() == row.holds_somewhere)
}

/// Some valuation is known to satisfy it, or all are known not to.
fn is_decided(answer: &Answer) -> bool {
    !answer.holds.is_empty() || answer.unknown.is_empty()
}

fn tally(answers: &[Answer]) -> String {
    let has_run_or_proof = |answer: &&Answer| is_decided(answer) || answer.trace.is_some();
    let decided = answers.iter().filter(has_run_or_proof).count();
    let time: Duration = answers.iter().map(|answer| answer.stats.elapsed).sum();
    format!("{decided} of {} decided in {time:.2?} together", answers.len())
}

fn region(row: &Row, part: &Region, answer: &Answer) -> String {
    format!("`{}`", report::region(&row.net, part, &answer.domain))
}

fn print_row(row: &Row, answer: &Answer) {
    let mut holds = region(row, &answer.holds, answer);
    if !answer.unknown.is_empty() {
        holds += &format!(", unknown for {}", region(row, &answer.unknown, answer));
    }
    let mut methods: Vec<_> = answer.proofs.iter().map(method).collect();
    methods.sort_unstable();
    methods.dedup();
    let milliseconds = answer.stats.elapsed.as_secs_f64() * 1000.0;
    let [romeo, maude] = row.published;
    println!(
        "| {} | {} | {holds} | {} | {milliseconds:.1} | {romeo} | {maude} |",
        row.model,
        row.name,
        methods.join(", "),
    );
}

fn method(proof: &Proof) -> &'static str {
    match proof {
        Proof::Invariant(_) => "invariant",
        Proof::StateEquation => "state equation",
        Proof::Trap(_) => "trap",
        Proof::Slice(_) => "slice",
        Proof::Threshold(_) => "threshold",
        Proof::Loop(_) => "loop",
        _ => "other",
    }
}
