//! Looking names up, and what to say when one is not there.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::{FileId, Span};
use crate::syntax::Name;
use crate::tree::*;

/// Finding a near match reads every name, so only the first few errors get one.
const MOST_SUGGESTIONS: usize = 100;

/// Other languages' functions, and how Siml spells them.
const FOREIGN_FUNCTIONS: [(&[&str], &str); 7] = [
    (&["pow", "power", "powf"], "a ^ b"),
    (&["fmod", "mod"], "a % b"),
    (&["fabs"], "abs(x)"),
    (&["ln"], "log(x)"),
    (&["len", "size", "sizeof"], "length(array)"),
    (&["rand", "random", "runif", "uniform"], "0.0 ... 1.0"),
    (&["randint"], "low ... high"),
];

const FOREIGN_VALUES: [(&[&str], &str); 2] =
    [(&["this", "myself"], "self"), (&["null", "NULL", "nullptr", "None", "nil", "nobody", "nothing"], "none")];

#[derive(Clone, Copy)]
pub enum Binding {
    Variable(VariableId),
    EnumValue {
        id: u32,
        number: u64,
        span: Span,
    },
    /// Its definition has an error.
    Broken(Span),
}

/// A name that has been declared `extern` and not yet defined.
pub struct Declared<T> {
    pub id: T,
    pub first: Span,
    pub files: Vec<FileId>,
}

