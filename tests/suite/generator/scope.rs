//! The names that code can see, and what it may do with each.

use super::society::Manners;
use super::{Feature, Generator};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Int,
    Float,
    Bool,
    /// An enum of three values.
    Kind,
    /// An enum whose size the plan gives.
    State,
    /// These two name a type of the cast.
    Object(usize),
    Set(usize),
}

pub const TYPES: [Type; 10] = {
    use Type::{Bool, Float, Int, Kind, State};
    [Int, Int, Int, Float, Float, Float, Bool, Bool, Kind, State]
};

#[derive(Clone, Copy, PartialEq)]
pub enum Dimension {
    Fixed(u32),
    Enum(Type),
    /// As long as the parameter `extent` says.
    Extent,
    /// Of an array parameter.
    Open,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A global that random code never assigns.
    Constant,
    /// A global that objects assign only where the plan lets them share.
    Global,
    /// A global array that only hooks assign.
    Table,
    /// A global that objects add to, and only hooks read.
    Tally,
    /// A member that only construction assigns.
    Fixed,
    Member,
    Local,
    /// A local or member that changes, but not by random code: a loop's counter, or whether an object lives.
    Managed,
    /// `Type.member`, in an aggregate.
    Aggregated,
    /// `reference.member`, where it may be assigned.
    Foreign,
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub dimensions: Vec<Dimension>,
    pub role: Role,
}

#[derive(Clone, Default)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Variable>,
    pub result: Option<Type>,
    pub powers: Powers,
    pub features: BTreeSet<Feature>,
    /// Of one call.
    pub work: f64,
}

#[derive(Clone)]
pub struct ObjectType {
    pub name: String,
    pub members: Vec<Variable>,
    /// No more than an object takes.
    pub least_bytes: u32,
    pub rests: bool,
    pub constructor: Function,
    pub iterate: Function,
}

/// What the code being written may do.
#[derive(Clone, Copy, Default)]
pub struct Powers {
    pub draws: bool,
    pub assigns_globals: bool,
    pub tallies: bool,
    /// Through aggregates and tallies.
    pub reads_objects: bool,
    pub in_object: bool,
    pub in_constructor: bool,
    pub in_hook: bool,
    /// It reads only what stays the same through an object's life.
    pub is_fixed: bool,
    pub manners: Manners,
}

impl Type {
    pub fn name(self) -> String {
        match self {
            Type::Int => "int".into(),
            Type::Float => "float".into(),
            Type::Bool => "bool".into(),
            Type::Kind => "Kind".into(),
            Type::State => "State".into(),
            Type::Object(index) => format!("T{index}"),
            Type::Set(index) => format!("set of T{index}"),
        }
    }
}

impl Variable {
    pub fn scalar(name: &str, ty: Type, role: Role) -> Self {
        Variable { name: name.into(), ty, dimensions: Vec::new(), role }
    }

    pub fn is_array(&self) -> bool {
        !self.dimensions.is_empty()
    }

    /// Only such a row can be passed as `a[]`.
    pub fn has_int_rows(&self) -> bool {
        self.dimensions.last().is_some_and(|last| !matches!(last, Dimension::Enum(_)))
    }
}

impl Powers {
    pub fn may_call(self, callee: Powers) -> bool {
        !self.is_fixed
            && callee.draws <= self.draws
            && callee.assigns_globals <= self.assigns_globals
            && callee.tallies <= self.tallies
            && callee.reads_objects <= self.reads_objects
            && self.manners.may_call(callee.manners)
    }

    pub fn may_read(self, role: Role) -> bool {
        match role {
            Role::Constant | Role::Global | Role::Table | Role::Fixed => true,
            Role::Tally => self.reads_objects,
            Role::Member | Role::Local | Role::Managed | Role::Aggregated | Role::Foreign => !self.is_fixed,
        }
    }

    pub fn may_assign(self, role: Role) -> bool {
        match role {
            Role::Constant | Role::Managed | Role::Aggregated => false,
            Role::Global => self.assigns_globals,
            Role::Table => self.in_hook,
            Role::Tally => self.in_hook && self.reads_objects,
            Role::Fixed => self.in_constructor,
            Role::Foreign => self.manners.meddles,
            Role::Member | Role::Local => true,
        }
    }
}

impl Generator {
    /// Any that fits and may be read.
    pub fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let found: Vec<_> =
            self.variables.iter().filter(|it| self.powers.may_read(it.role) && fits(it)).cloned().collect();
        self.pick_any(&found)
    }

    /// For a variable, a parameter or a result.
    pub fn any_type(&mut self) -> Type {
        if !self.cast.is_empty() && self.chance(0.2) { Type::Object(self.any_object_type()) } else { self.pick(&TYPES) }
    }

    pub fn declare(&mut self, name: &str, ty: Type, role: Role) {
        self.variables.push(Variable::scalar(name, ty, role));
    }

    pub fn sees(&self, name: &str) -> bool {
        self.variables.iter().any(|it| it.name == name && self.powers.may_read(it.role))
    }
}
