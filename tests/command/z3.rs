//! Where the Z3 library comes from, and what it adds. `scripts/test` also runs these on a build
//! without it.

use crate::sandbox::{SAFE, Sandbox, net};

const HAS_Z3: bool = cfg!(feature = "z3");
const NO_Z3: &str = "build has no Z3";

/// Runs the Z3 engine after this start of a command line.
#[track_caller]
fn asks_z3(sandbox: &Sandbox, start: &str) {
    let ran = sandbox.run(&format!("{start} check m.pitpn --engine smt --ask 'EF buffer == 1'"));
    assert_eq!(ran.err, "");
    if HAS_Z3 {
        ran.exits(0).prints("holds for all");
    } else {
        ran.exits(3).prints(NO_Z3);
    }
}

#[test]
fn what_needs_no_solver_is_answered_by_every_build() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    sandbox.run("pitpn check m.pitpn").exits(0).prints("holds if a < 4 · fails if a >= 4");
    sandbox.run("pitpn check m.pitpn --ask 'AG itemReady <= 1'").exits(0).prints("holds for all");
}

#[test]
fn an_answer_that_needs_z3_is_whole_or_says_why_not() {
    let sandbox = Sandbox::with_model(&["param x: int
        place waiting = x, idle = 1, busy
        transition start: waiting + idle -> busy in [0, 1]
        transition finish: busy -> idle in [2, 3]
        query few: AG waiting <= x"]);
    if HAS_Z3 {
        sandbox.run("pitpn check m.pitpn").exits(0).prints("holds for all");
    } else {
        let answer = sandbox.run("pitpn check m.pitpn --format json").exits(3).answer();
        assert_eq!([&answer["holds"], &answer["unknown"]], ["x <= 16", "x >= 17"]);
        assert!(answer["obstacles"].to_string().contains(NO_Z3), "{answer}");
    }
}

#[test]
fn the_variable_that_once_named_the_library_is_no_error() {
    let sandbox = Sandbox::with_model(&[net()]);
    for file in ["./absent.so", "m.pitpn", "''"] {
        asks_z3(&sandbox, &format!("PITPN_Z3={file} pitpn"));
    }
}

#[test]
fn the_working_folder_is_not_searched_for_the_library() {
    let sandbox = Sandbox::with_model(&[net()]);
    sandbox.run("mkdir lib").exits(0);
    for file in ["libz3.so", "libz3.so.4", "lib/libz3.so", "lib/libz3.so.4"] {
        sandbox.write(file, "not a library");
    }
    asks_z3(&sandbox, "env -u LD_LIBRARY_PATH pitpn");
    // The loader would have stopped at those files, if the build links Z3 at all.
    sandbox.run("LD_LIBRARY_PATH=lib pitpn --version").exits(if HAS_Z3 { 127 } else { 0 });
}
