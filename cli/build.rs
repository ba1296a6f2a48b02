//! Tells the tests whether they are optimised, and the binary where a package keeps its Z3.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The slowest tests run only where they are quick.
    println!("cargo::rustc-check-cfg=cfg(optimised)");
    if var("OPT_LEVEL").is_ok_and(|level| level != "0") {
        println!("cargo::rustc-cfg=optimised");
    }
    // `$ORIGIN` is the folder of the executable, with links resolved. The older kind of entry comes
    // before `LD_LIBRARY_PATH`, where a stray colon would stand for the working folder.
    if var("CARGO_FEATURE_Z3").is_ok() && var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-bins=-Wl,--disable-new-dtags,-rpath,$ORIGIN/lib");
    }
}
