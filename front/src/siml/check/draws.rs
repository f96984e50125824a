//! `stream`, and the draws whose arguments no header in Siml could describe.

use super::Checker;
use super::calls::Called;
use crate::diagnostic::Diagnostic;
use crate::siml::ast;
use crate::source::Span;
use crate::tree::*;

impl Checker<'_> {
    pub(super) fn in_stream(&mut self, name: &ast::Expr, written: &ast::Expr, span: Span) -> Option<Called> {
        let ast::ExprKind::Text(name) = &name.kind else {
            let error = Diagnostic::error(name.span, "a stream's name is text between `\"` marks");
            return self.fail(error.help("write for example `stream(\"screening\", bernoulli(0.2))`"));
        };
        let streams = &mut self.program.streams;
        let stream = streams.iter().position(|known| known == name).unwrap_or_else(|| {
            streams.push(name.clone());
            streams.len() - 1
        });
        let within = |value: Expr| Expr { ty: value.ty, kind: ExprKind::InStream(stream, Box::new(value)), span };
        let ast::ExprKind::Call(call) = &written.kind else {
            return self.value(written).map(within).map(Called::Value);
        };
        Some(match self.call(call)? {
            Called::Value(value) => Called::Value(within(value)),
            Called::Void(statement) => {
                Called::Void(Statement::Evaluate(within(Expr::after(vec![statement], Expr::bool(false, span)))))
            }
        })
    }

    pub(super) fn dirichlet(&mut self, counts: &ast::Expr, out: &ast::Expr, span: Span) -> Option<Called> {
        let (place, open) = self.array(counts)?;
        let are_ints = self.program.variables[place.variable].ty == Type::Int;
        let id = self.library_function(if are_ints { "dirichlet_of_ints" } else { "dirichlet" })?;
        if are_ints == (self.program.variables[place.variable].ty == Type::Float) || open.len() != 1 {
            return self.fail(Diagnostic::error(counts.span, "expected an array of ints or floats with one dimension"));
        }
        let out = self.argument(out, self.program.functions[id].parameters[1])?;
        Some(self.called(id, ExprKind::Call(id, vec![Argument::Array(place), out]), span))
    }

    pub(super) fn multinormal(&mut self, [means, covariances, out]: [&ast::Expr; 3], span: Span) -> Option<Called> {
        let id = self.library_function("multinormal")?;
        let parameters = self.program.functions[id].parameters.clone();
        let (means, matrix, out) =
            (self.argument(means, parameters[0]), self.array(covariances), self.argument(out, parameters[2]));
        let (matrix, open) = matrix?;
        if open.len() != 2 || self.program.variables[matrix.variable].ty != Type::Float {
            return self.fail(Diagnostic::error(covariances.span, "expected an array of floats with two dimensions"));
        }
        // The length alone is read, so no object or index is needed to find it.
        let rows = match open[0].length.filter(|_| self.program.variables[matrix.variable].storage != Storage::Global) {
            Some(length) => Expr::int(length as i64, span),
            None => {
                let indices = matrix.indices.iter().map(|index| Expr::literal(0, index.ty, span)).collect();
                Expr { kind: ExprKind::Length(Place { indices, ..matrix.clone() }), ty: Type::Int, span }
            }
        };
        let arguments = vec![means?, Argument::Array(matrix), out?, Argument::Value(rows)];
        Some(self.called(id, ExprKind::Call(id, arguments), span))
    }
}
