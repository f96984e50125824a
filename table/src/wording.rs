//! Pieces of messages.

use simc_abi::{Axis, Enumeration, ValueType};

/// Text on one line and of modest length, to be quoted in a message.
pub fn abridge(text: &str) -> String {
    const END: usize = 40;
    let short = if text.len() > 3 * END {
        format!("{} … {}", &text[..text.floor_char_boundary(END)], &text[text.floor_char_boundary(text.len() - END)..])
    } else {
        text.into()
    };
    let mut characters: Vec<char> = short.chars().map(|c| if c.is_whitespace() { ' ' } else { c }).collect();
    characters.dedup_by(|a, b| *a == ' ' && *b == ' ');
    characters.into_iter().collect()
}

/// The candidate that is most like what was written, if any is close.
pub fn closest<'a>(written: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = (written.chars().count() / 3).min(3);
    let lower = written.to_lowercase();
    let (distance, name) = candidates
        .into_iter()
        .filter(|name| *name != written && name.len().abs_diff(written.len()) <= 3 && name.len() < 100)
        .map(|name| (strsim::osa_distance(&lower, &name.to_lowercase()), name))
        .min()?;
    (distance <= tolerance).then_some(name)
}

/// Such as `flow[Well][3]`, for the element at a position. Every length must be known.
pub fn element_name(array: &str, axes: &[Axis], mut position: u64, enums: &[Enumeration]) -> String {
    let mut indices = String::new();
    for axis in axes.iter().rev() {
        let length = axis.length.unwrap_or(1).max(1);
        let index = match axis.index_type {
            ValueType::Enum(id) => enums[id as usize].values[(position % length) as usize].clone(),
            _ => (position % length).to_string(),
        };
        indices.insert_str(0, &format!("[{index}]"));
        position /= length;
    }
    format!("{array}{indices}")
}
