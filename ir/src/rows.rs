//! The loop of every kernel: over the objects at positions `START..END` of its columns, one or a vector at a time.

use crate::builder::{Builder, Variable};
use crate::{Cell, FunctionId, Op, Range, Type, Value, cost};
use simc_abi::{BLOCK_ROWS, Element, MOST_OBJECTS, Plan, Slot, frame, slot};

pub(crate) const STREAM: Variable = Variable::own(frame::STREAM.0);
pub(crate) const ITERATION: Cell = Cell::Frame(frame::ITERATION.0);

// The cells in which the loop tells its body of the current object. Its members' come after them.
pub(crate) const ROW: Variable = Variable::own(frame::FIXED);
pub(crate) const ID: Variable = Variable::own(frame::FIXED + 1);
pub(crate) const KEY: Variable = Variable::own(frame::FIXED + 2);
/// Set by the body, for `slot::MARKS`.
pub(crate) const MARK: Variable = Variable { cell: Cell::Frame(frame::FIXED + 3), ty: Type::Bool };
/// Whether the code is part of a step, and may so rely on the tables of thresholds. Inlining settles it.
pub(crate) const IN_STEP: Variable = Variable { cell: Cell::Frame(frame::FIXED + 4), ty: Type::Bool };
/// Whether additions to tallies go to the logs. Inlining settles that too.
pub(crate) const TALLYING: Variable = Variable { cell: Cell::Frame(frame::FIXED + 5), ty: Type::Bool };
/// Whether a step's kernel has lanes, which inlining settles as well.
pub(crate) const IN_LANES: Variable = Variable { cell: Cell::Frame(frame::FIXED + 6), ty: Type::Bool };
pub(crate) const FIRST_FREE_WORD: u32 = frame::FIXED + 7;

/// The actor's own, and then the named ones.
pub(crate) fn streams(plan: &Plan) -> impl Iterator<Item = Variable> {
    [STREAM].into_iter().chain(plan.streams.iter().map(|stream| Variable::own(stream.word.0)))
}

/// A cell that is kept in a column between calls.
#[derive(Clone, Copy)]
pub(crate) struct Column {
    pub variable: Variable,
    pub slot: Slot,
    pub element: Element,
}

pub(crate) const KEYS: Column = Column { variable: KEY, slot: slot::KEYS, element: Element::Word };

/// The objects that the loop is at.
#[derive(Clone, Copy)]
pub(crate) struct Rows {
    cursor: Variable,
    pub first: Value,
    /// Whether a lane's position is among those asked for.
    pub wanted: Value,
    /// Where position 0 is in the columns, if they are buffers that grow.
    base: Option<Value>,
    /// Whether each lane has a base of its own, and so reaches the columns as a scalar kernel would.
    are_listed: bool,
}

/// Where a kernel's objects are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Housing {
    Block,
    /// In buffers that grow, so many rows after `FIRST_ID`. The cell `ID` then holds the row.
    Society(i64),
    /// As `Society(0)`, for a turn of all a type's objects. A vector's other rows are not living, so all lanes may enter.
    WholeSociety,
}

impl Builder {
    fn is_wide(&self) -> bool {
        self.function.lanes > 1
    }

    pub fn bounded(&mut self, value: Value, range: Range) -> Value {
        let (low, high) = (self.int(range.low), self.int(range.high));
        self.op(Op::Bounded, [value, low, high])
    }

    /// A word of the frame that the runtime sets before the call, and which is below this.
    pub fn input_below(&mut self, word: frame::Input, limit: u64) -> Value {
        let value = self.input(word, Type::Int);
        self.bounded(value, Range::new(0, (limit - 1) as i64))
    }

