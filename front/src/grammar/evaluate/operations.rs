//! The operations on values that need no call.

use super::Evaluator;
use super::values::*;
use crate::grammar::notation::{Binary, INT_LIMIT, Unary};
use crate::grammar::phrases::PhraseId;
use crate::grammar::residual::Operation;
use crate::source::Span;

/// Each is a value that is kept alive until the table is made, so beyond this many it is made at once.
const MOST_UNKNOWN_ENTRIES: usize = 24;

/// In the grammar, and in the program.
type Place = (Span, PhraseId);

impl Evaluator<'_> {
    pub(super) fn site(&mut self, cause: Cause, (in_grammar, phrase): Place) -> SiteId {
        self.store.site(Site { cause, in_grammar: Some(in_grammar), in_program: self.phrases[phrase].0 })
    }

    pub(super) fn halves(&mut self, value: Value) -> [Value; 2] {
        match value {
            Value::Unknown(_) => {
                [Unary::Left, Unary::Right].map(|side| self.leave(Operation::Unary(side, value, None)))
            }
            _ => self.store.parts(value).unwrap_or([value; 2]),
        }
    }

    pub(super) fn unary(&mut self, operation: Unary, value: Value, place: Place) -> Value {
        let [first, second] = self.store.parts(value).unwrap_or([value; 2]);
        match (operation, value) {
            (Unary::Inject(tag), _) => Value::Injection(self.store.pair([Value::Tag(tag), value])),
            (_, Value::Bottom(_)) => value,
            (Unary::Project(tag), Value::Unknown(_)) => {
                let site = self.site(Cause::NotTag(tag), place);
                self.leave(Operation::Unary(operation, value, Some(site)))
            }
            (_, Value::Unknown(_)) => self.leave(Operation::Unary(operation, value, None)),
            (_, Value::Bool(holds)) => Value::Bool(!holds),
            (_, Value::Int(number)) => Value::Int(-number),
            (Unary::Is(tag), _) => Value::Bool(first == Value::Tag(tag)),
            (Unary::Project(tag), _) if first != Value::Tag(tag) => Value::Bottom(self.site(Cause::NotTag(tag), place)),
            (Unary::Left, _) => first,
            _ => second,
        }
    }

    pub(super) fn binary(&mut self, operation: Binary, left: Value, right: Value, place: Place) -> Value {
        let cause =
            if matches!(operation, Binary::Divide | Binary::Modulo) { Cause::DivisionByZero } else { Cause::Overflow };
        match (operation, left, right) {
            (Binary::Pair, ..) => Value::Pair(self.store.pair([left, right])),
            (Binary::Equal, ..) if let Some(known) = self.compare(left, right) => known,
            (_, bottom @ Value::Bottom(_), _) | (_, _, bottom @ Value::Bottom(_)) => bottom,
            (_, Value::Int(a), Value::Int(b)) => {
                on_ints(operation, a, b).unwrap_or_else(|| Value::Bottom(self.site(cause, place)))
            }
            _ => {
                let site = operation.is_arithmetic().then(|| self.site(cause, place));
                let operation = Operation::Binary(operation, self.operand(left), self.operand(right), site);
                self.leave(operation)
            }
        }
    }

    /// `eq`, unless that depends on something unknown.
    pub(super) fn compare(&mut self, a: Value, b: Value) -> Option<Value> {
        let (mut next, mut waiting) = (Some([a, b]), Vec::new());
        while let Some([a, b]) = next.take().or_else(|| waiting.pop()) {
            self.steps += 1;
            match (a, b) {
                (bottom @ Value::Bottom(_), _) | (_, bottom @ Value::Bottom(_)) => return Some(bottom),
                (Value::Unknown(_), _) | (_, Value::Unknown(_)) => return None,
                _ if a == b && self.store.is_plain(a) => {}
                _ if let (Some([a, later_a]), Some([b, later_b])) = (self.store.parts(a), self.store.parts(b)) => {
                    waiting.push([later_a, later_b]);
                    next = Some([a, b]);
                }
                _ => return Some(Value::Bool(false)),
            }
        }
        Some(Value::Bool(true))
    }

    pub(super) fn update(&mut self, function: Value, entry @ [key, value]: [Value; 2]) -> Value {
        match self.compare(key, key) {
            Some(bottom @ Value::Bottom(_)) => bottom,
            Some(_) => {
                let table = self.store.update(function, entry);
                let is_crowded = self.store.tables[table].unknowns > MOST_UNKNOWN_ENTRIES;
                if is_crowded { self.operand(Value::Table(table)) } else { Value::Table(table) }
            }
            None => {
                let operation = Operation::Update(self.operand(key), self.operand(value), self.operand(function));
                self.leave(operation)
            }
        }
    }
}

/// Nothing on overflow or a zero divisor.
fn on_ints(operation: Binary, a: i64, b: i64) -> Option<Value> {
    let int = |value: Option<i64>| value.filter(|value| value.unsigned_abs() < INT_LIMIT as u64).map(Value::Int);
    match operation {
        Binary::Add => int(a.checked_add(b)),
        Binary::Subtract => int(a.checked_sub(b)),
        Binary::Multiply => int(a.checked_mul(b)),
        Binary::Divide => int(a.checked_div(b)),
        Binary::Modulo => int(a.checked_rem(b)),
        Binary::Less => Some(Value::Bool(a < b)),
        Binary::LessOrEqual => Some(Value::Bool(a <= b)),
        Binary::Greater => Some(Value::Bool(a > b)),
        Binary::GreaterOrEqual => Some(Value::Bool(a >= b)),
        Binary::Equal | Binary::Pair => Some(Value::Bool(a == b)),
    }
}
