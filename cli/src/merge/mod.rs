//! `pitpn merge`.

mod join;
mod measure;

use std::path::PathBuf;

use crate::args::Merge;
use crate::check::{Output, Task};
use crate::saved::{Line, Reader};
use crate::status::Outcome;
use crate::{model, terminal};

pub(crate) fn run(args: &Merge, set: &[String]) -> Outcome {
    if !set.is_empty() {
        return Err("saved answers keep their own values; leave out --set".to_owned().into());
    }
    let mut lines = read(&args.files)?;
    let model = lines[0].restore()?;
    let (first, names) = (&lines[0], lines[0].names());
    let mut reader = Reader::new(&model, &first.origin);
    // All is joined before anything is printed, so that a refusal prints no answer.
    let mut answers = Vec::new();
    for task in Task::all(&model.compiled, |name| names.contains(&name)) {
        let name = &task.source.name;
        let parts = lines.iter().map(|line| reader.read(line, name, task.net, &task.query));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        let joined = join::join(task.net, &task.query, &parts)
            .map_err(|why| format!("the answers to `{name}` contradict each other\n{why}"))?;
        answers.push((task, joined));
    }

    let mut output = Output::new(&args.presentation, false);
    output.start_file(&model, &first.origin);
    for (task, joined) in answers {
        match joined {
            Ok((answer, remarks)) => {
                let has = |code: &str| remarks.obstacles.iter().any(|it| it["code"] == code);
                let first = has("first") && !has("uncovered");
                output.answer(&task, &answer, &remarks, first);
            }
            Err(error) => output.error(&task, &error),
        }
    }
    output.end_file(&first.file, &model, &first.origin);
    output.finish()
}

/// At least one line. They answer the same queries, and the first has the origin of them all.
fn read(paths: &[PathBuf]) -> Result<Vec<Line>, String> {
    let mut lines = Vec::new();
    for path in paths {
        let found = Line::read_all(path)?;
        // A job that was killed leaves such a file.
        if found.is_empty() {
            terminal::note(&format!("{} is empty, so it covers nothing", model::label(path)));
        }
        lines.extend(found);
    }
    let (first, others) = lines.split_first_mut().ok_or("there is no answer to merge")?;
    for other in others {
        let same_queries = (first.names() == other.names()).then_some(());
        let joined = first.origin.join(&other.origin).and(same_queries.ok_or("different queries"));
        joined
            .map_err(|how| format!("{} and {} are answers for {how}", first.label, other.label))?;
    }
    Ok(lines)
}
