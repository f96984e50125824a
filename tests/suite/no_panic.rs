//! No input panics: the fuzzer's readers, on seeded mutations of the samples.

#[path = "../../fuzz/readers.rs"]
mod readers;

use crate::support::Folder;
use fastrand::Rng;

fn mutate(rng: &mut Rng, samples: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = rng.choice(samples).unwrap().clone();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..=bytes.len()), rng.choice(samples).unwrap());
        let from = rng.usize(..other.len());
        let piece = match rng.u8(..4) {
            0 => vec![rng.u8(..)],
            1 => Vec::new(),
            2 => rng.choice(["9223372036854775807", "-", "0", "1e999", "\"", "é", "("]).unwrap().into(),
            _ => other[from..other.len().min(from + rng.usize(..30))].to_vec(),
        };
        bytes.splice(at..bytes.len().min(at + rng.usize(..6)), piece);
    }
    bytes
}

#[test]
fn mutated_samples() {
    for reader in &readers::READERS {
        let found =
            Folder::new().run(&format!(r#"find "$PROJECT"/{{tests,examples}} -name '*.{}' | sort"#, reader.name)).ok();
        let samples: Vec<_> = found.lines().map(|path| std::fs::read(path).unwrap()).collect();
        let mut rng = Rng::with_seed(1);
        (0..400).for_each(|_| reader.try_on(&mutate(&mut rng, &samples)));
    }
}
