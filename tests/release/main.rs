//! What release 0.1.0 (commit 907fa90) promised: programs and scripts written against it keep
//! working, and its models and saved traces open whole and keep their meaning.
//!
//! NOTHING IN THIS FOLDER IS EVER EDITED TO MAKE IT PASS. A failure here is a break for users:
//! mend the product. So that no other change can weaken it, it shares no helper or file with other
//! tests. It leaves free what may change: additions, timings, the number of classes that a search
//! takes, which trace is chosen, and the wording of text for people.

mod command;
mod library;
mod server;
mod stored;
mod surface;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use pitpn_engine::{Net, Region};
use pitpn_lang::{CompileOptions, Compiled, compile};
use serde_json::Value;

const PRODUCER: &str = "models/producer_consumer.pitpn";

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join("tests").join("release")
}

fn read(file: &str) -> String {
    std::fs::read_to_string(folder().join(file)).unwrap()
}

fn compiled(text: &str) -> (Compiled, Arc<Net>) {
    let compiled = compile(text, &CompileOptions::default());
    assert!(!compiled.has_errors(), "{:?}", compiled.diagnostics);
    let net = compiled.net.clone().unwrap();
    (compiled, net)
}

/// The valuations that `constraint` describes, read as an `expect` of the model.
fn region(model: &str, constraint: &str) -> Region {
    let (compiled, net) =
        compiled(&format!("{model}\nquery a_region: EF true expect {constraint}"));
    let query = compiled.queries.iter().find(|query| query.name == "a_region").unwrap();
    Region::of(&net, &query.expect.as_ref().unwrap().constraint)
}

fn same(one: &Region, other: &Region) -> bool {
    one.includes(other) && other.includes(one)
}

/// Checks an answer's JSON by what its regions mean, however they are worded.
#[track_caller]
fn assert_regions(model: &str, answer: &Value, expected: &Value) {
    let part = |json: &Value, name: &str| region(model, json[name].as_str().unwrap());
    let domain = part(expected, "domain");
    assert!(same(&part(answer, "domain"), &domain), "the domain of {answer}");
    for name in ["holds", "fails", "unknown"] {
        let [found, wanted] = [answer, expected].map(|json| part(json, name).intersection(&domain));
        assert!(same(&found, &wanted), "`{name}` is not {} in {answer}", expected[name]);
    }
}

/// Checks that `found` has all that `expected` has. Objects may have more fields.
#[track_caller]
fn assert_has(found: &Value, expected: &Value) {
    fn has(found: &Value, expected: &Value) -> bool {
        match (found, expected) {
            (Value::Object(found), Value::Object(expected)) => {
                expected.iter().all(|(key, value)| found.get(key).is_some_and(|it| has(it, value)))
            }
            (Value::Array(found), Value::Array(expected)) => {
                found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| has(a, b))
            }
            _ => found == expected,
        }
    }
    assert!(has(found, expected), "{found}\nlacks some of\n{expected}");
}

#[derive(Debug)]
struct Ran {
    status: i32,
    out: String,
    err: String,
}

impl Ran {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{self:?}");
        self
    }

    #[track_caller]
    fn json(&self) -> Value {
        assert_eq!(self.out.lines().count(), 1, "{self:?}");
        serde_json::from_str(&self.out).unwrap()
    }
}

/// Runs the command in this folder. Its arguments are `words`, split at spaces, and then `more`.
fn pitpn(words: &str, more: &[&str], input: &str) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pitpn"));
    command.args(words.split(' ')).args(more).current_dir(folder()).env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses its arguments reads nothing.
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().unwrap(), out, err }
}

fn run(words: &str) -> Ran {
    pitpn(words, &[], "")
}
