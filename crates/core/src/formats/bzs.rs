//! `.bzs`: the counts of patches and of points, a patch's rows and columns, indices from 0, the points.

use loftsman_spline::MAX_SURFACE_DEGREE;

use super::numbers::{Numbers, indexed_patches};
use super::text::{Fault, Line, Word};
use crate::Model;

pub(super) fn is_header(line: Line) -> bool {
    let counts: Option<Vec<_>> =
        line.fields().ok().and_then(|words| words.map(|word| word.text.parse::<u64>().ok()).collect());
    matches!(counts.as_deref(), Some(&[(1..), (3..), (2..), (2..)]))
}

pub(super) fn read(words: &[Word]) -> Result<Model, Fault> {
    let mut numbers = Numbers::new(words);
    let mut count = |what: &str| numbers.word(|| "in its header".into())?.count(what);
    let (patches, total, sizes) =
        (count("a patch count")?, count("a point count")?, [count("a count of rows")?, count("a count of columns")?]);
    if sizes.iter().any(|size| !(2..=MAX_SURFACE_DEGREE + 1).contains(size)) {
        return Err(Fault::at(
            numbers.line,
            format!("a patch has from 2 to {} points each way", MAX_SURFACE_DEGREE + 1),
        ));
    }
    let mut indices = Vec::new();
    for patch in 1..=patches {
        for _ in 0..sizes[0] * sizes[1] {
            indices.push(numbers.word(|| format!("in patch {patch} of {patches}"))?);
        }
        numbers.end_of_line(|| format!("the {} indices of patch {patch} of {patches}", sizes[0] * sizes[1]))?;
    }
    let mut model = indexed_patches(&indices, 0, sizes.map(|size| size - 1), &numbers.last_points(total)?)?;
    model.set_up(glam::DVec3::Y);
    Ok(model)
}
