//! The module level: declarations, the tables of entry points, the manifest and `main`.

use crate::Target;
use crate::debug::DebugInfo;
use crate::function::{Built, Translator, scalar_type};
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::targets::TargetMachine;
use inkwell::types::{BasicMetadataTypeEnum, BasicType};
use inkwell::values::{ArrayValue, BasicMetadataValueEnum, BasicValue, FunctionValue};
use inkwell::{AddressSpace, GlobalVisibility};
use rustc_hash::{FxHashMap, FxHashSet};
use simc_ir::{self as ir, FunctionId, Op};
use std::error::Error;
use std::ffi::CStr;

/// In instructions. LLVM takes more than linear time on a function, so one beyond this gets its quickest code generator.
const LARGE: usize = 12_000;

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

/// Whether inlining and the full pipeline would take too long. The IR's own passes have done the most for it already.
pub fn is_large(source: &ir::Module) -> bool {
    source.functions.values().map(|function| function.body.size()).sum::<usize>() > LARGE
}

/// Gives the general module, and the one for kernels that have a version in lanes.
pub fn translate<'c>(
    context: &'c Context,
    source: &ir::Module,
    target: &Target,
    machine: &TargetMachine,
    debug_info: bool,
    start: Start,
) -> Result<[Module<'c>; 2], Box<dyn Error>> {
    let [general, tuned] = ["program", "kernels"].map(|name| {
        let module = context.create_module(name);
        module.set_triple(&machine.get_triple());
        module.set_data_layout(&machine.get_target_data().get_data_layout());
        module
    });
    let fastest: Vec<_> = source.entries.iter().map(|entry| entry.wide.unwrap_or(entry.scalar)).collect();
    let portable = if target.tuned_features.is_some() {
        source.entries.iter().map(|entry| entry.scalar).collect()
    } else {
        fastest.clone()
    };
    let twins = source.entries.iter().filter_map(|entry| Some([entry.wide?, entry.scalar])).flatten();
    let apart: FxHashSet<_> = twins.filter(|id| !makes_calls(&source.functions[id])).collect();
    let listed: FxHashSet<_> = fastest.iter().chain(&portable).copied().collect();

    let needed = source.functions.iter().filter(|(id, _)| listed.contains(id) || !apart.contains(id));
    let declared: FxHashMap<_, _> =
        needed.clone().map(|(&id, function)| (id, declare(&general, function, target))).collect();
    let debug = debug_info.then(|| DebugInfo::new(&general, source));
    for (&id, function) in needed {
        let (mut module, mut value) = (&general, declared[&id]);
        if apart.contains(&id) {
            (module, value) = (&tuned, declare(&tuned, function, target));
            value.as_global_value().set_name(&declared[&id].get_name().to_string_lossy());
            value.as_global_value().set_visibility(GlobalVisibility::Hidden);
        } else {
            value.set_linkage(Linkage::Internal);
        }
        Translator::define(module, function, value, &declared, debug.as_ref().map(|debug| debug.function(id, value)))?;
    }
    debug.into_iter().for_each(DebugInfo::finish);
    match start {
        Start::Main => define_main(&general, &source.manifest.to_bytes()?, [&portable, &fastest], &declared)?,
        Start::Table => {
            let table = addresses(&general, &fastest, &declared);
            let global = general.add_global(table.get_type(), None, ENTRY_TABLE.to_str()?);
            global.set_initializer(&table);
            global.set_constant(true);
        }
    }
    Ok([general, tuned])
}

fn makes_calls(function: &ir::Function) -> bool {
    let mut calls = false;
    function.body.each_operation(|operation| calls |= matches!(operation.op, Op::Call(_)));
    calls
}

/// The first parameter of every function is the table of buffers.
fn declare<'c>(module: &Module<'c>, function: &ir::Function, target: &Target) -> FunctionValue<'c> {
    let context = module.get_context();
    let own = function.params.iter().map(|&param| scalar_type(context, function.ty(param)).into());
    let params: Vec<BasicMetadataTypeEnum> =
        [context.ptr_type(AddressSpace::default()).into()].into_iter().chain(own).collect();
    let ty = function.result.map_or_else(
        || context.void_type().fn_type(&params, false),
        |ty| scalar_type(context, ty).fn_type(&params, false),
    );
    // The prefix keeps a user's `main` or `floor` from standing in for the C library's.
    let value = module.add_function(&format!("simc.{}", function.name.replace(' ', ".")), ty, None);
    let flag = |name, value| context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), value);
    let mut attributes = vec![flag("nounwind", 0), flag("uwtable", 2)];
    // Inlined into a recursive caller, local arrays would need more stack than the plan allows for.
    let is_rushed = function.lanes == 1 && function.body.size() > LARGE;
    attributes.extend((is_rushed || !function.arrays.is_empty()).then(|| flag("noinline", 0)));
    attributes.extend(is_rushed.then(|| flag("optnone", 0)));
    if function.lanes > 1 {
        attributes
            .extend(target.tuned_features.map(|features| context.create_string_attribute("target-features", features)));
    }
    attributes.into_iter().for_each(|attribute| value.add_attribute(AttributeLoc::Function, attribute));
    value
}

fn addresses<'c>(
    module: &Module<'c>,
    table: &[FunctionId],
    declared: &FxHashMap<FunctionId, FunctionValue<'c>>,
) -> ArrayValue<'c> {
    let addresses: Vec<_> = table.iter().map(|id| declared[id].as_global_value().as_pointer_value()).collect();
    module.get_context().ptr_type(AddressSpace::default()).const_array(&addresses)
}

fn define_main<'c>(
    module: &Module<'c>,
    manifest: &[u8],
    tables: [&[FunctionId]; 2],
    declared: &FxHashMap<FunctionId, FunctionValue<'c>>,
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
    let [portable, tuned] = tables.map(|table| constant("entries", &addresses(module, table, declared)));
    let main = module.add_function("main", int.fn_type(&[int.into(), pointer.into()], false), None);
    let length = |length: usize| size.const_int(length as u64, false).into();
    let mut args: Vec<BasicMetadataValueEnum> = main.get_param_iter().map(Into::into).collect();
    args.extend([constant("manifest", &context.const_string(manifest, false)), length(manifest.len())]);
    args.extend([portable, tuned, length(tables[0].len())]);
    let params = [int.into(), pointer.into(), pointer.into(), size.into(), pointer.into(), pointer.into(), size.into()];
    let start = module.add_function("simc_main", int.fn_type(&params, false), None);
    let builder = context.create_builder();
    builder.position_at_end(context.append_basic_block(main, ""));
    let status = builder.build_call(start, &args, "")?.try_as_basic_value().basic();
    builder.build_return(status.as_ref().map(|status| status as &dyn BasicValue)).map(drop)
}
