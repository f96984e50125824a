//! Makes a generated program smaller. It relies on there being one statement a line.

/// Takes out blocks and lines for as long as the program still fails. Blocks go first, since each try is a build.
pub fn shrink(source: &str, still_fails: impl Fn(&str) -> bool) -> String {
    let mut lines: Vec<_> = source.lines().collect();
    for least_length in [2, 1] {
        for start in (0..lines.len()).rev() {
            let Some(length) = statement_length(&lines[start..]).filter(|&length| length >= least_length) else {
                continue;
            };
            let fewer = [&lines[..start], &lines[start + length..]].concat();
            if still_fails(&fewer.join("\n")) {
                lines = fewer;
            }
        }
    }
    lines.join("\n")
}

/// In lines. Nothing, if the first line ends a block.
fn statement_length(lines: &[&str]) -> Option<usize> {
    let mut depth = 0;
    for (index, line) in lines.iter().enumerate() {
        depth = usize::checked_sub(depth + line.matches('{').count(), line.matches('}').count())?;
        if depth == 0 {
            return Some(index + 1);
        }
    }
    None
}
