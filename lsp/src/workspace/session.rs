//! All that the server knows, and what can be done to a document by its address.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use dashmap::DashMap;
use pitpn_engine::{Query, Region, Valuation};
use pitpn_lang::{Disk, Loader, report};
use tokio::sync::Notify;
use tower_lsp_server::Client;
use tower_lsp_server::ls_types::{
    MessageType, TextDocumentContentChangeEvent, TextDocumentItem, Uri,
};

use super::document::Document;
use super::revision::Revision;
use super::sources::{Home, OpenFile, OpenFiles};
use super::view::{OpenTrace, View};
use crate::analysis::key::Key;
use crate::analysis::outcome::Outcome;
use crate::analysis::runner::Runner;
use crate::analysis::store::Lane;
use crate::client::MESSAGE_BYTES;
use crate::client::abilities::Abilities;
use crate::client::address;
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
    open_files: Arc<OpenFiles>,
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
            open_files: Arc::default(),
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
        let revision =
            self.revision_of(OpenFile { uri: item.uri.clone(), version: item.version, text });
        let number = self.documents_opened.fetch_add(1, Ordering::Relaxed);
        let document = Arc::new(Document::new(number, self.runner.clone(), revision));
        self.delay_on_save().inspect(|delay| document.run_live_after(*delay));
        self.documents.insert(item.uri, document.clone()).inspect(|replaced| replaced.close());
        self.share(&document, self.delay_on_save());
        document
    }

    pub(crate) fn edit(&self, uri: &Uri, version: i32, changes: &[TextDocumentContentChangeEvent]) {
        let (Ok(document), settings) = (self.document(uri), self.settings()) else { return };
        let live_delay = (settings.live_mode == LiveMode::OnType).then_some(settings.live_delay);
        document.edit(version, changes, live_delay);
        self.share(&document, live_delay);
    }

    pub(crate) fn save(&self, uri: &Uri) {
        let Ok(document) = self.document(uri) else { return };
        self.reread_imports(&document);
        self.delay_on_save().inspect(|delay| document.run_live_after(*delay));
        self.share(&document, self.delay_on_save());
    }

    pub(crate) fn close(&self, uri: &Uri) {
        if let Some((_, document)) = self.documents.remove(uri) {
            document.close();
            self.share(&document, self.delay_on_save());
        }
    }

    pub(crate) fn changed_on_disk(&self, uri: &Uri) {
        let Ok(path) = address::local_path(uri) else { return };
        let path = Disk::anywhere().identify(&path);
        if self.open_files.get(&path).is_none() {
            self.renew_importers(&path, self.delay_on_save());
        }
    }

    /// Not every client watches files, and none watches all of them.
    pub(crate) fn reread_imports(&self, document: &Document) {
        if document.revision().has_sought(|_| true) {
            document.renew(None);
        }
    }

    /// The other models around this one that may import a file and mention `name`, open or not,
    /// and whether that is all of them.
    pub(crate) fn models_mentioning(
        &self,
        near: &Revision,
        name: &str,
    ) -> (Vec<Arc<Revision>>, bool) {
        let (paths, is_all) =
            near.home.as_ref().map_or((Vec::new(), true), |home| home.models_around());
        let closed = paths.iter().filter_map(|path| {
            let disk = Disk::anywhere();
            self.open_files.get(&disk.identify(path)).is_none().then_some(())?;
            let text = pitpn_lang::decode(&disk.read(path).ok()?).ok()?.text;
            let text = Text::new(&text, self.abilities().encoding);
            Some(Arc::new(self.revision_of(OpenFile {
                uri: address::of_path(path)?,
                version: 0,
                text,
            })))
        });
        let open = self.all_documents().into_iter().map(|document| document.revision());
        // Any other name has several spellings.
        let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let may_mention = |model: &Arc<Revision>| {
            let text = model.source();
            model.uri != near.uri && text.contains("import") && (!is_plain || text.contains(name))
        };
        (open.chain(closed).filter(may_mention).collect(), is_all)
    }

    fn revision_of(&self, file: OpenFile) -> Revision {
        let home = Home::of(&file.uri, self.abilities(), &self.open_files);
        Revision::new(file, home.map(Arc::new))
    }

    fn delay_on_save(&self) -> Option<Duration> {
        (self.settings().live_mode != LiveMode::Off).then_some(Duration::ZERO)
    }

    /// Gives the document's text to the models that import it, or takes it back if it is closed.
    fn share(&self, document: &Document, live_delay: Option<Duration>) {
        let revision = document.revision();
        let Some(home) = &revision.home else { return };
        self.open_files.set(&home.real_path, (!document.is_closed()).then(|| revision.as_file()));
        self.renew_importers(&home.real_path, live_delay);
    }

    /// The path may be that of a folder, which has come or gone with all its files.
    fn renew_importers(&self, path: &Path, live_delay: Option<Duration>) {
        for document in self.all_documents() {
            if document.revision().has_sought(|sought| sought.starts_with(path)) {
                document.renew(live_delay);
            }
        }
    }

    /// Gives up the document that a message with this beginning may have changed.
    pub(crate) fn lose_track(&self, head: &str) {
        let names_one = head.contains(r#""uri""#);
        let open = self.all_documents().into_iter().map(|document| document.revision().uri.clone());
        let lost =
            open.filter(|uri| !names_one || head.contains(&format!(r#""{}""#, uri.as_str())));
        lost.for_each(|uri| self.close(&uri));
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
        document.show_trace(Some((trace.outcome.key(), trace)));
        Ok(())
    }

    pub(crate) fn go_to_step(&self, uri: &Uri, step: usize) -> Result<(), String> {
        self.document(uri)?.step(|_| step)
    }

    /// Answers the query at one valuation, on this thread, and shows that run or none.
    pub(crate) fn probe(&self, uri: &Uri, query: &str, at: &Valuation) -> Result<Outcome, String> {
        let document = self.document(uri)?;
        let (key, cancel) = document.begin_probe(query)?;
        let mut options = self.runner.limits(Lane::Asked, &self.settings());
        options.timeout = Some(options.timeout.unwrap_or(PROBE_TIMEOUT).min(PROBE_TIMEOUT));
        options.cancel = cancel;
        let outcome = self.runner.analyse(&at_point(&key, at)?, &options);
        if !options.cancel.is_cancelled() {
            document.show_trace(OpenTrace::new(query, &outcome, true).map(|trace| (key, trace)));
        }
        Ok(outcome)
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
        let (at, domain) = (key.wording().valuation(at), key.wording().domain(&domain));
        return Err(format!("{at} is outside the query's domain, {domain}."));
    }
    let mut query = Query::clone(&key.query);
    query.restriction = Region::point(&key.net, at).to_predicate();
    query.objective = None;
    Ok(Key { query: Arc::new(query), ..key.clone() })
}
