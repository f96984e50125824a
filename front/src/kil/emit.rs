//! A KAL program's tree to KIL. Each variable has a fixed place, in its frame or among the globals.

use super::{PRIMITIVES, STORE_SIZE};
use crate::diagnostic::Diagnostic;
use crate::tree::*;
use rustc_hash::FxHashMap;

/// The saved LB and the return address.
const LINK_DATA: i64 = 2;

enum Line {
    Whole(String),
    /// It ends in a code address.
    Unfinished(String, Target),
    Comment(String),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    Label(usize),
    Routine(FunctionId),
}

struct Emitter<'a> {
    program: &'a Program,
    lines: Vec<Line>,
    instructions: usize,
    labels: usize,
    addresses: FxHashMap<Target, usize>,
    /// From SB for a global, and else from LB.
    places: FxHashMap<VariableId, i64>,
    /// Of the current routine: its parameters, and the first place after its locals so far.
    parameters: usize,
    frame_end: i64,
}

pub fn emit(program: &Program) -> Result<String, Diagnostic> {
    let (addresses, places) = Default::default();
    let mut emitter = Emitter {
        program,
        lines: Vec::new(),
        instructions: 0,
        labels: 0,
        addresses,
        places,
        parameters: 0,
        frame_end: 0,
    };
    emitter.start()?;
    program.functions.iter().filter(|(_, function)| !function.built_in).for_each(|(id, _)| emitter.routine(id));
    let text = |line: &Line| match line {
        Line::Whole(text) => format!("{text}\n"),
        Line::Comment(text) => format!("\\\\ {text}\n"),
        Line::Unfinished(start, target @ Target::Label(_)) => format!("{start} {} CB\n", emitter.addresses[target]),
        Line::Unfinished(start, target @ Target::Routine(id)) => {
            format!("{start} {} CB \\\\ {}\n", emitter.addresses[target], program.functions[*id].name)
        }
    };
    Ok(emitter.lines.iter().map(text).collect())
}

/// An array is its length, and then its elements.
fn size(variable: &Variable) -> i64 {
    (variable.element_count().unwrap_or(0) + u64::from(variable.is_array())) as i64
}

