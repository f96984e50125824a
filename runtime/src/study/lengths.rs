//! The lengths of watched global arrays, which the output's header depends on, may be known only once a run has begun.

use crate::options::Request;
use crate::output::{one_by_one, with_lengths};
use crate::{Engine, Failure};
use simc_abi::Interface;

/// So many grid points are measured before anything is written. Every run is checked again as it starts.
const MOST_MEASURED: u64 = 1_000;

/// Gives the interface with a variable for each element, and the lengths.
pub fn settle(engine: &dyn Engine, request: &Request) -> Result<(Interface, Vec<u64>), Failure> {
    let interface = engine.interface();
    let axes = || interface.scenario.watched.iter().flat_map(|variable| &variable.axes);
    let mut lengths: Option<Vec<_>> = axes().map(|axis| axis.length).collect();
    let points = if lengths.is_some() { 0 } else { MOST_MEASURED.min(request.runs / request.replications) };
    for point in 0..points {
        // A run that fails so early will say so itself.
        let Ok(found) = engine.measure(&request.run(point * request.replications, 1, interface).0) else { continue };
        match &lengths {
            Some(first) if *first != found => return Err(Failure::changing_length(first, &found)),
            _ => lengths = Some(found),
        }
    }
    let lengths = lengths.unwrap_or_else(|| axes().map(|axis| axis.length.unwrap_or(0)).collect());
    Ok((one_by_one(with_lengths(interface, &lengths))?, lengths))
}
