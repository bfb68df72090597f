//! The requests and notifications that the server knows, and who handles each.

use super::rpc::{Call, Code, Refusal};
use super::workspace::Workspace;
use super::{actions, completion, lookup, outline, references, rename};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, OneOf, RenameOptions, ServerCapabilities,
    TextDocumentSyncKind, TextDocumentSyncOptions, WorkspaceFoldersServerCapabilities,
    WorkspaceServerCapabilities,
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
        references_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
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
        notice::DidChangeWorkspaceFolders::METHOD => {
            let change = read::<notice::DidChangeWorkspaceFolders>(notification)?.event;
            workspace.folders.change(change);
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
        or_refuse::<R>(request, |parameters| Ok(handler(workspace, parameters)))
    }
    fn or_refuse<R: request::Request>(
        request: Call,
        handler: impl FnOnce(R::Params) -> Result<R::Result, String>,
    ) -> Result<Value, Refusal> {
        let parameters = serde_json::from_value(request.parameters)
            .map_err(|error| Refusal(Code::InvalidParams, error.to_string()))?;
        let result = handler(parameters).map_err(|reason| Refusal(Code::RequestFailed, reason))?;
        Ok(json!(result))
    }
    use request::{
        CodeActionRequest, Completion, DocumentSymbolRequest, Formatting, GotoDefinition,
        HoverRequest, PrepareRenameRequest, References, Rename,
    };
    match request.method.as_str() {
        HoverRequest::METHOD => with::<HoverRequest>(request, workspace, lookup::hover),
        GotoDefinition::METHOD => with::<GotoDefinition>(request, workspace, lookup::definition),
        References::METHOD => with::<References>(request, workspace, references::references),
        PrepareRenameRequest::METHOD => {
            or_refuse::<PrepareRenameRequest>(request, |it| rename::prepare(workspace, &it))
        }
        Rename::METHOD => or_refuse::<Rename>(request, |it| rename::rename(workspace, &it)),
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
