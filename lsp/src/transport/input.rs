//! Reads the client's messages before the library does, which would stop at the first that it cannot
//! decode, and would hold one of any size.

use std::io::{self, BufRead, BufReader, Read};

use serde_json::json;
use tokio::sync::mpsc;
use tower_lsp_server::jsonrpc::Request;

use super::spellings::Spellings;
use crate::client::MESSAGE_BYTES;

/// The method of the notification that stands in for a message too large to read.
pub(super) const TOO_LARGE: &str = "$/pitpn/tooLarge";

const HEADER_BYTES: u64 = 1 << 10;

/// Passes on each message until the input ends.
pub(super) fn read_all(input: impl Read, spellings: &Spellings, messages: &mpsc::Sender<Vec<u8>>) {
    let mut input = BufReader::new(input);
    loop {
        let mut body = match read_body(&mut input, spellings) {
            Ok(Some(body)) => body,
            Ok(None) => return,
            Err(error) => return eprintln!("pitpn: cannot read from the client: {error}"),
        };
        replace_lone_surrogates(&mut body);
        if let Err(error) = check_and_mend(&mut body, spellings) {
            eprintln!("pitpn: skipped a message that is not JSON-RPC: {error}");
        } else if messages.blocking_send(body).is_err() {
            return;
        }
    }
}

fn check_and_mend(body: &mut Vec<u8>, spellings: &Spellings) -> serde_json::Result<()> {
    let mut message = serde_json::from_slice(body)?;
    if spellings.mend(&mut message) {
        *body = serde_json::to_vec(&message)?;
    }
    // A response passes too, since a request's method has a default.
    serde_json::from_value::<Request>(message).map(drop)
}

/// The next message, unless the input has ended.
pub(super) fn read_body(
    input: &mut impl BufRead,
    spellings: &Spellings,
) -> io::Result<Option<Vec<u8>>> {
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
    let (mut rest, mut body) = (input.take(length), Vec::new());
    if length > MESSAGE_BYTES {
        rest.by_ref().take(HEADER_BYTES).read_to_end(&mut body)?;
        io::copy(&mut rest, &mut io::sink())?;
        let params = json!({ "head": spellings.ours(String::from_utf8_lossy(&body).into_owned()) });
        body =
            json!({ "jsonrpc": "2.0", "method": TOO_LARGE, "params": params }).to_string().into();
    } else {
        body.reserve_exact(length as usize);
        rest.read_to_end(&mut body)?;
    }
    Ok((rest.limit() == 0).then_some(body))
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
