//! Kernels: entry points that run some code for each object in a block's rows, and the one that runs `iterate`.

use super::code::Code;
use super::layout::{ACTIVE, Layout, OBJECT_ID, OBJECT_ROW, column_length};
use super::{Unit, ir_type, push};
use crate::builder::Variable;
use crate::*;
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{self as abi, Element, Entry, Pace, TILE_STRIDE, frame, slot, stream};
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
use simc_front::tree::{self, TypeId, VariableId};

/// Two AVX2 vectors: one alone leaves the processor waiting on each result.
pub(super) const LANES: u32 = 8;
/// With so few members changing and no loop, twice as many still fit the registers, and share the scalar work.
const FEW_MEMBERS: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tuning {
    /// Inlined, and in so many lanes too.
    Wide(u32),
    Scalar,
    /// Not worth the time to compile.
    None,
}

/// The objects that a kernel's body is at: one, or a vector of them.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    pub ty: TypeId,
    pub first: Value,
    /// Whether a lane's row is among those asked for.
    pub wanted: Value,
}

impl<'a> Unit<'a> {
    pub(super) fn types(&mut self) {
        let program = self.program;
        let positions: FxHashMap<_, _> =
            program.types.values().flat_map(|ty| ty.members.iter().map(|member| member.variable).zip(0..)).collect();
        for ty in program.types.values() {
            let columns = (0..).zip(&ty.members).map(|(position, member)| {
                let variable = &program.variables[member.variable];
                abi::Column {
                    slot: Layout::column_slot(position),
                    element: program.element(variable.ty),
                    length: column_length(variable),
                }
            });
            self.plan().types.push(abi::TypePlan {
                columns: columns.collect(),
                watched: Vec::new(),
                constructs_freely: true,
                pace: Pace::InStep,
                draws_when_iterating: false,
                advance: None,
            });
        }
        for id in &program.watched {
            if let tree::Storage::Member(ty) = program.variables[*id].storage {
                let watched = abi::Watched { column: positions[id], tile_slot: self.layout.tile_slot(positions[id]) };
                self.type_plan(ty).watched.push(watched);
            }
        }
        let speeds = self.sharing();
        for speed in &speeds {
            let ty = TypeId::from_u32(speed.ty);
            let pace = match (&speed.iterates_in_order, &speed.in_step) {
                (Some(_), _) => Pace::InOrder,
                (None, Some(_)) => Pace::InStep,
                (None, None) => Pace::Detached,
            };
            self.has_detached_types |= pace == Pace::Detached;
            self.type_plan(ty).pace = pace;
            self.type_plan(ty).constructs_freely = speed.constructs_in_order.is_none();
            program.types[ty].iterate.into_iter().for_each(|iterate| self.advance(ty, iterate, pace));
        }
        self.module.speed = speeds;
    }

    pub(super) fn type_plan(&mut self, ty: TypeId) -> &mut abi::TypePlan {
        &mut self.plan().types[ty.as_u32() as usize]
    }

    /// `body` is written once for each version. What it asks of the frame is read before the loop.
    pub(super) fn kernel(
        &mut self,
        name: &str,
        ty: TypeId,
        span: Span,
        tuning: Tuning,
        body: impl Fn(&mut Code<'_, 'a>, Rows),
    ) -> Entry {
        let version = |unit: &mut Self, name: String, lanes: u32| {
            unit.generate(name, span, |code| {
                code.b.function.lanes = lanes;
                code.b.function.role = if tuning == Tuning::None { Role::Plain } else { Role::Kernel };
                code.each_row(ty, &body);
            })
        };
        let scalar = version(self, name.into(), 1);
        let wide = match tuning {
            Tuning::Wide(lanes) if self.options.vector_lanes => Some(version(self, format!("{name} in lanes"), lanes)),
            _ => None,
        };
        push(&mut self.module.entries, EntryPoint { scalar, wide })
    }

