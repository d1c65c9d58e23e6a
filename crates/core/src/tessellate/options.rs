//! What a caller can ask of the mesher.

use std::str::FromStr;

use crate::Error;
use crate::mesh::Method;
use crate::numbers::positive;
use crate::progress::Progress;

/// Delaunay refinement is only known to end below about 26.5°.
const MOST_MIN_ANGLE: f64 = 25.0;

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
    /// That of a mesh with no limits: 0.02% of the diagonal.
    pub const DEFAULT: Self = Self::Relative(2e-4);

    /// One of the same kind, that is so many times as wide.
    pub fn times(self, factor: f64) -> Self {
        match self {
            Self::Absolute(distance) => Self::Absolute(distance * factor),
            Self::Relative(share) => Self::Relative(share * factor),
        }
    }

    /// In the units of a model whose box has this diagonal.
    pub fn distance(self, size: f64) -> f64 {
        match self {
            Self::Absolute(distance) => distance,
            Self::Relative(share) => share * size,
        }
    }
}

/// From a number such as `0.05`, or a percentage of the diagonal such as `0.1%`.
impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.strip_suffix('%') {
            Some(percent) => Ok(Self::Relative(positive(percent)? / 100.0)),
            None => Ok(Self::Absolute(positive(text)?)),
        }
    }
}

/// The limits that a mesh must keep.
///
/// Only the limits that are set apply. With none, a tolerance of 0.02% of the model's diagonal and
/// an angle of 20° give a mesh that looks smooth.
///
/// ```
/// # use loftsman_core as loftsman;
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
    /// The least angle of a triangle in degrees, up to 25, wherever the model's own corners allow it. It is for
    /// [`Method::Adaptive`].
    pub min_angle: Option<f64>,
    /// Whether the adaptive mesher may move vertices off the surface, so that triangles use both sides of the tolerance
    /// and fewer are needed. Normals are still the surface's, and flat faces stay flat.
    pub off_surface: bool,
    /// For [`Method::Uniform`], the number of cells along each knot span. By default it is the least that meets the
    /// other limits.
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

    /// Meshing checks this too. Call it to find out before a file is read.
    ///
    /// # Errors
    ///
    /// If a number is out of its range, or an option is not for the method.
    pub fn check(&self) -> Result<(), Error> {
        let tolerance = self.tolerance.map(|(Tolerance::Absolute(value) | Tolerance::Relative(value))| value);
        let values = [
            ("the tolerance", tolerance),
            ("the longest edge", self.max_edge),
            ("the largest angle", self.max_angle),
            ("the least angle", self.min_angle),
            ("the number of segments", self.segments.map(|count| count as f64)),
            ("the triangle budget", Some(self.max_triangles as f64)),
        ];
        let bad = |(name, value): (_, Option<f64>)| Some((name, value.filter(|&x| !(x > 0.0 && x.is_finite()))?));
        let complaint = if let Some((name, value)) = values.into_iter().find_map(bad) {
            format!("{name} must be a number greater than 0, not {value}")
        } else if let Some(angle) = self.min_angle.filter(|&angle| angle > MOST_MIN_ANGLE) {
            format!("the least angle can be up to {MOST_MIN_ANGLE}°, not {angle}°")
        } else if self.segments.is_some() && self.method != Method::Uniform {
            format!("segments set a uniform grid, so they cannot go with the method {}", self.method)
        } else if (self.off_surface || self.min_angle.is_some()) && self.method != Method::Adaptive {
            format!("a minimum angle and vertices off the surface are for the method adaptive, not {}", self.method)
        } else {
            return Ok(());
        };
        Err(Error::Options(complaint))
    }

    /// As [`Self::check`], for a mesh that is to be used or written, and not only drawn.
    ///
    /// # Errors
    ///
    /// As for [`Self::check`], or if the method is [`Method::Gpu`].
    pub fn check_for_export(&self) -> Result<(), Error> {
        match self.method {
            Method::Gpu => Err(Error::Options("the method gpu meshes for a camera, so it is only for drawing".into())),
            _ => self.check(),
        }
    }

    /// Whether a tolerance, a largest angle or a longest edge is set.
    pub fn has_limit(&self) -> bool {
        self.tolerance.is_some() || self.max_angle.is_some() || self.max_edge.is_some()
    }
}
