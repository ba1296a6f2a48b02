//! The commands that feed the extension's panel.

use serde_json::Value;

use crate::session::Session;

/// The commands that [`execute`] answers.
pub(crate) const COMMANDS: &[&str] = &[];

/// Answers a `pitpn.panel.*` command. It runs off the protocol's thread, so it may block.
pub(crate) fn execute(
    _session: &Session,
    command: &str,
    _argument: Value,
) -> Result<Value, String> {
    Err(format!("There is no command `{command}`."))
}
