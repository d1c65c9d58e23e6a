//! The library's enums by name, as the command, Python and JavaScript spell them.

use strum::VariantArray;

use crate::Error;

/// The error of `FromStr` for an enum whose names strum has derived.
pub fn unknown_choice<T: VariantArray + ToString>(text: &str) -> Error {
    let names: Vec<_> = T::VARIANTS.iter().map(T::to_string).collect();
    Error::Options(format!("it must be one of {}, not `{}`", names.join(", "), text.escape_debug()))
}
