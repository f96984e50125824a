//! The entry points for code outside any object: the hooks, `setup`, and a plain program's main function.

use super::Unit;
use super::code::Code;
use crate::Type;
use simc_abi::{Entry, Setup, frame};
use simc_front::tree::FunctionId;

impl Unit<'_> {
    pub(super) fn hooks(&mut self) {
        let program = self.program;
        let has_timed_tables = self.weight_tables.values().any(|table| table.is_timed);
        let first_hook = program.before_iteration.or(program.after_iteration.filter(|_| has_timed_tables));
        self.plan().before_iteration = first_hook.map(|hook| {
            self.entry("run before_iteration".into(), program.functions[hook].span, |code| {
                if let Some(hook) = program.before_iteration {
                    code.call_from_outside(hook);
                }
                code.tabulate(|_, table| table.is_timed);
            })
        });
        self.plan().after_iteration = program.after_iteration.map(|hook| self.entry_calling(hook));
        for setup in &program.setups {
            let entry = self.entry_calling(setup.function);
            self.plan().setup.push(Setup::Call(entry));
        }
        self.plan().main = program.main.map(|main| self.entry_calling(main));
    }

    fn entry_calling(&mut self, id: FunctionId) -> Entry {
        let function = &self.program.functions[id];
        self.entry(format!("run {}", function.name), function.span, |code| code.call_from_outside(id))
    }
}

impl Code<'_, '_> {
    /// Passes the iteration for any parameter, and leaves any result in the frame.
    pub fn call_from_outside(&mut self, id: FunctionId) {
        let function = &self.unit.program.functions[id];
        let iteration = function.parameters.iter().map(|_| self.b.load_frame(frame::ITERATION, Type::Int)).collect();
        if let Some(result) = self.call(id, iteration, function.span) {
            self.b.store_frame(frame::RESULT, result);
        }
    }
}
