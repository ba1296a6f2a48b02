//! What the user has set, and what the client can do.

use std::time::Duration;

use serde_json::Value;
use tower_lsp_server::ls_types::{InitializeParams, MarkupKind};

use crate::text::Encoding;

/// The name under which clients keep our settings.
pub(crate) const SECTION: &str = "pitpn";

const MEGABYTE: u64 = 1 << 20;

/// When queries run without being asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LiveMode {
    OnType,
    OnSave,
    Off,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) live_mode: LiveMode,
    pub(crate) live_delay: Duration,
    pub(crate) live_timeout: Duration,
    pub(crate) run_timeout: Option<Duration>,
    pub(crate) run_jobs: usize,
    /// In bytes, for each query.
    pub(crate) max_memory: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            live_mode: LiveMode::OnType,
            live_delay: Duration::from_millis(40),
            live_timeout: Duration::from_secs(1),
            run_timeout: Some(Duration::from_secs(600)),
            run_jobs: 1,
            max_memory: 2048 * MEGABYTE,
        }
    }
}

impl Settings {
    /// Takes the settings that `given` has, and returns a complaint for each that it cannot take.
    pub(crate) fn update(&mut self, given: &Value) -> Vec<String> {
        let mut reader = Reader { given: given.get(SECTION).unwrap_or(given), complaints: vec![] };
        reader.read("live.mode", r#""onType", "onSave" or "off""#, &mut self.live_mode, mode);
        reader.read("live.delay", "0 to 60000 milliseconds", &mut self.live_delay, |value| {
            value.as_u64().filter(|delay| *delay <= 60_000).map(Duration::from_millis)
        });
        reader.read("live.timeout", "seconds, above 0", &mut self.live_timeout, |value| {
            seconds(value).filter(|timeout| !timeout.is_zero())
        });
        reader.read("run.timeout", "seconds, or 0 for none", &mut self.run_timeout, |value| {
            seconds(value).map(|timeout| Some(timeout).filter(|timeout| !timeout.is_zero()))
        });
        reader.read("run.jobs", "1 to 256 threads", &mut self.run_jobs, |value| {
            usize::try_from(value.as_u64()?).ok().filter(|jobs| (1..=256).contains(jobs))
        });
        reader.read("maxMemory", "whole megabytes, at least 1", &mut self.max_memory, |value| {
            value.as_u64().filter(|size| *size > 0).map(|size| size.saturating_mul(MEGABYTE))
        });
        reader.complaints
    }
}

struct Reader<'a> {
    given: &'a Value,
    complaints: Vec<String>,
}

impl Reader<'_> {
    fn read<T>(&mut self, name: &str, wanted: &str, into: &mut T, parse: fn(&Value) -> Option<T>) {
        let nested = || name.split('.').try_fold(self.given, |value, part| value.get(part));
        let Some(value) = self.given.get(name).or_else(nested) else { return };
        match parse(value) {
            Some(parsed) => *into = parsed,
            None if value.is_null() => {}
            None => self.complaints.push(format!("{SECTION}.{name} takes {wanted}, not {value}.")),
        }
    }
}

fn mode(value: &Value) -> Option<LiveMode> {
    match value.as_str()? {
        "onType" => Some(LiveMode::OnType),
        "onSave" => Some(LiveMode::OnSave),
        "off" => Some(LiveMode::Off),
        _ => None,
    }
}

/// At most a year, so that no deadline overflows the clock.
fn seconds(value: &Value) -> Option<Duration> {
    Duration::try_from_secs_f64(value.as_f64()?.min(365.0 * 86_400.0)).ok()
}

/// What the client said that it can do.
#[derive(Clone, Debug, Default)]
pub(crate) struct Abilities {
    pub(crate) encoding: Encoding,
    pub(crate) configuration: bool,
    pub(crate) lens_refresh: bool,
    pub(crate) hint_refresh: bool,
    pub(crate) progress: bool,
    pub(crate) show_document: bool,
    pub(crate) snippets: bool,
    pub(crate) symbol_tree: bool,
    pub(crate) versioned_edits: bool,
    /// It asked for hovers without Markdown.
    pub(crate) plain_hovers: bool,
    /// It is our extension, and wants the `pitpn/` notifications.
    pub(crate) panel: bool,
}

impl Abilities {
    pub(crate) fn of(params: &InitializeParams) -> Self {
        let client = params.capabilities.clone();
        let workspace = client.workspace.unwrap_or_default();
        let document = client.text_document.unwrap_or_default();
        let window = client.window.unwrap_or_default();
        let symbols = document.document_symbol.unwrap_or_default();
        let encodings = client.general.and_then(|general| general.position_encodings);
        let completion = document.completion.and_then(|completion| completion.completion_item);
        let hover_formats = document.hover.and_then(|hover| hover.content_format);
        let options = params.initialization_options.as_ref();
        let yes = |flag: Option<bool>| flag == Some(true);
        Self {
            encoding: Encoding::negotiate(&encodings.unwrap_or_default()),
            configuration: yes(workspace.configuration),
            lens_refresh: yes(workspace.code_lens.and_then(|lens| lens.refresh_support)),
            hint_refresh: yes(workspace.inlay_hint.and_then(|hint| hint.refresh_support)),
            progress: yes(window.work_done_progress),
            show_document: window.show_document.is_some_and(|show| show.support),
            symbol_tree: yes(symbols.hierarchical_document_symbol_support),
            snippets: yes(completion.and_then(|item| item.snippet_support)),
            versioned_edits: yes(workspace.workspace_edit.and_then(|edit| edit.document_changes)),
            plain_hovers: hover_formats.is_some_and(|all| !all.contains(&MarkupKind::Markdown)),
            panel: yes(options.and_then(|options| options.get("panel")?.as_bool())),
        }
    }
}
