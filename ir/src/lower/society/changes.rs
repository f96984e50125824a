//! Every change that a shared turn may have to hold. One function makes it, either at once or from the log.
//!
//! An entry of the log is a header, with the change's number, the depth of the call and the asker's row, and then the
//! operands that are not constants. An array is its length and its elements. A birth has the asker's key first, which
//! would by then have left the cache.

use super::members::Owner;
use crate::builder::Variable;
use crate::lower::Unit;
use crate::lower::calls::{Mode, Passed};
use crate::lower::code::Code;
use crate::lower::places::{ArrayRef, Elements, Target};
use crate::{FunctionId, Op, PlaceId, Role, Type, Value, rows};
use simc_abi::{Element, frame, slot};
use simc_front::source::Span;
use simc_front::tree::{Action, Birth, Expr, Step, Turns, TypeId, VariableId};

/// The header's fields, from its lowest bit.
const ROW_BITS: i64 = 31;
const DEPTH_BITS: i64 = 14;

/// The comments give the operands. An owner is a row, or 0 for a global, and an offset is one in the variable's buffer.
#[derive(Clone, Copy)]
enum Change<'a> {
    /// (owner, offset, value)
    Assign(VariableId),
    /// (owner, offset, those of the steps)
    Update(VariableId, &'a [Step]),
    /// (the arguments, and then the maker's place if it says so)
    Create(&'a Birth, bool),
    /// (row)
    Kill(TypeId),
    Die,
    /// (row, x, y)
    Move(TypeId),
    /// (owner, row)
    Add(VariableId),
    Remove(VariableId),
    /// (owner)
    Clear(VariableId),
}

/// A place in the code that holds a change.
#[derive(Clone)]
pub(super) struct Site<'a> {
    change: Change<'a>,
    operands: Vec<Operand>,
    place: PlaceId,
}

#[derive(Clone, Copy)]
enum Operand {
    Constant(Type, u64),
    Logged(Type),
    Array(Element),
}

