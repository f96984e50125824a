//! Syntax trees to the checked tree: names, types, and the rules that span the whole program.
//!
//! A method that gives `None` has reported why. Callers go on with the other parts, so that every error is found, and
//! say nothing more about that one.
//!
//! Items are checked in order, since that settles which names they see. But a type's members and functions may be named
//! before their definitions. A program that does so is checked twice, and `outlines` carries them from one time to the
//! next.

mod actions;
mod aggregates;
mod assignments;
mod built_ins;
mod calls;
mod conversions;
mod creates;
mod draws;
mod expressions;
mod functions;
mod lengths;
mod names;
mod object_types;
mod outlines;
mod printing;
mod reachability;
mod references;
mod selections;
mod spaces;
mod statements;
mod table_files;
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
    spaces: FxHashMap<String, (Space, Span)>,
    outlines: outlines::Outlines,
    extern_variables: FxHashMap<String, Declared<VariableId>>,
    extern_functions: FxHashMap<String, Declared<FunctionId>>,
    /// Functions whose header has an error, so that no call to them can be judged.
    broken_functions: Vec<FunctionId>,
    /// The values of consts made of literals, and the lengths of the arrays in `measured`.
    constants: FxHashMap<VariableId, u64>,
    /// The library's own names, while the program's are in scope.
    library_scopes: (Scopes<Binding>, Scopes<FunctionId>),
    in_library: bool,
    unknown: Vec<Unknown>,
    /// An item could not be read, so a name or `create` that seems missing may be in it.
    incomplete: bool,
    saw_create: bool,
    books: Vec<table_files::OpenBook>,
    /// For each constant and array whose value or length comes from the lengths of tables' arrays: those arrays.
    measured: FxHashMap<VariableId, Vec<VariableId>>,
    constructor_uses: assignments::ConstructorUses,
    context: Context,
}

/// Where the code being checked stands.
#[derive(Default)]
struct Context {
    function: Option<FunctionId>,
    /// In a type, or in the arguments of a top-level `create`.
    in_object: bool,
    owner: Option<TypeId>,
    loops: usize,
    local_array_bytes: u64,
    /// For each aggregate or search around it, innermost last: its type and subject, once one is named.
    queries: Vec<Option<(TypeId, VariableId)>>,
    /// The types whose members have been named from outside. So may the values of their own enums be.
    reached_types: Vec<TypeId>,
}

pub(crate) fn check(workspace: &mut Workspace, root: FileId, purpose: Purpose) -> Program {
    let mut checker = Checker::new(workspace, Form::Scenario);
    checker.load_library(&library::FILES);
    checker.program_from(root);
    let stands_alone = purpose == Purpose::Check && checker.workspace.sources[root].name.ends_with(".model");
    checker.finish(root, stands_alone);
    if checker.program.interacts {
        checker.load_library(&[("slots.siml", &library::fixed_slots())]);
        checker.load_library(&library::INTERACTION_FILES);
    }
    checker.program
}

/// The diagnostics of a text that has no library to call. Loading that takes most of a short program's time, which a
/// fuzzer cannot spare.
pub fn check_without_library(text: &str) -> Workspace {
    let mut workspace = Workspace::default();
    let root = workspace.sources.add_built_in("program", text);
    let mut checker = Checker::new(&mut workspace, Form::Scenario);
    checker.program_from(root);
    checker.finish(root, false);
    workspace
}

/// The start of another language's program: these files, as its library.
pub(crate) fn with_library(workspace: &mut Workspace, form: Form, files: &[(&str, &str)]) -> Program {
    let mut checker = Checker::new(workspace, form);
    checker.load_library(files);
    checker.program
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
            spaces: FxHashMap::default(),
            outlines: Default::default(),
            extern_variables: FxHashMap::default(),
            extern_functions: FxHashMap::default(),
            broken_functions: Vec::new(),
            constants: FxHashMap::default(),
            library_scopes: Default::default(),
            in_library: false,
            unknown: Vec::new(),
            incomplete: false,
            saw_create: false,
            books: Vec::new(),
            measured: FxHashMap::default(),
            constructor_uses: Default::default(),
            context: Context::default(),
        }
    }

    /// The library's function for an operator on floats, if it needs one.
    fn float_operation(&self, operation: Operation) -> Option<FunctionId> {
        let (_, name) = library::FLOAT_OPERATIONS.iter().find(|(known, _)| *known == operation)?;
        self.library_function(name)
    }

    fn library_function(&self, name: &str) -> Option<FunctionId> {
        self.program.library.functions.get(name).copied()
    }

    fn load_library(&mut self, files: &[(&str, &str)]) {
        let (mentions, globals) = (self.workspace.mentions.take(), std::mem::take(&mut self.program.globals));
        self.swap_library_scopes();
        for (name, text) in files {
            let (file, mut items) = (self.workspace.sources.add_built_in(name, text), Vec::new());
            self.gather(file, &mut items);
            self.items(&items);
        }
        self.report_unknown_names();
        self.swap_library_scopes();
        self.workspace.mentions = mentions;
        for global in std::mem::replace(&mut self.program.globals, globals) {
            // Its constants were folded into their uses.
            match self.constants.get(&global.variable) {
                Some(&bits) => {
                    let name = self.program.variables[global.variable].name.clone();
                    self.program.library.constants.insert(name, bits);
                }
                None => self.program.globals.push(global),
            }
        }
    }

    fn swap_library_scopes(&mut self) {
        self.in_library = !self.in_library;
        std::mem::swap(&mut self.variables, &mut self.library_scopes.0);
        std::mem::swap(&mut self.functions, &mut self.library_scopes.1);
    }

    /// Adds a file's items, with those of its imports in their places.
    fn gather(&mut self, file: FileId, items: &mut Vec<ast::Item>) {
        let text = self.workspace.sources[file].text.clone();
        for item in parse::file(file, &text, &mut self.workspace.diagnostics) {
            let ast::Item::Import(name) = &item else {
                items.push(item);
                continue;
            };
            let Some((imported, is_new)) = self.workspace.import(&name.text, name.span) else {
                self.incomplete = true;
                continue;
            };
            let start = Span::new(imported, 0..0);
            self.workspace.mention(name.span, Some(start), || format!("import \"{}\"", name.text));
            if is_new {
                self.gather(imported, items);
            }
        }
    }

    fn program_from(&mut self, root: FileId) {
        let mut items = Vec::new();
        self.gather(root, &mut items);
        self.declare_spaces(&items);
        self.declare_types(&items);
        let start = self.bookmark();
        self.items(&items);
        if self.outlines.were_missed {
            self.go_back_to(start);
            self.items(&items);
        }
    }

    fn items(&mut self, items: &[ast::Item]) {
        let mut types = (0..).map(TypeId::from_u32);
        for item in items {
            self.context = Context::default();
            match item {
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
                ast::Item::Type(definition) => types.next().map_or((), |ty| self.object_type(definition, ty)),
                ast::Item::Space(space) => self.define_space(space),
                ast::Item::Create(create) => {
                    self.saw_create = true;
                    let create = self.create(create);
                    self.program.creates.extend(create);
                }
                ast::Item::Setup(span, statements) => self.setup(*span, statements),
                ast::Item::Import(_) | ast::Item::Broken => self.incomplete = true,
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
