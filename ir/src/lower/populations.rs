//! The objects of a `create` from a table: how many there are, and each one's arguments.

use super::calls::Passed;
use super::code::Code;
use super::{Unit, ir_type};
use crate::{Op, Type, Value};
use simc_abi::{Element, Load, LoadTarget, Setup, Slot};
use simc_front::tree::{self, Create, CreateArguments};

/// As `CreateArguments::Table`, in constant buffers and global words.
#[derive(Clone)]
pub(super) struct Population {
    columns: Vec<(Slot, tree::Type)>,
    ends: Slot,
    objects_word: u32,
    /// The length of `ends`.
    ends_word: u32,
}

impl Unit<'_> {
    /// Absent unless the statement has a table.
    pub(super) fn population(&mut self, create: &Create) -> Option<Population> {
        let CreateArguments::Table { columns, ends } = &create.arguments else { return None };
        if let Some(known) = self.populations.get(&create.span) {
            return Some(known.clone());
        }
        let slots: Vec<_> = columns.iter().map(|column| self.constant_buffer(column.clone())).collect();
        let [objects_word, ends_word] = [create.count.as_literal()?, ends.len() as u64].map(|value| {
            let word = self.layout.new_global_word();
            self.plan().setup.push(Setup::Set { word, value });
            word
        });
        let (ends, tables) = (self.constant_buffer(ends.clone()), &self.program.tables);
        if let Some(table) = tables.uses.get(&create.span).filter(|_| tables.are_open) {
            let target = LoadTarget::Population { columns: slots.clone(), ends, objects_word, ends_word };
            self.plan().loads.push(Load { table: table.file as u32, request: table.request.clone(), target });
        }
        let columns = slots.into_iter().zip(self.parameter_types(create.ty)).collect();
        Some(
            self.populations
                .entry(create.span)
                .or_insert(Population { columns, ends, objects_word, ends_word })
                .clone(),
        )
    }
}

impl<'a> Code<'_, 'a> {
    /// Of any top-level `create`.
    pub fn create_count(&mut self, create: &'a Create) -> Value {
        match self.unit.population(create) {
            Some(population) => self.b.typed(Op::Settled(population.objects_word), &[], Type::Int),
            None => self.located(&create.count),
        }
    }

    /// For the object of this index among its statement's.
    pub fn create_arguments(&mut self, create: &'a Create, index: Value) -> Vec<Passed> {
        let Some(population) = self.unit.population(create) else {
            let CreateArguments::Written(arguments) = &create.arguments else { return Vec::new() };
            return self.arguments(arguments);
        };
        let row = self.table_row(&population, index);
        population.columns.iter().map(|&(slot, ty)| Passed::Value(self.table_cell(slot, ty, row))).collect()
    }

    fn table_cell(&mut self, slot: Slot, ty: tree::Type, row: Value) -> Value {
        if self.unit.program.element(ty) != Element::Byte {
            return self.constant_word(slot, row, ir_type(ty));
        }
        let (index, place) = (self.b.with(Op::Shr, row, 3), self.b.with(Op::And, row, 7));
        let (word, shift) = (self.constant_word(slot, index, Type::Int), self.b.with(Op::Shl, place, 3));
        let (shifted, zero) = (self.b.op(Op::Shr, [word, shift]), self.b.int(0));
        let byte = self.b.with(Op::And, shifted, 0xff);
        if ty == tree::Type::Bool { self.b.not(Op::Eq, [byte, zero]) } else { byte }
    }

    /// With a `count` column, finds the first row that ends beyond this object. Every lane takes the same steps.
    fn table_row(&mut self, population: &Population, index: Value) -> Value {
        let (ends, zero, one) =
            (self.b.typed(Op::Settled(population.ends_word), &[], Type::Int), self.b.int(0), self.b.int(1));
        let has_counts = self.b.op(Op::Lt, [zero, ends]);
        let first = self.b.op(Op::Select, [has_counts, zero, index]);
        let (found, candidates, done) = (self.b.declare(first), self.b.declare(ends), self.b.begin_loop());
        let (row, left) = (self.b.get(found), self.b.get(candidates));
        let is_open = self.b.op(Op::Lt, [one, left]);
        self.b.jump_unless(is_open, done);
        let half = self.b.with(Op::Shr, left, 1);
        let upper = self.b.op(Op::Add, [row, half]);
        let probe = self.b.with(Op::Add, upper, -1);
        let end = self.constant_word(population.ends, probe, Type::Int);
        let is_lower = self.b.op(Op::Lt, [index, end]);
        let next = self.b.op(Op::Select, [is_lower, row, upper]);
        self.b.set(found, next);
        self.b.update(candidates, Op::Sub, half);
        self.b.end();
        self.b.get(found)
    }
}
