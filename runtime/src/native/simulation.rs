//! One run. Detached types go ahead through a window of iterations; the hooks and the other types follow one iteration
//! at a time; and each iteration is reported once everything has come through it.

use super::Compiled;
use super::aggregates::Aggregates;
use super::construction::{Constructed, construct};
use super::context::Context;
use super::detached::{self, Part};
use super::population::{Mishap, Piece, Population, Roster};
use super::society;
use super::stop::Stop;
use super::tallies::{Caution, Page, Setback};
use super::tile::Tile;
use super::window::{Allowance, Window};
use super::world::{Worker, World};
use crate::store::{Shape, Store, Stretch, pieces};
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
    /// How many types keep logs.
    logging_types: usize,
    /// The last iteration that this attempt at the run, or an earlier one, has reported.
    reported: &'r mut Option<u64>,
}

pub fn simulate(program: &Compiled, run: &Run, reporter: &mut Reporter) -> Result<(), Failure> {
    let (mut caution, mut reported) =
        (Caution { is_in_order: program.manifest.plan.objects_print, ..Caution::NONE }, None);
    loop {
        run.printer.rewind();
        match attempt(program, run, caution, &mut reported, reporter) {
            Ok(()) => return Ok(()),
            Err(Stop::Mishap(mishap)) => return Err(Failure::Fault(mishap.fault)),
            Err(Stop::Failure(failure)) => return Err(failure),
            Err(Stop::Setback(setback)) => {
                caution = caution.after(setback, program.manifest.plan.schedules.tallies.len())
            }
        }
    }
}

fn attempt(
    program: &Compiled,
    run: &Run,
    caution: Caution,
    reported: &mut Option<u64>,
    reporter: &mut Reporter,
) -> Result<(), Stop> {
    let (world, mut scenario) = World::set_up(program, run, caution)?;
    reporter.measured(&world.watched_lengths())?;
    if let Some(plan) = &world.plan.society {
        return society::run(&world, plan, scenario, reported, reporter);
    }
    let Constructed { populations, order, mishap } = construct(&world, &mut scenario, reporter.summary())?;
    if let Some(entry) = world.plan.schedules.tabulate {
        scenario.call_faultless(entry);
    }
    let mut simulation = Simulation {
        world: &world,
        scenario,
        in_order: order.iter().filter(|it| populations[it.ty].roster.pace == Pace::InOrder).cloned().collect(),
        logging_types: populations.iter().filter(|population| population.roster.keeps_logs()).count(),
        aggregate_grains: world.plan.aggregates.iter().map(|_| Grain::default()).collect(),
        populations,
        order,
        mishap,
        reported,
    };
    simulation.run(reporter)
}

