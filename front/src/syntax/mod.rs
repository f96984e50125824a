//! What every language's parser is built on: a lexer driven by a [`Lexicon`], and a [`Cursor`] over its tokens.

mod cursor;
mod lexer;
mod look_alikes;
mod numbers;

pub(crate) use cursor::{Cursor, Name, Parsed};
pub(crate) use lexer::{Kind, Lexicon};

/// Source text on one line and of modest length, to be quoted in a message.
pub(crate) fn abridge(text: &str) -> String {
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
