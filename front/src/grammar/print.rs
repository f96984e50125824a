//! A meaning in the notation, without its domains.

use super::deeper;
use super::evaluate::{Evaluator, Value};
use super::notation::{Binary, Unary};
use super::residual::{BlockId, NameId, Operation, Residual, RoutineId};
use crate::diagnostic::Diagnostic;
use crate::limits::SOURCE_BYTES;
use crate::source::Span;
use cranelift_entity::{EntityRef, SecondaryMap};
use std::collections::BTreeMap;

/// An operation that is used once stands where it is used, unless that would nest deeper than this.
const DEEPEST_TERM: usize = 4;
const MOST_INDENTS: usize = 30;

/// One that has no function in it, as a line.
pub fn value(evaluator: &Evaluator, value: Value, span: Span) -> Result<String, Diagnostic> {
    let mut text = String::new();
    write_value(evaluator, value, true, &mut text);
    if text.len() as u64 > SOURCE_BYTES {
        return Err(Diagnostic::error(
            span,
            format!("the meaning is longer than the limit of {} MiB", SOURCE_BYTES >> 20),
        ));
    }
    Ok(text + "\n")
}

fn write_value(evaluator: &Evaluator, value: Value, has_brackets: bool, text: &mut String) {
    let Some([first, second]) = evaluator.store.parts(value).filter(|_| text.len() as u64 <= SOURCE_BYTES) else {
        return text.push_str(&simple(evaluator, value));
    };
    let [opening, between, closing] = match value {
        Value::Injection(_) => ["", "[", "]"],
        _ if has_brackets => ["(", ", ", ")"],
        _ => ["", ", ", ""],
    };
    text.push_str(opening);
    deeper(|| write_value(evaluator, first, true, text));
    text.push_str(between);
    deeper(|| write_value(evaluator, second, false, text));
    text.push_str(closing);
}

fn simple(evaluator: &Evaluator, value: Value) -> String {
    match value {
        Value::Int(number) => number.to_string(),
        Value::Bool(holds) => holds.to_string(),
        Value::Name(name) => format!("\"{}\"", evaluator.names.texts[name]),
        Value::Tag(tag) => evaluator.grammar.tags[tag].name.clone(),
        Value::Unknown(name) => name.to_string(),
        _ => "bot".into(),
    }
}

struct Printer<'a> {
    residual: &'a Residual,
    evaluator: &'a Evaluator<'a>,
    is_in_place: SecondaryMap<NameId, bool>,
    /// The routines that are defined just after each name: the last that they need.
    routines_after: BTreeMap<Option<NameId>, Vec<RoutineId>>,
    text: String,
}

