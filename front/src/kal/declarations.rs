//! Variables, constants, arrays and routines.

use super::{Checker, Kind, Meaning, Signature};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::syntax::{self, Cursor, Name, Parsed};
use crate::tree::*;

pub const STARTERS: &[&str] = &["function", "procedure", "constant", "array", "int", "float", "char", "bool", "import"];

fn kind(p: &mut Cursor) -> Parsed<Kind> {
    p.eat_from(&Kind::ALL).map(|(kind, _)| kind).ok_or_else(|| p.expected("`int`, `float`, `char` or `bool`"))
}

pub fn at_variable(p: &Cursor) -> bool {
    p.at_any(&STARTERS[2..8])
}

impl Checker {
    pub(super) fn global_declaration(&mut self, p: &mut Cursor) -> Parsed<()> {
        if p.eat("function") {
            let result = kind(p)?;
            self.routine(p, Some(result))
        } else if p.eat("procedure") {
            self.routine(p, None)
        } else if at_variable(p) {
            self.variable(p, Storage::Global).map(|definition| self.program.globals.push(definition))
        } else {
            let error = p.expectation("a declaration");
            Err(p.fail(if p.at("import") { error.note("imports come before all declarations") } else { error }))
        }
    }

    pub(super) fn variable(&mut self, p: &mut Cursor, storage: Storage) -> Parsed<Definition> {
        let constant = p.eat("constant");
        let is_array = !constant && p.eat("array");
        let (kind, name) = (kind(p)?, p.name("a name for it")?);
        let dimensions = Vec::from_iter(is_array.then(|| Dimension::of_ints(Some(0))));
        let id = self.program.variables.push(Variable {
            constant,
            dimensions,
            ..Variable::scalar(&name.text, name.span, kind.ty(), storage)
        });
        self.declare(p, &name, Meaning::Variable(id, kind));
        let mut initialiser = Initialiser::Zero;
        if constant {
            p.expect("=")?;
            let value = self.literal(p)?.ok_or_else(|| p.expected("a literal"))?;
            initialiser = self.of_kind(p, Some(value), kind).map_or(initialiser, Initialiser::Value);
        } else if is_array {
            let length;
            (length, initialiser) = array_shape(p, kind)?;
            self.program.variables[id].dimensions[0].length = Some(length);
            let bytes = length.saturating_mul(if matches!(kind, Kind::Char | Kind::Bool) { 1 } else { 8 });
            let fits = match storage {
                Storage::Local => limits::add_local_array(&mut self.local_array_bytes, bytes, name.span),
                _ => limits::check_array(length, name.span),
            };
            fits.unwrap_or_else(|error| p.report(error));
        } else if p.at("=") {
            let help = format!("a variable starts at zero; write `{} {1}; {1} = ...;`", kind.name(), name.text);
            return Err(p.fail(p.expectation("`;`").help(help)));
        }
        p.expect_semicolon().map(|()| Definition::new(id, initialiser))
    }

    fn routine(&mut self, p: &mut Cursor, result: Option<Kind>) -> Parsed<()> {
        let name = p.name("a name for the routine")?;
        p.expect("(")?;
        let parameters = p.list(")", |p| {
            let (is_array, kind, name) = (p.eat("array"), kind(p)?, p.name("a name for the parameter")?);
            if is_array {
                p.expect("[").and_then(|_| p.expect("]"))?;
            }
            Ok((name, kind, is_array))
        })?;
        let variables = parameters.iter().map(|(name, kind, is_array)| {
            let variable = Variable::scalar(
                &name.text,
                name.span,
                kind.ty(),
                if *is_array { Storage::Parameter } else { Storage::Local },
            );
            self.program
                .variables
                .push(Variable { dimensions: Vec::from_iter(is_array.then(|| Dimension::of_ints(None))), ..variable })
        });
        let variables: Vec<_> = variables.collect();
        let signature =
            Signature { parameters: parameters.iter().map(|&(_, kind, is_array)| (kind, is_array)).collect(), result };
        let function = Function::new(&name.text, name.span, variables.clone(), result.map(Kind::ty));
        let id = self.declare_routine(p, &name, function, signature);
        if p.eat(";") {
            self.awaited.push(id);
            return Ok(());
        }
        (self.routine, self.local_array_bytes) = (Some(id), 0);
        self.names.enter();
        parameters
            .iter()
            .zip(variables)
            .for_each(|((name, kind, _), variable)| self.declare(p, name, Meaning::Variable(variable, *kind)));
        let body = self.block(p);
        self.names.leave();
        self.program.functions[id].body = body?;
        if result.is_some() && can_finish(&self.program.functions[id].body) {
            p.report(Diagnostic::error(name.span, format!("`{}` can reach its end without a `return`", name.text)));
        }
        Ok(())
    }

    /// A definition takes the place of its forward declaration.
    fn declare_routine(&mut self, p: &mut Cursor, name: &Name, function: Function, signature: Signature) -> FunctionId {
        if let Some(Meaning::Routine(id)) = self.names.get(&name.text)
            && let Some(position) = self.awaited.iter().rposition(|&awaited| awaited == id).filter(|_| !p.at(";"))
        {
            self.awaited.swap_remove(position);
            if self.signatures.insert(id, signature.clone()) != Some(signature) {
                let error =
                    Diagnostic::error(name.span, format!("`{}` does not match its forward declaration", name.text));
                p.report(error.related(self.program.functions[id].span, "declared here"));
            }
            self.program.functions[id] = function;
            return id;
        }
        let id = self.program.functions.push(function);
        self.signatures.insert(id, signature);
        self.declare(p, name, Meaning::Routine(id));
        id
    }
}

/// `[10]`, or `[] = "text"`, whose elements are the bytes of its UTF-8.
fn array_shape(p: &mut Cursor, kind: Kind) -> Parsed<(u64, Initialiser)> {
    p.expect("[")?;
    if kind == Kind::Char && p.eat("]") {
        p.expect("=")?;
        if p.kind() != syntax::Kind::Quoted('"') {
            return Err(p.expected("a string"));
        }
        let span = p.advance();
        let bytes: Vec<_> = p.text(span).trim_matches('"').bytes().map(u64::from).collect();
        return Ok((bytes.len() as u64, Initialiser::Data(bytes)));
    }
    let syntax::Kind::Int(length) = p.kind() else { return Err(p.expected("the array's size, as an integer literal")) };
    p.advance();
    p.expect("]").map(|_| (length, Initialiser::Zero))
}
