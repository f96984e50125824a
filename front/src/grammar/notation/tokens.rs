//! The notation's tokens. It has no floats and no letter case, so the other languages' lexer does not serve.

use crate::source::{FileId, Span};

const RESERVED: &str = "and attribute bot case define div domain else end eq esac false fi fix forward ge gt if in is le left \
    let letrec lt mod ne nonassoc not of or resolution right rule then true unspec with x";
/// Longer ones before their prefixes.
const SIGNS: [&str; 17] = ["->", "\\", "!", "(", ")", "[", "]", "<", ">", ",", ".", ":", ";", "=", "+", "-", "*"];
const OTHER_SPELLINGS: [(char, &str); 5] = [('→', "->"), ('λ', "\\"), ('×', "x"), ('⊥', "bot"), ('|', "!")];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Word,
    /// A reserved word or a sign, in its plain spelling.
    Fixed(&'static str),
    Number,
    Text,
    Stray,
    End,
}

pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

pub fn is_letter(sign: char) -> bool {
    sign.is_alphabetic() && sign != 'λ'
}

pub fn continues_word(sign: char) -> bool {
    is_letter(sign) || sign.is_ascii_digit() || sign == '_'
}

pub fn split(file: FileId, text: &str) -> Vec<Token> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let length = if first == '#' {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            let (kind, length) = token(first, rest);
            tokens.push(Token { kind, span: Span::new(file, start..start + length) });
            length
        };
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, span: Span::new(file, end..end) });
    tokens
}

fn token(first: char, rest: &str) -> (Kind, usize) {
    let run = |wanted: fn(char) -> bool| rest.find(|sign| !wanted(sign)).unwrap_or(rest.len());
    if is_letter(first) {
        let word = &rest[..run(continues_word)];
        let reserved = RESERVED.split(' ').find(|reserved| reserved.eq_ignore_ascii_case(word));
        (reserved.map_or(Kind::Word, Kind::Fixed), word.len())
    } else if first.is_ascii_digit() {
        (Kind::Number, run(|sign| sign.is_ascii_digit()))
    } else if first == '"' {
        let inside = rest[1..].find(['"', '\n']).filter(|&inside| rest[1 + inside..].starts_with('"'));
        inside.map_or((Kind::Stray, 1), |inside| (Kind::Text, inside + 2))
    } else if let Some(sign) = SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
        (Kind::Fixed(sign), sign.len())
    } else {
        let other = OTHER_SPELLINGS.into_iter().find(|&(sign, _)| sign == first);
        (other.map_or(Kind::Stray, |(_, plain)| Kind::Fixed(plain)), first.len_utf8())
    }
}
