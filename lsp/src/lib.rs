//! The language server for .pitpn files.
//!
//! One thread speaks the protocol and applies edits. Requests are answered on other threads, each
//! from the revision that was the latest when it arrived, and analyses run on yet others. All
//! results live in one store, and features see them through a view of one document.
//!
//! Each module uses only those before it in this order: `support`, `client`, `analysis`,
//! `workspace`, `language`, `results`, `panel`, `commands`, `server`, `transport`.

mod analysis;
mod client;
mod commands;
mod language;
mod panel;
mod results;
mod server;
mod support;
mod transport;
mod workspace;

use std::process::ExitCode;

/// Serves one client on standard input and output, until it exits or its input ends.
///
/// Its analyses together hold at most `memory` bytes. As the protocol asks, the status is a failure
/// unless the client first asked for a shutdown.
pub fn serve_stdio(memory: u64) -> ExitCode {
    let runner = analysis::runner::Runner::new(pitpn_engine::check, memory);
    match transport::serve(std::io::stdin(), tokio::io::stdout(), runner) {
        Ok(transport::End::AfterShutdown) => ExitCode::SUCCESS,
        Ok(transport::End::Abrupt) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("pitpn: the language server could not start: {error}");
            ExitCode::FAILURE
        }
    }
}
