//! `simc lsp`: diagnostics as you type, hover, go to definition and formatting, over standard input and output.

mod buffers;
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

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Uninitialised,
    Serving,
    ShutDown,
}

/// Gives the exit status that the protocol asks for.
fn converse(connection: &Connection, options: &CommonOptions) -> Result<u8, Box<dyn std::error::Error>> {
    let mut phase = Phase::Uninitialised;
    let mut documents = Documents::default();
    let mut is_stale = false;
    loop {
        // Keystrokes that have queued up are checked once.
        let waiting = connection.receiver.try_recv().ok();
        if is_stale && !matches!(waiting, Some(Message::Notification(_))) {
            is_stale = false;
            for (uri, diagnostics) in documents.check(options) {
                let params = json!({ "uri": uri, "diagnostics": diagnostics });
                connection.sender.send(Notification::new("textDocument/publishDiagnostics".into(), params).into())?;
            }
        }
        match waiting.or_else(|| connection.receiver.recv().ok()) {
            None => break,
            Some(Message::Notification(notification)) if notification.method == "exit" => break,
            Some(Message::Notification(notification)) if phase == Phase::Serving => {
                is_stale |= take_change(&mut documents, &notification)
            }
            Some(Message::Request(request)) => {
                connection.sender.send(answer(&mut phase, &documents, request).into())?
            }
            Some(_) => {}
        }
    }
    Ok(if phase == Phase::ShutDown { 0 } else { 1 })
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
        "textDocument/didClose" => {
            documents.set(uri_of(params), None);
            return true;
        }
        other => return matches!(other, "textDocument/didSave" | "workspace/didChangeWatchedFiles"),
    };
    if text.is_some() {
        documents.set(uri_of(params), text);
    }
    text.is_some()
}

fn answer(phase: &mut Phase, documents: &Documents, Request { id, method, params }: Request) -> Response {
    let refuse = |code: ErrorCode, reason: &str| Response::new_err(id.clone(), code as i32, reason.into());
    let result = match (*phase, method.as_str()) {
        (Phase::Uninitialised, "initialize") => {
            *phase = Phase::Serving;
            Some(introduction())
        }
        (Phase::Uninitialised, _) => return refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
        (Phase::ShutDown, _) => return refuse(ErrorCode::InvalidRequest, "only `exit` may follow `shutdown`"),
        (_, "initialize") => return refuse(ErrorCode::InvalidRequest, "`initialize` comes only once"),
        (_, "shutdown") => {
            *phase = Phase::ShutDown;
            None
        }
        (_, "textDocument/hover") => documents.hover(uri_of(&params), &params["position"]),
        (_, "textDocument/definition") => documents.definition(uri_of(&params), &params["position"]),
        (_, "textDocument/formatting") => documents.formatting(uri_of(&params)),
        _ => return refuse(ErrorCode::MethodNotFound, &format!("simc does not answer `{method}`")),
    };
    Response::new_ok(id, result)
}

fn introduction() -> Value {
    let sync = json!({ "openClose": true, "change": FULL_SYNC, "save": true });
    json!({
        "capabilities": {
            "textDocumentSync": sync,
            "hoverProvider": true,
            "definitionProvider": true,
            "documentFormattingProvider": true,
        },
        "serverInfo": { "name": "simc", "version": env!("CARGO_PKG_VERSION") },
    })
}
