//! Neighbourhoods in lanes, for a turn that takes its objects in the order of their places.
//!
//! The objects of a vector are then close together, and have most of their neighbours in common. So one list serves them
//! all: it has every object near their box, in order of id, and each lane passes over those that are too far from its own.
//! Lanes that are not close to the others wait for a later *round*.

use crate::lower::calls::Mode;
use crate::lower::code::Code;
use crate::{FunctionId, Label, Op, Role, Type, Value, cost, rows};
use simc_front::tree::{Near, Selection, TypeId};

/// Its blocks stay open while the list is gone through.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    near: &'a Near,
    circle: [Value; 3],
    all_done: Label,
}

impl<'a> Code<'_, 'a> {
    /// Whether the selection is around the actor itself, in such a turn.
    pub(super) fn keeps_company(&self, near: &Near) -> bool {
        let Mode::Acting { turn, is_own: true } = self.mode else { return false };
        self.unit.module.has_lanes
            && self.unit.society.turn(turn).may_scatter
            && self.unit.is_own_place(turn, &near.centre)
            && near.site.space == self.site(turn).space
    }

    /// Gives the list's end.
    pub(super) fn begin_round(
        &mut self,
        selection: &'a Selection,
        near: &'a Near,
        is_in_order: bool,
    ) -> (Round<'a>, Value) {
        let circle @ [radius, x, y] = self.circle(near);
        let (all_done, next_round) = (self.b.begin_loop(), self.b.begin_block());
        let (end, listed, in_lanes) = (self.b.declare(self.top), self.b.begin_block(), self.b.get(rows::IN_LANES));
        self.b.begin_if(in_lanes, false);
        let [left, bottom] = [0, 1].map(|axis| {
            let (least, span) = (self.least([x, y][axis]), self.b.float(cost::RADII_IN_A_ROUND[axis]));
            let (offset, limit) = (self.b.op(Op::FSub, [[x, y][axis], least]), self.b.op(Op::FMul, [radius, span]));
            let is_close = self.b.op(Op::FLe, [offset, limit]);
            self.b.jump_unless(is_close, next_round);
            least
        });
        let [widest, right, top] = [radius, x, y].map(|value| self.greatest(value));
        let lister = self.lister_of_box(selection, near, is_in_order);
        let shared = self.b.typed(Op::Call(lister), &[widest, left, bottom, right, top, self.top], Type::Int);
        self.b.set(end, shared);
        self.b.jump(listed);
        self.b.end();
        let own = self.list_in_circle(selection.over, near, circle, is_in_order);
        self.b.set(end, own);
        self.b.end();
        (Round { near, circle, all_done }, self.b.get(end))
    }

    pub(super) fn pass_over_far(
        &mut self,
        Round { near, circle: [radius, x, y], .. }: Round,
        ty: TypeId,
        row: Value,
        next: Label,
    ) {
        let in_lanes = self.b.get(rows::IN_LANES);
        self.b.begin_when(in_lanes);
        let (place, lengths) = (self.place_at(ty, row), self.lengths(near.site.space));
        let wraps = self.b.bool(near.site.space.wraps);
        let [dx, dy] =
            [0, 1].map(|axis| self.library("plane_offset", &[place[axis], [x, y][axis], lengths[axis], wraps]));
        let (is_near, spared) = (self.library("is_within", &[dx, dy, radius]), self.spared(near));
        let is_other = self.b.not(Op::Eq, [row, spared]);
        let is_wanted = self.b.op(Op::And, [is_near, is_other]);
        self.b.jump_unless(is_wanted, next);
        self.b.end();
    }

    pub(super) fn end_round(&mut self, round: Round) {
        self.b.jump(round.all_done);
        self.b.end();
        self.b.end();
    }

    fn least(&mut self, value: Value) -> Value {
        self.b.typed(Op::Least, &[value], Type::Float)
    }

    fn greatest(&mut self, value: Value) -> Value {
        let negated = self.b.op(Op::FNeg, [value]);
        let least = self.least(negated);
        self.b.op(Op::FNeg, [least])
    }

    /// Takes the radius, the box's two corners and the top of the stack, and gives the list's end.
    fn lister_of_box(&mut self, selection: &'a Selection, near: &Near, is_in_order: bool) -> FunctionId {
        let (ty, mode) = (selection.over, self.mode);
        self.unit.generate(format!("list nearby {}", self.unit.program.types[ty].name), selection.span, |code| {
            (code.b.function.role, code.b.function.result, code.mode) = (Role::Communal, Some(Type::Int), mode);
            let mut args = vec![code.b.bool(near.site.space.wraps)];
            args.extend([Type::Float; 5].map(|ty| code.b.param(ty)));
            code.top = code.b.param(Type::Int);
            args.push(code.top);
            let end = code.on_type("near_box", ty, &args);

            // They arrive while the list is sorted.
            let count = code.b.op(Op::Sub, [end, code.top]);
            let (counter, position, _) = code.b.begin_count(count);
            let at = code.b.op(Op::Add, [code.top, position]);
            let row = code.library("listed", &[at]);
            code.fetch_for_selected(selection, row);
            code.b.end_count(counter);
            if is_in_order {
                code.sort(ty, end);
            }
            code.b.exit(crate::Exit::Jump(Label::RETURN, vec![end]));
        })
    }
}
