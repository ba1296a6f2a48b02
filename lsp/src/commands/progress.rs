//! The progress of a run that the user asked for.

use std::sync::Arc;
use std::time::Duration;

use pitpn_lang::report;
use tokio::time::{sleep, timeout};
use tower_lsp_server::ls_types::{MessageType, ProgressToken};

use crate::analysis::key::Key;
use crate::support::plain::{shorten, without_links};
use crate::workspace::session::Session;

const TOKEN_PREFIX: &str = "pitpn/run/";
/// The time between reports. A run that is over sooner gets none.
const INTERVAL: Duration = Duration::from_millis(200);
const LONGEST_MESSAGE: usize = 200;

/// The job whose progress has this token.
pub(crate) fn job_of(token: &ProgressToken) -> Option<u64> {
    let ProgressToken::String(token) = token else { return None };
    token.strip_prefix(TOKEN_PREFIX)?.parse().ok()
}

/// Reports on a job until it ends.
pub(crate) async fn follow(session: Arc<Session>, name: String, key: Key, id: u64) {
    let name = report::name(&name);
    let job = || session.runner.store().job(&key, id).cloned();
    let mut bar = None;
    let mut may_begin = session.abilities().progress;
    loop {
        sleep(INTERVAL).await;
        let Some(job) = job() else { break };
        if job.started && std::mem::take(&mut may_begin) {
            let token = ProgressToken::String(format!("{TOKEN_PREFIX}{id}"));
            let created = session.client.create_work_done_progress(token.clone());
            if let Ok(Ok(())) = timeout(Duration::from_secs(5), created).await {
                let title = without_links(&format!("Running {name}"));
                bar =
                    Some(session.client.progress(token, title).with_cancel_button().begin().await);
            }
        }
        if let (Some(bar), Some(partial)) = (&bar, job.progress) {
            let message = without_links(&shorten(&partial.text, LONGEST_MESSAGE));
            bar.report_with_message(message, None).await;
        }
    }
    if let Some(bar) = bar {
        bar.finish().await;
    }
    // Such a client shows the old hint until the next edit.
    if !session.abilities().hint_refresh {
        let entry = session.runner.store().get(&key).cloned().unwrap_or_default();
        if let (Some(outcome), None) = (entry.outcome, entry.job) {
            session.tell(MessageType::INFO, format!("{name}: {}", outcome.words.summary));
        }
    }
}
