//! The module level: declarations, the tables of entry points, the manifest and `main`.

use crate::Target;
use crate::debug::DebugInfo;
use crate::function::{Built, Translator, scalar_type};
use crate::target::Vectors;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::module::{Linkage, Module};
use inkwell::types::{BasicMetadataTypeEnum, BasicType};
use inkwell::values::{ArrayValue, BasicMetadataValueEnum, BasicValue, FunctionValue};
use inkwell::{AddressSpace, GlobalVisibility};
use rustc_hash::FxHashMap;
use simc_ir::{self as ir, FunctionId, cost};
use std::collections::BTreeSet;
use std::error::Error;
use std::ffi::CStr;

/// True of every processor that has AVX2, though not of the one that executables are otherwise tuned for.
const TUNING: [&str; 2] = ["fast-variable-perlane-shuffle", "fast-variable-crosslane-shuffle"];

/// The symbol that `Start::Table` exports.
pub const ENTRY_TABLE: &CStr = c"simc_entries";

/// How the runtime comes by the entry points.
#[derive(Clone, Copy)]
pub enum Start {
    /// A `main` hands them over, with the manifest.
    Main,
    /// It is running already, and is given a table of the fastest ones.
    Table,
}

/// One of the LLVM modules that a program is made of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    /// All that the others leave, and the tables of entry points.
    General,
    /// The scalar kernels that call nothing, and that are large or that most runs do not use.
    Scalars,
    Lanes(Vectors),
    /// The general functions again, with AVX2. A society spends its time in them.
    Tuned,
}

/// Which function goes into which part.
pub struct Partition<'a> {
    source: &'a ir::Module,
    target: &'a Target,
    /// For each table of entry points, what its kernels in lanes use, if it has any.
    tables: [Option<Vectors>; 3],
    /// The functions of `Part::Scalars`.
    plain: BTreeSet<FunctionId>,
    unused: BTreeSet<FunctionId>,
    has_tuned: bool,
}

impl<'a> Partition<'a> {
    pub fn new(source: &'a ir::Module, target: &'a Target, level: u8) -> Self {
        let [avx2, avx512] = Vectors::CHOICES.map(Some);
        let tables = target.vectors.map_or([None, avx2, avx512], |vectors| [Some(vectors); 3]);
        let has_tuned = source.manifest.plan.society.is_some() && target.vectors.is_none() && level > 0;
        let mut partition =
            Partition { source, target, tables, has_tuned, plain: BTreeSet::new(), unused: BTreeSet::new() };
        for entry in source.entries.iter().filter(|entry| source.functions[&entry.scalar].calls().is_empty()) {
            let has_only_wide_users = || source.entries.iter().all(|it| it.scalar != entry.scalar || it.wide.is_some());
            if entry.wide.is_some() && target.vectors.is_some() && has_only_wide_users() {
                partition.unused.insert(entry.scalar);
            } else if entry.wide.is_some()
                || entry.is_fallback
                || cost::is_kernel_too_large_to_polish(&source.functions[&entry.scalar])
            {
                partition.plain.insert(entry.scalar);
            }
        }
        partition
    }

    /// The function for an entry in the table of these vectors, and its part.
    fn in_lanes(&self, entry: &ir::EntryPoint, vectors: Vectors) -> Option<(FunctionId, Part)> {
        let [short, long] = entry.wide?;
        let has_own = self.target.vectors.is_some() || cost::is_worth_compiling_twice(&self.source.functions[&short]);
        Some(match vectors {
            Vectors::Avx512 if has_own => (long, Part::Lanes(vectors)),
            Vectors::Avx512 => (short, Part::Lanes(Vectors::Avx2)),
            _ => (short, Part::Lanes(vectors)),
        })
    }

