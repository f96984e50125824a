//! The start of a run, and an iteration: the hooks, and each turn between them.

use super::conflicts::Reach;
use crate::builder::Variable;
use crate::lower::Unit;
use crate::lower::calls::Passed;
use crate::lower::code::Code;
use crate::rows::Housing;
use crate::{Cell, FunctionId, Op, Role, Type, Value, cost};
use simc_abi::{Entry, frame};
use simc_front::source::Span;
use simc_front::tree::{self, Create, Turns, TypeId};
use std::collections::{BTreeMap, BTreeSet};

pub(super) struct Turn {
    pub ty: TypeId,
    /// Global words with the first id and the one after the last, unless it has all the type's objects.
    ids: Option<[u32; 2]>,
    /// The positions of its `create` statements among all.
    statements: std::ops::Range<usize>,
    /// The global word in which a census leaves its count.
    pub count: u32,
}

fn global(word: u32) -> Variable {
    Variable { cell: Cell::Global(word), ty: Type::Int }
}

impl<'a> Unit<'a> {
    /// Statements of one type that follow each other have one turn, which cannot be told from several.
    pub(super) fn plan_turns(&mut self) -> Vec<Turn> {
        let (program, mut turns) = (self.program, Vec::<Turn>::new());
        let is_single = |ty: &TypeId| program.types[*ty].turns != Turns::ById || self.society.births.contains_key(ty);
        let (single, mut seen): (BTreeSet<_>, _) = (program.types.keys().filter(is_single).collect(), BTreeSet::new());
        for (position, ty) in program.creates.iter().map(|create| create.ty).chain(single.iter().copied()).enumerate() {
            match turns.last_mut() {
                _ if !seen.insert(ty) && single.contains(&ty) => {}
                Some(last) if last.ty == ty => last.statements.end = position + 1,
                _ => turns.push(Turn {
                    ty,
                    ids: None,
                    statements: position..position + 1,
                    count: self.layout.new_global_word(),
                }),
            }
        }
        let mut numbers = BTreeMap::<TypeId, usize>::new();
        turns.iter().for_each(|turn| *numbers.entry(turn.ty).or_default() += 1);
        for turn in turns.iter_mut().filter(|turn| numbers[&turn.ty] > 1) {
            turn.ids = Some([(); 2].map(|()| self.layout.new_global_word()));
        }
        turns
    }

    pub(super) fn first_span(&self) -> Span {
        let program = self.program;
        let setups = program.setups.iter().map(|setup| program.functions[setup.function].span);
        program.creates.iter().map(|create| create.span).chain(setups).next().unwrap_or_default()
    }

    pub(super) fn begin(&mut self, turns: &[Turn]) -> Entry {
        let program = self.program;
        self.entry("run the start".into(), self.first_span(), |code| {
            code.library("claim_buffers", &[]);
            code.library("apart_tabulate_marks", &[]);
            for ty in code.unit.society.indexed.clone() {
                let lengths = code.lengths(code.site(ty).space).map(|length| code.b.as_word(length));
                let bundle_words = code.b.int(code.unit.bundle_buffer(ty).map_or(0, |it| it.width as i64));
                code.on_type("enter_space", ty, &[lengths[0], lengths[1], bundle_words]);
            }
            code.start_as_scenario();
            let mut groups = vec![0; program.types.len()];
            for position in 0..=program.creates.len() {
                for setup in program.setups.iter().filter(|setup| setup.position == position) {
                    code.call_from_outside(setup.function);
                }
                let Some(create) = program.creates.get(position) else { continue };
                let turn = &turns[turns.partition_point(|turn| turn.statements.start <= position) - 1];
                let ids = turn.ids.filter(|_| turn.ty == create.ty);
                code.note_next_id(create.ty, ids.filter(|_| turn.statements.start == position).map(|[first, _]| first));
                let group = &mut groups[create.ty.as_u32() as usize];
                code.run_create(create, std::mem::replace(group, *group + 1));
                code.note_next_id(create.ty, ids.map(|[_, end]| end));
            }
        })
    }

    /// Takes the count.
    fn creator(&mut self, create: &'a Create, group: u64) -> FunctionId {
        let (ty, object) = (create.ty, &self.program.types[create.ty]);
        self.generate(format!("create {}", object.name), create.span, |code| {
            code.b.function.role = if (group as usize) < cost::TUNED_CREATES { Role::Kernel } else { Role::Plain };
            let (count, group_key, iteration) =
                (code.b.param(Type::Int), code.group_key(Some(ty), group), code.b.int(0));
            code.on_type("keep_group_key", ty, &[group_key]);
            code.make_room(ty, count);
            let (counter, index, _) = code.b.begin_count(count);
            let (row, key) = (code.reserve_row(ty), code.fold(group_key, index));
            (code.owner, code.itself) = (Some(ty), Some(row));
            code.become_actor(ty, row, key, iteration);
            let arguments = code.create_arguments(create, index);
            code.admit(ty, row, key, None);
            object.members.iter().for_each(|member| code.define(member));
            object.constructor.and_then(|constructor| code.call_with(constructor, None, arguments, create.span));
            code.b.end_count(counter);
        })
    }

