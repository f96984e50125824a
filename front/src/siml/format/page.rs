//! Writes words and their comments, and tells what fits on a line.

use super::words::Word;
use std::ops::Range;

const WIDTH: usize = 120;
const INDENT: &str = "    ";

/// Where the source's blank lines are kept.
#[derive(Clone, Copy, PartialEq)]
pub enum Blanks {
    Nowhere,
    /// Except before the first comment, or before the word if it has none.
    AfterComments,
    Everywhere,
}

pub struct Page<'a> {
    words: &'a [Word<'a>],
    /// For each word, the width of all before it on one line, and how many of them cannot follow on one line.
    measures: Vec<(usize, usize)>,
    text: String,
    column: usize,
    /// Of the current line.
    pub depth: usize,
    /// The word whose comments have been written, and whose place is ready.
    ready: Option<usize>,
}

fn width(text: &str) -> usize {
    text.chars().count()
}

fn gap_width(word: &Word) -> usize {
    let comments: usize = word.trailing.iter().map(|comment| 1 + width(comment)).sum();
    comments + usize::from(word.is_spaced || comments > 0)
}

impl<'a> Page<'a> {
    pub fn new(words: &'a [Word<'a>]) -> Self {
        let mut measures = vec![(0, 0)];
        for (at, word) in words.iter().enumerate() {
            let (columns, breaks) = measures[at];
            measures.push((columns + gap_width(word) + width(word.text), breaks + usize::from(word.is_on_new_line())));
        }
        Page { words, measures, text: String::new(), column: 0, depth: 0, ready: None }
    }

    pub fn finish(self) -> String {
        self.text
    }

    /// Whether the words fit on the current line, or else on a new one at this depth.
    pub fn fits(&self, words: Range<usize>, new_depth: Option<usize>) -> bool {
        let first = &self.words[words.start];
        let column = match new_depth {
            Some(depth) => depth * INDENT.len(),
            None if self.ready == Some(words.start) => self.column,
            None if first.is_on_new_line() => return false,
            None => self.column + gap_width(first),
        };
        let ((start, early_breaks), (end, breaks)) = (self.measures[words.start + 1], self.measures[words.end]);
        breaks == early_breaks && column + width(first.text) + end - start <= WIDTH
    }

    fn put(&mut self, text: &str) {
        self.text += text;
        self.column = text.rsplit_once('\n').map_or(self.column + width(text), |(_, last)| width(last));
    }

    fn new_line(&mut self, depth: usize, is_after_blank: bool) {
        if !self.text.is_empty() {
            self.put(if is_after_blank { "\n\n" } else { "\n" });
        }
        self.put(&INDENT.repeat(depth));
        self.depth = depth;
    }

    /// Gives whether a blank line may follow.
    fn comments(&mut self, at: usize, depth: usize, blanks: Blanks) -> bool {
        let (word, mut keeps_blank) = (&self.words[at], blanks == Blanks::Everywhere);
        for comment in &word.trailing {
            self.put(" ");
            self.put(comment);
        }
        for (number, &(line_ends, comment)) in word.leading.iter().enumerate() {
            if line_ends > 0 || number == 0 {
                self.new_line(depth, keeps_blank && line_ends > 1)
            } else {
                self.put(" ")
            }
            self.put(comment);
            keeps_blank = blanks != Blanks::Nowhere;
        }
        self.ready = Some(at);
        keeps_blank
    }

    /// Has the word begin a line, unless a comment begins that line.
    pub fn break_before(&mut self, at: usize, depth: usize, blanks: Blanks) {
        let (word, keeps_blank) = (&self.words[at], self.comments(at, depth, blanks));
        if word.line_ends == 0 && !word.leading.is_empty() {
            self.put(" ");
        } else {
            self.new_line(depth, keeps_blank && word.line_ends > 1);
        }
    }

    /// Writes a closing brace, or the end of the file, on a line of its own.
    pub fn close(&mut self, at: usize, depth: usize, inner_depth: usize, blanks: Blanks) {
        self.comments(at, inner_depth, blanks);
        self.new_line(depth, false);
        self.put(self.words[at].text);
    }

    /// If a comment ends the line, the next has this depth.
    pub fn word(&mut self, at: usize, depth: usize) {
        let word = &self.words[at];
        if self.ready != Some(at) && word.is_on_new_line() {
            self.break_before(at, depth, Blanks::Nowhere);
        } else if self.ready != Some(at) {
            self.comments(at, depth, Blanks::Nowhere);
            self.put(if gap_width(word) > 0 { " " } else { "" });
        }
        self.put(word.text);
    }
}
