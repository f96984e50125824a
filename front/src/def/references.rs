//! Expressions, for the objects that they name.

use super::ast::{self, Declared, ExprKind as Written};
use super::{Checker, Meaning};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::tree::*;

#[derive(Clone, Copy)]
pub enum Home {
    Local(VariableId),
    /// One of the function's own cells of the stack.
    Cell(i64),
    /// The cell whose index this local holds.
    Behind(VariableId),
}

pub struct Reference {
    /// What must be done first. After it, naming the object has no effect.
    before: Vec<Statement>,
    home: Home,
    ty: Type,
    may_be_local: bool,
    span: Span,
}

impl Checker {
    /// `id` holds a new variable's first value, or the address that it refers to. One that is itself referred to
    /// moves to its cell.
    pub(super) fn settle_variable(
        &mut self,
        id: VariableId,
        declared: Declared,
        may_be_local: bool,
        out: &mut Vec<Statement>,
    ) -> Meaning {
        let (span, ty) = (self.program.variables[id].span, declared.ty);
        let home = match self.current.cells.get(&span) {
            _ if declared.is_reference => Home::Behind(id),
            None => Home::Local(id),
            Some(&cell) => {
                out.push(self.store(Home::Cell(cell), Expr::read(Place::whole(id, span), ty), span));
                Home::Cell(cell)
            }
        };
        Meaning::Variable { home, ty, may_be_local }
    }

    /// What initialises a variable, a parameter or a result: a value, or an address and whether it may be a local's.
    pub(super) fn initial_value(&mut self, written: &ast::Expr, declared: Declared) -> Option<(Expr, bool)> {
        if !declared.is_reference {
            return Some((self.expect(written, declared.ty)?, false));
        }
        let reference = self.reference(written)?;
        self.of_type(reference.ty, declared.ty, written.span)?;
        let may_be_local = reference.may_be_local;
        Some((self.address(reference), may_be_local))
    }

    pub(super) fn reference(&mut self, written: &ast::Expr) -> Option<Reference> {
        let span = written.span;
        let (address, ty, may_be_local) = match &written.kind {
            Written::Name(name) => {
                let (Meaning::Variable { home, ty, may_be_local }, _) = self.look_up(name)? else {
                    return self.fail(Diagnostic::error(
                        span,
                        format!("`{}` is a function, and can only be called", name.text),
                    ));
                };
                return Some(Reference { before: Vec::new(), home, ty, may_be_local, span });
            }
            Written::Assign(target, value) => {
                let (mut target, value) = self.reference(target).zip(self.value(value))?;
                self.of_type(value.ty, target.ty, value.span)?;
                target.before.push(self.store(target.home, value, target.span));
                return Some(target);
            }
            Written::Call(name, arguments) => match self.call(name, arguments, span)? {
                (address, Declared { ty, is_reference: true }, may_be_local) => (address, ty, may_be_local),
                _ => return self.not_an_object(span),
            },
            Written::Conditional(arms, last) => {
                let mut may_be_local = false;
                let (ty, address) = self.conditional(arms, last, |it, arm| {
                    let reference = it.reference(arm)?;
                    may_be_local |= reference.may_be_local;
                    Some((reference.ty, it.address(reference)))
                })?;
                (address, ty, may_be_local)
            }
            _ => return self.value(written).and_then(|_| self.not_an_object(span)),
        };
        let id = self.program.variables.push(Variable::scalar("address", span, Type::Int, Storage::Local));
        let before = vec![Statement::define(id, address)];
        Some(Reference { before, home: Home::Behind(id), ty, may_be_local, span })
    }

    fn not_an_object<T>(&mut self, span: Span) -> Option<T> {
        let error = Diagnostic::error(span, "expected a reference, found a value");
        self.fail(error.note("only a variable can be assigned, or bound to a reference"))
    }

    fn address(&mut self, Reference { before, home, span, .. }: Reference) -> Expr {
        Expr::after(before, self.address_of(home, span))
    }

    fn address_of(&mut self, home: Home, span: Span) -> Expr {
        match home {
            Home::Cell(cell) => self.own_cell(cell, span),
            Home::Behind(id) => Expr::read(Place::whole(id, span), Type::Int),
            // This is the first translation, and the second will give the variable this cell.
            Home::Local(id) => {
                let next = self.current.cells.len() as i64;
                let cell = *self.current.cells.entry(self.program.variables[id].span).or_insert(next);
                self.own_cell(cell, span)
            }
        }
    }

    pub(super) fn own_cell(&self, cell: i64, span: Span) -> Expr {
        let base = Expr::read(Place::whole(self.current.base, span), Type::Int);
        base.then(Operation::WrappingAdd, Some(Expr::int(cell, span)), Type::Int, span)
    }

    fn cell(&self, address: Expr) -> Place {
        Place { owner: None, variable: self.stack, span: address.span, indices: vec![address] }
    }

    pub(super) fn read_cell(&self, address: Expr, ty: Type) -> Expr {
        let (span, word) = (address.span, Expr::read(self.cell(address), Type::Int));
        if ty == Type::Bool { word.then(Operation::NotEqual, Some(Expr::int(0, span)), ty, span) } else { word }
    }

    pub(super) fn read(&mut self, Reference { before, home, ty, span, .. }: Reference) -> Expr {
        let value = if let Home::Local(id) = home {
            Expr::read(Place::whole(id, span), ty)
        } else {
            let address = self.address_of(home, span);
            self.read_cell(address, ty)
        };
        Expr::after(before, value)
    }

    fn store(&mut self, home: Home, value: Expr, span: Span) -> Statement {
        if let Home::Local(id) = home {
            return Statement::Assign(Place::whole(id, span), value);
        }
        let address = self.address_of(home, span);
        Statement::Assign(self.cell(address), if value.ty == Type::Bool { value.counted() } else { value })
    }
}
