//! Random Siml programs that are well typed and terminate, one statement a line.
//!
//! Loops count and recursion counts down. Most operations are guarded so that they cannot fault, and a program's
//! `risk` says how often one is not.

mod expressions;
mod shrink;
mod statements;

pub use shrink::shrink;

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    Float,
    Bool,
    Enum,
}

const TYPES: [Type; 6] = [Type::Int, Type::Int, Type::Float, Type::Float, Type::Bool, Type::Enum];
/// Around the widths of a vector and of a block.
const POPULATIONS: [u32; 14] = [0, 1, 2, 3, 7, 8, 9, 9, 15, 16, 17, 23, 40, 1030];

const PREAMBLE: [&str; 3] = [
    "enum Kind { A, B, C }",
    "const float few[] = {0.5, 0.0, 2.0};",
    "const float many[] = {1.0, 2.0, 0.0, 3.0, 1.0, 0.5, 0.0, 1.0, 4.0, 1.0, 0.25, 1.0, 2.0, 0.0};",
];

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    /// An array has three elements in each.
    dimensions: usize,
    is_global: bool,
    is_assignable: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Variable>,
    result: Option<Type>,
    powers: Powers,
}

/// What the code being written may do.
#[derive(Clone, Copy, Default)]
struct Powers {
    draws: bool,
    assigns_globals: bool,
    in_object: bool,
    aggregates: bool,
}

pub struct Generated {
    pub source: String,
    /// Sets of run options.
    pub runs: Vec<String>,
    /// What `table.csv` must hold.
    pub table: String,
}

struct Generator {
    rng: Rng,
    risk: f64,
    lines: Vec<String>,
    names: usize,
    variables: Vec<Variable>,
    functions: Vec<Function>,
    /// Each type's name and members.
    types: Vec<(String, Vec<Variable>)>,
    powers: Powers,
    result: Option<Type>,
    in_loop: bool,
}

pub fn generate(seed: u64) -> Generated {
    let mut rng = Rng::with_seed(seed);
    let risk = [0.0, 0.0, 0.03, 0.15][rng.usize(..4)];
    let mut generator = Generator {
        rng,
        risk,
        lines: PREAMBLE.map(String::from).into(),
        names: 0,
        variables: Vec::new(),
        functions: Vec::new(),
        types: Vec::new(),
        powers: Powers { draws: true, ..Powers::default() },
        result: None,
        in_loop: false,
    };
    let table = generator.program();
    let output =
        generator.pick(&["", "--format csv", "--format jsonl", "--summary", "--summary", "--summary --format text"]);
    let due = generator.pick(&["", "", "--every 2", "--every 3", "--final"]);
    let (iterations, threads) = (generator.rng.u32(1..8), generator.rng.u32(1..4));
    let args = format!("{iterations} --seed {seed} --threads {threads} {output} {due}");
    Generated { source: generator.lines.join("\n") + "\n", runs: vec![args], table }
}

impl Type {
    fn name(self) -> &'static str {
        ["int", "float", "bool", "Kind"][self as usize]
    }
}

impl Generator {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.rng.f64() < probability
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn program(&mut self) -> String {
        let shares_globals = self.chance(0.25);
        for _ in 0..self.rng.u32(1..4) {
            let qualifier = self.pick(&["", "", "const ", "watched "]);
            self.define(qualifier, true);
        }
        if self.chance(0.4) {
            self.lines.push(
                "int down(int n, int total) { if (n <= 0) return total; return down(n - 1, total / 2 + n); }".into(),
            );
            self.functions.push(Function {
                name: "down".into(),
                parameters: Vec::new(),
                result: Some(Type::Int),
                powers: Powers::default(),
            });
        }
        for _ in 0..self.rng.u32(0..3) {
            let powers = Powers {
                draws: self.rng.bool(),
                assigns_globals: shares_globals && self.rng.bool(),
                ..Powers::default()
            };
            self.helper(powers);
        }
        let constructors: Vec<_> = (0..self.rng.u32(1..3)).map(|_| self.object_type(shares_globals)).collect();
        for hook in ["before_iteration", "after_iteration"] {
            if self.chance(0.25) {
                let powers = Powers { draws: true, assigns_globals: true, aggregates: true, in_object: false };
                self.handler(hook, powers);
            }
        }
        let mut table = String::new();
        for _ in 0..self.pick(&[1, 1, 2, 3, 6]) {
            let (name, parameters) = self.pick(&constructors);
            if table.is_empty() && self.chance(0.1) {
                table = self.table(&parameters);
                self.lines.push(format!("create {name} from \"table.csv\";"));
            } else {
                self.create(&name, &parameters, shares_globals);
            }
        }
        table
    }

