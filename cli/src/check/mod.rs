//! `pitpn check`.

mod junit;
mod output;
mod schedule;
mod task;
mod text;

use std::path::Path;

use pitpn_engine::{Engine, Options};
use pitpn_lang::CompileOptions;

use crate::args::{self, Check};
use crate::limits;
use crate::model::{self, Model, no_such};
use crate::saved::{Line, Origin, Reader, Remarks};
use crate::status::{Outcome, Status};
pub(crate) use output::Output;
pub(crate) use task::Task;
pub(crate) use text::{INDENT, add_obstacle};

pub(crate) fn run(args: &Check, set: &[String]) -> Outcome {
    if args.resume && !set.is_empty() {
        return Err("a saved answer keeps its own values; leave out --set".to_owned().into());
    }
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

    let mut output = Output::new(&args.presentation, args.files.len() > 1);
    let mut declared = Vec::new();
    for path in &args.files {
        let subject = if args.resume {
            Subject::resume(path)?
        } else {
            Subject::load(path, &compile, args.part.is_some())
        };
        declared.extend(subject.check(args, &options, &mut output)?);
    }
    let status = output.finish()?;
    // A broken file may well hold the query, so only the error in it is worth reporting.
    match args.queries.iter().find(|name| !declared.contains(name)) {
        Some(name) if status != Status::Error => {
            Err(no_such("query", name, declared.iter().map(String::as_str)).into())
        }
        _ => Ok(status),
    }
}

/// What one argument asks about.
struct Subject {
    file: String,
    model: Model,
    origin: Origin,
    /// The answers whose unknown parts are all that is asked.
    resumed: Option<Line>,
}

impl Subject {
    fn load(path: &Path, options: &CompileOptions, is_portable: bool) -> Self {
        let model = Model::load(path, options);
        let origin = Origin::of(&model, options, is_portable);
        Self { file: path.to_string_lossy().into_owned(), model, origin, resumed: None }
    }

    fn resume(path: &Path) -> Result<Self, String> {
        let [mut line] = <[Line; 1]>::try_from(Line::read_all(path)?).map_err(|lines| {
            let (label, count) = (model::label(path), lines.len());
            format!("{label} has {count} answers, and --resume takes one; `pitpn merge` joins them")
        })?;
        let model = line.restore()?;
        let (file, origin) = (line.file.clone(), line.origin.clone());
        Ok(Self { file, model, origin, resumed: Some(line) })
    }

    /// Answers the queries that are wanted, and returns the names of all that could have been.
    fn check(
        self,
        args: &Check,
        options: &Options,
        output: &mut Output,
    ) -> Result<Vec<String>, String> {
        let Self { file, mut model, origin, resumed } = self;
        let mut names: Vec<_> = model.compiled.queries.iter().map(|it| it.name.clone()).collect();
        let is_wanted =
            |name: &str| args.queries.is_empty() || args.queries.iter().any(|it| it == name);
        model.ignore_queries(|index| !is_wanted(&names[index]));
        let mut tasks = Task::all(&model.compiled, is_wanted);
        if let Some(line) = &resumed {
            names.retain(|name| line.item(name).is_some());
            tasks.retain(|task| names.contains(&task.source.name));
            let mut reader = Reader::new(&model, &origin);
            for task in &mut tasks {
                let known = reader.read(line, &task.source.name, task.net, &task.query)?;
                task.narrow(|_| known.answer.unknown.to_predicate());
            }
        }
        if let Some(part) = args.part {
            for task in &mut tasks {
                let net = task.net;
                task.narrow(|domain| part.constraint(net, domain));
            }
        }

        output.start_file(&model, &origin);
        limits::catch_interrupts();
        let search = |index: usize, options: &Options| tasks[index].search(options);
        let one_at_a_time = args.limits.max_memory.is_some();
        schedule::answer_all(tasks.len(), options, one_at_a_time, &search, |index, answer| {
            let task = &tasks[index];
            let shown = answer.and_then(|mut answer| {
                args.limits.restate(&mut answer.obstacles);
                schedule::guarded(|| {
                    output.answer(task, &answer, &Remarks::default(), args.first);
                    Ok(())
                })
            });
            shown.unwrap_or_else(|error| output.error(task, &error));
        });
        output.end_file(&file, &model, &origin);
        Ok(names)
    }
}
