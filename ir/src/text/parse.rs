//! Reads the text, a line at a time. What it gives has passed the verifier.

use super::line::{Line, Read};
use super::operations;
use crate::schedule::Step;
use crate::verify::broken_rule;
use crate::{
    Block, EntryPoint, Exit, Function, FunctionId, If, Inst, Label, LocalArray, Module, Operation, PlaceId, Region,
    Role, Type, Value,
};
use rustc_hash::FxHashMap;
use simc_abi::{Constant, Interface, MOST_LANES, Manifest, Pace, Plan, Setup};
use std::fmt;

/// Whatever walks a function recurses into its regions.
const DEEPEST: usize = 1_000;

#[derive(Debug)]
pub struct ParseError {
    /// From 1.
    pub line: usize,
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

pub fn parse(text: &str) -> Result<Module, ParseError> {
    let mut lines = Lines { rest: text.lines(), number: 0 };
    let mut module = empty_module();
    // A function may be named before it is defined, so these lines are checked at the end.
    let mut named = Vec::new();
    while let Some(line) = lines.next() {
        let number = lines.number;
        let ids = item(&mut module, line, &mut lines).map_err(|message| ParseError { line: lines.number, message })?;
        named.extend(ids.into_iter().map(|id| (number, id)));
    }
    for (line, id) in named {
        let problem = match module.functions.get(&id) {
            Some(function) => broken_rule(function, &|id| module.functions.get(&id)),
            None => Some("it is not defined".into()),
        };
        if let Some(problem) = problem {
            return Err(ParseError { line, message: format!("in {id}: {problem}") });
        }
    }
    Ok(module)
}

fn empty_module() -> Module {
    let interface = Interface::default();
    Module {
        functions: Default::default(),
        entries: Vec::new(),
        manifest: Manifest { interface, plan: Plan::default() },
        variables: Vec::new(),
        speed: Vec::new(),
        steps: Vec::new(),
        call_depth: simc_front::limits::CALL_DEPTH,
        timed_slots: Vec::new(),
        has_lanes: true,
    }
}

/// One with no columns.
fn add_type(module: &mut Module, step: FunctionId) {
    let Manifest { interface, plan } = &mut module.manifest;
    module.steps.push(Step::new(plan.types.len() as u32, step, None, Vec::new()));
    interface.types.push(simc_abi::Watcher { name: format!("T{}", plan.types.len()), watched: Vec::new() });
    plan.add_type(Vec::new());
    // New columns must be clear of any that a test's text names.
    (plan.slots, plan.frame_words) = (100, 100);
}

/// The lines that hold more than a comment.
struct Lines<'a> {
    rest: std::str::Lines<'a>,
    /// Of the last one given.
    number: usize,
}

impl<'a> Lines<'a> {
    fn next(&mut self) -> Option<Line<'a>> {
        loop {
            let text = self.rest.next()?;
            self.number += 1;
            let line = Line(text.split_once(';').map_or(text, |(code, _)| code));
            if !line.is_empty() {
                return Some(line);
            }
        }
    }

    fn next_in_function(&mut self) -> Read<Line<'a>> {
        self.next().ok_or_else(|| "the text ends inside a function".into())
    }
}

/// Gives the functions that the item names or defines.
fn item<'a>(module: &mut Module, mut line: Line<'a>, lines: &mut Lines<'a>) -> Read<Vec<FunctionId>> {
    let function_id = |line: &mut Line| line.id("fn").map(FunctionId::from_u32);
    let mut ids = Vec::new();
    if line.eat_word("entry") {
        let scalar = function_id(&mut line)?;
        let mut next = || line.eat(",").then(|| function_id(&mut line)).transpose();
        let (short, long) = (next()?, next()?);
        let entry = EntryPoint::new(scalar, short.map(|short| [short, long.unwrap_or(short)]));
        module.entries.push(entry);
        ids.extend(entry.functions());
    } else if line.eat_word("step") {
        let body = function_id(&mut line)?;
        add_type(module, body);
        ids.push(body);
    } else if line.eat_word("table") {
        let slot = simc_abi::Slot(line.number()?);
        line.expect("=")?;
        module.manifest.plan.constants.push(Constant { slot, words: line.list(word)?.into() });
    } else if line.eat_word("global") {
        let index = line.number()?;
        line.expect("=")?;
        module.manifest.plan.setup.push(Setup::Set { word: index, value: word(&mut line)? });
    } else {
        let id = function_id(&mut line)?;
        if module.functions.contains_key(&id) {
            return Err(format!("{id} is defined twice"));
        }
        module.functions.insert(id, FunctionParser::parse(line, lines)?);
        return Ok(vec![id]);
    }
    line.end()?;
    Ok(ids)
}

