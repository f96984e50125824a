//! Whether new memory comes in huge pages or small ones.
//!
//! Huge ones are usually the cheaper to get, as well as to use. But a virtual machine may have handed its free ones back to
//! its host, and each then takes ten times as long as its small pages would. A short run never earns that back.

use super::mapped::HUGE_PAGE;
use memmap2::{Advice, MmapMut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// About twice what a huge page's worth of small ones take.
const SLOW: Duration = Duration::from_millis(2);
/// One may just have been interrupted.
const ENOUGH_SLOW_ONES: usize = 2;

static SLOW_ONES: AtomicUsize = AtomicUsize::new(0);

/// The memory from `start` on has not been touched. All is only advice, so a refusal does not matter.
pub fn choose(map: &mut MmapMut, start: usize) {
    map.advise(Advice::HugePage).ok();
    if SLOW_ONES.load(Relaxed) < ENOUGH_SLOW_ONES {
        let asked = Instant::now();
        touch(&mut map[start]);
        if asked.elapsed() < SLOW {
            return;
        }
        SLOW_ONES.fetch_add(1, Relaxed);
    }
    // What begins in small pages goes on in them. In a long run, the system joins them in the background.
    map.advise(Advice::NoHugePage).ok();
    map[start..].iter_mut().step_by(HUGE_PAGE).for_each(touch);
    map.advise(Advice::HugePage).ok();
}

fn touch(zero: &mut u8) {
    *zero = 0;
    std::hint::black_box(zero);
}
