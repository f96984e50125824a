//! Writes the text. It must cope with IR that breaks the verifier's rules.

use super::operations::spell;
use crate::{Exit, Function, FunctionId, Inst, Label, Module, Range, Region, Role, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use simc_abi::{Element, Setup};
use std::fmt::{self, Display, Formatter, Write};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Type::Bool => "bool",
            Type::Int => "int",
            Type::Float => "float",
            Type::Buffer(Element::Byte) => "bytes",
            Type::Buffer(Element::Half) => "halves",
            Type::Buffer(Element::Word) => "words",
        })
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let header = header(self);
        let functions = self.functions.iter().map(|(&id, function)| Listing(id, function).to_string());
        let parts: Vec<_> = (!header.is_empty()).then_some(header).into_iter().chain(functions).collect();
        f.write_str(&parts.join("\n"))
    }
}

/// What passes read of the plan.
fn header(module: &Module) -> String {
    let plan = &module.manifest.plan;
    let mut text = String::new();
    for entry in &module.entries {
        text += &format!("entry {}\n", list(entry.functions()));
    }
    for step in &module.steps {
        text += &format!("step {}\n", step.body);
    }
    for table in &plan.constants {
        text += format!("table {} = {}", table.slot.0, list(table.words.iter().map(|&word| word as i64))).trim_end();
        text += "\n";
    }
    let mut parameters = FxHashSet::default();
    for step in &plan.setup {
        if let Setup::Override { word, .. } = step {
            parameters.insert(word);
        }
    }
    for step in &plan.setup {
        if let Setup::Set { word, value } = step
            && !parameters.contains(word)
        {
            text += &format!("global {word} = {}\n", *value as i64);
        }
    }
    text
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// One function's text.
pub(crate) struct Listing<'a>(pub FunctionId, pub &'a Function);

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} ", self.0)?;
        Printer::new(self.1, true).function(f)
    }
}

/// With values and labels as the verifier names them.
pub(crate) fn with_own_numbers(function: &Function) -> String {
    let mut text = String::new();
    _ = Printer::new(function, false).function(&mut text);
    text
}

struct Printer<'a> {
    function: &'a Function,
    renumbers: bool,
    values: FxHashMap<Value, usize>,
    labels: FxHashMap<Label, usize>,
}

impl<'a> Printer<'a> {
    fn new(function: &'a Function, renumbers: bool) -> Self {
        Printer { function, renumbers, values: FxHashMap::default(), labels: FxHashMap::default() }
    }

    fn value(&mut self, value: Value) -> String {
        let next = self.values.len();
        if self.renumbers { format!("v{}", self.values.entry(value).or_insert(next)) } else { value.to_string() }
    }

    fn label(&mut self, label: Label) -> String {
        let next = self.labels.len() + 1;
        if self.renumbers { format!("block{}", self.labels.entry(label).or_insert(next)) } else { label.to_string() }
    }

    fn uses(&mut self, values: &[Value]) -> String {
        list(values.iter().map(|&value| match (self.function.constant_of(value), self.function.ty(value)) {
            (None, _) => self.value(value),
            (Some(bits @ (0 | 1)), Type::Bool) => (bits == 1).to_string(),
            (Some(bits), Type::Int) => (bits as i64).to_string(),
            (Some(bits), Type::Float) if !f64::from_bits(bits).is_nan() => format!("{:?}", f64::from_bits(bits)),
            (Some(bits), ty) => format!("{ty}({bits:#x})"),
        }))
    }

    fn definitions(&mut self, values: &[Value]) -> String {
        list(values.iter().map(|&value| {
            let info = self.function.values[value];
            let typed = format!("{}: {}", self.value(value), info.ty);
            if info.range == Range::of_type(info.ty) {
                return typed;
            }
            let bound = |bound: i64, open: i64| if bound == open { String::new() } else { bound.to_string() };
            let dots = if info.range.high == i64::MAX { ".." } else { "..=" };
            format!("{typed} in {}{dots}{}", bound(info.range.low, i64::MIN), bound(info.range.high, i64::MAX))
        }))
    }

    fn function(&mut self, out: &mut dyn Write) -> fmt::Result {
        let function = self.function;
        write!(out, "\"{}\"({})", function.name, self.definitions(&function.params))?;
        if let Some(result) = function.result {
            write!(out, " -> {result}")?;
        }
        match function.role {
            Role::Plain => {}
            Role::Apart => write!(out, " apart")?,
            Role::Communal => write!(out, " communal")?,
            Role::Kernel => write!(out, " kernel")?,
            Role::Step(pace) => write!(out, " step {pace:?}")?,
        }
        if function.lanes > 1 {
            write!(out, " in {} lanes", function.lanes)?;
        }
        if function.place.as_u32() != 0 {
            write!(out, " @{}", function.place.as_u32())?;
        }
        writeln!(out, " {{")?;
        for (id, array) in &function.arrays {
            writeln!(out, "  {id} = {} {}", Type::Buffer(array.element), array.length)?;
        }
        self.region(out, &function.body, 0)
    }

    fn region(&mut self, out: &mut dyn Write, region: &Region, depth: usize) -> fmt::Result {
        let (outer, inner) = ("  ".repeat(depth), "  ".repeat(depth + 1));
        for inst in &region.insts {
            let assigns = if inst.results().is_empty() { "" } else { " = " };
            writeln!(out, "{inner}{}{assigns}{}", self.definitions(inst.results()), self.inst(inst))?;
            if let Some(body) = inst.body() {
                self.region(out, body, depth + 1)?;
            }
        }
        let exit = match &region.exit {
            Exit::Jump(Label::RETURN, args) => format!("return {}", self.uses(args)),
            Exit::Jump(label, args) => format!("leave {} {}", self.label(*label), self.uses(args)),
            Exit::Unreachable => "unreachable".into(),
            Exit::Repeat(args) => format!("repeat {}", self.uses(args)),
        };
        writeln!(out, "{inner}{}\n{outer}}}", exit.trim_end())
    }

    fn inst(&mut self, inst: &Inst) -> String {
        let args = self.uses(inst.args());
        match inst {
            Inst::Op(operation) => {
                let text = format!("{} {args}", spell(operation.op)).trim_end().to_owned();
                if operation.place == self.function.place {
                    return text;
                }
                format!("{text} @{}", operation.place.as_u32())
            }
            Inst::Block(block) if block.params.is_empty() && args.is_empty() => {
                format!("{} {{", self.label(block.label))
            }
            Inst::Block(block) => {
                format!("{}({} = {args}) {{", self.label(block.label), self.definitions(&block.params))
            }
            Inst::If(branch) => format!("if {args}{} {{", if branch.cold { " (cold)" } else { "" }),
        }
    }
}
