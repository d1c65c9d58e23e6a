//! Splits an OBJ file into statements, which may run over several lines.

use std::iter::Peekable;

use crate::formats::text::{Line, Word};

pub(super) struct Statements<'a, L: Iterator> {
    lines: Peekable<L>,
    /// The words of the last statement that was read, with its keyword first.
    pub words: Vec<Word<'a>>,
}

impl<'a, L: Iterator<Item = Line<'a>>> Statements<'a, L> {
    pub fn new(lines: L) -> Self {
        Self { lines: lines.peekable(), words: Vec::new() }
    }

    /// The next statement's keyword and its other words.
    pub fn read(&mut self) -> Option<(&Word<'a>, &[Word<'a>])> {
        self.words.clear();
        loop {
            let line = self.lines.next()?;
            let continued = line.text.strip_suffix('\\').filter(|_| self.lines.peek().is_some());
            self.words.extend(Line { text: continued.unwrap_or(line.text), ..line }.words());
            if continued.is_none() {
                return self.words.split_first();
            }
        }
    }
}
