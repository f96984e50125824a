//! A message, in either direction, is a line with the length of its payload and a JSON object, and then the payload.
//! `python/simc/_worker.py` is the other end.

use serde_json::Value;
use simc_runtime::Failure;
use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::os::fd::AsFd;

pub fn receive() -> Option<(Value, Vec<u8>)> {
    let (mut input, mut line, mut payload) = (io::stdin().lock(), String::new(), Vec::new());
    input.read_line(&mut line).ok()?;
    let (length, head) = line.split_once(' ')?;
    input.take(length.parse().ok()?).read_to_end(&mut payload).ok()?;
    Some((serde_json::from_str(head).ok()?, payload))
}

pub fn send(head: &Value, payload: &[u8]) -> Result<(), Failure> {
    let locked = io::stdout().lock();
    let write = || {
        // `Stdout` itself would search the payload for line ends.
        let mut output = File::from(locked.as_fd().try_clone_to_owned()?);
        output.write_all(format!("{} {head}\n", payload.len()).as_bytes())?;
        output.write_all(payload)
    };
    write().map_err(|error| Failure::io("answer Python", error))
}
