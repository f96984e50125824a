//! Decides which of a type's detours to close, from how many objects take each. That depends on the parameters and on
//! the time, so it is counted while running. No decision can change a result.

use super::context::Context;
use simc_abi::frame;

/// A thread's first steps are all surveyed, and then one in so many. A prime does not fall in with a model's calendar.
const FIRST_SURVEYS: u64 = 4;
const SURVEY_INTERVAL: u64 = 127;
/// How much the earlier surveys count at each new one.
const MEMORY: f32 = 0.9;

/// One thread's view of one type.
#[derive(Clone, Default)]
pub struct Traffic {
    steps: u64,
    closed: u64,
    counts: Vec<Count>,
}

#[derive(Clone, Copy, Default)]
struct Count {
    vectors: f32,
    objects: f32,
}

impl Traffic {
    fn is_surveying(&self) -> bool {
        self.steps < FIRST_SURVEYS || self.steps.is_multiple_of(SURVEY_INTERVAL)
    }

    /// Only open detours are counted, so a survey opens all.
    #[inline]
    pub fn before_step(&self, break_evens: &[f32], context: &mut Context) {
        if break_evens.is_empty() {
            return;
        }
        context[frame::CLOSED_DETOURS] = if self.is_surveying() { 0 } else { self.closed };
        context[frame::IS_SURVEYING] = self.is_surveying().into();
        if self.is_surveying() {
            for detour in 0..break_evens.len() as u32 {
                context.start_at(frame::traffic(detour), 0);
            }
        }
    }

    #[inline]
    pub fn after_step(&mut self, break_evens: &[f32], context: &Context) {
        if !break_evens.is_empty() && self.is_surveying() {
            self.counts.resize(break_evens.len(), Count::default());
            self.closed = 0;
            for (number, (count, break_even)) in (0..).zip(self.counts.iter_mut().zip(break_evens)) {
                let traffic = context[frame::traffic(number)];
                count.vectors = MEMORY * count.vectors + (traffic >> 32) as f32;
                count.objects = MEMORY * count.objects + traffic as u32 as f32;
                self.closed |= u64::from(count.objects < break_even * count.vectors) << number;
            }
        }
        self.steps += 1;
    }
}