impl<'a> Simulation<'_, 'a> {
    fn run(&mut self, reporter: &mut Reporter) -> Result<(), Stop> {
        let (world, schedule) = (self.world, self.world.run.schedule);
        let report_progress = reporter.counted(self.populations.iter().map(|it| it.roster.objects()).sum());
        let has_hooks = world.plan.before_iteration.or(world.plan.after_iteration).is_some();
        let mut last_window = None;
        // Every object's first values must be written before any runs ahead.
        let mut has_started = schedule.initial && reporter.summary().is_none();
        if has_started {
            self.start(reporter, &mut [])?;
        }
        loop {
            let in_step = self.populations.iter().filter(|population| population.roster.pace != Pace::Detached);
            let in_step: u64 = in_step.map(|population| population.roster.objects()).sum();
            let has_steps = in_step > 0 || has_hooks || self.logging_types > 0;
            let window = Window::after(last_window, world, reporter.summary(), &self.populations, self.order.len());
            let mut parts = detached::run(world, &window, &mut self.populations, &mut self.mishap, &report_progress)?;
            if !std::mem::replace(&mut has_started, true) {
                self.start(reporter, &mut parts)?;
            }
            let mut done = window.done;
            while done < window.end {
                let next = if has_steps { done + 1 } else { schedule.due(schedule.due_by(done) + 1).min(window.end) };
                if has_steps {
                    let pages = parts.iter_mut().filter_map(|part| part.pages.get_mut((done - window.done) as usize));
                    self.step(next, pages.map(std::mem::take))?;
                }
                self.stop_at_mishap(next)?;
                if schedule.is_due(next) || world.has_stopped() {
                    self.report(next, reporter, &mut parts)?;
                }
                if world.has_stopped() {
                    return Ok(());
                }
                report_progress((in_step + 1) * (next - done));
                done = next;
            }
            if done == schedule.iterations {
                return Ok(());
            }
            self.hold_back_if_dense(&window);
            last_window = Some(window);
        }
    }

    fn start(&mut self, reporter: &mut Reporter, parts: &mut [Part]) -> Result<(), Stop> {
        if self.reported.is_none() {
            self.stop_at_mishap(0)?;
            reporter.started()?;
        }
        if self.world.run.schedule.initial {
            self.report(0, reporter, parts)?;
        }
        self.reported.get_or_insert(0);
        Ok(())
    }

    /// A type that adds a float in most steps would send them all through main memory by running ahead. In step, each
    /// span's are applied while they are in cache. That is worth more, unless running ahead lets its objects rest.
    fn hold_back_if_dense(&mut self, window: &Window) {
        let Some(Population { roster, .. }) = self.populations.iter_mut().find(|it| it.roster.keeps_logs()) else {
            return;
        };
        if self.logging_types == 1 && roster.stepping.rest.is_none() && window.is_dense(roster.objects()) {
            roster.pace = Pace::InStep;
        }
    }

    fn stop_at_mishap(&mut self, iteration: u64) -> Result<(), Stop> {
        let Some(mishap) = self.mishap.take_if(|mishap| mishap.iteration <= iteration) else { return Ok(()) };
        // An earlier object may have made a tally overflow.
        let has_int_tallies =
            self.logging_types > 0 && self.world.plan.schedules.tallies.iter().any(|tally| !tally.of_floats);
        Err(if has_int_tallies && iteration > 0 { Setback::Doubt.into() } else { mishap.into() })
    }

    /// `pages` has what the detached types add in this iteration.
    fn step(&mut self, iteration: u64, pages: impl Iterator<Item = Page>) -> Result<(), Stop> {
        let world = self.world;
        world.begin_iteration(&mut self.scenario, iteration);
        self.hook(world.plan.before_iteration, iteration)?;
        if self.logging_types > 0 {
            Page::check_totals(world)?;
        }
        let mut page = self.step_in_any_order(iteration)?;
        if !self.in_order.is_empty() {
            self.step_in_order(iteration).unwrap_or_else(|mishap| mishap.record(&mut self.mishap));
        }
        self.stop_at_mishap(iteration)?;
        if self.logging_types > 0 {
            pages.for_each(|next| page.join(next));
            page.apply(world)?;
        }
        Ok(self.hook(world.plan.after_iteration, iteration)?)
    }

    /// Gives what the objects add to tallies.
    fn step_in_any_order(&mut self, iteration: u64) -> Result<Page, Stop> {
        let (world, allowance) = (self.world, Allowance::new(&self.populations, false));
        let step = |roster: &Roster, worker: &mut Worker<'a>, shape: &Shape, mut piece: Piece, page: &mut Page| {
            roster.prepare_keys(worker, &mut piece);
            let mut tile = Tile::in_block(world, roster, shape, worker, piece);
            if roster.plan.preparation.is_some() {
                tile.take_out(false);
            }
            let stepped = tile.step(iteration);
            allowance.spend(tile.enter_logs(page)?)?;
            tile.finish();
            Ok::<_, Stop>(stepped?)
        };
        let mut page = Page::default();
        for population in self.populations.iter_mut().filter(|population| population.roster.pace == Pace::InStep) {
            let outcome = population.each_block(world, step, |mut next: Page| {
                // With no other type to come in between, the blocks' order is creation order.
                if self.logging_types == 1 {
                    next.apply_floats(world);
                }
                page.join(next);
            });
            outcome.or_else(|stop| stop.record(&mut self.mishap))?;
        }
        Ok(page)
    }

    fn step_in_order(&mut self, iteration: u64) -> Result<(), Mishap> {
        let mut worker = self.world.borrow_worker();
        for Stretch { ty, ids } in &self.in_order {
            let Population { roster, store: Store { shape, blocks }, .. } = &mut self.populations[*ty];
            for (index, rows) in pieces(ids.clone()) {
                let mut piece = Piece { index, block: &mut blocks[index], rows };
                roster.prepare_keys(&mut worker, &mut piece);
                Tile::in_block(self.world, roster, shape, &mut worker, piece).step(iteration)?;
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

    /// `parts` has each detached type's statistics, and this iteration's are the first.
    fn report(&mut self, iteration: u64, reporter: &mut Reporter, parts: &mut [Part]) -> Result<(), Failure> {
        let taken = parts.iter_mut().map(|part| part.records.pop_front());
        if *self.reported >= Some(iteration) {
            taken.for_each(drop);
            return Ok(());
        }
        *self.reported = Some(iteration);
        let globals = self.world.watched_globals();
        let Some(summary) = reporter.summary() else {
            return reporter.write_objects(iteration, &self.order, |ty| &self.populations[ty].store, &globals);
        };
        let records = self.populations.iter().zip(taken).map(|(Population { roster, store, .. }, taken)| {
            taken.unwrap_or_else(|| summary.of_store(roster.ty, store, self.world.run.threads))
        });
        reporter.write_summary(iteration, records.collect(), &globals)
    }
}
