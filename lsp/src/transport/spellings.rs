//! URIs that the library cannot read are mended on the way in. On the way out they get the client's
//! spelling back, since it may compare them as text.

use std::collections::HashMap;
use std::sync::Mutex;

use serde_json::Value;
use tower_lsp_server::ls_types::Uri;

use crate::client::address;
use crate::support::guard::lock;

/// The client's spelling by ours, both as JSON strings.
#[derive(Default)]
pub(super) struct Spellings(Mutex<HashMap<String, String>>);

impl Spellings {
    /// Returns whether the message has changed.
    pub(super) fn mend(&self, message: &mut Value) -> bool {
        let mut changed = false;
        match message {
            Value::Array(items) => items.iter_mut().for_each(|item| changed |= self.mend(item)),
            Value::Object(fields) => fields.iter_mut().for_each(|(name, value)| {
                let is_uri = name == "uri" || name == "target" || name.ends_with("Uri");
                changed |= if is_uri { self.mend_uri(value) } else { self.mend(value) };
            }),
            _ => {}
        }
        changed
    }

    fn mend_uri(&self, value: &mut Value) -> bool {
        let unreadable = value.as_str().filter(|text| text.parse::<Uri>().is_err());
        let Some(mended) = unreadable.and_then(address::mended) else { return false };
        let theirs = std::mem::replace(value, mended.as_str().into());
        lock(&self.0).insert(value.to_string(), theirs.to_string());
        true
    }

    /// The start of a message that cannot be parsed, with the URIs that are known in our spelling.
    pub(super) fn ours(&self, json: String) -> String {
        lock(&self.0).iter().fold(json, |json, (ours, theirs)| json.replace(theirs, ours))
    }

    pub(super) fn theirs(&self, json: String) -> String {
        lock(&self.0).iter().fold(json, |json, (ours, theirs)| json.replace(ours, theirs))
    }
}
