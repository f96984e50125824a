//! Warnings for the four spellings that group otherwise than a reader may think.

use crate::diagnostic::{Class, Diagnostic};
use crate::siml::ast::{Expr, ExprKind, Link};
use crate::syntax::{Cursor, abridge};
use crate::tree::Operation::{self, *};

pub fn warn(p: &mut Cursor, first: &Expr, links: &[Link]) {
    let (Some(first_link), Some(last)) = (links.first(), links.last()) else { return };
    let whole = first.span.to(last.operand.span);
    for operand in std::iter::once(first).chain(links.iter().map(|link| &link.operand)) {
        let Some(message) = surprise(p, first_link.operation, operand, operand.span.end < whole.end) else { continue };
        let text = &p.text(whole);
        let (start, end) = ((operand.span.start - whole.start) as usize, (operand.span.end - whole.start) as usize);
        let grouped = format!("{}({}){}", abridge(&text[..start]), abridge(&text[start..end]), abridge(&text[end..]));
        let warning = Diagnostic::warning(Class::Precedence, operand.span, message);
        p.report(warning.help(format!("this means `{grouped}`; write the parentheses that you intend")));
    }
}

fn surprise(p: &Cursor, outer: Operation, operand: &Expr, on_the_left: bool) -> Option<&'static str> {
    let is_arithmetic = matches!(outer, Add | Subtract | Multiply | Divide | Remainder | Power);
    match &operand.kind {
        ExprKind::Chain(_, links) => match links.first()?.operation {
            And if outer == Or && on_the_left => Some("`&&` binds tighter than `||`"),
            Range if is_arithmetic => Some("`...` binds tighter than arithmetic"),
            _ => None,
        },
        ExprKind::Choice(_) => Some("a weighted choice binds tighter than comparisons, `&&` and `||`"),
        _ => (outer == Power && on_the_left && p.text(operand.span).starts_with('-'))
            .then_some("`-` binds tighter than `^`"),
    }
}
