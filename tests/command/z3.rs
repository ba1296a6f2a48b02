//! A system without the Z3 library.

use crate::sandbox::{SAFE, Sandbox, net};

const MISSING: &str = "PITPN_Z3=./absent.so pitpn check m.pitpn";
const ADVICE: &str = "PITPN_Z3 names no Z3 library that loads";

#[test]
fn what_needs_no_solver_is_answered_without_it() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    sandbox.run(MISSING).exits(0).prints("holds if a < 4 · fails if a >= 4");
    sandbox.run(&format!("{MISSING} --ask 'AG itemReady <= 1'")).exits(0).prints("holds for all");
    sandbox.run(&format!("{MISSING} --engine smt")).exits(3).prints(ADVICE);
}

#[test]
fn an_answer_that_lacks_a_proof_says_why() {
    let sandbox = Sandbox::with_model(&["param x: int
        place waiting = x, idle = 1, busy
        transition start: waiting + idle -> busy in [0, 1]
        transition finish: busy -> idle in [2, 3]
        query few: AG waiting <= x"]);
    sandbox.run("pitpn check m.pitpn").exits(0).prints("holds for all");
    let answer = sandbox.run(&format!("{MISSING} --format json")).exits(3).answer();
    assert_eq!([&answer["holds"], &answer["unknown"]], ["x <= 16", "x >= 17"]);
    assert!(answer["obstacles"].to_string().contains(ADVICE), "{answer}");
}
