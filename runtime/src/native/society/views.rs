//! Reports a society's living objects, which its code copies into blocks as they are wanted.

use crate::native::context::Context;
use crate::native::world::{Loan, World};
use crate::statistics::{Records, Summary};
use crate::store::{Block, Shape, Store, Stretch};
use crate::{Failure, Reporter};
use simc_abi::{BLOCK_ROWS, Society, frame};

pub struct Views<'r, 'a> {
    world: &'r World<'a>,
    plan: &'a Society,
}

impl<'r, 'a> Views<'r, 'a> {
    pub fn new(world: &'r World<'a>, plan: &'a Society) -> Self {
        Views { world, plan }
    }

    /// By position among the living, as the last census found them.
    pub fn order(&self) -> Vec<Stretch> {
        Stretch::in_a_row(self.plan.turns.iter().map(|turn| (turn.ty as usize, self.world.global(turn.count))))
    }

    pub fn report(&self, scenario: &Context, iteration: u64, reporter: &mut Reporter) -> Result<(), Failure> {
        let (order, globals) = (self.order(), self.world.watched_globals());
        let mut counts = vec![0; self.plan.views.len()];
        for stretch in order.iter().filter(|stretch| !self.world.plan.types[stretch.ty].watched.is_empty()) {
            counts[stretch.ty] = stretch.ids.end;
        }
        let Some(summary) = reporter.summary() else {
            let stores = counts.into_iter().enumerate().map(|(ty, count)| self.store(scenario, ty, count));
            let stores = stores.collect::<Result<Vec<_>, _>>()?;
            return reporter.write_objects(iteration, &order, |ty| &stores[ty], &globals);
        };
        let records = counts.into_iter().enumerate().map(|(ty, count)| self.summarise(scenario, summary, ty, count));
        reporter.write_summary(iteration, records.collect(), &globals)
    }

    fn worker(&self, scenario: &Context, wants_ids: bool) -> Loan<'r, 'a> {
        let mut worker = self.world.borrow_follower(scenario.table());
        worker.context[frame::WANTS_IDS] = wants_ids.into();
        worker
    }

    fn fill(&self, context: &mut Context, ty: usize, shape: &Shape, index: usize, block: &mut Block) {
        context.select(index, 0..block.rows);
        context.lend_block_mut(&self.world.plan.types[ty], shape, block);
        context.call_faultless(self.plan.views[ty]);
    }

    fn store(&self, scenario: &Context, ty: usize, count: u64) -> Result<Store, Failure> {
        let (mut store, mut worker) = (self.world.new_store(ty).with_ids(), self.worker(scenario, true));
        store.grow(count)?;
        for (index, block) in store.blocks.iter_mut().enumerate() {
            self.fill(&mut worker.context, ty, &store.shape, index, block);
        }
        Ok(store)
    }

    /// Each thread has one block, which stays in its cache.
    fn summarise(&self, scenario: &Context, summary: &Summary, ty: usize, count: u64) -> Records {
        let shape = self.world.new_store(ty).shape;
        let add = |(worker, block): &mut (Loan, Block), index: usize, part: &mut Records| {
            let rows = (count as usize - index * BLOCK_ROWS).min(BLOCK_ROWS);
            if block.rows != rows {
                *block = shape.small_block(rows);
            }
            self.fill(&mut worker.context, ty, &shape, index, block);
            summary.add_block(ty, &shape, block, part);
        };
        let state = || (self.worker(scenario, false), Block::default());
        summary.of_blocks(ty, count, self.world.run.threads, state, add)
    }
}
