//! The rules for a whole run: the globals, the `create` statements, and then the iterations.

use crate::random::{self, Stream};
use crate::state::{Location, Object, Outcome, State};
use simc_abi::Element;
use simc_front::tree::*;
use simc_runtime::system::memory;
use simc_runtime::{Ending, Reporter, Run, Store, Stretch};

/// Roughly what this engine takes for an object, and for each of its members.
const BOOKKEEPING_BYTES: u128 = 160;

impl State<'_> {
    pub fn execute(&mut self, settings: &[Option<u64>]) -> Outcome<Ending> {
        self.define_globals(settings)?;
        let result = self.program.main.map_or(Ok(0), |main| {
            let zeros = self.program.functions[main].parameters.iter().map(|_| Location::scalar(0)).collect();
            self.invoke(main, zeros)
        })?;
        Ok(Ending { result, watched_globals: self.watched_globals() })
    }

    pub fn simulate(&mut self, run: &Run, reporter: &mut Reporter) -> Outcome<()> {
        let scenario = random::key(run.seed, run.replicate, "", 0, 0);
        self.stream = Stream::new(scenario, 0);
        self.define_globals(&run.settings)?;
        let (mut order, mut groups) = (Vec::new(), vec![0; self.objects.len()]);
        for create in &self.program.creates {
            let group = &mut groups[create.ty.as_u32() as usize];
            order.push(self.create(create, run, *group)?);
            *group += 1;
        }
        let objects = self.objects.iter().map(|population| population.len() as u64).sum();
        let report_progress = reporter.counted(objects);
        reporter.started()?;
        for iteration in 1..=run.schedule.iterations {
            self.stream = Stream::new(scenario, iteration);
            self.step(self.program.before_iteration, iteration)?;
            for (ty, id) in order
                .iter()
                .flat_map(|Stretch { ty, ids }| ids.clone().map(|id| (TypeId::from_u32(*ty as u32), id as usize)))
            {
                self.as_object(ty, id, |state| state.step(state.program.types[ty].iterate, iteration))?;
            }
            self.step(self.program.after_iteration, iteration)?;
            if run.schedule.is_due(iteration) {
                self.report(iteration, &order, reporter)?;
            }
            report_progress(objects + 1);
        }
        Ok(())
    }

    pub fn define_globals(&mut self, settings: &[Option<u64>]) -> Outcome<()> {
        let mut settings = settings.iter();
        for global in &self.program.globals {
            self.define(global)?;
            if self.program.variables[global.variable].settable
                && let Some(&Some(value)) = settings.next()
            {
                self.globals[&global.variable].set(value);
            }
        }
        Ok(())
    }

    fn invoke(&mut self, function: FunctionId, arguments: Vec<Location>) -> Outcome<u64> {
        self.call(function, arguments, self.program.functions[function].span)
    }

    fn step(&mut self, function: Option<FunctionId>, iteration: u64) -> Outcome<()> {
        function.map_or(Ok(()), |function| self.invoke(function, vec![Location::scalar(iteration)]).map(drop))
    }

    fn as_object(&mut self, ty: TypeId, id: usize, code: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let scenario = self.stream;
        self.stream = Stream::new(self.population(ty)[id].key, scenario.iteration);
        (self.owner, self.subject) = (Some((ty, id)), Some((ty, id)));
        code(self)?;
        (self.owner, self.subject, self.stream) = (None, None, scenario);
        Ok(())
    }

    fn create(&mut self, create: &Create, run: &Run, group: u64) -> Outcome<Stretch> {
        let (program, count) = (self.program, self.evaluate(&create.count)?);
        if (count as i64) < 0 {
            return self.fault(Fault::NegativeCount, &[count], create.count.span);
        }
        let (ty, first) = (&program.types[create.ty], self.population(create.ty).len() as u64);
        let elements =
            ty.members.iter().map(|member| u128::from(program.variables[member.variable].element_count().unwrap_or(0)));
        let bytes = elements
            .fold(BOOKKEEPING_BYTES, |bytes, count| bytes + BOOKKEEPING_BYTES + 8 * count)
            .saturating_mul(count.into());
        if !memory::has_room(bytes) {
            return Err(memory::shortage(&format!("a population of {count} of `{}`", ty.name), bytes));
        }
        for index in 0..count {
            let key = random::key(run.seed, run.replicate, &ty.name, group, index);
            self.population(create.ty).push(Object { key, members: Default::default() });
            self.as_object(create.ty, (first + index) as usize, |state| {
                let arguments = match &create.arguments {
                    CreateArguments::Written(arguments) => state.arguments(arguments)?,
                    CreateArguments::Table { columns, ends } => {
                        let row =
                            ends.as_ref().map_or(index as usize, |ends| ends.partition_point(|&end| end <= index));
                        columns.iter().map(|column| Location::scalar(column[row])).collect()
                    }
                };
                ty.members.iter().try_for_each(|member| state.allocate(member).map(drop))?;
                ty.members.iter().try_for_each(|member| state.define(member))?;
                ty.constructor.map_or(Ok(()), |constructor| state.call(constructor, arguments, create.span).map(drop))
            })?;
        }
        Ok(Stretch { ty: create.ty.as_u32() as usize, ids: first..first + count })
    }

    pub fn watched_globals(&self) -> Vec<u64> {
        self.program.watched.iter().filter_map(|variable| self.globals.get(variable)).map(Location::get).collect()
    }

    fn report(&self, iteration: u64, order: &[Stretch], reporter: &mut Reporter) -> Outcome<()> {
        let mut stores = Vec::new();
        for ((ty, definition), population) in self.program.types.iter().zip(&self.objects) {
            let watched =
                self.program.watched.iter().filter(|&&id| self.program.variables[id].storage == Storage::Member(ty));
            let columns: Vec<_> = watched.collect();
            let mut store =
                Store::new(&definition.name, columns.iter().map(|_| (Element::Word, 1)), (0..columns.len()).collect());
            store.grow(population.len() as u64)?;
            for (id, object) in (0..).zip(population) {
                columns
                    .iter()
                    .enumerate()
                    .for_each(|(column, member)| store.set(column, id, object.members[member].get()));
            }
            stores.push(store);
        }
        let Some(summary) = reporter.summary() else {
            return reporter.write_objects(iteration, order, |ty| &stores[ty], &self.watched_globals());
        };
        let mut records = summary.blank();
        stores.iter().enumerate().for_each(|(ty, store)| summary.add_store(ty, store, 1, &mut records));
        reporter.write_summary(iteration, &mut records, &self.watched_globals())
    }
}
