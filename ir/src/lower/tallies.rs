//! Tallies: the globals that objects only add to, and that no object reads.
//!
//! A step that runs out of order appends each addend to its thread's log, and the runtime makes the additions in the
//! language's order. The same statement may also run in a hook, in a constructor, or in a step that runs in order
//! after all, so it tests `TALLYING`, which inlining settles.

use super::Unit;
use super::calls::Mode;
use super::code::Code;
use super::layout::Home;
use super::sharing::{Access, Sharing};
use crate::{Cell, Op, Type, Value, rows};
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{ROW_BITS, Tally, TallyHome};
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
use simc_front::tree::{self, Operation, Place, Statement, Step, VariableId};

pub(super) fn first_mentions<'a>(places: impl Iterator<Item = &'a Place>) -> Vec<(VariableId, Span)> {
    let mut seen = FxHashSet::default();
    places.filter(|place| seen.insert(place.variable)).map(|place| (place.variable, place.span)).collect()
}

impl<'a> Unit<'a> {
    /// Moves the tallies out of the uses and the writes of each type's iteration.
    pub(super) fn plan_tallies(&mut self, sharing: &mut Sharing) {
        let tallies = self.find_tallies(sharing);
        let places = sharing.types.iter().flat_map(|ty| ty.iteration.places_added_to());
        let places: Vec<_> = places.filter(|place| tallies.contains(&place.variable)).collect();
        self.tallied_places = self.number_tallies(&places);
        for ty in &mut sharing.types {
            ty.iteration.uses.retain(|(id, _)| !tallies.contains(id));
            ty.iteration.writes.retain(|(id, _)| !tallies.contains(id));
            ty.tallies = first_mentions(ty.iteration.places_added_to().filter(|it| tallies.contains(&it.variable)));
        }
    }

    /// Gives the number of the tally at each place.
    pub(super) fn number_tallies(&mut self, places: &[&Place]) -> FxHashMap<Span, u32> {
        let indexed: FxHashSet<_> =
            places.iter().filter(|place| self.fixed_element(place).is_none()).map(|it| it.variable).collect();
        let mut numbers = FxHashMap::default();
        let number = |place: &&Place| {
            // If every addition names its element, each element is a tally of its own, and as cheap as a scalar.
            let element = self.fixed_element(place).filter(|_| !indexed.contains(&place.variable));
            let number = numbers.entry((place.variable, element));
            (place.span, *number.or_insert_with(|| self.plan_tally(place.variable, element)))
        };
        places.iter().map(number).collect()
    }

    pub(super) fn explain_tallies(&mut self, ty: tree::TypeId, tallies: &[(VariableId, Span)]) {
        for &(id, span) in tallies {
            let name = &self.program.variables[id].name;
            self.explain(ty, span, format!("`{name}` is a tally: its additions are kept aside, and made in order"));
        }
    }

    /// A type that runs in order keeps no logs, so what it adds to is no tally. That may put other types in order too.
    fn find_tallies(&self, sharing: &Sharing<'a>) -> FxHashSet<VariableId> {
        let mut tallies: FxHashSet<_> = sharing.by_steps.keys().copied().collect();
        for ty in &sharing.types {
            for id in self.used_otherwise(&ty.iteration) {
                tallies.remove(&id);
            }
        }
        loop {
            let before = tallies.len();
            for ty in &sharing.types {
                let shared =
                    || ty.iteration.uses.iter().map(|(id, _)| id).filter(|id| sharing.by_steps.contains_key(id));
                if shared().any(|id| !tallies.contains(id)) {
                    for id in shared() {
                        tallies.remove(id);
                    }
                }
            }
            if tallies.len() == before {
                return tallies;
            }
        }
    }

