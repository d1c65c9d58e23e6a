//! The text layer under every reader: encodings, lines, comments, numbers, and where an error is.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

/// How much of a word an error message repeats.
const QUOTED_CHARACTERS: usize = 32;

/// The detector needs only so many bytes to name an encoding.
const SAMPLE_BYTES: usize = 1 << 15;

/// It judges a letter by the word that it is in, so it gets so many bytes on either side.
const CONTEXT_BYTES: usize = 32;

/// The likely cause of zero bytes in a text, and the remedy.
pub(super) const UNMARKED_UTF_16: &str = "if it is UTF-16 text without a byte-order mark, save it as UTF-8";

/// What is wrong with a file, before its name is known.
#[derive(Debug)]
pub(super) struct Fault {
    pub line: Option<usize>,
    pub cause: String,
}

impl Fault {
    pub fn at(line: usize, cause: impl ToString) -> Self {
        Self { line: Some(line), cause: cause.to_string() }
    }

    pub fn whole(cause: impl ToString) -> Self {
        Self { line: None, cause: cause.to_string() }
    }

    pub fn in_file(self, name: &str) -> crate::Error {
        crate::Error::Format { file: name.into(), line: self.line, cause: self.cause }
    }
}

/// The encoding that `chardetng` names.
pub(super) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    // The detector is slow, and learns nothing from long runs of ASCII, so those are skipped.
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let (mut at, mut end, mut fed) = (Encoding::ascii_valid_up_to(bytes), 0, 0);
    while at < bytes.len() && fed < SAMPLE_BYTES {
        let start = end.max(at.saturating_sub(CONTEXT_BYTES));
        end = bytes.len().min(at + CONTEXT_BYTES);
        detector.feed(&bytes[start..end], false);
        fed += end - start;
        at += 1 + Encoding::ascii_valid_up_to(&bytes[at + 1..]);
    }
    detector.guess(None, Utf8Detection::Allow)
}

/// A file's text. A byte-order mark overrides the detected encoding.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    let (text, ..) = encoding_of(bytes).decode(bytes);
    if text.trim_end_matches('\0').contains('\0') {
        return Err(Fault::whole(format!("it has zero bytes, which a text file does not; {UNMARKED_UTF_16}")));
    }
    Ok(text)
}

/// A line that holds something, without its comment or the space round it.
#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// From 1.
    pub number: usize,
    pub text: &'a str,
}

/// Joined files carry a byte-order mark in the middle, and old ones end in Ctrl-Z.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}' | '\0')
}

/// Every line, with its comment. They may end in LF, CRLF or CR.
pub(super) fn raw_lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    lines.zip(1..).map(|(line, number)| Line { number, text: line.trim_matches(is_blank) })
}

/// Microsoft's C library prints `1.#IND` and the like for what is no number, and that starts no comment.
fn before_comment(line: &str) -> &str {
    let is_in_number = |at: usize| {
        line[..at].ends_with("1.") && ["IND", "INF", "QNAN", "SNAN"].iter().any(|mark| line[at + 1..].starts_with(mark))
    };
    line.match_indices('#').find(|&(at, _)| !is_in_number(at)).map_or(line, |(at, _)| &line[..at])
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    raw_lines(text)
        .map(|line| Line { text: before_comment(line.text).trim_end_matches(is_blank), ..line })
        .filter(|line| !line.text.is_empty())
}

/// Whether a JSON object with this word in it starts before any line of numbers does.
pub(super) fn is_json_with(text: &str, word: &str) -> bool {
    let first = lines(text).find(|line| line.text.starts_with('{') || line.starts_with_number());
    first.is_some_and(|line| line.text.starts_with('{'))
        && text.as_bytes().windows(word.len()).any(|window| window.eq_ignore_ascii_case(word.as_bytes()))
}

/// A line of JSON up to the first `#` that is in no string.
fn json_before_comment(line: &str) -> &str {
    let (mut is_in_string, mut is_escaped) = (false, false);
    let comment = line.bytes().position(|byte| {
        is_in_string ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        byte == b'#' && !is_in_string
    });
    &line[..comment.unwrap_or(line.len())]
}

