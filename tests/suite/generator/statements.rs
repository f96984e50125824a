//! Statements, and the way in which motifs are mixed in with them.

use super::scope::{Dimension, Role, TYPES, Type, Variable};
use super::{Feature, Generator, Motif};

impl Generator {
    pub fn define(&mut self, qualifier: &str, role: Role) {
        let is_watched = qualifier == "watched ";
        let rank = if is_watched && self.chance(0.7) { 0 } else { self.pick(&[0, 0, 0, 1, 1, 2]) };
        let ty = if qualifier.is_empty() { self.any_type() } else { self.pick(&TYPES) };
        let dimension = if is_watched && self.rng.bool() { Dimension::Enum(Type::Kind) } else { Dimension::Fixed(3) };
        self.note_if(is_watched && rank > 0, Feature::WatchedArray);
        self.define_as(qualifier, role, ty, vec![dimension; rank]);
    }

    pub fn define_as(&mut self, qualifier: &str, role: Role, ty: Type, dimensions: Vec<Dimension>) {
        let variable = Variable { name: self.name("v"), ty, dimensions, role };
        let initialiser =
            if self.chance(0.85) { format!(" = {}", self.elements(ty, &variable.dimensions)) } else { String::new() };
        put!(self, "{qualifier}{}{initialiser};", variable.declaration());
        if qualifier == "watched " && self.is_in_type && ty != Type::Float && !variable.is_array() {
            self.groupings.push(variable.name.clone());
        }
        self.variables.push(variable);
    }

    pub fn define_sinks(&mut self, qualifier: &str) {
        let int = self.name("mark");
        let float = self.name("amount");
        put!(self, "{qualifier}int {int};");
        put!(self, "{qualifier}float {float};");
        self.sinks = Some([int, float]);
    }

    /// Makes a value reach the output, since a wrong one that nothing shows is not found.
    pub fn consume(&mut self, ty: Type, value: &str) {
        self.charge(5.0);
        let Some([int, float]) = self.sinks.clone() else {
            self.define_local(ty, value);
            return;
        };
        match ty {
            Type::Int if self.rng.bool() => put!(self, "{int} += {value} % 1009;"),
            Type::Int => put!(self, "{int} = ({int} * 3 + {value} % 1009) % 1000003;"),
            Type::Float => put!(self, "{float} += {};", self.tamed(value.into())),
            Type::Bool => put!(self, "if ({value}) {int}++;"),
            Type::Object(_) => {
                let name = self.define_local(ty, value);
                put!(self, "{int} += {name} == none ? 7 : id({name}) % 1009;");
            }
            Type::Kind | Type::State | Type::Set(_) => {
                let name = self.define_local(ty, value);
                put!(self, "{int} += {name} == {} ? 1 : {name} == {} ? 5 : 0;", self.literal(ty), self.literal(ty));
            }
        }
    }

    fn define_local(&mut self, ty: Type, value: &str) -> String {
        let name = self.name("v");
        put!(self, "{} {name} = {value};", ty.name());
        self.declare(&name, ty, Role::Local);
        name
    }

    pub fn leave(&mut self) {
        let Some(ty) = self.result else { return put!(self, "return;") };
        let value = self.storable(ty, 2);
        match (ty, self.sinks.clone()) {
            (Type::Int, Some([int, float])) => put!(self, "return {value} + {int} + intify(tame({float}));"),
            (Type::Float, Some([int, float])) => put!(self, "return {value} + floatify({int}) + {float};"),
            _ => put!(self, "return {value};"),
        }
    }

    /// Those that are possible, each with its probability.
    pub fn motifs_where(&mut self, candidates: &[(bool, f64, Motif)]) -> Vec<Motif> {
        let chosen = candidates.iter().filter(|&&(is_possible, share, _)| is_possible && self.chance(share));
        chosen.map(|&(.., motif)| motif).collect()
    }

    /// The motifs and some random statements, in any order, with some of the motifs in branches and loops.
    pub fn medley(&mut self, motifs: Vec<Motif>, most_statements: u32, depth: u32) {
        let least = u32::from(motifs.len() < 3);
        let mut parts: Vec<_> = motifs.into_iter().map(Some).collect();
        parts.extend((0..self.rng.u32(least..=most_statements)).map(|_| None));
        self.rng.shuffle(&mut parts);
        for part in parts {
            match part {
                Some(motif) => self.nested(motif, depth),
                None => self.statement(depth),
            }
        }
    }

    fn nested(&mut self, motif: Motif, depth: u32) {
        let inner = |it: &mut Self| {
            it.nested(motif, depth - 1);
            if it.chance(0.3) {
                it.statement(depth - 1);
            }
        };
        match self.rng.u32(..10) {
            0 | 1 if depth > 0 => {
                // A random condition is too often one that never holds.
                let head = format!("if ({} || {})", self.expression(Type::Bool, 1), self.now_and_then());
                self.block(&head, inner);
            }
            2 if depth > 0 => self.counted_loop(inner),
            _ => motif(self, depth),
        }
    }

    pub fn block(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        let outer = self.variables.len();
        put!(self, "{head} {{");
        body(self);
        put!(self, "}}");
        self.variables.truncate(outer);
    }

