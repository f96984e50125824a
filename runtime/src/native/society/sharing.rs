//! What a society does on threads: the turns whose objects hold their changes, and its chores.

use crate::native::context::{Caller, RawFault};
use crate::native::stop::Stop;
use crate::native::tallies::{Page, Setback, WORTH_LOGGING};
use crate::native::world::{Loan, Worker, World};
use crate::store::pieces;
use crate::system::memory;
use crate::system::workers::{Grain, in_order};
use simc_abi::{BLOCK_ROWS, Entry, frame, slot};
use std::convert::identity;
use std::ops::Range;

/// Steps differ in cost, so each thread gets several tasks.
const TASKS_A_THREAD: u64 = 16;
/// Tasks begin at multiples of this, so that no vector or cache line has rows of two.
const LEAST_TASK_ROWS: u64 = 64;
const MOST_TASK_ROWS: u64 = 32 * BLOCK_ROWS as u64;

pub struct Sharing<'r, 'a> {
    world: &'r World<'a>,
    /// For each type.
    grains: Vec<Grain>,
    /// As `slot::HELD`: a count, and so many words.
    held: Vec<u64>,
    fault: Option<RawFault>,
}

/// What the objects of one task did, up to the first fault.
#[derive(Default)]
struct Acts {
    held: Vec<u64>,
    page: Page,
    /// With its row.
    fault: Option<(u64, RawFault)>,
}

impl<'r, 'a> Sharing<'r, 'a> {
    pub fn new(world: &'r World<'a>) -> Self {
        let grains = world.plan.types.iter().map(|_| Grain::default()).collect();
        Sharing { world, grains, held: Vec::new(), fault: None }
    }

    pub fn share(&mut self, ty: usize, caller: &mut Caller) -> Result<(), Stop> {
        let (world, rows) = (self.world, caller.request(frame::FROM)..caller.request(frame::TO));
        let (stepping, count) = (&world.plan.schedules.steppings[ty], rows.end - rows.start);
        let keeps_logs = stepping.in_order.is_some() && !world.caution.is_in_order && count >= WORTH_LOGGING;
        let [is_scattered, suits_lanes] = [frame::IS_SCATTERED, frame::SUITS_LANES].map(|it| caller.request(it) != 0);
        let stand_in = stepping.in_order.filter(|_| !keeps_logs).or(stepping.without_lanes.filter(|_| !suits_lanes));
        let Some(entry) = stand_in.or(world.plan.types[ty].advance) else { return Ok(()) };

        let size = (count / (TASKS_A_THREAD * world.run.threads as u64)).next_power_of_two();
        let size = size.clamp(LEAST_TASK_ROWS, MOST_TASK_ROWS);
        let numbers = (rows.start / size) as usize..rows.end.div_ceil(size) as usize;
        let task = |number: usize| rows.start.max(number as u64 * size)..rows.end.min((number as u64 + 1) * size);
        let worker = || helper(world, caller);
        let work = |worker: &mut Loan, number| act(world, worker, entry, task(number), keeps_logs);

        let (held, mut page, mut first_fault) = (&mut self.held, Page::default(), None);
        held.clear();
        held.push(0);
        // `Err(None)` stops at a fault.
        let gather = |acts: Result<Acts, Setback>| -> Result<(), Option<Stop>> {
            let mut acts = acts.map_err(|setback| Some(setback.into()))?;
            if held.len() + acts.held.len() > held.capacity() {
                let bytes = 16 * (held.len() + acts.held.len()) as u128;
                memory::require(bytes, "the changes that a turn holds").map_err(|failure| Some(failure.into()))?;
            }
            held.append(&mut acts.held);
            acts.page.apply_floats(world);
            page.join(acts.page);
            first_fault = acts.fault;
            first_fault.map_or(Ok(()), |_| Err(None))
        };
        let threads = if world.plan.objects_print { 1 } else { world.run.threads };
        let outcome = self.grains[ty]
            .run(threads, numbers.len(), |threads| in_order(threads, numbers.clone(), worker, work, gather));
        outcome.or_else(|stop| stop.map_or(Ok(()), Err))?;
        if let Some(shortage) = first_fault.and_then(|(_, fault)| world.shortage(fault)) {
            return Err(shortage.into());
        } else if first_fault.is_some() && (keeps_logs || is_scattered) {
            // What came before it cannot be told.
            return Err(Setback::Doubt.into());
        }
        page.apply(world)?;
        held[0] = held.len() as u64 - 1;
        caller.lend_mut(slot::HELD, held);
        caller.answer(frame::ANSWER_FAILED, first_fault.is_some().into());
        caller.answer(frame::ANSWER, first_fault.map_or(0, |(row, _)| row));
        self.fault = first_fault.map(|(_, fault)| fault);
        Ok(())
    }

    pub fn raise(&mut self, caller: &mut Caller) {
        self.fault.take().into_iter().for_each(|fault| caller.fail(fault));
    }
}

pub fn do_chore(world: &World, entry: Entry, mut caller: Caller) {
    let work = |worker: &mut Loan, task| {
        worker.context[frame::START] = task;
        worker.context.call(entry)
    };
    let tasks = 0..caller.request(frame::TO);
    if let Err(shortage) = in_order(world.run.threads, tasks, || helper(world, &caller), work, identity) {
        caller.fail(shortage);
    }
}

/// A worker that sees the caller's buffers and iteration.
fn helper<'w, 'a>(world: &'w World<'a>, caller: &Caller) -> Loan<'w, 'a> {
    let mut worker = world.borrow_follower(caller.table());
    worker.context[frame::ITERATION] = caller.iteration();
    worker
}

fn act(world: &World, worker: &mut Worker, entry: Entry, rows: Range<u64>, keeps_logs: bool) -> Result<Acts, Setback> {
    let (Worker { context, logs, .. }, mut acts) = (worker, Acts::default());
    if keeps_logs {
        logs.lend(world, context);
    }
    for (block, positions) in pieces(rows) {
        context.select(block, positions);
        if let Err(fault) = context.call(entry) {
            acts.fault = Some(((block * BLOCK_ROWS + context.fault_position()) as u64, fault));
            break;
        } else if keeps_logs {
            logs.enter(world, &[(0, BLOCK_ROWS)], &mut acts.page)?;
        }
    }
    acts.held = if keeps_logs { std::mem::take(&mut logs.held) } else { context.take_held() };
    Ok(acts)
}
