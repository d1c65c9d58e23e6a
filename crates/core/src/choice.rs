//! The library's enums by name, as the command, Python and JavaScript spell them.

use strum::VariantNames;

use crate::Error;

/// The error of `FromStr` for an enum whose names strum has derived.
pub fn unknown_choice<T: VariantNames>(text: &str) -> Error {
    Error::Options(format!("it must be one of {}, not `{}`", T::VARIANTS.join(", "), text.escape_debug()))
}