impl<T: Copy> Declared<T> {
    fn seen_from(&self, name: &Name) -> Option<T> {
        self.files.contains(&name.span.file).then_some(self.id)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum NameSpace {
    Variable,
    Function,
    Enum,
    Type,
}

/// Reported last, when it is known whether the name is defined further on.
pub struct Unknown {
    space: NameSpace,
    name: Name,
    error: Diagnostic,
}

impl Checker<'_> {
    pub(super) fn find_variable(&self, name: &Name) -> Option<Binding> {
        let declared = || self.extern_variables.get(&name.text)?.seen_from(name).map(Binding::Variable);
        self.variables.get(&name.text).or_else(declared).or_else(|| self.enum_value_of_reached_type(name))
    }

    pub(super) fn find_function(&self, name: &Name) -> Option<FunctionId> {
        self.functions.get(&name.text).or_else(|| self.extern_functions.get(&name.text)?.seen_from(name))
    }

    pub(super) fn find_enum(&mut self, name: &Name) -> Option<u32> {
        // A type's enums are entered ahead of its members, for the sake of its functions' headers.
        let is_earlier = |span: &Span| span.file != name.span.file || span.start <= name.span.start;
        let (id, span) = self.enums.get(&name.text).filter(|(_, span)| is_earlier(span))?;
        let values = &self.program.enums[id as usize].values;
        self.workspace.mention(name.span, Some(span), || format!("enum {} {{ {} }}", name.text, values.join(", ")));
        Some(id)
    }

    pub(super) fn resolve_type(&mut self, name: &Name) -> Option<TypeId> {
        let Some(&id) = self.types.get(&name.text) else { return self.unknown(NameSpace::Type, name) };
        self.workspace.mention(name.span, Some(self.program.types[id].span), || format!("type {}", name.text));
        Some(id)
    }

    /// For a use that only programs with interaction have.
    pub(super) fn meet_type(&mut self, name: &Name) -> Option<TypeId> {
        self.program.interacts = true;
        self.resolve_type(name)
    }

    pub(super) fn value_type(&mut self, written: &ast::TypeName) -> Option<Type> {
        match written {
            ast::TypeName::Int => Some(Type::Int),
            ast::TypeName::Float => Some(Type::Float),
            ast::TypeName::Bool => Some(Type::Bool),
            ast::TypeName::Void(span) => self.fail(Diagnostic::error(*span, "only a function's result can be `void`")),
            ast::TypeName::Named(name) => match self.find_enum(name) {
                Some(id) => Some(Type::Enum(id)),
                None if self.types.contains_key(&name.text) => self.meet_type(name).map(TypeId::reference),
                None => self.unknown(NameSpace::Enum, name),
            },
            ast::TypeName::Set(name) => {
                let error = Diagnostic::error(name.span, "only a member or a global can be a set");
                self.fail(error.help("a function can reach a set through a reference to the object that has it"))
            }
        }
    }

    pub(super) fn define_enum(&mut self, definition: &ast::Enum) -> u32 {
        let name = &definition.name;
        let values = definition.values.iter().map(|value| value.text.clone()).collect();
        let id = self.add_enum(Enumeration { name: name.text.clone(), values }, name.span);
        let outer = self.enums.get(&name.text);
        if let Err((_, first)) = self.enums.define(&name.text, (id, name.span)) {
            self.report(Diagnostic::defined_twice(&name.text, name.span, first));
        } else if let Some((_, global)) = outer {
            self.report(hides_global("enum", name, global));
        }
        self.find_enum(name);
        id
    }

    pub(super) fn define_enum_values(&mut self, definition: &ast::Enum, id: u32) {
        for (number, value) in (0..).zip(&definition.values) {
            self.bind(value, Binding::EnumValue { id, number, span: value.span });
        }
    }

    pub(super) fn bind(&mut self, name: &Name, binding: Binding) {
        if let Err(earlier) = self.variables.define(&name.text, binding) {
            self.report(Diagnostic::defined_twice(&name.text, name.span, self.definition_span(earlier)));
        }
        self.mention_binding(name, binding);
    }

    fn definition_span(&self, binding: Binding) -> Span {
        match binding {
            Binding::Variable(id) => self.program.variables[id].span,
            Binding::EnumValue { span, .. } | Binding::Broken(span) => span,
        }
    }

    pub(super) fn mention_binding(&mut self, name: &Name, binding: Binding) {
        let (definition, program) = (self.definition_span(binding), &self.program);
        self.workspace.mention(name.span, Some(definition), || match binding {
            Binding::Variable(id) => program.describe_variable(id),
            Binding::EnumValue { id, .. } => format!("{} {}", program.type_name(Type::Enum(id)), name.text),
            Binding::Broken(_) => name.text.clone(),
        });
    }

    pub(super) fn mention_function(&mut self, name: &Name, id: FunctionId) {
        let (function, program) = (&self.program.functions[id], &self.program);
        let definition = (!function.built_in).then_some(function.span);
        self.workspace.mention(name.span, definition, || program.describe_function(id));
    }

    pub(super) fn unknown<T>(&mut self, space: NameSpace, name: &Name) -> Option<T> {
        let types = self.types.keys().map(String::as_str);
        let (what, candidates): (_, Box<dyn Iterator<Item = &str>>) = match space {
            NameSpace::Variable => ("variable", Box::new(self.variables.names().chain(["true", "false"]))),
            NameSpace::Function => ("function", Box::new(self.functions.names().chain(super::built_ins::names()))),
            NameSpace::Enum => ("type", Box::new(self.enums.names().chain(types).chain(["int", "float", "bool"]))),
            NameSpace::Type => ("type", Box::new(types)),
        };
        let mut error = Diagnostic::error(name.span, format!("unknown {what} `{}`", name.text));
        if space == NameSpace::Variable
            && let Some((_, own)) = FOREIGN_VALUES.iter().find(|(names, _)| names.contains(&name.text.as_str()))
        {
            error = error.help(format!("write `{own}`"));
        } else if space == NameSpace::Enum && matches!(name.text.as_str(), "double" | "long" | "boolean") {
            error = error.help("the basic types are `int`, `float` and `bool`; the numbers have 64 bits");
        } else if space == NameSpace::Function
            && let Some((_, own)) = FOREIGN_FUNCTIONS.iter().find(|(names, _)| names.contains(&name.text.as_str()))
        {
            error = error.help(format!("write `{own}`"));
        } else if self.unknown.len() < MOST_SUGGESTIONS {
            error = error.suggest(&name.text, candidates);
        }
        if self.unknown.len() < crate::limits::ERRORS {
            self.unknown.push(Unknown { space, name: name.clone(), error });
        }
        None
    }

    pub(super) fn report_unknown_names(&mut self) {
        for Unknown { space, name, mut error } in std::mem::take(&mut self.unknown) {
            let text = &name.text;
            let later = match space {
                NameSpace::Variable => self.variables.get(text).map(|binding| self.definition_span(binding)),
                NameSpace::Function => self.functions.get(text).map(|id| self.program.functions[id].span),
                NameSpace::Enum => self.enums.get(text).map(|(_, span)| span),
                NameSpace::Type => None,
            };
            if let Some(later) = later {
                let may_be_declared = matches!(space, NameSpace::Variable | NameSpace::Function);
                let or_declare = if may_be_declared { ", or declare it `extern` in this file" } else { "" };
                error = Diagnostic::error(name.span, format!("`{text}` is used before it is defined"))
                    .related(later, "defined here")
                    .help(format!("move the definition up{or_declare}"));
            } else if self.incomplete && error.advice.help.is_empty() {
                continue;
            }
            self.report(error);
        }
    }

    /// Points an editor's "go to definition" past the `extern` declaration.
    pub(super) fn redirect_mentions(&mut self, declaration: Span, definition: Span) {
        for mention in self.workspace.mentions.iter_mut().flatten() {
            if mention.definition == Some(declaration) {
                mention.definition = Some(definition);
            }
        }
    }
}

pub fn hides_global(what: &str, name: &Name, global: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("a type's {what} may not hide the global {what} `{}`", name.text))
        .related(global, "the global one is here")
        .help("rename one of them")
}

pub fn disagrees(name: &Name, here: &str, earlier: Span, there: &str) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` has two different types", name.text))
        .label(format!("here it is `{here}`"))
        .related(earlier, format!("earlier it is `{there}`"))
}
