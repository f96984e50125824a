//! Syntax trees to the checked tree: names, types, and the rules that span the whole program.
//!
//! A method that gives `None` has reported why. Callers go on with the other parts, so that every error is found, and
//! say nothing more about that one.

mod aggregates;
mod assignments;
mod built_ins;
mod calls;
mod conversions;
mod creates;
mod expressions;
mod functions;
mod names;
mod object_types;
mod statements;
mod tables;
mod variables;
mod whole_program;

use super::{ast, parse};
use crate::diagnostic::Diagnostic;
use crate::scopes::Scopes;
use crate::source::{FileId, Span};
use crate::tree::*;
use crate::{Purpose, Workspace, all, library};
use names::{Binding, Declared, Unknown};
use rustc_hash::FxHashMap;

struct Checker<'a> {
    workspace: &'a mut Workspace,
    program: Program,
    variables: Scopes<Binding>,
    enums: Scopes<(u32, Span)>,
    /// The defined functions, global and then the current type's.
    functions: Scopes<FunctionId>,
    types: FxHashMap<String, TypeId>,
    /// What each type's own scope holds, for aggregates.
    members: FxHashMap<(TypeId, String), Binding>,
    extern_variables: FxHashMap<String, Declared<VariableId>>,
    extern_functions: FxHashMap<String, Declared<FunctionId>>,
    /// Functions whose header has an error, so that no call to them can be judged.
    broken_functions: Vec<FunctionId>,
    /// The values of consts made of literals.
    constants: FxHashMap<VariableId, u64>,
    library: FxHashMap<String, FunctionId>,
    in_library: bool,
    unknown: Vec<Unknown>,
    /// An item could not be read, so a name or `create` that seems missing may be in it.
    incomplete: bool,
    saw_create: bool,
    tables: Vec<tables::OpenTable>,
    constructor_uses: assignments::ConstructorUses,
    context: Context,
}

/// Where the code being checked stands.
#[derive(Default)]
struct Context {
    function: Option<FunctionId>,
    in_object: bool,
    loops: usize,
    local_array_bytes: u64,
    /// Inside an aggregate: the type that it ranges over, once one is named.
    aggregate: Option<Option<TypeId>>,
}

pub(crate) fn check(workspace: &mut Workspace, root: FileId, purpose: Purpose) -> Program {
    let mut checker = Checker::new(workspace, Form::Scenario);
    checker.load_library(&library::FILES);
    checker.file(root);
    let stands_alone = purpose == Purpose::Check && checker.workspace.sources[root].name.ends_with(".model");
    checker.finish(root, stands_alone);
    checker.program
}

/// The diagnostics of a text that has no library to call. Loading that takes most of a short program's time, which a
/// fuzzer cannot spare.
pub fn check_without_library(text: &str) -> Workspace {
    let mut workspace = Workspace::default();
    let root = workspace.sources.add_built_in("program", text);
    let mut checker = Checker::new(&mut workspace, Form::Scenario);
    checker.file(root);
    checker.finish(root, false);
    workspace
}

/// The start of another language's program, with the library's `%` on floats.
pub(crate) fn with_float_remainder(workspace: &mut Workspace, form: Form) -> (Program, Option<FunctionId>) {
    let mut checker = Checker::new(workspace, form);
    checker.load_library(&library::FILES[..1]);
    let remainder = checker.float_operation(Operation::Remainder);
    (checker.program, remainder)
}

impl<'a> Checker<'a> {
    fn new(workspace: &'a mut Workspace, form: Form) -> Self {
        Checker {
            workspace,
            program: Program::new(form),
            variables: Scopes::default(),
            enums: Scopes::default(),
            functions: Scopes::default(),
            types: FxHashMap::default(),
            members: FxHashMap::default(),
            extern_variables: FxHashMap::default(),
            extern_functions: FxHashMap::default(),
            broken_functions: Vec::new(),
            constants: FxHashMap::default(),
            library: FxHashMap::default(),
            in_library: false,
            unknown: Vec::new(),
            incomplete: false,
            saw_create: false,
            tables: Vec::new(),
            constructor_uses: Default::default(),
            context: Context::default(),
        }
    }

    /// The library's function for an operator on floats, if it needs one.
    fn float_operation(&self, operation: Operation) -> Option<FunctionId> {
        let (_, name) = library::FLOAT_OPERATIONS.iter().find(|(known, _)| *known == operation)?;
        self.library.get(*name).copied()
    }

    fn load_library(&mut self, files: &[(&str, &str)]) {
        let mentions = self.workspace.mentions.take();
        self.in_library = true;
        for (name, text) in files {
            let file = self.workspace.sources.add_built_in(name, text);
            self.file(file);
        }
        self.in_library = false;
        self.workspace.mentions = mentions;
        self.program.int_power = self.library.get(library::INT_POWER).copied();
        self.program.tabulate = self.library.get(library::TABULATE).copied();
        // Its constants were folded into their uses.
        self.program.globals.retain(|global| !self.constants.contains_key(&global.variable));
        (self.variables, self.functions) = Default::default();
    }

    fn file(&mut self, file: FileId) {
        let text = self.workspace.sources[file].text.clone();
        for item in parse::file(file, &text, &mut self.workspace.diagnostics) {
            self.context = Context::default();
            match &item {
                ast::Item::Import(name) => match self.workspace.import(&name.text, name.span) {
                    Some((imported, is_new)) => {
                        let start = Span::new(imported, 0..0);
                        self.workspace.mention(name.span, Some(start), || format!("import \"{}\"", name.text));
                        if is_new {
                            self.file(imported);
                        }
                    }
                    None => self.incomplete = true,
                },
                ast::Item::Variables(variables) if variables.external => self.declare_variables(variables),
                ast::Item::Variables(variables) => {
                    let definitions = self.define_variables(variables, Storage::Global);
                    self.program.globals.extend(definitions);
                }
                ast::Item::Function(function) => self.global_function(function),
                ast::Item::Enum(definition) => {
                    let id = self.define_enum(definition);
                    self.define_enum_values(definition, id);
                }
                ast::Item::Type(definition) => self.object_type(definition),
                ast::Item::Create(create) => {
                    self.saw_create = true;
                    let create = self.create(create);
                    self.program.creates.extend(create);
                }
                ast::Item::Broken => self.incomplete = true,
            }
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.workspace.diagnostics.push(diagnostic);
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        None
    }

    fn quote(&self, span: Span) -> String {
        crate::syntax::abridge(self.workspace.sources.text(span))
    }
}
