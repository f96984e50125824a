//! The rest of iteration 0: the counts of the `create` statements, and their objects.

use super::context::Context;
use super::population::{Mishap, Piece, Population};
use super::tallies::WORTH_LOGGING;
use super::window;
use super::world::World;
use crate::Failure;
use crate::statistics::Summary;
use crate::store::{Store, Stretch, pieces};
use crate::system::memory;
use simc_abi::{Count, MOST_OBJECTS, Pace, frame};

/// 16 MiB of them.
const MOST_KEPT_KEYS: u64 = 2 << 20;

pub struct Constructed<'a> {
    pub populations: Vec<Population<'a>>,
    pub order: Vec<Stretch>,
    /// A streamed type has not been made yet, and may still have an earlier one.
    pub mishap: Option<Mishap>,
}

pub fn construct<'a>(
    world: &World<'a>,
    scenario: &mut Context,
    summary: Option<&Summary>,
) -> Result<Constructed<'a>, Failure> {
    let populations = (0..world.plan.types.len()).map(|ty| Population::new(world, ty)).collect();
    let mut made = Constructed { populations, order: Vec::new(), mishap: None };
    for position in 0..world.plan.groups.len() {
        if made.mishap.is_none() {
            made.create(world, scenario, position)?;
        }
    }
    choose_logs(world, &mut made.populations);
    if let Some(summary) = summary {
        window::choose_streamed(world, summary, &mut made.populations, made.order.len());
    }
    let mut keys_left = MOST_KEPT_KEYS;
    for Population { roster, .. } in
        made.populations.iter_mut().filter(|it| it.roster.plan.draws_when_iterating && !it.is_streamed)
    {
        roster.keeps_keys = roster.objects() <= keys_left;
        keys_left -= if roster.keeps_keys { roster.objects() } else { 0 };
    }
    let is_waiting = |population: &Population| population.roster.plan.constructs_freely && !population.is_streamed;
    let needs = made
        .populations
        .iter()
        .filter(|it| is_waiting(it))
        .map(|it| (it.store.shape.bytes_for(it.roster.objects()), it));
    let total = needs.clone().map(|(bytes, _)| bytes).sum();
    if let Some((bytes, largest)) = needs.max_by_key(|(bytes, _)| *bytes).filter(|_| !memory::has_room(total)) {
        let others = if bytes < total { ", with the others," } else { "" };
        return Err(memory::shortage(&(largest.store.shape.describe(largest.roster.objects()) + others), total));
    }
    for population in made.populations.iter_mut().filter(|it| is_waiting(it)) {
        population.store.grow(population.roster.objects())?;
        let outcome = population.each_block(
            world,
            |roster, worker, shape, piece, ()| roster.construct(world, worker, shape, piece),
            |()| {},
        );
        outcome.unwrap_or_else(|mishap| mishap.record(&mut made.mishap));
    }
    Ok(made)
}

/// The types that have tallies keep logs, or else they all run in creation order.
fn choose_logs(world: &World, populations: &mut [Population]) {
    let objects: u64 = populations.iter().filter(|it| it.roster.keeps_logs()).map(|it| it.roster.objects()).sum();
    if world.caution.is_in_order || objects < WORTH_LOGGING {
        for Population { roster, .. } in populations.iter_mut().filter(|it| it.roster.keeps_logs()) {
            (roster.pace, roster.advance) = (Pace::InOrder, roster.stepping.in_order);
        }
    }
}

impl Constructed<'_> {
    /// Counts one statement's objects, and makes them now if others could tell.
    fn create(&mut self, world: &World, scenario: &mut Context, position: usize) -> Result<(), Failure> {
        let group = world.plan.groups[position];
        scenario[frame::DATA_ROW] = group.data_row.into();
        let count = match group.count {
            Count::Fixed(count) => count,
            Count::Computed(entry) => match scenario.call(entry) {
                Ok(()) => scenario[frame::RESULT],
                Err(fault) => {
                    self.mishap = Some(Mishap {
                        iteration: 0,
                        rank: (position, 0),
                        fault: world.describe_outside_objects(fault, 0).into(),
                    });
                    return Ok(());
                }
            },
        };
        let Population { roster, store, .. } = &mut self.populations[group.ty as usize];
        let continues_stretch = self.order.last().is_some_and(|last| last.ty == roster.ty);
        let ids = roster.enrol(world, position, self.order.len() - usize::from(continues_stretch), count);
        if ids.end >= MOST_OBJECTS {
            return Err(memory::beyond_limit(&store.shape.describe(ids.end), store.shape.bytes_for(ids.end)));
        }
        match self.order.last_mut() {
            Some(last) if continues_stretch => last.ids.end = ids.end,
            _ => self.order.push(Stretch { ty: roster.ty, ids: ids.clone() }),
        }
        if !roster.plan.constructs_freely {
            store.grow(ids.end)?;
            let (Store { shape, blocks }, mut worker) = (store, world.borrow_worker());
            let mut make = |(index, rows)| {
                roster.construct(world, &mut worker, shape, Piece { index, block: &mut blocks[index], rows })
            };
            self.mishap = pieces(ids).try_for_each(&mut make).err();
        }
        Ok(())
    }
}
