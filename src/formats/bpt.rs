//! `.bpt`: a patch count, then for each patch its two degrees and its points, v running fastest.

use super::numbers::{Numbers, patch_by_rows};
use super::text::{Fault, Word};
use crate::Model;
use crate::spline::{MAX_SURFACE_DEGREE, SplineError};

pub(super) fn read(words: &[Word]) -> Result<Model, Fault> {
    patches(words, 0).or_else(|fault| {
        let mut model = patches(words, 1).map_err(|_| fault)?;
        model.warnings.push("each patch starts with its point counts, not its degrees, and was read so".into());
        Ok(model)
    })
}

/// `excess` is how much greater than the degrees a patch's first two numbers are.
fn patches(words: &[Word], excess: usize) -> Result<Model, Fault> {
    let mut numbers = Numbers::new(words);
    let count = numbers.word(|| "before the patch count".into())?.count("a patch count")?;
    let mut surfaces = Vec::new();
    for patch in 1..=count {
        let place = || format!("in patch {patch} of {count}");
        let mut degree = || {
            let degree = numbers.word(place)?.count(&format!("a degree, {}", place()))?.saturating_sub(excess);
            let in_range = (1..=MAX_SURFACE_DEGREE).contains(&degree);
            if in_range { Ok(degree) } else { Err(Fault::at(numbers.line, SplineError::SurfaceDegree { degree })) }
        };
        let degrees = [degree()?, degree()?];
        let line = numbers.line;
        let points: Vec<_> =
            (0..(degrees[0] + 1) * (degrees[1] + 1)).map(|_| numbers.point(place)).collect::<Result<_, _>>()?;
        surfaces.push(patch_by_rows(degrees, &points, line)?);
    }
    numbers.end(&format!("{count} patches"))?;
    Ok(Model::new(surfaces))
}