pub fn residual(residual: &Residual, evaluator: &Evaluator, takes_input: bool) -> String {
    let (mut homes, mut uses) = (SecondaryMap::<_, usize>::new(), SecondaryMap::<_, Vec<_>>::new());
    for (routine, body) in residual.used_routines() {
        homes[residual.routines[routine].parameter] = body.index();
        for block in residual.blocks_in(body) {
            block.names.iter().for_each(|&name| homes[name] = body.index());
            residual.uses(block).for_each(|name| uses[name].push(std::ptr::from_ref(block)));
        }
    }
    let (free, mut routines_after) = (residual.free_names(), BTreeMap::<_, Vec<_>>::new());
    for (routine, _) in residual.used_routines().skip(1) {
        // An inner routine's body is younger than that of any around it.
        let last = free[routine].iter().copied().max_by_key(|&name| (homes[name], name));
        routines_after.entry(last).or_default().push(routine);
    }
    let (mut is_in_place, mut depths) = (SecondaryMap::new(), SecondaryMap::<_, usize>::new());
    for block in residual.used_routines().flat_map(|(_, body)| residual.blocks_in(body)) {
        for &name in &block.names {
            let operation = residual.operations[name];
            let depth = 1 + operation.operands().filter_map(Value::name).map(|it| depths[it]).max().unwrap_or(0);
            let is_small = depth <= DEEPEST_TERM && !matches!(operation, Operation::If(..));
            let is_used_once = uses[name] == [std::ptr::from_ref(block)];
            is_in_place[name] = matches!(operation, Operation::Closure(_))
                || is_used_once && (is_small || block.result.name() == Some(name));
            depths[name] = if is_in_place[name] { depth } else { 0 };
        }
    }
    let mut printer = Printer { residual, evaluator, is_in_place, routines_after, text: String::new() };
    printer.routines(None, 0);
    printer.routine(RoutineId::new(0), takes_input, 0);
    printer.text.trim_start().to_string() + "\n"
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, start: &str) {
        self.text += &format!("\n{}{start}", "  ".repeat(depth.min(MOST_INDENTS)));
    }

    fn routine(&mut self, routine: RoutineId, has_parameter: bool, depth: usize) {
        let (own, inner) = (&self.residual.routines[routine], depth + usize::from(has_parameter));
        if has_parameter {
            self.line(depth, &format!("\\{}.", own.parameter));
        }
        self.routines(Some(own.parameter), inner);
        own.body.into_iter().for_each(|body| self.block(body, inner));
    }

    fn routines(&mut self, after: Option<NameId>, depth: usize) {
        let Some(routines) = self.routines_after.remove(&after) else { return };
        self.line(
            depth,
            &format!("letrec {} = (", Vec::from_iter(routines.iter().map(RoutineId::to_string)).join(", ")),
        );
        for (position, &routine) in routines.iter().enumerate() {
            self.text.extend((position > 0).then_some(','));
            self.routine(routine, true, depth + 1);
        }
        self.line(depth, ") in");
    }

    fn block(&mut self, block: BlockId, depth: usize) {
        let block = &self.residual.blocks[block];
        for &name in &block.names {
            if !self.is_in_place[name] {
                self.line(depth, &format!("let {name} = "));
                deeper(|| self.operation(name, depth));
                self.text += " in";
            }
            deeper(|| self.routines(Some(name), depth));
        }
        self.line(depth, "");
        deeper(|| self.term(block.result, depth));
    }

    fn in_place(&self, value: Value) -> Option<NameId> {
        value.name().filter(|&name| self.is_in_place[name])
    }

    fn term(&mut self, value: Value, depth: usize) {
        match self.in_place(value) {
            Some(name) => self.operation(name, depth),
            None => self.text += &simple(self.evaluator, value),
        }
    }

    /// A term where only a factor may stand.
    fn factor(&mut self, value: Value, depth: usize) {
        let is_bare = match self.in_place(value).map(|name| self.residual.operations[name]) {
            None => !matches!(value, Value::Int(..0)),
            Some(it) => matches!(
                it,
                Operation::Closure(_) | Operation::Unary(Unary::Inject(_), ..) | Operation::Binary(Binary::Pair, ..)
            ),
        };
        self.text.extend((!is_bare).then_some('('));
        self.term(value, depth);
        self.text.extend((!is_bare).then_some(')'));
    }

    fn operation(&mut self, name: NameId, depth: usize) {
        let (operation, tags) = (self.residual.operations[name], &self.evaluator.grammar.tags);
        // Each `$` is an operand as a term, and each `#` one as a factor.
        let form = match operation {
            Operation::Parameter => name.to_string(),
            Operation::Closure(routine) => routine.to_string(),
            Operation::Unary(Unary::Not, ..) => "not #".into(),
            Operation::Unary(Unary::Negate, ..) => "- #".into(),
            Operation::Unary(Unary::Left, ..) => "left $".into(),
            Operation::Unary(Unary::Right, ..) => "right $".into(),
            Operation::Unary(Unary::Is(tag), ..) => format!("# is {}", tags[tag].name),
            Operation::Unary(Unary::Project(tag), ..) => format!("# ! {}", tags[tag].name),
            Operation::Unary(Unary::Inject(tag), ..) => format!("{}[$]", tags[tag].name),
            Operation::Binary(Binary::Pair, ..) => "($, $)".into(),
            Operation::Binary(own, ..) => {
                format!("# {} #", Binary::ON_INTS.iter().find(|it| it.1 == own).map_or("eq", |it| it.0))
            }
            Operation::Apply(..) => "# #".into(),
            Operation::Update(..) => "[$ -> $] $".into(),
            Operation::If(..) => "if $ then".into(),
            Operation::Knot(_) => "fix $".into(),
            Operation::Force(_) => "$".into(),
        };
        let mut operands = operation.operands();
        for sign in form.chars() {
            match matches!(sign, '$' | '#').then(|| operands.next()).flatten() {
                Some(operand) if sign == '$' => self.term(operand, depth),
                Some(operand) => self.factor(operand, depth),
                None => self.text.push(sign),
            }
        }
        if let Operation::If(_, arms) = operation {
            for (arm, word) in arms.into_iter().zip(["else", "fi"]) {
                self.block(arm, depth + 1);
                self.line(depth, word);
            }
        }
    }
}
