//! The rules for a whole run: the globals, the `create` statements, and then the iterations.

use crate::random::{self, Stream};
use crate::state::{Actor, Location, Outcome, State};
use crate::turns::{Turn, all_turns};
use simc_abi::{Element, WatchedColumn};
use simc_front::tree::*;
use simc_runtime::{Ending, Reporter, Run, Setting, Store, Stretch};
use std::cell::Cell;

impl<'a> State<'a> {
    pub fn execute(&mut self, settings: &[Setting]) -> Outcome<Ending> {
        self.define_globals(settings)?;
        let result = self.program.main.map_or(Ok(0), |main| {
            let zeros = self.program.functions[main].parameters.iter().map(|_| Location::scalar(0)).collect();
            self.invoke(main, zeros)
        })?;
        Ok(Ending { result, watched_globals: self.watched_globals() })
    }

    /// Defines the globals, and gives the lengths of those that are watched.
    pub fn begin(&mut self, run: &Run) -> Outcome<Vec<u64>> {
        self.actor.stream = Stream::new(random::key(run.seed, run.replicate, "", 0, 0), 0);
        self.define_globals(&run.settings)?;
        Ok(self
            .program
            .watched
            .iter()
            .filter_map(|variable| self.globals.get(variable))
            .flat_map(|it| it.lengths.clone())
            .collect())
    }

    pub fn simulate(&mut self, run: &Run, reporter: &mut Reporter) -> Outcome<()> {
        let scenario = random::key(run.seed, run.replicate, "", 0, 0);
        reporter.measured(&self.begin(run)?)?;
        let turns = all_turns(self.program, self.populate(run)?);
        let objects = self.populations.iter().map(|population| population.objects.len() as u64).sum();
        let report_progress = reporter.counted(objects);
        reporter.started()?;
        if run.schedule.initial {
            self.report(&turns, reporter)?;
        }
        for iteration in 1..=run.schedule.iterations {
            self.forget_the_dead();
            self.iteration = iteration;
            self.actor = Actor { stream: Stream::new(scenario, iteration), ..Actor::default() };
            self.step(self.program.before_iteration)?;
            turns.iter().try_for_each(|turn| self.take_turn(turn, run))?;
            self.step(self.program.after_iteration)?;
            let stops = self.program.stop.is_some_and(|flag| self.globals[&flag].get() != 0);
            if run.schedule.is_due(iteration) || stops {
                self.report(&turns, reporter)?;
            }
            if stops {
                break;
            }
            report_progress(objects + 1);
        }
        Ok(())
    }

    /// Runs the top-level `create` statements and the `setup` blocks. Gives the objects of each statement.
    fn populate(&mut self, run: &Run) -> Outcome<Vec<Turn>> {
        let (program, mut made, mut groups) = (self.program, Vec::new(), vec![0; self.populations.len()]);
        for position in 0..=program.creates.len() {
            for setup in program.setups.iter().filter(|setup| setup.position == position) {
                self.invoke(setup.function, Vec::new())?;
            }
            if let Some(create) = program.creates.get(position) {
                let group = &mut groups[create.ty.as_u32() as usize];
                made.push(self.create(create, run, *group)?);
                *group += 1;
            }
        }
        Ok(made)
    }

    pub fn define_globals(&mut self, settings: &[Setting]) -> Outcome<()> {
        let mut parameters = 0;
        for global in &self.program.globals {
            self.define(global)?;
            if self.program.variables[global.variable].settable {
                let location = &self.globals[&global.variable];
                for setting in Setting::of(settings, parameters) {
                    location.cells[setting.position(&location.lengths)?].set(setting.bits);
                }
                parameters += 1;
            }
        }
        Ok(())
    }

    fn invoke(&mut self, function: FunctionId, arguments: Vec<Location>) -> Outcome<u64> {
        self.call(function, arguments, self.program.functions[function].span)
    }

    pub fn step(&mut self, function: Option<FunctionId>) -> Outcome<()> {
        function.map_or(Ok(()), |function| self.invoke(function, vec![Location::scalar(self.iteration)]).map(drop))
    }

