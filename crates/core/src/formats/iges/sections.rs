//! The fixed columns of IGES 5.3: the global section, the directory, and each entity's parameters.

use glam::{DAffine3, DMat3, DVec3};

use crate::formats::assembly::{MAX_NESTING, TOO_DEEP};
use crate::formats::code_page::CodePage;
use crate::formats::text::{Fault, Word};

/// In millimetres, by the global section's flag less 1, with the name that flag 3 defers to.
const UNITS: [(&str, f64); 11] = [
    ("IN", 25.4),
    ("MM", 1.0),
    ("INCH", 25.4),
    ("FT", 304.8),
    ("MI", 1_609_344.0),
    ("M", 1e3),
    ("KM", 1e6),
    ("MIL", 0.0254),
    ("UM", 1e-3),
    ("CM", 10.0),
    ("UIN", 2.54e-5),
];

/// An entity's number: the line of the directory on which its entry starts.
pub(super) type Pointer = usize;

pub(super) struct Entry<'a> {
    pub kind: i64,
    pub form: i64,
    /// Negative for a pointer.
    pub colour: i64,
    /// Whether it exists only as a part of another.
    pub is_dependent: bool,
    /// Whether it is an annotation, a definition or anything else that is no part of the shape.
    pub is_auxiliary: bool,
    /// Whether it is marked as not shown. A part of another goes by that, whatever its own mark.
    pub is_blanked: bool,
    pub label: &'a str,
    transform: i64,
    /// The lines of its parameters.
    lines: std::ops::Range<usize>,
}

pub(super) struct File<'a> {
    entries: Vec<Entry<'a>>,
    parameters: Vec<&'a str>,
    delimiters: [char; 2],
    /// In millimetres, if it is given.
    pub unit: Option<f64>,
    pub resolution: f64,
    pub code_page: CodePage,
    /// Whether any entity is a name.
    pub has_names: bool,
}

/// An entity's parameters after its type. One that is left empty is 0, and a string is NaN.
pub(super) struct Parameters {
    pub numbers: Vec<f64>,
    pub texts: Vec<String>,
    pub pointer: Pointer,
    pub kind: i64,
}

/// The letter of a line's section, and what comes before it.
pub(super) fn section(line: &str) -> Option<(u8, &str)> {
    let line = line.trim_end_matches(|c: char| c <= ' ');
    let before = line.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(' ');
    let letter = before.as_bytes().last()?.to_ascii_uppercase();
    (b"SGDPT".contains(&letter) && (1..=8).contains(&(line.len() - before.len())))
        .then(|| (letter, &before[..before.len() - 1]))
}

/// Its lines, which on tape had no endings.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let ending = if text.contains('\n') { '\n' } else { '\r' };
    text.split(ending).zip(1..).flat_map(|(line, number)| {
        let (mut rest, is_long) = (line.trim_start_matches(['\u{feff}', '\r']), line.len() >= 320);
        std::iter::from_fn(move || {
            let end = if is_long { rest.char_indices().nth(80).map(|at| at.0) } else { None };
            let line;
            (line, rest) = rest.split_at(end.unwrap_or(rest.len()));
            (!line.is_empty()).then_some((number, line))
        })
    })
}

/// The next field, with whether it is a string; then the rest, unless the record ends there.
fn field(text: &str, delimiters: [char; 2], code_page: CodePage) -> (&str, bool, Option<&str>) {
    // Nearly all are plain numbers.
    let (bytes, mut plain) = (text.as_bytes(), 0);
    while plain < bytes.len() && char::from(bytes[plain]) != delimiters[0] {
        match bytes[plain] {
            byte @ (b' ' | b'0'..=b'9' | b'.' | b'-' | b'+' | b'E' | b'D') if char::from(byte) != delimiters[1] => {
                plain += 1
            }
            _ => break,
        }
    }
    if bytes.get(plain).is_some_and(|&byte| byte.is_ascii() && char::from(byte) == delimiters[0]) {
        return (text[..plain].trim_ascii(), false, Some(&text[plain + 1..]));
    }
    let text = text.trim_start();
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let string = text[digits..].strip_prefix(['H', 'h']).zip(text[..digits].parse::<usize>().ok());
    let (body, length) = string.unwrap_or((text, 0));
    // A string's stated length, in bytes or in letters, is trusted only if a delimiter comes right after it.
    let ends = [code_page.is_verbatim.then_some(length), body.char_indices().nth(length).map(|at| at.0)];
    let is_delimited = |&end: &usize| body.get(end..).is_some_and(|rest| rest.trim_start().starts_with(delimiters));
    let stated = ends.into_iter().flatten().find(is_delimited);
    let from = stated.unwrap_or(0);
    let end = body[from..].find(delimiters).map_or(body.len(), |end| from + end);
    (body[..stated.unwrap_or(end)].trim_end(), string.is_some(), body[end..].strip_prefix(delimiters[0]))
}

