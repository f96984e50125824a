//! Tokens to a syntax tree. A syntax error is reported, and parsing goes on at the next statement or item.

mod expressions;
mod items;
mod statements;
mod surprises;
mod tables;

use super::ast::Item;
use crate::diagnostic::Diagnostics;
use crate::source::FileId;
use crate::syntax::{Cursor, Lexicon};

pub const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "import", "extern", "const", "int", "float", "bool", "void", "enum", "type", "watched", "create", "of",
        "while", "if", "else", "return", "true", "false", "for", "break", "continue",
    ],
    symbols: &[
        "(", ")", ";", ",", "{", "}", "[", "]", "...", "..", ".", "&&", "||", "==", "!=", "<=", ">=", "++", "--", "+=",
        "-=", "*=", "/=", "%=", "**", "=", "<", ">", "+", "-", "*", "/", "%", "^", "!", "?", ":", "|", "&",
    ],
    line_comments: &["//"],
    block_comment: Some(("/*", "*/")),
    quotes: &['"'],
};

pub fn file(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Item> {
    let mut cursor = Cursor::new(&LEXICON, file, text, diagnostics);
    let mut parsed = Vec::new();
    while !cursor.at_end() {
        parsed.push(cursor.recovering(items::STARTERS, items::item).unwrap_or(Item::Broken));
    }
    if cursor.abandoned { vec![Item::Broken] } else { parsed }
}