    /// In lanes, the runtime must give a `START` of 0 unless `starts_anywhere` is set.
    pub fn begin_rows(&mut self, housing: Housing, starts_anywhere: bool) -> Rows {
        let [start, end] = [frame::START, frame::END].map(|word| self.input_below(word, BLOCK_ROWS as u64 + 1));
        let aligned = self.with(Op::And, start, -i64::from(self.function.lanes));
        let cursor = self.declare(aligned);
        let done = self.begin_loop();
        let first = self.get(cursor);
        let is_within = self.op(Op::Lt, [first, end]);
        self.jump_unless(is_within, done);
        self.store_frame(frame::POSITION, first);

        let mut first_id = self.input_below(frame::FIRST_ID, MOST_OBJECTS);
        let mut rows = Rows { cursor, first, wanted: self.bool(true), base: None, are_listed: false };
        let offset = match housing {
            Housing::Block => None,
            Housing::Society(offset) => Some(offset),
            Housing::WholeSociety => Some(0),
        };
        let row = if let Some(offset) = offset {
            first_id = self.with(Op::Add, first_id, offset);
            rows.base = Some(first_id);
            let lane = if self.is_wide() { self.op(Op::Lane, []) } else { self.int(0) };
            self.op(Op::Add, [first, lane])
        } else {
            self.read_column(rows, slot::ROWS, Element::Word, Type::Int, false)
        };
        let row = self.bounded(row, Range::new(0, BLOCK_ROWS as i64 - 1));
        if self.is_wide() && housing == Housing::WholeSociety {
            self.effect(Op::Enter, &[rows.wanted, row]);
        } else if self.is_wide() {
            let lane = self.op(Op::Lane, []);
            let [skipped, left] = [start, end].map(|bound| self.op(Op::Sub, [bound, first]));
            rows.wanted = self.op(Op::Lt, [lane, left]);
            if starts_anywhere {
                let has_started = self.not(Op::Lt, [lane, skipped]);
                rows.wanted = self.op(Op::And, [rows.wanted, has_started]);
            }
            self.effect(Op::Enter, &[rows.wanted, row]);
        }
        let id = self.op(Op::Add, [first_id, row]);
        self.set(ROW, row);
        self.set(ID, id);
        rows
    }

    /// For a society's kernel that is scalar or scattered. `SocietyRows` tells of the two functions.
    pub fn begin_listed_rows(&mut self, lister: FunctionId, fetcher: FunctionId) -> Rows {
        let count = self.typed(Op::Call(lister), &[], Type::Int);
        let (cursor, position, _) = self.begin_count(count);
        let (list, lanes) = (self.buffer(slot::VALUES, Element::Word), self.function.lanes.into());
        for lane in 0..lanes {
            let ahead = self.with(Op::Add, position, cost::OBJECTS_FETCHED_AHEAD + lane);
            let is_within = self.op(Op::Lt, [ahead, count]);
            let ahead = self.op(Op::Select, [is_within, ahead, position]);
            let later = self.load(Op::Load, list, ahead, Type::Int);
            self.effect(Op::Call(fetcher), &[later]);
        }
        let id = self.load(if self.is_wide() { Op::LoadLanes } else { Op::Load }, list, position, Type::Int);
        let id = self.bounded(id, Range::new(1, MOST_OBJECTS as i64));
        let (row, mut wanted) = (self.with(Op::And, id, BLOCK_ROWS as i64 - 1), self.bool(true));
        if self.is_wide() {
            // A fault starts the run again, in order, so its position does not matter.
            let (lane, left) = (self.op(Op::Lane, []), self.op(Op::Sub, [count, position]));
            wanted = self.op(Op::Lt, [lane, left]);
            self.effect(Op::Enter, &[wanted, lane]);
        } else {
            self.store_frame(frame::POSITION, row);
        }
        self.set(ROW, row);
        self.set(ID, id);
        Rows { cursor, first: self.int(0), wanted, base: Some(id), are_listed: true }
    }

    pub fn end_rows(&mut self, rows: Rows) {
        let step = self.int(self.function.lanes.into());
        self.update(rows.cursor, Op::Add, step);
        self.end();
    }

    /// Returns if an object has faulted. It comes before the objects' results are stored.
    pub fn settle(&mut self) {
        if self.is_wide() {
            self.effect(Op::Settle, &[]);
        }
    }

    /// A column's buffer, and the index there of the first of these rows.
    fn find_column(&mut self, rows: Rows, slot: Slot, element: Element) -> (Value, Value) {
        let Some(base) = rows.base else { return (self.buffer(slot, element), rows.first) };
        let slot = self.int(slot.0.into());
        (self.growing(slot, element), self.op(Op::Add, [base, rows.first]))
    }

