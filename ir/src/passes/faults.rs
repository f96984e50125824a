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
        let op = operation.op;
        let result = rewrite::keep(b, operation);
        let has_faulted = match op {
            Op::Call(callee) if may_fault.contains(&callee) => b.load_frame(frame::FAULT, Type::Bool),
            Op::Serve(_) => b.load_frame(frame::ANSWER_FAULT, Type::Bool),
            _ => return result,
        };
        b.begin_if(has_faulted, true);
        if let Op::Serve(_) = op {
            let report = frame::ANSWERED_REPORT.map(|word| b.load_frame(word, Type::Int));
            record(b, &report);
        }
        b.end();
        result
    })
}

/// Stores a check's site and details.
pub(super) fn record(b: &mut Builder, report: &[Value]) {
    for (word, &value) in frame::REPORT.into_iter().zip(report) {
        b.store_frame(word, value);
    }
}
