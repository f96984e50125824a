//! Expressions of each type.

use super::scope::{Powers, TYPES, Type};
use super::{Feature, Generator};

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
            Type::Kind => self.pick(&["A", "B", "C"]),
            Type::Object(_) | Type::Set(_) => "none",
            Type::State => return format!("S{}", self.rng.u32(..self.plan.states)),
        }
        .into()
    }

    /// An int is brought back down, so that sums of stored values stay in range.
    pub fn storable(&mut self, ty: Type, depth: u32) -> String {
        let value = self.expression(ty, depth);
        if ty == Type::Int && !self.is_reckless() {
            format!("{value} % {}", self.pick(&["10", "1000", "99999999999999997"]))
        } else if ty == Type::Float {
            self.tamed(value)
        } else {
            value
        }
    }

    /// Keeps a float finite, as often as the plan wants.
    pub fn tamed(&mut self, value: String) -> String {
        if self.chance(self.plan.wildness) { value } else { format!("tame({value})") }
    }

    /// Writes `text` with each `#` replaced.
    pub fn fill(&mut self, text: &str, mut part: impl FnMut(&mut Self) -> String) -> String {
        self.charge_for(text);
        text.split('#')
            .enumerate()
            .map(|(index, piece)| if index == 0 { piece.into() } else { part(self) + piece })
            .collect()
    }

    pub fn with(&mut self, forms: &[&str], ty: Type, depth: u32) -> String {
        let form = self.pick(forms);
        self.fill(form, |it| it.expression(ty, depth))
    }

    /// The guarded form, or now and then the bare one.
    fn guarded(&mut self, safe: &[&str], ty: Type, depth: u32) -> String {
        if self.is_reckless() { self.expression(ty, depth) } else { self.with(safe, ty, depth) }
    }

    pub fn divisor(&mut self, depth: u32) -> String {
        self.guarded(&["7", "8", "-3", "(abs(# % 9) + 1)", "(# % 1000 * 2 + 1)"], Type::Int, depth)
    }

    pub fn fraction(&mut self, depth: u32) -> String {
        self.guarded(&["0.25", "0.9", "(# < 0.5 ? 0.2 : 1.0)"], Type::Float, depth)
    }

    pub fn expression(&mut self, ty: Type, depth: u32) -> String {
        self.charge(2.0);
        let Some(inner) = depth.checked_sub(1).filter(|_| self.chance(0.85)) else { return self.leaf(ty) };
        let wants_objects = self.powers.manners.sees() && self.chance(if TYPES.contains(&ty) { 0.12 } else { 0.6 });
        let general = match self.rng.u32(..12) {
            _ if wants_objects => self.observation(ty),
            0 => Some(format!("({} ? {})", self.expression(Type::Bool, inner), self.with(&["# : #"], ty, inner))),
            1 if self.powers.draws => {
                let arms: Vec<_> = (0..self.rng.u32(1..4))
                    .map(|_| format!("{} : {}", self.fraction(inner), self.expression(ty, inner)))
                    .collect();
                Some(format!("({})", arms.join(" | ")))
            }
            2 | 3 => self.call(Some(ty), inner),
            4..8 if self.powers.reads_objects && matches!(ty, Type::Int | Type::Float) && self.wants_aggregate() => {
                Some(self.aggregate(ty, 1))
            }
            8 | 9 if self.powers.in_object && !self.powers.is_fixed && self.sees("t") => Some(self.fixed(ty, depth)),
            10 if self.powers.draws => self.choice(ty),
            11 if self.powers.draws && self.plan.streams => Some(self.in_stream(ty, inner)),
            _ => None,
        };
        general.unwrap_or_else(|| match ty {
            Type::Int => self.int(inner),
            Type::Float => self.float(inner),
            Type::Bool => self.bool(inner),
            _ => self.leaf(ty),
        })
    }

    /// A value that stays the same through an object's life, so that an engine may compute it once.
    fn fixed(&mut self, ty: Type, depth: u32) -> String {
        self.note(Feature::FixedValue);
        self.with_powers(Powers { in_object: true, is_fixed: true, ..Powers::default() }, |it| it.expression(ty, depth))
    }

    fn leaf(&mut self, ty: Type) -> String {
        // Each index may hold more arrays, so there has to be an end.
        let may_be_array = self.index_depth < 2;
        match (self.variable(|it| it.ty == ty && (may_be_array || !it.is_array())), ty, self.rng.u32(..10)) {
            (_, Type::Int, _) if self.chance(self.plan.risk / 4.0) => self.pick(&EXTREME_INTS).into(),
            (Some(variable), _, ..6) => self.element(&variable),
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
            _ if self.is_reckless() => self.with(&["(# * #)", "((#) ^ (# % 40))", "(# - #)"], Type::Int, depth),
            0 | 1 => {
                format!("({} {} {})", self.expression(Type::Int, depth), self.pick(&["/", "%"]), self.divisor(depth))
            }
            2 => format!("intify({})", self.guarded(&["(# < 1.0 ? -2.5 : 1e16)"], Type::Float, depth)),
            3 if self.powers.draws => {
                let form = self.pick(&["poisson(# * 30.0)", "binomial(50, #)"]);
                self.fill(form, |it| it.fraction(depth))
            }
            6 if self.chance(0.3) => {
                let ty = self.pick(&[Type::Kind, Type::State]);
                self.with(&["intify(#)"], ty, depth)
            }
            4 if self.powers.draws => format!("(-1 ... {})", self.guarded(&["abs(#)", "abs(# % 6)"], Type::Int, depth)),
            5 if self.powers.draws => match self.variable(|it| it.ty == Type::Float && it.has_int_rows()) {
                Some(weights) if self.chance(self.plan.risk * 4.0) => {
                    format!("categorical({})", self.indexed(&weights, weights.dimensions.len() - 1))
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
        // A crowd cannot afford the library as often.
        let is_thrifty = self.plan.is_crowd() && self.chance(0.6);
        match self.rng.u32(..12) {
            2 | 3 if is_thrifty => self.leaf(Type::Float),
            0 | 1 => self.with(&["floatify(#)", "floatify(# % 100)"], Type::Int, depth),
            2 if self.powers.draws => {
                let form = self.pick(&DISTRIBUTIONS);
                self.fill(form, |it| it.fraction(depth))
            }
            3 if self.chance(0.3) => {
                self.note(Feature::SpecialFunction);
                let forms =
                    ["log1p(#)", "expm1(#)", "lgamma(#)", "normal_cdf(#)", "normal_quantile(abs(tame(#)) % 1.0)"];
                self.with(&forms, Type::Float, depth)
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
            ty @ (Type::Kind | Type::State) => self.with(&["(# == #)", "(# != #)"], ty, depth),
            ty => self.with(&["(# < #)", "(# <= #)", "(# > #)", "(# >= #)", "(# == #)", "(# != #)"], ty, depth),
        }
    }
}
