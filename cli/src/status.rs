//! How a command ends: its exit status, its errors, and panics.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

/// An exit status. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    #[default]
    Success,
    /// Some part of an answer is unknown.
    Unknown,
    /// What was checked is not so.
    Failed,
    /// Bad usage, an unreadable file, or an error in a model.
    Error,
}

/// Why a command could not do its job.
#[derive(Debug)]
pub(crate) enum Failure {
    /// The user has yet to be told this.
    Message(String),
    /// Diagnostics have said why.
    Reported,
}

pub(crate) type Outcome = Result<Status, Failure>;

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Success => 0,
            Status::Failed => 1,
            Status::Error => 2,
            Status::Unknown => 3,
        })
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Message(message)
    }
}

thread_local! {
    /// Where this thread last panicked.
    static PANICKED_AT: Cell<Option<String>> = const { Cell::new(None) };
}

/// Leaves it to [`catch_panic`] to word a panic, unless a backtrace is asked for.
pub(crate) fn note_panics_quietly() {
    let default = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        PANICKED_AT.set(panic.location().map(ToString::to_string));
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|wanted| wanted != "0") {
            default(panic);
        }
    }));
}

/// The result of `work`, or the message of its panic.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let owned = payload.downcast_ref::<String>().map(String::as_str);
        let what = owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        let place = PANICKED_AT.take().map_or(String::new(), |place| format!(" (at {place})"));
        format!("{what}{place}")
    })
}