    /// The globals that some code names other than to add to them.
    pub(super) fn used_otherwise(&self, access: &Access<'a>) -> Vec<VariableId> {
        let mut mentions = FxHashMap::<VariableId, isize>::default();
        for (id, _) in &access.uses {
            *mentions.entry(*id).or_default() += 1;
        }
        for &statement in &access.additions {
            let Some((place, steps)) = statement.as_addition() else { continue };
            // In `x += f()`, the old value is read first, so whatever `f` adds to `x` is lost.
            let operands = Effects::of(|effects| effects.steps(steps));
            if self.access(&operands).writes.iter().all(|&(id, _)| id != place.variable) {
                *mentions.entry(place.variable).or_default() -=
                    if matches!(statement, Statement::Assign(..)) { 2 } else { 1 };
            }
        }
        mentions.into_iter().filter(|&(_, others)| others > 0).map(|(id, _)| id).collect()
    }

    /// The position of a place's element, if constants settle it. A scalar's is 0.
    fn fixed_element(&self, place: &Place) -> Option<u64> {
        let mut dimensions = self.program.variables[place.variable].dimensions.iter().zip(&place.indices);
        dimensions.try_fold(0, |position, (dimension, index)| {
            let (length, index) = (dimension.length?, index.constant(&self.constants)?);
            (index < length).then(|| position * length + index)
        })
    }

    /// Gives its number.
    fn plan_tally(&mut self, id: VariableId, element: Option<u64>) -> u32 {
        let home = match (self.layout.homes.get(&id), element) {
            (Some(&Home::Cell(Cell::Global(word))), _) => TallyHome::Word(word),
            (_, Some(index)) => TallyHome::Element(self.array_home(id).0, index),
            (_, None) => TallyHome::Array(self.array_home(id).0),
        };
        let tally = Tally { home, of_floats: self.program.variables[id].ty == tree::Type::Float };
        super::push(&mut self.plan().schedules.tallies, tally)
    }
}

impl<'a> Code<'_, 'a> {
    /// Writes the statement if it adds to a tally, and tells whether it did.
    pub fn tally(&mut self, statement: &'a Statement) -> bool {
        let Some((place, steps)) = statement.as_addition() else { return false };
        let number = match self.mode {
            Mode::Direct => self.unit.tallied_places.get(&place.span).copied(),
            Mode::Acting { turn, .. } => self.unit.society.turn(turn).tallied_places.get(&place.span).copied(),
        };
        let is_held = matches!(self.mode, Mode::Acting { turn, .. } if self.unit.society.turn(turn).added_to.contains(&place.variable));
        if number.is_some() || is_held {
            self.add_to_tally(number, place, steps);
        }
        number.is_some() || is_held
    }

    fn add_to_tally(&mut self, number: Option<u32>, place: &'a Place, steps: &'a [Step]) {
        self.at(place.span);
        let target = self.target(place);
        for step in steps {
            let Some(operand) = &step.operand else { continue };
            let operand = self.expression(operand);
            let done = self.b.begin_block();
            if let Some(number) = number {
                let is_tallying = self.b.get(rows::TALLYING);
                self.b.begin_if(is_tallying, false);
                self.append(number, step.operation, operand, target.element.as_ref().map(|element| element.offset));
                self.b.jump(done);
                self.b.end();
            }
            self.update_with(&target, std::slice::from_ref(step), &[operand]);
            self.b.end();
        }
    }

    /// The order of ints does not matter, so only a float's key has the row.
    fn append(&mut self, number: u32, operation: Operation, operand: Value, index: Option<Value>) {
        let (is_float, zero) = (self.b.function.ty(operand) == Type::Float, self.b.int(0));
        let addend = match (operation, is_float) {
            (Operation::Add, _) => operand,
            (_, true) => self.b.op(Op::FNeg, [operand]),
            (_, false) => self.b.op(Op::Sub, [zero, operand]),
        };
        let is_array = matches!(self.unit.plan().schedules.tallies[number as usize].home, TallyHome::Array(_));
        let element = index.filter(|_| is_array).map(|index| self.b.with(Op::Shl, index, ROW_BITS.into()));
        let row = is_float.then(|| self.b.get(rows::ROW));
        let key = element.into_iter().chain(row).reduce(|element, row| self.b.op(Op::Or, [element, row]));
        let args: Vec<_> = [self.b.bool(true), addend].into_iter().chain(key).collect();
        self.b.effect(Op::Append(number), &args);
    }
}
