//! `print`. All its values are found before any is passed to the runtime, since finding one may print too.

use super::{Checker, all};
use crate::siml::ast;
use crate::source::Span;
use crate::tree::*;

fn serve(service: Service, value: Expr) -> Expr {
    Expr { span: value.span, kind: ExprKind::Console(service, Some(Box::new(value))), ty: Type::Bool }
}

impl Checker<'_> {
    pub(super) fn print(&mut self, arguments: &[ast::Expr], span: Span) -> Option<Statement> {
        let (mut finding, mut passing) = (Vec::new(), Vec::new());
        let pieces = all(arguments.iter().map(|written| {
            if let ast::ExprKind::Text(text) = &written.kind {
                return Some(Piece::Text(text.clone()));
            }
            let value = self.value(written)?;
            let ty = value.ty;
            if ty == NO_OBJECT {
                return Some(Piece::Text("none".into()));
            }
            let (definition, value) = self.program.temporary(value);
            finding.push(definition);
            passing.push(Statement::Evaluate(serve(Service::PrintValue, printed(value))));
            Some(Piece::Value(ty))
        }))?;
        self.program.prints.push(pieces);
        finding.append(&mut passing);
        let line = serve(Service::PrintLine, Expr::int(self.program.prints.len() as i64 - 1, span));
        Some(Statement::Evaluate(Expr::after(finding, line)))
    }
}

/// A reference as its object's id, or -1.
fn printed(value: Expr) -> Expr {
    let (Type::Reference(_), span) = (value.ty, value.span) else { return value };
    let is_none = value.clone().then(Operation::Equal, Some(Expr::literal(0, value.ty, span)), Type::Bool, span);
    let id = Expr { kind: ExprKind::IdOf(Box::new(value)), ty: Type::Int, span };
    Expr { kind: ExprKind::Conditional(vec![(is_none, Expr::int(-1, span))], Box::new(id)), ty: Type::Int, span }
}
