//! Runs a kernel for several objects at once, one a lane. All mask logic is in this folder, and its control flow here.
//!
//! A branch on a uniform value stays a branch. Both sides of a varying one run, each under the *mask* of the lanes that
//! take it. Lanes that jump wait at their target, whose results gather what each brought:
//!
//! ```text
//! x = block {                 block {
//!   if c { leave a }            join { mask &= c;  if none(mask) leave join;  x = a;  arrived |= mask }
//!   leave b              =>     mask = before & !c;  x = mask ? b : x;  arrived |= mask
//! }                           }   mask = arrived
//! ```
//!
//! Pure operations need no mask, since they are safe on anything. `checks`, `memory` and loops heed the *active* lanes:
//! those of the mask that are also alive, which is to say that they hold an object that comes before any that has faulted.

mod checks;
mod detours;
mod fitness;
mod memory;

pub(super) use fitness::drop_unfit_kernels;

use crate::analysis::Variance;
use crate::builder::{Builder, Variable};
use crate::{Args, Block, Exit, Function, If, Inst, Label, Op, Operation, Region, Type, Value, cost};
use cranelift_entity::{EntitySet, SecondaryMap};
use detours::has_detours;

pub(super) fn widen(function: &Function) -> Function {
    let mut target = Function { body: Region::default(), ..function.clone() };
    target.arrays.values_mut().for_each(|array| array.length *= u64::from(function.lanes));
    let mut b = Builder::new(target);
    let (yes, no) = (b.bool(true), b.bool(false));
    let (mask, alive, entered, faulted) = (b.declare(yes), b.declare(yes), b.declare(yes), b.declare(no));
    let (put_off, row) = (b.declare(no), b.int(0));
    let mut widener = Widener {
        row,
        variance: Variance::before_widening(function),
        b,
        replaced: SecondaryMap::new(),
        targets: SecondaryMap::new(),
        joins: Vec::new(),
        loop_depth: 0,
        mask,
        alive,
        entered,
        faulted,
        put_off,
        has_detours: has_detours(&function.body),
        checks: Vec::new(),
        companions: Vec::new(),
        growing: EntitySet::new(),
        guarantees: SecondaryMap::new(),
    };
    widener.region(&function.body, &[]);
    widener.b.finish()
}

struct Widener {
    variance: Variance,
    b: Builder,
    replaced: SecondaryMap<Value, Option<Value>>,
    targets: SecondaryMap<Label, Target>,
    /// Where other lanes may be waiting, innermost last. With none, every lane is on.
    joins: Vec<Label>,
    loop_depth: u32,
    mask: Variable,
    alive: Variable,
    /// The lanes that hold an object.
    entered: Variable,
    faulted: Variable,
    put_off: Variable,
    has_detours: bool,
    /// Each object's row, which ranks their faults.
    row: Value,
    /// Checks not yet made, with only pure operations since the first of them.
    checks: Vec<Operation>,
    /// The results of `Op::Companion` that are in scope.
    companions: Vec<Value>,
    /// The buffers that grow.
    growing: EntitySet<Value>,
    /// For a bool, one that is the same in all lanes and implies it.
    guarantees: SecondaryMap<Value, Option<Value>>,
}

/// Where a block's jumps go.
#[derive(Clone, Default)]
struct Target {
    label: Label,
    results: Vec<Variable>,
    /// In a divergent block, the lanes that have reached its end.
    arrived: Option<Variable>,
    loop_depth: u32,
    jumped_to: bool,
}

/// Whether every lane that enters the block comes out at its end.
fn is_closed(block: &Block) -> bool {
    let (mut labels, mut closed) = (rustc_hash::FxHashSet::from_iter([block.label]), true);
    block.body.each_region(&mut |region| {
        labels.extend(
            region.insts.iter().filter_map(|inst| if let Inst::Block(inner) = inst { Some(inner.label) } else { None }),
        );
        closed &= !matches!(region.exit, Exit::Jump(label, _) if !labels.contains(&label));
    });
    closed
}

