//! Marks the costly sides of a step's branches as detours.
//!
//! In lanes, one object that takes such a side takes its whole vector along. So the kernel counts how full the vectors
//! are that take each. If they are nearly empty, the runtime has the kernel put those objects off, unchanged, and then
//! runs their step afresh with all of them together. That needs a step that has stored nothing on its way there.

use super::each_step;
use crate::analysis::{Tempo, definitions, tempos};
use crate::{Bug, Inst, Module, Op, Operation, Options, PlaceId, Region, Role, Value, cost};
use cranelift_entity::{EntitySet, SecondaryMap};
use simc_abi::{MOST_DETOURS, Pace};

pub(crate) fn mark_detours(module: &mut Module, _: Options) -> Result<(), Bug> {
    each_step(module, |module, step| {
        let Some(body) = module.functions.get_mut(&step.body) else { return };
        if body.role == Role::Step(Pace::InOrder) || !body.calls().is_empty() || step.rows.is_some() {
            return;
        }
        let mut local_arrays = EntitySet::new();
        for (value, definition) in definitions(body).iter() {
            if matches!(definition, Some(Operation { op: Op::LocalArray(_), .. })) {
                local_arrays.insert(value);
            }
        }
        let mut marker = Marker { tempos: tempos(body), local_arrays, place: body.place, detours: Vec::new() };
        let usual = marker.region(&mut body.body, &mut false);
        marker.add_to_approaches(0, usual);
        step.detours = marker.detours;
    });
    Ok(())
}

struct Marker {
    tempos: SecondaryMap<Value, Tempo>,
    local_arrays: EntitySet<Value>,
    place: PlaceId,
    detours: Vec<cost::Detour>,
}

impl Marker {
    fn is_store(&self, operation: &Operation) -> bool {
        match operation.op {
            Op::Store => !self.local_arrays.contains(operation.args[0]),
            op => !op.only_reads() && op != Op::Check,
        }
    }

    /// Gives what the region costs apart from its detours.
    fn region(&mut self, region: &mut Region, has_stored: &mut bool) -> u32 {
        if region.repeats() {
            region.each_operation(|operation| *has_stored |= self.is_store(operation));
        }
        // For each instruction: its cost, and if a side of a branch follows it, the first detour within that side.
        let mut parts = Vec::new();
        for inst in &mut region.insts {
            let cost = self.inst(inst, has_stored);
            let forks = matches!(inst, Inst::If(branch) if !branch.cold && self.tempos[branch.condition].by_object);
            parts.push((cost, (forks && !*has_stored).then_some(self.detours.len())));
        }
        let mut later = 0;
        for (position, (cost, side)) in parts.into_iter().enumerate().rev() {
            if let Some(first_within) = side {
                let cost = if region.repeats() { cost::of_loop(later) } else { later };
                later = if self.mark(&mut region.insts, position + 1, cost, first_within) { 0 } else { later };
            }
            later = later.saturating_add(cost);
        }
        if region.repeats() { cost::of_loop(later) } else { later }
    }

    fn inst(&mut self, inst: &mut Inst, has_stored: &mut bool) -> u32 {
        match inst {
            Inst::Op(operation) => {
                *has_stored |= self.is_store(operation);
                let is_lifted = operation.result.is_some_and(|result| !self.tempos[result].by_object);
                if is_lifted { 0 } else { cost::of(operation.op) }
            }
            Inst::Block(block) => self.region(&mut block.body, has_stored),
            Inst::If(branch) if branch.cold => 0,
            Inst::If(branch) => {
                let (may_put_off, first_within) =
                    (!*has_stored && self.tempos[branch.condition].by_object, self.detours.len());
                let cost = self.region(&mut branch.body, has_stored);
                if may_put_off && self.mark(&mut branch.body.insts, 0, cost, first_within) { 0 } else { cost }
            }
        }
    }

    fn mark(&mut self, insts: &mut Vec<Inst>, position: usize, cost: u32, first_within: usize) -> bool {
        if !cost::is_worth_a_detour(cost) || self.detours.len() == MOST_DETOURS {
            return false;
        }
        self.add_to_approaches(first_within, cost);
        let op = Op::Detour(self.detours.len() as u32);
        insts.insert(position, Inst::Op(Operation { op, args: Default::default(), result: None, place: self.place }));
        self.detours.push(cost::Detour { own: cost, approach: 0 });
        true
    }

    fn add_to_approaches(&mut self, first: usize, cost: u32) {
        for detour in &mut self.detours[first..] {
            detour.approach = detour.approach.saturating_add(cost);
        }
    }
}
