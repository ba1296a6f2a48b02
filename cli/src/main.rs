//! The `pitpn` command: arguments in, text and JSON out.

mod args;
mod check;
mod convert;
mod fmt;
mod graph;
mod limits;
mod merge;
mod model;
mod part;
mod progress;
mod saved;
mod simulate;
mod status;
mod terminal;

use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{CommandFactory, Parser};

use args::{Arguments, Command};
use status::{Outcome, Status};

fn main() -> ExitCode {
    let Arguments { command, set } =
        Arguments::try_parse().unwrap_or_else(|error| with_tip(error).exit());
    match command {
        Command::Check(args) => run(|| check::run(&args, &set)),
        Command::Merge(args) => run(|| merge::run(&args, &set)),
        Command::Graph(args) => run(|| graph::run(&args, &set)),
        Command::Simulate(args) => run(|| simulate::run(&args, &set)),
        Command::Fmt(args) => run(|| Ok(fmt::run(&args))),
        Command::Import(args) => run(|| convert::import(&args, &set)),
        Command::Export(args) => run(|| convert::export(&args, &set)),
        Command::Completions { shell } => run(|| Ok(completions(shell))),
        Command::Lsp { .. } => pitpn_lsp::serve_stdio(limits::server_memory()),
    }
}

/// Points a file that stands in place of a command to `check`.
fn with_tip(mut error: clap::Error) -> clap::Error {
    if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
        && Path::new(word).is_file()
    {
        let tip = format!("to answer its queries, run `pitpn check {}`", terminal::printable(word));
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

fn run(command: impl FnOnce() -> Outcome) -> ExitCode {
    status::note_panics_quietly();
    let outcome = status::catch_panic(command)
        .unwrap_or_else(|panic| Err(format!("internal error: {panic}").into()));
    terminal::conclude(outcome).max(terminal::finish()).into()
}

fn completions(shell: clap_complete::Shell) -> Status {
    // Gathered first, because the generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "pitpn", &mut script);
    terminal::data(&String::from_utf8_lossy(&script));
    Status::Success
}
