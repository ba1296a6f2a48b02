//! An open file as an editor holds it, with what a user can do to it.

use std::ops::Range;

use serde_json::{Value, json};

use crate::client::{Client, eventually};

pub(crate) struct File {
    pub(crate) client: Client,
    pub(crate) uri: String,
    pub(crate) text: String,
    pub(crate) version: u64,
}

pub(crate) fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub(crate) fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is no string"))
}

impl File {
    /// Opens a file that was never saved, with the default settings.
    pub(crate) fn new(text: &str) -> Self {
        Self::open(Client::new(json!({})), text)
    }

    pub(crate) fn open(client: Client, text: &str) -> Self {
        Self::open_at(client, "untitled:Untitled-1", text)
    }

    pub(crate) fn open_at(mut client: Client, uri: &str, text: &str) -> Self {
        let item = json!({ "uri": uri, "languageId": "pitpn", "version": 1, "text": text });
        client.notify("textDocument/didOpen", json!({ "textDocument": item }));
        Self { client, uri: uri.to_owned(), text: text.to_owned(), version: 1 }
    }

    /// Sends `didSave` or `didClose`.
    pub(crate) fn did(&mut self, what: &str) {
        let params = self.params(json!({}));
        self.client.notify(&format!("textDocument/did{what}"), params);
    }

    fn width(&self, letter: char) -> usize {
        match string(&self.client.greeting["capabilities"]["positionEncoding"]) {
            "utf-8" => letter.len_utf8(),
            "utf-16" => letter.len_utf16(),
            _ => 1,
        }
    }

    fn line_starts(&self) -> impl Iterator<Item = usize> {
        let breaks = self.text.match_indices(['\r', '\n']).map(|(at, _)| at);
        let ends = breaks.filter(|at| !self.text[*at..].starts_with("\r\n")).map(|at| at + 1);
        [0].into_iter().chain(ends)
    }

    pub(crate) fn position(&self, offset: usize) -> Value {
        let starts = self.line_starts().take_while(|start| *start <= offset);
        let (line, start) = starts.enumerate().last().unwrap();
        let character: usize =
            self.text[start..offset].chars().map(|letter| self.width(letter)).sum();
        json!({ "line": line, "character": character })
    }

    pub(crate) fn offset(&self, position: &Value) -> usize {
        let number = |field: &str| position[field].as_u64().unwrap() as usize;
        let mut offset = self.line_starts().nth(number("line")).expect("a line of the text");
        let mut column = 0;
        while column < number("character") {
            let letter = self.text[offset..].chars().next().expect("a column of the text");
            assert!(!matches!(letter, '\r' | '\n'), "{position} is past its line");
            (offset, column) = (offset + letter.len_utf8(), column + self.width(letter));
        }
        assert_eq!(column, number("character"), "{position} is inside a character");
        offset
    }

    pub(crate) fn range(&self, span: Range<usize>) -> Value {
        json!({ "start": self.position(span.start), "end": self.position(span.end) })
    }

    pub(crate) fn span(&self, range: &Value) -> Range<usize> {
        self.offset(&range["start"])..self.offset(&range["end"])
    }

    pub(crate) fn covered(&self, range: &Value) -> &str {
        &self.text[self.span(range)]
    }

    /// Changes the text here, and returns the change for [`Self::send`].
    pub(crate) fn splice(&mut self, span: Range<usize>, text: &str) -> Value {
        let change = json!({ "range": self.range(span.clone()), "text": text });
        self.text.replace_range(span, text);
        change
    }

    pub(crate) fn send(&mut self, changes: &[Value]) {
        self.version += 1;
        let document = json!({ "uri": self.uri, "version": self.version });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.client.notify("textDocument/didChange", params);
    }

    pub(crate) fn replace(&mut self, old: &str, new: &str) {
        let start = self.text.find(old).unwrap_or_else(|| panic!("no `{old}` in the text"));
        let change = self.splice(start..start + old.len(), new);
        self.send(&[change]);
    }

    pub(crate) fn append(&mut self, text: &str) {
        let change = self.splice(self.text.len()..self.text.len(), text);
        self.send(&[change]);
    }

    /// Applies a list of edits, or a workspace edit.
    pub(crate) fn apply(&mut self, edit: &Value) {
        let places = [edit, &edit["documentChanges"][0]["edits"], &edit["changes"][&self.uri]];
        let edits = places.into_iter().flat_map(items);
        let mut edits: Vec<_> =
            edits.map(|edit| (self.span(&edit["range"]), string(&edit["newText"]))).collect();
        edits.sort_by_key(|(span, _)| span.start);
        let changes: Vec<_> =
            edits.into_iter().rev().map(|(span, text)| self.splice(span, text)).collect();
        self.send(&changes);
    }

    pub(crate) fn params(&self, mut more: Value) -> Value {
        more["textDocument"] = json!({ "uri": self.uri });
        more
    }

    pub(crate) fn request(&mut self, method: &str, more: Value) -> Result<Value, String> {
        let params = self.params(more);
        self.client.request(&format!("textDocument/{method}"), params)
    }

