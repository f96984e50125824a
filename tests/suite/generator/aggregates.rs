//! Aggregates over the objects of a type.

use super::scope::{ObjectType, Powers, Role, Type, Variable};
use super::{Feature, Generator};

impl Generator {
    /// A hook that is there for the tallies mostly keeps off the members, or the objects could not run ahead.
    pub fn wants_aggregate(&mut self) -> bool {
        self.plan.is_plain || self.chance(0.05)
    }

    /// Of an int or a float.
    pub fn aggregate(&mut self, ty: Type) -> String {
        // The first type has most of the objects.
        let over = if self.chance(0.7) { self.types[0].clone() } else { self.pick(&self.types.clone()) };
        let outer = self.variables.clone();
        // An outer aggregate's object cannot be named here.
        self.variables.retain(|it| it.role != Role::Aggregated);
        let qualified = |it: &Variable| Variable {
            name: format!("{}.{}", over.name, it.name),
            role: Role::Aggregated,
            ..it.clone()
        };
        self.variables.extend(over.members.iter().map(qualified));
        let objects = f64::from(self.plan.population);
        let text = self.with_powers(Powers::default(), |it| it.repeated(objects, |it| it.reduction(&over, ty)));
        self.variables = outer;
        self.note(Feature::Aggregate);
        text
    }

    fn reduction(&mut self, over: &ObjectType, ty: Type) -> String {
        let is_mean = ty == Type::Float && self.chance(0.3);
        let of = if is_mean && self.rng.bool() { Type::Int } else { ty };
        let value = match of {
            Type::Int => format!("{} % 1000", self.expression(of, 2)),
            _ => self.storable(of, 2),
        };
        // A member is named for certain, so that the aggregate has a type to range over.
        let member = self.variable(|it| it.role == Role::Aggregated).expect("every type has members");
        let member = self.element(&member);
        let filter = format!(" where {member} == {member} && {}", self.expression(Type::Bool, 1));
        let reductions = if self.plan.risk > 0.0 { &["sum", "sum", "min", "max"][..] } else { &["sum"] };
        match self.rng.u32(..6) {
            _ if is_mean => format!("mean({value}{filter})"),
            0 if ty == Type::Int => format!("count(({value}) % 2 == 0{filter})"),
            1 if ty == Type::Int => format!("count({}{filter})", over.name),
            _ => format!("{}({value}{filter})", self.pick(reductions)),
        }
    }
}
