//! DWARF for `-g`: lines, parameters, locals, the current object's members and the globals.

use crate::Target;
use crate::function::{Built, Val};
use inkwell::AddressSpace;
use inkwell::builder::Builder;
use inkwell::context::ContextRef;
use inkwell::debug_info::*;
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd;
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::{AsValueRef, FunctionValue, PointerValue};
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{ValueType, slot};
use simc_ir::{self as ir, Cell, FunctionId, PlaceId, Role};

const DW_ATE_BOOLEAN: u32 = 0x02;
const DW_ATE_FLOAT: u32 = 0x04;
const DW_ATE_SIGNED: u32 = 0x05;
const DW_OP_DEREF: i64 = 0x06;
const DW_OP_PLUS_UCONST: i64 = 0x23;
/// Each function describes the globals for itself, since their address is known only at run time.
const MOST_GLOBALS: usize = 256;

pub struct DebugInfo<'a, 'c> {
    context: ContextRef<'c>,
    builder: DebugInfoBuilder<'c>,
    source: &'a ir::Module,
    files: Vec<DIFile<'c>>,
    /// The indices of each function's variables, and of the globals under no function.
    variables: FxHashMap<Option<FunctionId>, Vec<usize>>,
    entries: FxHashSet<FunctionId>,
}

pub struct FunctionInfo<'a, 'c> {
    all: &'a DebugInfo<'a, 'c>,
    id: FunctionId,
    scope: DIScope<'c>,
    homes: FxHashMap<usize, PointerValue<'c>>,
}

impl<'a, 'c> DebugInfo<'a, 'c> {
    pub fn new(module: &Module<'c>, source: &'a ir::Module) -> Self {
        let (context, names) = (module.get_context(), &source.manifest.plan.files);
        let folder = std::env::current_dir().unwrap_or_default().to_string_lossy().into_owned();
        module.add_basic_value_flag(
            "Debug Info Version",
            FlagBehavior::Warning,
            context.i32_type().const_int(3, false),
        );
        let (language, kind, first) =
            (DWARFSourceLanguage::C, DWARFEmissionKind::Full, names.first().map_or("", String::as_str));
        let (builder, _) = module.create_debug_info_builder(
            true, language, first, &folder, "simc", false, "", 0, "", kind, 0, false, false, "", "",
        );
        let mut variables: FxHashMap<_, Vec<_>> = FxHashMap::default();
        source
            .variables
            .iter()
            .enumerate()
            .for_each(|(index, variable)| variables.entry(variable.function).or_default().push(index));
        DebugInfo {
            context,
            files: names.iter().map(|name| builder.create_file(name, &folder)).collect(),
            builder,
            source,
            variables,
            entries: source.entries.iter().flat_map(|entry| entry.functions()).collect(),
        }
    }

    /// Whether it is simc's own way into the source's functions.
    fn is_outermost(&self, id: FunctionId) -> bool {
        self.entries.contains(&id) || matches!(self.source.functions[&id].role, Role::Step(_))
    }

    /// Marks a function as having no caller, so that a backtrace leaves out the kernel and the runtime.
    pub fn end_backtraces(&self, id: FunctionId, value: FunctionValue<'c>, target: &Target) -> Built<()> {
        let first = value.get_first_basic_block().and_then(|block| block.get_first_instruction());
        if let (true, Some(first), Some(column)) = (self.is_outermost(id), first, target.return_column()) {
            let ty = self.context.void_type().fn_type(&[], false);
            let text = format!(".cfi_undefined {column}");
            let directive = self.context.create_inline_asm(ty, text, String::new(), true, false, None, false);
            let builder = self.context.create_builder();
            builder.position_before(&first);
            builder.build_indirect_call(ty, directive, &[], "")?;
        }
        Ok(())
    }

    /// Absent for a mere wrapper, which borrows the line of what it calls: a breakpoint there would stop in both.
    pub fn function(&'a self, id: FunctionId, value: FunctionValue<'c>) -> Option<FunctionInfo<'a, 'c>> {
        let function = &self.source.functions[&id];
        let has_same_place = |&(callee, _): &(FunctionId, _)| self.source.functions[&callee].place == function.place;
        if self.is_outermost(id) && function.calls().iter().any(has_same_place) {
            return None;
        }
        let place = self.source.place(function.place);
        let (file, flags) = (self.files[place.file as usize], DIFlags::ZERO);
        let ty = self.builder.create_subroutine_type(file, None, &[], flags);
        let scope = self.builder.create_function(
            file.as_debug_info_scope(),
            &function.name,
            None,
            file,
            place.line,
            ty,
            true,
            true,
            place.line,
            flags,
            false,
        );
        value.set_subprogram(scope);
        Some(FunctionInfo { all: self, id, scope: scope.as_debug_info_scope(), homes: FxHashMap::default() })
    }

    pub fn finish(self) {
        self.builder.finalize();
    }

