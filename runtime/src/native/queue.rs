//! Runs a step on a tile, and then on those of its objects that the kernel left waiting.
//!
//! Mostly those are the objects that it put off at a closed detour. They are copied to a sheet of their own, where they
//! fill whole vectors, and take their step with every detour open.
//!
//! A kernel also stops at a fault. Objects that it put off or did not reach may come earlier in the language's order,
//! and one of them may have the fault that must be reported.

use super::context::{Context, RawFault};
use super::sheet::{Field, Sheet, copy_elements};
use super::tile::Columns;
use simc_abi::{Entry, frame};

#[derive(Default)]
pub struct Queue {
    /// Positions in the tile.
    waiting: Vec<u16>,
    sheet: Sheet,
}

impl Queue {
    /// The positions that the last call marked.
    pub fn take_marked(&mut self, context: &Context) -> &[u16] {
        context.list_marked(&mut self.waiting);
        &self.waiting
    }

    /// Gives the fault of the lowest row, with that row.
    pub fn run(
        &mut self,
        advance: Entry,
        context: &mut Context,
        fields: &[Field],
        columns: &mut Columns,
    ) -> Result<(), (usize, RawFault)> {
        let mut first_fault =
            context.call(advance).map_err(|fault| (columns.rows()[context.fault_position()] as usize, fault));
        if first_fault.is_ok() && !context.may_have_marks() && context.unreached().is_empty() {
            return Ok(());
        }
        self.take_marked(context);
        self.waiting.extend(context.unreached().map(|position| position as u16));
        loop {
            if let Err((row, _)) = first_fault {
                self.waiting.retain(|&position| (columns.rows()[usize::from(position)] as usize) < row);
            }
            if self.waiting.is_empty() {
                return first_fault;
            }
            match self.run_waiting(advance, context, fields, columns) {
                Ok(()) => return first_fault,
                Err(fault) => first_fault = Err((self.sheet.rows()[context.fault_position()] as usize, fault)),
            }
            self.waiting.drain(..context.unreached().start);
        }
    }

    fn run_waiting(
        &mut self,
        advance: Entry,
        context: &mut Context,
        fields: &[Field],
        columns: &mut Columns,
    ) -> Result<(), RawFault> {
        self.sheet.make_room(fields);
        let pairs = self.waiting.iter().map(|&position| usize::from(position)).zip(0..);
        for (index, field) in fields.iter().enumerate() {
            copy_elements(field.element, columns.get(index), self.sheet.column_mut(index), pairs.clone());
        }
        self.sheet.lend(fields, context);
        (context[frame::START], context[frame::END]) = (0, self.waiting.len() as u64);
        context[frame::CLOSED_DETOURS] = 0;
        context.call(advance)?;
        for (index, field) in fields.iter().enumerate() {
            if let Some(column) = columns.changing(index) {
                copy_elements(
                    field.element,
                    self.sheet.column(index),
                    column,
                    pairs.clone().map(|(home, own)| (own, home)),
                );
            }
        }
        columns.lend(context);
        Ok(())
    }
}
