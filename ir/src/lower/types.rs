//! Each type's columns, its pace, and its step.

use super::calls::Mode;
use super::layout::{Layout, column_length};
use super::sharing::Sharing;
use super::{Unit, ir_type};
use crate::Role;
use crate::builder::Variable;
use crate::rows::Column;
use crate::schedule::Step;
use rustc_hash::FxHashMap;
use simc_abi::{self as abi, Pace, frame};
use simc_front::source::Span;
use simc_front::tree::{self, TypeId};

impl Unit<'_> {
    pub(super) fn types(&mut self) {
        let mut sharing = self.sharing();
        if self.options.schedules && !self.plan().objects_print {
            self.plan_tallies(&mut sharing);
        }
        self.module.speed = sharing.types.iter().map(|ty| self.speed(ty, &sharing)).collect();
        if self.options.schedules {
            self.spread = self.arrays_to_spread(&sharing);
        }
        self.layout.place_members(self.program, &self.spread);
        self.columns();
        self.steps(&sharing);
    }

    fn columns(&mut self) {
        let (program, mut positions) = (self.program, FxHashMap::<_, Vec<_>>::default());
        for ty in program.types.keys() {
            let columns = (0..).zip(&self.layout.columns[ty]).map(|(position, &id)| {
                let variable = &program.variables[id];
                let elements = if self.layout.is_in_cells(id) { 1 } else { variable.element_count().unwrap_or(0) };
                positions.entry(id).or_default().push((position, elements));
                abi::Column {
                    slot: Layout::column_slot(position),
                    element: program.element(variable.ty),
                    length: if self.layout.is_in_cells(id) { 1 } else { column_length(variable) },
                }
            });
            let columns = columns.collect();
            self.plan().add_type(columns);
        }
        for id in &program.watched {
            if let tree::Storage::Member(ty) = program.variables[*id].storage {
                self.type_plan(ty).watched.extend(abi::WatchedColumn::all(positions[id].iter().copied()));
            }
        }
    }

    fn steps(&mut self, sharing: &Sharing) {
        let program = self.program;
        if self.options.schedules {
            let timed = sharing.by_hooks.keys().filter(|&&id| program.variables[id].is_array());
            self.module.timed_slots = timed.map(|&id| self.array_home(id).0).collect();
            self.plan_weight_tables(sharing);
            if program.stop.is_none() {
                self.plan_forecast(sharing);
            }
        }
        for (speed, access) in self.module.speed.clone().into_iter().zip(&sharing.types) {
            let ty = TypeId::from_u32(speed.ty);
            let pace = match (&speed.iterates_in_order, &speed.in_step) {
                (Some(_), _) => Pace::InOrder,
                (None, Some(_)) => Pace::InStep,
                (None, None) => Pace::Detached,
            };
            self.type_plan(ty).pace = pace;
            self.type_plan(ty).constructs_freely = speed.constructs_in_order.is_none();
            self.explain_tallies(ty, &access.tallies);
            if let Some(iterate) = program.types[ty].iterate {
                self.step(ty, iterate, pace, !access.tallies.is_empty());
            }
        }
    }

    pub(super) fn explain(&mut self, ty: TypeId, span: Span, text: String) {
        let place = self.place(span);
        self.module.explain(ty.as_u32(), Some(place), text);
    }

    pub(super) fn type_plan(&mut self, ty: TypeId) -> &mut abi::TypePlan {
        &mut self.plan().types[ty.as_u32() as usize]
    }

    /// The columns whose values are cells in a kernel, each with its position among all.
    pub(super) fn member_columns(&self, ty: TypeId) -> Vec<(u32, Column)> {
        let program = self.program;
        let members = (0..)
            .zip(&self.layout.columns[ty])
            .filter(|&(_, &id)| self.layout.is_in_cells(id) && self.place_in_bundle(id).is_none());
        let columns = members.map(|(position, &id)| {
            let member = &program.variables[id];
            let variable = Variable { cell: Layout::member_cell(position), ty: ir_type(member.ty) };
            let slot = self.society.column(id).unwrap_or(Layout::column_slot(position));
            (position, Column { variable, slot, element: self.member_element(id) })
        });
        columns.collect()
    }

    pub(super) fn draws(&self, function: tree::FunctionId) -> bool {
        self.analysis.reach(&self.analysis.functions[function]).iter().any(|effects| effects.draw.is_some())
    }

    /// `in_order` is for a step that keeps logs: it gets a second version, which does not.
    pub(super) fn step(&mut self, ty: TypeId, iterate: tree::FunctionId, pace: Pace, in_order: bool) {
        let (draws, mode) = (self.draws(iterate), if self.program.interacts { Mode::acting(ty) } else { Mode::Direct });
        self.type_plan(ty).draws_when_iterating = draws;
        let (object, span) = (&self.program.types[ty], self.program.functions[iterate].span);
        let mut generate = |verb: &str, pace| {
            self.generate(format!("{verb} {}", object.name), span, |code| {
                code.b.function.role = Role::Step(pace);
                code.announce(Some(pace));
                code.mode = mode;
                code.revive();
                if !code.unit.program.interacts {
                    code.name_actor_for_print(ty);
                }
                let iteration = code.b.input_below(frame::ITERATION, 1 << 63);
                if draws {
                    let key = code.own_key(ty);
                    code.start_stream_of(key, iteration);
                }
                code.call(iterate, vec![iteration], span);
            })
        };
        let (body, in_order) = (generate("step", pace), in_order.then(|| generate("step in order", Pace::InOrder)));
        let step = Step::new(ty.as_u32(), body, in_order, self.member_columns(ty));
        self.module.steps.push(step);
    }
}
