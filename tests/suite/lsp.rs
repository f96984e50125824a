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
    fn start(folder: &Folder, options: &str) -> Self {
        let mut command = folder.shell(&format!("exec timeout 60 simc lsp {options}"));
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Editor { replies: BufReader::new(server.stdout.take().unwrap()), server }
    }

    fn initialised(folder: &Folder) -> Self {
        let mut editor = Editor::start(folder, "");
        let capabilities = &editor.ask("initialize", json!({"capabilities": {}}))["result"]["capabilities"];
        assert_eq!(capabilities["hoverProvider"], true);
        editor.notify("initialized", json!({}));
        editor
    }

    fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }

    /// Opens a document, and gives the first diagnostics that come for it.
    fn verdict(&mut self, uri: &str, text: &str) -> Value {
        self.open(uri, text);
        self.next(|message| message["params"]["uri"] == uri)["params"]["diagnostics"].clone()
    }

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
    let mut editor = Editor::initialised(&folder);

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
    assert_eq!(editor.exit(), Some(0));
}

const IMPORTER: &str = "import \"rates.model\"; float twice = 2.0 * price;";

fn uri_in(folder: &Folder, name: &str) -> String {
    format!("file://{}", folder.path(name).display())
}

#[test]
fn imports_are_beside_a_link_as_for_the_check() {
    let folder = Folder::new();
    folder.write("shared/m.model", IMPORTER);
    folder.write("rates.model", "float price;");
    folder.run("ln -s shared/m.model m.model && simc check m.model").ok();
    folder.run("simc check shared/m.model").fails(1, "cannot find");
    let mut editor = Editor::initialised(&folder);
    assert_eq!(editor.verdict(&uri_in(&folder, "m.model"), IMPORTER), json!([]));
    assert!(editor.verdict(&uri_in(&folder, "shared/m.model"), IMPORTER).to_string().contains("cannot find"));
    editor.exit();
}

#[test]
fn each_spelling_of_a_file_uri_finds_imports() {
    let folder = Folder::new();
    folder.write("rates.model", "float price;");
    let mut editor = Editor::initialised(&folder);
    for (number, start) in ["file:", "file://", "file://localhost", "FILE://LOCALHOST"].into_iter().enumerate() {
        let uri = format!("{start}{}", folder.path(&format!("m{number}.model")).display());
        assert_eq!(editor.verdict(&uri, IMPORTER), json!([]), "{uri}");
    }
    assert_eq!(editor.verdict("untitled:Untitled-1", "int x = y;").as_array().unwrap().len(), 1);
    editor.exit();
}

#[test]
fn an_open_file_is_read_by_any_path_saved_or_not() {
    let folder = Folder::new();
    folder.write("old.model", "");
    folder.run("ln -s . here && ln old.model twin.model").ok();
    let mut editor = Editor::initialised(&folder);
    editor.open(&uri_in(&folder, "new/rates.model"), "float price;");
    editor.open(&uri_in(&folder, "old.model"), "float cost;");
    let text = r#"import "new/rates.model"; import "here/new/../new/rates.model"; import "twin.model";
        float gain = price - cost;"#;
    assert_eq!(editor.verdict(&uri_in(&folder, "m.model"), text), json!([]));
    editor.exit();
}

#[test]
fn an_editors_text_is_decoded_as_a_file_is() {
    let folder = Folder::new();
    let mut editor = Editor::initialised(&folder);
    assert_eq!(editor.verdict(&uri_in(&folder, "a.model"), "\u{feff}int x;\r\n\x1a"), json!([]));
    let uri = uri_in(&folder, "b.model");
    let start = &editor.verdict(&uri, "\u{feff}int x; int y = z + x;")[0]["range"]["start"];
    assert_eq!(start, &json!({"line": 0, "character": 16}));
    let at = json!({"textDocument": {"uri": uri}, "position": {"line": 0, "character": 21}});
    assert!(editor.ask("textDocument/hover", at)["result"].to_string().contains("int x"));
    assert!(editor.verdict(&uri_in(&folder, "c.model"), "int x;\0").to_string().contains("cannot read"));
    editor.exit();
}

#[test]
fn requests_out_of_turn_are_refused() {
    let folder = Folder::new();
    assert_eq!(Editor::start(&folder, "--clientProcessId 1").exit(), Some(1));
    assert_eq!(Editor::initialised(&folder).exit(), Some(1));

    let mut editor = Editor::start(&folder, "--stdio --clientProcessId=1");
    assert_eq!(editor.ask("shutdown", Value::Null)["error"]["code"], -32002);
    editor.open("untitled:early", "wrong");
    assert!(editor.ask("initialize", json!({}))["result"].is_object());
    assert_eq!(editor.ask("initialize", json!({}))["error"]["code"], -32600);
    editor.open("untitled:timely", "");
    assert_eq!(editor.next(|_| true)["params"]["uri"], "untitled:timely");
    assert!(editor.ask("shutdown", Value::Null)["error"].is_null());
    editor.notify("$/cancelRequest", json!({"id": 1}));
    assert_eq!(editor.ask("textDocument/hover", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.exit(), Some(0));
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
    let of_interaction = "self none set grid plane wraps shuffled simultaneous setup in within pick argmin argmax kill die \
        move random_walk move_to_empty dx dy distance add remove contains clear";
    assert!(of_interaction.split_whitespace().all(|word| scope(word).is_some()));
    let scopes =
        ["// note", "1_000", "2.5e-3", "\"a.csv\"", "...", "normal", "iffy"].map(|text| scope(text).unwrap_or(""));
    assert_eq!(scopes, ["comment", "constant", "constant", "string", "keyword", "support", ""]);
}

#[test]
fn a_document_is_formatted_on_request() {
    let folder = Folder::new();
    let (mut editor, uri) = (Editor::initialised(&folder), format!("file://{}", folder.path("new.model").display()));
    let mut edits = |text| {
        editor.open(&uri, text);
        editor.ask("textDocument/formatting", json!({"textDocument": {"uri": uri}, "options": {}}))["result"].clone()
    };
    let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 1, "character": 12}});
    assert_eq!(
        edits("int a=1;\r\nint  b;// 😀"),
        json!([{"range": range, "newText": "int a = 1;\r\nint b; // 😀\r\n"}])
    );
    assert_eq!(edits("int a = 1;\n"), json!([]));
    assert_eq!(edits("int a = ;"), Value::Null);
}
