//! The IR to machine code in this process, through Cranelift.
//!
//! Nothing here can trap: the IR guards its divisions and makes its faults explicit, conversions saturate, and the
//! runtime gives its threads the stack that the plan asks for.

mod function;
mod operations;

use cranelift_codegen::ir::{AbiParam, Signature, UserFuncName, types};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Module as _, default_libcall_names};
use simc_ir::{self as ir, Bug, FunctionId, Options, Type};
use simc_runtime::native::{Compiled, EntryFunction};
use std::collections::BTreeMap;

/// Cranelift's vectors are too narrow to pay for masks.
pub const OPTIONS: Options = Options { vector_lanes: false, ..Options::NATIVE };

/// More than any instruction's code, so that the arena is never short. Pages that stay unused cost nothing.
const CODE_BYTES_AN_INSTRUCTION: usize = 128;

type Callees = BTreeMap<FunctionId, FuncId>;

/// Owns the machine code, which a `JITModule` alone would leak.
struct Memory(Option<JITModule>);

impl Drop for Memory {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        if let Some(jit) = self.0.take() {
            // SAFETY: only the `Compiled` that holds this has the addresses, and every call borrows that.
            unsafe { jit.free_memory() };
        }
    }
}

/// The module must have no function in lanes. The code is freed with the result.
#[allow(unsafe_code)]
pub fn compile(module: ir::Module) -> Result<Compiled, Bug> {
    let (mut jit, callees) = translate(&module, |jit, id, context| jit.define_function(id, context).map_err(bug))?;
    jit.finalize_definitions().map_err(bug)?;
    let addresses = module.entries.iter().map(|entry| jit.get_finalized_function(callees[&entry.scalar]));
    // SAFETY: each address is of an entry point compiled just now from this module, with the C calling convention and
    // the table as its one parameter. The program is given their memory to keep.
    let program = unsafe {
        let entries = addresses.map(|address| std::mem::transmute::<*const u8, EntryFunction>(address)).collect();
        Compiled::new(module.manifest, entries)
    };
    program.keep(Memory(Some(jit)));
    Ok(program)
}

/// For `--emit clif`.
pub fn print(module: &ir::Module) -> Result<String, Bug> {
    let mut text = String::new();
    let mut names = module.functions.values().map(|function| &function.name);
    translate(module, |_, _, context| {
        text += &format!("; {}\n{}\n", names.next().map_or("", String::as_str), context.func.display());
        Ok(())
    })?;
    Ok(text)
}

fn translate(
    module: &ir::Module,
    mut finish: impl FnMut(&mut JITModule, FuncId, &mut cranelift_codegen::Context) -> Result<(), Bug>,
) -> Result<(JITModule, Callees), Bug> {
    let mut jit = new_jit(module)?;
    let mut callees = Callees::new();
    for (&id, function) in &module.functions {
        callees.insert(id, jit.declare_anonymous_function(&signature(&jit, function)).map_err(bug)?);
    }
    let (mut context, mut scratch) = (jit.make_context(), FunctionBuilderContext::new());
    for (id, function) in &module.functions {
        (context.func.signature, context.func.name) =
            (signature(&jit, function), UserFuncName::user(0, callees[id].as_u32()));
        function::translate(function, &mut context.func, &mut scratch, &mut jit, &callees);
        finish(&mut jit, callees[id], &mut context)?;
        jit.clear_context(&mut context);
    }
    Ok((jit, callees))
}

fn new_jit(module: &ir::Module) -> Result<JITModule, Bug> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [("opt_level", "speed"), ("is_pic", "false"), ("enable_verifier", verifies)] {
        flags.set(name, value).map_err(bug)?;
    }
    let isa = cranelift_native::builder().map_err(bug)?.finish(settings::Flags::new(flags)).map_err(bug)?;
    let mut builder = JITBuilder::with_isa(isa, default_libcall_names());
    // A processor without SSE 4.1 calls these.
    builder.symbols([("floor", floor as *const u8), ("ceil", ceil as *const u8)]);
    // One arena keeps every call within reach of its callee.
    let size: usize = module.functions.values().map(|function| function.body.size() + function.values.len() + 8).sum();
    builder.memory_provider(Box::new(
        ArenaMemoryProvider::new_with_size((1 << 20) + size * CODE_BYTES_AN_INSTRUCTION).map_err(bug)?,
    ));
    Ok(JITModule::new(builder))
}

extern "C" fn floor(x: f64) -> f64 {
    libm::floor(x)
}

extern "C" fn ceil(x: f64) -> f64 {
    libm::ceil(x)
}

/// The first parameter of every function is the table of buffers.
fn signature(jit: &JITModule, function: &ir::Function) -> Signature {
    let mut signature = jit.make_signature();
    let own = function.params.iter().map(|&param| clif_type(function.ty(param)));
    signature.params.extend([types::I64].into_iter().chain(own).map(AbiParam::new));
    signature.returns.extend(function.result.map(clif_type).map(AbiParam::new));
    signature
}

fn clif_type(ty: Type) -> types::Type {
    match ty {
        Type::Bool => types::I8,
        Type::Int | Type::Buffer(_) => types::I64,
        Type::Float => types::F64,
    }
}

fn bug(error: impl std::fmt::Debug) -> Bug {
    Bug(format!("in Cranelift: {error:?}"))
}
