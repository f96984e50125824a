//! The other two semantics of a program whose result is its final state: small steps, and an abstract machine.
//!
//! Such a program has only assignments, `if` and `while` over int globals, input and output, and `skip`, which is an
//! `if` with no arms.

mod machine;
mod notation;
mod output;
mod small_step;

use crate::Reference;
use crate::state::{Outcome, State};
use simc_abi::Interface;
use simc_front::tree::{Program, Statement};
use simc_runtime::{Console, Ending, Engine, Failure, Reporter, Run, Setting};

#[derive(Clone, Copy)]
pub enum Semantics {
    SmallStep,
    Machine,
}

/// An engine that prints each configuration on the way to the final state.
pub struct Tracer<'a>(pub Reference<'a>, pub Semantics);

fn body(program: &Program) -> &[Statement] {
    program.main.map_or(&[], |main| &program.functions[main].body)
}

/// For `--emit am`.
pub fn machine_code(program: &Program) -> String {
    machine::Machine::compile(program, body(program)).listing() + "\n"
}

impl Engine for Tracer<'_> {
    fn interface(&self) -> &Interface {
        self.0.interface()
    }

    fn stack_bytes(&self) -> u64 {
        simc_front::limits::COMPILER_STACK_BYTES as u64
    }

    fn simulate(&self, run: &Run, reporter: &mut Reporter) -> Result<(), Failure> {
        self.0.simulate(run, reporter)
    }

    fn measure(&self, run: &Run) -> Result<Vec<u64>, Failure> {
        self.0.measure(run)
    }

    fn execute(&self, settings: &[Setting], console: &mut Console) -> Result<Ending, Failure> {
        let program = self.0.program;
        let mut state = State::new(program, self.0.sources, Some(console));
        state.define_globals(settings)?;
        match self.1 {
            Semantics::SmallStep => small_step::derive(&mut state, body(program))?,
            Semantics::Machine => machine::Machine::compile(program, body(program)).run(&mut state)?,
        }
        Ok(Ending { result: 0, watched_globals: state.watched_globals() })
    }
}

impl State<'_> {
    fn print_line(&mut self, line: String) -> Outcome<()> {
        Ok(self.console.as_mut().map_or(Ok(()), |console| console.print(&(line + "\n")))?)
    }

    /// What the program writes gets a line of its own among the configurations.
    fn show_output(&mut self, text: &str) -> Outcome<()> {
        self.print_line(format!("  output: {}", if text == "\n" { "↵" } else { text }))
    }

    /// `{x ↦ 1, y ↦ 2}`
    fn in_notation(&self) -> String {
        let values = self.program.globals.iter().map(|it| (it.variable, self.globals[&it.variable].get()));
        let pairs: Vec<_> =
            values.map(|(id, value)| format!("{} ↦ {}", self.program.variables[id].name, value as i64)).collect();
        format!("{{{}}}", pairs.join(", "))
    }
}
