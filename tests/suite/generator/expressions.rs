use super::{Function, Generator, Powers, TYPES, Type, Variable};

const INTS: [&str; 12] =
    ["0", "1", "2", "3", "-1", "-7", "10", "64", "255", "4294967296", "-2251799813685249", "90071992547409931"];
const EXTREME_INTS: [&str; 4] = ["9223372036854775807", "-9223372036854775808", "4611686018427387904", "-3037000500"];
const FLOATS: [&str; 12] =
    ["0.0", "-0.0", "1.0", "0.5", "2.0", "-1.5", "0.1", "0.3", "3.75", "100.0", "1e-310", "1e22"];
/// Each `#` is a float between 0.1 and 1.
const DISTRIBUTIONS: [&str; 8] = [
    "normal(#, #)",
    "lognormal(#, #)",
    "exponential(#)",
    "gamma(# * 3.0, #)",
    "beta(# * 2.0, #)",
    "triangular(0.0, #, 1.0)",
    "weibull(#, #)",
    "(# ... 1.5)",
];

impl Generator {
    pub fn literal(&mut self, ty: Type) -> String {
        match ty {
            Type::Int => self.pick(&INTS),
            Type::Float => self.pick(&FLOATS),
            Type::Bool => self.pick(&["true", "false"]),
            Type::Enum => self.pick(&["A", "B", "C"]),
        }
        .into()
    }

    /// An int is brought back down, so that sums of stored values stay in range.
    pub fn storable(&mut self, ty: Type, depth: u32) -> String {
        let value = self.expression(ty, depth);
        if ty == Type::Int && !self.chance(self.risk) {
            format!("{value} % {}", self.pick(&["10", "1000", "99999999999999997"]))
        } else {
            value
        }
    }

    /// Writes `text` with each `#` replaced.
    fn fill(&mut self, text: &str, mut part: impl FnMut(&mut Self) -> String) -> String {
        text.split('#')
            .enumerate()
            .map(|(index, piece)| if index == 0 { piece.into() } else { part(self) + piece })
            .collect()
    }

    fn with(&mut self, forms: &[&str], ty: Type, depth: u32) -> String {
        let form = self.pick(forms);
        self.fill(form, |it| it.expression(ty, depth))
    }

    /// The guarded form, or now and then the bare one.
    fn guarded(&mut self, safe: &[&str], ty: Type, depth: u32) -> String {
        if self.chance(self.risk) { self.expression(ty, depth) } else { self.with(safe, ty, depth) }
    }

    pub fn divisor(&mut self, depth: u32) -> String {
        self.guarded(&["7", "8", "-3", "(abs(# % 9) + 1)", "(# % 1000 * 2 + 1)"], Type::Int, depth)
    }

    fn fraction(&mut self, depth: u32) -> String {
        self.guarded(&["0.25", "0.9", "(# < 0.5 ? 0.2 : 1.0)"], Type::Float, depth)
    }

    pub fn indexed(&mut self, variable: &Variable, indices: usize) -> String {
        let mut text = variable.name.clone();
        for _ in 0..indices {
            let index = if self.chance(self.risk) {
                self.with(&["# % 4"], Type::Int, 0)
            } else {
                self.with(&["0", "2", "abs(# % 3)"], Type::Int, 0)
            };
            text += &format!("[{index}]");
        }
        text
    }

    fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let found: Vec<_> = self.variables.iter().filter(|it| fits(it)).cloned().collect();
        (!found.is_empty()).then(|| self.pick(&found))
    }

    pub fn expression(&mut self, ty: Type, depth: u32) -> String {
        let Some(inner) = depth.checked_sub(1).filter(|_| self.chance(0.85)) else { return self.leaf(ty) };
        let general = match self.rng.u32(..12) {
            0 => Some(format!("({} ? {})", self.expression(Type::Bool, inner), self.with(&["# : #"], ty, inner))),
            1 if self.powers.draws => {
                let arms: Vec<_> = (0..self.rng.u32(1..4))
                    .map(|_| format!("{} : {}", self.fraction(inner), self.expression(ty, inner)))
                    .collect();
                Some(format!("({})", arms.join(" | ")))
            }
            2 | 3 => self.call(Some(ty), inner),
            4..8 if self.powers.aggregates => self.aggregate(ty),
            _ => None,
        };
        general.unwrap_or_else(|| match ty {
            Type::Int => self.int(inner),
            Type::Float => self.float(inner),
            Type::Bool => self.bool(inner),
            Type::Enum => self.leaf(ty),
        })
    }

    fn leaf(&mut self, ty: Type) -> String {
        match (self.variable(|it| it.ty == ty), ty, self.rng.u32(..10)) {
            (_, Type::Int, _) if self.chance(self.risk / 4.0) => self.pick(&EXTREME_INTS).into(),
            (Some(variable), _, ..6) => self.indexed(&variable, variable.dimensions),
            (_, Type::Int, 6) if self.powers.in_object => "id()".into(),
            (_, Type::Int, ..8) if self.powers.draws => {
                self.pick(&["(-3 ... 9)", "(-90071992547409931 ... 90071992547409931)"]).into()
            }
            (_, Type::Float, ..8) if self.powers.draws => self.pick(&["(0.0 ... 1.0)", "(-2.5 ... 4.0)"]).into(),
            (_, Type::Bool, ..8) if self.powers.draws => {
                self.pick(&["(0.0 ... 1.0 < 0.5)", "(-1.0 ... 3.0 <= 2.0)"]).into()
            }
            _ => self.literal(ty),
        }
    }

    fn int(&mut self, depth: u32) -> String {
        match self.rng.u32(..10) {
            _ if self.chance(self.risk) => self.with(&["(# * #)", "((#) ^ (# % 40))", "(# - #)"], Type::Int, depth),
            0 | 1 => {
                format!("({} {} {})", self.expression(Type::Int, depth), self.pick(&["/", "%"]), self.divisor(depth))
            }
            2 => format!("intify({})", self.guarded(&["(# < 1.0 ? -2.5 : 1e16)"], Type::Float, depth)),
            3 if self.powers.draws => {
                let form = self.pick(&["poisson(# * 30.0)", "binomial(50, #)"]);
                self.fill(form, |it| it.fraction(depth))
            }
            4 if self.powers.draws => format!("(-1 ... {})", self.guarded(&["abs(#)", "abs(# % 6)"], Type::Int, depth)),
            5 if self.powers.draws => match self.variable(|it| it.ty == Type::Float && it.dimensions > 0) {
                Some(weights) if self.chance(self.risk * 4.0) => {
                    format!("categorical({})", self.indexed(&weights, weights.dimensions - 1))
                }
                _ => self.pick(&["categorical(few)", "categorical(many)"]).into(),
            },
            _ => {
                let forms = [
                    "(# + #)",
                    "(# - #)",
                    "(# % 3000000000 * (# % 30000000))",
                    "(# % 9 * -3)",
                    "-(#)",
                    "min(#, #)",
                    "max(#, #)",
                ];
                let more = ["((# % 5) ^ abs(# % 7))", "intify(floatify(#) / 3.0)"];
                self.with(&[&forms[..], &more].concat(), Type::Int, depth)
            }
        }
    }

    fn float(&mut self, depth: u32) -> String {
        match self.rng.u32(..12) {
            0 | 1 => self.with(&["floatify(#)", "floatify(# % 100)"], Type::Int, depth),
            2 if self.powers.draws => {
                let form = self.pick(&DISTRIBUTIONS);
                self.fill(form, |it| it.fraction(depth))
            }
            3 => self.with(
                &["exp(#)", "log(#)", "sin(#)", "cos(#)", "atan2(#, #)", "((#) ^ #)", "(# % #)"],
                Type::Float,
                depth,
            ),
            4 | 5 => self.with(
                &["floor(#)", "ceil(#)", "round(#)", "sqrt(abs(#))", "min(#, #)", "max(#, #)", "-(#)"],
                Type::Float,
                depth,
            ),
            _ => self.with(&["(# + #)", "(# - #)", "(# * #)", "(# / #)"], Type::Float, depth),
        }
    }

    fn bool(&mut self, depth: u32) -> String {
        match self.pick(&TYPES) {
            _ if self.powers.draws && self.chance(0.1) => format!("bernoulli({})", self.fraction(depth)),
            Type::Bool => self.with(&["(# && #)", "(# || #)", "!#", "(# == #)", "(# != #)"], Type::Bool, depth),
            Type::Enum => self.with(&["(# == #)", "(# != #)"], Type::Enum, depth),
            ty => self.with(&["(# < #)", "(# <= #)", "(# > #)", "(# >= #)", "(# == #)", "(# != #)"], ty, depth),
        }
    }

    /// With no type, of any function.
    pub fn call(&mut self, ty: Option<Type>, depth: u32) -> Option<String> {
        let (own, is_wanted) = (self.powers, |function: &Function| ty.is_none() || function.result == ty);
        let is_allowed =
            |Powers { draws, assigns_globals, .. }| draws <= own.draws && assigns_globals <= own.assigns_globals;
        let candidates: Vec<_> =
            self.functions.iter().filter(|it| is_wanted(it) && is_allowed(it.powers)).cloned().collect();
        let function = (!candidates.is_empty()).then(|| self.pick(&candidates))?;
        if function.name == "down" {
            let form = if self.chance(self.risk) { "down(# % 20000, #)" } else { "down(# % 6, #)" };
            return Some(self.with(&[form], Type::Int, depth));
        }
        let arguments = function.parameters.iter().map(|parameter| {
            if parameter.dimensions == 0 {
                return Some(self.storable(parameter.ty, depth));
            }
            let array = self.variable(|it| {
                it.ty == parameter.ty && it.dimensions > 0 && it.is_assignable >= parameter.is_assignable
            })?;
            Some(self.indexed(&array, array.dimensions - 1))
        });
        Some(format!("{}({})", function.name, arguments.collect::<Option<Vec<_>>>()?.join(", ")))
    }

    fn aggregate(&mut self, ty: Type) -> Option<String> {
        let (name, members) = self.pick(&self.types.clone());
        let (powers, outer) = (std::mem::take(&mut self.powers), self.variables.len());
        self.variables.extend(members.iter().map(|it| Variable { name: format!("{name}.{}", it.name), ..it.clone() }));
        // A member is named for certain, so that the aggregate has a type to range over.
        let member = self.variables[outer].clone();
        let member = self.indexed(&member, member.dimensions);
        let filter = format!("where {member} == {member} && {}", self.expression(Type::Bool, 1));
        let reductions = if self.risk > 0.0 { &["sum", "min", "max"][..] } else { &["sum"] };
        let text = match (ty, self.rng.bool()) {
            (Type::Int, true) => Some(format!("count({name} {filter})")),
            (Type::Int, false) => {
                Some(format!("{}({} % 1000 {filter})", self.pick(reductions), self.expression(ty, 2)))
            }
            (Type::Float, true) => Some(format!("mean({} {filter})", self.expression(Type::Int, 1))),
            (Type::Float, false) => Some(format!("{}({} {filter})", self.pick(reductions), self.expression(ty, 2))),
            _ => None,
        };
        self.variables.truncate(outer);
        self.powers = powers;
        text
    }
}
