//! All that the server knows, and what can be done to a document by its address.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use dashmap::DashMap;
use pitpn_engine::{Answer, Query, Region, Valuation};
use pitpn_lang::report;
use tokio::sync::Notify;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{MessageType, TextDocumentItem, Uri};

use super::document::Document;
use super::revision::Revision;
use super::view::{OpenTrace, View};
use crate::analysis::key::Key;
use crate::analysis::runner::Runner;
use crate::analysis::store::Lane;
use crate::client::MESSAGE_BYTES;
use crate::client::abilities::Abilities;
use crate::client::settings::{Configuration, LiveMode, Settings};
use crate::support::guard::lock;
use crate::support::plain::without_links;
use crate::support::text::Text;

/// The user waits for a probe, so it gets less time than a run.
const PROBE_TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct Session {
    pub(crate) client: Client,
    pub(crate) runner: Arc<Runner>,
    pub(crate) abilities: OnceLock<Abilities>,
    /// Signals that lenses or hints have changed.
    pub(crate) redraw: Notify,
    documents: DashMap<Uri, Arc<Document>>,
    documents_opened: AtomicU64,
    configuration: Mutex<Configuration>,
}

impl Session {
    pub(crate) fn new(client: Client, runner: Runner) -> Self {
        Self {
            client,
            runner: Arc::new(runner),
            abilities: OnceLock::new(),
            redraw: Notify::new(),
            documents: DashMap::new(),
            documents_opened: AtomicU64::new(0),
            configuration: Mutex::default(),
        }
    }

    pub(crate) fn abilities(&self) -> &Abilities {
        self.abilities.get_or_init(Abilities::default)
    }

    pub(crate) fn settings(&self) -> Settings {
        lock(&self.configuration).settings.clone()
    }

    /// Takes new settings, and tries again what the old limits left unknown.
    pub(crate) fn configure(&self, change: impl FnOnce(&mut Configuration) -> Vec<String>) {
        let old = self.settings();
        let complaints = change(&mut lock(&self.configuration));
        complaints.into_iter().for_each(|complaint| self.tell(MessageType::WARNING, complaint));
        let new = self.settings();
        if new == old || new.live_mode == LiveMode::Off {
            return;
        }
        if new.live_timeout > old.live_timeout {
            self.runner.store().forget_timeouts_under(new.live_timeout);
        }
        self.all_documents().iter().for_each(|document| document.run_live_after(Duration::ZERO));
    }

    /// Shows the user a message, without waiting for the client.
    pub(crate) fn tell(&self, kind: MessageType, message: String) {
        let (client, message) = (self.client.clone(), without_links(&message));
        tokio::spawn(async move { client.show_message(kind, message).await });
    }

    pub(crate) fn open(&self, item: TextDocumentItem) -> Arc<Document> {
        let text = Text::new(&item.text, self.abilities().encoding);
        let revision = Revision::new(item.uri.clone(), item.version, text);
        let number = self.documents_opened.fetch_add(1, Ordering::Relaxed);
        let document = Arc::new(Document::new(number, self.runner.clone(), revision));
        if self.settings().live_mode != LiveMode::Off {
            document.run_live_after(Duration::ZERO);
        }
        self.documents.insert(item.uri, document.clone()).inspect(|replaced| replaced.close());
        document
    }

    pub(crate) fn close(&self, uri: &Uri) {
        self.documents.remove(uri).inspect(|(_, document)| document.close());
    }

    /// Gives up the document that a message with this beginning may have changed.
    pub(crate) fn lose_track(&self, head: &str) {
        let names_one = head.contains(r#""uri""#);
        self.documents.retain(|uri, document| {
            let is_lost = !names_one || head.contains(&format!(r#""{}""#, uri.as_str()));
            is_lost.then(|| document.close()).is_none()
        });
        let limit = report::bytes(MESSAGE_BYTES);
        let message =
            format!("A file is over the editor's limit of {limit}. Shorten it and open it again.");
        self.tell(MessageType::ERROR, message);
    }

    /// Cancels every analysis.
    pub(crate) fn close_all(&self) {
        self.all_documents().iter().for_each(|document| document.close());
    }

    pub(crate) fn document(&self, uri: &Uri) -> Result<Arc<Document>, String> {
        let found = self.documents.get(uri).map(|document| document.clone());
        found.ok_or_else(|| format!("{} is not open.", uri.as_str()))
    }

    fn all_documents(&self) -> Vec<Arc<Document>> {
        self.documents.iter().map(|document| document.clone()).collect()
    }

    pub(crate) fn view(&self, uri: &Uri) -> Result<View, String> {
        Ok(self.document(uri)?.view())
    }

    /// Opens the run that explains the query's current answer.
    pub(crate) fn open_trace(&self, uri: &Uri, query: &str) -> Result<(), String> {
        let document = self.document(uri)?;
        let trace = own_trace(&document.view(), query)?;
        let key = Key { net: trace.outcome.net.clone(), query: trace.outcome.query.clone() };
        document.show_trace(Some((key, trace)));
        Ok(())
    }

    pub(crate) fn go_to_step(&self, uri: &Uri, step: usize) -> Result<(), String> {
        self.document(uri)?.step(|_| step)
    }

    /// Answers the query at one valuation, on this thread, and shows that run or none.
    pub(crate) fn probe(
        &self,
        uri: &Uri,
        query: &str,
        at: &Valuation,
    ) -> Result<Arc<Answer>, String> {
        let document = self.document(uri)?;
        let (key, cancel) = document.begin_probe(query)?;
        let mut options = self.runner.limits(Lane::Asked, &self.settings());
        options.timeout = Some(options.timeout.unwrap_or(PROBE_TIMEOUT).min(PROBE_TIMEOUT));
        options.cancel = cancel;
        let outcome = self.runner.analyse(&at_point(&key, at)?, &options);
        if !options.cancel.is_cancelled() {
            document.show_trace(OpenTrace::new(query, &outcome, true).map(|trace| (key, trace)));
        }
        outcome.answer
    }
}

/// The run that explains the query's current answer.
pub(crate) fn own_trace(view: &View, query: &str) -> Result<OpenTrace, String> {
    let name = report::name(query);
    let outcome = view.find(query)?.1.current();
    let outcome = outcome.ok_or_else(|| format!("{name} has no current result. Run it first."))?;
    OpenTrace::new(query, outcome, false)
        .ok_or_else(|| format!("No single run explains the answer to {name}."))
}

fn at_point(key: &Key, at: &Valuation) -> Result<Key, String> {
    if at.values().len() != key.net.params.len() {
        return Err("A probe needs one value for each parameter.".to_owned());
    }
    let domain = pitpn_engine::domain(&key.net, Some(&key.query));
    if !domain.contains(at) {
        let (at, domain) = (report::valuation(&key.net, at), report::domain(&key.net, &domain));
        return Err(format!("{at} is outside the query's domain, {domain}."));
    }
    let mut query = Query::clone(&key.query);
    query.restriction = Region::point(&key.net, at).to_predicate();
    query.objective = None;
    Ok(Key { net: key.net.clone(), query: Arc::new(query) })
}
