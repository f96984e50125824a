//! Drops the reads, block parameters and block results that no effect depends on.

use super::Graph;
use crate::*;
use cranelift_entity::{EntitySet, SecondaryMap};

pub fn prune(graph: &mut Graph) {
    let mut needs = Needs { inputs: SecondaryMap::new(), results: SecondaryMap::new(), pending: Vec::new() };
    needs.region(&graph.function.body, &[]);
    let mut live = EntitySet::new();
    while let Some(value) = needs.pending.pop() {
        if live.insert(value) {
            needs.pending.extend(&needs.inputs[value]);
            needs.pending.extend(graph.node(value).into_iter().flat_map(|(_, args)| args));
        }
    }
    sweep(&mut graph.function.body, &[], &live, &mut SecondaryMap::new());
}

struct Needs<'a> {
    /// What each pinned value is made from.
    inputs: SecondaryMap<Value, Args>,
    results: SecondaryMap<Label, &'a [Value]>,
    pending: Vec<Value>,
}

impl<'a> Needs<'a> {
    fn pass(&mut self, from: &[Value], to: &[Value]) {
        from.iter().zip(to).for_each(|(&from, &to)| self.inputs[to].push(from));
    }

    fn region(&mut self, region: &'a Region, params: &[Value]) {
        for inst in &region.insts {
            match inst {
                Inst::Op(Operation { op, args, result: Some(result), .. }) if op.only_reads() => {
                    self.inputs[*result] = args.clone()
                }
                Inst::Op(operation) => self.pending.extend(&operation.args),
                Inst::If(branch) => {
                    self.pending.push(branch.condition);
                    self.region(&branch.body, &[]);
                }
                Inst::Block(block) => {
                    self.results[block.label] = &block.results;
                    self.pass(&block.args, &block.params);
                    self.region(&block.body, &block.params);
                }
            }
        }
        match &region.exit {
            Exit::Jump(Label::RETURN, args) => self.pending.extend(args),
            Exit::Jump(label, args) => self.pass(args, self.results[*label]),
            Exit::Repeat(args) => self.pass(args, params),
            Exit::Unreachable => {}
        }
    }
}

fn keep_where(values: &mut Vec<Value>, kept: &[bool]) {
    let mut kept = kept.iter();
    values.retain(|_| kept.next() != Some(&false));
}

fn sweep(
    region: &mut Region,
    kept_params: &[bool],
    live: &EntitySet<Value>,
    kept_results: &mut SecondaryMap<Label, Vec<bool>>,
) {
    let liveness = |values: &[Value]| values.iter().map(|&value| live.contains(value)).collect::<Vec<_>>();
    region.insts.retain_mut(|inst| {
        match inst {
            Inst::Op(operation) => {
                return !operation.op.only_reads() || operation.result.is_some_and(|value| live.contains(value));
            }
            Inst::If(branch) => sweep(&mut branch.body, &[], live, kept_results),
            Inst::Block(block) => {
                let kept = liveness(&block.params);
                kept_results[block.label] = liveness(&block.results);
                keep_where(&mut block.params, &kept);
                keep_where(&mut block.args, &kept);
                keep_where(&mut block.results, &kept_results[block.label]);
                sweep(&mut block.body, &kept, live, kept_results);
            }
        }
        true
    });
    match &mut region.exit {
        Exit::Jump(label, args) => keep_where(args, &kept_results[*label]),
        Exit::Repeat(args) => keep_where(args, kept_params),
        Exit::Unreachable => {}
    }
}
