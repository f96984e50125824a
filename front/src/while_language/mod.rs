//! While. Its variables are globals, set from the command line and shown at the end. It is parsed and checked in one pass.

mod console;
mod expressions;

use crate::Workspace;
use crate::diagnostic::{Class, Diagnostic};
use crate::source::{FileId, Span};
use crate::syntax::{Cursor, Kind, Lexicon, Name, Parsed};
use crate::tree::*;
use std::collections::BTreeMap;

const LEXICON: Lexicon = Lexicon {
    keywords: &["skip", "if", "then", "else", "while", "do", "true", "false", "not", "and", "or"],
    symbols: &[
        ":=", "==", "<=", ">=", "!=", "&&", "||", "=", "<", ">", "≤", "≥", "≠", "!", "¬", "&", "∧", "∨", "+", "-", "*",
        "(", ")", ";",
    ],
    line_comments: &["//", "#"],
    block_comment: Some(("{", "}")),
    quotes: &['\'', '"'],
};

const SKIP: Statement = Statement::If(Vec::new(), Vec::new());

struct Parser {
    program: Program,
    variables: BTreeMap<String, VariableId>,
    /// A program that writes for itself does not show its final state.
    has_output: bool,
}

pub(crate) fn check(workspace: &mut Workspace, root: FileId) -> Program {
    let text = workspace.sources[root].text.clone();
    let mut p = Cursor::new(&LEXICON, root, &text, &mut workspace.diagnostics);
    let mut parser = Parser { program: Program::new(Form::State), variables: BTreeMap::new(), has_output: false };
    let mut body = parser.sequence(&mut p);
    while p.at(")") {
        p.expected("a statement");
        p.advance();
        p.eat(";");
        body.extend(if p.at_end() { Vec::new() } else { parser.sequence(&mut p) });
    }
    let Parser { mut program, variables, has_output } = parser;
    program.globals = variables.values().map(|&id| Definition::new(id, Initialiser::Zero)).collect();
    if !has_output {
        program.watched = variables.into_values().collect();
    }
    program.main = Some(
        program.functions.push(Function { body, ..Function::new("main", Span::new(root, 0..0), Vec::new(), None) }),
    );
    program
}

impl Parser {
    fn variable(&mut self, name: Name) -> Place {
        let fresh = Variable { settable: true, ..Variable::scalar(&name.text, name.span, Type::Int, Storage::Global) };
        Place::whole(*self.variables.entry(name.text).or_insert_with(|| self.program.variables.push(fresh)), name.span)
    }

    /// Up to a `)` or the end of the file.
    fn sequence(&mut self, p: &mut Cursor) -> Vec<Statement> {
        let mut statements = Vec::new();
        loop {
            let parsed = self.statement(p).and_then(|parsed| {
                statements.extend(parsed);
                if p.at_end() || p.at(")") { Ok(()) } else { p.expect_semicolon() }
            });
            if parsed.is_err() {
                skip_statement(p);
            }
            if p.at_end() || p.at(")") {
                return statements;
            }
        }
    }

    fn statement(&mut self, p: &mut Cursor) -> Parsed<Vec<Statement>> {
        warn_of_braces(p);
        let statement = if p.eat("(") {
            let statements = p.nested(|p| Ok(self.sequence(p)))?;
            return p.expect(")").map(|_| statements);
        } else if let Some(statements) = self.console(p) {
            return statements;
        } else if p.eat("skip") {
            SKIP
        } else if p.eat("if") {
            self.conditional(p)?
        } else if p.eat("while") {
            let condition = self.typed(p, Type::Bool)?;
            p.expect("do")?;
            Statement::Loop { condition, body: self.body(p)?, step: Vec::new() }
        } else {
            let target = if p.kind() == Kind::Name {
                self.variable(p.name("a variable")?)
            } else {
                Err(p.expected("a statement"))?
            };
            if !p.eat("=") {
                p.expect(":=")?;
            }
            Statement::Assign(target, self.typed(p, Type::Int)?)
        };
        Ok(vec![statement])
    }

    /// A body in parentheses is one level of nesting, not two.
    fn body(&mut self, p: &mut Cursor) -> Parsed<Vec<Statement>> {
        if p.at("(") { self.statement(p) } else { p.nested(|p| self.statement(p)) }
    }

    fn conditional(&mut self, p: &mut Cursor) -> Parsed<Statement> {
        let mut arms = Vec::new();
        loop {
            let condition = self.typed(p, Type::Bool)?;
            p.expect("then")?;
            arms.push((condition, self.body(p)?));
            if !p.eat("else") {
                let help =
                    "every `if` has an `else`, which may be `else skip`; several statements go between `(` and `)`";
                return Err(p.fail(p.expectation("`else`").help(help)));
            } else if !p.eat("if") {
                return Ok(Statement::If(arms, self.body(p)?));
            }
        }
    }
}

/// A block as C writes it is a comment here, and the statement after it would silently take its place.
fn warn_of_braces(p: &mut Cursor) {
    let gap = Span { end: p.span().start, ..p.previous.after() };
    let text = p.text(gap).trim_start();
    let is_code = text.contains(":=") || text.contains(';');
    if matches!(p.text(p.previous), "do" | "then" | "else") && text.starts_with('{') && is_code {
        let comment = Span { start: gap.end - text.len() as u32, ..gap };
        let warning = Diagnostic::warning(Class::Braces, comment, "what stands between `{` and `}` is a comment");
        p.report(warning.help("group statements with `(` and `)`"));
    }
}

fn skip_statement(p: &mut Cursor) {
    let mut depth = 0;
    while !p.at_end() && !(depth == 0 && (p.at(")") || p.eat(";") && !p.at("else"))) {
        depth += i32::from(p.at("(")) - i32::from(p.at(")"));
        p.advance();
    }
}
