//! The protocol's methods, each handed to the feature that answers it.
//!
//! Handlers overtake each other at an `.await`, so each applies its edit or takes its revision
//! before the first one.

mod board;
mod capabilities;
mod publish;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::Value;
use tower_lsp_server::LanguageServer;
use tower_lsp_server::jsonrpc::{self, ErrorCode};
use tower_lsp_server::ls_types::*;

use self::board::Board;
use crate::client::abilities::Abilities;
use crate::client::settings;
use crate::commands::{self, progress};
use crate::language::{
    completion, formatting, hover, navigation, outline, rename, signature, tokens,
};
use crate::results::{actions, hints, lenses};
use crate::support::guard::off_thread;
use crate::support::plain::without_links;
use crate::workspace::request::Request;
use crate::workspace::session::Session;

const REQUEST_FAILED: i64 = -32803;

type Reply<T> = jsonrpc::Result<Option<T>>;

pub(crate) struct Backend {
    pub(crate) session: Arc<Session>,
    pub(crate) shut_down: Arc<AtomicBool>,
    board: Arc<Board>,
    /// Keeps quick commands in the order in which they were sent.
    command_turn: tokio::sync::Mutex<()>,
}

fn refusal(message: String) -> jsonrpc::Error {
    let message = without_links(&message).into();
    jsonrpc::Error { code: ErrorCode::ServerError(REQUEST_FAILED), message, data: None }
}

impl Backend {
    pub(crate) fn new(session: Arc<Session>) -> Self {
        let (shut_down, board, command_turn) = Default::default();
        Self { session, shut_down, board, command_turn }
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

    /// Asks for the settings. Once they have `changed`, a client that has none has removed them.
    fn pull_settings(&self, changed: bool) {
        if !self.session.abilities().configuration {
            return;
        }
        let session = self.session.clone();
        tokio::spawn(async move {
            let item =
                ConfigurationItem { scope_uri: None, section: Some(settings::SECTION.into()) };
            let answers = session.client.configuration(vec![item]).await.unwrap_or_default();
            for given in answers.iter().filter(|given| changed || settings::are_in(given)) {
                session.configure(|configuration| configuration.replace(given));
            }
        });
    }
}

impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> jsonrpc::Result<InitializeResult> {
        let abilities = self.session.abilities.get_or_init(|| Abilities::of(&params));
        let options = params.initialization_options.unwrap_or_default();
        self.session.configure(|configuration| configuration.initialize(&options));
        tokio::spawn(publish::keep_redrawing(self.session.clone()));
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        Ok(InitializeResult {
            capabilities: capabilities::offered_to(abilities),
            server_info: Some(ServerInfo { name: "pitpn".to_owned(), version }),
            ..Default::default()
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.pull_settings(false);
        if self.session.abilities().watches_files {
            let client = self.session.client.clone();
            tokio::spawn(async move {
                client.register_capability(vec![capabilities::watching()]).await
            });
        }
    }

    async fn shutdown(&self) -> jsonrpc::Result<()> {
        self.shut_down.store(true, Ordering::Relaxed);
        self.session.close_all();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if self.session.abilities().configuration && !settings::are_in(&params.settings) {
            self.pull_settings(true);
        } else if !params.settings.is_null() {
            self.session.configure(|configuration| configuration.replace(&params.settings));
        }
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let document = self.session.open(params.text_document);
        tokio::spawn(publish::follow(self.session.clone(), self.board.clone(), document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        self.session.edit(&uri, version, &params.content_changes);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session.save(&params.text_document.uri);
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        params.changes.iter().for_each(|change| self.session.changed_on_disk(&change.uri));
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
            lenses::all(&request.view(), request.session.abilities())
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

    async fn signature_help(&self, params: SignatureHelpParams) -> Reply<SignatureHelp> {
        self.answer_at(params.text_document_position_params, signature::at).await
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
