//! Places in a space: where objects start, and where their moves end.

use super::lives::Start;
use super::members::Owner;
use crate::lower::code::Code;
use crate::lower::{Unit, ir_type};
use crate::{Label, Op, Type, Value};
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
use simc_front::tree::{Action, Among, Fault, Operation, Site, Space, TypeId};

impl<'a> Code<'_, 'a> {
    pub(super) fn site(&self, ty: TypeId) -> Site {
        self.unit.program.types[ty].site.expect("only objects in a space move or are near")
    }

    pub(super) fn lengths(&mut self, space: Space) -> [Value; 2] {
        space.lengths.map(|id| self.read_scalar(id))
    }

    /// Whether its space is a grid, if anything looks for the type's objects by their places.
    pub(super) fn indexed_kind(&mut self, ty: TypeId) -> Option<Value> {
        let space = self.unit.program.types[ty].site?.space;
        self.unit.society.indexed.contains(&ty).then(|| self.b.bool(space.is_grid))
    }

    pub(super) fn place_at(&mut self, ty: TypeId, row: Value) -> [Value; 2] {
        let site = self.site(ty);
        site.coordinates.map(|id| {
            let member = self.member(id, Owner { row, is_foreign: false });
            self.read_element(&member.elements, member.offset, ir_type(site.space.coordinate_type()))
        })
    }

    pub(super) fn own_place(&mut self, ty: TypeId) -> [Value; 2] {
        self.site(ty).coordinates.map(|id| {
            let target = self.plain_target(id);
            self.read(&target)
        })
    }

    fn random_place(&mut self, space: Space, span: Span) -> [Value; 2] {
        self.lengths(space).map(|length| {
            let zero = self.b.zero(ir_type(space.coordinate_type()));
            let last = if space.is_grid { self.b.with(Op::Sub, length, 1) } else { length };
            self.binary(Operation::Range, zero, last, span)
        })
    }

    /// `maker` is an actor's type and row.
    pub(super) fn place_of_maker(&mut self, ty: TypeId, [maker, row]: [Value; 2]) -> Option<Start> {
        let space = self.unit.program.types[ty].site?.space;
        let is_given = self.b.declare_zero(Type::Bool);
        let place = [(); 2].map(|()| self.b.declare_zero(ir_type(space.coordinate_type())));
        for other in self.unit.types_in(space) {
            let is_this = self.b.with(Op::Eq, maker, i64::from(other.as_u32()) + 1);
            self.b.begin_when(is_this);
            self.b.set(is_given, is_this);
            for (cell, coordinate) in place.into_iter().zip(self.place_at(other, row)) {
                self.b.set(cell, coordinate);
            }
            self.b.end();
        }
        Some(Start { is_given: self.b.get(is_given), place: place.map(|cell| self.b.get(cell)) })
    }

    pub(super) fn place_newborn(&mut self, ty: TypeId, row: Value, start: Option<Start>) {
        let object = &self.unit.program.types[ty];
        let Some(site) = object.site else { return };
        let placed = self.b.begin_block();
        if let Some(Start { is_given, place }) = start {
            self.b.begin_if(is_given, false);
            self.write_place(site, row, place);
            self.b.jump(placed);
            self.b.end();
        }
        let place = self.random_place(site.space, object.span);
        self.write_place(site, row, place);
        self.b.end();
        if let Some(is_grid) = self.indexed_kind(ty) {
            self.on_type("enter_index", ty, &[is_grid, row]);
        }
    }

    fn write_place(&mut self, site: Site, row: Value, place: [Value; 2]) {
        for (id, coordinate) in site.coordinates.into_iter().zip(place) {
            let member = self.member(id, Owner { row, is_foreign: false });
            self.write_element(&member.elements, member.offset, coordinate);
        }
    }

    /// The object must be living.
    pub(super) fn put(&mut self, ty: TypeId, row: Value, place: [Value; 2]) {
        if let Some(is_grid) = self.indexed_kind(ty) {
            let [x, y] = place.map(|coordinate| self.b.as_word(coordinate));
            self.on_type("move_in_index", ty, &[is_grid, row, x, y]);
        }
        self.write_place(self.site(ty), row, place);
    }

    /// Where a `move` ends.
    pub(super) fn destination(&mut self, space: Space, wanted: [Value; 2], span: Span) -> [Value; 2] {
        let lengths = self.lengths(space);
        let (place, done) = (wanted.map(|coordinate| self.b.declare(coordinate)), self.b.begin_block());
        let are_inside = [0, 1].map(|axis| self.is_inside(space, wanted[axis], lengths[axis]));
        let is_inside = self.b.op(Op::And, are_inside);
        if space.wraps {
            let is_outside = self.b.op(Op::Not, [is_inside]);
            self.b.begin_if(is_outside, true);
            if !space.is_grid {
                let are_finite = wanted.map(|coordinate| self.is_finite(coordinate));
                let is_finite = self.b.op(Op::And, are_finite);
                self.check(is_finite, Fault::of_move(space), &wanted, span);
            }
            for axis in 0..2 {
                let wrap = if space.is_grid { "wrap_on_grid" } else { "wrap_on_plane" };
                let wrapped = self.library(wrap, &[wanted[axis], lengths[axis]]);
                self.b.set(place[axis], wrapped);
            }
            self.b.jump(done);
            self.b.end();
        } else {
            self.check(is_inside, Fault::of_move(space), &wanted, span);
        }
        self.b.end();
        place.map(|cell| self.b.get(cell))
    }

    /// Where a plane wraps, its edges count as outside.
    fn is_inside(&mut self, space: Space, coordinate: Value, length: Value) -> Value {
        if space.is_grid {
            return self.b.op(Op::LtUnsigned, [coordinate, length]);
        }
        let (zero, test) = (self.b.float(0.0), if space.wraps { Op::FLt } else { Op::FLe });
        let bounds = [self.b.op(test, [zero, coordinate]), self.b.op(test, [coordinate, length])];
        self.b.op(Op::And, bounds)
    }

    pub(super) fn is_finite(&mut self, value: Value) -> Value {
        self.library("finite", &[value])
    }

    pub(super) fn random_neighbour(&mut self, ty: TypeId) -> [Value; 2] {
        let space = self.site(ty).space;
        let (here, lengths, wraps) = (self.own_place(ty), self.lengths(space), self.b.bool(space.wraps));
        let step = self.library("random_step", &[here[0], here[1], lengths[0], lengths[1], wraps]);
        let ways = [self.b.with(Op::Shr, step, 2), self.b.with(Op::And, step, 3)];
        [0, 1].map(|axis| self.library("take_step", &[here[axis], ways[axis], lengths[axis], wraps]))
    }

    /// Draws until it finds one. Only after as many tries as there are cells does it look whether there is any.
    pub(super) fn empty_cell(&mut self, ty: TypeId, span: Span) -> [Value; 2] {
        let space = self.site(ty).space;
        let ([width, height], one) = (self.lengths(space), self.b.int(1));
        let (place, tries) = ([(); 2].map(|()| self.b.declare_zero(Type::Int)), self.b.declare_zero(Type::Int));
        let found = self.b.begin_loop();
        let drawn = self.random_place(space, span);
        for (cell, coordinate) in place.into_iter().zip(drawn) {
            self.b.set(cell, coordinate);
        }
        self.leave_if_empty(ty, drawn, found);

        let (tries, cells) = (self.b.update(tries, Op::Add, one), self.b.op(Op::Mul, [width, height]));
        let (is_in_doubt, has_room) = (self.b.op(Op::Eq, [tries, cells]), self.b.begin_block());
        self.b.begin_if(is_in_doubt, true);
        let (columns, x, _) = self.b.begin_count(width);
        let (rows, y, _) = self.b.begin_count(height);
        self.leave_if_empty(ty, [x, y], has_room);
        self.b.end_count(rows);
        self.b.end_count(columns);
        let no = self.b.bool(false);
        self.check(no, Fault::NoEmptyCell, &[], span);
        self.b.end();
        self.b.end();
        self.b.end();
        place.map(|cell| self.b.get(cell))
    }

    fn leave_if_empty(&mut self, ty: TypeId, [x, y]: [Value; 2], label: Label) {
        let taken = self.b.begin_block();
        for other in self.unit.types_in(self.site(ty).space) {
            let spared = if other == ty { self.own_row() } else { self.b.int(0) };
            let is_taken = self.on_type("is_taken", other, &[x, y, spared]);
            self.b.jump_if(is_taken, taken);
        }
        self.b.jump(label);
        self.b.end();
    }
}

impl<'a> Unit<'a> {
    fn types_in(&self, space: Space) -> Vec<TypeId> {
        let types = self.program.types.iter().filter(|(_, ty)| ty.site.is_some_and(|site| site.space == space));
        types.map(|(id, _)| id).collect()
    }

    /// The types whose objects this code finds by their places, whatever it calls.
    pub(super) fn looked_for(&self, effects: &Effects<'a>) -> Vec<TypeId> {
        let near = effects.selections.iter().filter(|it| matches!(it.among, Among::Near(_))).map(|it| it.over);
        let spaces = effects.actions.iter().filter_map(|(action, _)| match action {
            Action::MoveToEmpty(ty) => self.program.types[*ty].site,
            _ => None,
        });
        near.chain(spaces.flat_map(|site| self.types_in(site.space))).collect()
    }
}