fn word(line: &mut Line) -> Read<u64> {
    line.constant().map(|(_, bits)| bits).ok_or_else(|| line.expected("a constant"))
}

struct FunctionParser<'a, 'l> {
    lines: &'l mut Lines<'a>,
    function: Function,
    values: FxHashMap<&'a str, Value>,
    labels: FxHashMap<&'a str, Label>,
}

impl<'a, 'l> FunctionParser<'a, 'l> {
    fn parse(header: Line<'a>, lines: &'l mut Lines<'a>) -> Read<Function> {
        let function = Function::new(String::new(), PlaceId::default(), None);
        let mut parser = FunctionParser { lines, function, values: FxHashMap::default(), labels: FxHashMap::default() };
        parser.header(header)?;
        let body = parser.region(0)?;
        Ok(Function { body, ..parser.function })
    }

    fn header(&mut self, mut line: Line<'a>) -> Read<()> {
        line.expect("\"")?;
        self.function.name = line.take(|c| c != '"').into();
        line.expect("\"")?;
        line.expect("(")?;
        self.function.params = self.definitions(&mut line)?;
        line.expect(")")?;
        if line.eat("->") {
            self.function.result = Some(line.ty()?);
        }
        if line.eat_word("apart") {
            self.function.role = Role::Apart;
        }
        if line.eat_word("communal") {
            self.function.role = Role::Communal;
        }
        if line.eat_word("kernel") {
            self.function.role = Role::Kernel;
        }
        if line.eat_word("step") {
            let paces = [Pace::Detached, Pace::InStep, Pace::InOrder];
            let pace = paces.into_iter().find(|pace| line.eat_word(&format!("{pace:?}")));
            self.function.role = Role::Step(pace.ok_or_else(|| line.expected("a pace"))?);
        }
        if line.eat_word("in") {
            self.function.lanes = line.number()?;
            if !self.function.lanes.is_power_of_two() || self.function.lanes as usize > MOST_LANES {
                return Err(format!("the number of lanes must be a power of two, up to {MOST_LANES}"));
            }
            line.expect("lanes")?;
        }
        self.function.place = self.place(&mut line)?;
        line.expect("{")?;
        line.end()
    }

    fn place(&self, line: &mut Line) -> Read<PlaceId> {
        if line.sees("@") { line.id("@").map(PlaceId::from_u32) } else { Ok(self.function.place) }
    }

    fn definitions(&mut self, line: &mut Line<'a>) -> Read<Vec<Value>> {
        line.list(|line| {
            let start = *line;
            let name = if line.constant().is_some() { "" } else { line.word() };
            if name.is_empty() {
                return Err(start.expected("a name"));
            }
            line.expect(":")?;
            let value = self.function.new_value(line.ty()?);
            if line.eat_word("in") {
                self.function.values[value].range = line.range()?;
            }
            match self.values.insert(name, value) {
                Some(_) => Err(format!("`{name}` is defined twice")),
                None => Ok(value),
            }
        })
    }

    fn value(&mut self, line: &mut Line) -> Read<Value> {
        if let Some((ty, bits)) = line.constant() {
            return Ok(self.function.constant(ty, bits));
        }
        let start = *line;
        self.values.get(line.word()).copied().ok_or_else(|| start.expected("a constant or a defined value"))
    }