    pub fn read_column(&mut self, rows: Rows, slot: Slot, element: Element, ty: Type, changes: bool) -> Value {
        let op = match (changes, self.is_wide()) {
            (_, true) if rows.are_listed => Op::Load,
            (false, false) => Op::Fetch,
            (false, true) => Op::FetchLanes,
            (true, false) => Op::Load,
            (true, true) => Op::LoadLanes,
        };
        let (buffer, index) = self.find_column(rows, slot, element);
        self.load(op, buffer, index, ty)
    }

    /// Puts the objects' values in the column's cell. `changes` says whether the kernel writes the column.
    pub fn load_column(&mut self, rows: Rows, column: Column, changes: bool) {
        let value = self.read_column(rows, column.slot, column.element, column.variable.ty, changes);
        self.set(column.variable, value);
    }

    /// For a kernel that passes once over a stored population. A column is too short for the processor to see what comes.
    pub fn prefetch_column(&mut self, rows: Rows, column: Column) {
        let (bytes, (buffer, first)) =
            (column.element.bytes() as i64, self.find_column(rows, column.slot, column.element));
        let elements = match rows.base {
            Some(_) => self.int(BLOCK_ROWS as i64),
            None => {
                let distance = self.input(frame::NEXT_BLOCK, Type::Int);
                self.with(Op::ShrSigned, distance, bytes.ilog2().into())
            }
        };
        let same_row = self.op(Op::Add, [first, elements]);
        for lane in (0..self.function.lanes.into()).step_by(64 / bytes as usize) {
            let index = self.with(Op::Add, same_row, lane);
            self.effect(Op::Prefetch, &[buffer, index]);
        }
    }

    /// Positions beyond the end are padding, and may be overwritten.
    pub fn write_column(&mut self, rows: Rows, slot: Slot, element: Element, value: Value) {
        let (buffer, index) = self.find_column(rows, slot, element);
        self.store(if self.is_wide() && !rows.are_listed { Op::StoreLanes } else { Op::Store }, buffer, index, value);
    }

    /// To a buffer that has an element for each position, wherever the objects are.
    pub fn write_result(&mut self, rows: Rows, slot: Slot, element: Element, value: Value) {
        self.write_column(Rows { base: None, ..rows }, slot, element, value);
    }

    /// Whether each object of a society is living, and among those asked for.
    pub fn is_present(&mut self, rows: Rows, alive: Slot, changes: bool) -> Value {
        let is_living = self.read_column(rows, alive, Element::Byte, Type::Bool, changes);
        self.op(Op::And, [rows.wanted, is_living])
    }

    /// For a kernel that starts anywhere, whose vectors may hold other objects.
    pub fn store_column_sparing_others(&mut self, rows: Rows, column: Column) {
        let old = self.read_column(rows, column.slot, column.element, column.variable.ty, true);
        let new = self.get(column.variable);
        let value = self.op(Op::Select, [rows.wanted, new, old]);
        self.write_column(rows, column.slot, column.element, value);
    }

    /// Positions beyond the end may be marked too.
    pub fn store_marks(&mut self, position: Value, mark: Value) {
        let marks = self.buffer(slot::MARKS, Element::Byte);
        let first_byte = self.with(Op::Shr, position, 3);
        if self.is_wide() {
            let bits = self.op(Op::MaskBits, [mark]);
            for group in 0..i64::from(self.function.lanes / 8) {
                let (byte, own_bits) = (self.with(Op::Add, first_byte, group), self.with(Op::Shr, bits, 8 * group));
                self.store(Op::Store, marks, byte, own_bits);
            }
        } else {
            let (number, bit) = (self.as_number(mark), self.with(Op::And, position, 7));
            let (own, others) = (self.op(Op::Shl, [number, bit]), self.load(Op::Load, marks, first_byte, Type::Int));
            let bits = self.op(Op::Or, [own, others]);
            self.store(Op::Store, marks, first_byte, bits);
        }
    }
}