/// All its text is in lower case.
pub(super) fn json(text: &str) -> Result<serde_json::Value, Fault> {
    // As in every other format, titles, comments and letter case do not matter. Lines keep their numbers.
    let (mut plain, mut has_begun) = (String::with_capacity(text.len()), false);
    for line in raw_lines(text) {
        has_begun |= line.text.starts_with('{');
        plain.push_str(if has_begun { json_before_comment(line.text) } else { "" });
        plain.push('\n');
    }
    plain.make_ascii_lowercase();
    serde_json::from_str(&plain).map_err(|error| {
        let cause = error.to_string();
        Fault::at(error.line(), format!("this is not valid JSON: {}", cause.split(" at line").next().unwrap_or(&cause)))
    })
}

/// A word from a file, safe to print.
pub(super) fn quoted(word: &str) -> String {
    let shown: String = word.chars().take(QUOTED_CHARACTERS).flat_map(char::escape_debug).collect();
    format!("`{shown}{}`", if word.chars().nth(QUOTED_CHARACTERS).is_some() { "…" } else { "" })
}

/// A number or a name from a file, with its line.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub line: usize,
    pub text: &'a str,
}

impl<'a> Word<'a> {
    /// A number as Rust spells it, in place of Fortran's `1.0D+00` or the typographic minus sign.
    pub fn respelt(self) -> Cow<'a, str> {
        if self.text.bytes().any(|byte| matches!(byte, b'D' | b'd' | 0x80..)) {
            self.text.replace(['D', 'd'], "e").replace('−', "-").into()
        } else {
            self.text.into()
        }
    }

    pub fn number(self) -> Result<f64, Fault> {
        let parsed = self.text.parse().or_else(|_| self.respelt().parse::<f64>());
        match parsed {
            Ok(value) if value.is_finite() => Ok(value),
            Ok(_) => Err(self.fault("is not a finite number")),
            Err(_) if has_decimal_comma(self.text) => Err(self.fault(DECIMAL_COMMA)),
            Err(_) => Err(self.fault("is not a number")),
        }
    }

    /// `what` names the count for an error.
    pub fn count(self, what: &str) -> Result<usize, Fault> {
        let whole =
            self.number().ok().filter(|value| value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(value));
        whole.map(|value| value as usize).ok_or_else(|| self.fault(&format!("is not {what}")))
    }

    pub fn fault(self, complaint: &str) -> Fault {
        Fault::at(self.line, format!("{} {complaint}", quoted(self.text)))
    }
}

const DECIMAL_COMMA: &str = "looks like a number with a decimal comma; save the file with decimal points";

fn has_decimal_comma(word: &str) -> bool {
    let between_digits = |(whole, fraction): (&str, &str)| {
        whole.ends_with(|c: char| c.is_ascii_digit()) && fraction.starts_with(|c: char| c.is_ascii_digit())
    };
    word.split_once(',').is_some_and(between_digits) && word.matches([',', '.']).count() == 1
}

impl<'a> Line<'a> {
    /// The words between spaces.
    pub fn words(self) -> impl Iterator<Item = Word<'a>> + Clone {
        self.text.split_whitespace().map(move |text| Word { line: self.number, text })
    }

    /// The words between spaces, commas and semicolons, for a file of bare numbers.
    pub fn fields(self) -> Result<impl Iterator<Item = Word<'a>> + Clone, Fault> {
        let parts = self.text.split(|c: char| c.is_whitespace() || c == ';').filter(|part| !part.is_empty());
        if let Some(text) =
            parts.clone().find(|part| has_decimal_comma(part)).filter(|_| parts.clone().nth(1).is_some())
        {
            return Err(Word { line: self.number, text }.fault(DECIMAL_COMMA));
        }
        Ok(parts
            .flat_map(|part| part.split(','))
            .filter(|text| !text.is_empty())
            .map(move |text| Word { line: self.number, text }))
    }

    pub fn starts_with_number(self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit() || "+-−.".contains(c))
    }
}