    fn uses(&mut self, line: &mut Line) -> Read<Vec<Value>> {
        line.list(|line| self.value(line))
    }

    /// From the line after its `{` to its `}`.
    fn region(&mut self, depth: usize) -> Read<Region> {
        if depth > DEEPEST {
            return Err(format!("regions nest more than {DEEPEST} deep"));
        }
        let mut insts = Vec::new();
        loop {
            let mut line = self.lines.next_in_function()?;
            if let Some(exit) = self.exit(&mut line)? {
                line.end()?;
                let mut closing = self.lines.next_in_function()?;
                closing.expect("}")?;
                closing.end()?;
                return Ok(Region { insts, exit });
            }
            if line.sees("array") && !line.0.contains(':') {
                self.array(line)?;
                continue;
            }
            let mut inst = self.inst(line)?;
            if let Some(body) = inst.body_mut() {
                *body = self.region(depth + 1)?;
            }
            insts.push(inst);
        }
    }

    fn array(&mut self, mut line: Line) -> Read<()> {
        if line.id("array")? as usize != self.function.arrays.len() {
            return Err("arrays must be numbered in order, from 0".into());
        }
        line.expect("=")?;
        let Type::Buffer(element) = line.ty()? else { return Err("an array is of `bytes` or `words`".into()) };
        self.function.arrays.push(LocalArray { element, length: line.number::<u32>()?.into() });
        line.end()
    }

    fn exit(&mut self, line: &mut Line) -> Read<Option<Exit>> {
        Ok(Some(if line.eat_word("return") {
            Exit::Jump(Label::RETURN, self.uses(line)?)
        } else if line.eat_word("leave") {
            let start = *line;
            let label = *self.labels.get(line.word()).ok_or_else(|| start.expected("a block's label"))?;
            Exit::Jump(label, self.uses(line)?)
        } else if line.eat_word("repeat") {
            Exit::Repeat(self.uses(line)?)
        } else if line.eat_word("unreachable") {
            Exit::Unreachable
        } else if line.sees("}") {
            return Err("a region must end in `return`, `leave`, `repeat` or `unreachable`".into());
        } else {
            return Ok(None);
        }))
    }

    /// Leaves its body, if it has one, for the caller to read.
    fn inst(&mut self, mut line: Line<'a>) -> Read<Inst> {
        let mut ahead = line;
        ahead.word();
        let mut results = Vec::new();
        if ahead.sees(":") {
            results = self.definitions(&mut line)?;
            line.expect("=")?;
        }
        let inst = if results.is_empty() && line.eat_word("if") {
            let condition = self.value(&mut line)?;
            let cold = line.eat("(cold)");
            line.expect("{")?;
            Inst::If(Box::new(If { condition, body: Region::default(), cold }))
        } else if line.0.trim_end().ends_with('{') {
            Inst::Block(Box::new(self.block(&mut line, results)?))
        } else {
            Inst::Op(self.operation(&mut line, &results)?)
        };
        line.end()?;
        Ok(inst)
    }

    fn block(&mut self, line: &mut Line<'a>, results: Vec<Value>) -> Read<Block> {
        let mut block = Block { label: self.function.new_label(), results, ..Block::default() };
        let name = line.word();
        if name.is_empty() || self.labels.insert(name, block.label).is_some() {
            return Err("a block needs a label of its own".into());
        }
        if line.eat("(") {
            block.params = self.definitions(line)?;
            line.expect("=")?;
            block.args = self.uses(line)?;
            line.expect(")")?;
        }
        line.expect("{")?;
        Ok(block)
    }

    fn operation(&mut self, line: &mut Line, results: &[Value]) -> Read<Operation> {
        let name = line.take(|c| !c.is_whitespace());
        let op = operations::read(name).ok_or_else(|| format!("there is no operation `{name}`"))?;
        if results.len() > 1 {
            return Err("an operation has one result at most".into());
        }
        let args = self.uses(line)?.into();
        Ok(Operation { op, args, result: results.first().copied(), place: self.place(line)? })
    }
}
