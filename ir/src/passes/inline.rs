//! Copies callees into their callers: everything into a kernel, if that fits the budget, and small functions anywhere.

use super::Context;
use crate::analysis::CallGraph;
use crate::*;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

/// The size that each function would have with every call inlined, recursive ones aside.
pub(super) struct Sizes {
    whole: FxHashMap<FunctionId, usize>,
    budget: usize,
}

impl Sizes {
    pub fn new(module: &Module, graph: &CallGraph, budget: usize) -> Self {
        let mut sizes = Sizes { whole: FxHashMap::default(), budget };
        for id in graph.callees_first().filter(|&id| !graph.is_recursive(id) && !module.functions[&id].role.is_apart())
        {
            sizes.whole.insert(id, sizes.of(&module.functions[&id]));
        }
        sizes
    }

    fn of(&self, function: &Function) -> usize {
        let callees = function.calls().into_iter().filter_map(|(callee, _)| self.whole.get(&callee));
        // Arrays count too: inlined, they would swell a recursive caller's frame.
        let arrays = function.arrays.len() * cost::SMALL_FUNCTION;
        callees.fold(function.body.size() + arrays, |total, &size| total.saturating_add(size))
    }
}

pub(super) fn inline(function: Function, context: &Context) -> Function {
    let sizes = &context.sizes;
    let takes_all = function.role != Role::Plain && sizes.of(&function) <= sizes.budget;
    let target = Function { arrays: Default::default(), ..function.blank_copy() };
    let mut inliner = Inliner {
        target,
        context,
        limit: if takes_all { usize::MAX } else { cost::SMALL_FUNCTION },
        unfolding: unfolding(&function, context),
    };
    let params: Vec<_> = function.params.iter().map(|&param| inliner.target.new_value(function.ty(param))).collect();
    let body = inliner.body(&function, &params, Label::RETURN);
    Function { params, body, ..inliner.target }
}

/// A small function that calls itself more than once spends its time on calls, most of them to its base case.
fn unfolding(function: &Function, context: &Context) -> Option<(FunctionId, u32)> {
    let calls = function.calls();
    let &(id, _) = calls.first()?;
    let is_tree = calls.len() > 1 && calls.iter().all(|&(callee, _)| callee == id) && function.arrays.is_empty();
    let copies = cost::UNFOLDED_FUNCTION.min(context.sizes.budget) / function.body.size();
    (is_tree && context.calls.is_recursive(id) && context.functions[&id].name == function.name)
        .then(|| (id, copies.max(1).ilog(calls.len()).saturating_sub(1)))
}

struct Inliner<'a> {
    target: Function,
    context: &'a Context<'a>,
    limit: usize,
    /// The function itself, and how many more levels of it to copy in.
    unfolding: Option<(FunctionId, u32)>,
}

/// How one copy of a function names things in the target.
struct Renaming {
    values: SecondaryMap<Value, Value>,
    labels: SecondaryMap<Label, Label>,
    arrays: Vec<ArrayId>,
}

impl Inliner<'_> {
    fn body(&mut self, source: &Function, args: &[Value], exit: Label) -> Region {
        let arrays = source.arrays.values().map(|&array| self.target.arrays.push(array)).collect();
        let mut copy = Renaming { values: SecondaryMap::new(), labels: SecondaryMap::new(), arrays };
        copy.labels[Label::RETURN] = exit;
        for (value, info) in &source.values {
            copy.values[value] = match info.constant {
                Some(bits) => self.target.constant(info.ty, bits),
                None => self.target.values.push(*info),
            };
        }
        source.params.iter().zip(args).for_each(|(&param, &arg)| copy.values[param] = arg);
        self.region(&source.body, &mut copy)
    }

    fn region(&mut self, region: &Region, copy: &mut Renaming) -> Region {
        let insts = region.insts.iter().map(|inst| self.inst(inst, copy)).collect();
        let exit = match &region.exit {
            Exit::Jump(label, args) => Exit::Jump(copy.labels[*label], copy.all(args)),
            Exit::Repeat(args) => Exit::Repeat(copy.all(args)),
            Exit::Unreachable => Exit::Unreachable,
        };
        Region { insts, exit }
    }

    fn inst(&mut self, inst: &Inst, copy: &mut Renaming) -> Inst {
        let (args, results) = (copy.all(inst.args()), copy.all(inst.results()));
        match inst {
            &Inst::Op(Operation { op: Op::Call(callee), .. })
                if self.context.sizes.whole.get(&callee).is_some_and(|&size| size <= self.limit)
                    || self.unfolding.is_some_and(|(id, levels)| id == callee && levels > 0) =>
            {
                let (label, unfolding) = (self.target.new_label(), self.unfolding);
                self.unfolding = unfolding.map(|(id, levels)| (id, levels - 1));
                let body = self.body(&self.context.functions[&callee], &args, label);
                self.unfolding = unfolding;
                Inst::Block(Box::new(Block { label, body, results, ..Block::default() }))
            }
            &Inst::Op(Operation { op, place, .. }) => {
                let op =
                    if let Op::LocalArray(id) = op { Op::LocalArray(copy.arrays[id.as_u32() as usize]) } else { op };
                Inst::Op(Operation { op, args: args.into(), result: results.first().copied(), place })
            }
            Inst::If(branch) => {
                Inst::If(Box::new(If { condition: args[0], body: self.region(&branch.body, copy), cold: branch.cold }))
            }
            Inst::Block(block) => {
                let label = self.target.new_label();
                copy.labels[block.label] = label;
                let (params, body) = (copy.all(&block.params), self.region(&block.body, copy));
                Inst::Block(Box::new(Block { label, params, args, body, results }))
            }
        }
    }
}

impl Renaming {
    fn all(&self, values: &[Value]) -> Vec<Value> {
        values.iter().map(|&value| self.values[value]).collect()
    }
}
