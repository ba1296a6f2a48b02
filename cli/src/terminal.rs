//! Standard output and standard error. All that the command prints passes through here, so that a
//! model cannot steer the terminal and a closed pipe is no panic.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::sync::{LazyLock, OnceLock};

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use indicatif::MultiProgress;
use serde_json::Value;

use crate::limits;
use crate::status::{Failure, Outcome, Status};

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const GREEN: Style = AnsiColor::Green.on_default();
pub(crate) const RED: Style = AnsiColor::Red.on_default();
pub(crate) const YELLOW: Style = AnsiColor::Yellow.on_default();
pub(crate) const CYAN: Style = AnsiColor::Cyan.on_default();

/// The first error in writing to standard output. Nothing is written after it.
static BROKEN: OnceLock<io::Error> = OnceLock::new();

/// The progress bars. Made by the first search that lasts long enough to report.
pub(crate) static BARS: OnceLock<MultiProgress> = OnceLock::new();

static STDOUT_HAS_COLOUR: LazyLock<bool> =
    LazyLock::new(|| AutoStream::choice(&io::stdout()) != ColorChoice::Never);

pub(crate) fn stderr_has_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// The columns of standard output, if it is a terminal.
pub(crate) fn width() -> Option<usize> {
    let size = io::stdout().is_terminal().then(|| console::Term::stdout().size_checked())??;
    Some(usize::from(size.1))
}

/// Styled lines for a person to read.
pub(crate) struct Text {
    content: String,
    has_colour: bool,
}

impl Text {
    /// Empty, and meant for standard output.
    pub(crate) fn new() -> Self {
        Self { content: String::new(), has_colour: *STDOUT_HAS_COLOUR }
    }

    /// Adds to the current line.
    pub(crate) fn add(&mut self, style: Style, text: impl AsRef<str>) -> &mut Self {
        let style = if self.has_colour { style } else { PLAIN };
        self.content += &format!("{style}{}{style:#}", printable(text.as_ref()));
        self
    }

    /// Adds to the current line, and ends it.
    pub(crate) fn line(&mut self, style: Style, text: impl AsRef<str>) -> &mut Self {
        self.add(style, text).content.push('\n');
        self
    }

    /// Without colours, for a file.
    pub(crate) fn unstyled(&self) -> String {
        anstream::adapter::strip_str(&self.content).to_string()
    }

    pub(crate) fn print(&self) {
        write_stdout(self.content.as_bytes());
    }
}

/// One line of JSON.
pub(crate) fn json(json: &Value) {
    // What `serde_json` leaves unescaped can stand only inside a string, where this means the same.
    let text = json.to_string();
    let line = escaped(&text, |letter| format!("\\u{:04x}", u32::from(letter))) + "\n";
    write_stdout(line.as_bytes());
}

/// The content of a file: exactly so, unless it goes to a terminal.
pub(crate) fn data(text: &str) {
    encoded_data(text, text.as_bytes());
}

/// As [`data`], for a text that is saved as these bytes.
pub(crate) fn encoded_data(text: &str, bytes: &[u8]) {
    if io::stdout().is_terminal() {
        let lines = text.lines().map(|line| printable(&line.replace('\t', "    ")).into_owned());
        write_stdout(lines.map(|line| line + "\n").collect::<String>().as_bytes());
    } else {
        write_stdout(bytes);
    }
}

pub(crate) fn error(message: &str) {
    remark(RED, "error", message);
}

/// Tells the user of a failure.
pub(crate) fn conclude(outcome: Outcome) -> Status {
    outcome.unwrap_or_else(|failure| {
        if let Failure::Message(message) = failure {
            error(&message);
        }
        Status::Error
    })
}

pub(crate) fn note(message: &str) {
    remark(CYAN, "note", message);
}

fn remark(style: Style, label: &str, message: &str) {
    let mut text = Text { content: String::new(), has_colour: stderr_has_colour() };
    text.add(style.bold(), format!("{label}:"));
    for (index, line) in message.lines().enumerate() {
        text.add(PLAIN, if index == 0 { " " } else { "  " }).line(PLAIN, line);
    }
    write_stderr(&text.content);
}

/// Writes text that is already safe for a terminal.
pub(crate) fn write_stderr(text: &str) {
    // There is nowhere left to report that standard error is closed.
    let _ = above_bars(|| io::stderr().write_all(text.as_bytes()));
}

fn write_stdout(bytes: &[u8]) {
    if BROKEN.get().is_some() {
        return;
    }
    let mut stdout = io::stdout();
    if let Err(error) = above_bars(|| stdout.write_all(bytes).and_then(|()| stdout.flush())) {
        let _ = BROKEN.set(error);
        limits::CANCEL.cancel();
    }
}

/// Prints without tearing the bars.
fn above_bars<T>(print: impl FnOnce() -> T) -> T {
    match BARS.get() {
        Some(bars) => bars.suspend(print),
        None => print(),
    }
}

/// Reports output that was lost. A reader that has closed its pipe did not want the rest.
pub(crate) fn finish() -> Status {
    match BROKEN.get() {
        Some(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            error(&format!("cannot write the output: {}", reason(cause)));
            Status::Error
        }
        _ => Status::Success,
    }
}

/// An error of the system without its number.
pub(crate) fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// The text with an escape in place of each character that would steer a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    escaped(text, |letter| letter.escape_unicode().to_string())
}

fn escaped(text: &str, escape: impl Fn(char) -> String) -> Cow<'_, str> {
    let steers = |letter: char| {
        letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(steers) {
        return text.into();
    }
    text.chars().map(|letter| if steers(letter) { escape(letter) } else { letter.into() }).collect()
}
