//! What a caller can ask of the mesher.

use crate::mesh::Method;
use crate::progress::Progress;

/// The largest distance allowed between a mesh and its surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Tolerance {
    /// In the model's units.
    Absolute(f64),
    /// As a share of the diagonal of the model's box: 0.001 is 0.1%.
    Relative(f64),
}

impl Tolerance {
    pub(crate) const DEFAULT: Self = Self::Relative(2e-4);

    /// In the units of a model whose box has this diagonal.
    #[cfg(feature = "cli-lite")]
    pub(crate) fn distance(self, size: f64) -> f64 {
        match self {
            Self::Absolute(distance) => distance,
            Self::Relative(share) => share * size,
        }
    }
}

/// The limits that a mesh must keep.
///
/// Only the limits that are set apply. With none, a tolerance of 0.02% of the model's diagonal and
/// an angle of 20° give a mesh that looks smooth.
///
/// ```
/// use loftsman::{Method, Options};
///
/// let mut options = Options::tolerance(0.01);
/// options.method = Method::Uniform;
/// options.max_angle = Some(10.0);
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Options {
    /// Adaptive by default.
    pub method: Method,
    /// The largest distance from the mesh to the surface, and from the surface to the mesh.
    pub tolerance: Option<Tolerance>,
    /// The largest angle between the normals at two corners of a triangle, in degrees.
    pub max_angle: Option<f64>,
    /// The longest edge of a triangle, in the model's units.
    pub max_edge: Option<f64>,
    /// The least angle of a triangle in degrees, up to 25, wherever the model's own corners allow it. Only the adaptive
    /// mesher works to it.
    pub min_angle: Option<f64>,
    /// Whether the adaptive mesher may move vertices off the surface, so that triangles use both sides of the tolerance
    /// and fewer are needed. Normals are still the surface's, and flat faces stay flat.
    pub off_surface: bool,
    /// A uniform mesh with this many cells along each knot span, whatever [`Self::method`] says.
    /// Without it, [`Method::Uniform`] takes the least number that meets the other limits.
    pub segments: Option<usize>,
    /// The most triangles to make; 20 million by default. A request somewhat beyond it gets a
    /// coarser mesh that says so, and one far beyond it is refused.
    pub max_triangles: usize,
    /// Lets a callback or another thread watch or cancel the work.
    #[cfg_attr(feature = "snapshot", serde(skip))]
    pub progress: Option<Progress>,
    /// Whether to leave triangles that cross each other where the walls of a solid are closer than the tolerance.
    /// By default the adaptive mesher refines there until they are clear.
    pub allow_self_intersections: bool,
    pub(crate) storage: Storage,
}

/// How the mesh's positions are going to be rounded.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Storage {
    /// Not at all, or in a way that is not known.
    Any,
    /// To `f32`, where each instance is.
    InPlace,
    /// To `f32`, in each part's own coordinates.
    ByPart,
    /// The same, or to 16 bits.
    Lattice,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            tolerance: None,
            max_angle: None,
            max_edge: None,
            min_angle: None,
            off_surface: false,
            segments: None,
            max_triangles: 20_000_000,
            progress: None,
            allow_self_intersections: false,
            storage: Storage::Any,
        }
    }
}

impl Options {
    /// An adaptive mesh within `distance` of the surface, in the model's units.
    pub fn tolerance(distance: f64) -> Self {
        Self { tolerance: Some(Tolerance::Absolute(distance)), ..Self::default() }
    }

    /// A uniform mesh with `count` × `count` cells in each Bézier patch or knot span.
    pub fn segments(count: usize) -> Self {
        Self { method: Method::Uniform, segments: Some(count), ..Self::default() }
    }

    pub(crate) fn has_limit(&self) -> bool {
        self.tolerance.is_some() || self.max_angle.is_some() || self.max_edge.is_some()
    }

    #[cfg(feature = "cli-lite")]
    pub(crate) fn without_limits(&self) -> Self {
        Self { tolerance: None, max_angle: None, max_edge: None, min_angle: None, ..self.clone() }
    }
}
