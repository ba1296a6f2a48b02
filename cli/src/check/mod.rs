//! `pitpn check`.

mod schedule;
mod task;
mod text;

use std::fs;
use std::path::Path;

use pitpn_draw::Picture;
use pitpn_engine::{Answer, Engine, Error, Options};
use pitpn_lang::CompileOptions;
use pitpn_lang::report::{self, JSON_VERSION};
use serde_json::{Value, json};

use crate::args::{self, Check, Format};
use crate::model::{Model, no_such};
use crate::status::{Outcome, Status};
use crate::{limits, terminal};
use task::Task;
use text::Tally;
pub(crate) use text::{INDENT, add_obstacle};

pub(crate) fn run(args: &Check, set: &[String]) -> Outcome {
    let mut compile = CompileOptions::default();
    compile.set = set.to_vec();
    compile.ask = args.ask.clone();
    compile.restrictions = args.restrictions.clone();
    let mut options = args.limits.options();
    options.first = args.first;
    options.engine = match args.engine {
        args::Engine::Auto => Engine::Auto,
        args::Engine::Classes => Engine::Classes,
        args::Engine::Smt => Engine::Smt,
    };

    let mut totals = Totals::default();
    for path in &args.files {
        check_file(path, Model::load(path, &compile), args, &options, &mut totals);
    }
    if args.format == Format::Text {
        totals.tally.print();
    }
    if let Some(path) = &args.plot {
        plot(path, totals.pictures)?;
    }
    // A broken file may well hold the query, so only the error in it is worth reporting.
    match args.queries.iter().find(|name| !totals.declared.contains(name)) {
        Some(name) if totals.status != Status::Error => {
            Err(no_such("query", name, totals.declared.iter().map(String::as_str)).into())
        }
        _ => Ok(totals.status),
    }
}

fn plot(path: &Path, pictures: Vec<Picture>) -> Result<(), String> {
    if pictures.is_empty() {
        terminal::note(&format!(
            "there is no answer to draw, so {} is not written",
            path.display()
        ));
        return Ok(());
    }
    fs::write(path, Picture::column(pictures).to_string())
        .map_err(|error| format!("cannot write {}: {}", path.display(), terminal::reason(&error)))
}

/// What is gathered across files.
#[derive(Default)]
struct Totals {
    files: usize,
    status: Status,
    tally: Tally,
    pictures: Vec<Picture>,
    /// The names of all queries, asked or not.
    declared: Vec<String>,
}

fn check_file(path: &Path, mut model: Model, args: &Check, options: &Options, totals: &mut Totals) {
    let names: Vec<_> = model.compiled.queries.iter().map(|query| query.name.clone()).collect();
    let is_wanted = |index: usize| args.queries.is_empty() || args.queries.contains(&names[index]);
    model.ignore_queries(|index| !is_wanted(index));
    let tasks = (0..names.len()).filter(|index| is_wanted(*index));
    let tasks: Vec<_> = tasks.filter_map(|index| Task::new(&model.compiled, index)).collect();
    if args.format == Format::Text {
        text::file_heading(&model, args, totals.files == 0);
    }
    if model.has_errors() {
        totals.status = Status::Error;
        totals.tally.broken_files += 1;
    }

    let mut answers = Vec::new();
    limits::catch_interrupts();
    let search = |index: usize, options: &Options| tasks[index].search(options);
    let one_at_a_time = args.limits.max_memory.is_some();
    schedule::answer_all(tasks.len(), options, one_at_a_time, &search, |index, answer| {
        let task = &tasks[index];
        let shown = answer.and_then(|mut answer| {
            args.limits.restate(&mut answer.obstacles);
            schedule::guarded(|| Ok(task.show(&answer, args, totals)))
        });
        answers.extend(shown.unwrap_or_else(|error| task.show_error(&error, args, totals)));
    });
    if args.format == Format::Json {
        terminal::json(&json!({
            "version": JSON_VERSION,
            "file": path.to_string_lossy(),
            "diagnostics": model.diagnostics_json(),
            "queries": answers,
        }));
    }
    totals.declared.extend(names);
    totals.files += 1;
}

impl Task<'_> {
    /// Prints the answer as text, or returns it as JSON.
    fn show(&self, answer: &Answer, args: &Check, totals: &mut Totals) -> Option<Value> {
        let (name, judged) = (&self.source.name, self.judge(answer, args.first));
        if args.plot.is_some() {
            totals.pictures.push(pitpn_draw::draw_answer(name, self.net, self.query, answer));
        }
        totals.status = totals.status.max(judged.status);
        if args.format == Format::Text {
            text::answer(self, &judged, args, &mut totals.tally);
            return None;
        }
        let expectation = judged.expectation.as_ref();
        let mut json = report::answer_json(self.net, name, self.query, answer, expectation);
        json["strategy"] = self.strategy.into();
        Some(json)
    }

    fn show_error(&self, error: &Error, args: &Check, totals: &mut Totals) -> Option<Value> {
        // An error of ours is no fault of the model: it leaves the answer unknown.
        let is_ours = matches!(error, Error::Internal(_));
        totals.status = totals.status.max(if is_ours { Status::Unknown } else { Status::Error });
        let (name, message) = (&self.source.name, error.to_string());
        if args.format == Format::Text {
            text::error(name, &message, &mut totals.tally);
            return None;
        }
        let mut json = report::error_json(name, self.source.expect.is_some(), &message);
        json["strategy"] = self.strategy.into();
        Some(json)
    }
}
