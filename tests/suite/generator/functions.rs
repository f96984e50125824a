//! Functions, and calls of them.
//!
//! Two names of parameters mean something. `t` is passed the iteration, and `n` counts a recursion down.

use super::scope::{Dimension, Function, Powers, Role, Type, Variable};
use super::{Feature, Generator, Motif};
use std::mem::{replace, take};

impl Function {
    pub fn handler(name: &str, powers: Powers) -> Self {
        let parameters = vec![Variable::scalar("t", Type::Int, Role::Managed)];
        Function { name: name.into(), parameters, powers, ..Function::default() }
    }
}

impl Generator {
    /// The global functions that objects may call.
    pub fn helpers(&mut self) {
        if self.chance(if self.plan.is_plain { 0.4 } else { 0.15 }) {
            put!(self, "int down(int n, int total) {{ if (n <= 0) return total; return down(n - 1, total / 2 + n); }}");
            self.functions.push(Function { name: "down".into(), result: Some(Type::Int), ..Function::default() });
        }
        for _ in 0..self.rng.u32(0..if self.plan.is_plain { 3 } else { 2 }) {
            let assigns_globals = self.plan.shares_globals && self.rng.bool();
            let powers = Powers { draws: self.rng.bool(), assigns_globals, ..Powers::default() };
            self.helper(powers, Vec::new());
        }
        for _ in 0..self.rng.u32(0..3) {
            let Some(manners) = self.any_manners() else { break };
            self.helper(Powers { draws: manners.acts || manners.dies, manners, ..Powers::default() }, Vec::new());
        }
        if self.plan.weights && self.chance(0.6) {
            self.define_chooser();
        }
        if self.plan.tallies && self.chance(0.6) {
            let powers = Powers { draws: self.chance(0.3), tallies: true, ..Powers::default() };
            self.helper(powers, vec![Self::tally]);
        }
    }

    /// With the powers of a function that may take arrays.
    pub fn parameters(&mut self, powers: Option<Powers>) -> Vec<Variable> {
        let parameters = (0..self.rng.u32(0..3)).map(|_| {
            let scalar = Variable::scalar(&self.name("p"), self.any_type(), Role::Local);
            let Some(powers) = powers.filter(|_| self.chance(0.2)) else { return scalar };
            // An array parameter may stand for a global.
            let may_assign = powers.assigns_globals && (!self.plan.society || powers.manners.awaits);
            let role = if may_assign { Role::Global } else { Role::Managed };
            Variable { dimensions: vec![Dimension::Open], role, ..scalar }
        });
        parameters.collect()
    }

    pub fn helper(&mut self, powers: Powers, motifs: Vec<Motif>) {
        let recurses = self.chance(if powers.tallies && !powers.in_object { 0.4 } else { 0.1 });
        let mut function = self.signature(powers, recurses);
        if motifs.is_empty() {
            function.result = self.chance(0.8).then(|| self.any_type());
            function.parameters.extend(self.parameters(Some(powers)));
        } else {
            // With no array to find for it, it can always be called.
            function.parameters.extend(self.parameters(None));
        }
        let itself = function.clone();
        let function = self.function(function, |it| {
            it.repeated(if recurses { 3.0 } else { 1.0 }, |it| {
                let motifs = [motifs, it.social_motifs(0.35)].concat();
                it.medley(motifs, 2, if it.plan.is_plain { 3 } else { 2 });
                if recurses {
                    put!(it, "if (n > 0) {};", it.call_again(&itself));
                    it.medley(Vec::new(), 1, 1);
                }
            });
            let tallies = it.features.contains(&Feature::IntTally) || it.features.contains(&Feature::FloatTally);
            it.note_if(tallies, Feature::TallyInFunction);
            it.note_if(tallies && recurses, Feature::TallyInRecursion);
        });
        self.functions.push(function);
    }

    /// Of a function that gives a number.
    pub fn signature(&mut self, powers: Powers, recurses: bool) -> Function {
        let mut parameters = Vec::new();
        parameters.extend(recurses.then(|| Variable::scalar("n", Type::Int, Role::Managed)));
        parameters.extend(self.chance(0.6).then(|| Variable::scalar("t", Type::Int, Role::Managed)));
        let result = Some(self.pick(&[Type::Int, Type::Float]));
        Function { name: self.name("f"), parameters, result, powers, ..Function::default() }
    }

