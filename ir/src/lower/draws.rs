//! Random draws: ranges and weighted choices. Each takes exactly one from its owner's stream.

use super::Unit;
use super::code::Code;
use super::places::{ArrayRef, Elements};
use crate::builder::Variable;
use crate::*;
use simc_abi::{Element, NamedStream, frame, stream};
use simc_front::limits::SLACK;
use simc_front::source::Span;
use simc_front::tree::{Expr, Fault, Place};

impl Unit<'_> {
    pub(super) fn plan_streams(&mut self) {
        for name in &self.program.streams {
            let word = frame::Output(self.layout.new_frame_word());
            self.plan().streams.push(NamedStream { word, name: stream::name(name) });
        }
    }

    /// The cells that hold what each stream's next draw will mix, the actor's own first.
    pub(super) fn stream_cells(&self) -> Vec<Variable> {
        rows::streams(&self.module.manifest.plan).collect()
    }
}

impl<'a> Code<'_, 'a> {
    pub fn in_stream<T>(&mut self, stream: Option<usize>, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.stream, stream);
        let result = write(self);
        self.stream = outer;
        result
    }

    pub fn fold(&mut self, hash: Value, x: Value) -> Value {
        let next = self.b.with(Op::Add, x, 1);
        let step = self.b.with(Op::Mul, next, stream::DRAW_STEP as i64);
        let sum = self.b.op(Op::Add, [hash, step]);
        self.b.op(Op::Mix, [sum])
    }

    fn draw(&mut self) -> Value {
        let position = self.stream.map_or(rows::STREAM, |named| self.unit.stream_cells()[1 + named]);
        let current = self.b.get(position);
        let next = self.b.with(Op::Add, current, stream::DRAW_STEP as i64);
        self.b.set(position, next);
        self.b.op(Op::Mix, [current])
    }

    /// The 52 bits of a draw that make a float.
    pub fn units_draw(&mut self) -> Value {
        let word = self.draw();
        self.b.with(Op::Shr, word, 12)
    }

    pub fn unit_draw(&mut self) -> Value {
        let fraction = self.units_draw();
        self.b.op(Op::Unit, [fraction])
    }

    pub fn float_range(&mut self, low: Value, high: Value, span: Span) -> Value {
        let (width, infinity) = (self.b.op(Op::FSub, [high, low]), self.b.float(f64::INFINITY));
        let conditions = [self.b.op(Op::FLe, [low, high]), self.b.op(Op::FLt, [width, infinity])];
        let valid = self.b.op(Op::And, conditions);
        self.check(valid, Fault::FloatRange, &[low, high], span);
        let unit = self.unit_draw();
        let offset = self.b.op(Op::FMul, [width, unit]);
        let value = self.b.op(Op::FAdd, [low, offset]);
        let is_below = self.b.op(Op::FLt, [value, high]);
        self.b.op(Op::Select, [is_below, value, low])
    }

    pub fn int_range(&mut self, low: Value, high: Value, span: Span) -> Value {
        let valid = self.b.not(Op::Lt, [high, low]);
        self.check(valid, Fault::IntRange, &[low, high], span);
        let (word, distance) = (self.draw(), self.b.op(Op::Sub, [high, low]));
        let count = self.b.with(Op::Add, distance, 1);
        let (is_every_int, scaled) = (self.b.with(Op::Eq, count, 0), self.b.op(Op::MulHigh, [word, count]));
        let offset = self.b.op(Op::Select, [is_every_int, word, scaled]);
        self.b.op(Op::Add, [low, offset])
    }

    pub fn choice(&mut self, arms: &'a [(Expr, Expr)], ty: Type, span: Span) -> Value {
        let is_computed = |(weight, _): &&(Expr, Expr)| weight.constant(&self.unit.constants).is_none();
        if arms.iter().filter(is_computed).count() > cost::MOST_WEIGHTS_IN_REGISTERS {
            return self.long_choice(arms, ty, span);
        }
        let weights: Vec<_> = arms.iter().map(|(weight, _)| (self.expression(weight), weight.span)).collect();
        let (sums, total) = self.running_sums(&weights, span);
        let (unit, infinity) = (self.unit_draw(), self.b.float(f64::INFINITY));
        let point = self.b.op(Op::FMul, [unit, total]);
        // As in `point_below`, but written weights seldom change, and this form leaves the loop with them.
        let guards = sums.into_iter().map(|sum| {
            let has_more = self.b.op(Op::FLt, [sum, total]);
            let limit = self.b.op(Op::Select, [has_more, sum, infinity]);
            self.b.op(Op::FLt, [point, limit])
        });
        let guards: Vec<_> = guards.collect();
        self.pick(ty, arms.iter().map(|(_, value)| value), |_, arm| guards.get(arm).copied())
    }

    fn long_choice(&mut self, arms: &'a [(Expr, Expr)], ty: Type, span: Span) -> Value {
        let array = self.b.function.arrays.push(LocalArray { element: Element::Word, length: arms.len() as u64 });
        let buffer = self.b.typed(Op::LocalArray(array), &[], Type::Buffer(Element::Word));
        for (position, (weight, _)) in (0..).zip(arms) {
            let (position, weight) = (self.b.int(position), self.expression(weight));
            self.b.store(Op::Store, buffer, position, weight);
        }
        let (offset, length) = (self.b.int(0), self.b.int(arms.len() as i64));
        let row = ArrayRef { elements: Elements::Buffer(buffer), offset, lengths: vec![length] };
        let places: Vec<_> =
            arms.iter().map(|(weight, _)| u64::from(self.unit.place(weight.span).as_u32()) << 32).collect();
        let places = self.constant_words(places);
        let chosen = self.search_weights(&row, Some(places), span);
        if let Some(values) = arms.iter().map(|(_, value)| value.constant(&self.unit.constants)).collect() {
            let values = self.constant_words(values);
            return self.b.load(Op::Load, values, chosen, ty);
        }
        self.pick(ty, arms.iter().map(|(_, value)| value), |code, arm| {
            (arm + 1 < arms.len()).then(|| code.b.with(Op::Eq, chosen, arm as i64))
        })
    }

    fn constant_words(&mut self, words: Vec<u64>) -> Value {
        let slot = self.unit.constant_buffer(words);
        self.b.buffer(slot, Element::Word)
    }

    pub fn categorical(&mut self, weights: &'a Place, span: Span) -> Value {
        let (whole, number) = self.numbered_part(weights);
        let row = self.part(whole, weights.indices.len(), number);
        let Some(&table) = self.unit.weight_tables.get(&weights.variable) else {
            return self.choose_by_weights(row, span);
        };
        let (choice, in_step) = (self.b.declare_zero(Type::Int), self.b.get(rows::IN_STEP));
        let chosen = self.b.begin_block();
        self.b.begin_if(in_step, false);
        let by_thresholds = self.choose_by_thresholds(table, number, span);
        self.b.set(choice, by_thresholds);
        self.b.jump(chosen);
        self.b.end();
        let by_weights = self.choose_by_weights(row, span);
        self.b.set(choice, by_weights);
        self.b.end();
        self.b.get(choice)
    }

    fn choose_by_weights(&mut self, row: ArrayRef, span: Span) -> Value {
        let Some(length @ ..=cost::UNROLLED_WEIGHTS) = self.b.function.constant_of(row.lengths[0]) else {
            return self.search_weights(&row, None, span);
        };
        let positions: Vec<_> = (0..length as i64).map(|position| self.b.int(position)).collect();
        let weights: Vec<_> = positions.iter().map(|&position| (self.weight(&row, position), span)).collect();
        let (sums, total) = self.running_sums(&weights, span);
        let (point, last) = (self.point_below(total), self.b.int(length as i64 - 1));
        sums.into_iter().zip(positions).rfold(last, |later, (sum, position)| {
            let is_below = self.b.op(Op::FLt, [point, sum]);
            self.b.op(Op::Select, [is_below, position, later])
        })
    }

    /// Checks the weights. Gives the running sum at each arm but the last, and the total.
    fn running_sums(&mut self, weights: &[(Value, Span)], span: Span) -> (Vec<Value>, Value) {
        let (zero, mut all_valid) = (self.b.float(0.0), self.b.bool(true));
        let mut sums: Vec<Value> = Vec::new();
        for &(weight, _) in weights {
            let (valid, weight) = (self.is_valid_weight(weight), self.at_least_zero(weight));
            all_valid = self.b.op(Op::And, [all_valid, valid]);
            sums.push(sums.last().map_or(weight, |&sum| self.b.op(Op::FAdd, [sum, weight])));
        }
        let total = sums.pop().unwrap_or(zero);
        let total_valid = self.is_valid_total(total);

        // One test serves while all is well.
        let checked = self.b.begin_block();
        let invalid = self.b.not(Op::And, [all_valid, total_valid]);
        self.b.begin_if(invalid, true);
        weights.iter().for_each(|&(weight, span)| self.check_weight(weight, span));
        // Adding zero only spares the message a total of -0.0.
        let shown = self.b.op(Op::FAdd, [total, zero]);
        self.check(total_valid, Fault::WeightTotal, &[shown], span);
        self.b.jump(checked);
        self.b.end();
        self.b.end();
        (sums, total)
    }

    /// `places` has the place of each weight, as a fault's site holds it, if they are written out.
    fn search_weights(&mut self, row: &ArrayRef, places: Option<Value>, span: Span) -> Value {
        let total = self.b.declare_zero(Type::Float);
        let (counter, position, _) = self.b.begin_count(row.lengths[0]);
        let weight = self.weight(row, position);
        let place = match places {
            Some(places) => self.b.load(Op::Load, places, position, Type::Int),
            None => self.fault_place(span),
        };
        self.check_weight_at(weight, place);
        let weight = self.at_least_zero(weight);
        self.b.update(total, Op::FAdd, weight);
        self.b.end_count(counter);
        let total = self.b.get(total);
        let valid = self.is_valid_total(total);
        self.check(valid, Fault::WeightTotal, &[total], span);

        let (point, sum) = (self.point_below(total), self.b.declare_zero(Type::Float));
        let (counter, position, found) = self.b.begin_count(row.lengths[0]);
        let weight = self.weight(row, position);
        let weight = self.at_least_zero(weight);
        let sum = self.b.update(sum, Op::FAdd, weight);
        let is_below = self.b.op(Op::FLt, [point, sum]);
        self.b.jump_if(is_below, found);
        self.b.end_count(counter);
        self.b.get(counter)
    }

    fn weight(&mut self, row: &ArrayRef, position: Value) -> Value {
        let index = self.b.op(Op::Add, [row.offset, position]);
        self.read_element(&row.elements, index, Type::Float)
    }

    pub fn check_weight(&mut self, weight: Value, span: Span) {
        let place = self.fault_place(span);
        self.check_weight_at(weight, place);
    }

    fn check_weight_at(&mut self, weight: Value, place: Value) {
        let valid = self.is_valid_weight(weight);
        self.require_at(valid, Fault::Weight.message(), &[weight], place);
    }

    fn is_valid_weight(&mut self, weight: Value) -> Value {
        let least = self.b.float(-SLACK);
        self.b.op(Op::FLe, [least, weight])
    }

    fn at_least_zero(&mut self, weight: Value) -> Value {
        let zero = self.b.float(0.0);
        let is_negative = self.b.op(Op::FLt, [weight, zero]);
        self.b.op(Op::Select, [is_negative, zero, weight])
    }

    pub fn is_valid_total(&mut self, total: Value) -> Value {
        let (zero, infinity) = (self.b.float(0.0), self.b.float(f64::INFINITY));
        let bounds = [self.b.op(Op::FLt, [zero, total]), self.b.op(Op::FLt, [total, infinity])];
        self.b.op(Op::And, bounds)
    }

    /// The draw times the total. Only a subnormal total can round that up to itself, and then the float just below it
    /// picks the last arm of positive weight, as the language asks.
    fn point_below(&mut self, total: Value) -> Value {
        let (unit, bits) = (self.unit_draw(), self.b.op(Op::Bits, [total]));
        let (point, lower_bits) = (self.b.op(Op::FMul, [unit, total]), self.b.with(Op::Add, bits, -1));
        let (is_below, just_below) = (self.b.op(Op::FLt, [point, total]), self.b.op(Op::FromBits, [lower_bits]));
        self.b.op(Op::Select, [is_below, point, just_below])
    }
}
