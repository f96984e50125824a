//! An aggregate is a kernel that writes each object's value, which the runtime then reduces.
//!
//! The kernel runs in a frame of its own. The locals that it reads get there by `simc_abi::Handover`s.

use super::code::{Code, Local};
use super::kernels::Tuning;
use super::places::{ArrayRef, Elements};
use super::{ir_type, push};
use crate::builder::Variable;
use crate::rows::{Housing, Rows};
use crate::*;
use simc_abi::{self as abi, Element, Reduction, Service, Slot, SlotHandover, WordHandover, frame, slot};
use simc_front::source::Span;
use simc_front::tree::effects::Query;
use simc_front::tree::{self, Aggregate, Fault, VariableId};
use std::collections::BTreeSet;

/// Where the kernel finds a local: a scalar's word, or an array's slot with the words of its offset and lengths.
struct Capture {
    variable: VariableId,
    slot: Option<Slot>,
    words: Vec<frame::Input>,
}

/// What has been written for one aggregate so far.
#[derive(Default)]
struct Request {
    words: Vec<WordHandover>,
    slots: Vec<SlotHandover>,
}

impl<'a> Code<'_, 'a> {
    pub fn aggregate(&mut self, aggregate: &'a Aggregate, ty: Type, span: Span) -> Value {
        let Aggregate { reduction, ref selection, ref filter, ref value, ref probability } = *aggregate;
        let probability = probability.as_ref().map(|written| self.probability(written));
        let (over, query) = (selection.over, Query::of_aggregate(aggregate));
        if self.unit.program.interacts && (!query.is_census() || filter.is_none() && value.is_none()) {
            return self.aggregate_here(aggregate, probability, span);
        }
        let named = query.effects().uses.into_iter().map(|(id, _)| id);
        let mut request = Request::default();
        let is_by_position = self.unit.program.interacts && self.prepare_census(aggregate);
        let depth = self.hand_over(self.depth, &mut request);
        if let Some(probability) = probability {
            self.hand_over(probability, &mut request);
        }
        let captures: Vec<_> =
            BTreeSet::from_iter(named).into_iter().filter_map(|id| self.capture(id, &mut request)).collect();

        let name = format!("aggregate {}", self.unit.program.types[over].name);
        let take_inputs = |code: &mut Code<'_, 'a>| {
            captures.iter().for_each(|capture| code.receive(capture));
            code.depth = code.input(depth);
        };
        let housing = if self.unit.program.interacts { Housing::Society(1) } else { Housing::Block };
        let kernel = (filter.is_some() || value.is_some()).then(|| match is_by_position {
            true => self.unit.kernel_by_position(name, over, |code, positions| {
                take_inputs(code);
                code.for_each_position(positions, |code, position, row, is_present| {
                    code.turn_to(selection.subject, row);
                    for (slot, element, result) in code.aggregated(aggregate, is_present) {
                        let buffer = code.b.buffer(slot, element);
                        code.b.store(Op::Store, buffer, position, result);
                    }
                });
            }),
            false => self.unit.kernel(&name, span, Tuning::Wide, (housing, false), |code, rows| {
                take_inputs(code);
                let is_present = code.load_subject(query, rows);
                for (slot, element, result) in code.aggregated(aggregate, is_present) {
                    code.b.write_result(rows, slot, element, result);
                }
                code.b.settle();
            }),
        });
        let Request { words, slots } = request;
        let of_floats = value.as_ref().is_some_and(|value| value.ty == tree::Type::Float);
        let planned = abi::Aggregate {
            ty: over.as_u32(),
            reduction,
            of_floats,
            kernel,
            filtered: filter.is_some() || self.unit.program.interacts,
            words,
            slots,
        };
        let index = push(&mut self.unit.plan().aggregates, planned);

        let result = self.serve(Service::Aggregate, index, ty);
        match reduction {
            Reduction::Sum if !of_floats => self.check_served(Fault::Overflow, span),
            Reduction::Min | Reduction::Max => {
                let any = self.b.load_frame(frame::ANSWER_COUNT, Type::Bool);
                self.check(any, Fault::NoObjects, &[], span);
            }
            _ => {}
        }
        result
    }

    fn probability(&mut self, written: &'a tree::Expr) -> Value {
        let (p, zero, one) = (self.expression(written), self.b.float(0.0), self.b.float(1.0));
        let bounds = [self.b.op(Op::FLe, [zero, p]), self.b.op(Op::FLe, [p, one])];
        let is_valid = self.b.op(Op::And, bounds);
        self.check(is_valid, Fault::Probability, &[p], written.span);
        p
    }

    /// Gives the word in which the kernel will find the value.
    fn hand_over(&mut self, value: Value, request: &mut Request) -> frame::Input {
        let word = self.unit.layout.handed_word(request.words.len());
        request.words.push(word);
        self.b.store_frame(word.request, value);
        word.input
    }

    fn capture(&mut self, variable: VariableId, request: &mut Request) -> Option<Capture> {
        let (slot, values) = match self.locals.get(&variable)?.clone() {
            Local::Scalar(local, _) => (None, vec![self.b.get(local)]),
            Local::Array(array) => {
                let slot = self.unit.layout.handed_slot(request.slots.len());
                request.slots.push(slot);
                let buffer = self.present_buffer(&array.elements);
                self.b.effect(Op::Bind(slot.request), &[buffer]);
                let growing = self.unit.society.has_moving_arrays.then(|| self.slot_if_growing(&array.elements));
                (Some(slot.input), [vec![array.offset], array.lengths, Vec::from_iter(growing)].concat())
            }
        };
        let words = values.into_iter().map(|value| self.hand_over(value, request)).collect();
        Some(Capture { variable, slot, words })
    }

    fn receive(&mut self, Capture { variable, slot, words }: &Capture) {
        let ty = self.unit.program.variables[*variable].ty;
        let local = match *slot {
            None => Local::Scalar(Variable { cell: Cell::Frame(words[0].0), ty: ir_type(ty) }, None),
            Some(slot) => {
                let mut lengths: Vec<_> = words[1..].iter().map(|&word| self.input(word)).collect();
                let buffer = self.b.buffer(slot, self.unit.program.element(ty));
                let growing = lengths.pop_if(|_| self.unit.society.has_moving_arrays);
                let elements = growing.map_or(Elements::Buffer(buffer), |slot| Elements::Either { buffer, slot });
                Local::Array(ArrayRef { elements, offset: self.input(words[0]), lengths })
            }
        };
        self.locals.insert(*variable, local);
    }

    /// Puts the objects' members in their cells, and gives whether each is there to be counted.
    fn load_subject(&mut self, query: Query<'a>, rows: Rows) -> Value {
        let (over, named) = (query.selection.over, query.effects().uses);
        for (position, column) in self.unit.member_columns(over) {
            let member = self.unit.layout.columns[over][position as usize];
            if named.iter().any(|&(id, _)| id == member) {
                self.b.load_column(rows, column, false);
                if self.b.function.lanes > 1 {
                    self.b.prefetch_column(rows, column);
                }
            }
        }
        if !self.unit.program.interacts {
            return self.b.bool(true);
        }
        let row = self.b.get(rows::ID);
        self.turn_to(query.selection.subject, row);
        self.subject_in_cells = Some(query.selection.subject);
        self.b.is_present(rows, self.unit.society.part(over, "ALIVE"), false)
    }

    /// Gives what to store for one object, and where.
    fn aggregated(&mut self, aggregate: &'a Aggregate, is_present: Value) -> Vec<(Slot, Element, Value)> {
        let (is_selected, value_type) = (self.b.declare(is_present), aggregate.value.as_ref().map(|it| ir_type(it.ty)));
        let neutral = value_type.map(|ty| self.b.function.constant(ty, aggregate.reduction.neutral(ty == Type::Float)));
        let result = neutral.map(|neutral| self.b.declare(neutral));
        let end = self.b.begin_when(is_present);
        if let Some(filter) = &aggregate.filter {
            let holds = self.located(filter);
            self.b.set(is_selected, holds);
            self.b.jump_unless(holds, end);
        }
        if let Some((value, result)) = aggregate.value.as_ref().zip(result) {
            let value = self.located(value);
            self.b.set(result, value);
        }
        self.b.end();
        let is_filtered = aggregate.filter.is_some() || self.unit.program.interacts;
        let selected = is_filtered.then(|| (slot::SELECTED, Element::Byte, self.b.get(is_selected)));
        selected.into_iter().chain(result.map(|result| (slot::VALUES, Element::Word, self.b.get(result)))).collect()
    }
}