fn fields(text: &str, delimiters: [char; 2], code_page: CodePage) -> impl Iterator<Item = (&str, bool)> {
    std::iter::successors(Some(field(text, delimiters, code_page)), move |last| {
        Some(field(last.2?, delimiters, code_page))
    })
    .map(|field| (field.0, field.1))
}

impl<'a> File<'a> {
    pub fn new(text: &'a str, code_page: CodePage) -> Result<Self, Fault> {
        let (mut global, mut directory, mut parameters, mut has_ended) = (String::new(), Vec::new(), Vec::new(), false);
        let mut stray = None;
        for (number, line) in lines(text) {
            match section(line) {
                Some((b'G', data)) => global.push_str(data),
                Some((b'D', data)) => directory.push((number, data)),
                // The pointer back to the directory takes the last eight columns.
                Some((b'P', data)) => parameters.push(&data[..data.floor_char_boundary(data.len().saturating_sub(8))]),
                Some((letter, _)) => has_ended |= letter == b'T',
                None if global.is_empty()
                    || has_ended
                    || line.trim().is_empty()
                    || line.trim_start().starts_with('#') => {}
                None => stray = stray.or(Some(number)),
            }
        }
        if !has_ended {
            return Err(Fault::whole("the file is cut short: it has no terminate section"));
        }
        if let Some(number) = stray {
            return Err(Fault::at(number, "this line has no section letter and number in its last eight columns"));
        }
        let (pairs, odd) = directory.as_chunks::<2>();
        if let Some((line, _)) = odd.first() {
            return Err(Fault::at(*line, "the directory has two lines for each entity, and this is one too many"));
        }
        let mut entries = pairs.iter().map(Entry::new).collect::<Result<Vec<_>, _>>()?;
        // Line counts are often wrong, so an entity may run on to where the next one starts.
        let mut starts: Vec<_> = entries.iter().map(|entry| entry.lines.start).collect();
        starts.sort_unstable();
        for entry in &mut entries {
            let next = starts.get(starts.partition_point(|&start| start <= entry.lines.start));
            entry.lines.end = next.copied().unwrap_or(usize::MAX).min(parameters.len());
        }

        let given =
            |rest: &str| rest.strip_prefix(['1']).and_then(|rest| rest.strip_prefix(['H', 'h'])?.chars().next());
        let first = given(global.trim_start()).unwrap_or(',');
        let after = global.trim_start().splitn(if given(global.trim_start()).is_some() { 3 } else { 2 }, first).last();
        let delimiters = [first, after.and_then(|rest| given(rest.trim_start())).unwrap_or(';')];
        let globals: Vec<_> = fields(&global, delimiters, code_page).collect();
        // A string of the wrong length can swallow fields, so they are counted from the unit's name if it is there.
        let unit_of = |&(name, _): &(&str, bool)| UNITS.iter().find(|unit| name.eq_ignore_ascii_case(unit.0));
        let named =
            (8..globals.len().min(18)).find(|&index| !globals[index - 1].1 && unit_of(&globals[index]).is_some());
        let number =
            |index: usize| Word { line: 0, text: globals.get(named.unwrap_or(14) + index - 15)?.0 }.number().ok();
        let by_name = named.and_then(|index| unit_of(&globals[index]));
        let by_flag =
            number(14).filter(|&flag| flag != 3.0).and_then(|flag| UNITS.get((flag as usize).checked_sub(1)?));
        let scale = number(13).filter(|&scale| scale > 0.0).unwrap_or(1.0);
        let unit = by_flag.or(by_name).map(|unit| unit.1 / scale);
        let (resolution, has_names) =
            (number(19).unwrap_or(0.0).abs(), entries.iter().any(|entry| (entry.kind, entry.form) == (406, 15)));
        Ok(Self { entries, parameters, delimiters, unit, resolution, code_page, has_names })
    }

    pub fn entries(&self) -> impl Iterator<Item = (Pointer, &Entry<'a>)> {
        (1..).step_by(2).zip(&self.entries)
    }