impl Widener {
    fn values(&self, values: &[Value]) -> Args {
        values.iter().map(|&value| self.replaced[value].unwrap_or(value)).collect()
    }

    fn region(&mut self, region: &Region, params: &[Variable]) {
        let outer_companions = self.companions.len();
        for (position, inst) in region.insts.iter().enumerate() {
            if !matches!(inst, Inst::Op(operation) if operation.op.is_pure() || operation.op == Op::Check) {
                self.make_checks();
            }
            match inst {
                Inst::Op(operation) => self.operation(operation),
                Inst::Block(block) => self.block(block),
                Inst::If(branch) if self.variance.varies(branch.condition) => {
                    self.varying_branch(branch);
                    self.skip_if_idle(&region.insts[position + 1..]);
                }
                Inst::If(branch) => {
                    self.b.begin_if(self.values(inst.args())[0], branch.cold);
                    self.region(&branch.body, &[]);
                    self.b.end();
                }
            }
        }
        self.companions.truncate(outer_companions);
        self.make_checks();
        let args = self.values(region.exit.args());
        match region.exit {
            Exit::Jump(label, _) => self.jump(label, &args),
            Exit::Unreachable => self.b.exit(Exit::Unreachable),
            Exit::Repeat(_) => {
                params.iter().zip(args).for_each(|(&param, arg)| self.b.set(param, arg));
                let active = self.active();
                self.leave_unless_any(active);
            }
        }
    }

    fn active(&mut self) -> Value {
        let (mask, alive) = (self.b.get(self.mask), self.b.get(self.alive));
        self.b.op(Op::And, [mask, alive])
    }

    /// The lanes that have not been put off.
    fn staying(&mut self) -> Value {
        let put_off = self.b.get(self.put_off);
        self.b.op(Op::Not, [put_off])
    }

    fn leave_unless_any(&mut self, lanes: Value) {
        if let Some(&join) = self.joins.last() {
            let any = self.b.op(Op::Any, [lanes]);
            self.b.jump_unless(any, join);
        }
    }

    fn skip_if_idle(&mut self, code: &[Inst]) {
        let makes_own_test = matches!(code.first(), Some(Inst::Op(Operation { op: Op::Detour(_), .. })));
        if cost::is_worth_skipping(code, !self.companions.is_empty()) && !makes_own_test {
            let mask = self.b.get(self.mask);
            self.leave_unless_any(mask);
        }
    }

    fn varying_branch(&mut self, branch: &If) {
        let (before, condition) = (self.b.get(self.mask), self.values(&[branch.condition])[0]);
        self.b.update(self.mask, Op::And, condition);
        let join = self.b.begin_block();
        self.joins.push(join);
        self.skip_if_idle(&branch.body.insts);
        self.region(&branch.body, &[]);
        self.joins.pop();
        self.b.end();
        let fails = self.b.op(Op::Not, [condition]);
        let remaining = self.b.op(Op::And, [before, fails]);
        self.b.set(self.mask, remaining);
    }

    fn block(&mut self, block: &Block) {
        let (diverges, repeats) = (self.variance.diverges(block.label), block.body.repeats());
        let before = self.b.get(self.mask);
        let params: Vec<_> = self.values(&block.args).into_iter().map(|arg| self.b.declare(arg)).collect();
        let results: Vec<_> =
            block.results.iter().map(|&result| self.b.declare_zero(self.b.function.ty(result))).collect();
        let arrived = diverges.then(|| self.b.declare_zero(Type::Bool));
        let label = if repeats { self.b.begin_loop() } else { self.b.begin_block() };
        let loop_depth = self.loop_depth;
        self.targets[block.label] = Target { label, results: results.clone(), arrived, loop_depth, jumped_to: false };
        self.joins.extend(diverges.then_some(label));
        self.loop_depth += u32::from(repeats);
        self.read(&block.params, &params);
        self.region(&block.body, &params);
        self.loop_depth = loop_depth;
        self.joins.pop_if(|_| diverges);
        self.b.end();
        self.read(&block.results, &results);
        if is_closed(block) {
            self.b.set(self.mask, before);
            if self.has_detours && has_detours(&block.body) {
                let staying = self.staying();
                self.b.update(self.mask, Op::And, staying);
            }
        } else if let Some(arrived) = arrived {
            let arrived = self.b.get(arrived);
            self.b.set(self.mask, arrived);
        }
    }

