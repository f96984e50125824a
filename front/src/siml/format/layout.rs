//! Where lines begin: at statements, and in what is too long for one line.

use super::page::{Blanks, Page};
use super::words::Word;
use std::ops::Range;

struct Layout<'a> {
    words: &'a [Word<'a>],
    page: Page<'a>,
}

pub fn program(words: &[Word]) -> String {
    let (mut layout, end) = (Layout { words, page: Page::new(words) }, words.len() - 1);
    layout.statements(0..end, 0);
    layout.page.close(end, 0, 0, Blanks::Everywhere);
    layout.page.finish()
}

impl Layout<'_> {
    fn is(&self, at: usize, text: &str) -> bool {
        self.words[at].text == text
    }

    fn opens_block(&self, at: usize) -> bool {
        self.is(at, "{") && !self.words[at].is_list
    }

    /// Past the word, and past all up to its partner.
    fn after(&self, at: usize) -> usize {
        self.words[at].partner.unwrap_or(at) + 1
    }

    /// The words that are in none of the range's brackets.
    fn outermost(&self, words: Range<usize>) -> impl Iterator<Item = usize> {
        let next = move |&at: &usize| Some(self.after(at)).filter(|&next| next < words.end);
        std::iter::successors(Some(words.start), next)
    }

    /// The `;` or the block that ends a definition or a simple statement.
    fn end_of_head(&self, start: usize) -> usize {
        let mut outermost = self.outermost(start..self.words.len());
        outermost.find(|&at| self.is(at, ";") || self.opens_block(at)).unwrap_or(self.words.len() - 1)
    }

    fn flat(&mut self, words: Range<usize>, depth: usize) {
        words.for_each(|at| self.page.word(at, depth));
    }

    fn statements(&mut self, words: Range<usize>, depth: usize) {
        let mut at = words.start;
        while at < words.end {
            self.page.break_before(
                at,
                depth,
                if at == words.start { Blanks::AfterComments } else { Blanks::Everywhere },
            );
            at = self.statement(at, depth);
        }
    }

    /// Or a definition. Gives the position after it.
    fn statement(&mut self, mut at: usize, depth: usize) -> usize {
        if matches!(self.words[at].text, "while" | "for") {
            return self.headed(at, depth);
        } else if !self.is(at, "if") {
            return self.plain(at, depth);
        }
        loop {
            let has_block = self.opens_block(self.after(at + 1));
            at = self.headed(at, depth);
            if !self.is(at, "else") {
                return at;
            } else if !has_block {
                self.page.break_before(at, depth, Blanks::Nowhere);
            }
            self.page.word(at, depth);
            at += 1;
            if !self.is(at, "if") {
                return self.body(at, depth);
            }
        }
    }

    fn headed(&mut self, start: usize, depth: usize) -> usize {
        let body = self.after(start + 1);
        self.phrase(start..body, depth + 1);
        self.body(body, depth)
    }

    fn body(&mut self, start: usize, depth: usize) -> usize {
        if self.opens_block(start) {
            return self.block(start, depth);
        }
        let end = self.end_of_head(start);
        let is_simple = self.is(end, ";") && !(self.is(end + 1, "else") && self.has_outermost(start..end, "if"));
        if is_simple && self.page.depth == depth && self.page.fits(start..end + 1, None) || end == start {
            self.flat(start..end + 1, depth + 1);
            return end + 1;
        }
        self.page.break_before(start, depth + 1, Blanks::Nowhere);
        self.statement(start, depth + 1)
    }

    fn has_outermost(&self, words: Range<usize>, text: &str) -> bool {
        self.outermost(words).any(|at| self.is(at, text))
    }

    fn plain(&mut self, start: usize, depth: usize) -> usize {
        let last = self.end_of_head(start);
        let end = self.after(last);
        if !self.opens_block(last) || self.is(start, "enum") {
            self.phrase(start..end, depth + 1);
        } else if self.is_short_function(start, last) {
            self.flat(start..end, depth + 1);
        } else {
            self.phrase(start..last, depth + 1);
            self.block(last, depth);
        }
        // An enum or a type may have one.
        let has_semicolon = self.opens_block(last) && self.is(end, ";");
        self.flat(end..end + usize::from(has_semicolon), depth);
        end + usize::from(has_semicolon)
    }

    /// One with a single statement, all of which fits on a line.
    fn is_short_function(&self, start: usize, opening: usize) -> bool {
        let end = self.after(opening);
        opening > start
            && self.page.fits(start..end, None)
            && !self.has_outermost(start..opening, "type")
            && self.end_of_head(opening + 1) + 2 == end
    }

    fn block(&mut self, opening: usize, depth: usize) -> usize {
        let closing = self.after(opening) - 1;
        self.page.word(opening, depth);
        self.statements(opening + 1..closing, depth + 1);
        if closing > opening + 1 {
            self.page.close(closing, depth, depth + 1, Blanks::Everywhere);
        } else if self.words[closing].is_on_new_line() {
            self.page.close(closing, depth, depth + 1, Blanks::AfterComments);
        } else {
            self.page.word(closing, depth);
        }
        closing + 1
    }

    /// With the marks that must follow on the same line.
    fn with_tail(&self, words: &Range<usize>) -> Range<usize> {
        let clings = |&at: &usize| {
            let word = &self.words[at];
            !word.is_on_new_line() && (matches!(word.text, ")" | "]" | "," | ";") || self.opens_block(at))
        };
        words.start..words.end + (words.end..self.words.len()).take_while(clings).count()
    }

    /// Words with no statement among them. Any further lines have this depth, or more.
    fn phrase(&mut self, words: Range<usize>, depth: usize) {
        if words.is_empty() || self.page.fits(self.with_tail(&words), None) {
            return self.flat(words, depth);
        }
        let pieces = self.pieces(words.clone());
        if pieces.len() > 1 {
            return self.fill(pieces, depth, false);
        }
        for at in Vec::from_iter(self.outermost(words)) {
            self.page.word(at, depth);
            if let Some(closing) = self.words[at].partner {
                self.bracketed(at, closing, depth);
            }
        }
    }

    /// Parted at the best places for a break.
    fn pieces(&self, words: Range<usize>) -> Vec<Range<usize>> {
        let places = || self.outermost(words.clone()).skip(1).filter_map(|at| Some((at, self.words[at].break_rank?)));
        let best = places().map(|(_, rank)| rank).min();
        let cuts = places().filter(|&(_, rank)| Some(rank) == best).map(|(at, _)| at);
        let cuts: Vec<_> = [words.start].into_iter().chain(cuts).chain([words.end]).collect();
        cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
    }

    /// As many on each line as fit.
    fn fill(&mut self, pieces: Vec<Range<usize>>, depth: usize, may_move_first: bool) {
        for (number, piece) in pieces.into_iter().enumerate() {
            let whole = self.with_tail(&piece);
            let may_move = number > 0 || may_move_first && self.page.fits(whole.clone(), Some(depth));
            if may_move && !self.page.fits(whole, None) {
                self.page.break_before(piece.start, depth, Blanks::Nowhere);
            }
            self.phrase(piece, depth.max(self.page.depth + 1));
        }
    }

    /// All that follows an opening bracket, up to its partner.
    fn bracketed(&mut self, opening: usize, closing: usize, depth: usize) {
        let (inside, outer_depth) = (opening + 1..closing, self.page.depth);
        if inside.is_empty() || self.page.fits(self.with_tail(&(inside.start..closing + 1)), None) {
            return self.flat(inside.start..closing + 1, depth);
        }
        let pieces = self.pieces(inside.clone());
        if !self.is(opening, "{") {
            self.fill(pieces, depth.max(outer_depth + 1), true);
            return self.page.word(closing, depth);
        }
        // A matrix has a row a line.
        let lines =
            if self.is(inside.start, "{") { pieces.into_iter().map(|row| vec![row]).collect() } else { vec![pieces] };
        for pieces in lines {
            self.page.break_before(pieces[0].start, outer_depth + 1, Blanks::Nowhere);
            self.fill(pieces, outer_depth + 1, false);
        }
        self.page.close(closing, outer_depth, outer_depth + 1, Blanks::Nowhere);
    }
}
