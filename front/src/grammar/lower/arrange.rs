//! Changes to the residual program that make its code smaller or faster.

use crate::grammar::evaluate::Value;
use crate::grammar::notation::{Binary, Unary};
use crate::grammar::residual::{Block, BlockId, NameId, Operation, Residual, RoutineId};
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

/// Beyond these, the rest of each open block becomes a routine of its own.
const LONGEST_ROUTINE: usize = 150;
const DEEPEST_ROUTINE: usize = 20;
/// It takes two operations to call such a routine.
const CALL: usize = 2;
/// In a routine, with what is left of both arms at each level, and its parameter and closure.
pub const MOST_OPERATIONS: usize = LONGEST_ROUTINE + 2 * CALL * (DEEPEST_ROUTINE + 1) + 2;

/// Takes out the operations that make the same value each time. Gives their numbers, and one operation for each.
pub fn take_constants(residual: &mut Residual) -> (FxHashMap<NameId, usize>, Vec<Operation>) {
    let (free, mut numbers, mut recipes, mut known) =
        (residual.free_names(), FxHashMap::default(), Vec::new(), FxHashMap::default());
    let blocks = residual.used_routines().flat_map(|(_, body)| residual.blocks_in(body));
    let mut names: Vec<_> = blocks.flat_map(|block| block.names.iter().copied()).collect();
    names.sort();
    for name in names {
        let operation = residual.operations[name];
        let (kind, makes) = match operation {
            Operation::Closure(routine) if free[routine].is_empty() => (0, routine.index()),
            Operation::Unary(Unary::Inject(tag), ..) => (1, tag),
            Operation::Binary(Binary::Pair, ..) | Operation::Update(..) => (2, 0),
            _ => continue,
        };
        let constant =
            |operand: Value| operand.name().map_or(Some(Err(operand)), |name| numbers.get(&name).copied().map(Ok));
        let Some(operands) = operation.operands().map(constant).collect::<Option<Vec<_>>>() else { continue };
        let number = *known.entry((kind, makes, operands)).or_insert_with(|| {
            recipes.push(operation);
            recipes.len() - 1
        });
        numbers.insert(name, number);
    }
    residual.blocks.values_mut().for_each(|block| block.names.retain(|name| !numbers.contains_key(name)));
    (numbers, recipes)
}

pub fn shorten_routines(residual: &mut Residual) {
    let mut next = 0;
    while let Some(routine) = residual.routines.get(RoutineId::new(next)) {
        if let Some(body) = routine.body {
            shorten(residual, RoutineId::new(next), body, 0, &mut 0);
        }
        next += 1;
    }
}

fn shorten(residual: &mut Residual, routine: RoutineId, block: BlockId, depth: usize, length: &mut usize) {
    for position in 0..residual.blocks[block].names.len() {
        let rest = &residual.blocks[block].names[position..];
        let is_choice = |&name: &NameId| matches!(residual.operations[name], Operation::If(..));
        let is_full = *length >= LONGEST_ROUTINE || depth >= DEEPEST_ROUTINE;
        if is_full && (rest.len() > CALL || rest.iter().any(is_choice)) {
            return move_out(residual, routine, block, position);
        }
        *length += 1;
        if let Operation::If(_, arms) = residual.operations[rest[0]] {
            arms.into_iter().for_each(|arm| shorten(residual, routine, arm, depth + 1, length));
        }
    }
}

/// Replaces the block's operations from this one on with a call.
fn move_out(residual: &mut Residual, from: RoutineId, block: BlockId, position: usize) {
    let rest = Block { names: residual.blocks[block].names.split_off(position), result: residual.blocks[block].result };
    let routine = residual.new_routine(residual.routines[from].span);
    residual.routines[routine].body = Some(residual.blocks.push(rest));
    let closure = residual.operations.push(Operation::Closure(routine));
    let call = residual.operations.push(Operation::Apply(Value::Unknown(closure), Value::Int(0)));
    residual.blocks[block].names.extend([closure, call]);
    residual.blocks[block].result = Value::Unknown(call);
}
