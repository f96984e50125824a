//! Which kernels can run in lanes.

use crate::analysis::{CallGraph, Variance};
use crate::{Function, FunctionId, Module, Obstacle, Op, PlaceId, Role, cost};
use rustc_hash::FxHashSet;
use simc_abi::Service;
use std::cell::LazyCell;
use std::collections::BTreeMap;

/// Lanes can call only what is communal. A kernel that still calls anything else keeps only its scalar version.
pub(crate) fn drop_unfit_kernels(module: &mut Module) {
    let graph = CallGraph::new(module);
    let mut obstacles = Vec::new();
    let steps: FxHashSet<_> = module.manifest.plan.types.iter().filter_map(|ty| ty.advance).collect();
    for (number, entry) in (0..).zip(&mut module.entries) {
        let kernel = entry.wide.map(|[wide, _]| &module.functions[&wide]);
        let obstacle = kernel.and_then(|kernel| obstacle(kernel, steps.contains(&number), &module.functions, &graph));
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
    is_step: bool,
    functions: &BTreeMap<FunctionId, Function>,
    graph: &CallGraph,
) -> Option<Obstacle> {
    let mut calls = kernel.calls();
    let varying = LazyCell::new(|| called_with_varying_operands(kernel));
    calls.retain(|(callee, _)| functions[callee].role != Role::Communal || varying.contains(callee));
    if let Some(&(callee, place)) = calls.iter().find(|(callee, _)| graph.is_recursive(*callee)) {
        return Some(Obstacle { place, reason: format!("`{}` is recursive", functions[&callee].name) });
    }
    if let Some(&(callee, place)) = calls.iter().find(|(callee, _)| functions[callee].role.is_apart()) {
        let is_draw = functions[&callee].name.ends_with("normals");
        let reason = if is_draw { "it draws many normals at once" } else { "it goes through a selection or a set" };
        return Some(Obstacle { place: users_place(kernel, callee).unwrap_or(place), reason: reason.into() });
    }
    if kernel.body.has_operation(|op| op == Op::Serve(Service::PrintLine)) {
        return Some(Obstacle {
            place: kernel.place,
            reason: "it prints, so one thread takes the objects in order".into(),
        });
    }
    let serves = kernel.body.has_operation(|op| matches!(op, Op::Serve(_)));
    let is_too_large = serves || !calls.is_empty() || cost::is_too_large_for_lanes(kernel, is_step);
    is_too_large.then(|| Obstacle { place: kernel.place, reason: "its code is too large".into() })
}

fn called_with_varying_operands(kernel: &Function) -> FxHashSet<FunctionId> {
    let (variance, mut callees) = (Variance::before_widening(kernel), FxHashSet::default());
    kernel.body.each_operation(|operation| match operation.op {
        Op::Call(callee) if operation.args.iter().any(|&arg| variance.varies(arg)) => _ = callees.insert(callee),
        _ => {}
    });
    callees
}

/// The call itself may be in the library. Its last operand then has the place in the program, for a fault to name.
fn users_place(kernel: &Function, callee: FunctionId) -> Option<PlaceId> {
    let mut site = None;
    kernel.body.each_operation(|operation| {
        if operation.op == Op::Call(callee) && site.is_none() {
            site = operation.args.last().and_then(|&last| kernel.constant_of(last));
        }
    });
    site.map(|site| PlaceId::from_u32((site >> 32) as u32)).filter(|&place| place != PlaceId::default())
}
