//! Which objects an aggregate, a search or a loop goes through.

use super::Checker;
use super::names::Binding;
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::*;

impl Checker<'_> {
    /// Checks the parts of an aggregate or a search, which name its type, and then its selection.
    pub(super) fn query<T>(
        &mut self,
        call: &ast::Call,
        subject: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<(Selection, T, Option<Expr>)> {
        let set = match call.among.as_deref() {
            Some(ast::Among::In(set)) => Some(self.set(set)?),
            _ => None,
        };
        let named = set.as_ref().map(|&(_, ty)| (ty, self.new_subject(ty, call.span)));
        self.context.queries.push(named);
        let subject = subject(self);
        let filter = call.filter.as_ref().map_or(Some(None), |filter| self.expect(filter, Type::Bool).map(Some));
        let named = self.context.queries.pop().flatten();
        let (subject, filter) = (subject?, filter?);
        let Some((over, variable)) = named else {
            let name = &call.name.text;
            let error = Diagnostic::error(call.span, format!("this `{name}` names no type to range over"));
            let of_two = if matches!(name.as_str(), "min" | "max") { ", or give it two numbers" } else { "" };
            return self.fail(error.help(format!("read a member in it, as in `{name}(Type.member)`{of_two}")));
        };
        let among = match (set, call.among.as_deref()) {
            (Some((set, _)), _) => Among::Set(set),
            (_, Some(ast::Among::Within(radius, centre))) => self.near(over, radius, centre.as_deref())?,
            _ => Among::All,
        };
        Some((Selection { over, subject: variable, among, span: call.span }, subject, filter))
    }

    fn new_subject(&mut self, ty: TypeId, span: Span) -> VariableId {
        self.program.variables.push(Variable::scalar("subject", span, ty.reference(), Storage::Local))
    }

    /// A type's name, as the object that the innermost aggregate over that type is at.
    pub(super) fn subject(&mut self, name: &Name) -> Option<Expr> {
        let (ty, text) = (self.resolve_type(name)?, &name.text);
        if let Some(None) = self.context.queries.last() {
            let subject = self.new_subject(ty, name.span);
            self.context.queries.pop();
            self.context.queries.push(Some((ty, subject)));
        }
        let named = || self.context.queries.iter().rev().flatten();
        let error = match (named().position(|&(over, _)| over == ty), named().next()) {
            (Some(distance), _) => {
                let &(_, subject) = named().nth(distance)?;
                self.program.interacts |= distance > 0;
                return Some(Expr { kind: ExprKind::Subject(subject), ty: ty.reference(), span: name.span });
            }
            (None, Some(&(over, _))) => Diagnostic::error(name.span, "an aggregate ranges over one type")
                .note(format!("this one already ranges over `{}`", self.program.types[over].name)),
            (None, None) => {
                Diagnostic::error(name.span, format!("`{text}` stands for an object only inside an aggregate"))
                    .help(format!("write `sum({text}.member)`, `pick({text})` or `{text}[id]`"))
                    .note("an object names its own members plainly")
            }
        };
        self.fail(error)
    }

    /// With the type of its objects.
    pub(super) fn set(&mut self, written: &ast::Expr) -> Option<(Place, TypeId)> {
        if let ast::ExprKind::Place(place) = &written.kind {
            let place = self.variable_place(place)?;
            if let Type::Set(ty) = self.program.variables[place.variable].ty {
                return Some((place, TypeId::from_u32(ty)));
            }
        }
        let error = Diagnostic::error(written.span, format!("`{}` is not a set", self.quote(written.span)));
        self.fail(error.help("a set is a member or a global, such as `set of Person friends;`"))
    }

    fn near(&mut self, over: TypeId, radius: &ast::Expr, centre: Option<&[ast::Expr; 2]>) -> Option<Among> {
        let span = radius.span;
        let [own, site] = match centre {
            Some(_) => [self.site_of(over, "within", span)?; 2],
            None => self.shared_space(over, "within", span)?,
        };
        let number = site.space.coordinate_type();
        let radius = self.expect(radius, number);
        let spares_self = centre.is_none() && self.context.owner == Some(over);
        let centre = match centre {
            Some([x, y]) => self.expect(x, number).zip(self.expect(y, number))?.into(),
            None => own.coordinates.map(|id| Expr::read(Place::whole(id, span), number)),
        };
        Some(Among::Near(Box::new(Near { site, radius: radius?, centre, spares_self })))
    }

    pub(super) fn each(
        &mut self,
        ty: &Name,
        name: &Name,
        among: Option<&ast::Among>,
        body: &ast::Statement,
    ) -> Option<Statement> {
        let over = self.meet_type(ty);
        let among = over.and_then(|over| self.looped_among(over, among));
        let subject = over.map(|over| {
            let variable = Variable::scalar(&name.text, name.span, over.reference(), Storage::Local);
            self.program.variables.push(variable)
        });
        self.variables.enter();
        self.bind(name, subject.map_or(Binding::Broken(name.span), Binding::Variable));
        let body = self.loop_body(body);
        self.variables.leave();
        let selection = Selection { over: over?, subject: subject?, among: among?, span: ty.span.to(name.span) };
        Some(Statement::Each(Box::new(Each { selection, body })))
    }

    fn looped_among(&mut self, over: TypeId, written: Option<&ast::Among>) -> Option<Among> {
        match written {
            None => Some(Among::All),
            Some(ast::Among::Within(radius, centre)) => self.near(over, radius, centre.as_deref()),
            Some(ast::Among::In(written)) => {
                let (set, held) = self.set(written)?;
                let [wanted, found] = [over, held].map(|ty| &self.program.types[ty].name);
                let message = format!("expected a set of `{wanted}`, found one of `{found}`");
                if held == over { Some(Among::Set(set)) } else { self.fail(Diagnostic::error(written.span, message)) }
            }
        }
    }
}
