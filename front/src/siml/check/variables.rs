//! Definitions and declarations of variables and arrays.

use super::names::{Binding, Declared, disagrees};
use super::{Checker, all};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::siml::ast;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::*;

struct Shape {
    dimensions: Vec<Dimension>,
    /// The lengths that are worked out at run time.
    computed: Vec<Expr>,
    /// For each dimension, the expression of its length, if that is a constant.
    constant: Vec<Option<Expr>>,
}

impl Checker<'_> {
    pub(super) fn define_variables(&mut self, written: &ast::Variables, storage: Storage) -> Vec<Definition> {
        let ty = self.variable_type(&written.ty, storage);
        if let (Some(span), Storage::Local) = (written.watched, storage) {
            self.report(
                Diagnostic::error(span, "a local variable cannot be `watched`").help("make it a member or a global"),
            );
        }
        let mut definitions = Vec::new();
        for declarator in &written.declarators {
            let name = &declarator.name;
            if matches!(storage, Storage::Member(_)) && self.watch_coordinate(written, declarator, ty) {
                continue;
            }
            let is_plain = !written.constant && declarator.dimensions.is_empty() && declarator.initialiser.is_none();
            let shape = match ty {
                Some(Type::Set(_)) if !is_plain => {
                    let error =
                        Diagnostic::error(name.span, "a set starts empty, and cannot be `const` or in an array");
                    self.fail(
                        error.help("fill it with `add`; for many sets, give each to an object of a type of its own"),
                    )
                }
                _ => self.shape(declarator, storage),
            };
            let (Some(ty), Some(Shape { dimensions, computed: lengths, constant })) = (ty, shape) else {
                self.bind(name, Binding::Broken(name.span));
                continue;
            };
            let is_value = dimensions.is_empty() && TypeId::held_by(ty).is_none();
            let settable = storage == Storage::Global && !written.constant && TypeId::held_by(ty).is_none();
            let plain = Variable::scalar(&name.text, name.span, ty, storage);
            let mut variable = Variable { dimensions, constant: written.constant, settable, ..plain };
            let initialiser = self.initialiser(declarator, &mut variable).unwrap_or(Initialiser::Zero);
            self.check_size(&variable);
            let id = self.add_variable(name, variable);
            if written.constant
                && is_value
                && let Initialiser::Value(value) = &initialiser
                && let Some(bits) = value.constant(&self.constants)
            {
                self.constants.insert(id, bits);
                self.note_constant(id, value);
            } else if !constant.is_empty() {
                self.note_array(id, constant, declarator.initialiser.is_some());
            }
            if let Some(span) = written.watched {
                self.watch(id, span);
            }
            self.bind(name, Binding::Variable(id));
            definitions.push(Definition { variable: id, lengths, initialiser });
        }
        definitions
    }

    fn variable_type(&mut self, written: &ast::TypeName, storage: Storage) -> Option<Type> {
        match written {
            ast::TypeName::Set(name) if storage != Storage::Local => {
                self.meet_type(name).map(|ty| Type::Set(ty.as_u32()))
            }
            _ => self.value_type(written),
        }
    }

    fn watch(&mut self, id: VariableId, span: Span) {
        if TypeId::held_by(self.program.variables[id].ty).is_some() {
            let error = Diagnostic::error(span, "a reference or a set cannot be watched");
            self.report(error.help("keep `id(object)` or `count(Type in set)` in a watched `int`"));
        } else if self.program.variables[id]
            .element_count()
            .is_some_and(|count| count > simc_abi::MOST_WATCHED_ELEMENTS)
        {
            let message = format!(
                "this array has more elements than the limit of {} for one that is watched",
                simc_abi::MOST_WATCHED_ELEMENTS
            );
            self.report(Diagnostic::error(span, message).help("watch the totals that you need"));
        } else if self.program.variables[id].storage != Storage::Local {
            self.program.watched.push(id);
        }
    }

    /// A global takes over the id that its `extern` declarations have been using.
    fn add_variable(&mut self, name: &Name, variable: Variable) -> VariableId {
        let is_global = variable.storage == Storage::Global;
        if let Storage::Member(_) = variable.storage {
            return self.add_member(variable);
        }
        let id = self.program.variables.push(variable);
        let declared = if is_global { self.extern_variables.remove(&name.text) } else { None };
        match declared {
            Some(declared) if self.variables_agree(name, id, declared.id, declared.id) => {
                self.program.variables[declared.id] = self.program.variables[id].clone();
                self.redirect_mentions(declared.first, name.span);
                declared.id
            }
            _ => id,
        }
    }

    pub(super) fn declare_variables(&mut self, written: &ast::Variables) {
        if let Some(span) = written.watched {
            self.report(Diagnostic::error(span, "`watched` belongs on the definition, not on an `extern` declaration"));
        }
        let Some(ty) = self.variable_type(&written.ty, Storage::Global) else { return };
        for declarator in &written.declarators {
            let name = &declarator.name;
            let Some(id) = self.open_variable(declarator, ty, written.constant, Storage::Global) else { continue };
            let earlier = match (self.variables.get(&name.text), self.extern_variables.get_mut(&name.text)) {
                (Some(Binding::Variable(defined)), _) => defined,
                (Some(Binding::EnumValue { span, .. }), _) => {
                    self.report(Diagnostic::defined_twice(&name.text, name.span, span));
                    continue;
                }
                (Some(Binding::Broken(_)), _) => continue,
                (None, Some(declared)) => {
                    declared.files.push(name.span.file);
                    declared.id
                }
                (None, None) => {
                    let declared = Declared { id, first: name.span, files: vec![name.span.file] };
                    self.extern_variables.insert(name.text.clone(), declared);
                    id
                }
            };
            self.variables_agree(name, id, earlier, id);
            self.mention_binding(name, Binding::Variable(earlier));
        }
    }

    fn variables_agree(&mut self, name: &Name, here: VariableId, earlier: VariableId, declaration: VariableId) -> bool {
        let (a, b) = (&self.program.variables[here], &self.program.variables[earlier]);
        let agree = a.constant == b.constant && if declaration == here { same_type(b, a) } else { same_type(a, b) };
        if !agree {
            let (here, there) = (self.program.describe_variable(here), self.program.describe_variable(earlier));
            self.report(disagrees(name, &here, b.span, &there));
        }
        agree
    }

    /// A parameter or an `extern` declaration, whose lengths may be left open.
    pub(super) fn open_variable(
        &mut self,
        declarator: &ast::Declarator,
        ty: Type,
        constant: bool,
        storage: Storage,
    ) -> Option<VariableId> {
        let dimensions = all(declarator.dimensions.iter().map(|written| Some(self.dimension(written)?.0)))?;
        let plain = Variable::scalar(&declarator.name.text, declarator.name.span, ty, storage);
        Some(self.program.variables.push(Variable { dimensions, constant, ..plain }))
    }

    /// With its length's expression, if it has one.
    fn dimension(&mut self, written: &ast::Dimension) -> Option<(Dimension, Option<Expr>)> {
        let Some(length) = &written.length else { return Some((Dimension::of_ints(None), None)) };
        if let Some(id) = length.as_name().and_then(|name| self.find_enum(name)) {
            let length = Some(self.program.enums[id as usize].values.len() as u64);
            return Some((Dimension { length, index_type: Type::Enum(id) }, None));
        }
        let length = self.expect(length, Type::Int)?;
        match length.constant(&self.constants) {
            Some(bits) if (bits as i64) < 0 => self.fail(Diagnostic::error(length.span, "a length cannot be negative")),
            Some(bits) => Some((Dimension::of_ints(Some(bits)), Some(length))),
            None => Some((Dimension::of_ints(None), Some(length))),
        }
    }

    fn shape(&mut self, declarator: &ast::Declarator, storage: Storage) -> Option<Shape> {
        if let Some(extra) = declarator.dimensions.get(limits::NESTING) {
            let message = format!("an array has more dimensions than the limit of {}", limits::NESTING);
            return self.fail(Diagnostic::error(extra.span, message));
        }
        let mut shape = Shape { dimensions: Vec::new(), computed: Vec::new(), constant: Vec::new() };
        let is_filled = declarator.initialiser.is_some();
        for written in &declarator.dimensions {
            let (dimension, mut length) = self.dimension(written)?;
            shape.constant.push(length.take_if(|_| dimension.length.is_some()));
            let help = match &length {
                None if dimension.length.is_none() && !is_filled => "give it a length, or a list of elements",
                Some(_) if storage != Storage::Global => "only a global array's length may be worked out at run time",
                Some(_) if is_filled => "leave the length out, to have it counted from the elements",
                _ => {
                    shape.dimensions.push(dimension);
                    shape.computed.extend(length);
                    continue;
                }
            };
            let error = Diagnostic::error(written.span, "this length must be made of literals and consts");
            return self.fail(error.help(help));
        }
        Some(shape)
    }

    fn check_size(&mut self, variable: &Variable) {
        let Some(count) = variable.element_count().filter(|_| variable.is_array()) else { return };
        let bytes = count.saturating_mul(self.program.element(variable.ty).bytes() as u64);
        let excess = if variable.storage == Storage::Local {
            limits::add_local_array(&mut self.context.local_array_bytes, bytes, variable.span)
        } else {
            limits::check_array(count, variable.span)
        };
        excess.unwrap_or_else(|error| self.report(error));
    }

    /// Also settles the lengths that were left open.
    fn initialiser(&mut self, declarator: &ast::Declarator, variable: &mut Variable) -> Option<Initialiser> {
        match &declarator.initialiser {
            None => Some(Initialiser::Zero),
            Some(ast::Initialiser::Table(table)) => self.ask_for_array(table, variable).map(|()| Initialiser::Zero),
            Some(written) => {
                let mut values = Vec::new();
                self.elements(written, variable.ty, &mut variable.dimensions, &mut values)?;
                if !variable.is_array() {
                    return values.pop().map(Initialiser::Value);
                }
                // An empty list leaves the inner lengths unsaid.
                variable.dimensions.iter_mut().for_each(|dimension| _ = dimension.length.get_or_insert(0));
                let known = values.iter().map(Expr::as_literal).collect::<Option<_>>();
                Some(known.map_or(Initialiser::Elements(values), Initialiser::Data))
            }
        }
    }

    fn elements(
        &mut self,
        written: &ast::Initialiser,
        ty: Type,
        dimensions: &mut [Dimension],
        values: &mut Vec<Expr>,
    ) -> Option<()> {
        match (written, dimensions.split_first_mut()) {
            (ast::Initialiser::Value(value), None) => values.push(self.expect(value, ty)?),
            (ast::Initialiser::List(items, span), Some((dimension, inner))) => {
                let fits = self.settle_length(dimension, items.len(), *span);
                all(items.iter().map(|item| self.elements(item, ty, inner, values)))?;
                fits?;
            }
            (ast::Initialiser::Value(ast::Expr { kind: ast::ExprKind::Broken, .. }), _) => return None,
            (ast::Initialiser::Value(value), Some(_)) => {
                return self.fail(Diagnostic::error(value.span, "expected a list of elements between `{` and `}`"));
            }
            (ast::Initialiser::Table(_), _) => return None,
            (ast::Initialiser::List(_, span), _) => {
                return self.fail(Diagnostic::error(*span, "expected a single value, found a list"));
            }
        }
        Some(())
    }

    fn settle_length(&mut self, dimension: &mut Dimension, count: usize, span: Span) -> Option<()> {
        let length = *dimension.length.get_or_insert(count as u64);
        if length != count as u64 {
            return self.fail(wrong_length(span, length, count as u64));
        }
        Some(())
    }
}

fn wrong_length(span: Span, expected: u64, found: u64) -> Diagnostic {
    Diagnostic::error(span, format!("expected {expected} elements, found {found}"))
}

/// A length that the declaration `b` leaves open matches any.
pub fn same_type(a: &Variable, b: &Variable) -> bool {
    let matches = |(a, b): (&Dimension, &Dimension)| a == b || a.index_type == b.index_type && b.length.is_none();
    a.ty == b.ty && a.dimensions.len() == b.dimensions.len() && a.dimensions.iter().zip(&b.dimensions).all(matches)
}