impl<'a> Code<'_, 'a> {
    pub fn act(&mut self, action: &'a Action, span: Span) {
        match action {
            Action::Create(count, birth) => self.create_many(count, birth),
            Action::Kill(object) => {
                let row = self.follow(object);
                TypeId::held_by(object.ty).into_iter().for_each(|ty| self.ask(Change::Kill(ty), &[row]));
            }
            Action::Die => {
                self.ask_to_die();
                self.leave_dying();
            }
            Action::Move(ty, wanted) => {
                let wanted = wanted.each_ref().map(|coordinate| self.expression(coordinate));
                let place = self.destination(self.site(*ty).space, wanted, span);
                self.ask_to_move(*ty, place);
            }
            Action::RandomWalk(ty) => {
                let place = self.random_neighbour(*ty);
                self.ask_to_move(*ty, place);
            }
            Action::MoveToEmpty(ty) => {
                let place = self.empty_cell(*ty, span);
                self.ask_to_move(*ty, place);
            }
            Action::Add(set, object) => {
                let operands = [self.set(set)[1], self.follow(object)];
                self.ask(Change::Add(set.variable), &operands);
            }
            Action::Remove(set, object) => {
                let operands = [self.set(set)[1], self.expression(object)];
                self.ask(Change::Remove(set.variable), &operands);
            }
            Action::Clear(set) => {
                let owner = self.set(set)[1];
                self.ask(Change::Clear(set.variable), &[owner]);
            }
        }
    }

    /// In the shared turn of a plain type, nobody else can see an object's place, so its moves are its own affair.
    fn moves_unseen(&self) -> Option<TypeId> {
        let Mode::Acting { turn, .. } = self.mode else { return None };
        (self.unit.program.types[turn].turns != Turns::Simultaneous).then_some(turn)
    }

    fn ask_to_move(&mut self, ty: TypeId, [x, y]: [Value; 2]) {
        if let Mode::Acting { turn, .. } = self.mode
            && let Some(next_place) = self.unit.society.turn(turn).next_place
        {
            return next_place.into_iter().zip([x, y]).for_each(|(column, value)| self.b.set(column.variable, value));
        }
        if self.moves_unseen().is_none() {
            let row = self.own_row();
            return self.ask(Change::Move(ty), &[row, x, y]);
        }
        for (id, coordinate) in self.site(ty).coordinates.into_iter().zip([x, y]) {
            let target = self.plain_target(id);
            self.write(&target, coordinate);
        }
    }

    fn ask_to_die(&mut self) {
        if let Mode::Acting { turn, .. } = self.mode
            && let Some(life) = self.unit.society.turn(turn).life
        {
            let no = self.b.bool(false);
            return self.b.set(life.variable, no);
        }
        self.ask(Change::Die, &[]);
    }

    fn create_many(&mut self, count: &'a Expr, birth: &'a Birth) {
        let objects = self.expression(count);
        self.check_count(objects, count.span);
        let is_single = self.b.function.constant_of(objects) == Some(1);
        if !is_single && self.mode == Mode::Direct {
            self.make_room(birth.ty, objects);
        }
        let counter = (!is_single).then(|| self.b.begin_count(objects).0);
        let mut operands = self.arguments(&birth.arguments);
        let space_of = |ty: TypeId| self.unit.program.types[ty].site.map(|site| site.space);
        let mover =
            self.moves_unseen().filter(|&maker| space_of(maker).is_some() && space_of(maker) == space_of(birth.ty));
        if let Some(maker) = mover {
            // A function outside the type may make it too, and the actor's members are in their cells all the same.
            operands.extend(self.site(maker).coordinates.map(|id| Passed::Value(self.read_scalar(id))));
        }
        self.ask_with(Change::Create(birth, mover.is_some()), operands);
        if let Some(counter) = counter {
            self.b.end_count(counter);
        }
    }

    fn whereabouts(&mut self, target: &Target) -> [Value; 2] {
        let zero = self.b.int(0);
        [target.owner.unwrap_or(zero), target.element.as_ref().map_or(zero, |element| element.offset)]
    }

    pub fn hold_assignment(&mut self, target: &Target, value: Value) {
        let [owner, offset] = self.whereabouts(target);
        let referent = TypeId::held_by(self.unit.program.variables[target.variable].ty);
        let value = referent.map_or(value, |ty| self.or_none(ty, value));
        self.ask(Change::Assign(target.variable), &[owner, offset, value]);
    }

    /// Passes a place's value through steps whose operands have been evaluated.
    pub fn update_with(&mut self, target: &Target, steps: &'a [Step], operands: &[Value]) {
        if target.is_held {
            let whereabouts = self.whereabouts(target);
            return self.ask(Change::Update(target.variable, steps), &[&whereabouts, operands].concat());
        }
        let (mut value, mut operands) = (self.read(target), operands.iter());
        for step in steps {
            value = match step.operand.as_ref().and_then(|_| operands.next()) {
                Some(&operand) => self.binary(step.operation, value, operand, step.span),
                None => self.unary(step.operation, value, step.span),
            };
        }
        self.write(target, value);
    }

    fn ask(&mut self, change: Change<'a>, operands: &[Value]) {
        self.ask_with(change, operands.iter().copied().map(Passed::Value).collect());
    }

    fn ask_with(&mut self, change: Change<'a>, operands: Vec<Passed>) {
        match self.mode {
            Mode::Direct => self.make(change, operands),
            Mode::Acting { turn, .. } => self.hold(turn, change, operands),
        }
    }

    fn hold(&mut self, turn: TypeId, change: Change<'a>, passed: Vec<Passed>) {
        let number = self.unit.society.turn(turn).sites.len() as i64;
        let (row, depth) = (self.b.get(rows::ID), self.b.with(Op::Shl, self.depth, ROW_BITS));
        let asker = self.b.op(Op::Or, [row, depth]);
        let header = self.b.with(Op::Or, asker, number << (ROW_BITS + DEPTH_BITS));
        self.log(turn, header);
        if let Change::Create(..) = change {
            let key = self.own_key(turn);
            self.log(turn, key);
        }
        let operands = passed.iter().map(|operand| self.log_operand(turn, operand)).collect();
        let site = Site { change, operands, place: self.b.place };
        self.unit.society.shared.entry(turn).and_modify(|turn| turn.sites.push(site));
    }

    fn log_operand(&mut self, turn: TypeId, operand: &Passed) -> Operand {
        match *operand {
            Passed::Value(value) => {
                let ty = self.b.function.ty(value);
                self.b.function.constant_of(value).map_or_else(
                    || {
                        self.log(turn, value);
                        Operand::Logged(ty)
                    },
                    |bits| Operand::Constant(ty, bits),
                )
            }
            Passed::Array(ArrayRef { ref elements, offset, ref lengths }) => {
                self.log(turn, lengths[0]);
                let (counter, position, _) = self.b.begin_count(lengths[0]);
                let index = self.b.op(Op::Add, [offset, position]);
                let word = self.read_element(elements, index, Type::Int);
                self.log(turn, word);
                self.b.end_count(counter);
                let buffer = self.present_buffer(elements);
                Operand::Array(if self.b.function.ty(buffer) == Type::Buffer(Element::Byte) {
                    Element::Byte
                } else {
                    Element::Word
                })
            }
        }
    }

    /// Where the runtime keeps tallies, the words go the same way, which works in lanes too.
    fn log(&mut self, turn: TypeId, value: Value) {
        let (word, done) = (self.b.as_word(value), self.b.begin_block());
        if let Some(number) = self.unit.society.turn(turn).log {
            let is_tallying = self.b.get(rows::TALLYING);
            self.b.begin_if(is_tallying, false);
            let args = [self.b.bool(true), word, self.b.get(rows::ROW)];
            self.b.effect(Op::Append(number), &args);
            self.b.jump(done);
            self.b.end();
        }
        self.library("hold", &[word]);
        self.b.end();
    }

    /// Does nothing if an object that it is to, or with, has died.
    fn make(&mut self, change: Change<'a>, mut passed: Vec<Passed>) {
        let values = passed.iter().filter_map(|it| if let Passed::Value(value) = it { Some(*value) } else { None });
        let (values, done): (Vec<_>, _) = (values.collect(), self.b.begin_block());
        for (ty, row) in self.parties(change, &values) {
            let is_living = self.is_living(ty, row);
            self.b.jump_unless(is_living, done);
        }
        match (change, &values[..]) {
            (Change::Assign(id), &[owner, offset, value]) => {
                if let Some(ty) = TypeId::held_by(self.unit.program.variables[id].ty) {
                    let now = self.or_none(ty, value);
                    let is_unchanged = self.b.op(Op::Eq, [now, value]);
                    self.b.jump_unless(is_unchanged, done);
                }
                let target = self.target_at(id, owner, offset);
                self.write(&target, value);
            }
            (Change::Update(id, steps), &[owner, offset, ref operands @ ..]) => {
                let target = self.target_at(id, owner, offset);
                self.update_with(&target, steps, operands);
            }
            (Change::Create(birth, has_place), _) => {
                let place = values.last_chunk().copied().filter(|_| has_place);
                passed.truncate(birth.arguments.len());
                self.give_birth(birth, passed, place);
            }
            (Change::Kill(ty), &[row]) => self.bury(ty, row),
            (Change::Die, []) => self.bury_actor(),
            (Change::Move(ty), &[row, x, y]) => self.put(ty, row, [x, y]),
            (Change::Add(id), _) => self.on_set("set_add", id, &values),
            (Change::Remove(id), _) => self.on_set("apart_set_remove", id, &values),
            (Change::Clear(id), _) => self.on_set("set_clear", id, &values),
            _ => unreachable!("a change has the wrong operands"),
        }
        self.b.end();
    }

    fn parties(&self, change: Change<'a>, values: &[Value]) -> Vec<(TypeId, Value)> {
        let (owner, held) = (|id| self.unit.owner_of(id), |id| TypeId::held_by(self.unit.program.variables[id].ty));
        let types = match change {
            Change::Assign(id) | Change::Update(id, _) | Change::Clear(id) => [owner(id), None],
            Change::Add(id) | Change::Remove(id) => [owner(id), held(id)],
            Change::Kill(ty) | Change::Move(ty) => [Some(ty), None],
            Change::Create(..) | Change::Die => [None; 2],
        };
        let parties = types.into_iter().zip(values).filter_map(|(ty, &row)| Some((ty?, row)));
        parties.filter(|(ty, _)| self.unit.society.mortal.contains(ty)).collect()
    }

    pub(super) fn on_set(&mut self, name: &str, id: VariableId, args: &[Value]) {
        let sets = self.slot(self.unit.society.set_slots[&id]);
        self.library(name, &[&[sets], args].concat());
    }

    fn target_at(&mut self, variable: VariableId, row: Value, offset: Value) -> Target {
        let whole = match self.unit.owner_of(variable) {
            Some(_) => Some(self.member(variable, Owner { row, is_foreign: false })),
            None => self.unit.program.variables[variable].is_array().then(|| self.whole_array(variable)),
        };
        let element = whole.map(|whole| ArrayRef { elements: whole.elements, offset, lengths: Vec::new() });
        Target { variable, element, owner: None, is_held: false }
    }

    /// Gives the next word of the log.
    fn take(&mut self, position: Variable, ty: Type) -> Value {
        let (one, log) = (self.b.int(1), self.slot(slot::HELD));
        let (at, buffer) = (self.b.update(position, Op::Add, one), self.b.growing(log, Element::Word));
        self.b.load(Op::Load, buffer, at, ty)
    }

    fn take_operands(&mut self, position: Variable, operands: &[Operand]) -> Vec<Passed> {
        let mut bytes_used = self.b.int(0);
        let take = |operand: &Operand| match *operand {
            Operand::Constant(ty, bits) => Passed::Value(self.b.function.constant(ty, bits)),
            Operand::Logged(ty) => Passed::Value(self.take(position, ty)),
            Operand::Array(element) => {
                let (length, before) = (self.take(position, Type::Int), self.b.get(position));
                let (mut home, mut offset) = (slot::HELD, self.b.with(Op::Add, before, 1));
                self.b.update(position, Op::Add, length);
                if element == Element::Byte {
                    let end = self.library("unpack_bytes", &[offset, length, bytes_used]);
                    (home, offset) = (slot::HELD_BYTES, std::mem::replace(&mut bytes_used, end));
                }
                Passed::Array(ArrayRef {
                    elements: Elements::Growing(self.slot(home), element),
                    offset,
                    lengths: vec![length],
                })
            }
        };
        operands.iter().map(take).collect()
    }
}

