//! One run. Detached types go ahead through a window of iterations; the hooks and the other types follow one iteration
//! at a time; and each iteration is reported once everything has come through it.

use super::Compiled;
use super::aggregates::Aggregates;
use super::construction::{Constructed, construct};
use super::context::Context;
use super::detached;
use super::population::{Mishap, Piece, Population};
use super::window::Window;
use super::world::World;
use crate::statistics::Moments;
use crate::store::{Store, Stretch, pieces};
use crate::system::workers::Grain;
use crate::{Failure, Reporter, Run};
use simc_abi::{Entry, Pace};

struct Simulation<'r, 'a> {
    world: &'r World<'a>,
    scenario: Context<'a>,
    populations: Vec<Population<'a>>,
    order: Vec<Stretch>,
    /// The part of `order` whose types iterate in creation order.
    in_order: Vec<Stretch>,
    mishap: Option<Mishap>,
    aggregate_grains: Vec<Grain>,
}

pub fn simulate(program: &Compiled, run: &Run, reporter: &mut Reporter) -> Result<(), Failure> {
    let (world, mut scenario) = World::set_up(program, run)?;
    let Constructed { populations, order, mishap } = construct(&world, &mut scenario, reporter.summary())?;
    if let Some(entry) = world.plan.schedules.tabulate {
        scenario.call_faultless(entry);
    }
    let in_order = order.iter().filter(|stretch| world.plan.types[stretch.ty].pace == Pace::InOrder).cloned().collect();
    let aggregate_grains = world.plan.aggregates.iter().map(|_| Grain::default()).collect();
    Simulation { world: &world, scenario, populations, order, in_order, mishap, aggregate_grains }.run(reporter)
}

impl Simulation<'_, '_> {
    fn run(&mut self, reporter: &mut Reporter) -> Result<(), Failure> {
        let (world, schedule) = (self.world, self.world.run.schedule);
        let objects =
            self.populations.iter().map(|population| (population.roster.plan.pace, population.roster.objects()));
        let in_step: u64 = objects.clone().filter(|(pace, _)| *pace != Pace::Detached).map(|(_, count)| count).sum();
        let report_progress = reporter.counted(objects.map(|(_, count)| count).sum());
        let has_steps = in_step > 0 || world.plan.before_iteration.or(world.plan.after_iteration).is_some();
        let mut done = 0;
        loop {
            let window = Window::after(done, world, reporter.summary(), &self.populations);
            let records = detached::run(world, &window, &mut self.populations, &mut self.mishap, &report_progress)?;
            if done == 0 {
                self.stop_at_mishap(0)?;
                reporter.started()?;
            }
            while done < window.end {
                let next = if has_steps { done + 1 } else { schedule.due(schedule.due_by(done) + 1).min(window.end) };
                if has_steps {
                    self.step(next)?;
                }
                self.stop_at_mishap(next)?;
                if schedule.is_due(next) {
                    self.report(next, reporter, &records, window.rows_through(next) - 1)?;
                }
                report_progress((in_step + 1) * (next - done));
                done = next;
            }
            if done == schedule.iterations {
                return Ok(());
            }
        }
    }

    fn stop_at_mishap(&mut self, iteration: u64) -> Result<(), Failure> {
        self.mishap.take_if(|mishap| mishap.iteration <= iteration).map_or(Ok(()), |mishap| Err(mishap.fault.into()))
    }

    fn step(&mut self, iteration: u64) -> Result<(), Failure> {
        let world = self.world;
        world.begin_iteration(&mut self.scenario, iteration);
        self.hook(world.plan.before_iteration, iteration)?;
        for population in self.populations.iter_mut().filter(|population| population.roster.plan.pace == Pace::InStep) {
            let outcome = population
                .each_block(world, |roster, worker, shape, piece| roster.step(world, worker, shape, piece, iteration));
            outcome.unwrap_or_else(|mishap| mishap.record(&mut self.mishap));
        }
        if !self.in_order.is_empty() {
            self.step_in_order(iteration).unwrap_or_else(|mishap| mishap.record(&mut self.mishap));
        }
        self.stop_at_mishap(iteration)?;
        self.hook(world.plan.after_iteration, iteration)
    }

    fn step_in_order(&mut self, iteration: u64) -> Result<(), Mishap> {
        let mut worker = self.world.borrow_worker();
        for Stretch { ty, ids } in &self.in_order {
            let Population { roster, store: Store { shape, blocks }, .. } = &mut self.populations[*ty];
            for (index, rows) in pieces(ids.clone()) {
                roster.step(
                    self.world,
                    &mut worker,
                    shape,
                    Piece { index, block: &mut blocks[index], rows },
                    iteration,
                )?;
            }
        }
        Ok(())
    }

    fn hook(&mut self, hook: Option<Entry>, iteration: u64) -> Result<(), Failure> {
        let Some(entry) = hook else { return Ok(()) };
        let aggregates =
            Aggregates { world: self.world, populations: &self.populations, grains: &self.aggregate_grains };
        let outcome = self.scenario.call_serving(entry, &mut |_, index, caller| aggregates.serve(index, caller));
        outcome.map_err(|fault| self.world.describe_outside_objects(fault, iteration).into())
    }

    /// `window_records` has each detached type's statistics, and `row` picks this iteration's.
    fn report(
        &self,
        iteration: u64,
        reporter: &mut Reporter,
        window_records: &[Vec<Moments>],
        row: usize,
    ) -> Result<(), Failure> {
        let globals = self.world.watched_globals();
        let Some(summary) = reporter.summary() else {
            return reporter.write_objects(iteration, &self.order, |ty| &self.populations[ty].store, &globals);
        };
        let mut records = summary.blank();
        for (Population { roster, store, .. }, taken) in self.populations.iter().zip(window_records) {
            let rows = summary.rows_of(roster.ty);
            match taken.get(row * rows.len()..(row + 1) * rows.len()) {
                Some(taken) => records[rows].copy_from_slice(taken),
                None => summary.add_store(roster.ty, store, self.world.run.threads, &mut records),
            }
        }
        reporter.write_summary(iteration, &mut records, &globals)
    }
}
