//! A file of bare numbers, read in order.

use glam::DVec3;
use loftsman_spline::Surface;

use super::text::{self, Fault, Word};
use crate::{Face, Model};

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

    /// `what` must have ended its line. Else a number too many or too few would shift all the later ones.
    pub fn end_of_line(&self, what: impl Fn() -> String) -> Result<(), Fault> {
        match self.words.first().filter(|word| word.line == self.line) {
            Some(_) => Err(Fault::at(self.line, format!("{} must end with a line, so a count is wrong", what()))),
            None => Ok(()),
        }
    }

    /// The points with which the file ends.
    pub fn last_points(mut self, total: usize) -> Result<Vec<DVec3>, Fault> {
        let points =
            (1..=total).map(|point| self.point(|| format!("in point {point} of {total}"))).collect::<Result<_, _>>()?;
        self.end(&format!("{total} points")).map(|()| points)
    }

    /// `expected` says what the file was to hold.
    pub fn end(&self, expected: &str) -> Result<(), Fault> {
        self.words
            .first()
            .map_or(Ok(()), |word| Err(word.fault(&format!("is more than the {expected} that the file announces"))))
    }
}

/// A Bézier patch from points that are listed with v running fastest.
pub(super) fn patch_by_rows(degrees: [usize; 2], points: &[DVec3], line: usize) -> Result<Face, Fault> {
    let by_columns = (0..=degrees[1]).flat_map(|j| points[j..].iter().step_by(degrees[1] + 1).copied());
    Surface::bezier(degrees, by_columns.collect::<Vec<_>>()).map(Face::from).map_err(|error| Fault::at(line, error))
}

/// Such patches by the indices of their points, of which the first is `base`.
pub(super) fn indexed_patches(
    indices: &[Word],
    base: usize,
    degrees: [usize; 2],
    points: &[DVec3],
) -> Result<Model, Fault> {
    let point = |word: &Word| {
        let point = word.count("a point's index")?.checked_sub(base).and_then(|index| points.get(index).copied());
        point.ok_or_else(|| {
            word.fault(&format!("is out of range: there are {} points, numbered from {base}", points.len()))
        })
    };
    let patch =
        |row: &[Word]| Ok(patch_by_rows(degrees, &row.iter().map(point).collect::<Result<Vec<_>, _>>()?, row[0].line));
    super::faces::model(
        indices.chunks_exact((degrees[0] + 1) * (degrees[1] + 1)).map(patch).collect::<Result<_, _>>()?,
        false,
    )
}
