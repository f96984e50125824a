//! An aggregate is a kernel that writes each object's value, which the runtime then reduces.
//!
//! The kernel runs in a frame of its own. The locals that it reads get there by `simc_abi::Handover`s.

use super::code::{Code, Local};
use super::kernels::Tuning;
use super::places::{ArrayRef, Elements};
use super::{ir_type, push};
use crate::builder::Variable;
use crate::rows::Rows;
use crate::*;
use simc_abi::{self as abi, Element, Reduction, Service, Slot, SlotHandover, WordHandover, frame, slot};
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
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
        let named = Effects::of(|effects| effects.aggregated(aggregate)).uses.into_iter().map(|(id, _)| id);
        let mut request = Request::default();
        let depth = self.hand_over(self.depth, &mut request);
        let captures: Vec<_> =
            BTreeSet::from_iter(named).into_iter().filter_map(|id| self.capture(id, &mut request)).collect();

        let Aggregate { reduction, over, ref filter, ref value } = *aggregate;
        let name = format!("aggregate {}", self.unit.program.types[over].name);
        let kernel = (filter.is_some() || value.is_some()).then(|| {
            self.unit.kernel(&name, span, Tuning::Wide, false, |code, rows| {
                captures.iter().for_each(|capture| code.receive(capture));
                code.depth = code.input(depth);
                code.aggregated(aggregate, rows);
            })
        });
        let Request { words, slots } = request;
        let of_floats = value.as_ref().is_some_and(|value| value.ty == tree::Type::Float);
        let planned = abi::Aggregate {
            ty: over.as_u32(),
            reduction,
            of_floats,
            kernel,
            filtered: filter.is_some(),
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
                self.b.effect(Op::Bind(slot.request), &[array.buffer()]);
                (Some(slot.input), [vec![array.offset], array.lengths].concat())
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
                let lengths = words[1..].iter().map(|&word| self.input(word)).collect();
                let buffer = self.b.buffer(slot, self.unit.program.element(ty));
                Local::Array(ArrayRef { elements: Elements::Buffer(buffer), offset: self.input(words[0]), lengths })
            }
        };
        self.locals.insert(*variable, local);
    }

    fn aggregated(&mut self, aggregate: &'a Aggregate, rows: Rows) {
        let named = Effects::of(|effects| effects.aggregated(aggregate)).uses;
        for (position, column) in self.unit.member_columns(aggregate.over) {
            self.b.load_column(rows, column, false);
            let member = self.unit.layout.columns[aggregate.over][position as usize];
            if self.b.function.lanes > 1 && named.iter().any(|&(id, _)| id == member) {
                self.b.prefetch_column(rows, column);
            }
        }
        let selected = aggregate.filter.as_ref().map(|filter| self.located(filter));
        if let Some(selected) = selected {
            self.b.write_column(rows, slot::SELECTED, Element::Byte, selected);
        }
        if let Some(value) = &aggregate.value {
            let ty = ir_type(value.ty);
            let neutral = self.b.function.constant(ty, aggregate.reduction.neutral(ty == Type::Float));
            let result = self.b.declare(neutral);
            let end = self.b.begin_block();
            selected.into_iter().for_each(|selected| self.b.jump_unless(selected, end));
            let value = self.located(value);
            self.b.set(result, value);
            self.b.end();
            let result = self.b.get(result);
            self.b.write_column(rows, slot::VALUES, Element::Word, result);
        }
        self.b.settle();
    }
}
