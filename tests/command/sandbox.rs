//! A fresh folder to run the binary in, and the models that the tests share.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const PITPN: &str = env!("CARGO_BIN_EXE_pitpn");

/// The producer and consumer without its queries: 1-safe exactly for `a < 4`.
pub(crate) fn net() -> &'static str {
    let case = include_str!("../conformance/cases/producer_consumer.pitpn");
    &case[..case.find("\nquery").unwrap()]
}

pub(crate) const SAFE: &str = "query safe: AG bounded(1)\n";

/// With `--engine classes`, `calm` soon fails for `a >= 4` and is never settled for the rest.
pub(crate) const ENDLESS: &str = "param a: time
place pile, start = 1, late
transition tick: none -> pile in [1, 1]
transition finish: start -> none in [a, a]
transition alarm: start -> late in [4, 4]
query calm: AG late == 0 and pile < 4000000000
";

pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    /// A folder in which `m.pitpn` holds these parts.
    pub(crate) fn with_model(parts: &[&str]) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.write("m.pitpn", parts.concat());
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell that runs `script` in the folder, with the binary as `pitpn` and all streams piped.
    pub(crate) fn shell(&self, script: &str) -> Command {
        let folder = std::path::Path::new(PITPN).parent().unwrap().display();
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).current_dir(self.0.path());
        shell.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE", "RUST_BACKTRACE"] {
            shell.env_remove(variable);
        }
        shell.env("TERM", "xterm").env("SHELL", "/bin/sh");
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        shell
    }

    pub(crate) fn run(&self, script: &str) -> Ran {
        self.run_with_input(script, "")
    }

    pub(crate) fn run_with_input(&self, script: &str, input: &str) -> Ran {
        let mut child = self.shell(script).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Ran { script: script.to_owned(), status: output.status.code(), out, err }
    }
}

/// What a script did.
#[derive(Debug)]
pub(crate) struct Ran {
    script: String,
    status: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}{}", self.script, self.out, self.err);
        self
    }

    #[track_caller]
    pub(crate) fn prints(self, part: &str) -> Self {
        assert!(self.out.contains(part), "no `{part}` in:\n{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub(crate) fn complains(self, part: &str) -> Self {
        assert!(self.err.contains(part), "no `{part}` in:\n{}", self.err);
        self
    }

    /// The one line of standard output.
    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        assert_eq!(self.out.lines().count(), 1, "{self:?}");
        serde_json::from_str(&self.out).unwrap()
    }

    /// The first item of `queries`.
    #[track_caller]
    pub(crate) fn answer(&self) -> Value {
        self.json()["queries"][0].take()
    }
}
