//! The residual program to the checked tree, which has no heap, function values or tail calls. The Siml files here
//! supply them: each routine becomes a function, and a tail call returns to a loop that makes the next.

mod arrange;
mod routines;

use super::evaluate::{Cause, Evaluator, Site, SiteId, Value};
use super::notation::{Binary, Grammar, Unary};
use super::residual::{NameId, Operation, Residual, RoutineId};
use crate::Workspace;
use crate::limits::CALL_DEPTH;
use crate::source::{Sources, Span};
use crate::tree::Operation::{Equal, NotEqual};
use crate::tree::{Argument, Expr, Fault, Form, Function, FunctionId, Program, Statement, Type};
use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

const FILES: [(&str, &str); 5] = [
    ("heap.siml", include_str!("heap.siml")),
    ("values.siml", include_str!("values.siml")),
    ("tables.siml", include_str!("tables.siml")),
    ("calls.siml", include_str!("calls.siml")),
    ("files.siml", include_str!("files.siml")),
];
/// The most routines that one function chooses among, and the most faults that one reports.
const LARGEST_GROUP: usize = 128;

struct Lowering<'a> {
    program: Program,
    grammar: &'a Grammar,
    residual: &'a Residual,
    free: SecondaryMap<RoutineId, BTreeSet<NameId>>,
    /// The number of each name's value among those that are made once, at the start.
    constants: FxHashMap<NameId, usize>,
    /// Those that the run may meet.
    sites: BTreeSet<SiteId>,
    /// Makes the call that has been asked for.
    run: FunctionId,
    start: Span,
}

/// For a meaning that is known.
pub fn writer(workspace: &mut Workspace, text: &str, span: Span) -> Program {
    let source = "void write_text(const int text[]) { for (int k = 0; k < length(text); k++) write_char(text[k]); }";
    let mut program = crate::siml::with_library(workspace, Form::Console, &[("text.siml", source)]);
    let text = program.new_constant_array("text", Type::Int, text.bytes().map(u64::from).collect(), span);
    let call = program.call(program.library.functions["write_text"], vec![text], span);
    program.new_main(vec![Statement::Evaluate(call)], span);
    program
}

/// `start` is the program's.
pub fn program(workspace: &mut Workspace, mut residual: Residual, evaluator: Evaluator, start: Span) -> Program {
    let (grammar, mut store) = (evaluator.grammar, evaluator.store);
    let (constants, recipes) = arrange::take_constants(&mut residual);
    arrange::shorten_routines(&mut residual);
    let free = residual.free_names();
    let sizes = format!(
        "const int CONSTANTS = {}, MOST_KEPT = {}, MOST_HELD = {}, LONGEST_ROUTINE = {};",
        recipes.len(),
        (CALL_DEPTH as usize + 1) * arrange::MOST_OPERATIONS,
        free.values().map(BTreeSet::len).max().unwrap_or(0),
        arrange::MOST_OPERATIONS,
    );
    let files = Vec::from_iter([("sizes.siml", sizes.as_str())].into_iter().chain(FILES));
    let mut program = crate::siml::with_library(workspace, Form::Console, &files);
    let run = program.functions.push(Function::new("run", start, Vec::new(), Some(Type::Int)));
    let mut lowering =
        Lowering { program, grammar, residual: &residual, free, constants, sites: BTreeSet::new(), run, start };
    lowering.define_run();

    let meaning = &grammar.nonterminals[grammar.start];
    let tag = grammar.output_elements(meaning.synthesized[0]).and_then(|elements| grammar.int_tag(elements));
    let [no_input, not_int] =
        [(Cause::NoInput, None), (tag.map_or(Cause::Undefined, Cause::NotTag), Some(meaning.span))].map(
            |(cause, in_grammar)| {
                lowering.word(Value::Bottom(store.site(Site { cause, in_grammar, in_program: start })))
            },
        );
    let mut body = lowering.main(&recipes, no_input, not_int);
    let sites: Vec<_> = lowering.sites.iter().map(|&site| (site, store.sites[site])).collect();
    body.extend(sites.chunks(LARGEST_GROUP).map(|sites| lowering.report(sites, &workspace.sources)));
    lowering.program.new_main(body, start);
    lowering.program
}

