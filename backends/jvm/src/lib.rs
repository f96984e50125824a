//! The IR to class files for Java 11 and later. Each function is a static method, which takes the runtime's `Context`.

mod assembler;
mod class;
mod fit;
mod liveness;
mod method;
mod operations;
mod pool;

use class::Class;
use simc_abi::Element;
use simc_ir::{Function, FunctionId, Module, Op, Options, PlaceId, Type};
use std::collections::BTreeMap;

/// Faults are exceptions here.
pub const OPTIONS: Options = Options {
    vector_lanes: false,
    schedules: false,
    explicit_faults: false,
    inline_budget: simc_ir::cost::JVM_INLINING,
    ..Options::NATIVE
};

/// The plan allows a word of stack for each value. A method has locals only for those in use, and its arrays are on the
/// heap, so this is ample for the deepest calls.
pub const MOST_STACK_BYTES: u64 = 1 << 30;

const CONTEXT: &str = "simc/runtime/Context";
/// A class takes functions until their constants might fill this much of its pool.
const POOL_SHARE: usize = 20_000;
const LONGEST_NAME: usize = 100;

/// A function that the JVM has no room for.
pub struct Limit {
    pub function: String,
    pub place: PlaceId,
    pub reason: &'static str,
}

/// Where a function's method is.
struct Link {
    class: String,
    name: String,
    descriptor: String,
}

type Functions = BTreeMap<FunctionId, Function>;
type Links = BTreeMap<FunctionId, Link>;

/// Gives each file's path in a jar, and its bytes. `manifest` holds the module's forms and plan.
pub fn compile(module: &Module, manifest: Vec<u8>) -> Result<Vec<(String, Vec<u8>)>, Limit> {
    let functions = fit::fit(module);
    let groups = group_into_classes(module, &functions);
    let class_name = |number: usize| format!("simc/model/Code{number}");
    let members = groups.iter().enumerate().flat_map(|(number, group)| group.iter().map(move |&id| (number, id)));
    let links: Links = members.map(|(number, id)| (id, link(class_name(number), id, &functions[&id]))).collect();
    let mut files = Vec::new();
    for (number, group) in groups.iter().enumerate() {
        let file = module.place(functions[&group[0]].place).file;
        let mut class = Class::new(&class_name(number), &module.manifest.plan.files[file as usize]);
        for id in group {
            let function = &functions[id];
            let limit = |reason| Limit { function: function.name.clone(), place: function.place, reason };
            let code = method::translate(module, function, &links, &mut class.pool).map_err(limit)?;
            class.add_method(&links[id].name, &links[id].descriptor, &code.attribute).map_err(limit)?;
        }
        files.push((class_name(number) + ".class", class.finish()));
    }
    let entries = module.entries.iter().map(|entry| &links[&entry.scalar]);
    let entries: String = entries.map(|link| format!("{} {}\n", link.class.replace('/', "."), link.name)).collect();
    files.extend([
        ("simc/model/entries.txt".into(), entries.into_bytes()),
        ("simc/model/manifest.bin".into(), manifest),
    ]);
    Ok(files)
}

/// A class has one source file, for the sake of its line numbers.
fn group_into_classes(module: &Module, functions: &Functions) -> Vec<Vec<FunctionId>> {
    let (mut groups, mut open) = (Vec::<Vec<FunctionId>>::new(), BTreeMap::new());
    for (&id, function) in functions {
        let mut entries = 8 + 2 * function.values.values().filter(|info| info.constant.is_some()).count();
        function.body.each_operation(|operation| {
            entries += if matches!(operation.op, Op::Call(_) | Op::Buffer(_)) { 4 } else { 0 }
        });
        let (group, used) = open.entry(module.place(function.place).file).or_insert((0, POOL_SHARE));
        if *used + entries > POOL_SHARE {
            (*group, *used) = (groups.len(), 0);
            groups.push(Vec::new());
        }
        groups[*group].push(id);
        *used += entries;
    }
    groups
}

/// No source language has `$` in its names.
fn link(class: String, id: FunctionId, function: &Function) -> Link {
    let name: String = function.name.replace(['.', ' '], "$").chars().take(LONGEST_NAME).collect();
    let params: String = function.params.iter().map(|&param| descriptor(function.ty(param))).collect();
    Link {
        class,
        name: format!("{name}${}", id.as_u32()),
        descriptor: format!("(L{CONTEXT};{params}){}", function.result.map_or("V", descriptor)),
    }
}

fn descriptor(ty: Type) -> &'static str {
    match ty {
        Type::Bool => "Z",
        Type::Int => "J",
        Type::Float => "D",
        Type::Buffer(Element::Byte) => "[B",
        Type::Buffer(Element::Half) => "[I",
        Type::Buffer(Element::Word) => "[J",
    }
}

/// In locals, and on the operand stack.
fn width(ty: Type) -> usize {
    if matches!(ty, Type::Int | Type::Float) { 2 } else { 1 }
}
