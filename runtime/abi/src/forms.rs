//! What a jar is given ready-made, in place of the interface. It is stored before the plan.

use crate::{Form, Input, Plan};
use borsh::BorshSerialize;

#[derive(BorshSerialize)]
pub struct Forms {
    pub form: Form,
    pub help: String,
    /// How a message about an unknown parameter ends.
    pub known_parameters: String,
    /// The endings of files that promise a format which simc does not write.
    pub foreign_endings: Vec<String>,
    /// These two leave out the iteration's, whose width depends on the run.
    pub summary_headings: Vec<Heading>,
    pub object_headings: Vec<Heading>,
    pub parameters: Vec<ParameterForm>,
    pub constants: Vec<String>,
    /// For each type, and last for the scenario.
    pub watchers: Vec<WatcherForm>,
    pub inputs: Vec<Input>,
}

#[derive(BorshSerialize)]
pub struct Heading {
    pub name: String,
    pub width: u32,
    pub is_text: bool,
}

#[derive(BorshSerialize)]
pub enum TypeForm {
    Bool,
    Int,
    Float,
    Enum(Vec<String>),
}

#[derive(BorshSerialize)]
pub struct VariableForm {
    pub name: String,
    pub ty: TypeForm,
}

#[derive(BorshSerialize)]
pub struct ParameterForm {
    pub variable: VariableForm,
    /// What it takes, in words.
    pub wanted: String,
    /// A line to write if it is set, or nothing.
    pub warning: String,
}

#[derive(BorshSerialize)]
pub struct WatcherForm {
    pub name: String,
    /// The name's part in its objects' keys.
    pub key: u64,
    pub watched: Vec<VariableForm>,
    /// For each watched column of the output, the variable that fills it.
    pub fillers: Vec<Option<u32>>,
    pub summary_rows: Vec<VariableForm>,
}

impl Forms {
    pub fn to_bytes_with(&self, plan: &Plan) -> std::io::Result<Vec<u8>> {
        borsh::to_vec(&(self, plan))
    }
}
