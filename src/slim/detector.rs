//! chardetng without its tables. It tells seven code pages apart, by the share of the bytes beyond ASCII that fall
//! where each has its common letters.

use super::encoding::{Encoding, LATIN_1};

/// For a lead byte and the next, what each counts for a code page: 1 if it is sure to be meant.
type Weight = fn(u8, u8) -> f64;

/// For a pair that the code page lacks or seldom uses.
const UNLIKELY: f64 = 0.0;

/// With how many bytes' worth each starts behind. Their common letters overlap, so the narrowest range weighs most.
const TWO_BYTE_PAGES: [(&Encoding, Weight, f64); 5] = [
    (&Encoding("Shift_JIS"), shift_jis, 0.0),
    (&Encoding("EUC-JP"), euc_jp, 0.0),
    // Half of all Chinese letters pass for Korean, so it takes several.
    (
        &Encoding("EUC-KR"),
        |lead, next| if matches!((lead, next), (0xB0..=0xC8, 0xA1..)) { 1.0 } else { UNLIKELY },
        0.35,
    ),
    (&Encoding("GBK"), gbk, 0.0),
    (&Encoding("Big5"), |lead, next| if matches!((lead, next), (0xA1..=0xC6, 0x40..)) { 0.93 } else { UNLIKELY }, 0.0),
];

fn shift_jis(lead: u8, next: u8) -> f64 {
    if matches!((lead, next), (0x81..=0x83 | 0x88..=0x98, 0x40..)) { 0.99 } else { UNLIKELY }
}

fn euc_jp(lead: u8, next: u8) -> f64 {
    match (lead, next) {
        (0xA4 | 0xA5, 0xA1..) => 1.0,
        (0xA1 | 0xB0..=0xCF, 0xA1..) => 0.92,
        _ => UNLIKELY,
    }
}

fn gbk(lead: u8, next: u8) -> f64 {
    match (lead, next) {
        (0xA1 | 0xA3 | 0xB0..=0xD7, 0xA1..) => 0.95,
        (0xD8..=0xF7, 0xA1..) => 0.5,
        _ => UNLIKELY,
    }
}

fn as_pairs(mut bytes: &[u8], weight: Weight) -> f64 {
    let mut sum = 0.0;
    while let [lead, next, ..] = *bytes {
        if !lead.is_ascii() {
            sum += weight(lead, next) * if next.is_ascii() { 1.0 } else { 2.0 };
        }
        bytes = &bytes[if lead.is_ascii() { 1 } else { 2 }..];
    }
    sum
}

/// Accents come alone or among plain letters.
fn as_western(word: &[u8]) -> f64 {
    let accents = word.iter().filter(|byte| !byte.is_ascii()).count();
    let is_likely = |run: &[u8]| run.len() == 1 || (run.len() == 2 && word.len() > accents);
    let runs = word.split(u8::is_ascii).filter(|run| is_likely(run) && run.iter().all(|&byte| byte >= 0xA0));
    runs.map(|run| run.len() as f64).sum()
}

/// A word has no Latin letter, and capitals only at its start or throughout.
fn as_cyrillic(word: &[u8]) -> f64 {
    let (is_capital, is_small) =
        (|byte: &u8| matches!(byte, 0xA8 | 0xC0..0xE0), |byte: &u8| matches!(byte, 0xB8 | 0xE0..));
    match word {
        [first, rest @ ..] if (is_capital(first) || is_small(first)) && rest.iter().all(is_small) => word.len() as f64,
        _ if word.iter().all(is_capital) => 0.9 * word.len() as f64,
        _ => UNLIKELY,
    }
}

pub(crate) enum Iso2022JpDetection {
    Deny,
}

pub(crate) enum Utf8Detection {
    Deny,
}

pub(crate) struct EncodingDetector(Vec<u8>);

impl EncodingDetector {
    pub fn new(_: Iso2022JpDetection) -> Self {
        Self(Vec::new())
    }

    pub fn feed(&mut self, bytes: &[u8], _is_last: bool) {
        self.0.extend(bytes);
    }

    /// The first wins a tie.
    pub fn guess(&self, _domain: Option<&[u8]>, _: Utf8Detection) -> &'static Encoding {
        let words = self.0.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
        let mut best = (LATIN_1, words.clone().map(as_western).sum());
        let cyrillic = (&Encoding("windows-1251"), words.map(as_cyrillic).sum::<f64>());
        let others = TWO_BYTE_PAGES.map(|(page, weight, handicap)| (page, as_pairs(&self.0, weight) - handicap));
        for (page, score) in [cyrillic].into_iter().chain(others) {
            if score > best.1 {
                best = (page, score);
            }
        }
        best.0
    }
}
