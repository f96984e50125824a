//! The checked tree to IR. Every check, draw and fault of the language is spelled out here, once for all back ends.
//!
//! A [`Unit`] gathers the module and its plan. A [`Code`] writes one function of it.

mod aggregates;
mod arithmetic;
mod calls;
mod code;
mod creates;
mod draws;
mod expressions;
mod forecast;
mod globals;
mod hooks;
mod kernels;
mod layout;
mod places;
mod populations;
mod printing;
mod sharing;
mod society;
mod spread;
mod tallies;
mod types;
mod weights;

use crate::*;
use calls::Version;
use code::Code;
use layout::Layout;
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{self as abi, Entry, Manifest, Plan};
use simc_front::source::{FileId, Sources, Span};
use simc_front::tree::effects::Analysis;
use simc_front::tree::{self, Program};
use std::collections::BTreeMap;
use weights::WeightTable;

struct Unit<'a> {
    program: &'a Program,
    sources: &'a Sources,
    analysis: &'a Analysis<'a>,
    options: Options,
    module: Module,
    layout: Layout,
    /// The values of the const globals that are made of literals.
    constants: FxHashMap<tree::VariableId, u64>,
    /// The variables that are changed after their definitions.
    assigned: FxHashSet<tree::VariableId>,
    spread: FxHashSet<tree::VariableId>,
    /// The places at which steps add to a tally, each with its number.
    tallied_places: FxHashMap<Span, u32>,
    weight_tables: BTreeMap<tree::VariableId, WeightTable>,
    /// Empty unless objects interact.
    society: society::Society<'a>,
    /// For each `create` from a table, by its place.
    populations: FxHashMap<Span, populations::Population>,
    functions: FxHashMap<Version, FunctionId>,
    /// Called, and not yet lowered.
    pending: Vec<Version>,
    function_count: u32,
    files: FxHashMap<FileId, u32>,
    places: FxHashMap<Span, PlaceId>,
    /// By place.
    spans: Vec<Span>,
    messages: FxHashMap<String, u32>,
}

pub(crate) fn lower(program: &Program, sources: &Sources, options: Options) -> Module {
    let manifest = Manifest { interface: program.interface(sources), plan: Plan::default() };
    let mut unit = Unit {
        program,
        sources,
        analysis: &Analysis::new(program),
        options,
        module: Module {
            functions: Default::default(),
            entries: Vec::new(),
            manifest,
            variables: Vec::new(),
            speed: Vec::new(),
            steps: Vec::new(),
            timed_slots: Vec::new(),
            call_depth: program.call_depth,
            has_lanes: options.vector_lanes,
        },
        layout: Layout::new(program),
        constants: FxHashMap::default(),
        assigned: FxHashSet::default(),
        spread: FxHashSet::default(),
        tallied_places: FxHashMap::default(),
        weight_tables: BTreeMap::new(),
        society: Default::default(),
        populations: FxHashMap::default(),
        functions: FxHashMap::default(),
        pending: Vec::new(),
        function_count: 0,
        files: FxHashMap::default(),
        places: FxHashMap::default(),
        spans: Vec::new(),
        messages: FxHashMap::default(),
    };
    unit.plan_streams();
    unit.plan().objects_print = unit.print_by_objects().is_some();
    if program.interacts {
        unit.society();
    } else {
        unit.globals();
        unit.types();
        unit.creates();
        unit.hooks();
    }
    unit.lower_callees();
    unit.layout.finish(&mut unit.module.manifest.plan);
    unit.module
}

fn ir_type(ty: tree::Type) -> Type {
    match ty {
        tree::Type::Bool => Type::Bool,
        tree::Type::Float => Type::Float,
        tree::Type::Int | tree::Type::Enum(_) | tree::Type::Reference(_) | tree::Type::Set(_) => Type::Int,
    }
}

impl<'a> Unit<'a> {
    fn plan(&mut self) -> &mut Plan {
        &mut self.module.manifest.plan
    }

    fn place(&mut self, span: Span) -> PlaceId {
        let plan = &mut self.module.manifest.plan;
        *self.places.entry(span).or_insert_with(|| {
            let source = &self.sources[span.file];
            let file = *self.files.entry(span.file).or_insert_with(|| push(&mut plan.files, source.name.clone()));
            self.spans.push(span);
            let (line, column) = source.line_and_column(span.start);
            PlaceId::from_u32(push(&mut plan.places, abi::Place { file, line, column }))
        })
    }

    fn message(&mut self, text: &str) -> u32 {
        *self.messages.entry(text.into()).or_insert_with(|| push(&mut self.module.manifest.plan.messages, text.into()))
    }

    fn new_function_id(&mut self) -> FunctionId {
        self.function_count += 1;
        FunctionId::from_u32(self.function_count - 1)
    }

    /// Only functions that are called get lowered, which leaves out most of the library.
    fn callee(&mut self, version: Version) -> FunctionId {
        self.functions.get(&version).copied().unwrap_or_else(|| {
            let lowered = self.new_function_id();
            self.functions.insert(version, lowered);
            self.pending.push(version);
            lowered
        })
    }

    fn lower_callees(&mut self) {
        while let Some(version) = self.pending.pop() {
            Code::function(self, version);
        }
    }

    /// A function of simc's own making, with no parameters. Its name has a space, which no user's has.
    fn generate(&mut self, name: String, span: Span, write: impl FnOnce(&mut Code<'_, 'a>)) -> FunctionId {
        let id = self.new_function_id();
        let mut code = Code::new(self, id, name, span, None);
        write(&mut code);
        code.finish()
    }

    fn entry(&mut self, name: String, span: Span, write: impl FnOnce(&mut Code<'_, 'a>)) -> Entry {
        let scalar = self.generate(name, span, write);
        self.module.add_entry(EntryPoint::new(scalar, None))
    }

    fn constant_buffer(&mut self, words: impl Into<std::sync::Arc<Vec<u64>>>) -> abi::Slot {
        let slot = self.layout.new_slot();
        self.plan().constants.push(abi::Constant { slot, words: words.into() });
        slot
    }
}

/// Gives the new item's index.
fn push<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}
