//! A point to a line, as spreadsheets and programs save them.

use super::matrix::{Hint, Matrix, Orientation};
use super::{Kind, Sketch, number, starts_as_number};
use crate::formats::text::{self, Fault, Line, Word, quoted};

/// One matrix, or one for each block between blank lines if the table is as the command prints them.
pub(super) fn read(text: &str, lines: &[Line]) -> Result<Vec<Matrix>, Fault> {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"');
    let lines: Vec<_> = lines.iter().copied().filter(|line| !line.text.chars().all(is_blank)).collect();
    // The last line is data, whatever titles there are.
    let last = lines.last().ok_or_else(|| Fault::whole("there are no points"))?;
    let bare: String = last.text.trim_end_matches([';', ',']).split('"').step_by(2).collect();
    let is_spaced = |field: &str| field.split_whitespace().filter(|word| starts_as_number(word)).count() > 1;
    let delimiter =
        [';', '\t', '|', ','].into_iter().find(|&mark| bare.contains(mark) && !bare.split(mark).any(is_spaced));
    let rows: Vec<_> = lines.iter().map(|line| (line.number, fields(line.text, delimiter))).collect();

    let is_data = |fields: &[&str]| fields.iter().filter(|field| starts_as_number(field)).count() * 2 > fields.len();
    let first = rows
        .iter()
        .position(|row| is_data(&row.1))
        .ok_or_else(|| Fault::whole("no line holds the numbers of a point"))?;
    let (titles, rows) = rows.split_at(first);
    if let Some((line, fields)) = titles.iter().find(|row| {
        row.1.len() == rows[0].1.len()
            && row.1.iter().any(|field| number(Word { line: 0, text: field }).is_ok())
            && row.1.len() <= 3
    }) {
        let bad = fields.iter().find(|field| !starts_as_number(field)).unwrap_or(&fields[0]);
        return Err(Word { line: *line, text: bad }.fault("is not a number"));
    }
    // NumPy puts a header into a comment.
    let comments = text::raw_lines(text)
        .take_while(|line| line.number < rows[0].0)
        .filter_map(|line| Some((line.number, line.text.strip_prefix('#')?)));
    let is_header = |(_, names): &Row| names.len() == rows[0].1.len() && names.iter().all(|name| name.len() == 1);
    let commented = comments.map(|(line, text)| (line, fields(text, delimiter))).filter(is_header);
    let mut columns = Columns::new(&commented.chain(titles.iter().cloned()).collect::<Vec<_>>(), rows)?;
    let is_thousands = |field: &&str| {
        field
            .split_once(',')
            .is_some_and(|(whole, rest)| rest.len() == 3 && !whole.trim_start_matches('-').starts_with('0'))
    };
    let mut with_commas =
        rows.iter().flat_map(|row| &row.1).filter(|field| field.contains(',') && starts_as_number(field)).peekable();
    if let Some(first) = with_commas.peek().map(|field| quoted(field)).filter(|_| with_commas.all(is_thousands)) {
        columns.note = Some(format!("the comma in {first} is read as a decimal one, not as parting thousands"));
    }
    let has_decimal_commas = check_decimal_marks(rows, delimiter.is_some() || columns.is_named)?;

    let blank_lines: Vec<_> =
        text::raw_lines(text).filter(|line| line.text.is_empty()).map(|line| line.number).collect();
    let runs_on = |a: &Row, b: &Row| {
        blank_lines.partition_point(|&line| line < a.0) == blank_lines.partition_point(|&line| line < b.0)
    };
    let mut blocks: Vec<_> = rows.chunk_by(runs_on).collect();
    if delimiter.is_some() || !titles.is_empty() || blocks.iter().any(|block| block.len() < 2) {
        blocks = vec![rows];
    }
    blocks.into_iter().map(|block| columns.matrix(block, has_decimal_commas)).collect()
}

type Row<'a> = (usize, Vec<&'a str>);

/// Without their quotes, and without the empty ones that a wider sheet leaves at the end.
fn fields(text: &str, delimiter: Option<char>) -> Vec<&str> {
    let mut is_quoted = false;
    let splits = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && delimiter.map_or(c.is_whitespace(), |mark| c == mark)
    };
    let fields = text.trim_end_matches([';', ',']).split(splits).map(|field| field.trim().trim_matches('"').trim());
    let mut fields: Vec<_> = fields.filter(|field| delimiter.is_some() || !field.is_empty()).collect();
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

/// Whether the commas inside fields are decimal ones. `is_clear` says that they cannot be delimiters.
fn check_decimal_marks(rows: &[Row], is_clear: bool) -> Result<bool, Fault> {
    let words = rows.iter().flat_map(|(line, fields)| fields.iter().map(|&text| Word { line: *line, text }));
    let with = |mark: char| words.clone().find(|word| starts_as_number(word.text) && word.text.contains(mark));
    match (with(','), with('.')) {
        (Some(comma), _) if !is_clear => Err(comma.fault(
            "may be a number with a decimal comma, or two numbers; put one point on each line, with semicolons between its coordinates",
        )),
        (Some(comma), Some(point)) => Err(comma.fault(&format!(
            "has a comma, and {} on line {} a point; use one decimal mark, and none between thousands",
            quoted(point.text),
            point.line
        ))),
        (comma, _) => Ok(comma.is_some()),
    }
}

