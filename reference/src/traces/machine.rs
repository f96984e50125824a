//! The abstract machine: its code for a program, and the computation sequence. The right operand is pushed first.

use super::output::Written;
use crate::state::{Outcome, State};
use simc_front::source::Span;
use simc_front::tree::{Expr, ExprKind, Fault, Operation, Program, Statement, Type, VariableId};

/// An index into the machine's pieces of code. Nesting by index keeps a long `else if` off the stack.
type Code = usize;

#[derive(Clone, Copy)]
enum Instruction<'a> {
    Push(i64),
    Truth(bool),
    Fetch(VariableId),
    Store(VariableId),
    /// With the place of an overflow.
    Arithmetic(Operation, Span),
    Eq,
    Le,
    And,
    Neg,
    Noop,
    /// With the input expression, which knows where a fault lies.
    Read(&'a Expr),
    Write,
    /// An index into the machine's texts.
    WriteText(usize),
    Branch(Code, Code),
    /// The condition, the body, and `body : LOOP(condition, body)`.
    Loop(Code, Code, Code),
}
use Instruction::*;

#[derive(Clone, Copy)]
enum Entry {
    Number(i64),
    Truth(bool),
}

pub struct Machine<'a> {
    program: &'a Program,
    /// The first is `NOOP`, and the last the whole program.
    pieces: Vec<Vec<Instruction<'a>>>,
    texts: Vec<String>,
}

impl<'a> Machine<'a> {
    pub fn compile(program: &'a Program, body: &'a [Statement]) -> Self {
        let mut machine = Machine { program, pieces: vec![vec![Noop]], texts: Vec::new() };
        machine.statements(body);
        machine
    }

    fn add(&mut self, piece: Vec<Instruction<'a>>) -> Code {
        self.pieces.push(piece);
        self.pieces.len() - 1
    }

    fn statements(&mut self, statements: &'a [Statement]) -> Code {
        let piece = statements.iter().flat_map(|statement| self.statement(statement)).collect();
        self.add(piece)
    }

