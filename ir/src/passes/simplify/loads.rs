//! What has been read from the buffers that grow, and need not be read again.
//!
//! A society's code names a neighbour's member as freely as its own. With one load for all the mentions, what is computed
//! from them is shared too, and a branch between them can become a select.

use crate::{Args, Op, Value};

/// Older ones are forgotten, so that long code takes linear time.
const MOST_KEPT: usize = 32;

/// Of the path so far. Where paths meet, nothing is known.
#[derive(Clone, Default)]
pub struct Loads(Vec<(Op, Args, Value)>);

impl Loads {
    pub fn find(&self, op: Op, args: &Args) -> Option<Value> {
        self.0.iter().find(|(known, operands, _)| (*known, operands) == (op, args)).map(|&(.., result)| result)
    }

    /// For each effect that stays.
    pub fn note(&mut self, op: Op, args: &Args, result: Option<Value>) {
        let is_growing = |buffer: Value| self.0.iter().any(|&(op, _, known)| op == Op::Growing && known == buffer);
        match (op, result) {
            (Op::Growing, Some(result)) => self.keep(op, args, result),
            (Op::Load, Some(result)) if is_growing(args[0]) => self.keep(op, args, result),
            (Op::Check | Op::Prefetch | Op::Set(_) | Op::Append(_) | Op::Companion, _) => {}
            (Op::Store, _) => self.0.retain(|(op, ..)| *op == Op::Growing),
            _ if op.only_reads() => {}
            _ => self.0.clear(),
        }
    }

    fn keep(&mut self, op: Op, args: &Args, result: Value) {
        if self.0.len() == MOST_KEPT {
            self.0.remove(0);
        }
        self.0.push((op, args.clone(), result));
    }
}
