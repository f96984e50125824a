//! The kernels that make objects and that evaluate aggregates. Those that iterate are made later, by `schedule`.

use super::Unit;
use super::code::Code;
use crate::rows::{self, Housing, Rows};
use crate::{EntryPoint, Op, Role, Type, Value};
use simc_abi::{Entry, LANE_GROUP, Pace, frame, stream};
use simc_front::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tuning {
    /// Inlined, and in lanes too.
    Wide,
    Scalar,
    /// Not worth the time to compile.
    None,
}

impl<'a> Unit<'a> {
    /// `body` is written once for each version.
    pub(super) fn kernel(
        &mut self,
        name: &str,
        span: Span,
        tuning: Tuning,
        (housing, starts_anywhere): (Housing, bool),
        body: impl Fn(&mut Code<'_, 'a>, Rows),
    ) -> Entry {
        let version = |unit: &mut Self, name: String, lanes: usize| {
            unit.generate(name, span, |code| {
                code.b.function.lanes = lanes as u32;
                code.b.function.role = if tuning == Tuning::None { Role::Plain } else { Role::Kernel };
                code.announce(None);
                let rows = code.b.begin_rows(housing, starts_anywhere);
                body(code, rows);
                code.b.end_rows(rows);
            })
        };
        let scalar = version(self, name.into(), 1);
        let has_lanes = tuning == Tuning::Wide && self.module.has_lanes;
        let wide = has_lanes.then(|| version(self, format!("{name} in lanes"), LANE_GROUP)).map(|id| [id; 2]);
        self.module.add_entry(EntryPoint::new(scalar, wide))
    }
}

impl Code<'_, '_> {
    /// Tells the code that follows whether it is a step, and of what pace. A thread has one frame for all its kernels.
    pub fn announce(&mut self, pace: Option<Pace>) {
        if !self.unit.weight_tables.is_empty() {
            let is_step = self.b.bool(pace.is_some());
            self.b.set(rows::IN_STEP, is_step);
        }
        if !self.unit.plan().schedules.tallies.is_empty() {
            let is_out_of_order = self.b.bool(matches!(pace, Some(Pace::Detached | Pace::InStep)));
            self.b.set(rows::TALLYING, is_out_of_order);
        }
    }

    /// A word of the frame that the runtime sets before the kernel runs.
    pub fn input(&mut self, word: frame::Input) -> Value {
        self.b.input(word, Type::Int)
    }

    /// Has the current object draw for this iteration.
    pub fn start_stream(&mut self, iteration: Value) {
        let key = self.b.get(rows::KEY);
        self.start_stream_of(key, iteration);
    }

    pub fn start_stream_of(&mut self, key: Value, iteration: Value) {
        let offset = self.b.with(Op::Mul, iteration, stream::ITERATION_STEP as i64);
        let offset = self.b.with(Op::Add, offset, stream::DRAW_STEP as i64);
        let start = self.b.op(Op::Add, [key, offset]);
        self.b.set(rows::STREAM, start);
        for (named, cell) in self.unit.plan().streams.clone().into_iter().zip(&self.unit.stream_cells()[1..]) {
            let name = self.b.int(named.name as i64);
            let key = self.fold(key, name);
            let start = self.b.op(Op::Add, [key, offset]);
            self.b.set(*cell, start);
        }
    }
}
