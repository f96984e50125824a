//! `simc serve`: holds one compiled model for the Python package, and runs it on request.
//!
//! A process of its own can be ended whatever the model is doing, and no failure in it can take Python with it.

mod model;
mod wire;

use crate::error::{Error, end};
use model::Model;
use serde_json::{Value, json};
use simc_driver::panics::describe_bug;
use simc_runtime::Failure;
use simc_runtime::notices::Kind;
use std::sync::mpsc;
use std::time::Duration;

/// For closing an output file.
const TIME_TO_END: Duration = Duration::from_secs(5);

pub fn pass_on(kind: Kind, text: &str) {
    let kind = if kind == Kind::Note { "note" } else { "warning" };
    _ = wire::send(&json!({ "kind": kind, "text": text }), &[]);
}

/// The first request opens the model, and each later one runs it.
pub fn serve() -> Result<u8, Error> {
    let (sender, requests) = mpsc::channel();
    let listener = std::thread::Builder::new().spawn(move || {
        while wire::receive().is_some_and(|request| sender.send(request).is_ok()) {}
        // Python has gone, or has lost interest.
        _ = signal_hook::low_level::raise(signal_hook::consts::SIGTERM);
        std::thread::sleep(TIME_TO_END);
        end(0)
    });
    listener.map_err(|error| Failure::io("start a thread", error))?;
    let mut model: Option<Model> = None;
    for (request, payload) in requests {
        let mut diagnostics = Vec::new();
        let outcome = match &mut model {
            Some(model) => model.run(&request, &mut diagnostics).map(|()| (json!({}), Vec::new())),
            None => Model::open(&request, payload, &mut diagnostics).and_then(|it| model.insert(it).describe()),
        };
        let (mut reply, payload) = outcome.unwrap_or_else(|error| (json!({ "error": describe(error) }), Vec::new()));
        (reply["kind"], reply["diagnostics"]) = ("end".into(), diagnostics.into());
        wire::send(&reply, &payload)?;
    }
    Ok(0)
}

fn describe(error: Error) -> Value {
    let (kind, text) = match error {
        Error::Program => ("program", String::new()),
        Error::Unreadable(text) => ("program", text),
        Error::Replacement => ("usage", String::new()),
        Error::Failure(Failure::Usage(text)) => ("usage", text),
        Error::Failure(Failure::System(text)) => ("system", text),
        Error::Failure(Failure::ClosedPipe) => ("system", "the output's reader has closed it".into()),
        Error::Bug(details) => ("bug", describe_bug("your program is not at fault", &details)),
        Error::Failure(Failure::Fault(fault)) => {
            let (text, message, place, actor) = (fault.to_string(), fault.message, fault.place, fault.actor);
            return json!({ "kind": "fault", "text": text, "message": message, "place": place, "actor": actor });
        }
    };
    json!({ "kind": kind, "text": text })
}
