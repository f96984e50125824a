//! The IR as text, for `--emit ir`.

use crate::*;
use simc_abi::Element;
use std::fmt::{self, Display, Formatter};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Type::Bool => "bool",
            Type::Int => "int",
            Type::Float => "float",
            Type::Buffer(Element::Byte) => "bytes",
            Type::Buffer(Element::Word) => "words",
        })
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (id, function) in &self.functions {
            let printer = Printer(function);
            write!(f, "{id} {}({})", function.name, printer.definitions(&function.params))?;
            if let Some(result) = function.result {
                write!(f, " -> {result}")?;
            }
            if function.lanes > 1 {
                write!(f, " in {} lanes", function.lanes)?;
            }
            printer.region(f, &function.body, 0)?;
            writeln!(f)?;
        }
        Ok(())
    }
}

struct Printer<'a>(&'a Function);

impl Printer<'_> {
    fn uses(&self, values: &[Value]) -> String {
        let shown = values.iter().map(|&value| match (self.0.constant_of(value), self.0.ty(value)) {
            (None, _) => value.to_string(),
            (Some(bits), Type::Bool) => (bits == 1).to_string(),
            (Some(bits), Type::Float) => format!("{:?}", f64::from_bits(bits)),
            (Some(bits), _) => (bits as i64).to_string(),
        });
        shown.collect::<Vec<_>>().join(", ")
    }

    fn definitions(&self, values: &[Value]) -> String {
        values.iter().map(|&value| format!("{value}: {}", self.0.ty(value))).collect::<Vec<_>>().join(", ")
    }

    fn region(&self, f: &mut Formatter, region: &Region, depth: usize) -> fmt::Result {
        let (outer, inner) = ("  ".repeat(depth), "  ".repeat(depth + 1));
        writeln!(f, " {{")?;
        for inst in &region.insts {
            let assigns = if inst.results().is_empty() { "" } else { " = " };
            write!(f, "{inner}{}{assigns}", self.definitions(inst.results()))?;
            let args = self.uses(inst.args());
            match inst {
                Inst::Op(operation) => {
                    writeln!(f, "{}", format!("{:?} {args}", operation.op).to_lowercase().trim_end())?
                }
                Inst::Block(block) if block.params.is_empty() => write!(f, "{}", block.label)?,
                Inst::Block(block) => write!(f, "{}({} = {args})", block.label, self.definitions(&block.params))?,
                Inst::If(branch) => write!(f, "if {args}{}", if branch.cold { " (cold)" } else { "" })?,
            }
            inst.body().map_or(Ok(()), |body| self.region(f, body, depth + 1))?;
        }
        let exit = match &region.exit {
            Exit::Jump(Label::RETURN, args) => format!("return {}", self.uses(args)),
            Exit::Jump(label, args) => format!("leave {label} {}", self.uses(args)),
            Exit::Unreachable => "unreachable".into(),
            Exit::Repeat(args) => format!("repeat {}", self.uses(args)),
        };
        writeln!(f, "{inner}{}\n{outer}}}", exit.trim_end())
    }
}