impl Lowering<'_> {
    fn library_constant(&self, name: &str) -> i64 {
        self.program.library.constants[name] as i64
    }

    /// A value that is no name, as the library has it.
    fn word(&mut self, value: Value) -> i64 {
        match value {
            Value::Int(number) => number,
            Value::Bool(holds) => holds.into(),
            Value::Name(number) => number as i64,
            Value::Tag(tag) => self.library_constant("TAGS") + tag as i64,
            Value::Bottom(site) => {
                self.sites.insert(site);
                self.library_constant("BOTTOM") - site.index() as i64
            }
            _ => unreachable!("an operand has no parts"),
        }
    }

    /// Whether its values are the ints themselves.
    fn is_int_tag(&self, tag: usize) -> bool {
        self.grammar.int_tag(self.grammar.tags[tag].union) == Some(tag)
    }

    fn call(&self, name: &str, arguments: &[i64]) -> Expr {
        self.program.call_library(name, arguments.iter().map(|&it| Expr::int(it, self.start)), self.start)
    }

    fn is_pending(&self, value: Expr) -> Expr {
        value.compared(Equal, self.library_constant("PENDING"))
    }

    fn define_run(&mut self) {
        let (span, residual) = (self.start, self.residual);
        let mut callees: Vec<_> =
            residual.used_routines().map(|(id, body)| (id.index() as i64, self.routine(id, body))).collect();
        // A call takes a level for `run`, one for its routine, and one for each choice in between.
        let mut levels = 2;
        while callees.len() > LARGEST_GROUP {
            let groups = callees.chunks(LARGEST_GROUP).map(|group| {
                let body = self.choose(group, Statement::give);
                (
                    group[0].0,
                    self.program
                        .functions
                        .push(Function { body, ..Function::new("choose", span, Vec::new(), Some(Type::Int)) }),
                )
            });
            (callees, levels) = (groups.collect(), levels + 1);
        }
        self.program.call_depth = 1 + levels * (CALL_DEPTH + 1);
        let result = self.program.new_int("result", span);
        let mut round = vec![Statement::Evaluate(self.call("keep_room", &[]))];
        round.extend(self.choose(&callees, |call| Statement::assign(result, call)));
        self.program.functions[self.run].body = vec![
            Statement::define(result, Expr::int(self.library_constant("PENDING"), span)),
            Statement::repeat(self.is_pending(Expr::read_int(result, span)), round),
            Statement::give(self.program.call_library("with_room", [Expr::read_int(result, span)], span)),
        ];
    }

    /// Calls the function for the routine that has been asked for.
    fn choose(&mut self, callees: &[(i64, FunctionId)], take: impl Fn(Expr) -> Statement) -> Vec<Statement> {
        let (number, span) = (self.program.new_int("routine", self.start), self.start);
        let call = |id| self.program.call(id, Vec::new(), self.program.functions[id].span);
        let cases = callees.iter().map(|&(first, id)| (first, take(call(id)))).collect();
        [
            vec![Statement::define(number, self.call("wanted_routine", &[]))],
            Statement::select(&Expr::read_int(number, span), cases),
        ]
        .concat()
    }

    fn main(&mut self, recipes: &[Operation], no_input: i64, not_int: i64) -> Vec<Statement> {
        let (span, words) =
            (self.start, recipes.iter().flat_map(|&it| self.recipe(it)).map(|word| word as u64).collect());
        let recipes: Argument = self.program.new_constant_array("recipes", Type::Int, words, span);
        let (element, run) = (self.program.new_int("element", span), self.program.call(self.run, Vec::new(), span));
        let write =
            self.program.call_library("write_element", [Expr::read_int(element, span), Expr::int(not_int, span)], span);
        let each = vec![
            Statement::define(element, self.call("next_element", &[])),
            Statement::when(
                self.is_pending(Expr::read_int(element, span)),
                vec![Statement::assign(element, run.clone())],
            ),
            Statement::Evaluate(write),
        ];
        vec![
            Statement::Evaluate(self.program.call(
                self.program.library.functions["make_constants"],
                vec![recipes],
                span,
            )),
            Statement::Evaluate(self.call("pass_input", &[no_input])),
            Statement::Evaluate(self.program.call_library("take_output", [run], span)),
            Statement::repeat(self.call("has_more_output", &[]), each),
        ]
    }

    /// As `make_constants` reads it.
    fn recipe(&mut self, operation: Operation) -> [i64; 4] {
        let mut words = [0; 4];
        for (word, operand) in words[1..].iter_mut().zip(operation.operands()) {
            *word = match operand.name() {
                Some(name) => self.library_constant("POINTERS") + self.constants[&name] as i64,
                None => self.word(operand),
            };
        }
        let kind = match operation {
            Operation::Binary(Binary::Pair, ..) => "PAIR",
            Operation::Unary(Unary::Inject(tag), ..) => {
                (words[2], words[3]) = (tag as i64, self.is_int_tag(tag).into());
                "INJECTION"
            }
            Operation::Closure(routine) => {
                words[1] = routine.index() as i64;
                "CLOSURE"
            }
            _ => "TABLE",
        };
        words[0] = self.library_constant(kind);
        words
    }

    /// Faults if the output has met the ⊥ of one of these sites.
    fn report(&mut self, sites: &[(SiteId, Site)], sources: &Sources) -> Statement {
        let (flaw, start) = (self.program.new_int("flaw", self.start), self.start);
        let mut body = vec![Statement::define(flaw, self.call("output_flaw", &[]))];
        for &(id, Site { cause, in_grammar, in_program: span }) in sites {
            let mut message = match cause {
                Cause::Undefined => "undefined value".into(),
                Cause::Overflow => Fault::Overflow.message().into(),
                Cause::DivisionByZero => Fault::DivisionByZero.message().into(),
                Cause::NotTag(tag) => format!("the value is not {}", self.grammar.tags[tag].name),
                Cause::NoInput => "the input has no such element".into(),
            };
            if let Some(Span { file, start, .. }) = in_grammar {
                message += &format!(" ({}:{})", sources[file].name, sources[file].line_and_column(start).0);
            }
            let condition = Expr::read_int(flaw, span).compared(NotEqual, self.word(Value::Bottom(id)));
            body.push(Statement::Require { condition, message, details: Vec::new(), span });
        }
        let function =
            self.program.functions.push(Function { body, ..Function::new("report", start, Vec::new(), None) });
        Statement::Evaluate(self.program.call(function, Vec::new(), start))
    }
}
