//! Points in brackets, as MATLAB, Python and textbooks write them.

use super::matrix::{Hint, Matrix, Orientation};
use super::{number, starts_as_number, typed};
use crate::formats::text::{Fault, Line, Word};

/// A pair of brackets with no other inside it.
struct Group {
    opening: char,
    depth: usize,
    /// The variable that it is assigned to.
    name: String,
    /// Its text, by lines.
    lines: Vec<(usize, String)>,
}

pub(super) fn read(lines: &[Line]) -> Result<Matrix, Fault> {
    let (groups, is_transposed) = groups(lines)?;
    let mut matrix = Matrix::default();
    for group in &groups {
        let rows = group.rows()?;
        if groups.len() > 1 && rows.len() > 1 && rows.iter().any(|row| row.1.len() > 1) {
            return Err(Fault::at(group.lines[0].0, "there is more than one matrix; give each curve on its own"));
        }
        // A column among several vectors counts as a row.
        let joined = || (group.lines[0].0, rows.iter().flat_map(|row| row.1.clone()).collect());
        matrix.rows.extend(if groups.len() > 1 { vec![joined()] } else { rows });
    }
    let names: Vec<_> =
        groups.iter().map(|group| group.name.chars().next().unwrap_or(' ').to_ascii_lowercase()).collect();
    if let Some(deeper) = groups.iter().find(|group| group.depth != groups[0].depth || group.depth > 3) {
        return Err(Fault::at(
            deeper.lines[0].0,
            "the brackets are nested unevenly or too deeply for one list of points",
        ));
    }
    let is_named = |name: &char| names.iter().filter(|&other| other == name).count() == 1 && "xyzw".contains(*name);
    if names.contains(&'x') && names.contains(&'y') && names.iter().all(is_named) {
        let row = |name: char| Some(matrix.rows.get(names.iter().position(|&other| other == name)?)?.clone());
        (matrix.weights, matrix.rows) = (row('w').map(|row| row.1), "xyz".chars().filter_map(row).collect());
        matrix.hint = Hint::Certain(Orientation::Columns);
    } else if groups.iter().all(|group| group.opening == '(') && matrix.rows.iter().all(|row| row.1.len() <= 3) {
        matrix.hint = Hint::Certain(Orientation::Rows);
    } else if is_transposed && matrix.rows.iter().all(|row| row.1.len() == matrix.rows[0].1.len()) {
        let column = |index: usize| (lines[0].number, matrix.rows.iter().map(|row| row.1[index]).collect());
        matrix.rows = (0..matrix.rows.first().map_or(0, |row| row.1.len())).map(column).collect();
    }
    Ok(matrix)
}

/// Also whether MATLAB's mark of a transpose, or NumPy's, follows them.
fn groups(lines: &[Line]) -> Result<(Vec<Group>, bool), Fault> {
    let (mut groups, mut open, mut is_transposed) = (Vec::new(), Vec::new(), false);
    // The text since the last bracket, and whether that one opened.
    let (mut between, mut is_innermost, mut name) = (Vec::<(usize, String)>::new(), false, String::new());
    for line in lines {
        let text = without_wrappers(line.text);
        if !between.last_mut().is_some_and(|last| strip_continuation(&mut last.1)) {
            between.push((line.number, String::new()));
        }
        for (at, character) in text.char_indices() {
            let closes =
                ['[', '(', '{'].into_iter().zip([']', ')', '}']).find(|pair| pair.1 == character).map(|pair| pair.0);
            if closes.is_none() && !matches!(character, '[' | '(' | '{') {
                between.last_mut().into_iter().for_each(|last| last.1.push(character));
                continue;
            }
            let before = text[..at]
                .rsplit(|c: char| !c.is_alphanumeric())
                .next()
                .filter(|name| character == '(' && !name.is_empty());
            if let Some(text) = before.filter(|_| {
                open.last().is_some_and(|last: &(char, usize)| last.0 == '[')
                    && between.iter().any(|part| part.1.contains(|c: char| c.is_ascii_digit()))
            }) {
                return Err(Word { line: line.number, text }.fault("is a function, and only numbers are read"));
            }
            let passed = std::mem::replace(&mut between, vec![(line.number, String::new())]);
            match closes {
                Some(opening) if open.pop().is_none_or(|(last, _)| last != opening) => {
                    return Err(Fault::at(line.number, format!("`{character}` closes no `{opening}`")));
                }
                Some(opening) if is_innermost => {
                    groups.push(Group { opening, depth: open.len(), name: std::mem::take(&mut name), lines: passed });
                }
                _ => name = assigned_name(&passed)?.unwrap_or(name),
            }
            open.extend(closes.is_none().then_some((character, line.number)));
            is_transposed |= open.is_empty() && ["'", ".'", ".T"].iter().any(|mark| text[at + 1..].starts_with(mark));
            is_innermost = closes.is_none();
        }
    }
    match open.last() {
        Some((opening, line)) => Err(Fault::at(*line, format!("`{opening}` is never closed"))),
        None => assigned_name(&between).map(|_| (groups, is_transposed)),
    }
}

/// MATLAB's `...` joins a line to the next. Whether it was there.
fn strip_continuation(text: &mut String) -> bool {
    text.strip_suffix("...").map(str::len).map(|length| text.replace_range(length.., " ")).is_some()
}

/// NumPy prints its own numbers as `np.float64(1.5)`.
fn without_wrappers(text: &str) -> String {
    let mut parts = text.split("np.");
    let unwrapped = |part: &str| {
        let inner = ["float64(", "float32(", "int64(", "int32("].iter().find_map(|name| part.strip_prefix(name));
        inner.map_or(part.into(), |inner| inner.replacen(')', "", 1))
    };
    parts.next().map(String::from).into_iter().chain(parts.map(unwrapped)).collect()
}

/// The variable in text that lies outside the rows. A number or a sum there would be lost, so it is an error.
fn assigned_name(between: &[(usize, String)]) -> Result<Option<String>, Fault> {
    let mut name = None;
    for (line, text) in between {
        let words =
            text.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '=')).filter(|word| !word.is_empty());
        if let Some(text) =
            words.clone().find(|word| starts_as_number(word) || word.contains(['*', '+', '-', '/', '^']))
        {
            return Err(Word { line: *line, text }.fault("is outside the brackets of any point or row"));
        }
        let before =
            text.rsplit_once('=').and_then(|(before, _)| before.split([' ', ';', ',']).rfind(|word| !word.is_empty()));
        name = before.map(String::from).or(name);
    }
    Ok(name)
}

impl Group {
    fn rows(&self) -> Result<Vec<(usize, Vec<f64>)>, Fault> {
        let (first, whole) = (self.lines[0].0, self.lines.iter().map(|line| &line.1[..]).collect::<Vec<_>>().join(" "));
        // (0,5; 1,5) is a point with decimal commas, and (0,5 | 1,5) too.
        if self.opening == '(' && whole.contains([';', '|']) {
            let coordinate = |text: &str| number(Word { line: first, text: &text.trim().replacen(',', ".", 1) });
            return Ok(vec![(first, whole.split([';', '|']).map(coordinate).collect::<Result<_, _>>()?)]);
        }
        // Only in MATLAB's outermost brackets does a new line start a new row.
        let is_one_row = self.depth > 0 && !whole.contains(';');
        let lines = if is_one_row { vec![(first, whole)] } else { self.lines.clone() };
        let rows = lines.iter().flat_map(|(number, text)| text.split(';').map(|text| Line { number: *number, text }));
        rows.filter(|row| !row.text.trim().is_empty()).map(|row| Ok((row.number, typed::row(row)?))).collect()
    }
}
