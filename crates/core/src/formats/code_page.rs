//! Tells which code page the names of a CAD file are in, if it is not Unicode.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use crate::diagnostic::{Code, Diagnostic};

/// So many lines with letters beyond ASCII are enough to tell.
const LINES_TRIED: usize = 2000;

#[derive(Clone, Copy)]
pub(super) struct CodePage {
    /// `None` if the text layer has it right already.
    encoding: Option<&'static Encoding>,
    /// Whether the text has the file's very bytes, and not a character for each.
    pub is_verbatim: bool,
}

impl CodePage {
    /// `text` is what the text layer made of `bytes`: one character of each, unless they are Unicode.
    pub fn of(bytes: &[u8], text: &str) -> Self {
        Self { encoding: Self::guess(bytes, text), is_verbatim: text.len() <= bytes.len() }
    }

    fn guess(bytes: &[u8], text: &str) -> Option<&'static Encoding> {
        if text.len() <= bytes.len() || text.chars().count() != bytes.len() {
            return None;
        }
        // Writers break lines by bytes, even inside a letter. No other code page has so much that passes for UTF-8.
        let letters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
        if letters >= 2 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
            return Some(UTF_8);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(LINES_TRIED) {
            detector.feed(line, false);
        }
        detector.feed(&[], true);
        Some(detector.guess(None, Utf8Detection::Deny)).filter(|&encoding| encoding != WINDOWS_1252)
    }

    /// Some of that text as it was meant.
    pub fn recode(self, text: &str) -> Cow<'_, str> {
        let Some(encoding) = self.encoding else { return text.into() };
        let mut bytes = WINDOWS_1252.encode(text).0.into_owned();
        bytes.dedup_by(|next, last| !last.is_ascii() && matches!(next, b'\r' | b'\n'));
        encoding.decode_without_bom_handling(&bytes).0.into_owned().into()
    }

    pub fn diagnostic(self) -> Option<Diagnostic> {
        let name = self.encoding.filter(|&encoding| encoding != UTF_8)?.name();
        let detail = format!("the file does not say how its names are encoded, and they look like {name}");
        Some(Diagnostic::new(Code::Assumed, detail))
    }
}
