//! Leaving operations for run time.

use super::values::*;
use super::{Evaluator, Outcome, Stop};
use crate::grammar::deeper;
use crate::grammar::notation::{Binary, TermId, Unary};
use crate::grammar::residual::{Block, BlockId, Operation, Residual, RoutineId};
use crate::limits::CALL_DEPTH;
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// The steps that stand for the memory which an operation or a remembered result takes.
const WORDS_EACH: usize = 16;

/// One attempt at the residual program.
#[derive(Default)]
pub struct Pass {
    pub residual: Residual,
    /// The innermost last.
    open_blocks: Vec<BlockId>,
    is_open: SecondaryMap<BlockId, bool>,
    /// Each result, with the block to which it is confined.
    results: FxHashMap<Work, (Value, Option<BlockId>)>,
    pub routines: FxHashMap<ClosureId, RoutineId>,
    /// Each routine's closure, and the depth of calls at which it was met.
    pub origins: FxHashMap<RoutineId, (ClosureId, u64)>,
    /// The depth at which the routine under way began.
    pub first_depth: u64,
    /// Rises whenever a value comes to rest on an operation that has been left.
    pub reliance: usize,
    /// How many bodies of a `fix` are being tried.
    pub tries: usize,
}

/// What is not done twice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Work {
    Call(ClosureId, Value),
    Making(Value),
    Operation(Operation),
}

impl Pass {
    /// Whether most of a recursion's levels have gone on without knowing if they should.
    pub fn is_deep_in_unknowns(&self) -> bool {
        self.open_blocks.len() as u64 + self.first_depth > CALL_DEPTH / 100
    }
}

impl Evaluator<'_> {
    pub(super) fn recall(&mut self, work: Work) -> Option<Value> {
        let pass = &mut self.pass;
        let &(value, block) =
            pass.results.get(&work).filter(|(_, block)| block.is_none_or(|block| pass.is_open[block]))?;
        pass.reliance += usize::from(block.is_some());
        Some(value)
    }

    /// `reliance` is what it was before the work began.
    pub(super) fn remember(&mut self, work: Work, value: Value, reliance: usize) -> Value {
        let block = self.pass.open_blocks.last().copied().filter(|_| self.pass.reliance != reliance);
        self.pass.results.insert(work, (value, block));
        self.steps += WORDS_EACH;
        value
    }

    /// For an operation that is sure to end.
    pub(super) fn leave(&mut self, operation: Operation) -> Value {
        self.recall(Work::Operation(operation)).unwrap_or_else(|| {
            let (reliance, pass) = (self.pass.reliance, &mut self.pass);
            let name = pass.residual.operations.push(operation);
            pass.open_blocks.last().into_iter().for_each(|&block| pass.residual.blocks[block].names.push(name));
            pass.reliance += 1;
            self.steps += WORDS_EACH;
            self.remember(Work::Operation(operation), Value::Unknown(name), reliance)
        })
    }

    /// For one that may not.
    pub(super) fn leave_work(&mut self, operation: Operation) -> Outcome<Value> {
        if self.pass.tries > 0 { Err(Stop::MustWait) } else { Ok(self.leave(operation)) }
    }

    pub(super) fn leave_call(&mut self, function: Value, argument: Value) -> Outcome<Value> {
        let operation = Operation::Apply(self.operand(function), self.operand(argument));
        self.leave_work(operation)
    }

    pub(super) fn leave_choice(
        &mut self,
        test: Value,
        [yes, no]: [TermId; 2],
        environment: Environment,
    ) -> Outcome<Value> {
        if self.pass.tries > 0 {
            return Err(Stop::MustWait);
        }
        let arms = [self.block(|it| it.evaluate(yes, environment))?, self.block(|it| it.evaluate(no, environment))?];
        Ok(self.leave(Operation::If(test, arms)))
    }

    pub(super) fn block(&mut self, work: impl FnOnce(&mut Self) -> Outcome<Value>) -> Outcome<BlockId> {
        let block = self.pass.residual.blocks.push(Block { names: Vec::new(), result: REPORTED });
        self.pass.open_blocks.push(block);
        self.pass.is_open[block] = true;
        let result = work(self)?;
        self.pass.residual.blocks[block].result = self.operand(result);
        self.pass.open_blocks.pop();
        self.pass.is_open[block] = false;
        Ok(block)
    }

    /// Has the value made at run time, if it has parts.
    pub(super) fn operand(&mut self, value: Value) -> Value {
        if !matches!(value, Value::Pair(_) | Value::Injection(_) | Value::Closure(_) | Value::Table(_)) {
            return value;
        }
        self.recall(Work::Making(value)).unwrap_or_else(|| {
            let (reliance, made) = (self.pass.reliance, deeper(|| self.make(value)));
            self.remember(Work::Making(value), made, reliance)
        })
    }

    fn make(&mut self, value: Value) -> Value {
        let operation = match (value, self.store.parts(value).unwrap_or([value; 2])) {
            (Value::Table(table), _) => return self.make_table(table),
            (Value::Closure(closure), _) => Operation::Closure(self.routine_for(closure)),
            (Value::Injection(_), [Value::Tag(tag), contents]) => {
                Operation::Unary(Unary::Inject(tag), self.operand(contents), None)
            }
            (_, [left, right]) => Operation::Binary(Binary::Pair, self.operand(left), self.operand(right), None),
        };
        self.leave(operation)
    }

    /// Makes the last update of each key, on the latest form of the table that has been made.
    fn make_table(&mut self, mut table: TableId) -> Value {
        let (mut updates, mut keys) = (Vec::new(), FxHashSet::default());
        let mut made = loop {
            let Table { base, last_update, earlier, .. } = self.store.tables[table];
            updates.extend(keys.insert(last_update[0]).then_some(last_update));
            self.steps += 1;
            match earlier {
                None => break self.operand(base),
                Some(earlier) if let Some(made) = self.recall(Work::Making(Value::Table(earlier))) => break made,
                Some(earlier) => table = earlier,
            }
        };
        for [key, value] in updates.into_iter().rev() {
            let update = Operation::Update(self.operand(key), self.operand(value), made);
            made = self.leave(update);
        }
        made
    }
}
