//! The built-in functions that move objects, end their lives, and change sets.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::tree::*;

#[derive(Clone, Copy)]
pub enum Verb {
    Kill,
    Die,
    Move,
    RandomWalk,
    MoveToEmpty,
    Add,
    Remove,
    Clear,
}

impl Verb {
    pub fn arguments(self) -> usize {
        match self {
            Verb::Die | Verb::RandomWalk | Verb::MoveToEmpty => 0,
            Verb::Kill | Verb::Clear => 1,
            Verb::Move | Verb::Add | Verb::Remove => 2,
        }
    }
}

impl Checker<'_> {
    /// The call has the right number of arguments.
    pub(super) fn action(&mut self, verb: Verb, call: &ast::Call) -> Option<Statement> {
        self.program.interacts = true;
        let (arguments, name) = (&call.arguments, call.name.text.as_str());
        let action = match verb {
            Verb::Kill => Action::Kill(self.object(&arguments[0])?.0),
            Verb::Die => Action::Die,
            Verb::Move => {
                let (ty, site) = self.own_site(name, call.span)?;
                let [x, y] = [0, 1].map(|axis| self.expect(&arguments[axis], site.space.coordinate_type()));
                Action::Move(ty, [x?, y?])
            }
            Verb::RandomWalk => Action::RandomWalk(self.own_grid(call)?),
            Verb::MoveToEmpty => Action::MoveToEmpty(self.own_grid(call)?),
            Verb::Add => self.set_and_object(arguments).map(|(set, object)| Action::Add(set, object))?,
            Verb::Remove => self.set_and_object(arguments).map(|(set, object)| Action::Remove(set, object))?,
            Verb::Clear => Action::Clear(self.set(&arguments[0])?.0),
        };
        Some(Statement::Act(Box::new(action), call.span))
    }

    pub(super) fn set_and_object(&mut self, arguments: &[ast::Expr]) -> Option<(Place, Expr)> {
        let (set, ty) = self.set(&arguments[0])?;
        Some((set, self.expect(&arguments[1], ty.reference())?))
    }

    fn own_grid(&mut self, call: &ast::Call) -> Option<TypeId> {
        let (ty, site) = self.own_site(&call.name.text, call.span)?;
        if !site.space.is_grid {
            let error = Diagnostic::error(call.span, format!("`{}` needs a grid, not a plane", call.name.text));
            return self.fail(error.help("write for example `move(x + normal(0.0, 1.0), y + normal(0.0, 1.0))`"));
        }
        Some(ty)
    }
}