impl Unit<'_> {
    /// The function that makes a turn's held changes, if it has any. All the turn's code must have been lowered.
    pub(super) fn maker_of_changes(&mut self, ty: TypeId) -> Option<FunctionId> {
        let (sites, object) = (self.society.turn(ty).sites.clone(), &self.program.types[ty]);
        (!sites.is_empty()).then(|| {
            self.generate(format!("make held changes of {}", object.name), object.span, |code| {
                code.b.function.role = Role::Kernel;
                let (position, asker) = (code.b.declare_zero(Type::Int), code.b.declare_zero(Type::Int));
                let (log, zero) = (code.slot(slot::HELD), code.b.int(0));
                let buffer = code.b.growing(log, Element::Word);
                let (last, iteration) = (code.b.load(Op::Load, buffer, zero, Type::Int), code.input(frame::ITERATION));
                let end = code.b.begin_loop();
                let at = code.b.get(position);
                let has_more = code.b.op(Op::Lt, [at, last]);
                code.b.jump_unless(has_more, end);

                let header = code.take(position, Type::Int);
                let (row, above) =
                    (code.b.with(Op::And, header, (1 << ROW_BITS) - 1), code.b.with(Op::Shr, header, ROW_BITS));
                (code.depth, code.owner) = (code.b.with(Op::And, above, (1 << DEPTH_BITS) - 1), Some(ty));
                code.name_actor(ty, row);
                let (number, made) = (code.b.with(Op::Shr, above, DEPTH_BITS), code.b.begin_block());
                for (own, site) in (0..).zip(&sites) {
                    let is_this = code.b.with(Op::Eq, number, own);
                    code.b.begin_if(is_this, false);
                    code.b.place = site.place;
                    if let Change::Create(..) = site.change {
                        let key = code.take(position, Type::Int);
                        code.begin_births_of(row, key, asker, iteration);
                    }
                    let operands = code.take_operands(position, &site.operands);
                    code.make(site.change, operands);
                    code.b.jump(made);
                    code.b.end();
                }
                code.b.end();
                code.b.end();
            })
        })
    }
}

impl Code<'_, '_> {
    /// `maker` is the row of the last object that made one.
    fn begin_births_of(&mut self, row: Value, key: Value, maker: Variable, iteration: Value) {
        let last = self.b.get(maker);
        let is_another = self.b.not(Op::Eq, [row, last]);
        self.b.begin_when(is_another);
        self.start_lineage(key, iteration);
        self.b.set(maker, row);
        self.b.end();
    }
}
