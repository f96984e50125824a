//! The def language: 32-bit ints, bools and references.
//!
//! The tree has no references, so a variable that is ever referred to lives in one global array, used as a stack, and
//! a reference is an index into it. Other variables stay plain locals. Which is which shows only once a function has
//! been read, so each is translated twice: first to find out, with its errors, and then for use.

mod ast;
mod expressions;
mod parse;
mod references;
mod statements;

use crate::Workspace;
use crate::diagnostic::{Class, Diagnostic};
use crate::limits::CALL_DEPTH;
use crate::scopes::Scopes;
use crate::source::{FileId, Span};
use crate::syntax::Name;
use crate::tree::*;
use ast::Declared;
use references::Home;
use rustc_hash::FxHashMap;

const ENTRY: &str = "main";

#[derive(Clone, Copy)]
enum Meaning {
    Function(FunctionId),
    Variable {
        home: Home,
        ty: Type,
        may_be_local: bool,
    },
    /// Its initialiser is being read.
    Unready,
}

struct Signature {
    parameters: Vec<Declared>,
    result: Declared,
    /// The cells of the stack that a call may need. If any, a last parameter says where they begin.
    stack_cells: u64,
}

struct Checker {
    program: Program,
    names: Scopes<(Meaning, Span)>,
    signatures: FxHashMap<FunctionId, Signature>,
    stack: VariableId,
    errors: Vec<Diagnostic>,
    current: Current,
}

/// What is known of the function being translated.
struct Current {
    id: FunctionId,
    /// The parameter that says where its cells begin.
    base: VariableId,
    /// The cell of each variable that is referred to, by the place of its declaration.
    cells: FxHashMap<Span, i64>,
    callee_cells: u64,
    is_recursive: bool,
    loops: usize,
}

pub(crate) fn check(workspace: &mut Workspace, root: FileId) -> Program {
    let (text, start) = (workspace.sources[root].text.clone(), Span::new(root, 0..0));
    let functions = parse::file(root, &text, &mut workspace.diagnostics);
    let mut program = Program::new(Form::Status);
    let stack = program.variables.push(Variable::scalar("stack", start, Type::Int, Storage::Global));
    let current = Current::new(program.functions.next_key(), stack);
    let mut checker = Checker {
        program,
        names: Scopes::default(),
        signatures: FxHashMap::default(),
        stack,
        errors: Vec::new(),
        current,
    };
    for function in &functions {
        checker.function(function).into_iter().for_each(|diagnostic| workspace.diagnostics.push(diagnostic));
    }
    let (mut program, main) = (checker.program, checker.names.get(ENTRY));
    let Some((Meaning::Function(main), span)) = main else {
        workspace.nothing_to_run(
            root,
            &format!("`{ENTRY}`"),
            format!("the program begins at `def {ENTRY}() -> int {{ ... }}`"),
        );
        return program;
    };
    let signature = &checker.signatures[&main];
    if !signature.parameters.is_empty() || signature.result != (Declared { ty: Type::Int, is_reference: false }) {
        workspace.diagnostics.push(Diagnostic::error(span, format!("`{ENTRY}` must be `def {ENTRY}() -> int`")));
    }
    program.variables[stack].dimensions.push(Dimension::of_ints(Some(signature.stack_cells)));
    program.globals.push(Definition::new(stack, Initialiser::Zero));
    program.main = Some(main);
    program
}

impl Current {
    fn new(id: FunctionId, base: VariableId) -> Self {
        Current { id, base, cells: FxHashMap::default(), callee_cells: 0, is_recursive: false, loops: 0 }
    }
}

impl Checker {
    /// Gives its errors and warnings.
    fn function(&mut self, written: &ast::Function) -> Vec<Diagnostic> {
        let Name { text, span } = &written.name;
        let result = if written.result.is_reference { Type::Int } else { written.result.ty };
        let id = self.program.functions.push(Function::new(text, *span, Vec::new(), Some(result)));
        let parameters = written.parameters.iter().map(|(declared, _)| *declared).collect();
        self.signatures.insert(id, Signature { parameters, result: written.result, stack_cells: 0 });
        self.declare(&written.name, Meaning::Function(id));
        self.current =
            Current::new(id, self.program.variables.push(Variable::scalar("base", *span, Type::Int, Storage::Local)));

        self.translate(written);
        let diagnostics = std::mem::take(&mut self.errors);
        let own_cells = self.current.cells.len() as u64 * if self.current.is_recursive { CALL_DEPTH } else { 1 };
        self.signatures.entry(id).and_modify(|signature| signature.stack_cells = own_cells + self.current.callee_cells);
        self.translate(written);
        self.errors.clear();
        diagnostics
    }

    fn translate(&mut self, written: &ast::Function) {
        let (mut parameters, mut body, Name { text, span }) = (Vec::new(), Vec::new(), &written.name);
        self.names.enter();
        for (declared, name) in &written.parameters {
            let ty = if declared.is_reference { Type::Int } else { declared.ty };
            let id = self.program.variables.push(Variable::scalar(&name.text, name.span, ty, Storage::Local));
            parameters.push(id);
            let meaning = self.settle_variable(id, *declared, !declared.is_reference, &mut body);
            self.declare(name, meaning);
        }
        self.block(&written.body, &mut body);
        self.names.leave();
        if can_finish(&body) {
            let warning = Diagnostic::warning(
                Class::MissingReturn,
                *span,
                format!("`{text}` may reach its end without a `return`"),
            );
            self.errors.push(warning.note("if it does, that is a fault"));
            let message = format!("`{text}` reached its end without a `return`");
            body.push(Statement::Require {
                condition: Expr::bool(false, written.end),
                message,
                details: Vec::new(),
                span: written.end,
            });
        }
        // `main` is passed 0, which is where the stack begins.
        parameters.extend((self.signatures[&self.current.id].stack_cells > 0).then_some(self.current.base));
        let function = &mut self.program.functions[self.current.id];
        (function.parameters, function.body) = (parameters, body);
    }

    fn declare(&mut self, name: &Name, meaning: Meaning) {
        if let Err((_, first)) = self.names.define(&name.text, (meaning, name.span)) {
            self.errors.push(Diagnostic::defined_twice(&name.text, name.span, first));
        }
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.errors.push(error);
        None
    }

    fn look_up(&mut self, name: &Name) -> Option<(Meaning, Span)> {
        match self.names.get(&name.text) {
            Some((Meaning::Unready, _)) => {
                self.fail(Diagnostic::error(name.span, format!("`{}` is used in its own initialiser", name.text)))
            }
            None => {
                let error = Diagnostic::error(name.span, format!("`{}` is not declared", name.text));
                self.fail(error.suggest(&name.text, self.names.names()))
            }
            found => found,
        }
    }
}
