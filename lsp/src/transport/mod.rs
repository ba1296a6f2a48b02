//! Runs the server on a pair of streams, and ends it when its input ends.

mod input;

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::Duration;

use tokio::io::{AsyncWrite, AsyncWriteExt, DuplexStream};
use tokio::sync::mpsc;
use tower_lsp_server::{LspService, Server};

use crate::analysis::runner::{Runner, STACK_SIZE};
use crate::server::Backend;
use crate::workspace::session::Session;

/// Requests open at once. Edits queue behind them, and hints wait for results, so it is ample.
const OPEN_REQUESTS: usize = 256;
const REQUEST_THREADS: usize = 16;
const PIPE_BYTES: usize = 1 << 16;
/// How long open requests may take once the input has ended.
const LAST_REPLIES: Duration = Duration::from_millis(500);
/// How long cancelled analyses may take to return.
const LAST_ANALYSES: Duration = Duration::from_millis(200);

/// How a session ended.
pub(crate) enum End {
    AfterShutdown,
    Abrupt,
}

pub(crate) fn serve(
    input: impl Read + Send + 'static,
    output: impl AsyncWrite,
    runner: Runner,
) -> io::Result<End> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(REQUEST_THREADS)
        .thread_stack_size(STACK_SIZE)
        .build()?;
    let (sender, messages) = mpsc::channel(1);
    thread::Builder::new().name("input".into()).spawn(move || input::read_all(input, &sender))?;

    let new = |client| Backend::new(Arc::new(Session::new(client, runner)));
    let (service, socket) = LspService::build(new)
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
        .custom_method(input::TOO_LARGE, Backend::refuse_message)
        .finish();
    let (session, shut_down) = (service.inner().session.clone(), service.inner().shut_down.clone());
    runtime.block_on(async {
        let (feed, checked) = tokio::io::duplex(PIPE_BYTES);
        let server = Server::new(checked, output, socket).concurrency_level(OPEN_REQUESTS);
        tokio::select! {
            () = server.serve(service) => {}
            () = forward(messages, feed) => {}
        }
    });
    session.close_all();
    // The process should not end while another thread is inside Z3.
    session.runner.wait_until_idle(LAST_ANALYSES);
    runtime.shutdown_timeout(LAST_ANALYSES);
    Ok(if shut_down.load(Ordering::Relaxed) { End::AfterShutdown } else { End::Abrupt })
}

/// Returns soon after the input ends. The library would wait for every open request.
async fn forward(mut messages: mpsc::Receiver<Vec<u8>>, mut feed: DuplexStream) {
    while let Some(body) = messages.recv().await {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        if feed.write_all(header.as_bytes()).await.and(feed.write_all(&body).await).is_err() {
            break;
        }
    }
    drop(feed);
    tokio::time::sleep(LAST_REPLIES).await;
}

#[cfg(test)]
mod tests;
