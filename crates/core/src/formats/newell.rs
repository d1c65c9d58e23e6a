//! Newell's format: a patch count, 16 indices from 1 for each bicubic patch, a point count, the points.

use super::numbers::{Numbers, indexed_patches};
use super::text::{Fault, Word};
use crate::Model;

const INDICES: usize = 16;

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
    indexed_patches(&indices, 1, [3, 3], &numbers.last_points(total)?)
}
