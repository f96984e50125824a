//! `simc lsp`: diagnostics as you type, hover and go to definition, over standard input and output.

mod documents;
mod positions;

use crate::cli::CommonOptions;
use crate::error::Error;
use documents::Documents;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

/// The editor sends the whole text at each change.
const FULL_SYNC: u8 = 1;

pub fn serve(options: &CommonOptions) -> Result<u8, Error> {
    let (connection, threads) = Connection::stdio();
    let status =
        converse(&connection, options).map_err(|error| Error::system(format!("the editor broke off: {error}")))?;
    drop(connection);
    _ = threads.join();
    Ok(status)
}

/// Gives the exit status that the protocol asks for.
fn converse(connection: &Connection, options: &CommonOptions) -> Result<u8, Box<dyn std::error::Error>> {
    let sync = json!({ "openClose": true, "change": FULL_SYNC, "save": true });
    connection.initialize(json!({ "textDocumentSync": sync, "hoverProvider": true, "definitionProvider": true }))?;
    let (mut documents, mut is_stale) = (Documents::default(), false);
    for message in &connection.receiver {
        match &message {
            Message::Notification(notification) if notification.method == "exit" => return Ok(1),
            Message::Notification(notification) => is_stale |= take_change(&mut documents, notification),
            _ => {}
        }
        // Keystrokes that have queued up are checked once.
        if is_stale && (connection.receiver.is_empty() || matches!(message, Message::Request(_))) {
            is_stale = false;
            for (uri, diagnostics) in documents.check(options) {
                let params = json!({ "uri": uri, "diagnostics": diagnostics });
                connection.sender.send(Notification::new("textDocument/publishDiagnostics".into(), params).into())?;
            }
        }
        if let Message::Request(request) = message {
            if connection.handle_shutdown(&request)? {
                return Ok(0);
            }
            connection.sender.send(answer(&documents, request).into())?;
        }
    }
    Ok(1)
}

fn uri_of(params: &Value) -> &str {
    params["textDocument"]["uri"].as_str().unwrap_or_default()
}

/// Says whether anything may have changed.
fn take_change(documents: &mut Documents, Notification { method, params }: &Notification) -> bool {
    let text = match method.as_str() {
        "textDocument/didOpen" => params["textDocument"]["text"].as_str(),
        "textDocument/didChange" => {
            params["contentChanges"].as_array().and_then(|changes| changes.last()?["text"].as_str())
        }
        "textDocument/didClose" => None,
        other => return matches!(other, "textDocument/didSave" | "workspace/didChangeWatchedFiles"),
    };
    documents.set(uri_of(params), text);
    true
}

fn answer(documents: &Documents, Request { id, method, params }: Request) -> Response {
    let result = match method.as_str() {
        "textDocument/hover" => documents.hover(uri_of(&params), &params["position"]),
        "textDocument/definition" => documents.definition(uri_of(&params), &params["position"]),
        _ => {
            return Response::new_err(id, ErrorCode::MethodNotFound as i32, format!("simc does not answer `{method}`"));
        }
    };
    Response::new_ok(id, result)
}