    /// The general part comes first.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts = vec![Part::General, Part::Scalars];
        parts.extend(self.tables.into_iter().flatten().map(Part::Lanes));
        parts.extend(self.has_tuned.then_some(Part::Tuned));
        parts.dedup();
        parts.retain(|&part| part == Part::General || self.functions(part).next().is_some());
        parts
    }

    fn functions(&self, part: Part) -> impl Iterator<Item = (FunctionId, &'a ir::Function)> {
        let functions = &self.source.functions;
        let is_general =
            |id: &FunctionId| functions[id].lanes == 1 && !self.plain.contains(id) && !self.unused.contains(id);
        let ids: Vec<_> = match part {
            Part::General | Part::Tuned => functions.keys().copied().filter(is_general).collect(),
            Part::Scalars => self.plain.iter().copied().collect(),
            Part::Lanes(vectors) => {
                let kernels = self.source.entries.iter().filter_map(|entry| self.in_lanes(entry, vectors));
                kernels.filter(|&(_, home)| home == part).map(|(id, _)| id).collect()
            }
        };
        ids.into_iter().map(move |id| (id, &functions[&id]))
    }

    /// Whether all of LLVM's passes are worth their time on it.
    pub fn is_polished(&self, part: Part) -> bool {
        let size = self.functions(part).map(|(_, function)| function.body.size()).sum();
        part == self.polished_part() && !cost::is_too_large_to_polish(size)
    }

    fn polished_part(&self) -> Part {
        if self.has_tuned { Part::Tuned } else { Part::General }
    }

    pub fn translate(&self, part: Part, module: &Module, debug_info: bool, start: Start) -> Result<(), Box<dyn Error>> {
        let vectors = if let Part::Lanes(vectors) = part { vectors } else { Vectors::Generic };
        let mut declared: FxHashMap<_, _> =
            self.functions(part).map(|(id, _)| (id, self.declare(module, id, part))).collect();
        // Kernels in lanes call communal functions, which are in another part.
        for (callee, _) in self.functions(part).flat_map(|(_, function)| function.calls()) {
            declared.entry(callee).or_insert_with(|| self.declare(module, callee, self.polished_part()));
        }
        let debug = debug_info.then(|| DebugInfo::new(module, self.source));
        for (id, function) in self.functions(part) {
            let value = declared[&id];
            let described = debug.as_ref().and_then(|debug| debug.function(id, value));
            Translator::define(module, function, vectors, value, &declared, described)?;
            if let Some(debug) = &debug {
                debug.end_backtraces(id, value, self.target)?;
            }
        }
        debug.into_iter().for_each(DebugInfo::finish);
        match start {
            _ if part != Part::General => {}
            Start::Main => {
                let tables = self.addresses(module, &self.tables, &declared);
                let chosen = self.target.chosen.as_ref();
                let needs = chosen.map(|it| format!("{} {}", it.name, it.features.join(" "))).unwrap_or_default();
                define_main(module, &self.source.manifest.to_bytes()?, tables, self.source.entries.len(), &needs)?;
            }
            Start::Table => {
                let table = self.addresses(module, &self.tables[..1], &declared);
                let global = module.add_global(table.get_type(), None, ENTRY_TABLE.to_str()?);
                global.set_initializer(&table);
                global.set_constant(true);
            }
        }
        Ok(())
    }

    /// `declared` has the general part's functions. The others are found by their names.
    fn addresses<'c>(
        &self,
        module: &Module<'c>,
        tables: &[Option<Vectors>],
        declared: &FxHashMap<FunctionId, FunctionValue<'c>>,
    ) -> ArrayValue<'c> {
        let (mut foreign, mut addresses) = (FxHashMap::default(), Vec::new());
        for &vectors in tables {
            for entry in &self.source.entries {
                let scalar_part = match declared.contains_key(&entry.scalar) {
                    true if self.has_tuned && vectors.is_some() => Part::Tuned,
                    true => Part::General,
                    false => Part::Scalars,
                };
                let (id, part) =
                    vectors.and_then(|vectors| self.in_lanes(entry, vectors)).unwrap_or((entry.scalar, scalar_part));
                let function = match part {
                    Part::General => declared[&id],
                    _ => *foreign.entry((id, part)).or_insert_with(|| self.declare(module, id, part)),
                };
                addresses.push(function.as_global_value().as_pointer_value());
            }
        }
        module.get_context().ptr_type(AddressSpace::default()).const_array(&addresses)
    }

    /// The first parameter of every function is the table of buffers.
    fn declare<'c>(&self, module: &Module<'c>, id: FunctionId, part: Part) -> FunctionValue<'c> {
        let function = &self.source.functions[&id];
        let context = module.get_context();
        let own = function.params.iter().map(|&param| scalar_type(context, function.ty(param)).into());
        let params: Vec<BasicMetadataTypeEnum> =
            [context.ptr_type(AddressSpace::default()).into()].into_iter().chain(own).collect();
        let ty = function.result.map_or_else(
            || context.void_type().fn_type(&params, false),
            |ty| scalar_type(context, ty).fn_type(&params, false),
        );
        // The prefix keeps a user's `main` or `floor` from standing in for the C library's.
        let name = format!("simc.{}", function.name.replace(' ', "."));
        // Parts find each other's functions by names, which must then be unique.
        let is_for_other_parts = function.role == ir::Role::Communal && part == self.polished_part();
        let name = match part {
            Part::General if !is_for_other_parts => name,
            Part::General | Part::Scalars => format!("{name}.{id}"),
            Part::Tuned => format!("{name}.{id}.tuned"),
            Part::Lanes(vectors) => format!("{name}.{id}.{vectors:?}"),
        };
        let value = module.add_function(&name, ty, None);
        let is_entry = || self.source.entries.iter().any(|it| it.scalar == id);
        if !is_for_other_parts && (part == Part::General || part == Part::Tuned && !is_entry()) {
            value.set_linkage(Linkage::Internal);
        } else {
            value.as_global_value().set_visibility(GlobalVisibility::Hidden);
        }
        let flag = |name, value| context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), value);
        let mut attributes = vec![flag("nounwind", 0), flag("uwtable", 2)];
        // Inlined into a recursive caller, local arrays would need more stack than the plan allows for.
        let is_rushed = function.lanes == 1 && cost::is_too_large_to_polish(function.body.size());
        let is_apart = is_rushed || !function.arrays.is_empty() || function.role.is_apart();
        attributes.extend(is_apart.then(|| flag("noinline", 0)));
        attributes.extend(is_rushed.then(|| flag("optnone", 0)));
        let own_vectors = if part == Part::Tuned { Part::Lanes(Vectors::Avx2) } else { part };
        if let (Part::Lanes(vectors), None) = (own_vectors, self.target.vectors) {
            let features: Vec<_> = vectors.features().iter().chain(&TUNING).map(|name| format!("+{name}")).collect();
            attributes.push(context.create_string_attribute("target-features", &features.join(",")));
        }
        if let Some(processor) = &self.target.chosen {
            attributes.push(context.create_string_attribute("tune-cpu", &processor.name));
        }
        if self.source.manifest.plan.society.is_some() {
            // So that the address of a buffer that grows can be read before a loop.
            value.add_attribute(
                AttributeLoc::Param(0),
                flag("dereferenceable", 8 * u64::from(self.source.manifest.plan.slots)),
            );
            value.add_attribute(AttributeLoc::Param(0), flag("align", 8));
        }
        for attribute in attributes {
            value.add_attribute(AttributeLoc::Function, attribute);
        }
        value
    }
}

