//! Units of length.

use strum::{Display, EnumMessage, EnumString, IntoStaticStr, VariantArray};

use crate::Error;
use crate::choice::unknown_choice;

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumMessage, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase", parse_err_ty = Error, parse_err_fn = unknown_choice::<Self>)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Unit {
    /// Millimetres, which a CAD file is read in by default.
    #[strum(serialize = "mm")]
    Millimetre,
    /// Centimetres.
    #[strum(serialize = "cm")]
    Centimetre,
    /// Metres.
    #[strum(serialize = "m")]
    Metre,
    /// Inches.
    #[strum(serialize = "in")]
    Inch,
    /// Feet.
    #[strum(serialize = "ft")]
    Foot,
}

impl Unit {
    /// Such as `mm`.
    pub fn symbol(self) -> &'static str {
        self.into()
    }

    /// Its length.
    pub fn in_metres(self) -> f64 {
        self.in_millimetres() / 1e3
    }

    pub(crate) fn in_millimetres(self) -> f64 {
        match self {
            Self::Millimetre => 1.0,
            Self::Centimetre => 10.0,
            Self::Metre => 1e3,
            Self::Inch => 25.4,
            Self::Foot => 304.8,
        }
    }
}
