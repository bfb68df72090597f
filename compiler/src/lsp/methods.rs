//! The requests and notifications that the server knows, and who handles each.

use super::rpc::{Call, Code, Refusal};
use super::workspace::Workspace;
use super::{actions, completion, lookup, outline};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, OneOf, ServerCapabilities,
    TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::{Value, json};

pub fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(CodeActionProviderCapability::Simple(true)),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".into(), " ".into()]),
            ..Default::default()
        }),
        ..Default::default()
    }
}

/// `None` if the notification changes nothing.
pub fn apply(workspace: &mut Workspace, notification: Call) -> Option<()> {
    fn read<N: notice::Notification>(notification: Call) -> Option<N::Params> {
        serde_json::from_value(notification.parameters).ok()
    }
    match notification.method.as_str() {
        notice::DidOpenTextDocument::METHOD => {
            let document = read::<notice::DidOpenTextDocument>(notification)?.text_document;
            workspace.set(document.uri, document.version, document.text);
        }
        notice::DidChangeTextDocument::METHOD => {
            let mut change = read::<notice::DidChangeTextDocument>(notification)?;
            let text = change.content_changes.pop()?.text;
            workspace.set(change.text_document.uri, change.text_document.version, text);
        }
        notice::DidCloseTextDocument::METHOD => {
            workspace.close(
                &read::<notice::DidCloseTextDocument>(notification)?
                    .text_document
                    .uri,
            );
        }
        notice::DidSaveTextDocument::METHOD | notice::DidChangeWatchedFiles::METHOD => {
            workspace.forget_analyses()
        }
        _ => return None,
    }
    Some(())
}

pub fn answer(workspace: &Workspace, request: Call) -> Result<Value, Refusal> {
    fn with<R: request::Request>(
        request: Call,
        workspace: &Workspace,
        handler: fn(&Workspace, R::Params) -> R::Result,
    ) -> Result<Value, Refusal> {
        match serde_json::from_value(request.parameters) {
            Ok(parameters) => Ok(json!(handler(workspace, parameters))),
            Err(error) => Err(Refusal(Code::InvalidParams, error.to_string())),
        }
    }
    use request::{
        CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition,
        HoverRequest,
    };
    match request.method.as_str() {
        HoverRequest::METHOD => with::<HoverRequest>(request, workspace, lookup::hover),
        GotoDefinition::METHOD => with::<GotoDefinition>(request, workspace, lookup::definition),
        DocumentSymbolRequest::METHOD => {
            with::<DocumentSymbolRequest>(request, workspace, outline::outline)
        }
        Completion::METHOD => with::<Completion>(request, workspace, completion::complete),
        Formatting::METHOD => with::<Formatting>(request, workspace, actions::reformat),
        CodeActionRequest::METHOD => {
            with::<CodeActionRequest>(request, workspace, actions::add_missing_arms)
        }
        unknown => {
            let message = format!("camplc does not serve `{unknown}`");
            Err(Refusal(Code::MethodNotFound, message))
        }
    }
}