    fn create(&mut self, name: &str, parameters: &[Variable], shares_globals: bool) {
        let count = if self.chance(0.2) { "0 ... 20".into() } else { self.pick(&POPULATIONS).to_string() };
        self.powers = Powers { draws: true, in_object: true, assigns_globals: shares_globals, aggregates: false };
        let is_simple = self.chance(0.7);
        let argument = |parameter: &Variable| match parameter.ty {
            Type::Int | Type::Float if is_simple => self.pick(&["3", "-2 ... 9", "0.5 ... 7.5"]).into(),
            ty => self.expression(ty, 1),
        };
        let arguments: Vec<_> = parameters.iter().map(argument).collect();
        self.lines.push(format!("create {count} of {name}({});", arguments.join(", ")));
    }

    fn table(&mut self, parameters: &[Variable]) -> String {
        let mut table =
            parameters.iter().map(|parameter| format!("{},", parameter.name)).collect::<String>() + "count\n";
        for _ in 0..self.rng.u32(0..9) {
            parameters.iter().for_each(|parameter| table += &(self.literal(parameter.ty) + ","));
            table += &format!("{}\n", self.rng.u32(0..4));
        }
        table
    }

    fn object_type(&mut self, shares_globals: bool) -> (String, Vec<Variable>) {
        let (name, variables, functions) = (self.name("T"), self.variables.len(), self.functions.len());
        let powers = Powers {
            draws: true,
            in_object: true,
            assigns_globals: shares_globals && self.chance(0.7),
            aggregates: false,
        };
        self.lines.push(format!("type {name} {{"));
        self.powers = powers;
        for _ in 0..self.rng.u32(2..6) {
            let qualifier = self.pick(&["watched ", "watched ", "watched ", ""]);
            self.define(qualifier, false);
        }
        if self.rng.bool() {
            self.helper(powers);
        }
        let parameters = self.parameters(false);
        self.function(&Function { name: name.clone(), parameters: parameters.clone(), result: None, powers }, 1);
        self.handler("iterate", powers);
        self.lines.push("}".into());
        self.functions.truncate(functions);
        self.types.push((name.clone(), self.variables.split_off(variables)));
        (name, parameters)
    }

    fn parameters(&mut self, may_be_arrays: bool) -> Vec<Variable> {
        let parameters = (0..self.rng.u32(0..3)).map(|_| {
            let (name, ty, dimensions) =
                (self.name("p"), self.pick(&TYPES), usize::from(may_be_arrays && self.chance(0.2)));
            // An array parameter may stand for a global.
            Variable { name, ty, dimensions, is_global: dimensions > 0, is_assignable: true }
        });
        parameters.collect()
    }

    fn helper(&mut self, powers: Powers) {
        let result = self.chance(0.8).then(|| self.pick(&TYPES));
        let mut function = Function { name: self.name("f"), parameters: self.parameters(true), result, powers };
        function.parameters.iter_mut().for_each(|it| it.is_assignable = it.dimensions == 0 || powers.assigns_globals);
        self.function(&function, 2);
        self.functions.push(function);
    }

    fn handler(&mut self, name: &str, powers: Powers) {
        let iteration =
            Variable { name: "t".into(), ty: Type::Int, dimensions: 0, is_global: false, is_assignable: false };
        self.function(&Function { name: name.into(), parameters: vec![iteration], result: None, powers }, 5);
    }

    fn function(&mut self, function: &Function, statements: u32) {
        let spell = |it: &Variable| {
            let qualifier = if it.is_assignable { "" } else { "const " };
            format!("{qualifier}{} {}{}", it.ty.name(), it.name, "[]".repeat(it.dimensions))
        };
        let parameters: Vec<_> = function.parameters.iter().map(spell).collect();
        self.lines.push(format!(
            "{} {}({}) {{",
            function.result.map_or("void", Type::name),
            function.name,
            parameters.join(", ")
        ));
        let outer = self.variables.len();
        (self.powers, self.result) = (function.powers, function.result);
        self.variables.extend(function.parameters.iter().cloned());
        (0..self.rng.u32(1..=statements)).for_each(|_| self.statement(3));
        if function.result.is_some() {
            self.leave();
        }
        self.variables.truncate(outer);
        self.lines.push("}".into());
    }
}