    fn statement(&mut self, statement: &'a Statement) -> Vec<Instruction<'a>> {
        match statement {
            Statement::Assign(place, value) => [expression(value), vec![Store(place.variable)]].concat(),
            Statement::If(arms, otherwise) if !arms.is_empty() => {
                let last = self.statements(otherwise);
                let whole = arms.iter().rfold(last, |otherwise, (condition, body)| {
                    let branch = Branch(self.statements(body), otherwise);
                    self.add([expression(condition), vec![branch]].concat())
                });
                self.pieces[whole].clone()
            }
            Statement::Loop { condition, body, .. } => {
                let (condition, body) = (self.add(expression(condition)), self.statements(body));
                let whole = Loop(condition, body, self.pieces.len());
                self.add([&self.pieces[body][..], &[whole]].concat());
                vec![whole]
            }
            Statement::Evaluate(output) => match Written::by(output) {
                Written::Value(value) => [expression(value), vec![Write]].concat(),
                Written::Text(text) => {
                    self.texts.push(text);
                    vec![WriteText(self.texts.len() - 1)]
                }
            },
            _ => vec![Noop],
        }
    }

    pub fn listing(&self) -> String {
        self.text(&self.pieces[self.pieces.len() - 1])
    }

    fn text(&self, code: &[Instruction<'a>]) -> String {
        // Each piece still to be written, with what follows it.
        let (mut text, mut pending) = (String::new(), vec![(code, "")]);
        while let Some((code, after)) = pending.pop() {
            let Some((&first, rest)) = code.split_first() else {
                text += after;
                continue;
            };
            pending.extend([(rest, after), (&[][..], if rest.is_empty() { "" } else { " : " })]);
            let name = |id: VariableId| &self.program.variables[id].name;
            text += &match first {
                Push(number) => format!("PUSH-{number}"),
                Fetch(variable) => format!("FETCH-{}", name(variable)),
                Store(variable) => format!("STORE-{}", name(variable)),
                Branch(a, b) | Loop(a, b, _) => {
                    pending.extend([(&self.pieces[b][..], ")"), (&self.pieces[a][..], ", ")]);
                    if matches!(first, Branch(..)) { "BRANCH(" } else { "LOOP(" }.into()
                }
                Arithmetic(Operation::Add, _) => "ADD".into(),
                Arithmetic(Operation::Subtract, _) => "SUB".into(),
                Arithmetic(..) => "MULT".into(),
                Truth(truth) => if truth { "TRUE" } else { "FALSE" }.into(),
                Eq => "EQ".into(),
                Le => "LE".into(),
                And => "AND".into(),
                Neg => "NEG".into(),
                Noop => "NOOP".into(),
                Read(_) => "READ".into(),
                Write => "WRITE".into(),
                WriteText(number) if self.texts[number] == "\n" => "WRITELN".into(),
                WriteText(number) => format!("WRITE-'{}'", self.texts[number]),
            };
        }
        text
    }

    pub fn run(&self, state: &mut State<'a>) -> Outcome<()> {
        let backwards = |code: Code| self.pieces[code].iter().rev().copied();
        // In both, the next is last.
        let (mut code, mut stack, mut arrow) = (Vec::from_iter(backwards(self.pieces.len() - 1)), Vec::new(), "  ");
        loop {
            let entries = stack.iter().rev().map(|entry| match entry {
                Entry::Number(number) => number.to_string(),
                Entry::Truth(truth) => if *truth { "tt" } else { "ff" }.into(),
            });
            let parts =
                [self.text(&Vec::from_iter(code.iter().rev().copied())), entries.collect::<Vec<_>>().join(" : ")];
            let [code_text, stack_text] = parts.map(|text| if text.is_empty() { "ε".into() } else { text });
            state.print_line(format!("{arrow}⟨{code_text}, {stack_text}, {}⟩", state.in_notation()))?;
            arrow = "▷ ";
            let Some(instruction) = code.pop() else { return Ok(()) };
            let (taken, given) = match (instruction, &stack[..]) {
                (Push(number), _) => (0, Some(Entry::Number(number))),
                (Truth(truth), _) => (0, Some(Entry::Truth(truth))),
                (Fetch(variable), _) => (0, Some(Entry::Number(state.globals[&variable].get() as i64))),
                (Eq, &[.., Entry::Number(b), Entry::Number(a)]) => (2, Some(Entry::Truth(a == b))),
                (Le, &[.., Entry::Number(b), Entry::Number(a)]) => (2, Some(Entry::Truth(a <= b))),
                (And, &[.., Entry::Truth(b), Entry::Truth(a)]) => (2, Some(Entry::Truth(a && b))),
                (Neg, &[.., Entry::Truth(a)]) => (1, Some(Entry::Truth(!a))),
                (Noop, _) => (0, None),
                (Read(input), _) => (0, Some(Entry::Number(state.evaluate(input)? as i64))),
                (Write, &[.., Entry::Number(number)]) => state.show_output(&number.to_string()).map(|()| (1, None))?,
                (Write, &[.., Entry::Truth(truth)]) => state.show_output(&truth.to_string()).map(|()| (1, None))?,
                (WriteText(number), _) => state.show_output(&self.texts[number]).map(|()| (0, None))?,
                (Arithmetic(operation, span), &[.., Entry::Number(b), Entry::Number(a)]) => {
                    let result = match operation {
                        Operation::Add => a.checked_add(b),
                        Operation::Subtract => a.checked_sub(b),
                        _ => a.checked_mul(b),
                    };
                    (2, Some(Entry::Number(result.map_or_else(|| state.fault(Fault::Overflow, &[], span), Ok)?)))
                }
                (Store(variable), &[.., Entry::Number(value)]) => {
                    state.globals[&variable].set(value as u64);
                    (1, None)
                }
                (Branch(yes, no), &[.., Entry::Truth(truth)]) => {
                    code.extend(backwards(if truth { yes } else { no }));
                    (1, None)
                }
                (Loop(condition, _, again), _) => {
                    code.extend([Branch(again, 0)].into_iter().chain(backwards(condition)));
                    (0, None)
                }
                _ => unreachable!("code made from a checked program never gets stuck"),
            };
            stack.truncate(stack.len() - taken);
            stack.extend(given);
        }
    }
}

/// The other comparisons and the disjunction are made from `EQ`, `LE`, `AND` and `NEG`.
fn expression(whole: &Expr) -> Vec<Instruction<'_>> {
    let (first, steps) = match &whole.kind {
        ExprKind::Chain(first, steps) => (first, steps),
        ExprKind::Read(place) => return vec![Fetch(place.variable)],
        ExprKind::Console(..) => return vec![Read(whole)],
        _ if whole.ty == Type::Bool => return vec![Truth(whole.as_literal() == Some(1))],
        _ => return vec![Push(whole.as_literal().unwrap_or(0) as i64)],
    };
    let (mut before, mut code) = (Vec::new(), expression(first));
    for step in steps {
        let mut right = step.operand.as_ref().map_or(Vec::new(), expression);
        let last: &[_] = match step.operation {
            Operation::Not => &[Neg],
            Operation::Equal => &[Eq],
            Operation::NotEqual => &[Eq, Neg],
            Operation::LessOrEqual | Operation::GreaterOrEqual => &[Le],
            Operation::Greater | Operation::Less => &[Le, Neg],
            Operation::BitAnd => &[And],
            Operation::BitOr => &[Neg, And, Neg],
            arithmetic => &[Arithmetic(arithmetic, step.span)],
        };
        right.extend((step.operation == Operation::BitOr).then_some(Neg));
        if matches!(step.operation, Operation::GreaterOrEqual | Operation::Less) {
            code.extend(right)
        } else {
            before.push(right)
        }
        code.extend(last);
    }
    before.into_iter().rev().flatten().chain(code).collect()
}
