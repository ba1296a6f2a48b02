//! What the server says unasked: diagnostics, and requests to draw lenses and hints again.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio::time::{sleep, timeout, timeout_at};
use tower_lsp_server::ls_types::notification::Notification;

use super::board::Board;
use crate::results::diagnostics::{self, Findings};
use crate::support::guard::off_thread;
use crate::workspace::document::Document;
use crate::workspace::session::Session;
use crate::workspace::view::{QueryView, Status, View};

/// How long past the live delay a result is waited for, so that "running" never just flashes.
const FLICKER: Duration = Duration::from_millis(100);
/// The longest that a request waits for a result which the client would not ask for again.
const LONGEST_WAIT: Duration = Duration::from_secs(3);
/// The least time between two requests to draw again.
const REDRAW_GAP: Duration = Duration::from_millis(20);

/// Tells the extension that the model, a result or the open trace has changed.
enum DidChange {}

impl Notification for DidChange {
    type Params = Value;
    const METHOD: &str = "pitpn/didChange";
}

/// Waits a little for the results of the user's last action, or until their next one.
pub(super) async fn settle(session: &Session, document: &Document, client_refreshes: bool) {
    let mut unsettled = document.unsettled.subscribe();
    let Some(since) = *unsettled.borrow() else { return };
    let settings = session.settings();
    let analysis = if client_refreshes { Duration::ZERO } else { settings.live_timeout };
    let patience = (settings.live_delay + analysis + FLICKER).min(LONGEST_WAIT);
    let moved_on = unsettled.wait_for(|now| *now != Some(since));
    drop(timeout_at((since + patience).into(), moved_on).await);
}

/// Keeps the client up to date with a document until it is closed.
pub(super) async fn follow(session: Arc<Session>, board: Arc<Board>, document: Arc<Document>) {
    let mut news = session.runner.news.subscribe();
    let mut told = Told::default();
    while !document.is_closed() {
        news.mark_unchanged();
        let (looked_at, settings) = (document.clone(), session.settings());
        let look = move || Ok((looked_at.advance(&settings), Arc::new(looked_at.view())));
        let mut wake = None;
        if let Ok((due, view)) = off_thread(look).await {
            told.redraw(&session, &view).await;
            let held_until = told.diagnose(&session, &board, &document, view).await;
            wake = due.into_iter().chain(held_until).min();
        }
        match wake {
            Some(wake) => drop(timeout_at(wake.into(), news.changed()).await),
            None => drop(news.changed().await),
        }
    }
    board.withdraw(&session.client, document.number).await;
}

/// What the client last heard of a document.
#[derive(Default)]
struct Told {
    drawn: Option<Arc<View>>,
    diagnosed: Option<Arc<View>>,
    diagnostics: Findings,
}

impl Told {
    async fn redraw(&mut self, session: &Session, view: &Arc<View>) {
        let old = self.drawn.replace(view.clone());
        if !old.as_ref().is_some_and(|old| same_results(old, view)) {
            session.redraw.notify_one();
        }
        if session.abilities().panel && !old.is_some_and(|old| same(&old, view)) {
            let params = json!({
                "uri": view.revision.uri,
                "version": view.revision.version,
                "running": view.queries.iter().any(|query| query.status == Status::Running),
                "trace": view.trace.as_ref().map(crate::results::json::open_trace),
            });
            session.client.send_notification::<DidChange>(params).await;
        }
    }

    /// Publishes diagnostics that have changed, or returns until when it holds them back.
    async fn diagnose(
        &mut self,
        session: &Session,
        board: &Board,
        document: &Document,
        view: Arc<View>,
    ) -> Option<Instant> {
        if self.diagnosed.as_ref().is_some_and(|old| same(old, &view)) {
            return None;
        }
        let patience = session.settings().live_delay.min(FLICKER) + FLICKER;
        let until = document.unsettled.borrow().map(|since| since + patience);
        if self.would_flicker(&view) && until > Some(Instant::now()) {
            return until;
        }
        let (seen, abilities) = (view.clone(), session.abilities().clone());
        let found = off_thread(move || Ok(diagnostics::all(&seen, &abilities))).await.ok()?;
        let revision = view.revision.clone();
        let old = self.diagnosed.replace(view);
        let is_new_text = old.as_ref().is_none_or(|old| !Arc::ptr_eq(&old.revision, &revision));
        if (is_new_text || found != self.diagnostics) && !document.is_closed() {
            self.diagnostics = found.clone();
            let (uri, version) = (revision.uri.clone(), revision.version);
            board.post(&session.client, document.number, uri, version, found).await;
        }
        // Freeing a large revision takes milliseconds that the protocol's thread cannot spare.
        tokio::task::spawn_blocking(move || drop(old));
        None
    }

    /// Whether publishing now would only take away results that are about to come back.
    fn would_flicker(&self, view: &View) -> bool {
        let Some(old) = &self.diagnosed else { return false };
        let (before, now) = (old.revision.compiled(), view.revision.compiled());
        self.diagnostics.own.len() > before.diagnostics.len()
            && before.diagnostics.len() == now.diagnostics.len()
            && !now.has_errors()
            && view.queries.iter().any(|query| query.status != Status::Current)
    }
}

fn same(old: &View, new: &View) -> bool {
    Arc::ptr_eq(&old.revision, &new.revision) && same_results(old, new)
}

fn same_results(old: &View, new: &View) -> bool {
    let same_query = |(old, new): (&QueryView, &QueryView)| {
        let outcomes = old.outcome.as_ref().zip(new.outcome.as_ref());
        (old.status, old.is_stale, old.line()) == (new.status, new.is_stale, new.line())
            && outcomes.is_none_or(|(old, new)| old.is(new))
    };
    let same_trace = match (&old.trace, &new.trace) {
        (Some(old), Some(new)) => {
            (&old.name, old.step) == (&new.name, new.step) && old.outcome.is(&new.outcome)
        }
        (old, new) => old.is_none() && new.is_none(),
    };
    same_trace
        && old.queries.len() == new.queries.len()
        && old.queries.iter().zip(&new.queries).all(same_query)
}

/// Asks the client for new lenses and hints whenever they change, without waiting for its replies.
pub(super) async fn keep_redrawing(session: Arc<Session>) {
    loop {
        session.redraw.notified().await;
        let (for_hints, for_lenses) = (session.client.clone(), session.client.clone());
        if session.abilities().hint_refresh {
            tokio::spawn(timeout(
                LONGEST_WAIT,
                async move { for_hints.inlay_hint_refresh().await },
            ));
        }
        if session.abilities().lens_refresh {
            tokio::spawn(timeout(
                LONGEST_WAIT,
                async move { for_lenses.code_lens_refresh().await },
            ));
        }
        sleep(REDRAW_GAP).await;
    }
}
