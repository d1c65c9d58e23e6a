//! Geomview's Bézier patches: `[ST]BBP` or `[C]BEZ<u><v><dimension>[_ST]`, then patches to the end.

use glam::{DVec3, DVec4};
use loftsman_spline::{Knots, Surface};

use super::text::{self, Fault, Line, Word, quoted};
use crate::Model;
use crate::diagnostic::{Code, Diagnostic};

/// Geomview's other kinds of object end in these.
const OTHER_OBJECTS: [&str; 7] = ["OFF", "QUAD", "POLY", "MESH", "VECT", "SKEL", "SPHERE"];

#[derive(Clone, Copy)]
struct Header {
    degrees: [usize; 2],
    /// With 4, the points are multiplied by their weights.
    dimension: usize,
    /// The texture pairs and colours that follow each patch.
    extras: usize,
}

fn header(word: &str) -> Option<Header> {
    let word = word.to_ascii_uppercase();
    if matches!(&word[..], "BBP" | "STBBP") {
        return Some(Header { degrees: [3, 3], dimension: 3, extras: if word == "BBP" { 0 } else { 8 } });
    }
    let (colours, rest) = word.strip_prefix('C').map_or((0, &word[..]), |rest| (16, rest));
    let (pairs, rest) = rest.strip_suffix("_ST").map_or((0, rest), |rest| (8, rest));
    let &[u @ b'1'..=b'9', v @ b'1'..=b'9', dimension @ (b'3' | b'4')] = rest.strip_prefix("BEZ")?.as_bytes() else {
        return None;
    };
    let [u, v, dimension] = [u, v, dimension].map(|digit| usize::from(digit - b'0'));
    Some(Header { degrees: [u, v], dimension, extras: colours + pairs })
}

/// Braces are words of their own.
fn words(line: Line<'_>) -> impl Iterator<Item = Word<'_>> {
    line.words().flat_map(|word| {
        let parts = word
            .text
            .split_inclusive(['{', '}'])
            .flat_map(|part| <[&str; 2]>::from(part.split_at(part.trim_end_matches(['{', '}']).len())));
        parts
            .map(|text| text.trim_start_matches('='))
            .filter(|text| !text.is_empty())
            .map(move |text| Word { text, ..word })
    })
}

/// Whether a keyword comes before the first line of numbers outside braces, and is the last word on
/// its line or has numbers after it, as a word of a title would not.
pub(super) fn recognises(text: &str) -> bool {
    let mut depth = 0;
    for line in text::lines(text) {
        let mut rest = words(line).skip_while(|word| header(word.text).is_none());
        if rest.next().is_some() && rest.next().is_none_or(|word| word.number().is_ok() || word.text == "BINARY") {
            return true;
        }
        depth += line.text.matches('{').count() as isize - line.text.matches('}').count() as isize;
        if depth <= 0 && line.starts_with_number() {
            break;
        }
    }
    false
}

pub(super) fn read(text: &str) -> Result<Model, Fault> {
    let (all, mut faces, mut warnings): (Vec<_>, Vec<_>, Vec<Diagnostic>) =
        (text::lines(text).flat_map(words).collect(), Vec::new(), Vec::new());
    let mut rest = &all[..];
    while let Some(word) = rest.split_off_first() {
        let name = word.text.to_ascii_uppercase();
        if matches!(&name[..], "TRANSFORM" | "TRANSFORMS" | "BINARY" | "<") {
            return Err(word.fault("is not read, and the patches would be wrong without it"));
        }
        if OTHER_OBJECTS.iter().any(|ending| word.text.ends_with(ending)) || name == "APPEARANCE" {
            warnings
                .push(Diagnostic::new(Code::LeftOut, format!("{} is not read", quoted(word.text))).on_line(word.line));
        }
        let Some(header) = header(word.text) else { continue };
        let length =
            rest.iter().position(|word| word.text == "}" || word.text == "BINARY" || self::header(word.text).is_some());
        let numbers = rest.split_off(..length.unwrap_or(rest.len())).unwrap_or_default();
        let count = (header.degrees[0] + 1) * (header.degrees[1] + 1) * header.dimension;
        let values: Vec<_> = numbers.iter().map(|word| word.number()).collect::<Result<_, _>>()?;
        for (patch, values) in numbers.chunks(count + header.extras).zip(values.chunks(count + header.extras)) {
            if patch.len() < count + header.extras {
                let cause = format!(
                    "this patch has {} numbers, and {} calls for {}",
                    patch.len(),
                    quoted(word.text),
                    count + header.extras
                );
                return Err(Fault::at(patch[0].line, cause));
            }
            // A number too many or too few would shift all the later ones.
            if let Some(row) = patch[..count]
                .chunk_by(|a, b| a.line == b.line)
                .find(|row| row.len() > 1 && row.len() % header.dimension != 0)
            {
                return Err(Fault::at(
                    row[0].line,
                    format!("each point needs its {} numbers on one line", header.dimension),
                ));
            }
            let [u, v] = header.degrees.map(Knots::bezier);
            let surface = match header.dimension {
                3 => Surface::new(u, v, values[..count].chunks(3).map(DVec3::from_slice).collect::<Vec<_>>()),
                _ => Surface::from_homogeneous([u, v], values[..count].chunks(4).map(DVec4::from_slice).collect()),
            };
            faces.push(surface.map(Into::into).map_err(|error| Fault::at(patch[0].line, error)));
        }
        warnings.extend((header.extras > 0).then(|| {
            Diagnostic::new(Code::LeftOut, "the texture pairs or colours of the patches are not read")
                .on_line(word.line)
        }));
    }
    warnings.truncate(16);
    let mut model = super::faces::model(faces, false)?;
    model.diagnostics.extend(warnings);
    Ok(model)
}
