//! Arrays of any shape: their elements, their indices, and loops over them.

use super::Generator;
use super::scope::{Dimension, Function, Powers, Type, Variable};

impl Variable {
    pub fn declaration(&self) -> String {
        let spell = |dimension: &Dimension| match dimension {
            Dimension::Fixed(length) => format!("[{length}]"),
            Dimension::Enum(ty) => format!("[{}]", ty.name()),
            Dimension::Extent => "[extent]".into(),
            Dimension::Open => "[]".into(),
        };
        format!("{} {}{}", self.ty.name(), self.name, self.dimensions.iter().map(spell).collect::<String>())
    }
}

pub fn list(elements: &[String]) -> String {
    format!("{{{}}}", elements.join(", "))
}

impl Generator {
    pub fn small_dimension(&mut self) -> Dimension {
        let fixed = Dimension::Fixed(self.rng.u32(1..=8));
        self.pick(&[fixed, fixed, Dimension::Enum(Type::Kind), Dimension::Enum(Type::State)])
    }

    /// A guess, where it is known only at run time.
    pub fn length(&self, dimension: Dimension) -> u32 {
        match dimension {
            Dimension::Fixed(length) => length,
            Dimension::Enum(Type::Kind) => 3,
            Dimension::Enum(_) => self.plan.states,
            Dimension::Extent | Dimension::Open => 10,
        }
    }

    pub fn size(&self, dimensions: &[Dimension]) -> u32 {
        dimensions.iter().map(|&dimension| self.length(dimension)).product()
    }

    pub fn elements(&mut self, ty: Type, dimensions: &[Dimension]) -> String {
        let Some((&first, inner)) = dimensions.split_first() else { return self.storable(ty, 1) };
        if self.length(first) > 3 || inner.is_empty() && self.chance(0.7) {
            return self.literals(ty, dimensions);
        }
        list(&(0..self.length(first)).map(|_| self.elements(ty, inner)).collect::<Vec<_>>())
    }

    pub fn literals(&mut self, ty: Type, dimensions: &[Dimension]) -> String {
        let Some((&first, inner)) = dimensions.split_first() else { return self.literal(ty) };
        list(&(0..self.length(first)).map(|_| self.literals(ty, inner)).collect::<Vec<_>>())
    }

    /// The variable itself, if it is a scalar.
    pub fn element(&mut self, variable: &Variable) -> String {
        self.indexed(variable, variable.dimensions.len())
    }

    pub fn indexed(&mut self, variable: &Variable, indices: usize) -> String {
        let mut text = variable.name.clone();
        for &dimension in &variable.dimensions[..indices] {
            text += &format!("[{}]", self.index(dimension, &variable.name));
        }
        text
    }

    pub fn index(&mut self, dimension: Dimension, array: &str) -> String {
        let length = self.spelt_length(dimension, array);
        self.index_depth += 1;
        let index = match (dimension, self.rng.u32(..8)) {
            (Dimension::Enum(ty), ..5) => self.expression(ty, 0),
            (Dimension::Fixed(length), ..2) => self.rng.u32(..length).to_string(),
            // The same in every iteration, so the element is too, unless a hook changes it.
            (_, 2 | 3) if self.powers.in_object => position(dimension, &format!("id() % {length}")),
            (_, 5) if self.sees("t") => position(dimension, &format!("t % {length}")),
            (_, 6) if self.powers.in_object => position(dimension, &format!("(id() + {}) % {length}", self.now())),
            (_, 7) if self.powers.draws => position(dimension, &format!("0 ... ({length} - 1)")),
            _ if self.is_reckless() => {
                position(dimension, &format!("{} % ({length} + 1)", self.expression(Type::Int, 0)))
            }
            _ => position(dimension, &format!("abs({} % {length})", self.expression(Type::Int, 0))),
        };
        self.index_depth -= 1;
        index
    }

    pub fn spelt_length(&self, dimension: Dimension, array: &str) -> String {
        match dimension {
            Dimension::Extent => "extent".into(),
            Dimension::Open => format!("length({array})"),
            _ => self.length(dimension).to_string(),
        }
    }

    /// Loops over the dimensions. The body is given `array` with their indices.
    pub fn for_each_in(&mut self, array: &str, dimensions: &[Dimension], body: &dyn Fn(&mut Self, &str)) {
        let Some((&first, inner)) = dimensions.split_first() else { return body(self, array) };
        let counter = self.name("k");
        let head = format!("for (int {counter} = 0; {counter} < {}; {counter}++)", self.spelt_length(first, array));
        let row = format!("{array}[{}]", position(first, &counter));
        self.loop_over(&head, (&counter, Type::Int), self.length(first).into(), |it| it.for_each_in(&row, inner, body));
    }

    /// Writes a function, and a global whose initialiser calls it.
    pub fn at_start_up(&mut self, body: impl FnOnce(&mut Self)) {
        let name = self.name("fill");
        let powers = Powers { draws: true, ..Powers::default() };
        let function = Function { name: name.clone(), result: Some(Type::Bool), powers, ..Function::default() };
        self.work += self.function(function, body).work;
        put!(self, "bool {name}_done = {name}();");
    }
}

/// The index that stands so far from the start.
pub fn position(dimension: Dimension, distance: &str) -> String {
    match dimension {
        Dimension::Enum(Type::Kind) => format!("kinds[{distance}]"),
        Dimension::Enum(_) => format!("states[{distance}]"),
        _ => distance.into(),
    }
}
