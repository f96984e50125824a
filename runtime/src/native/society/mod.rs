//! One run of a program whose objects interact. Its own code takes the turns, and asks for threads where it can use them.

mod sharing;
mod views;

use super::aggregates::Aggregates;
use super::context::{Context, RawFault};
use super::stop::Stop;
use super::world::World;
use crate::system::workers::Grain;
use crate::{Failure, Reporter};
use sharing::{Sharing, do_chore};
use simc_abi::{Entry, Service, frame};
use views::Views;

struct Society<'r, 'a> {
    world: &'r World<'a>,
    plan: &'a simc_abi::Society,
    scenario: Context<'a>,
    sharing: Sharing<'r, 'a>,
    aggregate_grains: Vec<Grain>,
}

/// `reported` is the last iteration that this attempt at the run, or an earlier one, has reported.
pub fn run<'a>(
    world: &World<'a>,
    plan: &'a simc_abi::Society,
    scenario: Context<'a>,
    reported: &mut Option<u64>,
    reporter: &mut Reporter,
) -> Result<(), Stop> {
    let aggregate_grains = world.plan.aggregates.iter().map(|_| Grain::default()).collect();
    let mut society = Society { world, plan, scenario, sharing: Sharing::new(world), aggregate_grains };
    let (views, schedule) = (Views::new(world, plan), world.run.schedule);
    society.scenario[frame::MAY_SCATTER] = (!world.caution.is_in_order).into();
    society.call(plan.begin)?;
    society.call(plan.census)?;
    let objects = views.order().iter().map(|stretch| stretch.ids.end - stretch.ids.start).sum();
    let report_progress = reporter.counted(objects);
    if reported.is_none() {
        reporter.started()?;
        if schedule.initial {
            views.report(&society.scenario, 0, reporter)?;
        }
        *reported = Some(0);
    }
    for iteration in 1..=schedule.iterations {
        world.begin_iteration(&mut society.scenario, iteration);
        society.call(plan.step)?;
        if *reported < Some(iteration) {
            if schedule.is_due(iteration) || world.has_stopped() {
                society.call(plan.census)?;
                views.report(&society.scenario, iteration, reporter)?;
            }
            *reported = Some(iteration);
            report_progress(objects + 1);
        }
        if world.has_stopped() {
            break;
        }
    }
    Ok(())
}

impl Society<'_, '_> {
    fn call(&mut self, entry: Entry) -> Result<(), Stop> {
        let (sharing, mut stop) = (&mut self.sharing, None);
        let aggregates = Aggregates { world: self.world, populations: &[], grains: &self.aggregate_grains };
        let outcome = self.scenario.call_serving(entry, &mut |service, argument, mut caller| match service {
            Service::Share => sharing.share(argument as usize, &mut caller).unwrap_or_else(|reason| {
                stop = Some(reason);
                caller.fail(RawFault::STOPPED);
            }),
            Service::Chore => do_chore(self.world, argument as Entry, caller),
            Service::Raise => sharing.raise(&mut caller),
            _ => aggregates.serve(argument, caller),
        });
        outcome.map_err(|fault| stop.unwrap_or_else(|| self.describe(fault).into()))
    }

    fn describe(&mut self, fault: RawFault) -> Failure {
        let (world, iteration) = (self.world, self.scenario[frame::ITERATION]);
        let types = &world.program.manifest.interface.types;
        let actor = self.scenario[frame::ACTOR_TYPE].checked_sub(1).map(|ty| &types[ty as usize].name);
        let Some(name) = actor else { return world.failure_outside_objects(fault, iteration) };
        world.shortage(fault).unwrap_or_else(|| {
            self.scenario.call_faultless(self.plan.identify);
            world.describe(fault).in_object(name, self.scenario[frame::RESULT], iteration).into()
        })
    }
}
