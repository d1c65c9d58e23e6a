//! Small stand-ins for rayon, encoding_rs and chardetng, which the feature `slim` puts in their place in WebAssembly.
//! Each has only what the core calls, under the same names.

mod detector;
mod encoding;
mod serial;

pub(crate) use detector::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
pub(crate) use encoding::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
pub(crate) use serial::{join, prelude, scope};
