//! The two programs, the cases they are run on, and whether their answers agree.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::Value;

use crate::process::{self, Run};

/// A model, and what to do with it.
#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) name: String,
    model: PathBuf,
    whole_graph: bool,
}

impl Case {
    /// A model of `tests/bench/models`.
    pub(crate) fn stored(name: &str) -> Self {
        Self::at(name, &format!("tests/bench/models/{name}.pitpn"))
    }

    /// A model elsewhere in the repository.
    pub(crate) fn at(name: &str, path: &str) -> Self {
        Self { name: name.to_owned(), model: in_repository(path), whole_graph: false }
    }

    /// A generated model. Its file stays behind, for profiling.
    pub(crate) fn generated(name: &str, text: &str) -> Self {
        let model = scratch().join(format!("{name}.pitpn"));
        fs::write(&model, text).unwrap();
        Self { name: name.to_owned(), model, whole_graph: false }
    }

    /// The same model, for `graph` instead of `check`.
    pub(crate) fn graph(self) -> Self {
        Self { name: format!("graph_{}", self.name), whole_graph: true, ..self }
    }

    /// The command that runs pitpn on it. Later flags override these.
    pub(crate) fn ours(&self) -> Command {
        let mut command = Command::new(installed());
        command.arg(if self.whole_graph { "graph" } else { "check" }).arg(&self.model);
        command.args(["--format", "json", "--jobs", "1", "--timeout", "0"]);
        command
    }

    /// The command that runs the baseline on it.
    pub(crate) fn theirs(&self) -> Command {
        let mut command = Command::new(baseline());
        command.arg(&self.model).args(self.whole_graph.then_some("--graph"));
        command
    }

    /// Runs the baseline, unless `reuse` allows the figures of an earlier run on the same model.
    pub(crate) fn measure_theirs(&self, reuse: bool) -> Run {
        let mut hasher = DefaultHasher::new();
        fs::read(&self.model).unwrap().hash(&mut hasher);
        let record = scratch().join(format!("{}-{:x}.json", self.name, hasher.finish()));
        if reuse && let Ok(text) = fs::read_to_string(&record) {
            return serde_json::from_str(&text).unwrap();
        }
        let run = process::median(&mut self.theirs());
        assert_eq!(run.status, Some(0), "the baseline failed on {}", self.name);
        fs::write(record, serde_json::to_string(&run).unwrap()).unwrap();
        run
    }

    /// Whether both runs gave a complete answer, and the same one.
    pub(crate) fn agree(&self, ours: &Run, theirs: &Run) -> bool {
        let json = json(ours);
        if self.whole_graph {
            let counts = format!("{} classes, {} edges\n", json["classes"], json["edges"]);
            return is_complete(ours) && counts == theirs.output;
        }
        let our_region = json["queries"][0]["fails"].as_str();
        let their_region = theirs.output.split_once("fails: ").map(|(_, region)| from_ppl(region));
        let (Some(our_region), Some(their_region)) = (our_region, their_region) else {
            return false;
        };
        // A formula about the first state compares the two texts as sets, and searches nothing.
        let same = format!("exists ({our_region}) expect {their_region}");
        is_complete(ours) && process::once(self.ours().args(["--ask", &same])).status == Some(0)
    }
}

/// What pitpn printed.
pub(crate) fn json(ours: &Run) -> Value {
    serde_json::from_str(&ours.output).unwrap_or_default()
}

/// Whether pitpn left nothing unknown.
pub(crate) fn is_complete(ours: &Run) -> bool {
    let json = json(ours);
    json["complete"] == true || json["queries"][0]["unknown"] == "false"
}

/// `{ a >= 1, b = 2 }, { a >= 3 }` in our syntax.
fn from_ppl(region: &str) -> String {
    let region = region.trim().replace("}, {", ") or (").replace('{', "(").replace('}', ")");
    region.replace(", ", " and ").replace(" = ", " == ")
}

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn scratch() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("baseline");
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// A copy of pitpn, as an installation has. The file that the linker has just written lies in memory
/// in small pieces, which makes each start over a millisecond slower.
fn installed() -> &'static Path {
    static COPY: OnceLock<PathBuf> = OnceLock::new();
    COPY.get_or_init(|| {
        let (fresh, copy) =
            (scratch().join(std::process::id().to_string()), scratch().join("pitpn"));
        fs::copy(env!("CARGO_BIN_EXE_pitpn"), &fresh).unwrap();
        fs::rename(fresh, &copy).unwrap();
        copy
    })
}

/// The baseline's binary, built when it is first needed.
fn baseline() -> &'static Path {
    static BINARY: OnceLock<PathBuf> = OnceLock::new();
    BINARY.get_or_init(|| {
        let (source, binary) =
            (in_repository("tests/bench/baseline.cc"), scratch().join("baseline"));
        let modified = |path: &Path| path.metadata().and_then(|file| file.modified()).ok();
        if modified(&binary) < modified(&source) {
            let mut compile = Command::new("g++");
            compile.args(["-O2", "-std=c++17", "-o"]).args([&binary, &source]);
            let built = compile.args(["-lppl", "-lgmpxx", "-lgmp"]).status();
            assert!(
                built.is_ok_and(|status| status.success()),
                "cannot build the baseline; on Debian, `scripts/setup bench` installs what it needs"
            );
        }
        binary
    })
}
