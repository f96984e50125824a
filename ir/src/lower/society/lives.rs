//! The actor, births and deaths.

use super::members::Owner;
use crate::builder::Variable;
use crate::lower::calls::Passed;
use crate::lower::code::Code;
use crate::lower::ir_type;
use crate::{Op, Type, Value, rows};
use simc_abi::{Element, frame, stream};
use simc_front::tree::{self, Birth, Primitive, TypeId};

/// All that is the actor's own, kept while another acts.
pub(super) struct Actor {
    who: [Value; 2],
    cells: Vec<(Variable, Value)>,
}

impl<'a> Code<'_, 'a> {
    /// `ty` is absent for the scenario.
    pub(super) fn group_key(&mut self, ty: Option<TypeId>, group: u64) -> Value {
        let name = ty.map_or(0, |ty| stream::name(&self.unit.program.types[ty].name));
        let run = self.b.load_frame(frame::RUN_KEY, Type::Int);
        [name, group].into_iter().fold(run, |hash, x| {
            let x = self.b.int(x as i64);
            self.fold(hash, x)
        })
    }

    pub(super) fn save_actor(&mut self) -> Actor {
        let society = &self.unit.society;
        let cells: Vec<_> =
            society.births.values().copied().chain(society.lineage).chain(self.unit.stream_cells()).collect();
        Actor {
            who: [frame::ACTOR_TYPE, frame::ACTOR_ROW].map(|word| self.b.load_frame(word, Type::Int)),
            cells: cells.into_iter().map(|cell| (cell, self.b.get(cell))).collect(),
        }
    }

    pub(super) fn restore_actor(&mut self, Actor { who: [ty, row], cells }: Actor) {
        self.b.store_frame(frame::ACTOR_TYPE, ty);
        self.b.store_frame(frame::ACTOR_ROW, row);
        for (cell, value) in cells {
            self.b.set(cell, value);
        }
    }

    /// Has faults name this object.
    pub fn name_actor(&mut self, ty: TypeId, row: Value) {
        let number = self.b.int(i64::from(ty.as_u32()) + 1);
        self.b.store_frame(frame::ACTOR_TYPE, number);
        self.b.store_frame(frame::ACTOR_ROW, row);
    }

    /// Has the objects that are made from now on descend from the owner of this key.
    pub(super) fn start_lineage(&mut self, key: Value, iteration: Value) {
        let Some(lineage) = self.unit.society.lineage else { return };
        let (folded, zero) = (self.fold(key, iteration), self.b.int(0));
        self.b.set(lineage, folded);
        for count in Vec::from_iter(self.unit.society.births.values().copied()) {
            self.b.set(count, zero);
        }
    }

    pub(super) fn become_actor(&mut self, ty: TypeId, row: Value, key: Value, iteration: Value) {
        self.name_actor(ty, row);
        self.start_stream_of(key, iteration);
        self.start_lineage(key, iteration);
    }

    pub(super) fn key_at(&mut self, ty: TypeId, row: Value) -> Value {
        if !self.unit.uses_keys(ty) {
            return self.b.int(0);
        } else if !self.unit.keeps_keys(ty) {
            let (group, index) = (self.on_type("group_key", ty, &[]), self.id_at(ty, row));
            return self.fold(group, index);
        }
        let home = self.home_of_key(ty, row);
        self.primitive(Primitive::Load(Element::Word), &home)
    }

    /// A slot and an index.
    fn home_of_key(&mut self, ty: TypeId, row: Value) -> [Value; 2] {
        let keys = self.unit.key_buffer(ty);
        [self.slot(keys.slot), self.index_in(keys, row, keys.width - 1)]
    }

    /// In a kernel's step.
    pub fn own_key(&mut self, ty: TypeId) -> Value {
        if !self.unit.program.interacts || self.unit.keeps_keys(ty) {
            return self.b.get(rows::KEY);
        }
        let row = self.b.get(rows::ID);
        self.key_at(ty, row)
    }

    /// Gives the row that the next object will have.
    pub(super) fn reserve_row(&mut self, ty: TypeId) -> Value {
        let (one, is_mortal) = (self.b.int(1), self.is_mortal(ty));
        self.make_room(ty, one);
        self.on_type("next_row", ty, &[is_mortal])
    }

    /// Makes the object living, with its members at zero. It draws its place, unless `start` says that it has one.
    pub(super) fn admit(&mut self, ty: TypeId, row: Value, key: Value, start: Option<Start>) {
        self.on_type("admit", ty, &[row]);
        if self.unit.keeps_keys(ty) {
            let [keys, index] = self.home_of_key(ty, row);
            self.primitive(Primitive::Store(Element::Word), &[keys, index, key]);
        }
        let program = self.unit.program;
        for id in program.types[ty].members.iter().map(|member| member.variable) {
            let (member, variable) = (self.member(id, Owner { row, is_foreign: false }), &program.variables[id]);
            let zero = self.b.zero(ir_type(variable.ty));
            match variable.element_count().filter(|_| variable.is_array()) {
                Some(count) => self.fill(&member, count, |_, _| zero),
                None => self.write_element(&member.elements, member.offset, zero),
            }
        }
        self.place_newborn(ty, row, start);
    }

    /// `place` is the maker's, if it may have moved on since it asked. Gives the new object's row.
    pub fn give_birth(&mut self, birth: &'a Birth, arguments: Vec<Passed>, place: Option<[Value; 2]>) -> Value {
        let (ty, society) = (birth.ty, &self.unit.society);
        let (count, lineage) = (society.births[&ty], society.lineage.expect("a program with births has a lineage"));
        let (number, lineage, one) = (self.b.get(count), self.b.get(lineage), self.b.int(1));
        self.b.update(count, Op::Add, one);
        let name = self.b.int(stream::name(&self.unit.program.types[ty].name) as i64);
        let key = [name, number].into_iter().fold(lineage, |hash, x| self.fold(hash, x));

        self.at(birth.span);
        let (row, maker) = (self.reserve_row(ty), self.save_actor());
        let start = match place {
            Some(place) => Some(Start { is_given: self.b.bool(true), place }),
            None => self.place_of_maker(ty, maker.who),
        };
        let iteration = self.b.int(0);
        self.become_actor(ty, row, key, iteration);
        self.in_stream(None, |code| {
            code.admit(ty, row, key, start);
            code.call_with(birth.initialise, Some(row), Vec::new(), birth.span);
            birth.constructor.and_then(|constructor| code.call_with(constructor, Some(row), arguments, birth.span));
        });
        self.restore_actor(maker);
        row
    }

    /// The object must be living.
    pub(super) fn bury(&mut self, ty: TypeId, row: Value) {
        if self.unit.society.indexed.contains(&ty) {
            self.on_type("leave_index", ty, &[row]);
        }
        self.on_type("bury", ty, &[row]);
    }

    /// Kills the actor, which may be of any type whose step reaches `die()`.
    pub(super) fn bury_actor(&mut self) {
        let (program, [number, row]) = (self.unit.program, self.save_actor().who);
        let dies = |iterate: tree::FunctionId| self.unit.society.may_die.contains(&iterate);
        let types: Vec<_> = program.types.keys().filter(|&ty| program.types[ty].iterate.is_some_and(dies)).collect();
        for ty in types.into_iter().filter(|&ty| self.owner.is_none_or(|owner| owner == ty)).collect::<Vec<_>>() {
            let is_this = self.b.with(Op::Eq, number, i64::from(ty.as_u32()) + 1);
            let end = self.b.begin_when(is_this);
            let is_living = self.is_living(ty, row);
            self.b.jump_unless(is_living, end);
            self.bury(ty, row);
            self.b.end();
        }
    }

    /// `die()` returns, and so does each caller up to `iterate`.
    pub(super) fn leave_dying(&mut self) {
        if let Some(is_dying) = self.unit.society.is_dying {
            let yes = self.b.bool(true);
            self.b.set(is_dying, yes);
        }
        let exit = self.b.function.abrupt_return();
        self.b.exit(exit);
    }

    pub fn leave_if_dying(&mut self, callee: tree::FunctionId) {
        let society = &self.unit.society;
        // simc's own code has called `iterate`, and goes on.
        let is_users = self.b.function.constant_of(self.depth).is_none();
        if let Some(is_dying) = society.is_dying.filter(|_| is_users && society.may_die.contains(&callee)) {
            let is_dying = self.b.get(is_dying);
            self.b.begin_if(is_dying, false);
            self.b.end();
        }
    }

    /// Comes before each object's step.
    pub fn revive(&mut self) {
        if let Some(is_dying) = self.unit.society.is_dying {
            let no = self.b.bool(false);
            self.b.set(is_dying, no);
        }
    }
}

/// Where a new object starts, if it does not draw a place.
pub(super) struct Start {
    pub is_given: Value,
    pub place: [Value; 2],
}
