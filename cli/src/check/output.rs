//! Shows answers in the form that was asked for, and keeps the exit status.

use std::time::Duration;
use std::{fs, mem};

use pitpn_draw::Picture;
use pitpn_engine::{Answer, Error};
use pitpn_lang::report::{self, JSON_VERSION};
use serde_json::{Value, json};

use super::junit::{self, Case, Suite};
use super::task::Task;
use super::text::{self, Tally};
use crate::args::{AnswerFormat, Presentation};
use crate::model::Model;
use crate::saved::{self, Origin, Remarks};
use crate::status::{Outcome, Status};
use crate::terminal;

/// The answers of one command, file by file.
pub(crate) struct Output<'a> {
    args: &'a Presentation,
    has_several_files: bool,
    status: Status,
    tally: Tally,
    pictures: Vec<Picture>,
    suites: Vec<Suite>,
    /// Whether the current file's JSON carries its model.
    is_portable: bool,
    /// The current file's answers, as JSON or for JUnit.
    items: Vec<Value>,
    cases: Vec<Case>,
}

impl<'a> Output<'a> {
    pub(crate) fn new(args: &'a Presentation, has_several_files: bool) -> Self {
        let (status, tally, pictures, suites, is_portable, items, cases) = Default::default();
        Self { args, has_several_files, status, tally, pictures, suites, is_portable, items, cases }
    }

    pub(crate) fn start_file(&mut self, model: &Model, origin: &Origin) {
        self.is_portable = origin.is_portable();
        if self.args.format == AnswerFormat::Text {
            text::file_heading(model, self.has_several_files, self.suites.is_empty());
        }
        if model.has_errors() {
            self.status = Status::Error;
            self.tally.broken_files += 1;
        }
        if self.args.format == AnswerFormat::Junit {
            model.print_diagnostics();
            self.cases.extend(mistakes(model));
        }
    }

    /// `remarks` are for an answer that has none of its own. With `first`, one run was all that was asked for.
    pub(crate) fn answer(&mut self, task: &Task, answer: &Answer, remarks: &Remarks, first: bool) {
        let (name, judged) = (&task.source.name, task.judge(answer, first));
        if self.args.plot.is_some() && !answer.domain.is_empty() {
            self.pictures.push(pitpn_draw::draw_answer(name, task.net, &task.query, answer));
        }
        self.status = self.status.max(judged.status);
        let mut text = |in_full| text::answer(task, &judged, remarks, in_full, &mut self.tally);
        match self.args.format {
            AnswerFormat::Text => text(self.args.trace).print(),
            AnswerFormat::Junit => self.cases.push(Case {
                name: name.clone(),
                status: judged.status,
                elapsed: answer.stats.elapsed,
                message: text::outcome(task, &judged),
                details: text(true).unstyled(),
            }),
            AnswerFormat::Json => {
                let expectation = judged.expectation.as_ref();
                let mut json =
                    report::answer_json(task.net, name, &task.query, answer, expectation);
                remarks.add_to(&mut json);
                json["strategy"] = task.strategy.into();
                if self.is_portable {
                    saved::add_pieces(&mut json, task.net, answer);
                }
                self.items.push(json);
            }
        }
    }

    pub(crate) fn error(&mut self, task: &Task, error: &Error) {
        // An error of ours is no fault of the model: it leaves the answer unknown.
        let status =
            if matches!(error, Error::Internal(_)) { Status::Unknown } else { Status::Error };
        self.status = self.status.max(status);
        let (name, message) = (task.source.name.clone(), error.to_string());
        match self.args.format {
            AnswerFormat::Text => text::error(&name, &message, &mut self.tally),
            AnswerFormat::Junit => {
                let (elapsed, details) = (Duration::ZERO, message.clone());
                self.cases.push(Case { name, status, elapsed, message, details });
            }
            AnswerFormat::Json => {
                let mut json = report::error_json(&name, task.source.expect.is_some(), &message);
                json["strategy"] = task.strategy.into();
                self.items.push(json);
            }
        }
    }

    pub(crate) fn end_file(&mut self, file: &str, model: &Model, origin: &Origin) {
        self.suites.push(Suite { file: file.to_owned(), cases: mem::take(&mut self.cases) });
        if self.args.format == AnswerFormat::Json {
            terminal::json(&json!({
                "version": JSON_VERSION,
                "file": file,
                "diagnostics": model.diagnostics_json(),
                "queries": mem::take(&mut self.items),
                "model": origin.json(model),
            }));
        }
    }

    pub(crate) fn finish(self) -> Outcome {
        match self.args.format {
            AnswerFormat::Text => self.tally.print(),
            AnswerFormat::Junit => {
                terminal::data(&junit::document(&self.suites).map_err(|error| error.to_string())?);
            }
            AnswerFormat::Json => {}
        }
        let Some(path) = &self.args.plot else { return Ok(self.status) };
        let name = path.display();
        if self.pictures.is_empty() {
            terminal::note(&format!("there is no answer to draw, so {name} is not written"));
        } else {
            fs::write(path, Picture::column(self.pictures).to_string())
                .map_err(|error| format!("cannot write {name}: {}", terminal::reason(&error)))?;
        }
        Ok(self.status)
    }
}

/// One test that stands for all the errors in a model, if it has any.
fn mistakes(model: &Model) -> Option<Case> {
    let diagnostics = model.diagnostics_json();
    let errors = diagnostics.as_array()?.iter().filter(|it| it["severity"] == "error");
    let lines: Vec<_> = errors
        .map(|error| {
            let [source, message] =
                ["source", "message"].map(|it| error[it].as_str().unwrap_or(""));
            format!("{source}:{}:{}: {message}", error["line"], error["column"])
        })
        .collect();
    Some(Case {
        name: "(model)".to_owned(),
        status: Status::Error,
        elapsed: Duration::ZERO,
        message: lines.first()?.clone(),
        details: lines.join("\n"),
    })
}