/// Which fields of a row are used.
struct Columns {
    count: usize,
    coordinates: Vec<usize>,
    weight: Option<usize>,
    is_named: bool,
    hint: Hint,
    note: Option<String>,
}

impl Columns {
    fn new(titles: &[Row], rows: &[Row]) -> Result<Self, Fault> {
        // "X (mm)" and "x_pos" are x.
        let name = |field: &str| {
            field.split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty()).unwrap_or_default().to_lowercase()
        };
        let find = |fields: &[&str], names: &[&str]| fields.iter().position(|field| names.contains(&&name(field)[..]));
        let count = rows[0].1.len();
        let named =
            titles.iter().rev().find(|(_, fields)| find(fields, &["x"]).is_some() && find(fields, &["y"]).is_some());
        if let Some((line, header)) = named {
            if header.len() != count {
                let cause = format!(
                    "this row has {count} fields, and the header on line {line} has {}; a cell is empty, or a decimal comma was taken to part two",
                    header.len()
                );
                return Err(Fault::at(rows[0].0, cause));
            }
            let coordinates: Vec<_> = ["x", "y", "z"].into_iter().filter_map(|axis| find(header, &[axis])).collect();
            let weight = find(header, &["w", "weight", "weights"]);
            let unused = (0..count)
                .filter(|index| !coordinates.contains(index) && Some(*index) != weight && !header[*index].is_empty());
            let unused: Vec<_> = unused.take(8).map(|index| quoted(header[index])).collect();
            let note = (!unused.is_empty()).then(|| format!("columns left out: {}", unused.join(", ")));
            return Ok(Self {
                count,
                coordinates,
                weight,
                is_named: true,
                hint: Hint::Certain(Orientation::Rows),
                note,
            });
        }
        let is_labelled = rows.iter().all(|row| !row.1.first().is_some_and(|field| starts_as_number(field)));
        let labels: Vec<_> = rows.iter().take(4).map(|row| name(row.1.first().unwrap_or(&""))).collect();
        let hint = match titles.last() {
            _ if labels == ["x", "y"] || labels == ["x", "y", "z"] => Hint::Certain(Orientation::Columns),
            Some((_, header)) if header.len() == count && count <= 3 => Hint::Certain(Orientation::Rows),
            _ => Hint::Table,
        };
        Ok(Self {
            count,
            coordinates: (usize::from(is_labelled)..count).collect(),
            weight: None,
            is_named: false,
            hint,
            note: (count == 3
                && rows.len() > 2
                && rows
                    .iter()
                    .zip(1..)
                    .all(|(row, number)| row.1.first().is_some_and(|field| field.parse() == Ok(f64::from(number)))))
            .then(|| {
                "the first column counts 1, 2, 3 and is read as x; name the columns x and y in a header if it is not"
                    .into()
            }),
        })
    }

    fn matrix(&self, rows: &[Row], has_decimal_commas: bool) -> Result<Matrix, Fault> {
        let value = |(line, fields): &Row, index: usize| match fields[index] {
            "" => Err(Fault::at(*line, format!("field {} is empty", index + 1))),
            field if has_decimal_commas => number(Word { line: *line, text: &field.replacen(',', ".", 1) }),
            text => number(Word { line: *line, text }),
        };
        if let Some((line, fields)) = rows.iter().find(|row| row.1.len() != self.count) {
            return Err(Fault::at(
                *line,
                format!("this row has {} fields, but the first has {}", fields.len(), self.count),
            ));
        }
        let point =
            |row: &Row| Ok((row.0, self.coordinates.iter().map(|&index| value(row, index)).collect::<Result<_, _>>()?));
        Ok(Matrix {
            rows: rows.iter().map(point).collect::<Result<_, _>>()?,
            weights: self.weight.map(|index| rows.iter().map(|row| value(row, index)).collect()).transpose()?,
            hint: self.hint,
            note: self.note.clone(),
        })
    }
}

/// Takes in the comments `# weights: …` and `# knots: …` that the command prints before a curve's points.
pub(super) fn with_remarks(text: &str, mut sketches: Vec<Sketch>) -> Result<Vec<Sketch>, Fault> {
    let remarks = |name: &'static str| {
        let lines =
            text::raw_lines(text).filter_map(move |line| Some(Line { text: line.text.strip_prefix(name)?, ..line }));
        let all = lines.map(|line| line.words().map(number).collect()).collect::<Result<Vec<Vec<f64>>, _>>()?;
        let is_matched = all.is_empty() || all.len() == sketches.len();
        if is_matched {
            Ok(all)
        } else {
            Err(Fault::whole(format!("`{name}` must come once for each curve, or not at all")))
        }
    };
    let (weights, knots) = (remarks("# weights:")?, remarks("# knots:")?);
    sketches.iter_mut().zip(weights).for_each(|(sketch, weights)| sketch.weights = Some(weights));
    for (sketch, knots) in sketches.iter_mut().zip(knots) {
        sketch.kind = Kind::BSpline { degree: knots.len().saturating_sub(sketch.points.len() + 1), knots: Some(knots) };
    }
    Ok(sketches)
}