impl Emitter<'_> {
    fn put(&mut self, text: impl Into<String>) {
        self.lines.push(Line::Whole(text.into()));
        self.instructions += 1;
    }

    fn put_to(&mut self, start: &str, target: Target) {
        self.lines.push(Line::Unfinished(start.into(), target));
        self.instructions += 1;
    }

    fn literal(&mut self, bits: u64, ty: Type) {
        match ty {
            Type::Float => self.put(format!("LOADL 0 {:?} 0", f64::from_bits(bits))),
            _ => self.put(format!("LOADL 0 {} 0", bits as i64)),
        }
    }

    fn primitive(&mut self, name: &str) {
        let number = PRIMITIVES.iter().position(|known| *known == name).map_or(0, |position| position + 1);
        self.put(format!("CALL 4 {number} PB \\\\ {name}"));
    }

    fn new_label(&mut self) -> Target {
        self.labels += 1;
        Target::Label(self.labels)
    }

    fn mark(&mut self, target: Target) {
        self.addresses.insert(target, self.instructions);
    }

    /// The fields `d` and `r` for a place in a variable.
    fn fields(&self, variable: VariableId, offset: i64) -> String {
        let register = if self.program.variables[variable].storage == Storage::Global { "SB" } else { "LB" };
        format!("{} {register}", self.places[&variable] + offset)
    }

    fn start(&mut self) -> Result<(), Diagnostic> {
        let (program, mut end) = (self.program, 0);
        for global in &program.globals {
            let variable = &program.variables[global.variable];
            self.places.insert(global.variable, end);
            end += size(variable);
            if end > STORE_SIZE as i64 {
                let message = format!("the globals do not fit in the machine's data store of {STORE_SIZE} objects");
                return Err(Diagnostic::error(variable.span, message).help("make this array smaller"));
            }
        }
        self.put(format!("PUSH 0 {end} 0"));
        program.globals.iter().for_each(|global| self.initialise(global));
        program.main.into_iter().for_each(|main| self.put_to("CALL 4", Target::Routine(main)));
        self.put("HALT 0 0 0");
        Ok(())
    }

    fn routine(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        self.lines.push(Line::Comment(format!("{}: {}", self.instructions, function.name)));
        self.mark(Target::Routine(id));
        (self.parameters, self.frame_end) = (function.parameters.len(), LINK_DATA);
        self.places.extend(function.parameters.iter().copied().zip(-(self.parameters as i64)..));
        let first = self.lines.len();
        self.put("");
        self.statements(&function.body);
        self.put(format!("RETURN 0 {} 0", self.parameters));
        self.lines[first] = Line::Whole(format!("PUSH 0 {} 0", self.frame_end - LINK_DATA));
    }

    fn initialise(&mut self, &Definition { variable: id, ref initialiser, .. }: &Definition) {
        let variable = &self.program.variables[id];
        let length = size(variable) - 1;
        match initialiser {
            Initialiser::Value(value) => self.expression(value),
            _ if variable.is_array() => self.literal(length as u64, Type::Int),
            _ => self.literal(0, variable.ty),
        }
        self.put(format!("STORE 1 {}", self.fields(id, 0)));
        match initialiser {
            Initialiser::Data(elements) => elements.iter().for_each(|&bits| self.literal(bits, variable.ty)),
            _ if length == 0 => return,
            _ if variable.ty == Type::Float => return self.fill_with_float_zeros(id, length),
            _ if variable.storage == Storage::Global => return,
            _ => self.put(format!("PUSH 0 {length} 0")),
        }
        self.put(format!("STORE {length} {}", self.fields(id, 1)));
    }

    /// From the last element to the first, with the count on the stack.
    fn fill_with_float_zeros(&mut self, array: VariableId, length: i64) {
        let (again, done) = (self.new_label(), self.new_label());
        self.literal(length as u64, Type::Int);
        self.mark(again);
        self.literal(0, Type::Float);
        self.put("LOAD 1 -2 ST");
        self.put(format!("LOADA 0 {}", self.fields(array, 0)));
        self.primitive("ADD");
        self.put("STOREI 1 0 0");
        self.literal(1, Type::Int);
        self.primitive("SUB");
        self.put("LOAD 1 -1 ST");
        self.put_to("JUMPIF 0", done);
        self.put_to("JUMP 0", again);
        self.mark(done);
        self.put("POP 0 1 0");
    }

    fn statements(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Define(definition) => {
                self.places.insert(definition.variable, self.frame_end);
                self.frame_end += size(&self.program.variables[definition.variable]);
                self.initialise(definition);
            }
            Statement::Assign(place, value) => self.assign(place, value),
            Statement::Evaluate(call) => {
                self.expression(call);
                let gives_nothing = match call.kind {
                    ExprKind::Call(id, _) => self.program.functions[id].result.is_none(),
                    ExprKind::Console(_, ref written) => written.is_some(),
                    _ => false,
                };
                if !gives_nothing {
                    self.put("POP 0 1 0");
                }
            }
            Statement::If(arms, otherwise) => {
                let end = self.new_label();
                for (condition, body) in arms {
                    self.guarded(condition, body, end);
                }
                self.statements(otherwise);
                self.mark(end);
            }
            Statement::Loop { condition, body, .. } => {
                let again = self.new_label();
                self.mark(again);
                self.guarded(condition, body, again);
            }
            Statement::Return(value, _) => {
                value.iter().for_each(|value| self.expression(value));
                self.put(format!("RETURN {} {} 0", usize::from(value.is_some()), self.parameters));
            }
            _ => unreachable!("KAL has no other command"),
        }
    }

    /// If the condition holds, runs the body and jumps.
    fn guarded(&mut self, condition: &Expr, body: &[Statement], afterwards: Target) {
        let otherwise = self.new_label();
        self.expression(condition);
        self.put_to("JUMPIF 0", otherwise);
        self.statements(body);
        self.put_to("JUMP 0", afterwards);
        self.mark(otherwise);
    }

    fn assign(&mut self, place: &Place, value: &Expr) {
        let Some(index) = place.indices.first() else {
            self.expression(value);
            return self.put(format!("STORE 1 {}", self.fields(place.variable, 0)));
        };
        // The index is checked before the value is worked out, but `STOREI` wants the address on top.
        self.element_address(place.variable, index);
        self.expression(value);
        ["LOAD 1 -2 ST", "STOREI 1 0 0", "POP 0 1 0"].into_iter().for_each(|text| self.put(text));
    }

    fn array_address(&mut self, array: VariableId) {
        let is_passed = self.program.variables[array].storage == Storage::Parameter;
        self.put(format!("{} {}", if is_passed { "LOAD 1" } else { "LOADA 0" }, self.fields(array, 0)));
    }

    fn element_address(&mut self, array: VariableId, index: &Expr) {
        self.expression(index);
        self.array_address(array);
        self.primitive("SIZEOF");
        self.primitive("CHECKINDEXBOUNDS");
        self.array_address(array);
        self.primitive("ADD");
        self.literal(1, Type::Int);
        self.primitive("ADD");
    }

    fn expression(&mut self, expression: &Expr) {
        match &expression.kind {
            ExprKind::Literal(bits) => self.literal(*bits, expression.ty),
            ExprKind::Read(Place { variable, indices, .. }) => match indices.first() {
                None => self.put(format!("LOAD 1 {}", self.fields(*variable, 0))),
                Some(index) => {
                    self.element_address(*variable, index);
                    self.put("LOADI 1 0 0");
                }
            },
            ExprKind::Length(place) => {
                self.array_address(place.variable);
                self.primitive("SIZEOF");
            }
            ExprKind::Chain(first, steps) => {
                self.expression(first);
                for step in steps {
                    step.operand.iter().for_each(|operand| self.expression(operand));
                    self.primitive(primitive_for(step.operation));
                }
            }
            ExprKind::Call(id, arguments) => {
                for argument in arguments {
                    match argument {
                        Argument::Value(value) => self.expression(value),
                        Argument::Array(place) => self.array_address(place.variable),
                    }
                }
                self.put_to("CALL 4", Target::Routine(*id));
            }
            ExprKind::Console(service, written) => {
                written.iter().for_each(|value| self.expression(value));
                self.primitive(&format!("{service:?}").to_uppercase());
            }
            // A bool as a number, which it is already.
            ExprKind::Conditional(arms, _) => self.expression(&arms[0].0),
            // A divisor and its test for zero, which `DIV` and `MOD` make.
            ExprKind::After(statements, _)
                if let [Statement::Define(Definition { initialiser: Initialiser::Value(divisor), .. }), ..] =
                    &statements[..] =>
            {
                self.expression(divisor)
            }
            _ => unreachable!("KAL has no other expression"),
        }
    }
}

fn primitive_for(operation: Operation) -> &'static str {
    use Operation::*;
    match operation {
        Add => "ADD",
        Subtract => "SUB",
        Multiply => "MULT",
        Divide => "DIV",
        Remainder | Library(_) => "MOD",
        Not => "NOT",
        Negate => "NEG",
        BitAnd => "AND",
        BitOr => "OR",
        Less => "LT",
        LessOrEqual => "LE",
        Greater => "GT",
        GreaterOrEqual => "GE",
        Equal => "EQ",
        NotEqual => "NEQ",
        Intify => "TOINT",
        Floatify => "TOFLOAT",
        Within(..) => "TOCHAR",
        _ => unreachable!("KAL has no other operation"),
    }
}