    fn read(&mut self, values: &[Value], variables: &[Variable]) {
        for (&value, &variable) in values.iter().zip(variables) {
            self.replaced[value] = Some(self.b.get(variable));
        }
    }

    fn jump(&mut self, label: Label, args: &[Value]) {
        let target = self.targets[label].clone();
        self.targets[label].jumped_to = true;
        // The first to arrive may fill every lane: the others overwrite theirs when they come.
        let blends = target.arrived.is_some() && (target.jumped_to || self.loop_depth > target.loop_depth);
        let mask = self.b.get(self.mask);
        for (&result, &arg) in target.results.iter().zip(args) {
            let others = self.b.get(result);
            let value = if blends { self.b.op(Op::Select, [mask, arg, others]) } else { arg };
            self.b.set(result, value);
        }
        match target.arrived.zip(self.joins.last()) {
            Some((arrived, &join)) => {
                self.b.update(arrived, Op::Or, mask);
                self.b.jump(join);
            }
            None => self.b.jump(target.label),
        }
    }

    /// For a kernel with one group of lanes, which is as far as a permutation reaches.
    fn least(&mut self, value: Value) -> Value {
        let (active, beyond, lane) = (self.active(), self.b.float(f64::INFINITY), self.b.op(Op::Lane, []));
        let mut least = self.b.op(Op::Select, [active, value, beyond]);
        for step in 0..self.b.function.lanes.ilog2() {
            let partner = self.b.with(Op::Xor, lane, 1 << step);
            let other = self.b.op(Op::Permute, [least, partner]);
            let is_less = self.b.op(Op::FLt, [other, least]);
            least = self.b.op(Op::Select, [is_less, other, least]);
        }
        self.b.with(Op::Extract, least, 0)
    }

    fn operation(&mut self, operation: &Operation) {
        self.b.place = operation.place;
        let args = self.values(&operation.args);
        let varies = |position: usize| self.variance.varies(operation.args[position]);
        let result = match operation.op {
            Op::Enter => {
                self.row = args[1];
                let (none, all) = (self.b.bool(false), self.b.bool(true));
                self.b.set(self.put_off, none);
                self.b.set(self.mask, all);
                self.b.set(self.entered, args[0]);
                return self.b.set(self.alive, args[0]);
            }
            Op::Detour(number) => return self.detour(number),
            Op::PutOff => Some(self.b.get(self.put_off)),
            Op::Least => Some(self.least(args[0])),
            Op::Call(_) | Op::Companion => {
                self.companions.extend(operation.result.filter(|_| operation.op == Op::Companion));
                let active = self.active();
                self.leave_unless_any(active);
                return self.b.push(Inst::Op(Operation { args, ..*operation }));
            }
            Op::Append(_) | Op::Count(_) => return self.append(Operation { args, ..*operation }),
            Op::Settle => return self.settle(),
            Op::Check => return self.checks.push(operation.clone()),
            Op::Load | Op::Store => self.access(operation, &args, varies(0), varies(1)),
            Op::Lookup
                if varies(2)
                    && let Some(value) = self.permute(operation, &args) =>
            {
                Some(value)
            }
            _ => {
                match (operation.op, operation.result) {
                    (Op::Implies, Some(result)) => self.guarantees[result] = self.guarantee(operation.args[1]),
                    (Op::Growing, Some(result)) => _ = self.growing.insert(result),
                    _ => {}
                }
                return self.b.push(Inst::Op(Operation { args, ..*operation }));
            }
        };
        if let Some(old) = operation.result {
            self.replaced[old] = result;
        }
    }
}
