//! `simc lsp`, over the real protocol, and the grammar for editors.

use crate::support::{Folder, project};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
}

impl Editor {
    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn next(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        let mut messages = std::iter::repeat_with(|| json!(Message::read(&mut self.replies).unwrap().unwrap()));
        messages.find(wanted).unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        self.next(|message| message["id"] == 1)
    }

    fn open(&mut self, uri: &str, text: &str) {
        self.notify(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": uri, "languageId": "siml", "version": 1, "text": text}}),
        );
    }

    /// Waits until a file has this many.
    fn diagnostics(&mut self, uri: &str, count: usize) -> Value {
        let is_it = |message: &Value| {
            message["params"]["uri"] == uri && message["params"]["diagnostics"].as_array().unwrap().len() == count
        };
        self.next(is_it)["params"]["diagnostics"].clone()
    }
}

#[test]
fn diagnostics_hover_and_definition_across_imports() {
    let folder = Folder::new();
    let text = "import \"the rates.model\";\n/* 😀 */ float twice = 2.0 * price;";
    let uri =
        |path: std::path::PathBuf| format!("file://{}", path.canonicalize().unwrap().display()).replace(' ', "%20");
    let (main, rates) = (uri(folder.write("m.model", text)), uri(folder.write("the rates.model", "float cost;")));
    let mut server =
        folder.shell("exec timeout 60 simc lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut editor = Editor { replies: BufReader::new(server.stdout.take().unwrap()), server };
    assert_eq!(editor.ask("initialize", json!({"capabilities": {}}))["result"]["capabilities"]["hoverProvider"], true);
    editor.notify("initialized", json!({}));

    editor.open(&main, text);
    let price = json!({"line": 1, "character": 29});
    assert_eq!(editor.diagnostics(&main, 1)[0]["range"]["start"], price);

    // An unsaved change to the imported file mends it.
    editor.open(&rates, "float cost;");
    let change = json!({"textDocument": {"uri": rates, "version": 2}, "contentChanges": [{"text": "\nfloat price;"}]});
    editor.notify("textDocument/didChange", change);
    editor.diagnostics(&main, 0);

    let at = json!({"textDocument": {"uri": main}, "position": price});
    assert!(editor.ask("textDocument/hover", at.clone())["result"].to_string().contains("float price"));
    let definition = &editor.ask("textDocument/definition", at)["result"];
    assert_eq!(
        (&definition["uri"], &definition["range"]["start"]),
        (&json!(rates), &json!({"line": 1, "character": 6}))
    );
    assert!(editor.ask("textDocument/hover", json!({"position": "nonsense"}))["result"].is_null());
    assert!(editor.ask("no/such/method", json!({}))["error"].is_object());

    editor.ask("shutdown", Value::Null);
    editor.notify("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn the_grammar_colours_each_kind_of_word() {
    let grammar: Value =
        serde_json::from_slice(&std::fs::read(project("editors/siml.tmLanguage.json")).unwrap()).unwrap();
    let scope = |text: &str| {
        let matches = |pattern: &&Value| {
            let regex = pattern["match"].as_str().or(pattern["begin"].as_str()).unwrap();
            regex::Regex::new(regex).unwrap().find(text).is_some_and(|found| found.as_str() == text)
        };
        grammar["patterns"]
            .as_array()
            .unwrap()
            .iter()
            .find(matches)
            .and_then(|pattern| pattern["name"].as_str()?.split('.').next())
    };
    let reserved = "import extern const int float bool void enum type watched create of while if else return true false for break continue";
    assert!(reserved.split(' ').all(|word| scope(word).is_some()));
    let scopes =
        ["// note", "1_000", "2.5e-3", "\"a.csv\"", "...", "normal", "iffy"].map(|text| scope(text).unwrap_or(""));
    assert_eq!(scopes, ["comment", "constant", "constant", "string", "keyword", "support", ""]);
}
