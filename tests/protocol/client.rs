//! A client of `pitpn lsp`. It agrees to whatever the server asks, and keeps all that it hears.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(30);

pub(crate) struct Client {
    pub(crate) server: Child,
    input: Option<ChildStdin>,
    messages: Receiver<Value>,
    /// The server's requests and notifications that no test has taken yet.
    pub(crate) heard: Vec<Value>,
    /// The server's reply to `initialize`.
    pub(crate) greeting: Value,
    /// The reply to `workspace/configuration`.
    pub(crate) configuration: Value,
    requests: u64,
}

/// What an editor with every feature tells the server.
pub(crate) fn full_capabilities() -> Value {
    json!({
        "workspace": {
            "applyEdit": true,
            "codeLens": { "refreshSupport": true },
            "inlayHint": { "refreshSupport": true },
            "workspaceEdit": { "documentChanges": true },
        },
        "window": { "workDoneProgress": true, "showDocument": { "support": true } },
        "textDocument": {
            "codeLens": {},
            "inlayHint": {},
            "hover": { "contentFormat": ["markdown"] },
            "rename": { "prepareSupport": true },
            "codeAction": {
                "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } },
            },
            "completion": {
                "completionItem": { "snippetSupport": true },
                "completionItemKind": { "valueSet": (1..=25).collect::<Vec<_>>() },
            },
            "documentSymbol": {
                "hierarchicalDocumentSymbolSupport": true,
                "symbolKind": { "valueSet": (1..=26).collect::<Vec<_>>() },
            },
        },
    })
}

impl Client {
    pub(crate) fn new(settings: Value) -> Self {
        Self::with(full_capabilities(), settings)
    }

    pub(crate) fn with(capabilities: Value, settings: Value) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pitpn"));
        Self::through(command.args(["lsp", "--stdio"]), capabilities, settings)
    }

    pub(crate) fn through(command: &mut Command, capabilities: Value, settings: Value) -> Self {
        Self::initialized(
            command,
            json!({ "capabilities": capabilities, "initializationOptions": settings }),
        )
    }

    /// Starts the server with these parameters of `initialize`.
    pub(crate) fn initialized(command: &mut Command, params: Value) -> Self {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, output) = (server.stdin.take(), server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            let mut output = BufReader::new(output);
            while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let (heard, greeting, configuration) = Default::default();
        let mut client =
            Self { server, input, messages, heard, greeting, configuration, requests: 0 };
        client.greeting = client.request("initialize", params).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub(crate) fn send_body(&mut self, body: &str) {
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.input.as_mut().unwrap().write_all(frame.as_bytes()).unwrap();
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        message.as_object_mut().unwrap().retain(|key, value| key != "params" || !value.is_null());
        self.send_body(&message.to_string());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// Sends a request, and returns its id without waiting.
    pub(crate) fn ask(&mut self, method: &str, params: Value) -> u64 {
        self.requests += 1;
        self.send(json!({ "id": self.requests, "method": method, "params": params }));
        self.requests
    }

    /// The result of a request, or the message of its error.
    pub(crate) fn reply(&mut self, id: u64) -> Result<Value, String> {
        let mut reply = self.take(|message| message["id"] == id && message["method"].is_null());
        match reply["error"]["message"].as_str() {
            Some(message) => Err(message.to_owned()),
            None => Ok(reply["result"].take()),
        }
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        let id = self.ask(method, params);
        self.reply(id)
    }

    /// The parameters of the first message with this method that `accept` takes.
    pub(crate) fn hear(&mut self, method: &str, accept: impl Fn(&Value) -> bool) -> Value {
        self.take(|message| message["method"] == method && accept(&message["params"]))["params"]
            .take()
    }

    fn take(&mut self, accept: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.heard.iter().position(&accept) {
            return self.heard.remove(index);
        }
        let deadline = Instant::now() + PATIENCE;
        loop {
            let message =
                self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            let message =
                message.unwrap_or_else(|why| panic!("{why}, after {:?}", self.heard.last()));
            self.agree(&message);
            if accept(&message) {
                return message;
            }
            self.heard.push(message);
        }
    }

    fn agree(&mut self, message: &Value) {
        let result = match message["method"].as_str().filter(|_| !message["id"].is_null()) {
            None => return,
            Some("workspace/configuration") => json!([self.configuration]),
            Some("workspace/applyEdit") => json!({ "applied": true }),
            Some("window/showDocument") => json!({ "success": true }),
            Some(_) => Value::Null,
        };
        self.send(json!({ "id": message["id"], "result": result }));
    }

    pub(crate) fn end_input(&mut self) {
        self.input = None;
    }

    pub(crate) fn wait_for_exit(&mut self) -> ExitStatus {
        eventually(|| self.server.try_wait().unwrap())
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}

/// Tries until there is something.
pub(crate) fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        match attempt() {
            Some(found) => return found,
            None => assert!(Instant::now() < deadline, "it never happened"),
        }
        thread::sleep(Duration::from_millis(10));
    }
}

fn read_message(output: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|read| *read > 0)?;
    }
    let length = header.trim().strip_prefix("Content-Length: ")?.parse().ok()?;
    let mut body = vec![0; length];
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
