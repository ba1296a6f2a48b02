//! The language server for .pitpn files.
#![allow(dead_code)]

mod panel;
mod session;

use std::process::ExitCode;

/// Serves one client on standard input and output, until it exits or its input ends.
pub fn serve_stdio() -> ExitCode {
    todo!()
}
