//! What one run's threads share: the globals, and a stock of workers.

use super::Compiled;
use super::context::{Address, Context, RawFault};
use super::queue::Queue;
use super::sheet::Sheet;
use super::tallies::{Caution, Logs};
use super::traffic::Traffic;
use crate::store::Store;
use crate::system::aligned::Words;
use crate::system::memory;
use crate::system::workers::lock;
use crate::{Failure, Fault, Run, Setting};
use simc_abi::{
    BLOCK_ROWS, Constant, Element, Form, MOST_LANES, OWN_BUFFERS, PERMUTED_ENTRIES, Plan, SCENARIO, Setup, Slot,
    TallyHome, WatchedGlobal, frame, slot, stream,
};
use std::ops::{Deref, DerefMut};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub struct World<'a> {
    pub program: &'a Compiled,
    pub plan: &'a Plan,
    pub run: &'a Run,
    pub caution: Caution,
    scenario_key: u64,
    globals: Box<[AtomicU64]>,
    /// With their slots. Each has a vector of padding, which lanes may read but never use.
    arrays: Vec<(Slot, Box<[AtomicU64]>)>,
    spare: Mutex<Vec<Worker<'a>>>,
}

/// All that one thread needs to run kernels.
pub struct Worker<'a> {
    pub context: Context<'a>,
    /// For a block that does not keep its own.
    pub keys: Words,
    pub sheet: Sheet,
    pub queue: Queue,
    pub logs: Logs,
    /// For each type.
    pub traffic: Vec<Traffic>,
}

/// A worker that goes back to the stock when dropped.
pub struct Loan<'w, 'a> {
    world: &'w World<'a>,
    worker: Option<Worker<'a>>,
}

impl<'a> World<'a> {
    /// Initialises the globals. Also gives the context for code outside any object.
    pub fn set_up(program: &'a Compiled, run: &'a Run, caution: Caution) -> Result<(Self, Context<'a>), Failure> {
        let plan = &program.manifest.plan;
        let mut world = World {
            program,
            plan,
            run,
            caution,
            scenario_key: stream::fold(stream::group_key(run.seed, run.replicate, "", 0), 0),
            globals: memory::allocate(plan.global_words.into(), || "the globals".into())?,
            arrays: plan.constants.iter().filter_map(padded).collect(),
            spare: Mutex::default(),
        };
        let mut context = world.new_context();
        context.own(plan.society.iter().flat_map(|society| &society.buffers[OWN_BUFFERS.len()..]));
        world.begin_iteration(&mut context, 0);
        let (mut last_element, mut last_lengths) = (Element::Word, &[][..]);
        for step in &plan.setup {
            match *step {
                Setup::Call(entry) => context.call(entry).map_err(|fault| world.failure_outside_objects(fault, 0))?,
                Setup::Set { word, value } => world.globals[word as usize].store(value, Relaxed),
                Setup::Override { word, parameter } => {
                    for setting in Setting::of(&run.settings, parameter as usize) {
                        world.globals[word as usize].store(setting.bits, Relaxed);
                    }
                }
                Setup::OverrideElements(parameter) => {
                    let lengths: Vec<_> = last_lengths.iter().map(|&word| world.global(word)).collect();
                    for (setting, (_, array)) in
                        Setting::of(&run.settings, parameter as usize).zip(world.arrays.last().into_iter().cycle())
                    {
                        set_element(array, last_element, setting.position(&lengths)?, setting.bits);
                    }
                }
                Setup::Allocate { ref name, slot, element, ref lengths } => {
                    let bytes = lengths
                        .iter()
                        .fold(element.bytes() as u128, |bytes, &word| bytes.saturating_mul(world.global(word).into()));
                    let words = bytes.div_ceil(8) + MOST_LANES as u128;
                    let array = memory::allocate(words, || format!("the array `{name}`"))?;
                    world.arrays.push((slot, array));
                    world.arrays.last().into_iter().for_each(|(_, array)| context.share(slot, array));
                    (last_element, last_lengths) = (element, lengths);
                }
                Setup::Fill(ref values) => {
                    world.arrays.last().into_iter().for_each(|(_, array)| fill(array, values, last_element))
                }
            }
        }
        Ok((world, context))
    }

