//! The input and output that courses add. Their words are not reserved, so `read := 1` still assigns.

use super::{Parser, SKIP};
use crate::source::Span;
use crate::syntax::{Cursor, Kind, Parsed};
use crate::tree::*;

impl Parser {
    /// Gives nothing if the statement at hand is of another kind.
    pub(super) fn console(&mut self, p: &mut Cursor) -> Option<Parsed<Vec<Statement>>> {
        if matches!(p.kind_ahead(1), Kind::Fixed(":=" | "=")) {
            return None;
        }
        let start = p.span();
        if p.eat_word("read") || p.eat_word("input") {
            return Some(self.read(p, start));
        }
        let word = ["write", "writeln", "print"].into_iter().find(|word| p.eat_word(word))?;
        self.has_output = true;
        let is_bare = word == "writeln" && !p.at("(");
        let written = if is_bare { Ok(None) } else { self.written(p, start).map(Some) };
        let line_end = (word != "write").then(|| text("\n", start));
        Some(written.map(|written| written.into_iter().chain(line_end).collect()))
    }

    fn read(&mut self, p: &mut Cursor, start: Span) -> Parsed<Vec<Statement>> {
        let is_bracketed = p.eat("(");
        let target = self.variable(p.name("a variable")?);
        if is_bracketed {
            p.expect(")")?;
        }
        let value = Expr { kind: ExprKind::Console(Service::ReadInt, None), ty: Type::Int, span: start.to(p.previous) };
        Ok(vec![Statement::Assign(target, value)])
    }

    /// Text or a value. The parentheses around a value are its own, so `print (a + b) * c` is read whole.
    fn written(&mut self, p: &mut Cursor, start: Span) -> Parsed<Statement> {
        let is_bracketed = p.at("(") && matches!(p.kind_ahead(1), Kind::Quoted(_)) && p.eat("(");
        let Kind::Quoted(quote) = p.kind() else {
            let value = self.expression(p)?;
            let service = if value.ty == Type::Bool { Service::WriteBool } else { Service::WriteInt };
            return Ok(Statement::Evaluate(write(service, value, start)));
        };
        // As in Pascal, a doubled quote stands for one. To the lexer it ends one text and begins the next.
        let first = p.advance();
        while p.kind() == Kind::Quoted(quote) && p.span().start == p.previous.end {
            p.advance();
        }
        let quoted = p.text(first.to(p.previous));
        let content = quoted[1..quoted.len() - 1].replace(&format!("{quote}{quote}"), &quote.to_string());
        if is_bracketed {
            p.expect(")")?;
        }
        Ok(text(&content, start))
    }
}

fn write(service: Service, value: Expr, span: Span) -> Expr {
    Expr { kind: ExprKind::Console(service, Some(Box::new(value))), ty: Type::Bool, span }
}

/// One statement, so that a trace takes it in one step.
fn text(text: &str, span: Span) -> Statement {
    let mut writes = text.bytes().map(|byte| write(Service::WriteChar, Expr::int(byte.into(), span), span));
    let Some(last) = writes.next_back() else { return SKIP };
    Statement::Evaluate(Expr::after(writes.map(Statement::Evaluate).collect(), last))
}
