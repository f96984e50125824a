//! Runs a kernel for several objects at once, one a lane. All mask logic is here.
//!
//! A branch on a uniform value stays a branch. Both sides of a varying one run, each under the mask of the lanes that
//! take it; lanes that jump wait at their target, whose results gather what each brought. Pure operations need no
//! mask, since they are safe on anything. Checks, memory and loops heed the mask and also which lanes are alive: those
//! that hold an object, up to the first that has faulted.

use super::faults;
use crate::analysis::{CallGraph, Variance};
use crate::builder::{Builder, Variable};
use crate::*;
use cranelift_entity::SecondaryMap;
use simc_abi::frame;

/// Lanes cannot call. A kernel that still does keeps only its scalar version.
pub(super) fn drop_unfit_kernels(module: &mut Module) {
    let graph = CallGraph::new(module);
    let mut obstacles = Vec::new();
    for entry in &mut module.entries {
        let kernel = entry.wide.map(|wide| &module.functions[&wide]);
        let obstacle = kernel.and_then(|kernel| obstacle(kernel, &module.functions, &graph));
        entry.wide = entry.wide.filter(|_| obstacle.is_none());
        obstacles.push(obstacle);
    }
    for speed in &mut module.speed {
        let advance = module.manifest.plan.types[speed.ty as usize].advance;
        speed.no_lanes = advance.and_then(|entry| obstacles[entry as usize].take());
    }
}

fn obstacle(
    kernel: &Function,
    functions: &std::collections::BTreeMap<FunctionId, Function>,
    graph: &CallGraph,
) -> Option<Obstacle> {
    let calls = kernel.calls();
    if let Some(&(callee, place)) = calls.iter().find(|(callee, _)| graph.is_recursive(*callee)) {
        return Some(Obstacle { place, reason: format!("`{}` is recursive", functions[&callee].name) });
    }
    let mut serves = false;
    kernel.body.each_operation(|operation| serves |= matches!(operation.op, Op::Serve(_)));
    (serves || !calls.is_empty() || cost::is_too_large_for_lanes(kernel))
        .then(|| Obstacle { place: kernel.place, reason: "its code is too large".into() })
}

