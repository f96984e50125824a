//! Each basic block becomes a function that gives the address of the next, and a loop chooses among them.

use super::read::{DataAddress, Instruction};
use crate::source::Span;
use crate::tree::*;
use std::collections::BTreeSet;

const HALTED: i64 = -1;
/// Compiling a function takes more than linear time.
const LONGEST_BLOCK: usize = 100;

pub fn program(mut program: Program, code: &[(Instruction, Span)]) -> Program {
    let (first, last) = (code[0].1, code[code.len() - 1].1);
    let calls = code.iter().map(|(instruction, _)| matches!(instruction, Instruction::Call(_)).into());
    let follows_call =
        program.new_constant_array("follows a call", Type::Bool, [0].into_iter().chain(calls).collect(), first);
    let (next, starts) = (program.new_int("next", first), Vec::from_iter(block_starts(code)));
    let mut cases = Vec::new();
    for pair in starts.windows(2) {
        let (start, end, span) = (pair[0], pair[1], code[pair[0]].1);
        let mut body: Vec<_> = (start..end).flat_map(|at| statements(&program, &code[at], at, &follows_call)).collect();
        body.extend(can_finish(&body).then(|| Statement::give(Expr::int(end as i64, span))));
        let block = Function { body, ..Function::new(&format!("block at {start}"), span, Vec::new(), Some(Type::Int)) };
        let id = program.functions.push(block);
        cases.push((start as i64, Statement::assign(next, program.call(id, Vec::new(), span))));
    }
    cases.push((code.len() as i64, Statement::Evaluate(program.call_library("pass_the_end", [], last))));
    let address = Expr::read_int(next, first);
    let driver =
        Statement::repeat(address.clone().compared(Operation::NotEqual, HALTED), Statement::select(&address, cases));
    program.new_main(vec![Statement::define(next, Expr::int(0, first)), driver], first);
    program
}

/// With the end of the code.
fn block_starts(code: &[(Instruction, Span)]) -> BTreeSet<usize> {
    let mut starts: BTreeSet<_> = (0..code.len()).step_by(LONGEST_BLOCK).chain([code.len()]).collect();
    for (address, (instruction, _)) in code.iter().enumerate() {
        match *instruction {
            Instruction::Call(target) | Instruction::Jump(target) => starts.extend([target, address + 1]),
            Instruction::JumpIf(_, target) => starts.extend([target]),
            Instruction::Return(..) | Instruction::Halt => starts.extend([address + 1]),
            _ => {}
        }
    }
    starts
}

fn statements(
    program: &Program,
    line: &(Instruction, Span),
    address: usize,
    follows_call: &Argument,
) -> Vec<Statement> {
    let (instruction, span) = (&line.0, line.1);
    let int = |value: i64| Expr::int(value, span);
    let call = |name: &str, arguments: &[Expr]| program.call_library(name, arguments.to_vec(), span);
    let run = |name: &str, arguments: &[Expr]| Statement::Evaluate(call(name, arguments));
    let go_to = |target: usize| Statement::give(int(target as i64));
    let at = |DataAddress(displacement, register): &DataAddress| {
        call(&format!("from_{}", register.to_lowercase()), &[int(*displacement)])
    };
    vec![match instruction {
        Instruction::Load(1, from) => run("load_one", &[at(from)]),
        Instruction::Load(count, from) => run("load", &[int(*count), at(from)]),
        Instruction::LoadAddress(of) => run("push_int", &[at(of)]),
        Instruction::LoadIndirect(count) => run("load", &[int(*count), call("pop_address", &[])]),
        Instruction::LoadInt(value) => run("push_int", &[int(*value)]),
        Instruction::LoadFloat(value) => run("push_float", &[Expr::float(*value, span)]),
        Instruction::Store(1, to) => run("store_one", &[at(to)]),
        Instruction::Store(count, to) => run("store", &[int(*count), at(to)]),
        Instruction::StoreIndirect(count) => run("store", &[int(*count), call("pop_address", &[])]),
        Instruction::Call(target) => return vec![run("open_frame", &[int(address as i64 + 1)]), go_to(*target)],
        Instruction::Primitive(name) => run(&format!("primitive_{}", name.to_lowercase()), &[]),
        Instruction::Return(results, arguments) => {
            let passed = vec![Argument::Value(int(*results)), Argument::Value(int(*arguments)), follows_call.clone()];
            Statement::give(program.call(program.library.functions["close_frame"], passed, span))
        }
        Instruction::Push(count) => run("push_zeros", &[int(*count)]),
        Instruction::Pop(results, others) => run("pop_under", &[int(*results), int(*others)]),
        Instruction::Jump(target) => go_to(*target),
        Instruction::JumpIf(wanted, target) => {
            Statement::when(call("pop_equals", &[int(*wanted)]), vec![go_to(*target)])
        }
        Instruction::Halt => Statement::give(int(HALTED)),
    }]
}
