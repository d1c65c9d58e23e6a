//! Curves and surfaces as mathematics: rational B-splines of any degree, in `f64`.
//!
//! A Bézier curve or patch is the case of one knot span. The constructors check their input, so
//! evaluation cannot fail; parameters outside the domain extend the nearest span.
//!
//! ```
//! use loftsman::{DVec3, spline::Curve};
//!
//! let points = [(-1.0, 1.0), (0.0, -1.0), (1.0, 1.0)].map(|(x, y)| DVec3::new(x, y, 0.0));
//! let parabola = Curve::bezier(points)?;
//! assert_eq!(parabola.point(0.5), DVec3::ZERO);
//! assert_eq!(parabola.curvature(0.5), Some(2.0));
//! # Ok::<(), loftsman::spline::SplineError>(())
//! ```

mod approximate;
mod arcs;
mod basis;
pub(crate) mod bezier;
mod control;
mod curve;
mod differential;
mod error;
#[cfg(feature = "python")]
mod evaluator;
mod extent;
mod interpolant;
mod inverse;
mod knots;
#[cfg(feature = "viewer")]
mod nearest;
mod patch;
mod projection;
mod reduce;
mod reshape;
mod surface;

pub(crate) use approximate::Fit;
pub(crate) use arcs::Arcs;
pub use basis::Basis;
pub use curve::{Continuity, Curve, Intersection, Intersections, Join};
pub use differential::Curvature;
pub use error::SplineError;
pub use interpolant::{Interpolant, Parameters};
pub(crate) use inverse::{Foot, Inverse};
pub use knots::Knots;
pub(crate) use knots::Span;
#[cfg(all(feature = "viewer", not(feature = "python")))]
pub(crate) use nearest::Projector;
pub(crate) use patch::Patch;
pub use surface::{Direction, Surface};
#[cfg(feature = "python")]
#[doc(hidden)]
pub use {evaluator::Evaluator, nearest::Projector};

/// The highest degree of a surface in either direction. The cost of a point grows with its square.
pub(crate) const MAX_SURFACE_DEGREE: usize = 64;

const MAX_CONTROL_POINTS: usize = 10_000_000;

/// Curvature takes the fourth power of a coordinate, which must not overflow.
pub(crate) const MAX_COORDINATE: f64 = 1e60;

/// Gauss–Legendre nodes and weights on [0, 1]; five are exact for the volume under a bicubic.
pub(crate) const QUADRATURE: [(f64, f64); 5] = [
    (0.046_910_077_030_668, 0.118_463_442_528_095),
    (0.230_765_344_947_158, 0.239_314_335_249_683),
    (0.5, 0.284_444_444_444_444),
    (0.769_234_655_052_842, 0.239_314_335_249_683),
    (0.953_089_922_969_332, 0.118_463_442_528_095),
];

/// The most points that are made of a curve at once.
const MAX_POINTS: usize = 20_000_000;

/// Refuses a count before any memory is taken for it.
pub(crate) fn check_point_count(count: f64) -> Result<usize, SplineError> {
    if count <= MAX_POINTS as f64 { Ok(count as usize) } else { Err(SplineError::TooManyPoints { count }) }
}

/// The points or basis values of one knot span, off the heap at ordinary degrees.
pub(crate) type Local<T> = smallvec::SmallVec<[T; 8]>;
