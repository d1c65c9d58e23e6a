//! The library's enums as the values of flags. The types themselves know nothing of clap.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use strum::{EnumMessage, VariantArray};

/// Any variant, by its name. The help shows its documentation.
pub(super) fn any<T>() -> impl TypedValueParser<Value = T>
where
    T: VariantArray + EnumMessage + Into<&'static str> + Copy + Send + Sync,
{
    among(T::VARIANTS)
}

pub(super) fn among<T>(variants: &'static [T]) -> impl TypedValueParser<Value = T>
where
    T: EnumMessage + Into<&'static str> + Copy + Send + Sync,
{
    let help = |variant: &T| variant.get_documentation().unwrap_or_default().trim_end_matches('.');
    let values = variants.iter().map(|variant| PossibleValue::new((*variant).into()).help(help(variant)));
    // The flag may have let another letter case through.
    PossibleValuesParser::new(values).try_map(|name| {
        let is_named = |variant: &&T| name.eq_ignore_ascii_case((**variant).into());
        variants.iter().find(is_named).copied().ok_or("there is no such choice")
    })
}