    fn advance(&mut self, ty: TypeId, iterate: tree::FunctionId, pace: Pace) {
        let start = Effects::of(|effects| effects.call(iterate, &[], Span::default()));
        let reached = self.analysis.reach(&start);
        let draws = reached.iter().any(|effects| effects.draw.is_some());
        let assigned: FxHashSet<_> = reached.iter().flat_map(|effects| &effects.writes).map(|&(id, _)| id).collect();
        let changing =
            self.program.types[ty].members.iter().filter(|member| assigned.contains(&member.variable)).count();
        let tuning = match pace {
            Pace::InOrder => Tuning::Scalar,
            Pace::Detached if changing <= FEW_MEMBERS && !reached.iter().any(|effects| effects.loops) => {
                Tuning::Wide(2 * LANES)
            }
            _ => Tuning::Wide(LANES),
        };
        let (name, span) = (format!("advance {}", self.program.types[ty].name), self.program.functions[iterate].span);
        let entry = self.kernel(&name, ty, span, tuning, |code, rows| {
            code.load_members(rows);
            let key = code.key(rows);
            let step = |code: &mut Code, iteration: Value| {
                code.start_stream(key, iteration);
                code.call(iterate, vec![iteration], span);
                code.settle();
            };
            if pace == Pace::Detached {
                code.each_iteration(rows, step);
            } else {
                let iteration = code.input(frame::FIRST_ITERATION);
                step(code, iteration);
            }
            code.store_members(rows, |id| assigned.contains(&id), false);
        });
        let plan = self.type_plan(ty);
        (plan.advance, plan.draws_when_iterating) = (Some(entry), draws);
    }
}

impl Code<'_, '_> {
    /// A word of the frame that the runtime sets before the kernel runs.
    pub fn input(&mut self, word: u32) -> Value {
        self.b.get(Variable::frame(word))
    }

    fn is_wide(&self) -> bool {
        self.b.function.lanes > 1
    }

    fn each_row(&mut self, ty: TypeId, body: &impl Fn(&mut Self, Rows)) {
        let lanes = i64::from(self.b.function.lanes);
        let (start, end) = (self.input(frame::START), self.input(frame::END));
        // Rounds down to a whole vector, and shows that a row is small.
        let aligned = self.b.with(Op::And, start, (2 * abi::BLOCK_ROWS as i64 - 1) & -lanes);
        let end = self.b.with(Op::And, end, 2 * abi::BLOCK_ROWS as i64 - 1);
        let cursor = self.b.declare(aligned);
        let done = self.b.begin_loop();
        let first = self.b.get(cursor);
        let is_within = self.b.op(Op::Lt, [first, end]);
        self.b.jump_unless(is_within, done);
        self.b.store_frame(frame::ROW, first);
        let (mut row, mut wanted) = (first, self.b.bool(true));
        if self.is_wide() {
            let lane = self.b.op(Op::Lane, []);
            row = self.b.op(Op::Add, [first, lane]);
            let bounds = [self.b.not(Op::Lt, [row, start]), self.b.op(Op::Lt, [row, end])];
            wanted = self.b.op(Op::And, bounds);
            self.b.effect(Op::Enter, &[wanted]);
        }
        let first_id = self.input(frame::FIRST_ID);
        let first_id = self.b.with(Op::And, first_id, abi::MOST_OBJECTS as i64 - 1);
        let id = self.b.op(Op::Add, [first_id, row]);
        self.b.set(Variable::frame(OBJECT_ROW), row);
        self.b.set(Variable::frame(OBJECT_ID), id);
        body(self, Rows { ty, first, wanted });
        let next = self.b.with(Op::Add, first, lanes);
        self.b.set(cursor, next);
        self.b.end();
    }

    /// Keeps the objects in registers through a stretch of iterations, and writes the tiles when they are due.
    fn each_iteration(&mut self, rows: Rows, step: impl Fn(&mut Self, Value)) {
        let next_row = self.b.with(Op::Add, rows.first, self.b.function.lanes.into());
        self.b.store_frame(frame::NEXT_ROW, next_row);
        let [first, last, first_due, every] =
            [frame::FIRST_ITERATION, frame::LAST_ITERATION, frame::FIRST_DUE, frame::EVERY]
                .map(|word| self.input(word));
        let (iteration, due, tile_index) =
            (self.b.declare(first), self.b.declare(first_due), self.b.declare(rows.first));
        let done = self.b.begin_loop();
        let (now, no) = (self.b.get(iteration), self.b.bool(false));
        self.b.store_frame(frame::ITERATION, now);
        self.b.set(ACTIVE, no);
        let natural = self.b.with(Op::And, now, i64::MAX);
        step(self, natural);

        let recorded = self.b.begin_block();
        let next_due = self.b.get(due);
        let is_due = self.b.op(Op::Eq, [now, next_due]);
        self.b.jump_unless(is_due, recorded);
        self.record(rows, tile_index);
        let is_last = self.b.op(Op::Eq, [now, last]);
        self.b.jump_if(is_last, done);
        let (left, later) = (self.b.op(Op::Sub, [last, now]), self.b.op(Op::Add, [now, every]));
        let overshoots = self.b.op(Op::Lt, [left, every]);
        let next_due = self.b.op(Op::Select, [overshoots, last, later]);
        self.b.set(due, next_due);
        self.b.end();

        let next = self.b.with(Op::Add, now, 1);
        self.b.set(iteration, next);
        self.skip_when_at_rest(iteration, due);
        self.b.end();
    }

