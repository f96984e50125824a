//! A watched array is written as a variable for each of its elements.

use crate::Failure;
use simc_abi::{Interface, MOST_WATCHED_ELEMENTS, Named};
use std::collections::{HashMap, HashSet};

/// With these lengths for the watched globals, as `Engine::measure` gives them.
pub fn with_lengths(interface: &Interface, lengths: &[u64]) -> Interface {
    let mut interface = interface.clone();
    let axes = interface.scenario.watched.iter_mut().flat_map(|variable| &mut variable.axes);
    axes.zip(lengths).for_each(|(axis, &length)| axis.length = Some(length));
    interface
}

pub fn one_by_one(mut interface: Interface) -> Result<Interface, Failure> {
    let mut names: HashMap<String, Vec<String>> = HashMap::new();
    for watcher in interface.types.iter_mut().chain([&mut interface.scenario]) {
        for Named { name, ty, axes } in std::mem::take(&mut watcher.watched) {
            let count = axes.iter().fold(1u64, |count, axis| count.saturating_mul(axis.length.unwrap_or(0)));
            if count > MOST_WATCHED_ELEMENTS {
                let limit = MOST_WATCHED_ELEMENTS;
                return Err(Failure::Usage(format!(
                    "`{name}` has more elements than the limit of {limit} for an array that is watched"
                )));
            }
            let elements =
                (0..count).map(|position| simc_table::element_name(&name, &axes, position, &interface.enums));
            let elements: Vec<_> = elements.collect();
            watcher.watched.extend(elements.iter().map(|name| Named { name: name.clone(), ty, axes: Vec::new() }));
            names.entry(name).or_default().extend(elements);
        }
    }
    let mut seen = HashSet::new();
    let all = interface.watched_names.iter().flat_map(|name| &names[name]);
    interface.watched_names = all.filter(|name| seen.insert(*name)).cloned().collect();
    Ok(interface)
}
