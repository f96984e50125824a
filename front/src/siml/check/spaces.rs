//! Grids and planes, the coordinates of the types in them, and the functions that measure.

use super::Checker;
use super::names::Binding;
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::syntax::Name;
use crate::tree::Operation::*;
use crate::tree::*;

const COORDINATES: [&str; 2] = ["x", "y"];

impl Checker<'_> {
    /// Ahead of the types, which may be in a space that is defined after them.
    pub(super) fn declare_spaces(&mut self, items: &[ast::Item]) {
        for item in items {
            let ast::Item::Space(ast::Space { name, is_grid, wraps, .. }) = item else { continue };
            let ty = if *is_grid { Type::Int } else { Type::Float };
            let lengths = ["width", "height"].map(|side| {
                let length = Variable::scalar(&format!("{}'s {side}", name.text), name.span, ty, Storage::Global);
                self.program.variables.push(Variable { constant: true, ..length })
            });
            let space = Space { is_grid: *is_grid, wraps: *wraps, lengths };
            let (_, first) = *self.spaces.entry(name.text.clone()).or_insert((space, name.span));
            if first != name.span {
                self.report(Diagnostic::defined_twice(&name.text, name.span, first));
            }
            self.program.interacts = true;
        }
    }

    pub(super) fn define_space(&mut self, written: &ast::Space) {
        let (space, first) = self.spaces[&written.name.text];
        for (variable, length) in space.lengths.into_iter().zip(&written.lengths).filter(|_| first == written.name.span)
        {
            let check = if space.is_grid { "grid_length" } else { "plane_length" };
            let length = self.expect(length, space.coordinate_type());
            let checked = length.and_then(|length| self.library_call(check, length.span, vec![length]));
            self.program.globals.push(Definition::new(variable, checked.map_or(Initialiser::Zero, Initialiser::Value)));
        }
    }

    fn library_call(&self, name: &str, span: Span, arguments: Vec<Expr>) -> Option<Expr> {
        let id = self.library_function(name)?;
        let kind = ExprKind::Call(id, arguments.into_iter().map(Argument::Value).collect());
        Some(Expr { kind, ty: self.program.functions[id].result?, span })
    }

    pub(super) fn site(&mut self, name: &Name, ty: TypeId) -> Option<Site> {
        let Some(&(space, definition)) = self.spaces.get(&name.text) else {
            let error = Diagnostic::error(name.span, format!("unknown space `{}`", name.text));
            let help = format!("define it, as in `grid {0}(50, 50);` or `plane {0}(50.0, 50.0);`", name.text);
            return self.fail(error.suggest(&name.text, self.spaces.keys().map(String::as_str)).help(help));
        };
        let kind = if space.is_grid { "grid" } else { "plane" };
        self.workspace.mention(name.span, Some(definition), || format!("{kind} {}", name.text));
        let coordinate = |text| Variable::scalar(text, name.span, space.coordinate_type(), Storage::Member(ty));
        Some(Site { space, coordinates: COORDINATES.map(|text| self.program.variables.push(coordinate(text))) })
    }

    pub(super) fn bind_coordinates(&mut self, written: &ast::ObjectType, ty: TypeId) {
        let Some(space) = &written.space else { return };
        let site = self.program.types[ty].site;
        for (axis, text) in COORDINATES.into_iter().enumerate() {
            let binding = site.map_or(Binding::Broken(space.span), |site| Binding::Variable(site.coordinates[axis]));
            _ = self.variables.define(text, binding);
        }
    }

    pub(super) fn is_coordinate(&self, id: VariableId) -> bool {
        let Storage::Member(ty) = self.program.variables[id].storage else { return false };
        self.program.types[ty].site.is_some_and(|site| site.coordinates.contains(&id))
    }

    /// Tells whether a member's definition names a coordinate, which it may do only to watch it.
    pub(super) fn watch_coordinate(
        &mut self,
        written: &ast::Variables,
        declarator: &ast::Declarator,
        ty: Option<Type>,
    ) -> bool {
        let name = &declarator.name;
        let id = match self.variables.get(&name.text) {
            Some(Binding::Variable(id)) if self.is_coordinate(id) => id,
            _ => return false,
        };
        let own_type = self.program.variables[id].ty;
        let is_plain = !written.constant && declarator.dimensions.is_empty() && declarator.initialiser.is_none();
        if is_plain && written.watched.is_some() && ty == Some(own_type) && !self.program.watched.contains(&id) {
            self.program.watched.push(id);
            self.mention_binding(name, Binding::Variable(id));
        } else {
            let error =
                Diagnostic::error(name.span, format!("a type in a space already has the member `{}`", name.text));
            let watch = format!("write `watched {} x, y;` to watch them", self.program.type_name(own_type));
            self.report(
                error.help(watch).help("call `move(x, y)` in the constructor to choose where an object starts"),
            );
        }
        true
    }

    pub(super) fn site_of(&mut self, ty: TypeId, what: &str, span: Span) -> Option<Site> {
        let ObjectType { name, site, span: definition, .. } = &self.program.types[ty];
        let is_unknown = matches!(self.outlines.members.get(&(ty, COORDINATES[0].into())), Some(Binding::Broken(_)));
        if site.is_some() || is_unknown {
            return *site;
        }
        let error = Diagnostic::error(span, format!("`{what}` needs a space, and `{name}` is in none"))
            .related(*definition, "defined here")
            .help(format!("define one, such as `grid town(50, 50);`, and write `type {name} in town`"));
        self.need_outline(ty)?;
        self.fail(error)
    }

    /// Of the object whose function this is.
    pub(super) fn own_site(&mut self, what: &str, span: Span) -> Option<(TypeId, Site)> {
        let Some(owner) = self.context.owner else {
            let help = match what {
                "within" => "name the place: `within r of (x, y)`",
                _ => "put it in a function of the type, and call that through a reference",
            };
            let error =
                Diagnostic::error(span, format!("`{what}` starts from `self`, so it belongs in an object's code"));
            return self.fail(error.help(help));
        };
        Some((owner, self.site_of(owner, what, span)?))
    }

    /// Gives the own site and the other's.
    pub(super) fn shared_space(&mut self, other: TypeId, what: &str, span: Span) -> Option<[Site; 2]> {
        let (site, (owner, own)) = (self.site_of(other, what, span)?, self.own_site(what, span)?);
        if site.space != own.space {
            let [own, other] = [owner, other].map(|ty| &self.program.types[ty].name);
            let error = Diagnostic::error(span, format!("`{own}` and `{other}` are in different spaces"));
            return self.fail(error.help("put them in one, or select around a place: `within r of (x, y)`"));
        }
        Some([own, site])
    }

    /// `dx(p)` or `dy(p)`, or with no axis `distance(p)`.
    pub(super) fn measure(&mut self, axis: Option<usize>, object: &ast::Expr, call: &ast::Call) -> Option<Expr> {
        let ((mut object, ty), span) = (self.object(object)?, call.span);
        let [own, site] = self.shared_space(ty, &call.name.text, span)?;
        let mut first = Vec::new();
        if !matches!(object.kind, ExprKind::Subject(_)) {
            let (definition, read) = self.program.temporary(object);
            (first, object) = (vec![definition], read);
        }
        let (space, number) = (own.space, own.space.coordinate_type());
        let offset = |axis: usize| {
            let read = |variable| Expr::read(Place::whole(variable, span), number);
            let theirs = Place { owner: Some(Box::new(object.clone())), ..Place::whole(site.coordinates[axis], span) };
            let ends = [Expr::read(theirs, number), read(own.coordinates[axis])];
            let shape = [read(space.lengths[axis]), Expr::bool(space.wraps, span)];
            self.library_call(if space.is_grid { "grid_offset" } else { "plane_offset" }, span, [ends, shape].concat())
        };
        let as_float = |it: Expr| if space.is_grid { it.then(Floatify, None, Type::Float, span) } else { it };
        let value = match axis {
            Some(axis) => offset(axis)?,
            None => self.library_call("straight_distance", span, vec![as_float(offset(0)?), as_float(offset(1)?)])?,
        };
        Some(Expr::after(first, value))
    }
}