fn define_main<'c>(
    module: &Module<'c>,
    manifest: &[u8],
    tables: ArrayValue<'c>,
    entries: usize,
    needs: &str,
) -> Built<()> {
    let context = module.get_context();
    let (int, size, pointer) = (context.i32_type(), context.i64_type(), context.ptr_type(AddressSpace::default()));
    let constant = |name: &str, value: &dyn BasicValue<'c>| -> BasicMetadataValueEnum<'c> {
        let global = module.add_global(value.as_basic_value_enum().get_type(), None, name);
        global.set_initializer(value);
        global.set_constant(true);
        global.set_linkage(Linkage::Private);
        global.as_pointer_value().into()
    };
    let main = module.add_function("main", int.fn_type(&[int.into(), pointer.into()], false), None);
    let length = |length: usize| size.const_int(length as u64, false).into();
    let mut args: Vec<BasicMetadataValueEnum> = main.get_param_iter().map(Into::into).collect();
    args.extend([constant("manifest", &context.const_string(manifest, false)), length(manifest.len())]);
    args.extend([constant("entries", &tables), length(entries)]);
    args.push(constant("needs", &context.const_string(needs.as_bytes(), true)));
    let params = [int.into(), pointer.into(), pointer.into(), size.into(), pointer.into(), size.into(), pointer.into()];
    let start = module.add_function("simc_main", int.fn_type(&params, false), None);
    let builder = context.create_builder();
    builder.position_at_end(context.append_basic_block(main, ""));
    let status = builder.build_call(start, &args, "")?.try_as_basic_value().basic();
    builder.build_return(status.as_ref().map(|status| status as &dyn BasicValue)).map(drop)
}