    pub fn entry(&self, pointer: Pointer) -> Result<&Entry<'a>, String> {
        self.entries
            .get(pointer / 2)
            .filter(|_| pointer % 2 == 1)
            .ok_or_else(|| format!("there is no entity {pointer}"))
    }

    pub fn parameters(&self, pointer: Pointer) -> Result<Parameters, String> {
        let entry = self.entry(pointer)?;
        let text = self.parameters.get(entry.lines.clone()).unwrap_or_default().concat();
        let mut read = Parameters { numbers: Vec::new(), texts: Vec::new(), pointer, kind: entry.kind };
        let mut all = fields(&text, self.delimiters, self.code_page);
        if all.next().and_then(|first| first.0.parse().ok()) != Some(entry.kind as f64) {
            return Err(read.complaint("points to parameters that are not its own"));
        }
        for (text, is_string) in all {
            read.texts.extend(is_string.then(|| self.code_page.recode(text).into_owned()));
            read.numbers.push(match text {
                _ if is_string => f64::NAN,
                "" => 0.0,
                _ => Word { line: 0, text }
                    .number()
                    .map_err(|fault| read.complaint(&format!("has a field in which {}", fault.cause)))?,
            });
        }
        Ok(read)
    }

    /// From an entity's own coordinates to those of whatever refers to it.
    pub fn transform(&self, mut pointer: Pointer) -> Result<DAffine3, String> {
        let mut all = DAffine3::IDENTITY;
        for _ in 0..MAX_NESTING {
            pointer = self.entry(pointer)?.transform.unsigned_abs() as usize;
            if pointer == 0 {
                return Ok(all);
            }
            let matrix = self.parameters(pointer)?;
            let rows = matrix
                .numbers
                .first_chunk::<12>()
                .filter(|_| matrix.kind == 124)
                .ok_or_else(|| matrix.complaint("is no transform"))?;
            let [x, y, z, shift] =
                [0, 1, 2, 3].map(|column| DVec3::new(rows[column], rows[4 + column], rows[8 + column]));
            all = DAffine3::from_mat3_translation(DMat3::from_cols(x, y, z), shift) * all;
        }
        Err(format!("transform {pointer}: {TOO_DEEP}"))
    }
}

impl<'a> Entry<'a> {
    fn new([(line, first), (_, second)]: &[(usize, &'a str); 2]) -> Result<Self, Fault> {
        let column = |text: &'a str, index: usize| text.get(8 * index..8 * index + 8).unwrap_or_default().trim();
        let number = |text: &'a str, index: usize| match column(text, index) {
            "" => Ok(0),
            text => text
                .parse::<i64>()
                .map_err(|_| Word { line: *line, text }.fault("is not a whole number, in a directory entry")),
        };
        let status = column(first, 8).replace(' ', "0").parse().unwrap_or(0);
        let start = (number(first, 1)?.max(1) - 1) as usize;
        Ok(Self {
            kind: number(first, 0)?,
            form: number(second, 4)?,
            colour: number(second, 2).unwrap_or(0),
            is_dependent: status / 10_000 % 2 == 1,
            is_auxiliary: matches!(status / 100 % 100, 1 | 5),
            is_blanked: status / 1_000_000 == 1 && status / 10_000 % 2 == 0,
            // Its letters may take more bytes here than they did in the file.
            label: second
                .get(56..second.floor_char_boundary(second.len().saturating_sub(8)))
                .unwrap_or_default()
                .trim(),
            transform: number(first, 6)?,
            lines: start..start,
        })
    }
}

impl Parameters {
    pub fn complaint(&self, complaint: &str) -> String {
        format!("entity {}, of type {}, {complaint}", self.pointer, self.kind)
    }

    pub fn run(&self, start: usize, count: usize) -> Result<&[f64], String> {
        self.numbers.get(start..start.saturating_add(count)).ok_or_else(|| self.complaint("has too few parameters"))
    }

    pub fn number(&self, index: usize) -> Result<f64, String> {
        Ok(self.run(index, 1)?[0])
    }

    /// Also for a pointer. No count can be greater than a file is long.
    pub fn count(&self, index: usize) -> Result<usize, String> {
        let value = Some(self.number(index)?).filter(|value| value.fract() == 0.0 && (0.0..=1e9).contains(value));
        value
            .map(|value| value as usize)
            .ok_or_else(|| self.complaint("has a count or a pointer that is no whole number"))
    }

    pub fn point(&self, index: usize) -> Result<DVec3, String> {
        Ok(DVec3::from_slice(self.run(index, 3)?))
    }

    /// The pointers after the count at `index`, which stand `stride` apart.
    pub fn pointers(&self, index: usize, stride: usize) -> Result<Vec<Pointer>, String> {
        (0..self.count(index)?).map(|k| self.count(index + 1 + k * stride)).collect()
    }
}
