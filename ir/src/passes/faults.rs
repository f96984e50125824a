//! Faults without exceptions: a failed check fills in the frame and returns, and each caller looks and returns too.

use super::rewrite;
use crate::builder::Builder;
use crate::*;
use rustc_hash::FxHashSet;
use simc_abi::frame;

pub(super) fn make_explicit(function: Function, may_fault: &FxHashSet<FunctionId>) -> Function {
    rewrite::operations(function, |b, operation| {
        if let (Op::Check, [condition, report @ ..]) = (operation.op, &operation.args[..]) {
            let fails = b.op(Op::Not, [*condition]);
            b.begin_if(fails, true);
            record(b, report);
            b.end();
            return None;
        }
        let passes_fault_on = match operation.op {
            Op::Call(callee) => may_fault.contains(&callee),
            op => matches!(op, Op::Serve(_)),
        };
        let result = rewrite::keep(b, operation);
        if passes_fault_on {
            let (site, none) = (b.load_frame(frame::FAULT, Type::Int), b.int(0));
            let faulted = b.not(Op::Eq, [site, none]);
            b.begin_if(faulted, true);
            b.end();
        }
        result
    })
}

/// Stores a check's site and details.
pub(super) fn record(b: &mut Builder, report: &[Value]) {
    for (word, &value) in [frame::FAULT, frame::FAULT_DETAILS, frame::FAULT_DETAILS + 1].into_iter().zip(report) {
        b.store_frame(word, value);
    }
}