    pub fn new_context(&self) -> Context<'a> {
        let mut context = Context::new(self.program, &self.run.printer);
        context.share(slot::GLOBALS, &self.globals);
        self.arrays.iter().for_each(|(slot, array)| context.share(*slot, array));
        context.own(self.plan.society.iter().flat_map(|society| &society.buffers[..OWN_BUFFERS.len()]));
        context[frame::RUN_KEY] = stream::run_key(self.run.seed, self.run.replicate);
        context
    }

    /// With no objects yet.
    pub fn new_store(&self, ty: usize) -> Store {
        let (name, plan) = (&self.program.manifest.interface.types[ty].name, &self.plan.types[ty]);
        let columns = plan.columns.iter().map(|column| (column.element, column.length));
        Store::new(name, columns, plan.watched.clone())
    }

    pub fn borrow_worker(&self) -> Loan<'_, 'a> {
        let spare = lock(&self.spare).pop();
        let new = || Worker {
            context: self.new_context(),
            keys: Words::zeroed(BLOCK_ROWS),
            sheet: Sheet::default(),
            queue: Queue::default(),
            logs: Logs::default(),
            traffic: vec![Traffic::default(); self.plan.types.len()],
        };
        Loan { world: self, worker: Some(spare.unwrap_or_else(new)) }
    }

    /// A worker that sees the buffers of a society in this table.
    pub fn borrow_follower(&self, table: &[Address]) -> Loan<'_, 'a> {
        let mut worker = self.borrow_worker();
        worker.context.follow(table);
        worker
    }

    pub fn begin_iteration(&self, scenario: &mut Context, iteration: u64) {
        scenario[frame::ITERATION] = iteration;
        scenario.start_at(frame::STREAM, stream::start(self.scenario_key, iteration));
        for named in &self.plan.streams {
            scenario.start_at(named.word, stream::start(stream::fold(self.scenario_key, named.name), iteration));
        }
    }

    /// The global scalars, or an array that was allocated.
    pub fn buffer(&self, slot: Slot) -> &[AtomicU64] {
        self.arrays.iter().find(|(own, _)| *own == slot).map_or(&self.globals, |(_, array)| array)
    }

    /// Its elements, of which a scalar has one.
    pub fn tally(&self, number: usize) -> &[AtomicU64] {
        match self.plan.schedules.tallies[number].home {
            TallyHome::Word(word) => std::slice::from_ref(&self.globals[word as usize]),
            TallyHome::Element(slot, index) => std::slice::from_ref(&self.buffer(slot)[index as usize]),
            TallyHome::Array(slot) => {
                let padded = self.buffer(slot);
                &padded[..padded.len() - MOST_LANES]
            }
            TallyHome::Held => &[],
        }
    }

    pub fn global(&self, word: u32) -> u64 {
        self.globals[word as usize].load(Relaxed)
    }

    pub fn has_stopped(&self) -> bool {
        self.plan.stop.is_some_and(|word| self.global(word) != 0)
    }

    /// An array's element, and the words that have its lengths.
    fn allocation(&self, wanted: Slot) -> (Element, &[u32]) {
        let found = self.plan.setup.iter().find_map(|step| match step {
            Setup::Allocate { slot, element, lengths, .. } if *slot == wanted => Some((*element, &lengths[..])),
            _ => None,
        });
        found.expect("a watched array is allocated")
    }

    pub fn watched_lengths(&self) -> Vec<u64> {
        let slots = self
            .plan
            .watched_globals
            .iter()
            .filter_map(|it| if let WatchedGlobal::Array(slot) = it { Some(*slot) } else { None });
        slots.flat_map(|slot| self.allocation(slot).1).map(|&word| self.global(word)).collect()
    }

    /// With each element of an array.
    pub fn watched_globals(&self) -> Vec<u64> {
        let mut values = Vec::with_capacity(self.plan.watched_globals.len());
        for watched in &self.plan.watched_globals {
            match *watched {
                WatchedGlobal::Word(word) => values.push(self.global(word)),
                WatchedGlobal::Array(slot) => {
                    let ((element, lengths), array) = (self.allocation(slot), self.buffer(slot));
                    let count = lengths.iter().fold(1u64, |count, &word| count.wrapping_mul(self.global(word)));
                    values.extend((0..count as usize).map(|index| {
                        let (word, shift, mask) = locate(element, index);
                        array[word].load(Relaxed) >> shift & mask
                    }));
                }
            }
        }
        values
    }

    pub fn describe(&self, RawFault { site, details }: RawFault) -> Fault {
        Fault::new(&self.plan.messages[site as u32 as usize - 1], &details, self.plan.describe((site >> 32) as u32))
    }

    /// If it is no fault of the program's, but a buffer that could not grow.
    pub fn shortage(&self, RawFault { site, details: [slot, length] }: RawFault) -> Option<Failure> {
        let buffers = &self.plan.society.as_ref().filter(|_| site == RawFault::STOPPED.site)?.buffers;
        let buffer = buffers.iter().find(|buffer| u64::from(buffer.slot.0) == slot)?;
        Some(memory::shortage(&buffer.purpose, u128::from(length) * buffer.element.bytes() as u128))
    }

    pub fn failure_outside_objects(&self, fault: RawFault, iteration: u64) -> Failure {
        self.shortage(fault).unwrap_or_else(|| self.describe_outside_objects(fault, iteration).into())
    }

    pub fn describe_outside_objects(&self, fault: RawFault, iteration: u64) -> Fault {
        let (fault, is_scenario) = (self.describe(fault), self.program.manifest.interface.form == Form::Scenario);
        if is_scenario { fault.in_object(SCENARIO, 0, iteration) } else { fault }
    }
}

