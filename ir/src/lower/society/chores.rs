//! The passes over a population that come between its turns. Threads share those of a large one.

use crate::lower::code::Code;
use crate::{Op, Role, Type, Value, cost};
use simc_abi::{Service, frame};
use simc_front::tree::{TypeId, VariableId};

impl<'a> Code<'_, 'a> {
    /// `write` writes one of the tasks, in a function of its own. They may not change what others use, nor
    /// fault but for lack of memory.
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

    /// Puts in the additions that wait. Threads share a new layout, which the library would make by itself.
    pub(super) fn settle_sets(&mut self, id: VariableId) {
        if let Some(ty) = self.unit.owner_of(id).filter(|_| self.unit.options.schedules) {
            let (sets, parts) = (self.slot(self.unit.society.set_slots[&id]), self.b.int(cost::PARTS_OF_LAYOUT));
            let is_large = self.library("has_layout_to_share", &[sets]);
            self.b.begin_when(is_large);
            self.on_set("apart_begin_layout", id, &[]);
            for (verb, shared, after) in [
                ("count the sets of", "apart_count_queued", "apart_place_records"),
                ("fill the sets of", "apart_fill_records", "apart_end_layout"),
            ] {
                self.chore(verb, ty, parts, |code, part| {
                    let parts = code.b.int(cost::PARTS_OF_LAYOUT);
                    code.on_set(shared, id, &[part, parts]);
                });
                self.on_set(after, id, &[]);
            }
            self.b.end();
        }
        self.on_set("settle_sets", id, &[]);
    }

    /// With a task for each of the library's *pieces* of the rows.
    pub(super) fn chore_by_pieces(&mut self, verb: &str, ty: TypeId, write: impl FnOnce(&mut Code<'_, 'a>, Value)) {
        let pieces = self.on_type("pieces", ty, &[]);
        self.chore(verb, ty, pieces, write);
    }
}
