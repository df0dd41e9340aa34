//! What the server and the editor tell each other that they can do.

use lsp_types::{
    CompletionOptions, InitializeResult, OneOf, PositionEncodingKind, RenameOptions, SemanticTokensFullOptions,
    SemanticTokensOptions, ServerCapabilities, ServerInfo, SignatureHelpOptions, TextDocumentSyncKind,
    TextDocumentSyncOptions, WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};
use serde_json::Value;

use super::tokens;

#[derive(Clone, Copy, Default)]
pub struct Editor {
    /// Whether it asks for hints again when it is told to.
    pub refreshes_hints: bool,
    /// Whether a parameter can be given by its place in a signature, and not only by its text.
    pub takes_label_offsets: bool,
}

impl Editor {
    pub fn of(capabilities: &Value) -> Editor {
        let signatures = &capabilities["textDocument"]["signatureHelp"]["signatureInformation"];
        Editor {
            refreshes_hints: capabilities["workspace"]["inlayHint"]["refreshSupport"] == true,
            takes_label_offsets: signatures["parameterInformation"]["labelOffsetSupport"] == true,
        }
    }
}

pub fn introduction() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..TextDocumentSyncOptions::default()
    };
    let completion = CompletionOptions { trigger_characters: Some(vec![".".into()]), ..CompletionOptions::default() };
    let signatures =
        SignatureHelpOptions { trigger_characters: Some(vec!["(".into(), ",".into()]), ..Default::default() };
    let tokens = SemanticTokensOptions {
        legend: tokens::legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..SemanticTokensOptions::default()
    };
    let rename = RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    InitializeResult {
        server_info: Some(ServerInfo { name: "jmf".into(), version: Some(env!("CARGO_PKG_VERSION").into()) }),
        capabilities: ServerCapabilities {
            position_encoding: Some(PositionEncodingKind::UTF16),
            text_document_sync: Some(sync.into()),
            completion_provider: Some(completion),
            signature_help_provider: Some(signatures),
            code_action_provider: Some(true.into()),
            hover_provider: Some(true.into()),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            rename_provider: Some(OneOf::Right(rename)),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            document_formatting_provider: Some(OneOf::Left(true)),
            semantic_tokens_provider: Some(tokens.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
            ..ServerCapabilities::default()
        },
    }
}
