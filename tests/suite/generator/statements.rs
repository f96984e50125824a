use super::{Generator, TYPES, Type, Variable};

impl Generator {
    pub fn define(&mut self, qualifier: &str, is_global: bool) {
        let (name, ty) = (self.name("v"), self.pick(&TYPES));
        let dimensions = if qualifier == "watched " { 0 } else { self.pick(&[0, 0, 0, 1, 1, 2]) };
        let initialiser =
            if self.chance(0.85) { format!(" = {}", self.elements(ty, dimensions)) } else { String::new() };
        self.lines.push(format!("{qualifier}{} {name}{}{initialiser};", ty.name(), "[3]".repeat(dimensions)));
        self.variables.push(Variable { name, ty, dimensions, is_global, is_assignable: qualifier != "const " });
    }

    fn elements(&mut self, ty: Type, dimensions: usize) -> String {
        if dimensions == 0 {
            return self.storable(ty, 1);
        }
        let are_literals = dimensions == 1 && self.chance(0.7);
        let elements =
            [(); 3].map(|()| if are_literals { self.literal(ty) } else { self.elements(ty, dimensions - 1) });
        format!("{{{}}}", elements.join(", "))
    }

    pub fn leave(&mut self) {
        let value = self.result.map(|ty| self.storable(ty, 2));
        self.lines.push(format!("return {};", value.unwrap_or_default()));
    }

    fn block(&mut self, head: String, depth: u32) {
        let outer = self.variables.len();
        self.lines.push(format!("{head} {{"));
        (0..self.rng.u32(1..3)).for_each(|_| self.statement(depth - 1));
        match self.rng.u32(..12) {
            0 => self.leave(),
            1 | 2 if self.in_loop => self.lines.push("break;".into()),
            3 | 4 if self.in_loop => self.lines.push("continue;".into()),
            _ => {}
        }
        self.lines.push("}".into());
        self.variables.truncate(outer);
    }

    pub fn statement(&mut self, depth: u32) {
        match self.rng.u32(..if depth > 1 || depth == 1 && self.in_loop { 15 } else { 9 }) {
            0 => self.define("", false),
            1 => {
                let call = self.call(None, 2).map(|call| call + ";");
                self.lines.extend(call);
            }
            2 if self.chance(self.risk) => {
                let condition = self.expression(Type::Bool, 1);
                let or_luck = if self.powers.draws { " || bernoulli(0.98)" } else { "" };
                self.lines.push(format!("assert({condition}{or_luck});"));
            }
            2..9 => self.assignment(),
            9..13 => {
                for keyword in ["if", "else if", "else"].into_iter().take(self.rng.usize(1..4)) {
                    let condition = if keyword == "else" {
                        String::new()
                    } else {
                        format!(" ({})", self.expression(Type::Bool, 2))
                    };
                    self.block(format!("{keyword}{condition}"), depth);
                }
            }
            _ if depth > 1 => self.counted_loop(depth),
            _ => self.assignment(),
        }
    }

    fn counted_loop(&mut self, depth: u32) {
        let (counter, outer) = (self.name("k"), std::mem::replace(&mut self.in_loop, true));
        let bound = if self.rng.bool() {
            self.rng.u32(0..4).to_string()
        } else {
            format!("{} % 5", self.expression(Type::Int, 1))
        };
        self.variables.push(Variable {
            name: counter.clone(),
            ty: Type::Int,
            dimensions: 0,
            is_global: false,
            is_assignable: false,
        });
        let head = match self.rng.u32(..3) {
            0 => format!("for (int {counter} = 0; {counter} < {bound}; {counter}++)"),
            1 => format!("for (int {counter} = {bound}; {counter} > -1; {counter} -= 2)"),
            _ => {
                self.lines.push(format!("int {counter};"));
                format!("while ({counter} < 4 && {}) {{ ++{counter};", self.expression(Type::Bool, 1))
            }
        };
        let is_while = head.starts_with("while");
        self.block(head, depth);
        self.lines.extend(is_while.then(|| "}".into()));
        self.variables.pop();
        self.in_loop = outer;
    }

    fn assignment(&mut self) {
        let may_assign = |it: &&Variable| it.is_assignable && (!it.is_global || self.powers.assigns_globals);
        let targets: Vec<_> = self.variables.iter().filter(may_assign).cloned().collect();
        if targets.is_empty() {
            return self.define("", false);
        }
        let variable = self.pick(&targets);
        let target = self.indexed(&variable, variable.dimensions);
        let line = match (variable.ty, self.rng.u32(..6)) {
            (Type::Int | Type::Float, 0) => format!("{target}{};", self.pick(&["++", "--"])),
            (Type::Int, 1 | 2) => format!("{target} {} {};", self.pick(&["+=", "-=", "/=", "%="]), self.divisor(2)),
            (Type::Float, 1 | 2) => {
                format!("{target} {} {};", self.pick(&["+=", "-=", "*=", "/=", "%="]), self.expression(Type::Float, 2))
            }
            (ty, _) => format!("{target} = {};", self.storable(ty, 3)),
        };
        self.lines.push(line);
    }
}