    /// Gives the function back with its work and features.
    pub fn function(&mut self, mut function: Function, body: impl FnOnce(&mut Self)) -> Function {
        let spell = |it: &Variable| {
            let qualifier = if it.role == Role::Managed { "const " } else { "" };
            format!("{qualifier}{} {}{}", it.ty.name(), it.name, "[]".repeat(it.dimensions.len()))
        };
        let parameters: Vec<_> = function.parameters.iter().map(spell).collect();
        match function.name.as_str() {
            "setup" => put!(self, "setup {{"),
            name => {
                put!(self, "{} {name}({}) {{", function.result.map_or("void".into(), Type::name), parameters.join(", "))
            }
        }
        let variables = self.variables.len();
        let features = take(&mut self.features);
        let work = take(&mut self.work);
        let sinks = self.sinks.clone();
        self.result = function.result;
        self.variables.extend(function.parameters.iter().cloned());
        self.with_powers(function.powers, |it| {
            if matches!(function.result, Some(Type::Int | Type::Float)) && sinks.is_none() && !it.plan.is_plain {
                it.define_sinks("");
            }
            body(it);
            if function.result.is_some() {
                it.leave();
            }
        });
        put!(self, "}}");
        self.variables.truncate(variables);
        self.sinks = sinks;
        function.features = replace(&mut self.features, features);
        function.work = replace(&mut self.work, work);
        function
    }

    /// With no type, of any function.
    pub fn call(&mut self, ty: Option<Type>, depth: u32) -> Option<String> {
        let function = self.callable(|it| ty.is_none() || it.result == ty)?;
        if function.name == "down" {
            let form = if self.is_reckless() { "down(# % 20000, #)" } else { "down(# % 6, #)" };
            self.charge(if form.contains("20000") { 1000.0 } else { 20.0 });
            return Some(self.with(&[form], Type::Int, depth));
        }
        self.call_of(&function, None, depth)
    }

    pub fn callable(&mut self, fits: impl Fn(&Function) -> bool) -> Option<Function> {
        let candidates: Vec<_> =
            self.functions.iter().filter(|it| fits(it) && self.powers.may_call(it.powers)).cloned().collect();
        self.pick_any(&candidates)
    }

    /// Calls a function that fits, if there is one, and keeps what it gives.
    pub fn call_one_that(&mut self, fits: impl Fn(&Function) -> bool) {
        let Some(function) = self.callable(fits) else { return };
        match (self.call_of(&function, None, 1), function.result) {
            (Some(call), Some(ty)) => self.consume(ty, &call),
            (Some(call), None) => self.call_statement(&call),
            (None, _) => {}
        }
    }

    /// For use where `n > 0`.
    pub fn call_again(&mut self, function: &Function) -> String {
        self.call_of(function, Some("n - 1"), 1).expect("its own parameters can be passed on")
    }

    /// Nothing, if there is no array for a parameter.
    pub fn call_of(&mut self, function: &Function, level: Option<&str>, depth: u32) -> Option<String> {
        let arguments = function.parameters.iter().map(|parameter| match (parameter.name.as_str(), level) {
            ("n", Some(level)) => Some(level.into()),
            ("n", None) => Some(self.with(&["1", "2", "abs(# % 3)"], Type::Int, 0)),
            ("t", _) => Some(self.now().into()),
            _ if parameter.is_array() => self.array_argument(parameter),
            _ => Some(self.storable(parameter.ty, depth)),
        });
        let arguments = arguments.collect::<Option<Vec<_>>>()?;
        self.charge(function.work);
        self.features.extend(&function.features);
        Some(format!("{}({})", function.name, arguments.join(", ")))
    }

    fn array_argument(&mut self, parameter: &Variable) -> Option<String> {
        let powers = self.powers;
        let array = self.variable(|it| {
            it.ty == parameter.ty
                && it.has_int_rows()
                && (parameter.role == Role::Managed || powers.may_assign(it.role))
        })?;
        Some(self.indexed(&array, array.dimensions.len() - 1))
    }

    /// A constructor's array is of floats or of bools.
    pub fn array_for_constructor(&mut self, parameter: &Variable) -> String {
        self.array_argument(parameter)
            .unwrap_or_else(|| if parameter.ty == Type::Float { "many" } else { "truths" }.into())
    }

    /// The iteration, where it is known.
    pub fn now(&self) -> &'static str {
        if self.sees("t") { "t" } else { "0" }
    }
}
