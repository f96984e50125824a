//! Memory straight from the system, for large buffers that grow: it does so without copying, and what has not been written
//! to yet costs nothing.

use super::{allocator, memory};
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut};

/// Memory that is reached at random would cost a walk through the system's tables for each small page.
pub const HUGE_PAGE: usize = 2 << 20;

pub struct Mapped(MmapMut);

impl Mapped {
    /// All zeros, in whole huge pages.
    pub fn new(bytes: usize) -> Option<Self> {
        let bytes = bytes.checked_next_multiple_of(HUGE_PAGE).filter(|&bytes| memory::has_room(bytes as u128))?;
        let mut map = MmapMut::map_anon(bytes).ok()?;
        #[cfg(target_os = "linux")]
        super::pages::choose(&mut map, 0);
        allocator::count(bytes);
        Some(Mapped(map))
    }

    /// Adds zeros until it has so many bytes. Tells whether it could.
    #[allow(unsafe_code)]
    pub fn grow(&mut self, bytes: usize) -> bool {
        let more = bytes.next_multiple_of(HUGE_PAGE).saturating_sub(self.len());
        #[cfg(target_os = "linux")]
        if more > 0 && memory::has_room(more as u128) {
            let length = self.len() + more;
            let options = memmap2::RemapOptions::new().may_move(true);
            // SAFETY: no file is behind the map, so all of it stays valid, and `&mut` shows that nothing borrows it.
            if unsafe { self.0.remap(length, options) }.is_ok() {
                allocator::count(more);
                super::pages::choose(&mut self.0, length - more);
            }
        }
        self.len() >= bytes
    }
}

impl Drop for Mapped {
    fn drop(&mut self) {
        allocator::returned(self.len());
    }
}

impl Deref for Mapped {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl DerefMut for Mapped {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }
}