    /// The position of `$0` in the first place where the rest of `marked` stands.
    pub(crate) fn cursor(&self, marked: &str) -> Value {
        let found = self.text.find(&marked.replace("$0", ""));
        self.position(found.unwrap_or_else(|| panic!("no `{marked}`")) + marked.find("$0").unwrap())
    }

    pub(crate) fn request_at(&mut self, method: &str, marked: &str) -> Value {
        let more = json!({ "position": self.cursor(marked), "context": { "includeDeclaration": true, "triggerKind": 1 } });
        self.request(method, more).unwrap()
    }

    pub(crate) fn hover(&mut self, marked: &str) -> String {
        string(&self.request_at("hover", marked)["contents"]["value"]).to_owned()
    }

    /// The labels of what is offered at `$0` in `typed`, while that is at the end of the text.
    pub(crate) fn offered(&mut self, typed: &str) -> Vec<String> {
        let list = self.while_typing(typed, "completion");
        items(&list["items"]).iter().map(|item| string(&item["label"]).to_owned()).collect()
    }

    pub(crate) fn while_typing(&mut self, typed: &str, method: &str) -> Value {
        let end = self.text.len();
        self.append(&typed.replace("$0", ""));
        let position = self.position(end + typed.find("$0").unwrap());
        let reply = self.request(method, json!({ "position": position })).unwrap();
        let change = self.splice(end..self.text.len(), "");
        self.send(&[change]);
        reply
    }

    /// What the extension's panel is given.
    pub(crate) fn panel(&mut self, choices: Value) -> Value {
        self.command("panel.view", choices).unwrap()
    }

    pub(crate) fn actions(&mut self, marked: &str) -> Vec<Value> {
        let range = json!({ "start": self.cursor(marked), "end": self.cursor(marked) });
        let more = json!({ "range": range, "context": { "diagnostics": [] } });
        items(&self.request("codeAction", more).unwrap()).to_vec()
    }

    pub(crate) fn command(&mut self, name: &str, mut argument: Value) -> Result<Value, String> {
        argument["uri"] = json!(self.uri);
        self.execute(&json!({ "command": format!("pitpn.{name}"), "arguments": [argument] }))
    }

    pub(crate) fn execute(&mut self, command: &Value) -> Result<Value, String> {
        self.client.request("workspace/executeCommand", command.clone())
    }

    pub(crate) fn lenses(&mut self) -> Vec<String> {
        let lenses = self.request("codeLens", json!({})).unwrap();
        items(&lenses).iter().map(|lens| string(&lens["command"]["title"]).to_owned()).collect()
    }

    /// Clicks the first lens with this in its title, as soon as there is one.
    pub(crate) fn click(&mut self, title: &str) -> Value {
        let command = eventually(|| {
            let lenses = self.request("codeLens", json!({})).unwrap();
            let mut commands = items(&lenses).iter().map(|lens| &lens["command"]);
            commands.find(|command| string(&command["title"]).contains(title)).cloned()
        });
        self.execute(&command).unwrap()
    }

    /// The lines that have hints, with each hint in its place between « and ».
    pub(crate) fn hinted(&mut self) -> String {
        let range = self.range(0..self.text.len());
        let hints = self.request("inlayHint", json!({ "range": range })).unwrap();
        let mut text = self.text.clone();
        for hint in items(&hints).iter().rev() {
            text.insert_str(
                self.offset(&hint["position"]),
                &format!(" «{}»", string(&hint["label"])),
            );
        }
        text.lines().filter(|line| line.contains('«')).collect::<Vec<_>>().join("\n")
    }

    pub(crate) fn await_hint(&mut self, part: &str) -> String {
        eventually(|| Some(self.hinted()).filter(|hinted| hinted.contains(part)))
    }

    /// The first diagnostics of the present text that `accept` takes.
    pub(crate) fn diagnostics(&mut self, accept: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        let (uri, version) = (self.uri.clone(), self.version);
        let published = self.client.hear("textDocument/publishDiagnostics", |params| {
            params["uri"] == uri
                && params["version"] == version
                && accept(items(&params["diagnostics"]))
        });
        items(&published["diagnostics"]).to_vec()
    }

    pub(crate) fn diagnostic(&mut self, code: &str) -> Value {
        let has_code = |found: &Value| found["code"] == code;
        self.diagnostics(|all| all.iter().any(has_code)).into_iter().find(has_code).unwrap()
    }

    /// What `pitpn.results` says of the first query.
    pub(crate) fn result(&mut self) -> Value {
        self.command("results", json!({})).unwrap()["queries"][0].take()
    }

    /// Waits until the server has no thread that analyses, where the system can tell.
    pub(crate) fn await_idle(&self) {
        let threads = format!("/proc/{}/task", self.client.server.id());
        let analyses = |thread: std::fs::DirEntry| {
            std::fs::read_to_string(thread.path().join("comm"))
                .is_ok_and(|name| name.trim() == "analysis")
        };
        let is_busy = || std::fs::read_dir(&threads).into_iter().flatten().flatten().any(analyses);
        eventually(|| (!is_busy()).then_some(()));
    }
}
