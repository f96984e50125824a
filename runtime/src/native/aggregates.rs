//! Evaluates the aggregates that a hook asks for.

use super::context::{Caller, RawFault};
use super::population::Population;
use super::world::{Loan, World};
use crate::statistics::{Partial, Reduced, Reducer};
use crate::store::{pieces, span_blocks};
use crate::system::workers::{Grain, in_order, lock};
use simc_abi::{BLOCK_ROWS, frame};
use std::collections::HashMap;
use std::sync::Mutex;

/// The results of the aggregates inside the one being evaluated, by index and inputs. Nothing can be assigned
/// meanwhile, so `sum((T.x - mean(T.x)) ^ 2.0)` need not find the mean again for each object.
type Memo = Mutex<HashMap<(u64, Vec<u64>), Reduced>>;

/// Inputs may differ for every object, so a full memo starts afresh.
const MEMO_ENTRIES: usize = 1 << 14;

pub struct Aggregates<'r, 'a> {
    pub world: &'r World<'a>,
    /// None for a society, whose kernels find the objects themselves.
    pub populations: &'r [Population<'a>],
    pub grains: &'r [Grain],
}

impl Aggregates<'_, '_> {
    pub fn serve(&self, index: u64, caller: Caller) {
        let result = self.evaluate(index, &caller, self.world.run.threads, &Memo::default());
        answer(caller, result);
    }

    fn serve_nested(&self, index: u64, caller: Caller, memo: &Memo) {
        let aggregate = &self.world.plan.aggregates[index as usize];
        let key = (index, aggregate.words.iter().map(|word| caller.request(word.request)).collect());
        let known = lock(memo).get(&key).copied();
        let result = known.map_or_else(|| self.evaluate(index, &caller, 1, memo), Ok);
        // A local array may hold something else next time.
        if let (None, Ok(reduced), []) = (known, result, &aggregate.slots[..]) {
            let mut memo = lock(memo);
            if memo.len() >= MEMO_ENTRIES {
                memo.clear();
            }
            memo.insert(key, reduced);
        }
        answer(caller, result);
    }

    fn evaluate(&self, index: u64, caller: &Caller, threads: usize, memo: &Memo) -> Result<Reduced, RawFault> {
        let aggregate = &self.world.plan.aggregates[index as usize];
        let population = self.populations.get(aggregate.ty as usize);
        let objects = population.map_or_else(|| caller.request(frame::TO), |it| it.roster.objects());
        let Some(kernel) = aggregate.kernel else {
            return Ok(Reduced { bits: objects, count: objects, overflowed: false });
        };
        let probability = aggregate.words.get(1).map_or(0.0, |word| f64::from_bits(caller.request(word.request)));
        let reducer = Reducer::new(aggregate.reduction, aggregate.of_floats, probability);
        let span = span_blocks(objects) * BLOCK_ROWS;
        let worker = || {
            let mut worker = self.world.borrow_worker();
            worker.context.receive(aggregate, caller);
            worker
        };
        let reduce_span = |worker: &mut Loan, start: usize| {
            let (context, mut part) = (&mut worker.context, Partial::default());
            for (block, rows) in pieces(start as u64..objects.min((start + span) as u64)) {
                context.select(block, rows.clone());
                if let Some(Population { roster, store, .. }) = population {
                    context.lend_block(roster.plan, &store.shape, &store.blocks[block]);
                }
                context.call_serving(kernel, &mut |_, inner, caller| self.serve_nested(inner, caller, memo))?;
                let selected = aggregate.filtered.then(|| &context.selected[rows.clone()]);
                reducer.add_block(&mut part, &context.values[rows], selected);
            }
            Ok(part)
        };
        let mut total = Partial::default();
        self.grains[index as usize].run(threads, (objects as usize).div_ceil(BLOCK_ROWS), |threads| {
            let spans = (0..objects as usize).step_by(span);
            in_order(threads, spans, worker, reduce_span, |part| part.map(|part| reducer.merge(&mut total, part)))
        })?;
        Ok(reducer.finish(total))
    }
}

fn answer(mut caller: Caller, result: Result<Reduced, RawFault>) {
    match result {
        Ok(Reduced { bits, count, overflowed }) => {
            caller.answer(frame::ANSWER, bits);
            caller.answer(frame::ANSWER_COUNT, count);
            caller.answer(frame::ANSWER_FAILED, overflowed.into());
        }
        Err(fault) => caller.fail(fault),
    }
}
