//! Who calls whom, and what follows from that.

use crate::*;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::Service;
use simc_front::limits::CALL_DEPTH;

/// Room for the runtime's frames between an aggregate and its kernel.
const AGGREGATE_STACK_BYTES: u64 = 8 << 10;

pub(crate) struct CallGraph {
    graph: DiGraphMap<FunctionId, ()>,
    /// Functions that can reach each other, callees first.
    components: Vec<Vec<FunctionId>>,
    recursive: FxHashSet<FunctionId>,
}

impl CallGraph {
    /// Evaluating an aggregate, or sharing a turn, counts as calling its kernel.
    pub fn new(module: &Module) -> Self {
        let mut graph = DiGraphMap::new();
        for (&caller, function) in &module.functions {
            graph.add_node(caller);
            function.body.each_operation(|operation| match operation.op {
                Op::Call(callee) => _ = graph.add_edge(caller, callee, ()),
                Op::Serve(Service::Aggregate) => {
                    let index = function.constant_of(operation.args[0]);
                    let kernel = index.and_then(|index| module.manifest.plan.aggregates.get(index as usize)?.kernel);
                    for id in kernel.into_iter().flat_map(|entry| module.entries[entry as usize].functions()) {
                        graph.add_edge(caller, id, ());
                    }
                }
                Op::Serve(Service::Share) => {
                    let plan = &module.manifest.plan;
                    let ty = function.constant_of(operation.args[0]).map(|ty| ty as usize);
                    let steps = ty.map(|ty| [plan.types[ty].advance, plan.schedules.steppings[ty].in_order]);
                    for entry in steps.into_iter().flatten().flatten() {
                        for id in module.entries[entry as usize].functions() {
                            graph.add_edge(caller, id, ());
                        }
                    }
                }
                _ => {}
            });
        }
        let components = kosaraju_scc(&graph);
        let cyclic =
            components.iter().filter(|members| members.len() > 1 || graph.contains_edge(members[0], members[0]));
        CallGraph { recursive: cyclic.flatten().copied().collect(), graph, components }
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.recursive.contains(&function)
    }

    pub fn callees_first(&self) -> impl Iterator<Item = FunctionId> {
        self.components.iter().flatten().copied()
    }

    pub fn reachable(&self, roots: impl IntoIterator<Item = FunctionId>) -> FxHashSet<FunctionId> {
        let (mut reached, mut pending) = (FxHashSet::default(), Vec::from_iter(roots));
        while let Some(function) = pending.pop() {
            if reached.insert(function) {
                pending.extend(self.graph.neighbors(function));
            }
        }
        reached
    }

    /// Gives each function `own` of its component, combined with the greatest figure among its callees.
    fn accumulate(&self, own: impl Fn(&[FunctionId]) -> u64) -> FxHashMap<FunctionId, u64> {
        let mut totals = FxHashMap::default();
        for members in &self.components {
            let callees = members.iter().flat_map(|&member| self.graph.neighbors(member));
            let total = own(members) + callees.filter_map(|callee| totals.get(&callee)).max().unwrap_or(&0);
            totals.extend(members.iter().map(|&member| (member, total)));
        }
        totals
    }

    pub fn may_fault(&self, module: &Module) -> FxHashSet<FunctionId> {
        let checks = self.accumulate(|members| {
            let mut count = 0;
            for member in members {
                module.functions[member]
                    .body
                    .each_operation(|operation| count += u64::from(matches!(operation.op, Op::Check | Op::Serve(_))));
            }
            count
        });
        checks.into_iter().filter(|&(_, count)| count > 0).map(|(function, _)| function).collect()
    }

    /// An upper bound on the stack that any entry point needs.
    pub fn stack_bytes(&self, module: &Module) -> u64 {
        let depths = self.accumulate(|members| {
            let frame = members.iter().map(|member| frame_bytes(&module.functions[member])).max().unwrap_or(0);
            // A level of recursion through an aggregate has two frames.
            let levels = module.call_depth.max(CALL_DEPTH * members.len().min(2) as u64);
            if self.is_recursive(members[0]) { frame * levels } else { frame }
        });
        // A back end may inline the others into each other, unless they have arrays.
        let others =
            module.functions.iter().filter(|(id, function)| !self.is_recursive(**id) && function.arrays.is_empty());
        depths.into_values().max().unwrap_or(0)
            + others.filter(|(_, it)| it.role.is_called()).map(|(_, it)| frame_bytes(it)).sum::<u64>()
    }
}

pub(crate) fn frame_bytes(function: &Function) -> u64 {
    let arrays: u64 = function.arrays.values().map(|array| array.length * array.element.bytes() as u64 + 16).sum();
    let mut services = 0;
    function.body.each_operation(|operation| {
        if matches!(operation.op, Op::Serve(Service::Aggregate | Service::Share)) {
            services = AGGREGATE_STACK_BYTES;
        }
    });
    // As if every value were spilled. Cranelift gives a float the room of a whole register.
    let words =
        function.values.values().map(|value| if value.ty == Type::Float && function.lanes == 1 { 2 } else { 1 });
    512 + 8 * words.sum::<u64>() * u64::from(function.lanes) + arrays + services
}
