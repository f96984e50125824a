//! What a user sees of a program, whichever engine runs it. Values travel as 64-bit words.

use crate::{Axis, Element, TableFile};
use borsh::{BorshDeserialize, BorshSerialize};

#[derive(Clone, Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Interface {
    pub form: Form,
    /// SHA-256 of the sources and tables, in hexadecimal.
    pub digest: String,
    /// The same of the sources alone.
    pub source_digest: String,
    pub tables: Vec<TableFile>,
    pub enums: Vec<Enumeration>,
    pub parameters: Vec<Parameter>,
    pub types: Vec<Watcher>,
    /// The watched globals.
    pub scenario: Watcher,
    /// The distinct watched names, in source order.
    pub watched_names: Vec<String>,
    /// The global constants, which a user may take for parameters.
    pub constants: Vec<String>,
    pub inputs: Vec<Input>,
    /// For each `print`.
    pub prints: Vec<Vec<Piece>>,
    pub may_stop: bool,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub enum Piece {
    Text(String),
    /// A reference is its object's id, or -1.
    Value(ValueType),
}

/// A source or a table, which the results must not overwrite.
#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Input {
    /// As the compiler was given it, so that a build is the same in any folder.
    pub path: String,
    pub opening: String,
}

impl Input {
    /// The first ASCII letters and digits, which are the same whatever the encoding and the line endings.
    pub fn opening_of(text: &[u8]) -> String {
        text.iter().filter(|byte| byte.is_ascii_alphanumeric()).take(128).map(|&byte| char::from(byte)).collect()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, BorshSerialize, BorshDeserialize)]
pub enum Form {
    /// Objects that iterate, under the run options.
    #[default]
    Scenario,
    /// A plain program that uses the console.
    Console,
    /// A plain program whose result is its exit status.
    Status,
    /// A plain program whose result is the final value of its watched globals.
    State,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, BorshSerialize, BorshDeserialize)]
pub enum ValueType {
    Bool,
    Int,
    Float,
    /// An index into [`Interface::enums`].
    Enum(u32),
    /// These two name a type of objects. They are never watched or set.
    Reference(u32),
    Set(u32),
}

impl ValueType {
    /// Of a parameter or an index.
    pub fn name(self, enums: &[Enumeration]) -> &str {
        match self {
            ValueType::Bool => "bool",
            ValueType::Int | ValueType::Reference(_) | ValueType::Set(_) => "int",
            ValueType::Float => "float",
            ValueType::Enum(id) => &enums[id as usize].name,
        }
    }

    /// How a member or an array element of this type is stored.
    pub fn element(self, enums: &[Enumeration]) -> Element {
        match self {
            ValueType::Bool => Element::Byte,
            ValueType::Enum(id) if enums[id as usize].values.len() <= 256 => Element::Byte,
            _ => Element::Word,
        }
    }
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Enumeration {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Named {
    pub name: String,
    /// Of the elements, if it is an array.
    pub ty: ValueType,
    pub axes: Vec<Axis>,
}

#[derive(Clone, Debug, BorshSerialize, BorshDeserialize)]
pub struct Parameter {
    pub variable: Named,
    /// The initialiser as written, or nothing.
    pub default: String,
    /// Why no value of it can change the results, or nothing.
    pub futility: String,
}

/// A type, or the scenario, with what it watches.
#[derive(Clone, Debug, Default, BorshSerialize, BorshDeserialize)]
pub struct Watcher {
    pub name: String,
    pub watched: Vec<Named>,
}

/// The type name under which code outside any object is reported.
pub const SCENARIO: &str = "Scenario";
