//! `print` names the actor, and its lines come in the program's order. If objects print, all of them run in that order.

use super::Unit;
use super::calls::Mode;
use super::code::Code;
use crate::{Op, Type, rows};
use simc_abi::{Service, frame};
use simc_front::source::Span;
use simc_front::tree::TypeId;
use simc_front::tree::effects::Effects;

impl Unit<'_> {
    /// One that making or running objects can reach.
    pub(super) fn print_by_objects(&self) -> Option<Span> {
        let program = self.program;
        program.prints.first()?;
        let effects = Effects::of(|effects| {
            for ty in program.types.values() {
                ty.members.iter().for_each(|member| effects.definition(member));
                ty.iterate.into_iter().for_each(|iterate| effects.call(iterate, &[], ty.span));
            }
            for create in &program.creates {
                effects.expression(&create.count);
                effects.construction(create, program);
            }
        });
        self.analysis.reach(&effects).into_iter().find_map(|effects| effects.print)
    }
}

impl Code<'_, '_> {
    /// In a kernel, before an object's code.
    pub fn name_actor_for_print(&mut self, ty: TypeId) {
        if self.unit.plan().objects_print {
            let id = self.b.get(rows::ID);
            self.name_actor(ty, id);
        }
    }

    pub fn print_actor(&mut self) {
        // A society's shared turn names its actor only here, since a step that does not print may run in lanes.
        if let Mode::Acting { turn, .. } = self.mode {
            self.name_actor_for_print(turn);
        }
        let ty = self.b.load_frame(frame::ACTOR_TYPE, Type::Int);
        let id =
            if self.unit.program.interacts { self.actor_id() } else { self.b.load_frame(frame::ACTOR_ROW, Type::Int) };
        for value in [ty, id] {
            self.b.effect(Op::Serve(Service::PrintValue), &[value]);
        }
    }
}
