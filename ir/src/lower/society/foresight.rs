//! A shuffled step often begins by picking a neighbour or a friend. If the turn cannot change whom, all those picks are made
//! before it: on threads, and in order of id, which is the order of the memory. The turn can then fetch the picked ahead.

use super::conflicts::Reach;
use super::storage::RowBuffer;
use crate::lower::Unit;
use crate::lower::code::Code;
use crate::{Op, Type, Value};
use simc_abi::{Element, frame};
use simc_front::tree::effects::Effects;
use simc_front::tree::{
    Among, Definition, Expr, ExprKind, Initialiser, Near, Primitive, Selection, Statement, Turns, TypeId,
};

#[derive(Clone, Copy)]
pub(super) struct ForeseenPick<'a> {
    written: &'a Expr,
    pub selection: &'a Selection,
    /// The row that each object will pick.
    pub picked: RowBuffer,
}

impl<'a> Unit<'a> {
    pub(super) fn plan_foresight(&mut self, ty: TypeId) -> Option<ForeseenPick<'a>> {
        let object = &self.program.types[ty];
        let iterate = object.iterate.filter(|_| object.turns == Turns::Shuffled && self.options.schedules)?;
        let first = self.program.functions[iterate].body.iter().find(|statement| !is_plain_assignment(statement))?;
        let Statement::Define(Definition { initialiser: Initialiser::Value(written), .. }) = first else { return None };
        let ExprKind::Search(search) = &written.kind else { return None };
        let is_called = self.analysis.functions.values().flat_map(|it| &it.calls).any(|&(callee, _)| callee == iterate);
        if is_called || search.measure().is_some() || search.filter.is_some() || !self.is_settled(ty, &search.selection)
        {
            return None;
        }
        let slot = self.new_growing(Element::Half, &format!("the population of `{}`", object.name));
        let picked = RowBuffer { slot, element: Element::Half, width: 1 };
        Some(ForeseenPick { written, selection: &search.selection, picked })
    }

    pub(super) fn is_foreseen(&self, selection: &Selection) -> bool {
        self.society.foreseen.values().any(|pick| pick.selection.subject == selection.subject)
    }

    /// Whether each object's selection is the same all through the type's turn.
    fn is_settled(&self, ty: TypeId, selection: &Selection) -> bool {
        let (reach, over) = (self.reach_of_step(ty), selection.over);
        let stays = |id| reach.all().flat_map(|effects| &effects.writes).all(|&(written, _)| written != id);
        let is_found_alike = match &selection.among {
            Among::All => false,
            Among::Set(set) => set.owner.is_none() && stays(set.variable),
            Among::Near(near) => {
                let is_own = self.is_own_place(ty, &near.centre);
                let has_fixed_radius = near.radius.constant(&self.constants).is_some()
                    || self.global_scalar(&near.radius).is_some_and(stays);
                is_own && has_fixed_radius && !reach.disturbs(ty) && !reach.disturbs(over)
            }
        };
        is_found_alike && !ends_lives_of(&reach, ty, over)
    }
}

fn is_plain_assignment(statement: &Statement) -> bool {
    let effects = Effects::of(|effects| effects.statements(std::slice::from_ref(statement)));
    let is_assignment = matches!(statement, Statement::Define(_) | Statement::Assign(..) | Statement::Update(..));
    is_assignment && effects.draw.is_none() && effects.calls.is_empty()
}

fn ends_lives_of(reach: &Reach, actor: TypeId, ty: TypeId) -> bool {
    reach.kills(ty) || actor == ty && reach.death().is_some()
}

impl<'a> Code<'_, 'a> {
    pub(super) fn foresee_picks(&mut self, ty: TypeId) {
        let Some(pick @ ForeseenPick { selection, .. }) = self.unit.society.foreseen.get(&ty).copied() else { return };
        let column = [self.slot(pick.picked.slot), self.b.int(1)];
        self.on_type("apart_fit_column", ty, &column);
        let is_valid =
            if let Among::Near(near) = &selection.among { self.has_valid_radius(near) } else { self.b.bool(true) };
        self.b.begin_when(is_valid);
        self.prepare_for_threads([&Effects::of(|effects| effects.expression(pick.written))].into_iter());
        self.chore_by_pieces("pick for", ty, |code, piece| {
            let (first, count) =
                (code.library("first_of_piece", &[piece]), code.on_type("rows_in_piece", ty, &[piece]));
            let (counter, position, _) = code.b.begin_count(count);
            let row = code.b.op(Op::Add, [first, position]);
            let is_living = code.is_living(ty, row);
            code.b.begin_when(is_living);
            (code.owner, code.itself) = (Some(ty), Some(row));
            let (key, iteration) = (code.key_at(ty, row), code.input(frame::ITERATION));
            code.start_stream_of(key, iteration);
            let store = [code.slot(pick.picked.slot), row, code.pick_object(selection, None, false)];
            code.primitive(Primitive::Store(Element::Half), &store);
            code.b.end();
            code.b.end_count(counter);
        });
        self.b.end();
    }

    /// If not, the first object to act will fault.
    fn has_valid_radius(&mut self, near: &'a Near) -> Value {
        let zero = self.b.float(0.0);
        let radius = self.known_radius(near).unwrap_or(zero);
        self.b.op(Op::FLe, [zero, radius])
    }

    /// Stands for the pick in the step, if it is one that has been made.
    pub(super) fn recall_pick(&mut self, selection: &'a Selection) -> Option<Value> {
        let pick = *self.unit.society.foreseen.get(&self.owner?).filter(|_| self.unit.is_foreseen(selection))?;
        if let Among::Near(near) = &selection.among {
            self.circle(near);
        }
        // The draw has been used, so the stream passes over it.
        self.library("pick_listed", &[self.top, self.top]);
        let row = self.own_row();
        Some(self.picked_by(pick, row))
    }

    pub(super) fn picked_by(&mut self, pick: ForeseenPick, row: Value) -> Value {
        let slot = self.slot(pick.picked.slot);
        let picks = self.b.growing(slot, Element::Half);
        self.b.load(Op::Load, picks, row, Type::Int)
    }
}
