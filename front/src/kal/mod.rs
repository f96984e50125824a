//! KAL. Every name is declared before its use, so a file is parsed and checked in one pass.
//!
//! A syntax error is `Err`, and skips the rest of its command. Any other error is `None`, and parsing goes on.

mod commands;
mod declarations;
mod expressions;
mod primitives;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::scopes::Scopes;
use crate::source::{FileId, Span};
use crate::syntax::{Cursor, Lexicon, Name, Parsed};
use crate::tree::*;
use crate::{Purpose, Workspace};
use rustc_hash::FxHashMap;

const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "if",
        "else",
        "while",
        "function",
        "procedure",
        "return",
        "import",
        "constant",
        "array",
        "int",
        "float",
        "char",
        "bool",
        "true",
        "false",
    ],
    symbols: &[
        "==", "!=", "<=", ">=", "&&", "||", "(", ")", "{", "}", "[", "]", ";", ",", ".", "=", "<", ">", "+", "-", "*",
        "/", "%", "!",
    ],
    line_comments: &["#"],
    block_comment: None,
    quotes: &['"', '\''],
};
const BUILT_IN_LIBRARY: (&str, &str) = ("StdIO", include_str!("StdIO.kll"));
const ENTRY: &str = "Run";

/// In the tree, a char is an int from 0 to 255.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Int,
    Float,
    Char,
    Bool,
}

#[derive(Clone, Copy)]
enum Meaning {
    Variable(VariableId, Kind),
    Routine(FunctionId),
}

#[derive(Clone, PartialEq)]
struct Signature {
    /// Each with whether it is an array.
    parameters: Vec<(Kind, bool)>,
    result: Option<Kind>,
}

struct Value {
    expr: Expr,
    kind: Kind,
}

struct Checker {
    program: Program,
    float_remainder: Option<FunctionId>,
    signatures: FxHashMap<FunctionId, Signature>,
    /// Each library's global names, or nothing if it could not be read.
    libraries: FxHashMap<String, Option<Scopes<Meaning>>>,
    /// Those of the current file.
    names: Scopes<Meaning>,
    /// Routines that are declared forward, and not yet defined.
    awaited: Vec<FunctionId>,
    routine: Option<FunctionId>,
    local_array_bytes: u64,
}

pub(crate) fn check(workspace: &mut Workspace, root: FileId, purpose: Purpose) -> Program {
    let program = crate::siml::with_library(workspace, Form::Console, &crate::library::FILES[..1]);
    let float_remainder = program.library.functions.get("float_remainder").copied();
    let mut checker = Checker {
        program,
        float_remainder,
        signatures: FxHashMap::default(),
        libraries: FxHashMap::default(),
        names: Scopes::default(),
        awaited: Vec::new(),
        routine: None,
        local_array_bytes: 0,
    };
    let names = checker.file(workspace, root);
    let stands_alone = purpose == Purpose::Check && workspace.sources[root].name.ends_with(".kll");
    let help = format!("the program begins at `procedure {ENTRY}() {{ ... }}`");
    match names.get(ENTRY) {
        Some(Meaning::Routine(id))
            if checker.signatures[&id] == (Signature { parameters: Vec::new(), result: None }) =>
        {
            checker.program.main = Some(id);
        }
        _ if stands_alone => {}
        Some(other) => workspace
            .diagnostics
            .push(Diagnostic::error(checker.span_of(other), format!("`{ENTRY}` has the wrong form")).help(help)),
        None => workspace.nothing_to_run(root, &format!("`{ENTRY}`"), help),
    }
    checker.program
}

impl Kind {
    const ALL: [(&str, Kind); 4] =
        [("int", Kind::Int), ("float", Kind::Float), ("char", Kind::Char), ("bool", Kind::Bool)];

    fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    fn ty(self) -> Type {
        [Type::Int, Type::Float, Type::Int, Type::Bool][self as usize]
    }
}

