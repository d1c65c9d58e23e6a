//! A file of bare numbers, read in order.

use glam::DVec3;

use super::text::{self, Fault, Word};
use crate::spline::Surface;

#[derive(Clone)]
pub(super) struct Numbers<'a, 'b> {
    words: &'b [Word<'a>],
    /// The line of the last word taken.
    pub line: usize,
}

/// The words of a file, after any title lines.
pub(super) fn words(text: &str) -> Result<Vec<Word<'_>>, Fault> {
    let mut words = Vec::new();
    for line in text::lines(text).skip_while(|line| !line.starts_with_number()) {
        words.extend(line.fields()?);
    }
    Ok(words)
}

impl<'a, 'b> Numbers<'a, 'b> {
    pub fn new(words: &'b [Word<'a>]) -> Self {
        Self { words, line: 1 }
    }

    /// `place` says where in the file this is, should it end here.
    pub fn word(&mut self, place: impl Fn() -> String) -> Result<Word<'a>, Fault> {
        let word =
            *self.words.split_off_first().ok_or_else(|| Fault::at(self.line, format!("the file ends {}", place())))?;
        self.line = word.line;
        Ok(word)
    }

    /// A point's coordinates share a line, so a missing or a stray number is found where it is.
    pub fn point(&mut self, place: impl Fn() -> String) -> Result<DVec3, Fault> {
        let first = self.word(&place)?;
        let (second, third) = (self.word(&place)?, self.word(&place)?);
        if first.line != third.line && (first.line == second.line || second.line == third.line) {
            return Err(Fault::at(first.line, format!("a point needs three coordinates on its line, {}", place())));
        }
        Ok(DVec3::new(first.number()?, second.number()?, third.number()?))
    }

    /// `expected` says what the file was to hold.
    pub fn end(&self, expected: &str) -> Result<(), Fault> {
        self.words
            .first()
            .map_or(Ok(()), |word| Err(word.fault(&format!("is more than the {expected} that the file announces"))))
    }
}

/// A Bézier patch from points that are listed with v running fastest.
pub(super) fn patch_by_rows(degrees: [usize; 2], points: &[DVec3], line: usize) -> Result<Surface, Fault> {
    let by_columns = (0..=degrees[1]).flat_map(|j| points[j..].iter().step_by(degrees[1] + 1).copied());
    Surface::bezier(degrees, by_columns.collect::<Vec<_>>()).map_err(|error| Fault::at(line, error))
}
