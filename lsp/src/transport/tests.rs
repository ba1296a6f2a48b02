use std::io::{self, BufReader, PipeWriter, Write};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::thread;

use pitpn_engine::{Answer, Error, Net, Options, Property, Query};
use serde_json::{Value, json};
use tokio::io::AsyncWrite;

use super::input::read_body;
use super::spellings::Spellings;
use super::{End, Runner, serve};

/// Writes that block, which is harmless while the test keeps reading.
struct Blocking(PipeWriter);

impl AsyncWrite for Blocking {
    fn poll_write(
        mut self: Pin<&mut Self>,
        _: &mut Context,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Poll::Ready(self.0.write(bytes))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.poll_flush(context)
    }
}

fn panics_on_forall(net: &Net, query: &Query, options: &Options) -> Result<Answer, Error> {
    assert!(!matches!(query.property, Property::Forall(_)), "a fault");
    pitpn_engine::check(net, query, options)
}

#[test]
fn a_panic_inside_an_analysis_is_the_error_of_that_query_alone() {
    let ((input, mut to_server), (from_server, output)) =
        (io::pipe().unwrap(), io::pipe().unwrap());
    let server =
        thread::spawn(|| serve(input, Blocking(output), Runner::new(panics_on_forall, u64::MAX)));
    let mut send = |mut message: Value| {
        message["jsonrpc"] = json!("2.0");
        write!(to_server, "Content-Length: {}\r\n\r\n{message}", message.to_string().len())
            .unwrap();
    };
    let mut from_server = BufReader::new(from_server);
    let mut hear = |wanted: &dyn Fn(&Value) -> bool| loop {
        let message = serde_json::from_slice(
            &read_body(&mut from_server, &Spellings::default()).unwrap().unwrap(),
        )
        .unwrap();
        if wanted(&message) {
            break message;
        }
    };
    let text = "place p = 1\nquery faulty: AG p == 1\nquery sound: EF p == 1\n";
    let document =
        json!({ "uri": "untitled:a", "languageId": "pitpn", "version": 1, "text": text });
    send(json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } }));
    hear(&|message| message["id"] == 1);
    send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
    let published = hear(&|message| message["params"]["diagnostics"][0]["code"] == "analysis");
    let error = &published["params"]["diagnostics"][0];
    assert_eq!(error["message"], "internal error: a fault");
    assert_eq!(error["range"]["start"], json!({ "line": 1, "character": 6 }));

    let range =
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 3, "character": 0 } });
    send(
        json!({ "id": 2, "method": "textDocument/inlayHint", "params": { "textDocument": document, "range": range } }),
    );
    let hints = hear(&|message| message["id"] == 2);
    assert_eq!(hints["result"][0]["label"], "⇒ no answer: internal error: a fault");
    assert_eq!(hints["result"][1]["label"], "⇒ holds");
    send(json!({ "id": 3, "method": "shutdown" }));
    hear(&|message| message["id"] == 3);
    send(json!({ "method": "exit" }));
    assert!(matches!(server.join().unwrap(), Ok(End::AfterShutdown)));
}
