//! The diagnostics of each file. Several models may find fault with a file that they import, and
//! the protocol has one list for it.

use std::collections::{BTreeMap, HashSet};

use tokio::sync::Mutex;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{Diagnostic, Uri};

use crate::results::diagnostics::Findings;

#[derive(Default)]
pub(super) struct Board(Mutex<BTreeMap<u64, Posted>>);

/// What one open document has found.
struct Posted {
    uri: Uri,
    version: i32,
    findings: Findings,
}

impl Board {
    /// Replaces what the document with this number has found.
    pub(super) async fn post(
        &self,
        client: &Client,
        number: u64,
        uri: Uri,
        version: i32,
        findings: Findings,
    ) {
        self.replace(client, number, Some(Posted { uri, version, findings })).await;
    }

    pub(super) async fn withdraw(&self, client: &Client, number: u64) {
        self.replace(client, number, None).await;
    }

    /// Holds the lock while it publishes, so that the client hears of changes in their order.
    async fn replace(&self, client: &Client, number: u64, new: Option<Posted>) {
        let mut all = self.0.lock().await;
        let old = all.remove(&number);
        let mut changed = HashSet::new();
        for posted in old.iter().chain(&new) {
            let elsewhere = posted.findings.elsewhere.iter().map(|(uri, _)| uri);
            changed.extend(elsewhere.chain([&posted.uri]).cloned());
        }
        all.extend(new.map(|new| (number, new)));
        for uri in &changed {
            let own = all.values().rfind(|posted| posted.uri == *uri);
            let mut list = own.map(|own| own.findings.own.clone()).unwrap_or_default();
            let others = all.values().flat_map(|posted| &posted.findings.elsewhere);
            for (_, found) in others.filter(|(file, _)| file == uri) {
                if !list.iter().any(|listed| is_same(listed, found)) {
                    list.push(found.clone());
                }
            }
            client.publish_diagnostics(uri.clone(), list, own.map(|own| own.version)).await;
        }
    }
}

fn is_same(one: &Diagnostic, other: &Diagnostic) -> bool {
    one.range == other.range && one.message.lines().next() == other.message.lines().next()
}