    fn random_body(&mut self, depth: u32) {
        (0..self.rng.u32(1..3)).for_each(|_| self.statement(depth - 1));
        self.maybe_jump();
    }

    pub fn maybe_jump(&mut self) {
        match self.rng.u32(..12) {
            0 => self.leave(),
            1 | 2 if self.in_loop => put!(self, "break;"),
            3 | 4 if self.in_loop => put!(self, "continue;"),
            _ => {}
        }
    }

    pub fn statement(&mut self, depth: u32) {
        if let Some(motif) = self.stray_motif(depth) {
            return motif(self, depth);
        }
        match self.rng.u32(..if depth > 1 || depth == 1 && self.in_loop { 15 } else { 9 }) {
            0 => self.define("", Role::Local),
            1 => {
                if let Some(call) = self.call(None, 2) {
                    self.call_statement(&call);
                }
            }
            2 if self.is_reckless() => {
                let or_luck = if self.powers.draws { " || bernoulli(0.98)" } else { "" };
                put!(self, "assert({}{or_luck});", self.expression(Type::Bool, 1));
            }
            2..9 => self.assignment(),
            9..13 => {
                for keyword in ["if", "else if", "else"].into_iter().take(self.rng.usize(1..4)) {
                    let condition = if keyword == "else" {
                        String::new()
                    } else {
                        format!(" ({})", self.expression(Type::Bool, 2))
                    };
                    self.block(&format!("{keyword}{condition}"), |it| it.repeated(0.5, |it| it.random_body(depth)));
                }
            }
            _ if depth > 1 => self.counted_loop(|it| it.random_body(depth)),
            _ => self.assignment(),
        }
    }

    /// Now and then, so that motifs turn up wherever a statement can, and in each other.
    fn stray_motif(&mut self, depth: u32) -> Option<Motif> {
        let plan = self.plan;
        let powers = self.powers;
        let motifs = self.motifs_where(&[
            (powers.tallies, 0.15, Self::tally),
            (plan.rare && powers.draws && depth > 0, 0.06, Self::rare_branch),
            (plan.tables, 0.05, Self::look_up),
            (plan.weights && powers.draws, 0.05, Self::choose),
            (self.rest.is_some(), 0.04, Self::come_to_rest),
            (plan.streams && powers.draws, 0.05, Self::fill_by_drawing),
            (plan.prints && powers.draws && (powers.in_object || powers.in_hook), 0.1, Self::print),
            (true, 0.03, Self::guarded_check),
            (true, 0.02, Self::late_fault),
        ]);
        let motifs = [motifs, if depth > 0 { self.social_motifs(0.04) } else { Vec::new() }].concat();
        self.pick_any(&motifs)
    }

    fn counted_loop(&mut self, body: impl FnOnce(&mut Self)) {
        let counter = self.name("k");
        if self.chance(0.15) {
            self.note(Feature::LoopOverEnum);
            return self.loop_over(&format!("for (Kind {counter})"), (&counter, Type::Kind), 3.0, body);
        }
        let bound = if self.rng.bool() {
            self.pick(&["0", "1", "2", "2", "3", "3"]).into()
        } else {
            format!("{} % 5", self.expression(Type::Int, 1))
        };
        let head = match self.rng.u32(..3) {
            0 => format!("for (int {counter} = 0; {counter} < {bound}; {counter}++)"),
            1 => format!("for (int {counter} = {bound}; {counter} > -1; {counter} -= 2)"),
            _ => {
                put!(self, "int {counter};");
                self.declare(&counter, Type::Int, Role::Managed);
                // On one line, so that shrinking cannot make the loop endless.
                put!(self, "while ({counter} < 4 && {}) {{ ++{counter};", self.expression(Type::Bool, 1));
                self.loop_over("", (&counter, Type::Int), 2.0, body);
                return put!(self, "}}");
            }
        };
        self.loop_over(&head, (&counter, Type::Int), 2.0, body);
    }

    pub fn loop_over(&mut self, head: &str, (counter, ty): (&str, Type), times: f64, body: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.in_loop, true);
        self.block(head, |it| {
            it.declare(counter, ty, Role::Managed);
            it.repeated(times, body);
        });
        self.in_loop = outer;
    }

    pub fn assignment(&mut self) {
        let powers = self.powers;
        match self.variable(|it| powers.may_assign(it.role)) {
            Some(variable) => self.assign(&variable),
            None => self.define("", Role::Local),
        }
    }

    pub fn assign(&mut self, variable: &Variable) {
        let target = self.element(variable);
        let depth = if self.plan.is_plain { 3 } else { 2 };
        match (variable.ty, self.rng.u32(..6)) {
            (Type::Int | Type::Float, 0) => put!(self, "{target}{};", self.pick(&["++", "--"])),
            (Type::Int, 1 | 2) => put!(self, "{target} {} {};", self.pick(&["+=", "-=", "/=", "%="]), self.divisor(2)),
            (Type::Float, 1 | 2) => {
                let operators = if self.chance(self.plan.wildness) { 5 } else { 2 };
                let operator = self.pick(&["+=", "-=", "*=", "/=", "%="][..operators]);
                put!(self, "{target} {operator} {};", self.storable(Type::Float, 2));
            }
            (ty, _) => put!(self, "{target} = {};", self.storable(ty, depth)),
        }
    }
}
