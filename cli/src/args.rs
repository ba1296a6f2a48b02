//! The command line. Scripts rely on every name here: add to them, and never change one.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint, value_parser};
use pitpn_engine::Rational;
use pitpn_lang::report::parse_rational;

use crate::part::Part;

/// The most steps of a simulation, which is held in memory.
pub(crate) const MOST_STEPS: u32 = 1_000_000;

const EXAMPLES: &str = "Examples:
  pitpn check model.pitpn                        Answer the file's queries
  pitpn check model.net --ask 'AG bounded(1)'    Ask about a TINA model
  pitpn simulate model.pitpn --set a=4           Watch one run
  pitpn help check                               More about one command";

const CHECK_EXAMPLES: &str = "Examples:
  pitpn check model.pitpn --query safe --trace
  pitpn check model.pitpn --ask 'EF[0, 8] buffer > 1' --where 'a < 10'
  pitpn check model.pitpn --set n=5 --timeout 600 --max-memory 8G
  pitpn check models/*.pitpn --format json

Exit status, the first that applies:
  2  Bad usage, an unreadable file, or an error in a model
  1  An `expect` is contradicted, or a query without one fails on its whole domain
  3  Some query has an unknown part
  0  Otherwise";

const MERGE_EXAMPLES: &str = "Examples:
  parallel 'pitpn check model.pitpn --part {}/8 --format json > part-{}.json' ::: $(seq 8)
  pitpn merge part-*.json

The exit status is that of `pitpn check` for the joined answers.";

const GRAPH_EXAMPLES: &str = "Examples:
  pitpn graph model.pitpn
  pitpn graph model.pitpn --set a=3 --format dot | dot -Tsvg > classes.svg";

const SIMULATE_EXAMPLES: &str = "Examples:
  pitpn simulate model.pitpn --set a=4 --seed 7 --until 30
  pitpn simulate model.pitpn --format json > run.json
  pitpn simulate model.pitpn --replay run.json";

const FMT_EXAMPLES: &str = "Examples:
  pitpn fmt model.pitpn
  pitpn fmt --check models/*.pitpn";

/// Finds the parameter values for which a time Petri net is correct, and a run that breaks the rest
#[derive(Parser)]
#[command(name = "pitpn", version, after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Give a constant another value, or a parameter one value (repeatable)
    #[arg(long, global = true, value_name = "NAME=VALUE", display_order = 4)]
    pub(crate) set: Vec<String>,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Answer the queries of each file
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Join the JSON answers of several checks into one
    #[command(after_help = MERGE_EXAMPLES)]
    Merge(Merge),
    /// Count or draw the state-class graph
    #[command(after_help = GRAPH_EXAMPLES)]
    Graph(Graph),
    /// Show one random run, or check a saved one
    #[command(after_help = SIMULATE_EXAMPLES)]
    Simulate(Simulate),
    /// Format files in place, keeping comments
    #[command(after_help = FMT_EXAMPLES)]
    Fmt(Fmt),
    /// Print a Roméo, TINA or PNML model as .pitpn
    #[command(after_help = "Example:\n  pitpn import plant.net > plant.pitpn")]
    Import(Import),
    /// Print a net in another tool's format, or as a picture
    #[command(after_help = "Example:\n  pitpn export model.pitpn --set a=3 --to net > model.net")]
    Export(Export),
    /// Run the language server on standard input and output
    Lsp {
        /// Changes nothing; editors pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  source <(pitpn completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(crate) struct Check {
    /// Models in .pitpn, Roméo, TINA or PNML form; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) files: Vec<PathBuf>,
    /// Answer only this query (repeatable)
    #[arg(long = "query", value_name = "NAME")]
    pub(crate) queries: Vec<String>,
    /// Answer this property instead of the file's queries
    #[arg(long, value_name = "PROPERTY", conflicts_with = "queries")]
    pub(crate) ask: Option<String>,
    /// Narrow the domain of every query (repeatable)
    #[arg(long = "where", value_name = "CONSTRAINT", allow_hyphen_values = true)]
    pub(crate) restrictions: Vec<String>,
    /// Answer the K-th of N disjoint parts of each query's domain
    #[arg(long, value_name = "K/N")]
    pub(crate) part: Option<Part>,
    /// Take FILE for a saved JSON answer, and answer what it leaves unknown
    #[arg(long, conflicts_with_all = ["ask", "restrictions"])]
    pub(crate) resume: bool,
    /// Stop at the first witness or counterexample
    #[arg(long)]
    pub(crate) first: bool,
    /// What does the search
    #[arg(long, value_enum, default_value_t = Engine::Auto)]
    pub(crate) engine: Engine,
    #[command(flatten)]
    pub(crate) presentation: Presentation,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Merge {
    /// What `pitpn check --format json` has printed; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) files: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) presentation: Presentation,
}

#[derive(Args)]
pub(crate) struct Presentation {
    /// Print traces in full
    #[arg(long)]
    pub(crate) trace: bool,
    /// Also draw the regions and traces
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path, value_hint = ValueHint::FilePath)]
    pub(crate) plot: Option<PathBuf>,
    /// `json` is one line for each model, and `junit` one test for each query
    #[arg(long, value_enum, default_value_t = AnswerFormat::Text)]
    pub(crate) format: AnswerFormat,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct Limits {
    /// Time for each search; 0 is no limit
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub(crate) timeout: Duration,
    /// State classes for each search
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub(crate) max_classes: Option<u64>,
    /// Memory, such as 512M or 8G [default: half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub(crate) max_memory: Option<u64>,
    /// Threads [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub(crate) jobs: Option<u16>,
}

#[derive(Args)]
pub(crate) struct Graph {
    /// A model in .pitpn, Roméo, TINA or PNML form; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// The counts as `text` or `json`, or the graph itself as `dot`
    #[arg(long, value_enum, default_value_t = GraphFormat::Text)]
    pub(crate) format: GraphFormat,
    #[command(flatten)]
    pub(crate) limits: Limits,
}

#[derive(Args)]
pub(crate) struct Simulate {
    /// A model in .pitpn, Roméo, TINA or PNML form; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// The same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
    /// Stop after this many firings [default: 20, unless --until is given]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=i64::from(MOST_STEPS)))]
    pub(crate) steps: Option<u32>,
    /// Stop at this time
    #[arg(long, value_name = "TIME", value_parser = time)]
    pub(crate) until: Option<Rational>,
    /// Follow this strategy of the file
    #[arg(long, value_name = "STRATEGY")]
    pub(crate) under: Option<String>,
    /// Check a saved trace, or the traces in the JSON of `check`
    #[arg(long, value_name = "TRACE.json", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["seed", "steps", "until"])]
    pub(crate) replay: Option<PathBuf>,
    /// `json` is the form that --replay reads
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub(crate) format: Format,
}

#[derive(Args)]
pub(crate) struct Fmt {
    /// .pitpn files; `-` formats standard input to standard output
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) files: Vec<PathBuf>,
    /// Change nothing: name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub(crate) check: bool,
}

#[derive(Args)]
pub(crate) struct Import {
    /// A .xml or .cts of Roméo, a .net or .ndr of TINA, or a .pnml; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// The id or name of the net to take from a PNML file that has several
    #[arg(long, value_name = "NET")]
    pub(crate) net: Option<String>,
}

#[derive(Args)]
pub(crate) struct Export {
    /// A model in .pitpn, Roméo, TINA or PNML form; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub(crate) file: PathBuf,
    /// The form to print; `net` is TINA's
    #[arg(long, value_enum, value_name = "FORM")]
    pub(crate) to: Form,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum AnswerFormat {
    Text,
    Json,
    Junit,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum GraphFormat {
    Text,
    Json,
    Dot,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Engine {
    Auto,
    Classes,
    Smt,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Form {
    #[value(alias = "tina")]
    Net,
    Romeo,
    Pnml,
    Dot,
    Svg,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    let duration = number.and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or("write a number of seconds, such as 60 or 0.5")
}

fn size(text: &str) -> Result<u64, &'static str> {
    const USAGE: &str = "write a size above 0, such as 512M or 8G";
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(USAGE),
    };
    let bytes = parse_rational(number.trim()).ok_or(USAGE)? * Rational::from(1u64 << shift);
    u64::try_from(bytes.floor()).ok().filter(|bytes| *bytes > 0).ok_or(USAGE)
}

fn time(text: &str) -> Result<Rational, &'static str> {
    parse_rational(text).ok_or("write a time such as 30, 2.5 or 7/2")
}

/// Insisting on the extension keeps `--plot *.pitpn` from overwriting a model.
fn svg_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    is_svg.then_some(path).ok_or("the plot is an SVG file, so its name must end in .svg")
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes_take_the_usual_units() {
        assert_eq!(size("512M"), Ok(512 << 20));
        assert_eq!(size("1.5 GiB"), Ok(3 << 29));
        assert_eq!(size("100kb"), Ok(100 << 10));
        assert_eq!(size("4096"), Ok(4096));
        for text in ["", "0", "G", "-1M", "1X", "99999999999T"] {
            assert!(size(text).is_err(), "{text}");
        }
    }
}
