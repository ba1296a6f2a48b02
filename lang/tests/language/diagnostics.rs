//! Runs the files in `tests/diagnostics`, which have each expected message below its line.
//!
//! A file's first paragraph is a sound model. Each later paragraph is a case, which is compiled
//! after it. `//!` lines say all that the compiler reports: the text that is marked, the hints, and
//! what the first fix changes. `PITPN_BLESS=1` rewrites those lines.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use pitpn_lang::{Compiled, Diagnostic, LineIndex, Span};

use crate::compile_with;

const REMARK: &str = "//!";
const NEXT_FILE: &str = "// file: ";

/// The main text, and the name and text of each file beside it.
struct Case {
    main: String,
    others: Vec<(String, String)>,
}

impl Case {
    fn read(prelude: &str, paragraph: &str) -> Self {
        let mut case = Self { main: format!("{prelude}\n"), others: Vec::new() };
        for line in paragraph.lines().filter(|line| !line.starts_with(REMARK)) {
            match (line.strip_prefix(NEXT_FILE), case.others.last_mut()) {
                (Some(name), _) => case.others.push((name.to_owned(), String::new())),
                (None, Some((_, text))) => text.extend([line, "\n"]),
                (None, None) => case.main.extend([line, "\n"]),
            }
        }
        case
    }

    fn compile(&self, main: &str) -> Compiled {
        let others: Vec<_> = self.others.iter().map(|(name, text)| (&**name, &**text)).collect();
        compile_with(main, &others)
    }

    /// The paragraph with what the compiler says. What it says of the prelude comes first.
    fn annotated(&self, prelude: &str) -> String {
        let compiled = self.compile(&self.main);
        let mut remarks: BTreeMap<(&str, usize), Vec<String>> = BTreeMap::new();
        let first_line = prelude.lines().count();
        for diagnostic in &compiled.diagnostics {
            let own = ("", &*self.main, diagnostic.span);
            let origin =
                diagnostic.origin.as_ref().map(|own| (&*own.file.name, &*own.file.text, own.span));
            let mut add = |(name, text, span): (_, &str, Span), start: &str, rest: &str| {
                let line = LineIndex::new(text).position(span.start).line;
                let line = if str::is_empty(name) { line.saturating_sub(first_line) } else { line };
                let remark = format!("{REMARK} {start} at {:?}{rest}", &text[span.range()]);
                remarks.entry((name, line)).or_default().push(remark);
            };
            let heading = format!("{}[{}]", diagnostic.severity.as_str(), diagnostic.code);
            add(origin.unwrap_or(own), &heading, &self.wording(diagnostic, &compiled));
            origin.into_iter().for_each(|_| add(own, "caused", ""));
        }
        let own = ("", &self.main[prelude.len() + 1..]);
        let mut lines = Vec::new();
        for (name, text) in
            std::iter::once(own).chain(self.others.iter().map(|(a, b)| (&**a, &**b)))
        {
            lines.extend((!name.is_empty()).then(|| format!("{NEXT_FILE}{name}")));
            lines.extend(remarks.remove(&(name, 0)).into_iter().flatten());
            for (number, line) in text.lines().enumerate() {
                lines.push(line.to_owned());
                lines.extend(remarks.remove(&(name, number + 1)).into_iter().flatten());
            }
        }
        lines.extend(remarks.into_values().flatten());
        lines.join("\n")
    }

    fn wording(&self, diagnostic: &Diagnostic, compiled: &Compiled) -> String {
        let mut wording = format!(": {}", diagnostic.message);
        diagnostic.hints.iter().for_each(|hint| wording += &format!("\n{REMARK}   hint: {hint}"));
        let Some(fix) = diagnostic.fixes.first() else { return wording };
        let fixed = fix.apply(&self.main);
        for line in fixed.lines().filter(|line| self.main.lines().all(|old| old != *line)) {
            wording += &format!("\n{REMARK}   fixed: {line}");
        }
        let count = |compiled: &Compiled| {
            compiled.diagnostics.iter().filter(|own| own.severity <= diagnostic.severity).count()
        };
        if count(&self.compile(&fixed)) >= count(compiled) {
            wording += &format!("\n{REMARK}   (more is left to mend)");
        }
        wording
    }
}

#[test]
fn each_file_has_what_the_compiler_says() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diagnostics");
    let (mut wrong, mut cases) = (Vec::new(), 0);
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let text = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        let mut paragraphs = text.trim_end().split("\n\n");
        let prelude = paragraphs.next().unwrap();
        assert_eq!(compile_with(prelude, &[]).diagnostics, [], "{}", path.display());
        let mut blessed = format!("{prelude}\n");
        for expected in paragraphs {
            let found = Case::read(prelude, expected).annotated(prelude);
            if found != expected {
                wrong.push(format!(
                    "{} has:\n{expected}\nbut the compiler says:\n{found}",
                    path.display()
                ));
            }
            blessed.extend(["\n", &found, "\n"]);
            cases += 1;
        }
        if std::env::var_os("PITPN_BLESS").is_some() {
            fs::write(&path, blessed).unwrap();
            wrong.clear();
        }
    }
    assert!(wrong.is_empty() && cases > 0, "\n{}", wrong.join("\n\n"));
}