    /// Of a `create`.
    pub fn count(&mut self, written: &'a Expr) -> Outcome<u64> {
        let count = self.evaluate(written)?;
        if (count as i64) < 0 { self.fault(Fault::NegativeCount, &[count], written.span) } else { Ok(count) }
    }

    fn create(&mut self, create: &'a Create, run: &Run, group: u64) -> Outcome<Turn> {
        let count = self.count(&create.count)?;
        let (ty, first) = (&self.program.types[create.ty], self.population(create.ty).next_id);
        self.require_room(create.ty, count)?;
        for index in 0..count {
            let key = random::key(run.seed, run.replicate, &ty.name, group, index);
            let who = (create.ty, self.population(create.ty).next_id);
            self.as_actor(who, Stream::new(key, 0), |state| {
                let arguments = match &create.arguments {
                    CreateArguments::Written(arguments) => state.arguments(arguments)?,
                    CreateArguments::Table { columns, ends } => {
                        let row =
                            if ends.is_empty() { index as usize } else { ends.partition_point(|&end| end <= index) };
                        let parameters = ty.constructor.iter().flat_map(|&id| &state.program.functions[id].parameters);
                        let elements = parameters.map(|&id| state.program.element(state.program.variables[id].ty));
                        columns
                            .iter()
                            .zip(elements)
                            .map(|(column, element)| Location::scalar(simc_table::unpacked(column, element, row)))
                            .collect()
                    }
                };
                state.admit(key, None)?;
                ty.members.iter().try_for_each(|member| state.define(member))?;
                ty.constructor.map_or(Ok(0), |constructor| state.call(constructor, arguments, create.span))
            })?;
        }
        Ok(Turn { ty: create.ty, ids: first..self.population(create.ty).next_id })
    }

    pub fn watched_globals(&self) -> Vec<u64> {
        self.program
            .watched
            .iter()
            .filter_map(|variable| self.globals.get(variable))
            .flat_map(|it| it.cells.iter().map(Cell::get))
            .collect()
    }

    /// The living objects' ids, and then their watched members.
    fn store(&self, ty: TypeId) -> Outcome<Store> {
        let watched =
            self.program.watched.iter().filter(|&&id| self.program.variables[id].storage == Storage::Member(ty));
        let watched: Vec<_> = watched.collect();
        let count: u64 = watched.iter().map(|&&id| self.program.variables[id].element_count().unwrap_or(0)).sum();
        let (columns, positions) =
            ((0..=count).map(|_| (Element::Word, 1)), (1..=count as u32).map(|column| (column, 1)));
        let mut store =
            Store::new(&self.program.types[ty].name, columns, WatchedColumn::all(positions).collect()).with_ids();
        let living: Vec<_> = self.populations[ty.as_u32() as usize].objects.iter().filter(|it| it.is_living).collect();
        store.grow(living.len() as u64)?;
        for (position, object) in (0..).zip(living) {
            store.set(0, position, object.id);
            for (column, cell) in (1..).zip(watched.iter().flat_map(|member| object.members[member].cells.iter())) {
                store.set(column, position, cell.get());
            }
        }
        Ok(store)
    }

    fn report(&mut self, turns: &[Turn], reporter: &mut Reporter) -> Outcome<()> {
        let stores = self.program.types.keys().map(|ty| self.store(ty)).collect::<Outcome<Vec<_>>>()?;
        let Some(summary) = reporter.summary() else {
            let order =
                Stretch::in_a_row(turns.iter().map(|it| (it.ty.as_u32() as usize, self.takers(it).len() as u64)));
            return Ok(reporter.write_objects(self.iteration, &order, |ty| &stores[ty], &self.watched_globals())?);
        };
        let records = stores.iter().enumerate().map(|(ty, store)| summary.of_store(ty, store, 1)).collect();
        Ok(reporter.write_summary(self.iteration, records, &self.watched_globals())?)
    }
}
