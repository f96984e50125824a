//! Fuzzes the reader that `READER` names.
#![no_main]

mod readers;

use std::sync::atomic::{AtomicU64, Ordering};

static PAST_FIRST_LINE: AtomicU64 = AtomicU64::new(0);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let wanted = std::env::var("READER").unwrap();
    let reader = readers::READERS.iter().find(|reader| reader.name == wanted).unwrap();
    if readers::with_deep_stack(|| reader.try_on(input)) == Some(true) {
        let count = PAST_FIRST_LINE.fetch_add(1, Ordering::Relaxed) + 1;
        if count % 100_000 == 0 {
            eprintln!("{count} inputs got past the first line");
        }
    }
});
