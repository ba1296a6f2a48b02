//! The protocol's methods, each handed to the feature that answers it.
//!
//! Handlers overtake each other at an `.await`, so each applies its edit or takes its revision
//! before the first one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::Value;
use tokio::task::AbortHandle;
use tower_lsp_server::LanguageServer;
use tower_lsp_server::jsonrpc::{self, ErrorCode};
use tower_lsp_server::ls_types::*;

use crate::document::Document;
use crate::guard::contain;
use crate::language::{completion, formatting, hover, navigation, outline, rename, tokens};
use crate::results::{actions, hints, lenses};
use crate::revision::Revision;
use crate::session::Session;
use crate::settings::{self, Abilities, LiveMode};
use crate::{commands, progress, publish};

const REQUEST_FAILED: i64 = -32803;

type Reply<T> = jsonrpc::Result<Option<T>>;

pub(crate) struct Backend {
    pub(crate) session: Arc<Session>,
    pub(crate) shut_down: Arc<AtomicBool>,
    /// Keeps quick commands in the order in which they were sent.
    command_turn: tokio::sync::Mutex<()>,
}

/// A request about a document, as that stood when the request arrived.
pub(crate) struct Request {
    pub(crate) session: Arc<Session>,
    pub(crate) document: Arc<Document>,
    pub(crate) revision: Arc<Revision>,
}

impl Request {
    pub(crate) fn view(&self) -> crate::view::View {
        self.document.view_of(self.revision.clone())
    }
}

/// Runs `work` off the protocol's thread. If the caller is cancelled first, it never starts.
pub(crate) async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, String> + Send + 'static,
) -> Result<T, String> {
    struct AbortOnDrop(AbortHandle);
    impl Drop for AbortOnDrop {
        fn drop(&mut self) {
            self.0.abort();
        }
    }
    let task = tokio::task::spawn_blocking(|| contain(work));
    let _abort = AbortOnDrop(task.abort_handle());
    task.await.unwrap_or_else(|error| Err(error.to_string()))
}

fn refusal(message: String) -> jsonrpc::Error {
    let message = crate::plain::without_links(&message).into();
    jsonrpc::Error { code: ErrorCode::ServerError(REQUEST_FAILED), message, data: None }
}

impl Backend {
    pub(crate) fn new(session: Arc<Session>) -> Self {
        Self { session, shut_down: Arc::default(), command_turn: tokio::sync::Mutex::default() }
    }

    pub(crate) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        if let Some(job) = progress::job_of(&params.token) {
            self.session.runner.store().stop_job(job);
            self.session.runner.news.send_replace(());
        }
    }

    /// Hears of a message that was too large to read, of which only the `head` is known.
    pub(crate) async fn refuse_message(&self, params: Value) {
        self.session.lose_track(params["head"].as_str().unwrap_or_default());
    }

    fn request(&self, document: &TextDocumentIdentifier) -> Option<Request> {
        let document = self.session.document(&document.uri).ok()?;
        Some(Request { session: self.session.clone(), revision: document.revision(), document })
    }

    async fn answer<T: Send + 'static>(
        &self,
        document: &TextDocumentIdentifier,
        feature: impl FnOnce(&Request) -> Result<Option<T>, String> + Send + 'static,
    ) -> Reply<T> {
        let Some(request) = self.request(document) else { return Ok(None) };
        off_thread(move || feature(&request)).await.map_err(refusal)
    }

    async fn answer_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        feature: impl FnOnce(&Request, usize) -> Option<T> + Send + 'static,
    ) -> Reply<T> {
        let feature =
            move |request: &Request| Ok(feature(request, request.revision.offset(at.position)));
        self.answer(&at.text_document, feature).await
    }

    /// As [`Self::answer`], once results that are about to arrive have done so.
    async fn answer_settled<T: Send + 'static>(
        &self,
        document: &TextDocumentIdentifier,
        client_refreshes: bool,
        feature: impl FnOnce(&Request) -> T + Send + 'static,
    ) -> Reply<T> {
        let Some(request) = self.request(document) else { return Ok(None) };
        publish::settle(&self.session, &request.document, client_refreshes).await;
        off_thread(move || Ok(Some(feature(&request)))).await.map_err(refusal)
    }

    fn pull_settings(&self) {
        if !self.session.abilities().configuration {
            return;
        }
        let session = self.session.clone();
        tokio::spawn(async move {
            let item =
                ConfigurationItem { scope_uri: None, section: Some(settings::SECTION.into()) };
            let answers = session.client.configuration(vec![item]).await.unwrap_or_default();
            answers.iter().for_each(|given| session.configure(given));
        });
    }
}

