//! Points on one line: `0,3 0,-2`, `0 3, 0 -2`, `0 3; 0 -2` or `0,5;3 1,5;-2`.

use super::matrix::{Hint, Matrix, Orientation};
use super::number;
use crate::formats::text::{Fault, Line, Word};

const HOW_TO_TYPE: &str = "write the points as in \"0,3 0,-2 2,1\"";

pub(super) fn read(line: Line) -> Result<Matrix, Fault> {
    let text = line.text.trim_end_matches([';', ',']);
    let points = |rows| Matrix { rows, hint: Hint::Certain(Orientation::Rows), ..Matrix::default() };
    let words: Vec<_> = text.split_whitespace().collect();
    let is_whole_point = |word: &&str| word.contains(';') && !word.starts_with(';') && !word.ends_with(';');
    if words.len() > 1 && words.iter().all(is_whole_point) || !text.contains([' ', ',']) && text.contains(';') {
        let coordinate = |text: &str| number(Word { line: line.number, text: &text.replacen(',', ".", 1) });
        let row = |word: &&str| Ok((line.number, word.split(';').map(coordinate).collect::<Result<_, _>>()?));
        return Ok(points(words.iter().map(row).collect::<Result<_, _>>()?));
    }
    if text.contains(';') {
        let rows =
            text.split(';').map(|text| Ok((line.number, row(Line { text, ..line })?))).collect::<Result<_, _>>()?;
        return Ok(Matrix { rows, ..Matrix::default() });
    }

    // Of commas and spaces, the kind that comes first is within points, and the other between them.
    let (numbers, after_comma) = numbers(Line { text, ..line })?;
    let mut rows = Vec::new();
    for (index, &value) in numbers.iter().enumerate() {
        if index == 0 || after_comma[index] != after_comma[1] {
            rows.push((line.number, Vec::new()));
        }
        rows.last_mut().into_iter().for_each(|row| row.1.push(value));
    }
    if rows.len() == 1 && numbers.len() > 3 {
        return Err(Fault::whole(format!(
            "nothing shows where in these {} numbers a point ends; {HOW_TO_TYPE}",
            numbers.len()
        )));
    }
    match rows.iter().position(|row| row.1.len() != rows[0].1.len()) {
        Some(odd) => Err(Fault::whole(format!(
            "point {} has {} coordinates, but the first has {}; {HOW_TO_TYPE}, with decimal points",
            odd + 1,
            rows[odd].1.len(),
            rows[0].1.len()
        ))),
        None => Ok(points(rows)),
    }
}

/// The numbers, and for each whether a comma comes before it.
fn numbers(line: Line) -> Result<(Vec<f64>, Vec<bool>), Fault> {
    let mut found = (Vec::new(), Vec::new());
    for (field, text) in line.text.split(',').enumerate() {
        if text.trim().is_empty() && line.text.contains(',') {
            return Err(Fault::at(line.number, "a number is missing beside a comma"));
        }
        for (index, word) in (Line { text, ..line }).words().enumerate() {
            found.0.push(number(word)?);
            found.1.push(field > 0 && index == 0);
        }
    }
    Ok(found)
}

/// One row of a matrix, with commas or spaces between its numbers. With both, the commas may be decimal.
pub(super) fn row(line: Line) -> Result<Vec<f64>, Fault> {
    let line = Line { text: line.text.trim().trim_end_matches(','), ..line };
    let (numbers, after_comma) = numbers(line)?;
    if after_comma.iter().skip(2).any(|&comma| comma != after_comma[1]) {
        let word = Word { line: line.number, text: line.text };
        return Err(
            word.fault("has both commas and spaces between numbers; if those are decimal commas, use decimal points")
        );
    }
    Ok(numbers)
}