    pub(super) fn iteration(&mut self, turns: &[Turn]) -> Entry {
        let housing = |turn: &Turn| if turn.ids.is_some() { Housing::Society(0) } else { Housing::WholeSociety };
        let types = BTreeMap::from_iter(turns.iter().map(|turn| (turn.ty, housing(turn))));
        let takers: BTreeMap<_, _> =
            types.into_iter().map(|(ty, housing)| (ty, self.turn_taker(ty, housing))).collect();
        let (program, packer) = (self.program, self.packer());
        self.entry("run an iteration".into(), self.first_span(), |code| {
            code.b.effect(Op::Call(packer), &[]);
            code.start_as_scenario();
            program.before_iteration.into_iter().for_each(|hook| code.call_from_outside(hook));
            let scenario = code.save_actor();
            for turn in turns {
                let rows = code.rows_of(turn);
                if let Some(taker) = takers[&turn.ty] {
                    code.b.effect(Op::Call(taker), &rows);
                }
            }
            code.restore_actor(scenario);
            program.after_iteration.into_iter().for_each(|hook| code.call_from_outside(hook));
        })
    }

    /// Takes the first row, and the one after the last. Absent if a step does nothing.
    fn turn_taker(&mut self, ty: TypeId, housing: Housing) -> Option<FunctionId> {
        let (object, reach) = (&self.program.types[ty], self.reach_of_step(ty));
        let is_shared = self.plan_sharing(&reach);
        self.survey_surroundings(ty, &reach);
        let iterate = object.iterate.filter(|&iterate| !self.program.functions[iterate].body.is_empty())?;
        let maker = is_shared.then(|| self.share(ty, iterate, &reach, housing)).flatten();
        Some(self.generate(format!("turn of {}", object.name), object.span, |code| {
            let rows = [(); 2].map(|()| code.b.param(Type::Int));
            let seekers = code.b.op(Op::Sub, [rows[1], rows[0]]);
            if is_shared {
                code.begin_headcounts(ty, seekers);
            }
            code.freeze_indexes(&reach, is_shared, seekers);
            if is_shared {
                return code.take_shared_turn(ty, rows, maker, &reach);
            }
            code.foresee_picks(ty);
            // An index is built anew faster than it follows the moves of all.
            let is_sought = reach.all().any(|effects| code.unit.looked_for(effects).contains(&ty));
            if !is_sought {
                code.let_index_lapse_for_moves(ty, &reach);
            }
            code.b.function.role = Role::Kernel;
            code.take_turn_in_order(ty, iterate, rows, &reach);
        }))
    }
}

impl<'a> Code<'_, 'a> {
    fn start_as_scenario(&mut self) {
        let (group, index) = (self.group_key(None, 0), self.b.int(0));
        let (key, iteration) = (self.fold(group, index), self.input(frame::ITERATION));
        self.start_lineage(key, iteration);
    }

    fn note_next_id(&mut self, ty: TypeId, word: Option<u32>) {
        if let Some(word) = word {
            let id = self.on_type("next_id", ty, &[]);
            self.b.set(global(word), id);
        }
    }

    fn run_create(&mut self, create: &'a Create, group: u64) {
        let count = self.create_count(create);
        self.check_count(count, create.count.span);
        let (creator, scenario) = (self.unit.creator(create, group), self.save_actor());
        self.b.effect(Op::Call(creator), &[count]);
        self.restore_actor(scenario);
    }

    /// The first, and the one after the last.
    pub(super) fn rows_of(&mut self, turn: &Turn) -> [Value; 2] {
        let Some(words) = turn.ids else {
            let last = self.on_type("last_row", turn.ty, &[]);
            return [self.b.int(1), self.b.with(Op::Add, last, 1)];
        };
        words.map(|word| {
            let args = [self.is_mortal(turn.ty), self.b.get(global(word))];
            self.on_type("row_from", turn.ty, &args)
        })
    }

    fn take_turn_in_order(
        &mut self,
        ty: TypeId,
        iterate: tree::FunctionId,
        [mut from, mut to]: [Value; 2],
        reach: &Reach<'a>,
    ) {
        let (iteration, is_shuffled) =
            (self.input(frame::ITERATION), self.unit.program.types[ty].turns == Turns::Shuffled);
        if is_shuffled {
            let (group, index) = (self.group_key(Some(ty), u64::MAX), self.b.int(0));
            let key = self.fold(group, index);
            self.start_stream_of(key, iteration);
            (from, to) = (self.top, self.on_type("apart_list_living", ty, &[self.top]));
            self.library("shuffle", &[to]);
            self.top = to;
        }
        let count = self.b.op(Op::Sub, [to, from]);
        let (counter, position, _) = self.b.begin_count(count);
        let mut row = self.b.op(Op::Add, [from, position]);
        if is_shuffled {
            self.fetch_for_shuffled(ty, reach, position, count);
            row = self.library("listed", &[row]);
        } else {
            self.fetch_for_later_row(ty, row);
        }
        let is_living = if is_shuffled && !reach.kills(ty) { self.b.bool(true) } else { self.is_living(ty, row) };
        self.b.begin_when(is_living);
        let key = self.key_at(ty, row);
        self.become_actor(ty, row, key, iteration);
        self.revive();
        self.call_with(iterate, Some(row), vec![Passed::Value(iteration)], self.unit.program.functions[iterate].span);
        self.b.end();
        self.b.end_count(counter);
    }
}
