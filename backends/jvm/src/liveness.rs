//! Which values need a local, and for how long.
//!
//! A pure value with one use, in its own region, is computed on the operand stack right at that use. Instructions and
//! exits are numbered in the order in which they are written, and any other value lives up to its last use, or to the
//! end of a loop around that use which it was defined outside.

use cranelift_entity::SecondaryMap;
use simc_ir::{Function, Inst, Op, Operation, Region, Value};

/// Bounds the recursion over an expression, and the operand stack.
pub const DEEPEST_EXPRESSION: usize = 16;

#[derive(Default)]
pub struct Liveness<'a> {
    pub deferred: SecondaryMap<Value, Option<&'a Operation>>,
    pub last_use: SecondaryMap<Value, usize>,
    /// How often each value is used, and the region of the last of them.
    uses: SecondaryMap<Value, (u32, usize)>,
    depths: SecondaryMap<Value, usize>,
    defined_in_loops: SecondaryMap<Value, usize>,
    /// For each open loop, the outer values that it uses.
    loops: Vec<Vec<Value>>,
    position: usize,
}

fn identity(region: &Region) -> usize {
    std::ptr::from_ref(region).addr()
}

impl<'a> Liveness<'a> {
    pub fn of(function: &'a Function) -> Self {
        let mut liveness = Liveness::default();
        function.body.each_region(&mut |region| {
            for &value in region.insts.iter().flat_map(Inst::args).chain(region.exit.args()) {
                liveness.uses[value] = (liveness.uses[value].0 + 1, identity(region));
            }
        });
        liveness.region(&function.body, &[]);
        liveness
    }

    fn region(&mut self, region: &'a Region, params: &[Value]) {
        self.loops.extend(region.repeats().then(Vec::new));
        params.iter().for_each(|&param| self.defined_in_loops[param] = self.loops.len());
        for inst in &region.insts {
            self.position += 1;
            if let Inst::Op(operation @ Operation { op, result: Some(result), .. }) = inst {
                let depth = 1 + operation.args.iter().map(|&arg| self.depths[arg]).max().unwrap_or(0);
                let is_movable =
                    op.is_pure() && self.uses[*result] == (1, identity(region)) && depth <= DEEPEST_EXPRESSION;
                if is_movable && !matches!(op, Op::LocalArray(_)) {
                    (self.deferred[*result], self.depths[*result]) = (Some(operation), depth);
                    continue;
                }
            }
            inst.args().iter().for_each(|&arg| self.note_use(arg));
            let params = if let Inst::Block(block) = inst { &block.params[..] } else { &[] };
            inst.body().into_iter().for_each(|body| self.region(body, params));
            inst.results().iter().for_each(|&result| self.defined_in_loops[result] = self.loops.len());
        }
        self.position += 1;
        // The parameters keep their locals to the end, where they are assigned again.
        region.exit.args().iter().chain(params).for_each(|&value| self.note_use(value));
        for value in self.loops.pop_if(|_| region.repeats()).unwrap_or_default() {
            self.last_use[value] = self.position;
        }
    }

    fn note_use(&mut self, value: Value) {
        if let Some(operation) = self.deferred[value] {
            return operation.args.iter().for_each(|&arg| self.note_use(arg));
        }
        self.last_use[value] = self.position;
        if let Some(outer_values) = self.loops.get_mut(self.defined_in_loops[value]) {
            outer_values.push(value);
        }
    }
}
