//! No input panics: the fuzzer's readers, on seeded mutations of the samples.

#[path = "../../fuzz/readers.rs"]
mod readers;

use crate::support::Folder;
use fastrand::Rng;
use readers::{READERS, Reader, with_deep_stack};

fn mutate(rng: &mut Rng, samples: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = rng.choice(samples).unwrap().clone();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..=bytes.len()), rng.choice(samples).unwrap());
        let from = rng.usize(..other.len());
        let piece = match rng.u8(..4) {
            0 => vec![rng.u8(..)],
            1 => Vec::new(),
            2 => rng
                .choice(["9223372036854775807", "-", "0", "1e999", "\"", "é", "(", "\n", ",", ";", "."])
                .unwrap()
                .into(),
            _ => other[from..other.len().min(from + rng.usize(..30))].to_vec(),
        };
        bytes.splice(at..bytes.len().min(at + rng.usize(..6)), piece);
    }
    bytes
}

fn samples(reader: &Reader) -> Vec<Vec<u8>> {
    let ending = match reader.name {
        "source" => "scenario",
        "table" => "csv",
        name => name,
    };
    let found = Folder::new().run(&format!(r#"find "$PROJECT"/{{tests,examples}} -name '*.{ending}' | sort"#)).ok();
    found.lines().map(|path| std::fs::read(path).unwrap()).collect()
}

#[test]
fn mutated_samples() {
    for reader in &READERS {
        let (samples, mut rng) = (samples(reader), Rng::with_seed(1));
        with_deep_stack(|| (0..400).for_each(|_| _ = reader.try_on(&mutate(&mut rng, &samples))));
    }
}

/// Goes on until `FUZZ_INPUTS` inputs have got past the first line, which most must.
fn read_deeply(name: &str) {
    let wanted: u64 = std::env::var("FUZZ_INPUTS").map_or(3_000, |count| count.parse().unwrap());
    let reader = READERS.iter().find(|reader| reader.name == name).unwrap();
    let mut samples = samples(reader);
    samples.retain(|sample| sample.len() < 3_000 && reader.try_on(sample) == Some(true));
    let originals = samples.len();
    let mut rng = Rng::with_seed(2);
    let (mut tried, mut deep) = (0, 0);
    while deep < wanted {
        let input = mutate(&mut rng, &samples);
        let outcome = std::panic::catch_unwind(|| reader.try_on(&input));
        let is_deep = outcome.unwrap_or_else(|_| panic!("on {:?}", String::from_utf8_lossy(&input))) == Some(true);
        tried += 1;
        deep += u64::from(is_deep);
        assert!(tried < 1_000 + 2 * deep, "only {deep} of {tried} inputs got past the first line");
        // Some become samples for a while, so that damage adds up.
        if is_deep && rng.u8(..16) == 0 {
            if samples.len() == 3 * originals {
                samples.truncate(originals);
            }
            samples.push(input);
        }
    }
    println!("{name}: {deep} of {tried} inputs got past the first line");
}

#[test]
fn sources_past_the_first_line() {
    with_deep_stack(|| read_deeply("source"));
}

#[test]
fn tables_past_the_first_line() {
    with_deep_stack(|| read_deeply("table"));
}
