//! Runs the server on a pair of streams, and ends it when its input ends.

mod input;
mod spellings;

use std::io::{self, Read};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::Duration;

use tokio::io::{
    AsyncBufReadExt, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader, DuplexStream,
};
use tokio::sync::mpsc;
use tower_lsp_server::{LspService, Server};

use self::spellings::Spellings;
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
    let spellings = Arc::new(Spellings::default());
    let shared = spellings.clone();
    let read = move || input::read_all(input, &shared, &sender);
    thread::Builder::new().name("input".into()).spawn(read)?;

    let new = |client| Backend::new(Arc::new(Session::new(client, runner)));
    let (service, socket) = LspService::build(new)
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
        .custom_method(input::TOO_LARGE, Backend::refuse_message)
        .finish();
    let (session, shut_down) = (service.inner().session.clone(), service.inner().shut_down.clone());
    runtime.block_on(async {
        let (feed, checked) = tokio::io::duplex(PIPE_BYTES);
        let (said, to_client) = tokio::io::duplex(PIPE_BYTES);
        let server = Server::new(checked, to_client, socket).concurrency_level(OPEN_REQUESTS);
        tokio::select! {
            _ = async { tokio::join!(server.serve(service), relay(said, &spellings, output)) } => {}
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
        if write_message(&mut feed, &body).await.is_err() {
            break;
        }
    }
    drop(feed);
    tokio::time::sleep(LAST_REPLIES).await;
}

/// Passes on what the library says, until it ends or the client no longer listens.
async fn relay(said: DuplexStream, spellings: &Spellings, output: impl AsyncWrite) -> Option<()> {
    let (mut said, mut output) = (BufReader::new(said), pin!(output));
    loop {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            said.read_line(&mut header).await.ok().filter(|read| *read > 0)?;
        }
        let length = header.lines().find_map(|line| line.strip_prefix("Content-Length: "))?;
        let mut body = String::new();
        (&mut said).take(length.parse().ok()?).read_to_string(&mut body).await.ok()?;
        write_message(&mut output, spellings.theirs(body).as_bytes()).await.ok()?;
    }
}

async fn write_message(output: &mut (impl AsyncWrite + Unpin), body: &[u8]) -> io::Result<()> {
    let header = format!("Content-Length: {}\r\n\r\n", body.len());
    output.write_all(&[header.as_bytes(), body].concat()).await?;
    output.flush().await
}

#[cfg(test)]
mod tests;