    fn ty(&self, ty: ValueType, file: DIFile<'c>) -> Option<DIType<'c>> {
        let basic = |name, bits, encoding| {
            self.builder.create_basic_type(name, bits, encoding, DIFlags::ZERO).ok().map(|ty| ty.as_type())
        };
        let id = match ty {
            ValueType::Bool => return basic("bool", 8, DW_ATE_BOOLEAN),
            // A reference is shown as its object's id, or -1.
            ValueType::Int | ValueType::Reference(_) => return basic("int", 64, DW_ATE_SIGNED),
            ValueType::Float => return basic("float", 64, DW_ATE_FLOAT),
            ValueType::Set(_) => return None,
            ValueType::Enum(id) => id,
        };
        let (definition, scope) = (&self.source.manifest.interface.enums[id as usize], file.as_debug_info_scope());
        let values: Vec<_> = (0..)
            .zip(&definition.values)
            .map(|(number, name)| self.builder.create_enumerator(name, number, false))
            .collect();
        Some(
            self.builder
                .create_enumeration_type(
                    scope,
                    &definition.name,
                    file,
                    0,
                    64,
                    64,
                    &values,
                    self.ty(ValueType::Int, file)?,
                )
                .as_type(),
        )
    }
}

impl<'c> FunctionInfo<'_, 'c> {
    fn location(&self, place: PlaceId) -> DILocation<'c> {
        let place = self.all.source.place(place);
        self.all.builder.create_debug_location(self.all.context, place.line, place.column, self.scope, None)
    }

    pub fn locate(&self, builder: &Builder<'c>, place: PlaceId) {
        // A member's initialiser or a `create` may be in another file than the function made for it.
        let own = self.all.source.functions[&self.id].place;
        let is_here = self.all.source.place(place).file == self.all.source.place(own).file;
        builder.set_current_debug_location(self.location(if is_here { place } else { own }));
    }

    /// A local gets a place on the stack. A member or a global is found through the table of buffers.
    #[allow(unsafe_code)]
    pub fn declare_variables(&mut self, builder: &Builder<'c>, table: PointerValue<'c>) -> Built<()> {
        let (all, location) = (self.all, self.location(self.all.source.functions[&self.id].place));
        let table_home = builder.build_alloca(all.context.ptr_type(AddressSpace::default()), "")?;
        builder.build_store(table_home, table)?;
        // A debugger takes the first of two equal names, so the innermost go first.
        let own = all.variables.get(&Some(self.id)).into_iter().flatten();
        let (locals, members): (Vec<_>, Vec<_>) = own.partition(|&&index| all.source.variables[index].cell.is_none());
        for &index in
            locals.into_iter().chain(members).chain(all.variables.get(&None).into_iter().flatten().take(MOST_GLOBALS))
        {
            let variable = &all.source.variables[index];
            let through = |slot: u32, word: u32| {
                vec![
                    DW_OP_DEREF,
                    DW_OP_PLUS_UCONST,
                    8 * i64::from(slot),
                    DW_OP_DEREF,
                    DW_OP_PLUS_UCONST,
                    8 * i64::from(word),
                ]
            };
            let (home, path) = match variable.cell {
                Some(Cell::Global(word)) => (table_home, through(slot::GLOBALS.0, word)),
                Some(Cell::Frame(word)) => (table_home, through(slot::FRAME.0, word)),
                _ => (builder.build_alloca(all.context.i64_type(), "")?, Vec::new()),
            };
            self.homes.insert(index, home);
            let place = all.source.place(variable.place);
            let file = all.files[place.file as usize];
            let (Some(ty), Some(block)) = (all.ty(variable.ty, file), builder.get_insert_block()) else { continue };
            let (scope, name, line, flags) = (self.scope, &variable.name, place.line, DIFlags::ZERO);
            let described = match variable.parameter {
                Some(number) => all.builder.create_parameter_variable(scope, name, number, file, line, ty, true, flags),
                None => all.builder.create_auto_variable(scope, name, file, line, ty, true, flags, 0),
            };
            let (path, info) = (all.builder.create_expression(path), all.builder.as_mut_ptr());
            // SAFETY: all are live objects of this module. inkwell's own method mistakes the result for an instruction.
            unsafe {
                let (described, path) = (described.as_mut_ptr(), path.as_mut_ptr());
                LLVMDIBuilderInsertDeclareRecordAtEnd(
                    info,
                    home.as_value_ref(),
                    described,
                    path,
                    location.as_mut_ptr(),
                    block.as_mut_ptr(),
                );
            }
        }
        builder.set_current_debug_location(location);
        Ok(())
    }

    pub fn show(&self, builder: &Builder<'c>, variable: u32, value: Val<'c>) -> Built<()> {
        let Some(&home) = self.homes.get(&(variable as usize)) else { return Ok(()) };
        let header = self.location(self.all.source.functions[&self.id].place);
        let is_parameter = self.all.source.variables[variable as usize].parameter.is_some();
        if is_parameter && builder.get_current_debug_location() == Some(header) {
            // Without a line it is part of the prologue, so a breakpoint on the function sees the argument.
            builder.unset_current_debug_location();
            builder.build_store(home, value)?;
            builder.set_current_debug_location(header);
            return Ok(());
        }
        builder.build_store(home, value).map(drop)
    }
}
