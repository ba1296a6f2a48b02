//! What the client can do.

use std::path::PathBuf;

use tower_lsp_server::ls_types::{InitializeParams, MarkupKind};

use super::address::local_path;
use crate::support::text::Encoding;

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
    pub(crate) apply_edit: bool,
    /// It takes code actions that are more than a command.
    pub(crate) action_literals: bool,
    pub(crate) prepare_rename: bool,
    /// It copes with kinds of symbols beyond those of the protocol's first version.
    pub(crate) all_symbol_kinds: bool,
    /// The same for kinds of completions.
    pub(crate) all_completion_kinds: bool,
    pub(crate) plain_hovers: bool,
    /// It is our extension, and wants the `pitpn/` notifications.
    pub(crate) panel: bool,
    /// It tells of changes on disk to the files that it is asked to watch.
    pub(crate) watches_files: bool,
    /// The folders that the user has opened.
    pub(crate) folders: Vec<PathBuf>,
    /// Its user trusts those, so that their models may import from anywhere.
    pub(crate) trusted: bool,
}

impl Abilities {
    pub(crate) fn of(params: &InitializeParams) -> Self {
        let client = params.capabilities.clone();
        let workspace = client.workspace.unwrap_or_default();
        let document = client.text_document.unwrap_or_default();
        let window = client.window.unwrap_or_default();
        let symbols = document.document_symbol.unwrap_or_default();
        let encodings = client.general.and_then(|general| general.position_encodings);
        let completion = document.completion.unwrap_or_default();
        let actions = document.code_action.unwrap_or_default();
        let hover_formats = document.hover.and_then(|hover| hover.content_format);
        let options = params.initialization_options.as_ref();
        let yes = |flag: Option<bool>| flag == Some(true);
        let option = |name: &str| yes(options.and_then(|options| options.get(name)?.as_bool()));
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        #[expect(deprecated, reason = "a client without workspace folders has only this")]
        let folders = folders.chain(&params.root_uri);
        let watching = workspace.did_change_watched_files.unwrap_or_default();
        Self {
            encoding: Encoding::negotiate(&encodings.unwrap_or_default()),
            configuration: yes(workspace.configuration),
            lens_refresh: yes(workspace.code_lens.and_then(|lens| lens.refresh_support)),
            hint_refresh: yes(workspace.inlay_hint.and_then(|hint| hint.refresh_support)),
            progress: yes(window.work_done_progress),
            show_document: window.show_document.is_some_and(|show| show.support),
            symbol_tree: yes(symbols.hierarchical_document_symbol_support),
            snippets: yes(completion.completion_item.and_then(|item| item.snippet_support)),
            versioned_edits: yes(workspace.workspace_edit.and_then(|edit| edit.document_changes)),
            apply_edit: yes(workspace.apply_edit),
            action_literals: actions.code_action_literal_support.is_some(),
            prepare_rename: yes(document.rename.and_then(|rename| rename.prepare_support)),
            all_symbol_kinds: symbols.symbol_kind.and_then(|kinds| kinds.value_set).is_some(),
            all_completion_kinds: completion
                .completion_item_kind
                .and_then(|kinds| kinds.value_set)
                .is_some(),
            plain_hovers: hover_formats.is_none_or(|all| !all.contains(&MarkupKind::Markdown)),
            panel: option("panel"),
            watches_files: yes(watching.dynamic_registration),
            folders: folders.filter_map(|uri| local_path(uri).ok()).collect(),
            trusted: option("trusted"),
        }
    }
}
