//! Which values of a step change from one iteration to the next, and which from one object to the next.

use crate::{Cell, Function, Inst, Op, Operation, Role, Value, rows};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use simc_abi::Pace;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Tempo {
    pub by_time: bool,
    pub by_object: bool,
}

impl Tempo {
    pub const NEVER: Tempo = Tempo { by_time: false, by_object: false };
    /// The same for all objects, so a kernel works it out before its loop.
    pub const EACH_ITERATION: Tempo = Tempo { by_time: true, by_object: false };
    /// The same in all iterations, so it can be prepared.
    pub const EACH_OBJECT: Tempo = Tempo { by_time: false, by_object: true };
    pub const EVERY_STEP: Tempo = Tempo { by_time: true, by_object: true };

    pub fn join(self, other: Tempo) -> Tempo {
        Tempo { by_time: self.by_time || other.by_time, by_object: self.by_object || other.by_object }
    }
}

/// What a function's operations bring in, apart from their operands.
pub(crate) struct Inputs {
    /// Absent unless it is a step whose cells are all in sight.
    pace: Option<Pace>,
    written: FxHashSet<Cell>,
}

impl Inputs {
    pub fn of(function: &Function) -> Self {
        match function.role {
            Role::Step(pace) if function.calls().is_empty() => {
                let written = function.cells().into_iter().filter(|&(_, (_, writes))| writes);
                Inputs { pace: Some(pace), written: written.map(|(cell, _)| cell).collect() }
            }
            _ => Inputs { pace: None, written: FxHashSet::default() },
        }
    }

    pub fn is_step(&self) -> bool {
        self.pace.is_some()
    }

    pub fn tempo(&self, op: Op) -> Tempo {
        match op {
            Op::Get(cell) if self.is_step() && !self.written.contains(&cell) => match cell {
                Cell::Global(_) | rows::ITERATION => Tempo::EACH_ITERATION,
                _ if self.pace == Some(Pace::Detached) => Tempo::EACH_OBJECT,
                _ => Tempo::EVERY_STEP,
            },
            Op::Snapshot(_) => Tempo::EACH_ITERATION,
            Op::LocalArray(_) => Tempo::EVERY_STEP,
            _ if op.is_pure() => Tempo::NEVER,
            _ => Tempo::EVERY_STEP,
        }
    }
}

/// For each of a step's values.
pub(crate) fn tempos(step: &Function) -> SecondaryMap<Value, Tempo> {
    let (inputs, mut tempos) = (Inputs::of(step), SecondaryMap::<Value, Tempo>::new());
    step.body.each_region(&mut |region| {
        for inst in &region.insts {
            match inst {
                Inst::Op(operation) => {
                    let operands = operation.args.iter().map(|&arg| tempos[arg]);
                    let tempo = operands.fold(inputs.tempo(operation.op), Tempo::join);
                    if let Some(result) = operation.result {
                        tempos[result] = tempo;
                    }
                }
                Inst::Block(block) => {
                    for &value in block.params.iter().chain(&block.results) {
                        tempos[value] = Tempo::EVERY_STEP;
                    }
                }
                Inst::If(_) => {}
            }
        }
    });
    tempos
}

/// For each value that an operation gives, that operation.
pub(crate) fn definitions(function: &Function) -> SecondaryMap<Value, Option<&Operation>> {
    let mut definitions = SecondaryMap::new();
    function.body.each_operation(|operation| {
        if let Some(result) = operation.result {
            definitions[result] = Some(operation);
        }
    });
    definitions
}