    fn skip_when_at_rest(&mut self, iteration: Variable, due: Variable) {
        let end = self.b.begin_block();
        let active = self.b.get(ACTIVE);
        let mut at_rest = self.b.op(Op::Not, [active]);
        if self.is_wide() {
            at_rest = self.b.op(Op::Unanimous, [at_rest]);
        }
        self.b.jump_unless(at_rest, end);
        let due = self.b.get(due);
        self.b.set(iteration, due);
        // Keeps this a branch. As a select, it would make each iteration's draws wait for the last one's results.
        self.b.store_frame(frame::ITERATION, due);
        self.b.end();
    }

    fn record(&mut self, rows: Rows, tile_index: Variable) {
        let index = self.b.get(tile_index);
        for watched in self.unit.type_plan(rows.ty).watched.clone() {
            let member = self.unit.program.types[rows.ty].members[watched.column as usize].variable;
            let value = self.read_scalar(member);
            let tile = self.b.buffer(watched.tile_slot, self.element(member));
            self.store_rows(tile, index, value);
        }
        let stride = self.b.int(TILE_STRIDE as i64);
        self.b.update(tile_index, Op::Add, stride);
    }

    pub fn settle(&mut self) {
        if self.is_wide() {
            self.b.effect(Op::Settle, &[]);
        }
    }

    pub fn key(&mut self, rows: Rows) -> Value {
        let keys = self.b.buffer(slot::KEYS, Element::Word);
        self.load_rows(keys, rows.first, Type::Int)
    }

    pub fn start_stream(&mut self, key: Value, iteration: Value) {
        let offset = self.b.with(Op::Mul, iteration, stream::ITERATION_STEP as i64);
        let offset = self.b.with(Op::Add, offset, stream::DRAW_STEP as i64);
        let start = self.b.op(Op::Add, [key, offset]);
        self.b.set(Variable::frame(frame::STREAM), start);
    }

    fn element(&self, member: VariableId) -> Element {
        self.unit.program.element(self.unit.program.variables[member].ty)
    }

    fn load_rows(&mut self, buffer: Value, index: Value, ty: Type) -> Value {
        self.b.load(if self.is_wide() { Op::LoadLanes } else { Op::Load }, buffer, index, ty)
    }

    pub fn store_rows(&mut self, buffer: Value, index: Value, value: Value) {
        self.b.store(if self.is_wide() { Op::StoreLanes } else { Op::Store }, buffer, index, value);
    }

    /// Each scalar member with its cell and the slot of its column.
    pub fn scalar_members(&self, ty: TypeId) -> Vec<(VariableId, Variable, u32)> {
        let program = self.unit.program;
        let members = (0..).zip(&program.types[ty].members).map(|(position, member)| (position, member.variable));
        let scalars = members.filter(|&(_, id)| !program.variables[id].is_array()).map(|(position, id)| {
            let cell = Variable { cell: Layout::member_cell(position), ty: ir_type(program.variables[id].ty) };
            (id, cell, Layout::column_slot(position))
        });
        scalars.collect()
    }

    pub fn load_members(&mut self, rows: Rows) {
        for (id, cell, slot) in self.scalar_members(rows.ty) {
            let column = self.b.buffer(slot, self.element(id));
            let value = self.load_rows(column, rows.first, cell.ty);
            self.b.set(cell, value);
        }
    }

    /// Unwanted rows are padding, and may be overwritten, unless `spares_others` is set.
    pub fn store_members(&mut self, rows: Rows, has_changed: impl Fn(VariableId) -> bool, spares_others: bool) {
        for (id, cell, slot) in self.scalar_members(rows.ty).into_iter().filter(|&(id, ..)| has_changed(id)) {
            let (column, mut value) = (self.b.buffer(slot, self.element(id)), self.b.get(cell));
            if spares_others {
                let old = self.load_rows(column, rows.first, cell.ty);
                value = self.b.op(Op::Select, [rows.wanted, value, old]);
            }
            self.store_rows(column, rows.first, value);
        }
    }
}
