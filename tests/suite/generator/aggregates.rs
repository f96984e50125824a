//! Aggregates, also in aggregates, and surveys: functions that hold aggregates and have no effects, so that an
//! aggregate may call them.

use super::scope::{Dimension, ObjectType, Powers, Role, Type, Variable};
use super::{Feature, Generator};

/// About how many objects go on to an inner aggregate. If all did, time would grow with the square.
const SCOUTS: u32 = 3;
pub const PROBABILITIES: [&str; 5] = ["0.0", "0.025", "0.5", "0.7", "1.0"];

impl Generator {
    pub fn surveys(&mut self) {
        for _ in 0..self.rng.u32(1..3) {
            let powers = Powers { reads_objects: true, ..Powers::default() };
            let recurses = self.chance(0.7);
            let mut function = self.signature(powers, recurses);
            function.parameters.extend(self.parameters(Some(powers)));
            let itself = recurses.then(|| function.clone());
            let function = self.function(function, |it| {
                it.repeated(if recurses { f64::from(SCOUTS * SCOUTS) } else { 1.0 }, |it| {
                    it.define_captives(recurses);
                    it.recursion = itself;
                    it.medley(vec![Self::use_aggregate], 1, 1);
                });
                it.note(Feature::AggregateInFunction);
            });
            self.recursion = None;
            self.functions.push(function);
        }
    }

    /// Locals that differ from one level of a recursion to the next, so that taking another level's shows.
    fn define_captives(&mut self, recurses: bool) {
        let level = if recurses { "n" } else { self.now() };
        let scalar = self.name("v");
        let array = self.name("v");
        put!(self, "int {scalar} = {level} * 7 + {} % 5;", self.expression(Type::Int, 1));
        self.declare(&scalar, Type::Int, Role::Local);
        if self.chance(0.6) {
            put!(self, "int {array}[3] = {{{level} + 1, {scalar}, {level} * -5}};");
            let dimensions = vec![Dimension::Fixed(3)];
            self.variables.push(Variable { name: array, ty: Type::Int, dimensions, role: Role::Local });
        }
    }

    pub fn call_survey(&mut self, _: u32) {
        // The last may call the others.
        let Some(last) = self.functions.last().map(|it| it.name.clone()) else { return };
        self.call_one_that(|it| it.name == last);
    }

    /// A hook that is there for the tallies mostly keeps off the members, or the objects could not run ahead.
    pub fn wants_aggregate(&mut self) -> bool {
        self.plan.is_plain || self.chance(if self.plan.aggregates { 0.3 } else { 0.05 })
    }

    pub fn use_aggregate(&mut self, _: u32) {
        let ty = self.pick(&[Type::Int, Type::Float]);
        let aggregate = self.aggregate(ty, 2);
        self.consume(ty, &aggregate);
    }

    /// Of an int or a float, with others inside it to this depth.
    pub fn aggregate(&mut self, ty: Type, nesting: u32) -> String {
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
        let powers = Powers { manners: self.powers.manners.onlooking(), ..Powers::default() };
        let text = self.with_powers(powers, |it| it.repeated(objects, |it| it.reduction(&over, ty, nesting)));
        self.variables = outer;
        self.note(Feature::Aggregate);
        text
    }

    fn reduction(&mut self, over: &ObjectType, ty: Type, nesting: u32) -> String {
        let is_mean = ty == Type::Float && self.chance(0.3);
        let of = if is_mean && self.rng.bool() { Type::Int } else { ty };
        let mut value = match of {
            Type::Int => format!("{} % 1000", self.expression(of, 2)),
            _ => self.storable(of, 2),
        };
        if self.plan.aggregates {
            value += &self.captured_term(of);
            if nesting > 0 && (self.recursion.is_some() || self.chance(0.35)) {
                value += &self.inner_term(over, of, nesting - 1);
            }
        }
        // A member is named for certain, so that the aggregate has a type to range over.
        let member = self.variable(|it| it.role == Role::Aggregated && !matches!(it.ty, Type::Set(_)));
        let member = member.expect("every type has members");
        let member = self.element(&member);
        let is_filtered = !self.plan.aggregates || self.chance(0.4);
        let (value, filter) = if is_filtered {
            let or_some =
                if self.plan.aggregates { format!(" || {}.serial % 4 < 2", over.name) } else { String::new() };
            (value, format!(" where ({member} == {member} && {}){or_some}", self.expression(Type::Bool, 1)))
        } else {
            (format!("{value} + {}", convert(&format!("{}.serial % 3", over.name), Type::Int, of)), String::new())
        };
        let has_objects = self.plan.aggregates && self.plan.is_crowd();
        let reductions = if has_objects || self.plan.risk > 0.0 { &["sum", "sum", "min", "max"][..] } else { &["sum"] };
        match self.rng.u32(..6) {
            ..3 if is_mean => format!("mean({value}{filter})"),
            _ if is_mean => {
                self.note(Feature::Spread);
                match self.rng.bool() {
                    true => format!("sd({value}{filter})"),
                    false => format!("quantile({value}{filter}, {})", self.pick(&PROBABILITIES)),
                }
            }
            0 if ty == Type::Int => format!("count(({value}) % 2 == 0{filter})"),
            1 if ty == Type::Int && is_filtered && !self.plan.aggregates => format!("count({}{filter})", over.name),
            _ => format!("{}({value}{filter})", self.pick(reductions)),
        }
    }

    fn captured_term(&mut self, ty: Type) -> String {
        let wants_array = self.rng.bool();
        let is_number = |it: &Variable| it.role == Role::Local && matches!(it.ty, Type::Int | Type::Float);
        let preferred = self.variable(|it| is_number(it) && it.is_array() == wants_array);
        let Some(local) = preferred.or_else(|| self.variable(is_number)) else { return String::new() };
        self.note(if local.is_array() { Feature::AggregateCapturesArray } else { Feature::AggregateCapturesLocal });
        self.charge(if local.ty == Type::Float { 100.0 } else { 5.0 });
        format!(" + {}", convert(&self.element(&local), local.ty, ty))
    }

    fn inner_term(&mut self, over: &ObjectType, ty: Type, nesting: u32) -> String {
        let stride = self.plan.population.div_ceil(SCOUTS);
        let mut guard = format!("{}.serial % {stride} == {}", over.name, self.rng.u32(..stride.min(9)));
        let (inner, inner_ty) = self.repeated(1.0 / f64::from(stride), |it| {
            if let Some(itself) = it.recursion.take() {
                guard += " && n > 0";
                it.note(Feature::AggregateInRecursion);
                return (it.call_again(&itself), itself.result.expect("a survey gives a number"));
            }
            let surveys: Vec<_> = it.functions.iter().filter(|it| it.powers.reads_objects).cloned().collect();
            if let Some(survey) = it.pick_any(&surveys).filter(|_| it.rng.bool())
                && let Some(call) = it.call_of(&survey, None, 1)
            {
                return (call, survey.result.expect("a survey gives a number"));
            }
            (it.aggregate(ty, nesting), ty)
        });
        self.note(Feature::AggregateInAggregate);
        format!(" + ({guard} ? {} : {})", convert(&inner, inner_ty, ty), if ty == Type::Int { "0" } else { "0.0" })
    }
}

/// From one type of number to another, and small enough to be summed.
fn convert(value: &str, from: Type, to: Type) -> String {
    match (from, to) {
        (Type::Int, Type::Int) => format!("{value} % 1009"),
        (Type::Int, _) => format!("floatify({value} % 1009)"),
        (_, Type::Int) => format!("intify(tame({value} % 1009.0))"),
        _ => format!("tame({value} % 1009.0)"),
    }
}