fn capabilities(abilities: &Abilities) -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let semantic_tokens = SemanticTokensOptions {
        legend: tokens::legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let commands = ExecuteCommandOptions { commands: commands::names(), ..Default::default() };
    ServerCapabilities {
        position_encoding: Some(abilities.encoding.kind()),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions::default()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        folding_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(semantic_tokens.into()),
        code_action_provider: Some(true.into()),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        inlay_hint_provider: Some(OneOf::Left(true)),
        execute_command_provider: Some(commands),
        ..Default::default()
    }
}

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> jsonrpc::Result<InitializeResult> {
        let abilities = self.session.abilities.get_or_init(|| Abilities::of(&params));
        params.initialization_options.inspect(|given| self.session.configure(given));
        tokio::spawn(publish::keep_redrawing(self.session.clone()));
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        Ok(InitializeResult {
            capabilities: capabilities(abilities),
            server_info: Some(ServerInfo { name: "pitpn".to_owned(), version }),
            ..Default::default()
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.pull_settings();
    }

    async fn shutdown(&self) -> jsonrpc::Result<()> {
        self.shut_down.store(true, Ordering::Relaxed);
        self.session.close_all();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.session.configure(&params.settings);
        if params.settings.get(settings::SECTION).is_none() {
            self.pull_settings();
        }
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let document = self.session.open(params.text_document);
        tokio::spawn(publish::follow(self.session.clone(), document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let Ok(document) = self.session.document(&params.text_document.uri) else { return };
        let settings = self.session.settings();
        let live_delay = (settings.live_mode == LiveMode::OnType).then_some(settings.live_delay);
        document.edit(params.text_document.version, &params.content_changes, live_delay);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        let Ok(document) = self.session.document(&params.text_document.uri) else { return };
        if self.session.settings().live_mode != LiveMode::Off {
            document.run_live_after(Duration::ZERO);
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session.close(&params.text_document.uri);
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Reply<Value> {
        let in_order = commands::is_quick(&params.command);
        let _turn = if in_order { Some(self.command_turn.lock().await) } else { None };
        let session = self.session.clone();
        let argument = params.arguments.into_iter().next().unwrap_or_default();
        let execute = move || commands::execute(&session, &params.command, argument);
        off_thread(execute).await.map(Some).map_err(refusal)
    }

    async fn code_lens(&self, params: CodeLensParams) -> Reply<Vec<CodeLens>> {
        let refreshes = self.session.abilities().lens_refresh;
        self.answer_settled(&params.text_document, refreshes, |request| {
            lenses::all(&request.view())
        })
        .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Reply<Vec<InlayHint>> {
        let refreshes = self.session.abilities().hint_refresh;
        let feature = move |request: &Request| hints::within(&request.view(), params.range);
        self.answer_settled(&params.text_document, refreshes, feature).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Reply<CodeActionResponse> {
        let (range, only) = (params.range, params.context.only);
        let feature =
            move |request: &Request| Ok(Some(actions::at(request, range, only.as_deref())));
        self.answer(&params.text_document, feature).await
    }

    async fn hover(&self, params: HoverParams) -> Reply<Hover> {
        self.answer_at(params.text_document_position_params, hover::at).await
    }

    async fn completion(&self, params: CompletionParams) -> Reply<CompletionResponse> {
        self.answer_at(params.text_document_position, completion::at).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Reply<GotoDefinitionResponse> {
        self.answer_at(params.text_document_position_params, navigation::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Reply<Vec<Location>> {
        let with_declaration = params.context.include_declaration;
        let feature =
            move |request: &Request, at| navigation::references(request, at, with_declaration);
        self.answer_at(params.text_document_position, feature).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Reply<Vec<DocumentHighlight>> {
        self.answer_at(params.text_document_position_params, navigation::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Reply<PrepareRenameResponse> {
        self.answer_at(params, rename::prepare).await
    }

    async fn rename(&self, params: RenameParams) -> Reply<WorkspaceEdit> {
        let (at, name) = (params.text_document_position, params.new_name);
        let feature = move |request: &Request| rename::to(request, at.position, &name).map(Some);
        self.answer(&at.text_document, feature).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Reply<DocumentSymbolResponse> {
        self.answer(&params.text_document, |request| Ok(Some(outline::symbols(request)))).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Reply<Vec<FoldingRange>> {
        self.answer(&params.text_document, |request| Ok(Some(outline::folds(&request.revision))))
            .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Reply<SemanticTokensResult> {
        let feature = |request: &Request| Ok(Some(tokens::within(&request.revision, None).into()));
        self.answer(&params.text_document, feature).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Reply<SemanticTokensRangeResult> {
        let range = Some(params.range);
        let feature =
            move |request: &Request| Ok(Some(tokens::within(&request.revision, range).into()));
        self.answer(&params.text_document, feature).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Reply<Vec<TextEdit>> {
        self.answer(&params.text_document, |request| Ok(formatting::edits(&request.revision))).await
    }
}
