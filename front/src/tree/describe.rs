//! Types, variables and functions in words, for messages and editors.

use super::{FunctionId, Program, Type, TypeId, VariableId};

impl Program {
    pub fn type_name(&self, ty: Type) -> &str {
        match ty {
            Type::Bool => "bool",
            Type::Int => "int",
            Type::Float => "float",
            Type::Enum(id) => &self.enums[id as usize].name,
            Type::Reference(_) | Type::Set(_) => TypeId::held_by(ty).map_or("none", |id| &self.types[id].name),
        }
    }

    /// `Type.function` for a type's own.
    pub fn qualified_name(&self, id: FunctionId) -> String {
        let function = &self.functions[id];
        let owner = function.owner.map(|owner| format!("{}.", self.types[owner].name));
        owner.unwrap_or_default() + &function.name
    }

    pub(crate) fn describe_variable(&self, id: VariableId) -> String {
        let variable = &self.variables[id];
        let qualifier = match variable.ty {
            Type::Set(_) => "set of ",
            _ if variable.constant => "const ",
            _ => "",
        };
        let mut text = format!("{qualifier}{} {}", self.type_name(variable.ty), variable.name);
        for dimension in &variable.dimensions {
            text += &match (dimension.index_type, dimension.length) {
                (Type::Int, Some(length)) => format!("[{length}]"),
                (Type::Int, None) => "[]".into(),
                (keys, _) => format!("[{}]", self.type_name(keys)),
            };
        }
        text.trim_end().into()
    }

    pub(crate) fn describe_function(&self, id: FunctionId) -> String {
        let function = &self.functions[id];
        let parameters: Vec<_> = function.parameters.iter().map(|&id| self.describe_variable(id)).collect();
        let result = function.result.map_or("void", |ty| self.type_name(ty));
        format!("{result} {}({})", function.name, parameters.join(", "))
    }
}
