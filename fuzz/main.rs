//! Fuzzes the reader that `READER` names.
#![no_main]

mod readers;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let wanted = std::env::var("READER").unwrap();
    let reader = readers::READERS.iter().find(|reader| reader.name == wanted).unwrap();
    reader.try_on(input);
});
