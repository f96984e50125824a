//! The buffers of each type and each set, and making room in them.

use crate::lower::Unit;
use crate::lower::code::Code;
use crate::lower::layout::column_length;
use crate::{FunctionId, Op, Role, Type, Value};
use simc_abi::{Element, GrowingBuffer, OWN_BUFFERS, Slot, slot};
use simc_front::tree::{self, Storage, Turns, TypeId, VariableId};

/// A buffer that has so many elements for each row.
#[derive(Clone, Copy)]
pub(super) struct RowBuffer {
    pub slot: Slot,
    pub element: Element,
    pub width: u64,
}

impl Unit<'_> {
    pub(super) fn plan_storage(&mut self) {
        let program = self.program;
        self.society.offsets = program.library.constants.clone();
        for (slot, element) in OWN_BUFFERS {
            let is_held = [slot::HELD, slot::HELD_BYTES].contains(&slot);
            let purpose = if is_held { "the changes that a turn holds" } else { "a list of objects" };
            self.society.buffers.push(GrowingBuffer { slot, element, purpose: purpose.into() });
        }
        let purpose = "a list of objects".into();
        self.society.buffers.push(GrowingBuffer { slot: slot::MARK_PLACES, element: Element::Half, purpose });
        for (ty, object) in &program.types {
            let purpose = format!("the population of `{}`", object.name);
            let words = ["HEAD", "IDS", "KEYS", "BUNDLES", "X", "Y", "SORTED_X", "SORTED_Y"];
            let first = self.structure("TYPE_SLOTS", &words, &["ALIVE"], &purpose);
            self.society.type_slots.push(first);
            let bundle = self.plan_bundle(ty);
            self.society.bundles.extend(bundle.map(|bundle| (ty, bundle)));
            for (id, name) in object.site.iter().flat_map(|site| site.coordinates).zip(["X", "Y"]) {
                self.society.columns.insert(id, self.society.part(ty, name));
            }
            for id in object.variables() {
                if self.place_in_bundle(id).is_some() {
                    self.society.columns.insert(id, self.society.part(ty, "BUNDLES"));
                } else if !self.society.columns.contains_key(&id) {
                    let slot = self.plan_set(id).unwrap_or_else(|| self.new_growing(self.member_element(id), &purpose));
                    self.society.columns.insert(id, slot);
                }
            }
        }
        for global in &program.globals {
            self.plan_set(global.variable);
        }
    }

    /// Gives the buffer that has a word for each owner, if the variable is a set.
    fn plan_set(&mut self, id: VariableId) -> Option<Slot> {
        let variable = Some(&self.program.variables[id]).filter(|it| matches!(it.ty, tree::Type::Set(_)))?;
        let first = self.structure("SET_SLOTS", &["HEAD", "RECORDS"], &[], &format!("the set `{}`", variable.name));
        self.society.set_slots.insert(id, first);
        Some(Slot(first.0 + self.society.offsets["RECORDS"] as u32))
    }

    /// Gives the first of the slots that the library's constant counts. Those that are not named hold halves.
    fn structure(&mut self, count: &str, words: &[&str], bytes: &[&str], purpose: &str) -> Slot {
        let offsets = &self.society.offsets;
        let is_among = |offset, names: &[&str]| names.iter().any(|&name| offsets[name] == offset);
        let element = |offset| match (is_among(offset, words), is_among(offset, bytes)) {
            (true, _) => Element::Word,
            (_, true) => Element::Byte,
            _ => Element::Half,
        };
        let elements: Vec<_> = (0..offsets[count]).map(element).collect();
        let slots: Vec<_> = elements.into_iter().map(|element| self.new_growing(element, purpose)).collect();
        slots[0]
    }

    pub(super) fn new_growing(&mut self, element: Element, purpose: &str) -> Slot {
        let slot = self.layout.new_slot();
        self.society.buffers.push(GrowingBuffer { slot, element, purpose: purpose.into() });
        slot
    }

    /// A row fits in a half. An array keeps its words, since a function may be lent one.
    pub(in crate::lower) fn member_element(&self, id: VariableId) -> Element {
        match &self.program.variables[id] {
            _ if self.place_in_bundle(id).is_some() => Element::Word,
            member @ tree::Variable { ty: tree::Type::Reference(_), .. } if !member.is_array() => Element::Half,
            member => self.program.element(member.ty),
        }
    }

    /// The buffer that it is in, which may be the bundles.
    pub(super) fn member_buffer(&self, id: VariableId) -> RowBuffer {
        let bundles = self.place_in_bundle(id).and(self.owner_of(id)).and_then(|ty| self.bundle_buffer(ty));
        let width = column_length(&self.program.variables[id]);
        bundles.unwrap_or(RowBuffer { slot: self.society.columns[&id], element: self.member_element(id), width })
    }

    pub(super) fn bundle_buffer(&self, ty: TypeId) -> Option<RowBuffer> {
        Some(RowBuffer { width: self.society.bundles.get(&ty)?.words(), ..self.word_buffer(ty, "BUNDLES") })
    }

    fn word_buffer(&self, ty: TypeId, name: &str) -> RowBuffer {
        RowBuffer { slot: self.society.part(ty, name), element: Element::Word, width: 1 }
    }

    /// A key is the last word of its row there.
    pub(super) fn key_buffer(&self, ty: TypeId) -> RowBuffer {
        self.bundle_buffer(ty).unwrap_or(self.word_buffer(ty, "KEYS"))
    }

    /// The keys of one `create` statement's objects follow from their ids, but one thread that takes them in order reads
    /// them sooner than it works them out, and so does a shuffled turn that would have to read the id.
    pub(super) fn keeps_keys(&self, ty: TypeId) -> bool {
        let has_many_creates = self.program.creates.iter().filter(|create| create.ty == ty).nth(1).is_some();
        let are_irregular = has_many_creates || self.society.births.contains_key(&ty);
        let are_read_sooner = match self.program.types[ty].turns {
            Turns::Shuffled => self.society.mortal.contains(&ty),
            _ => self.society.conflicts.contains_key(&ty),
        };
        (are_irregular || are_read_sooner) && self.uses_keys(ty)
    }

    pub(super) fn uses_keys(&self, ty: TypeId) -> bool {
        self.program.types[ty].iterate.is_some_and(|iterate| {
            let reached = self.analysis.reach(&self.analysis.functions[iterate]);
            reached.iter().any(|effects| effects.draw.is_some() || !effects.births.is_empty())
        })
    }

    /// All but the flags of the living, which the library looks after.
    pub(super) fn row_buffers(&self, ty: TypeId) -> Vec<RowBuffer> {
        let ids = self.society.mortal.contains(&ty).then(|| self.word_buffer(ty, "IDS"));
        let keys_or_bundles = self.bundle_buffer(ty).or(self.keeps_keys(ty).then(|| self.key_buffer(ty)));
        let members = self.program.types[ty].variables().filter(|&id| self.place_in_bundle(id).is_none());
        ids.into_iter().chain(keys_or_bundles).chain(members.map(|id| self.member_buffer(id))).collect()
    }

    pub(super) fn owner_of(&self, id: VariableId) -> Option<TypeId> {
        if let Storage::Member(ty) = self.program.variables[id].storage { Some(ty) } else { None }
    }

    /// Takes how many more rows are needed, and the place for a fault.
    fn resizer(&mut self, ty: TypeId) -> FunctionId {
        if let Some(&id) = self.society.resizers.get(&ty) {
            return id;
        }
        let object = &self.program.types[ty];
        let id = self.generate(format!("make room for {}", object.name), object.span, |code| {
            code.b.function.role = Role::Apart;
            let more = code.b.param(Type::Int);
            code.caller = Some(code.b.param(Type::Int));
            code.on_type("plan_room", ty, &[more]);
            for RowBuffer { slot, width, .. } in code.unit.row_buffers(ty) {
                let column = [code.slot(slot), code.b.int(width as i64)];
                code.on_type("apart_fit_column", ty, &column);
            }
            code.on_type("check_room", ty, &[]);
        });
        self.society.resizers.insert(ty, id);
        id
    }
}

impl Code<'_, '_> {
    /// As the library's `columns.siml` takes it.
    pub(super) fn column_shape(&mut self, RowBuffer { slot, element, width }: RowBuffer) -> [Value; 3] {
        [self.slot(slot), self.b.int(element.bytes() as i64), self.b.int(width as i64)]
    }

    pub(super) fn index_in(&mut self, buffer: RowBuffer, row: Value, place_in_row: u64) -> Value {
        let start = self.b.with(Op::Mul, row, buffer.width as i64);
        self.b.with(Op::Add, start, place_in_row as i64)
    }

    pub(super) fn make_room(&mut self, ty: TypeId, more: Value) {
        let (has_room, done) = (self.on_type("has_room", ty, &[more]), self.b.begin_block());
        let is_full = self.b.op(Op::Not, [has_room]);
        self.b.begin_if(is_full, true);
        self.fit_rows(ty, more);
        self.b.jump(done);
        self.b.end();
        self.b.end();
    }

    pub(super) fn fit_rows(&mut self, ty: TypeId, more: Value) {
        let (resizer, place) = (self.unit.resizer(ty), self.b.int(i64::from(self.b.place.as_u32()) << 32));
        self.b.effect(Op::Call(resizer), &[more, place]);
    }
}