pub(super) fn widen(function: &Function) -> Function {
    let mut target = Function { body: Region::default(), ..function.clone() };
    target.arrays.values_mut().for_each(|array| array.length *= u64::from(function.lanes));
    let mut b = Builder::new(target);
    let (yes, no) = (b.bool(true), b.bool(false));
    let (mask, alive, entered, faulted) = (b.declare(yes), b.declare(yes), b.declare(yes), b.declare(no));
    let row = b.int(0);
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
        checks: Vec::new(),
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
    entered: Variable,
    faulted: Variable,
    row: Value,
    /// Checks not yet made, with only pure operations since the first of them.
    checks: Vec<Operation>,
    /// For a bool, one that is the same in all lanes and implies it.
    guarantees: SecondaryMap<Value, Option<Value>>,
}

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

    fn leave_unless_any(&mut self, lanes: Value) {
        if let Some(&join) = self.joins.last() {
            let any = self.b.op(Op::Any, [lanes]);
            self.b.jump_unless(any, join);
        }
    }

    fn skip_if_idle(&mut self, code: &[Inst]) {
        if cost::is_worth_skipping(code) {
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

    fn operation(&mut self, operation: &Operation) {
        self.b.place = operation.place;
        let args = self.values(&operation.args);
        let varies = |position: usize| self.variance.varies(operation.args[position]);
        let result = match operation.op {
            Op::Enter => {
                self.row = args[1];
                self.b.set(self.entered, args[0]);
                return self.b.set(self.alive, args[0]);
            }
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
                if let (Op::Implies, Some(result)) = (operation.op, operation.result) {
                    self.guarantees[result] = self.guarantee(operation.args[1]);
                }
                return self.b.push(Inst::Op(Operation { args, ..*operation }));
            }
        };
        if let Some(old) = operation.result {
            self.replaced[old] = result;
        }
    }

    /// A look-up in a short table.
    fn permute(&mut self, lookup: &Operation, args: &[Value]) -> Option<Value> {
        let &[buffer, base, index, last] = args else { return None };
        let last = self.b.function.constant_of(last).filter(|&last| last < simc_abi::PERMUTED_ENTRIES as u64)?;
        let (ty, lanes) = (self.b.function.ty(lookup.result?), self.b.function.lanes as usize);
        let mut found = None;
        for start in (0..=last as i64).step_by(lanes) {
            let position = self.b.with(Op::Add, base, start);
            let entries = self.b.typed(Op::FetchLanes, &[buffer, position], ty);
            let (entry, is_earlier) = (self.b.op(Op::Permute, [entries, index]), self.b.with(Op::Lt, index, start));
            found = Some(found.map_or(entry, |earlier| self.b.op(Op::Select, [is_earlier, earlier, entry])));
        }
        found
    }

    fn settle(&mut self) {
        let faulted = self.b.get(self.faulted);
        self.b.begin_if(faulted, true);
        self.b.end();
        // No change, but it shows that neither is carried round the loop.
        let (entered, no) = (self.b.get(self.entered), self.b.bool(false));
        self.b.set(self.alive, entered);
        self.b.set(self.faulted, no);
    }

    fn guarantee(&self, condition: Value) -> Option<Value> {
        if self.variance.varies(condition) { self.guarantees[condition] } else { Some(condition) }
    }

    /// While all is well, one test serves for a run of checks.
    fn make_checks(&mut self) {
        let checks = std::mem::take(&mut self.checks);
        if checks.is_empty() {
            return;
        }
        let [mut uniform, mut varying] = [self.b.bool(true); 2];
        for check in &checks {
            let guarantee = self.guarantee(check.args[0]);
            let (all, condition) =
                guarantee.map_or((&mut varying, check.args[0]), |condition| (&mut uniform, condition));
            *all = self.b.op(Op::And, [*all, self.values(&[condition])[0]]);
        }
        // A lane that holds no object may raise a false alarm, which is cheaper than leaving it out each time.
        let (mask, fails) = (self.b.get(self.mask), self.b.op(Op::Not, [varying]));
        let failing = self.b.op(Op::And, [mask, fails]);
        let none_fails = self.b.not(Op::Any, [failing]);
        let in_doubt = self.b.not(Op::And, [none_fails, uniform]);
        let done = self.b.begin_block();
        self.b.begin_if(in_doubt, true);
        let report = self.first_failures(&checks);
        self.record_faults(report);
        self.b.jump(done);
        self.b.end();
        self.b.end();
    }

    /// For each lane, the site and the details of the first check that it fails, or a site of 0.
    fn first_failures(&mut self, checks: &[Operation]) -> Args {
        let words = checks.iter().map(|check| check.args.len() - 1).max().unwrap_or(1);
        let mut report: Args = (0..words).map(|_| self.b.int(0)).collect();
        for check in checks.iter().rev() {
            let args = self.values(&check.args);
            for (later, &own) in report.iter_mut().zip(&args[1..]) {
                let own = if self.b.function.ty(own) == Type::Float { self.b.op(Op::Bits, [own]) } else { own };
                *later = self.b.op(Op::Select, [args[0], *later, own]);
            }
        }
        report
    }

    /// Each fault that is recorded ends the lanes from its row on, so the last is that of the lowest row. Lanes of
    /// lower rows go on, since one of them may yet fault, and so come first.
    fn record_faults(&mut self, report: Args) {
        let zero = self.b.int(0);
        let fails = self.b.not(Op::Eq, [report[0], zero]);
        let done = self.b.begin_loop();
        let active = self.active();
        let failing = self.b.op(Op::And, [active, fails]);
        let any = self.b.op(Op::Any, [failing]);
        self.b.jump_unless(any, done);
        let lane = self.b.op(Op::FirstLane, [failing]);
        let words: Args = report.iter().map(|&value| self.b.op(Op::Extract, [value, lane])).collect();
        faults::record(&mut self.b, &words);
        self.b.store_frame(frame::FAULT_LANE, lane);
        let companions = self.b.int(i64::from(self.b.function.lanes) - 1);
        self.b.store_frame(frame::FAULT_COMPANIONS, companions);
        let row = self.b.op(Op::Extract, [self.row, lane]);
        let is_earlier = self.b.op(Op::Lt, [self.row, row]);
        let alive = self.b.update(self.alive, Op::And, is_earlier);
        let yes = self.b.bool(true);
        self.b.set(self.faulted, yes);
        let none_alive = self.b.not(Op::Any, [alive]);
        self.b.begin_if(none_alive, true);
        self.b.end();
        self.b.end();
    }

    /// A lane that is off may hold any index, so it reads element 0, which every buffer has.
    fn access(&mut self, operation: &Operation, args: &[Value], is_private: bool, index_varies: bool) -> Option<Value> {
        let (active, zero, buffer) = (self.active(), self.b.int(0), args[0]);
        let safe = match (index_varies, self.joins.is_empty()) {
            (true, _) => active,
            (false, false) => self.b.op(Op::Any, [active]),
            (false, true) => self.b.bool(true),
        };
        let mut index = self.b.op(Op::Select, [safe, args[1], zero]);
        if is_private {
            index = self.b.with(Op::Mul, index, self.b.function.lanes.into());
        }
        if is_private && index_varies {
            let lane = self.b.op(Op::Lane, []);
            index = self.b.op(Op::Add, [index, lane]);
        }
        let is_row = is_private && !index_varies;
        let Some(&value) = args.get(2) else {
            let ty = self.b.function.ty(operation.result?);
            return Some(self.b.typed(if is_row { Op::LoadLanes } else { Op::Load }, &[buffer, index], ty));
        };
        if is_row {
            let old = self.b.typed(Op::LoadLanes, &[buffer, index], self.b.function.ty(value));
            let blended = self.b.op(Op::Select, [active, value, old]);
            self.b.effect(Op::StoreLanes, &[buffer, index, blended]);
        } else if index_varies {
            self.b.effect(Op::Scatter, &[buffer, index, value, active]);
        } else {
            // Only the kernel's own stores to the frame are uniform.
            self.b.effect(Op::Store, args);
        }
        None
    }
}
