//! Aggregates over a set or a neighbourhood.

use crate::builder::Variable;
use crate::lower::calls::Mode;
use crate::lower::code::Code;
use crate::lower::ir_type;
use crate::{Op, Type, Value};
use simc_abi::Reduction;
use simc_front::source::Span;
use simc_front::tree::effects::Query;
use simc_front::tree::{self, Aggregate, Among, Expr, Fault, Operation};

impl<'a> Code<'_, 'a> {
    /// An aggregate that the runtime has no part in.
    pub fn aggregate_here(&mut self, aggregate: &'a Aggregate, probability: Option<Value>, span: Span) -> Value {
        let Aggregate { reduction, ref selection, ref filter, ref value, .. } = *aggregate;
        if let (Reduction::Sd | Reduction::Quantile, Some(value)) = (reduction, value) {
            return self.of_sample(aggregate, value, probability);
        }
        match (&selection.among, filter.as_ref().or(value.as_ref())) {
            (Among::All, None) => return self.on_type("living", selection.over, &[]),
            (Among::Set(set), None) => {
                let args = self.set_to_read(set, selection.over);
                return self.library("set_size", &args);
            }
            (Among::Near(near), _) if matches!(self.mode, Mode::Acting { .. }) => {
                if let Some(table) = self.headcount_table(selection) {
                    return self.headcount(Query::of_aggregate(aggregate), near, table);
                }
            }
            _ => {}
        }
        let ty = value.as_ref().map_or(Type::Int, |value| ir_type(value.ty));
        let is_sum = matches!(reduction, Reduction::Sum | Reduction::Mean);
        let neutral = self.b.function.constant(ty, reduction.neutral(ty == Type::Float));
        let (total, [count, wraps]) = (self.b.declare(neutral), [(); 2].map(|()| self.b.declare_zero(Type::Int)));

        let listing =
            self.select(selection, is_sum && ty == Type::Float || self.may_fault(Query::of_aggregate(aggregate)));
        let (walk, one) = (self.begin_query(selection, listing, filter.as_ref()), self.b.int(1));
        self.b.update(count, Op::Add, one);
        if let Some(value) = value {
            let value = self.expression(value);
            self.accumulate(reduction, [total, wraps], value, span);
        }
        self.end_walk(walk);

        let [total, count, wraps] = [total, count, wraps].map(|variable| self.b.get(variable));
        match (reduction, ty) {
            (Reduction::Count, _) => return count,
            (Reduction::Mean, _) => {
                let sum = if ty == Type::Float { total } else { self.library("exact_sum", &[wraps, total]) };
                let count = self.b.op(Op::IntToFloat, [count]);
                return self.b.op(Op::FDiv, [sum, count]);
            }
            (Reduction::Sum, _) => {
                let fits = self.b.with(Op::Eq, wraps, 0);
                self.check(fits, Fault::Overflow, &[], span);
            }
            _ => {
                let is_any = self.b.not(Op::Lt, [count, one]);
                self.check(is_any, Fault::NoObjects, &[], span);
            }
        }
        total
    }

    /// A quantile if there is a probability, and otherwise the standard deviation.
    fn of_sample(&mut self, aggregate: &'a Aggregate, value: &'a Expr, probability: Option<Value>) -> Value {
        let is_in_order = probability.is_none() || self.may_fault(Query::of_aggregate(aggregate));
        let (base, listing) = (self.library("sample_size", &[]), self.select(&aggregate.selection, is_in_order));
        let walk = self.begin_query(&aggregate.selection, listing, aggregate.filter.as_ref());
        let found = self.expression(value);
        let word = self.b.as_word(found);
        self.library("add_to_sample", &[word]);
        self.end_walk(walk);
        let of_floats = self.b.bool(value.ty == tree::Type::Float);
        match probability {
            Some(p) => self.library("apart_sample_quantile", &[base, of_floats, p]),
            None => self.library("apart_sample_sd", &[base, of_floats]),
        }
    }

    fn accumulate(&mut self, reduction: Reduction, [total, wraps]: [Variable; 2], value: Value, span: Span) {
        let old = self.b.get(total);
        let new = match (reduction, total.ty) {
            (Reduction::Min, Type::Float) => self.library("float_min", &[old, value]),
            (Reduction::Max, Type::Float) => self.library("float_max", &[old, value]),
            (Reduction::Min, _) => self.binary(Operation::Min, old, value, span),
            (Reduction::Max, _) => self.binary(Operation::Max, old, value, span),
            (_, Type::Float) => self.b.op(Op::FAdd, [old, value]),
            _ => {
                let earlier = self.b.get(wraps);
                let now = self.library("wraps_after", &[earlier, old, value]);
                self.b.set(wraps, now);
                self.b.op(Op::Add, [old, value])
            }
        };
        self.b.set(total, new);
    }
}
