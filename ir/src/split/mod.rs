//! Splits a finished scalar function into small ones, for a target that limits their size.
//!
//! Runs of instructions become *pieces*, innermost first, so a small loop stays whole. What is left of the function, the
//! *root*, makes a *record* at each call: a local array through which pieces pass numbers. So there is no limit to how
//! many are passed, and recursion needs no care. Until the last step, all the pieces share the root's values.
//!
//! 1. `prepare` leaves only instructions of bounded size, and buffers that any piece can come by.
//! 2. `cut` makes the pieces, and turns a jump out of one into a result that its caller acts on.
//! 3. `separate` sends each number that one piece defines and another uses through the record.

mod cut;
mod prepare;
mod separate;

use crate::{Function, FunctionId, Inst, LocalArray, Op, Operation, Region, Type, Value};
use simc_abi::Element;

/// Gives the root, under `id`, and its pieces, numbered from `first_free`. Each has about `most_weight` instructions,
/// operands and results, before its traffic with the record. A function whose blocks pass buffers cannot be split.
pub fn split(
    id: FunctionId,
    function: &Function,
    first_free: FunctionId,
    most_weight: usize,
) -> Option<Vec<(FunctionId, Function)>> {
    let mut function = function.clone();
    let mut body = std::mem::take(&mut function.body);
    let record = function.new_value(Type::Buffer(Element::Word));
    let mut draft = Draft { function, record, words: prepare::WIDEST_JUMP };
    let mut arrays = prepare::prepare(&mut draft, &mut body)?;
    let mut pieces = cut::cut(&mut draft, &mut body, first_free, most_weight);
    pieces.push(Piece { id, params: draft.function.params.clone(), result: draft.function.result, body });
    separate::share_values(&mut draft, &mut pieces);

    let array = draft.function.arrays.push(LocalArray { element: Element::Word, length: draft.words as u64 });
    arrays.push(draft.operation(Op::LocalArray(array), &[], Some(record)));
    pieces.last_mut()?.body.insts.splice(0..0, arrays);
    let mut functions: Vec<_> =
        pieces.into_iter().map(|piece| (piece.id, separate::into_function(&draft.function, piece))).collect();
    functions.last_mut()?.1.arrays = draft.function.arrays;
    Some(functions)
}

struct Piece {
    id: FunctionId,
    params: Vec<Value>,
    result: Option<Type>,
    body: Region,
}

struct Draft {
    /// Has the values of all the pieces, and no code.
    function: Function,
    record: Value,
    /// The record's length so far. Its first words carry the arguments of a jump out of a piece.
    words: usize,
}

impl Draft {
    /// Gives the first of these new words.
    fn reserve(&mut self, count: usize) -> usize {
        self.words += count;
        self.words - count
    }

    fn operation(&self, op: Op, args: &[Value], result: Option<Value>) -> Inst {
        Inst::Op(Operation { op, args: args.into(), result, place: self.function.place })
    }

    fn compute(&mut self, op: Op, args: &[Value], ty: Type, out: &mut Vec<Inst>) -> Value {
        let result = self.function.new_value(ty);
        out.push(self.operation(op, args, Some(result)));
        result
    }

    /// Writes these to the record, from the word `first` on.
    fn store(&mut self, first: usize, values: &[Value], out: &mut Vec<Inst>) {
        for (word, &(mut value)) in (first..).zip(values) {
            if self.function.ty(value) == Type::Bool {
                let args = [value, self.function.int(1), self.function.int(0)];
                value = self.compute(Op::Select, &args, Type::Int, out);
            }
            let index = self.function.int(word as i64);
            out.push(self.operation(Op::Store, &[self.record, index, value], None));
        }
    }

    /// Defines these as what the record holds, from the word `first` on.
    fn load(&mut self, first: usize, values: &[Value], out: &mut Vec<Inst>) {
        for (word, &value) in (first..).zip(values) {
            let place = [self.record, self.function.int(word as i64)];
            if self.function.ty(value) == Type::Bool {
                let args = [self.compute(Op::Load, &place, Type::Int, out), self.function.int(1)];
                out.push(self.operation(Op::Eq, &args, Some(value)));
            } else {
                out.push(self.operation(Op::Load, &place, Some(value)));
            }
        }
    }

    fn is_buffer(&self, value: Value) -> bool {
        matches!(self.function.ty(value), Type::Buffer(_))
    }
}

/// The values that a region's own instructions and its exit read.
fn uses(region: &Region) -> impl Iterator<Item = Value> {
    region.insts.iter().flat_map(Inst::args).chain(region.exit.args()).copied()
}

fn params_of(inst: &Inst) -> &[Value] {
    if let Inst::Block(block) = inst { &block.params } else { &[] }
}