impl Checker {
    /// Gives its global names.
    fn file(&mut self, workspace: &mut Workspace, file: FileId) -> Scopes<Meaning> {
        let text = workspace.sources[file].text.clone();
        // The libraries are read first. Any errors in the imports themselves are found again below.
        for library in imports(&mut Cursor::new(&LEXICON, file, &text, &mut Diagnostics::default())) {
            self.import(workspace, &library);
        }
        let p = &mut Cursor::new(&LEXICON, file, &text, &mut workspace.diagnostics);
        imports(p);
        while !p.at_end() {
            p.recovering(declarations::STARTERS, |p| self.global_declaration(p));
        }
        for id in std::mem::take(&mut self.awaited) {
            let routine = &self.program.functions[id];
            p.report(Diagnostic::error(routine.span, format!("`{}` is declared, but never defined", routine.name)));
        }
        std::mem::take(&mut self.names)
    }

    fn import(&mut self, workspace: &mut Workspace, library: &Name) {
        if self.libraries.contains_key(&library.text) {
            return;
        }
        // While it is being read, a library that imports it again sees none of its names.
        self.libraries.insert(library.text.clone(), Some(Scopes::default()));
        let file_name = format!("{}.kll", library.text);
        let is_built_in = library.text == BUILT_IN_LIBRARY.0
            && workspace.loader.find(&file_name, library.span, &workspace.sources).is_err();
        let file = match is_built_in {
            true => Some((workspace.sources.add_built_in(&file_name, BUILT_IN_LIBRARY.1), true)),
            false => workspace.import(&file_name, library.span),
        };
        let names = file.map(|(file, is_new)| if is_new { self.file(workspace, file) } else { Scopes::default() });
        self.libraries.insert(library.text.clone(), names);
    }

    fn span_of(&self, meaning: Meaning) -> Span {
        match meaning {
            Meaning::Variable(id, _) => self.program.variables[id].span,
            Meaning::Routine(id) => self.program.functions[id].span,
        }
    }

    /// No name may hide another.
    fn declare(&mut self, p: &mut Cursor, name: &Name, meaning: Meaning) {
        if let Some(earlier) = self.names.get(&name.text) {
            p.report(
                Diagnostic::defined_twice(&name.text, name.span, self.span_of(earlier))
                    .note("in KAL, no name may hide another"),
            );
        } else if primitives::find(&name.text).is_some() {
            p.report(Diagnostic::error(
                name.span,
                format!("`{}` is a primitive, and cannot be declared again", name.text),
            ));
        }
        _ = self.names.define(&name.text, meaning);
    }

    /// Reads `name` or `Library.name`.
    fn use_name(&mut self, p: &mut Cursor) -> Parsed<(Name, Option<Meaning>)> {
        let first = p.name("a name")?;
        let (name, names) = if p.eat(".") {
            let name = p.name("a name in the library")?;
            match self.libraries.get(&first.text) {
                Some(Some(names)) => (name, names),
                Some(None) => return Ok((name, None)),
                None => {
                    let error = Diagnostic::error(first.span, format!("unknown library `{}`", first.text));
                    p.report(error.help(format!("write `import {};` at the top of the file", first.text)));
                    return Ok((name, None));
                }
            }
        } else {
            (first, &self.names)
        };
        let meaning = names.get(&name.text);
        if meaning.is_none() {
            let error = Diagnostic::error(name.span, format!("`{}` is not declared", name.text));
            p.report(error.suggest(&name.text, names.names().chain(primitives::names())));
        }
        Ok((name, meaning))
    }
}

fn imports(p: &mut Cursor) -> Vec<Name> {
    let mut libraries = Vec::new();
    while p.at("import") {
        p.recovering(declarations::STARTERS, |p| {
            p.advance();
            libraries.push(p.name("a library's name")?);
            p.expect_semicolon()
        });
    }
    libraries
}
