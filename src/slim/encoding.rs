//! encoding_rs without its tables, which JavaScript's `TextDecoder` has already.

use std::borrow::Cow;

use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

#[wasm_bindgen]
extern "C" {
    type TextDecoder;
    #[wasm_bindgen(constructor, catch)]
    fn new(label: &str) -> Result<TextDecoder, JsValue>;
    #[wasm_bindgen(method)]
    fn decode(this: &TextDecoder, bytes: &[u8]) -> String;
}

/// Where Windows-1252 differs from Latin-1: from byte 0x80 on. Some releases of Node take the two to be the same.
const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

pub(crate) const UTF_8: &Encoding = &Encoding("UTF-8");
pub(crate) const UTF_16BE: &Encoding = &Encoding("UTF-16BE");
pub(crate) const UTF_16LE: &Encoding = &Encoding("UTF-16LE");
pub(crate) const WINDOWS_1252: &Encoding = &Encoding("windows-1252");

/// Windows-1252 by another of its labels, which the core does not take for granted, and so names in a diagnostic.
pub(super) const LATIN_1: &Encoding = &Encoding("iso-8859-1");

/// Those that STEP's escapes can choose.
const ALPHABETS: [&Encoding; 9] = [
    LATIN_1,
    &Encoding("iso-8859-2"),
    &Encoding("iso-8859-3"),
    &Encoding("iso-8859-4"),
    &Encoding("iso-8859-5"),
    &Encoding("iso-8859-6"),
    &Encoding("iso-8859-7"),
    &Encoding("iso-8859-8"),
    &Encoding("iso-8859-9"),
];

/// By its label in the Encoding Standard.
#[derive(PartialEq)]
pub(crate) struct Encoding(pub(super) &'static str);

impl Encoding {
    pub fn for_bom(bytes: &[u8]) -> Option<(&'static Self, usize)> {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => Some((UTF_8, 3)),
            [0xFE, 0xFF, ..] => Some((UTF_16BE, 2)),
            [0xFF, 0xFE, ..] => Some((UTF_16LE, 2)),
            _ => None,
        }
    }

    pub fn for_label(label: &[u8]) -> Option<&'static Self> {
        ALPHABETS.into_iter().find(|alphabet| alphabet.0.as_bytes() == label)
    }

    pub fn name(&self) -> &'static str {
        self.0
    }

    pub fn decode_without_bom_handling<'a>(&self, bytes: &'a [u8]) -> (Cow<'a, str>,) {
        let utf_16 = |unit: fn([u8; 2]) -> u16| {
            String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>()).into()
        };
        let western = |&byte: &u8| match byte {
            0x80..0xA0 => FROM_0X80.chars().nth(usize::from(byte - 0x80)).unwrap_or_default(),
            _ => char::from(byte),
        };
        (match self {
            UTF_8 => String::from_utf8_lossy(bytes),
            UTF_16BE => utf_16(u16::from_be_bytes),
            UTF_16LE => utf_16(u16::from_le_bytes),
            WINDOWS_1252 | LATIN_1 => bytes.iter().map(western).collect(),
            // A host with no such table leaves marks, and not other letters.
            _ => TextDecoder::new(self.0)
                .map_or_else(|_| String::from_utf8_lossy(bytes), |host| host.decode(bytes).into()),
        },)
    }

    /// Only for text that was decoded from Windows-1252.
    pub fn encode(&self, text: &str) -> (Cow<'static, [u8]>,) {
        let place = |letter: char| FROM_0X80.chars().position(|other| other == letter);
        let byte = |letter| u8::try_from(letter).unwrap_or_else(|_| place(letter).map_or(b'?', |at| 0x80 + at as u8));
        (text.chars().map(byte).collect(),)
    }
}
