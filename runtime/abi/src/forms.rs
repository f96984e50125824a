//! What a jar is given ready-made, in place of the interface. It is stored before the plan.

use crate::{Form, Input, Plan};
use borsh::BorshSerialize;

#[derive(BorshSerialize)]
pub struct Forms {
    pub form: Form,
    pub help: String,
    /// How a message about an unknown parameter ends.
    pub known_parameters: String,
    /// The endings of files that promise a format which they do not choose.
    pub foreign_endings: Vec<String>,
    /// From `count` on, since the widths of those before it depend on the run.
    pub summary_headings: Vec<Heading>,
    /// Each watched name, with the heading that it has if it is no array's.
    pub watched_names: Vec<(String, String)>,
    pub parameters: Vec<ParameterForm>,
    pub constants: Vec<String>,
    /// For each type, and last for the scenario.
    pub watchers: Vec<WatcherForm>,
    pub inputs: Vec<Input>,
    pub prints: Vec<Vec<PieceForm>>,
}

#[derive(BorshSerialize)]
pub struct Heading {
    pub name: String,
    pub width: u32,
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
    /// The type of each dimension's indices, and its length if that is known.
    pub axes: Vec<(TypeForm, Option<u64>)>,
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
}

/// A value of a `print`, or its text.
#[derive(BorshSerialize)]
pub struct PieceForm {
    /// For a reference, its type's name.
    pub text: String,
    pub ty: Option<TypeForm>,
}

impl Forms {
    pub fn to_bytes_with(&self, plan: &Plan) -> std::io::Result<Vec<u8>> {
        borsh::to_vec(&(self, plan))
    }
}