/// A copy of a constant that is short enough to be read in whole vectors.
fn padded(constant: &Constant) -> Option<(Slot, Box<[AtomicU64]>)> {
    let words = constant.words.iter().copied().chain([0; MOST_LANES]).map(AtomicU64::new);
    (constant.words.len() <= PERMUTED_ENTRIES).then(|| (constant.slot, words.collect()))
}

/// The word that an element is in, and its shift and mask there.
fn locate(element: Element, index: usize) -> (usize, usize, u64) {
    if element == Element::Byte { (index / 8, 8 * (index % 8), 0xff) } else { (index, 0, u64::MAX) }
}

fn set_element(array: &[AtomicU64], element: Element, index: usize, bits: u64) {
    let (word, shift, mask) = locate(element, index);
    array[word].store(array[word].load(Relaxed) & !(mask << shift) | bits << shift, Relaxed);
}

fn fill(array: &[AtomicU64], values: &[u64], element: Element) {
    for (word, values) in array.iter().zip(values.chunks(8 / element.bytes())) {
        word.store(values.iter().rfold(0, |later, value| later << 8 | value), Relaxed);
    }
}

impl<'a> Deref for Loan<'_, 'a> {
    type Target = Worker<'a>;

    fn deref(&self) -> &Worker<'a> {
        self.worker.as_ref().expect("a loan holds its worker until it is dropped")
    }
}

impl<'a> DerefMut for Loan<'_, 'a> {
    fn deref_mut(&mut self) -> &mut Worker<'a> {
        self.worker.as_mut().expect("a loan holds its worker until it is dropped")
    }
}

impl Drop for Loan<'_, '_> {
    fn drop(&mut self) {
        lock(&self.world.spare).extend(self.worker.take());
    }
}
