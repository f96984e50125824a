//! What the runtime asks about a society: who has faulted, how many live, and their values, a block at a time.

use super::members::Owner;
use super::turns::Turn;
use crate::builder::Variable;
use crate::lower::code::Code;
use crate::lower::layout::{Layout, column_length};
use crate::lower::places::{ArrayRef, Elements};
use crate::lower::{Unit, ir_type};
use crate::{Cell, Exit, Label, Op, Role, Type, Value};
use simc_abi::{self as abi, BLOCK_ROWS, Element, Entry, LANE_GROUP, Reduction, WatchedColumn, frame};
use simc_front::tree::effects::Query;
use simc_front::tree::{self, Aggregate, TypeId, VariableId};

/// So many living objects that follow each other.
#[derive(Clone, Copy)]
pub(in crate::lower) struct Positions {
    ty: TypeId,
    first_row: Value,
    /// In the block: that of the first, and the one after the last.
    first_place: Value,
    count: Value,
}

impl<'a> Unit<'a> {
    /// Also adds each type to the plan.
    pub(super) fn views(&mut self) -> Vec<Entry> {
        self.program.types.keys().map(|ty| self.view(ty)).collect()
    }

    fn view(&mut self, ty: TypeId) -> Entry {
        let program = self.program;
        let watched: Vec<_> = program.watched.iter().copied().filter(|&id| self.owner_of(id) == Some(ty)).collect();
        let variables = || watched.iter().map(|&id| &program.variables[id]);
        let shapes =
            [(Element::Word, 1)].into_iter().chain(variables().map(|it| (program.element(it.ty), column_length(it))));
        let columns = (0..).zip(shapes).map(|(position, (element, length))| abi::Column {
            slot: Layout::column_slot(position),
            element,
            length,
        });
        let columns: Vec<_> = columns.collect();
        self.plan().add_type(columns.clone());
        self.type_plan(ty).watched =
            WatchedColumn::all((1..).zip(variables().map(|it| it.element_count().unwrap_or(0)))).collect();

        let name = format!("view {}", program.types[ty].name);
        let copies: Vec<_> = watched.into_iter().zip(columns[1..].iter().copied()).collect();
        let write = |code: &mut Code<'_, 'a>, positions| code.view_rows(positions, columns[0], &copies);
        let entry = self.kernel_by_position(name.clone(), ty, write);

        // Without the dead to pass over, the scalar code runs in vectors too.
        let is_column = |&(id, _): &(VariableId, _)| self.member_buffer(id).width == 1;
        if self.module.has_lanes
            && self.society.mortal.contains(&ty)
            && !copies.is_empty()
            && copies.iter().all(is_column)
        {
            let wide = self.generate(format!("{name} in lanes"), program.types[ty].span, |code| {
                (code.b.function.role, code.b.function.lanes) = (Role::Kernel, LANE_GROUP as u32);
                let positions = code.positions_asked_for(ty);
                let rest = code.view_vectors(positions, &copies);
                write(code, rest);
            });
            self.module.entries[entry as usize].wide = Some([wide; 2]);
        }
        entry
    }

    /// A kernel over `END` living objects, from the position `FIRST_ID` among all.
    pub(in crate::lower) fn kernel_by_position(
        &mut self,
        name: String,
        ty: TypeId,
        body: impl FnOnce(&mut Code<'_, 'a>, Positions),
    ) -> Entry {
        self.entry(name, self.program.types[ty].span, |code| {
            code.b.function.role = Role::Kernel;
            let positions = code.positions_asked_for(ty);
            body(code, positions);
        })
    }

    pub(super) fn census(&mut self, turns: &[Turn]) -> Entry {
        self.entry("take a census".into(), self.first_span(), |code| {
            for turn in turns {
                code.on_type("apart_take_census", turn.ty, &[]);
                let [before, through] =
                    code.rows_of(turn).map(|row| code.on_type("apart_living_before", turn.ty, &[row]));
                let count = code.b.op(Op::Sub, [through, before]);
                code.b.set(Variable { cell: Cell::Global(turn.count), ty: Type::Int }, count);
            }
        })
    }

