//! The passes over a population that come between its turns. Threads share those of a large one.

use crate::lower::code::Code;
use crate::{Op, Role, Type, Value};
use simc_abi::{Service, frame};
use simc_front::tree::TypeId;

impl<'a> Code<'_, 'a> {
    /// `write` writes one of the tasks, in a function of its own. They may not fault, resize, or change what others use.
    pub(super) fn chore(&mut self, verb: &str, ty: TypeId, tasks: Value, write: impl FnOnce(&mut Code<'_, 'a>, Value)) {
        let object = &self.unit.program.types[ty];
        let function = self.unit.generate(format!("{verb} {}", object.name), object.span, |code| {
            code.b.function.role = Role::Apart;
            let task = code.b.param(Type::Int);
            write(code, task);
        });
        let done = self.b.begin_block();
        if self.unit.options.schedules {
            let entry = self.unit.entry(format!("help to {verb} {}", object.name), object.span, |code| {
                let task = code.input(frame::START);
                code.b.effect(Op::Call(function), &[task]);
            });
            let is_large = self.on_type("has_chores_to_share", ty, &[]);
            self.b.begin_if(is_large, false);
            self.b.store_frame(frame::TO, tasks);
            self.serve(Service::Chore, entry, Type::Int);
            self.b.jump(done);
            self.b.end();
        }
        let (counter, task, _) = self.b.begin_count(tasks);
        self.b.effect(Op::Call(function), &[task]);
        self.b.end_count(counter);
        self.b.end();
    }

    /// With a task for each of the library's *pieces* of the rows.
    pub(super) fn chore_by_pieces(&mut self, verb: &str, ty: TypeId, write: impl FnOnce(&mut Code<'_, 'a>, Value)) {
        let pieces = self.on_type("pieces", ty, &[]);
        self.chore(verb, ty, pieces, write);
    }
}
