//! Runs the server on a pair of streams, and ends it when its input ends.
//!
//! Messages are read here before the library sees them, because it stops at the first that it
//! cannot decode, and outlives its input for as long as any request is open.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::Duration;

use tokio::io::{AsyncWrite, AsyncWriteExt, DuplexStream};
use tokio::sync::mpsc;
use tower_lsp_server::jsonrpc::Request;
use tower_lsp_server::{LspService, Server};

use crate::runner::{Analysis, STACK_SIZE};
use crate::server::Backend;
use crate::session::Session;

/// Requests open at once. Edits queue behind them, and hints wait for results, so it is ample.
const OPEN_REQUESTS: usize = 256;
const REQUEST_THREADS: usize = 16;
const HEADER_BYTES: u64 = 1 << 10;
const PIPE_BYTES: usize = 1 << 16;
/// How long open requests may take once the input has ended.
const LAST_REPLIES: Duration = Duration::from_millis(500);

/// How a session ended.
pub(crate) enum End {
    AfterShutdown,
    Abrupt,
}

pub(crate) fn serve(
    input: impl Read + Send + 'static,
    output: impl AsyncWrite,
    analysis: Analysis,
) -> io::Result<End> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(REQUEST_THREADS)
        .thread_stack_size(STACK_SIZE)
        .build()?;
    let (sender, messages) = mpsc::channel(1);
    thread::Builder::new().name("input".into()).spawn(move || read_all(input, &sender))?;

    let new = |client| Backend::new(Arc::new(Session::new(client, analysis)));
    let (service, socket) = LspService::build(new)
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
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
    runtime.shutdown_background();
    Ok(if shut_down.load(Ordering::Relaxed) { End::AfterShutdown } else { End::Abrupt })
}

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

fn read_all(input: impl Read, messages: &mpsc::Sender<Vec<u8>>) {
    let mut input = BufReader::new(input);
    loop {
        let mut body = match read_body(&mut input) {
            Ok(Some(body)) => body,
            Ok(None) => return,
            Err(error) => return eprintln!("pitpn: cannot read from the client: {error}"),
        };
        replace_lone_surrogates(&mut body);
        // A response passes too, since a request's method has a default.
        if let Err(error) = serde_json::from_slice::<Request>(&body) {
            eprintln!("pitpn: skipped a message that is not JSON-RPC: {error}");
        } else if messages.blocking_send(body).is_err() {
            return;
        }
    }
}

/// The next message, unless the input has ended.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.by_ref().take(HEADER_BYTES).read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("content-length") => {
                length = value.trim().parse::<u64>().ok();
            }
            Some(_) => {}
            None => break,
        }
    }
    let length = length.ok_or_else(|| io::Error::other("a message has no Content-Length"))?;
    let mut body = Vec::new();
    let read = input.take(length).read_to_end(&mut body)?;
    Ok((read as u64 == length).then_some(body))
}

/// An editor's text may hold half a surrogate pair, which Rust's cannot. U+FFFD is as wide.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit_at = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while let Some(skipped) = json.get(at..).and_then(|rest| rest.iter().position(|b| *b == b'\\'))
    {
        at += skipped;
        match (unit_at(json, at), unit_at(json, at + 6)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => at += 6,
            (Some(0xd800..0xe000), _) => json[at..at + 6].copy_from_slice(b"\\ufffd"),
            _ => {}
        }
        at += 2;
    }
}

#[cfg(test)]
mod tests;
