//! `.bez` as graphics courses have it: a patch count, and for each bicubic four lines of four points.

use loftsman_spline::Surface;

use super::numbers::Numbers;
use super::text::{Fault, Word};
use crate::Model;

pub(super) fn read(words: &[Word]) -> Result<Model, Fault> {
    let mut numbers = Numbers::new(words);
    let (count, mut faces) = (numbers.word(|| "before the patch count".into())?.count("a patch count")?, Vec::new());
    for patch in 1..=count {
        let mut points = Vec::new();
        for _ in 0..4 {
            (0..4).try_for_each(|_| {
                numbers.point(|| format!("in patch {patch} of {count}")).map(|point| points.push(point))
            })?;
            numbers.end_of_line(|| format!("a row of four points, in patch {patch} of {count},"))?;
        }
        faces.push(Surface::bezier([3, 3], points).map(Into::into).map_err(|error| Fault::at(numbers.line, error)));
    }
    numbers.end(&format!("{count} patches"))?;
    super::faces::model(faces, false)
}
