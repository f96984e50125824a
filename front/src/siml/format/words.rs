//! The tokens, each with its comments and with what the layout needs to know of its role.

use crate::diagnostic::Diagnostics;
use crate::siml::parse::LEXICON;
use crate::source::FileId;
use crate::syntax::{Cursor, Kind};

/// These are names, except after an operand.
const INFIX_WORDS: [&str; 6] = ["where", "within", "in", "from", "by", "with"];
/// What a line may be broken before, with the best first. After a `;` or a `,` is better still.
const BREAKS: [&[&str]; 9] = [
    &["where", "within", "in", "from", "by", "with", "of", "else"],
    &[":"],
    &["?"],
    &["||"],
    &["&&"],
    &["==", "!=", "<", ">", "<=", ">="],
    &["|"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Default)]
pub struct Word<'a> {
    /// Empty for the end of the file.
    pub text: &'a str,
    /// Those on the line of the word before.
    pub trailing: Vec<&'a str>,
    /// The others before it, each with the number of line ends before it.
    pub leading: Vec<(usize, &'a str)>,
    /// After the last of the comments.
    pub line_ends: usize,
    pub is_spaced: bool,
    /// How poor a place this is to begin a line, if it is one at all.
    pub break_rank: Option<usize>,
    /// Of an opening bracket, the position of the closing one.
    pub partner: Option<usize>,
    /// Of both braces around an array's elements.
    pub is_list: bool,
    role: Role,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Role {
    #[default]
    Other,
    Name,
    /// It ends an operand, and is no name.
    Operand,
    Prefix,
    Postfix,
}

impl<'a> Word<'a> {
    /// Whether its comments put it on a later line than the word before.
    pub fn is_on_new_line(&self) -> bool {
        !self.leading.is_empty() || self.trailing.iter().any(|it| it.starts_with("//") || it.contains('\n'))
    }

    fn read_gap(&mut self, mut gap: &'a str, is_first: bool) {
        loop {
            let rest = gap.trim_start();
            self.line_ends = gap[..gap.len() - rest.len()].matches('\n').count();
            let length = match rest.get(..2) {
                Some("//") => rest.find('\n'),
                Some("/*") => rest[2..].find("*/").map(|inside| inside + 4),
                _ => return,
            };
            let comment;
            (comment, gap) = rest.split_at(length.unwrap_or(rest.len()));
            if self.line_ends == 0 && self.leading.is_empty() && !is_first {
                self.trailing.push(comment.trim_end());
            } else {
                self.leading.push((self.line_ends, comment.trim_end()));
            }
        }
    }

    fn is_spaced_after(&self, before: &Word) -> bool {
        match (before.text, self.text) {
            (_, "," | ";" | ")" | "]" | "." | "[") | ("(" | "[" | ".", _) | ("{", "}") => false,
            ("{", _) => !before.is_list,
            (_, "}") => !self.is_list,
            // `--` would be another token.
            ("-", "-") => true,
            (_, "(") if before.role == Role::Name => false,
            _ => before.role != Role::Prefix && self.role != Role::Postfix,
        }
    }
}

/// A bracket that is open, or the file.
#[derive(Default)]
struct Nest {
    opening: Option<usize>,
    /// The `?`s that await their `:`.
    questions: usize,
}

/// The text must be free of syntax errors.
pub fn split(file: FileId, text: &str) -> Vec<Word<'_>> {
    let mut diagnostics = Diagnostics::default();
    let mut cursor = Cursor::new(&LEXICON, file, text, &mut diagnostics);
    let (mut words, mut nest, mut outer_nests) = (Vec::<Word>::new(), Nest::default(), Vec::new());
    loop {
        let (kind, gap_start) = (cursor.kind(), cursor.previous.end as usize);
        let span = cursor.advance().range();
        let mut word = Word { text: &text[span.clone()], ..Word::default() };
        word.read_gap(&text[gap_start..span.start], words.is_empty());
        let opening = nest.opening.map(|at| &words[at]);
        let (is_in_list, is_in_parentheses) =
            (opening.is_some_and(|it| it.is_list), opening.is_some_and(|it| it.text == "("));
        let start = Word::default();
        let before = words.last().unwrap_or(&start);
        let follows_operand = matches!(before.role, Role::Name | Role::Operand);
        let is_declared = !is_in_parentheses && cursor.at_any(&["(", "[", "=", ";", ","]);
        word.role = match (kind, word.text) {
            (Kind::Name, name) if follows_operand && INFIX_WORDS.contains(&name) && !is_declared => Role::Other,
            (Kind::Name, _) => Role::Name,
            (_, ")") if nest.opening.is_some_and(|at| is_head(&words[..at])) => Role::Other,
            (Kind::Int(_) | Kind::Float(_) | Kind::Quoted(_), _) | (_, ")" | "]" | "true" | "false") => Role::Operand,
            (_, "++" | "--") if follows_operand => Role::Postfix,
            (_, "++" | "--" | "!" | "-") if !follows_operand => Role::Prefix,
            _ => Role::Other,
        };
        word.is_list = matches!(word.text, "{" | "}") && is_in_list || (before.text, word.text) == ("=", "{");
        word.is_spaced = word.is_spaced_after(before);
        word.break_rank = match (before.text, word.text) {
            (";", _) => Some(0),
            (",", _) => Some(1),
            // That of a weighted choice.
            (_, ":") if nest.questions == 0 => None,
            ("set", "of") => None,
            _ if word.role != Role::Other => None,
            (_, text) => BREAKS.iter().position(|texts| texts.contains(&text)).map(|rank| rank + 2),
        };
        match word.text {
            "?" => nest.questions += 1,
            ":" => nest.questions = nest.questions.saturating_sub(1),
            "(" | "[" | "{" => {
                outer_nests.push(std::mem::replace(&mut nest, Nest { opening: Some(words.len()), questions: 0 }))
            }
            ")" | "]" | "}" => {
                let (closed, here) = (std::mem::replace(&mut nest, outer_nests.pop().unwrap_or_default()), words.len());
                closed.opening.into_iter().for_each(|at| words[at].partner = Some(here));
            }
            _ => {}
        }
        words.push(word);
        if kind == Kind::End {
            return words;
        }
    }
}

/// Whether a statement follows the parentheses after these words.
fn is_head(words: &[Word]) -> bool {
    words.last().is_some_and(|word| matches!(word.text, "if" | "while" | "for"))
}
