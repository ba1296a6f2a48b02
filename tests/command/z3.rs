//! Where the Z3 library comes from, and what it adds.

use crate::sandbox::{SAFE, Sandbox, net};

const BY_Z3: &str = "pitpn check m.pitpn --engine smt --ask 'EF buffer == 2' --first";

#[test]
fn the_variable_that_once_named_the_library_is_no_error() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    for file in ["./absent.so", "m.pitpn", "''"] {
        let ran = sandbox.run(&format!("PITPN_Z3={file} {BY_Z3}")).prints("witness");
        assert_eq!(ran.err, "");
    }
}

#[test]
fn the_working_folder_is_not_searched_for_the_library() {
    let sandbox = Sandbox::with_model(&[net(), SAFE]);
    sandbox.run("mkdir lib").exits(0);
    // The loader stops at a file of the right name that is no library.
    for file in ["libz3.so", "libz3.so.4", "lib/libz3.so", "lib/libz3.so.4"] {
        sandbox.write(file, "not a library");
    }
    sandbox.run(&format!("env -u LD_LIBRARY_PATH {BY_Z3}")).prints("witness");
    sandbox.run(&format!("LD_LIBRARY_PATH=lib {BY_Z3}")).exits(127).complains("libz3");
}

#[test]
fn a_marking_without_a_bound_is_answered_for_every_count() {
    let sandbox = Sandbox::with_model(&[include_str!("fixtures/any_count.pitpn")]);
    sandbox.run("pitpn check m.pitpn").exits(0).prints("holds for all");
}