    pub(super) fn identify(&mut self) -> Entry {
        self.entry("identify the actor".into(), self.first_span(), |code| {
            let id = code.actor_id();
            code.b.store_frame(frame::RESULT, id);
        })
    }
}

impl<'a> Code<'_, 'a> {
    fn positions_asked_for(&mut self, ty: TypeId) -> Positions {
        let [first, count] = [frame::FIRST_ID, frame::END].map(|word| self.input(word));
        let object = &self.unit.program.types[ty];
        let first_row = if self.unit.society.mortal.contains(&ty) {
            let finder = self.unit.generate(format!("find a row of {}", object.name), object.span, |code| {
                (code.b.function.role, code.b.function.result) = (Role::Communal, Some(Type::Int));
                let position = code.b.param(Type::Int);
                let row = code.on_type("row_at", ty, &[position]);
                code.b.exit(Exit::Jump(Label::RETURN, vec![row]));
            });
            self.b.typed(Op::Call(finder), &[first], Type::Int)
        } else {
            self.b.with(Op::Add, first, 1)
        };
        Positions { ty, first_row, first_place: self.b.int(0), count }
    }

    fn view_rows(&mut self, positions: Positions, ids: abi::Column, copies: &[(VariableId, abi::Column)]) {
        let wants_ids = self.b.input(frame::WANTS_IDS, Type::Bool);
        self.b.begin_when(wants_ids);
        self.for_each_position(positions, |code, position, row, _| {
            let (id, ids) = (code.id_at(positions.ty, row), code.b.buffer(ids.slot, Element::Word));
            code.b.store(Op::Store, ids, position, id);
        });
        self.b.end();
        self.for_each_position(positions, |code, position, row, _| {
            copies.iter().for_each(|&(id, column)| code.copy_to_view(id, row, column, position));
        });
    }

    /// Copies for a summary, while the block has room for a whole vector. Gives what is left.
    fn view_vectors(&mut self, positions: Positions, copies: &[(VariableId, abi::Column)]) -> Positions {
        let (cursor, filled) = (self.b.declare(positions.first_row), self.b.declare(positions.first_place));
        let (wants_ids, lanes) = (self.b.input(frame::WANTS_IDS, Type::Bool), self.b.int(LANE_GROUP as i64));
        let end = self.b.begin_loop();
        self.b.jump_if(wants_ids, end);
        let (row, place) = (self.b.get(cursor), self.b.get(filled));
        let room = self.b.op(Op::Sub, [positions.count, place]);
        let is_full = self.b.op(Op::Lt, [room, lanes]);
        self.b.jump_if(is_full, end);
        let alive = self.slot(self.unit.society.part(positions.ty, "ALIVE"));
        let (alive, later) = (self.b.growing(alive, Element::Byte), self.b.with(Op::Add, row, BLOCK_ROWS as i64));
        let is_living = self.b.load(Op::LoadLanes, alive, row, Type::Bool);
        for &(id, column) in copies {
            let member = self.member(id, Owner { row, is_foreign: false });
            let (from, to) = (self.present_buffer(&member.elements), self.b.buffer(column.slot, column.element));
            self.b.effect(Op::Prefetch, &[from, later]);
            let values = self.b.load(Op::LoadLanes, from, row, Type::Int);
            self.b.effect(Op::StorePacked, &[to, place, values, is_living]);
        }
        let living = self.b.op(Op::CountLanes, [is_living]);
        self.b.update(filled, Op::Add, living);
        self.b.update(cursor, Op::Add, lanes);
        self.b.end();
        Positions { first_row: self.b.get(cursor), first_place: self.b.get(filled), ..positions }
    }

    /// `body` gets a place in the block, a row, and whether that is living. If not, the next row gets the same place,
    /// which spares a branch.
    pub fn for_each_position(
        &mut self,
        Positions { ty, first_row, first_place, count }: Positions,
        body: impl FnOnce(&mut Self, Value, Value, Value),
    ) {
        let (cursor, filled, one) = (self.b.declare(first_row), self.b.declare(first_place), self.b.int(1));
        let end = self.b.begin_loop();
        let (row, position) = (self.b.get(cursor), self.b.get(filled));
        let has_room = self.b.op(Op::Lt, [position, count]);
        self.b.jump_unless(has_room, end);
        let is_living =
            if self.unit.society.mortal.contains(&ty) { self.is_living(ty, row) } else { self.b.bool(true) };
        body(self, position, row, is_living);
        let step = self.b.as_word(is_living);
        self.b.update(filled, Op::Add, step);
        self.b.update(cursor, Op::Add, one);
        self.b.end();
    }

    fn copy_to_view(&mut self, id: VariableId, row: Value, column: abi::Column, position: Value) {
        let member = self.member(id, Owner { row, is_foreign: false });
        // Without the dead to pass over, the loop runs in vectors, which this would prevent.
        if self.unit.owner_of(id).is_some_and(|ty| self.unit.society.mortal.contains(&ty)) {
            let later = self.b.with(Op::Add, row, BLOCK_ROWS as i64);
            let (buffer, later) =
                (self.present_buffer(&member.elements), self.index_in(self.unit.member_buffer(id), later, 0));
            self.b.effect(Op::Prefetch, &[buffer, later]);
        }
        let ty = if ir_type(self.unit.program.variables[id].ty) == Type::Float { Type::Float } else { Type::Int };
        let elements = Elements::Buffer(self.b.buffer(column.slot, column.element));
        let offset = self.b.with(Op::Mul, position, column.length as i64);
        self.fill(&ArrayRef { elements, offset, lengths: Vec::new() }, column.length, |code, element| {
            let index = code.b.op(Op::Add, [member.offset, element]);
            code.read_element(&member.elements, index, ty)
        });
    }

    /// 0 for the scenario.
    pub fn actor_id(&mut self) -> Value {
        let [number, row] = [frame::ACTOR_TYPE, frame::ACTOR_ROW].map(|word| self.b.load_frame(word, Type::Int));
        let found = self.b.declare_zero(Type::Int);
        for ty in self.unit.program.types.keys() {
            let is_this = self.b.with(Op::Eq, number, i64::from(ty.as_u32()) + 1);
            self.b.begin_when(is_this);
            let id = self.id_at(ty, row);
            self.b.set(found, id);
            self.b.end();
        }
        self.b.get(found)
    }

    /// Comes before the runtime is asked for an aggregate over a whole type. Tells whether its kernel must go by position
    /// among the living, as the shape of a float sum does. Any other goes by rows, which it can do in lanes.
    pub fn prepare_census(&mut self, aggregate: &'a Aggregate) -> bool {
        let (over, effects) = (aggregate.selection.over, Query::of_aggregate(aggregate).effects());
        let is_alone = self.library("is_alone", &[]);
        self.b.begin_when(is_alone);
        self.prepare_for_threads(self.unit.analysis.reach(&effects).into_iter());
        self.b.end();
        let of_floats = aggregate.value.as_ref().is_some_and(|value| value.ty == tree::Type::Float);
        let is_sum = matches!(aggregate.reduction, Reduction::Sum | Reduction::Mean);
        let has_shape = of_floats && is_sum || aggregate.reduction == Reduction::Sd;
        let is_by_position = has_shape && self.unit.society.mortal.contains(&over);
        if is_by_position {
            self.on_type("apart_take_census", over, &[]);
        }
        let positions = self.on_type(if is_by_position { "living" } else { "last_row" }, over, &[]);
        self.b.store_frame(frame::TO, positions);
        is_by_position
    }
}
