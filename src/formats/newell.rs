//! Newell's format: a patch count, 16 indices from 1 for each bicubic patch, a point count, the points.

use super::numbers::{Numbers, patch_by_rows};
use super::text::{Fault, Word};
use crate::Model;

pub(super) const INDICES: usize = 16;

pub(super) fn read(words: &[Word]) -> Result<Model, Fault> {
    let mut numbers = Numbers::new(words);
    let count = numbers.word(|| "before the patch count".into())?.count("a patch count")?;
    let mut indices = Vec::new();
    for patch in 1..=count {
        let row: Vec<_> =
            (0..INDICES).map(|_| numbers.word(|| format!("in patch {patch} of {count}"))).collect::<Result<_, _>>()?;
        if row[0].line != row[INDICES - 1].line {
            return Err(Fault::at(
                row[0].line,
                format!("patch {patch} of {count} needs {INDICES} indices on its line"),
            ));
        }
        indices.extend(row);
    }

    let total = numbers.word(|| "before the point count".into())?.count("a point count")?;
    let points: Vec<_> =
        (1..=total).map(|point| numbers.point(|| format!("in point {point} of {total}"))).collect::<Result<_, _>>()?;
    numbers.end(&format!("{total} points"))?;

    let point = |word: &Word| {
        let index = word.count("a point's index")?.checked_sub(1);
        index
            .and_then(|index| points.get(index).copied())
            .ok_or_else(|| word.fault(&format!("is out of range: the points are numbered 1 to {total}")))
    };
    let patch =
        |row: &[Word]| patch_by_rows([3, 3], &row.iter().map(point).collect::<Result<Vec<_>, _>>()?, row[0].line);
    Ok(Model::new(indices.chunks_exact(INDICES).map(patch).collect::<Result<Vec<_>, _>>()?))
}
