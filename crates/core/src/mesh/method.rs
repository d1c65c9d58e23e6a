use strum::{Display, EnumMessage, EnumString, IntoStaticStr, VariantArray};

use crate::Error;
use crate::choice::unknown_choice;

/// How the points of a mesh are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumMessage, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase", parse_err_ty = Error, parse_err_fn = unknown_choice::<Self>)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Method {
    /// By curvature: close to the fewest triangles that meet the limits.
    #[default]
    Adaptive,
    /// On a grid with the same number of cells in every Bézier patch or knot span.
    Uniform,
    /// For drawing: a coarse mesh, which the renderer refines on the GPU for each camera.
    Gpu,
}

impl Method {
    /// The one to use when none is named: uniform if a number of segments is given, and otherwise adaptive.
    pub fn implied_by(segments: Option<usize>) -> Self {
        if segments.is_some() { Self::Uniform } else { Self::Adaptive }
    }
}
