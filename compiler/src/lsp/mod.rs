//! The language server. It runs the compiler's own front end over the editor's unsaved text.

mod actions;
mod completion;
mod diagnostics;
mod lookup;
mod outline;
mod places;
mod workspace;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{
    CodeActionProviderCapability, CompletionOptions, OneOf, ServerCapabilities,
    TextDocumentSyncKind, TextDocumentSyncOptions,
};
use std::error::Error;
use workspace::Workspace;

/// Serves one client on standard input and output, until it asks for the end.
pub fn serve() -> Result<(), Box<dyn Error>> {
    let (connection, threads) = Connection::stdio();
    let (id, _) = connection.initialize_start()?;
    let server = serde_json::json!({ "name": "camplc", "version": env!("CARGO_PKG_VERSION") });
    connection.initialize_finish(
        id,
        serde_json::json!({ "capabilities": capabilities(), "serverInfo": server }),
    )?;
    converse(&connection)?;
    drop(connection);
    Ok(threads.join()?)
}

fn capabilities() -> ServerCapabilities {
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

fn converse(connection: &Connection) -> Result<(), Box<dyn Error>> {
    let mut workspace = Workspace::default();
    let mut publisher = diagnostics::Publisher::default();
    let mut is_stale = false;
    for message in &connection.receiver {
        let request = match message {
            Message::Request(request) => Some(request),
            Message::Notification(it) if it.method == notice::Exit::METHOD => break,
            Message::Notification(notification) => {
                is_stale |= apply(&mut workspace, notification).is_some();
                None
            }
            Message::Response(_) => None,
        };
        // Keystrokes that came while the last check ran are checked together.
        if (request.is_some() || connection.receiver.is_empty()) && std::mem::take(&mut is_stale) {
            for report in publisher.reports(&workspace) {
                connection.sender.send(
                    Notification::new(notice::PublishDiagnostics::METHOD.into(), report).into(),
                )?;
            }
        }
        if let Some(request) = request {
            if connection.handle_shutdown(&request)? {
                return Ok(());
            }
            connection.sender.send(answer(&workspace, request).into())?;
        }
    }
    Err("the client left without asking for a shutdown".into())
}

/// `None` if the notification changes nothing.
fn apply(workspace: &mut Workspace, notification: Notification) -> Option<()> {
    fn read<N: notice::Notification>(notification: Notification) -> Option<N::Params> {
        notification.extract(N::METHOD).ok()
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

fn answer(workspace: &Workspace, request: Request) -> Response {
    fn with<R: request::Request>(
        request: Request,
        workspace: &Workspace,
        handler: fn(&Workspace, R::Params) -> R::Result,
    ) -> Response {
        match serde_json::from_value(request.params) {
            Ok(parameters) => Response::new_ok(request.id, handler(workspace, parameters)),
            Err(error) => Response::new_err(
                request.id,
                ErrorCode::InvalidParams as i32,
                error.to_string(),
            ),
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
            Response::new_err(request.id, ErrorCode::MethodNotFound as i32, message)
        }
    }
}
