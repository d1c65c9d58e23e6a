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

pub(crate) mod bezier;
mod control;
mod curve;
mod differential;
mod error;
mod extent;
mod knots;
mod patch;
mod projection;
mod surface;

pub use curve::Curve;
pub use differential::Curvature;
pub use error::SplineError;
pub use knots::Knots;
pub(crate) use knots::Span;
pub(crate) use patch::Patch;
pub use surface::{Direction, Surface};

/// The highest degree of a surface in either direction. The cost of a point grows with its square.
pub(crate) const MAX_SURFACE_DEGREE: usize = 64;

/// Curvature takes the fourth power of a coordinate, which must not overflow.
pub(crate) const MAX_COORDINATE: f64 = 1e60;

/// The points or basis values of one knot span, off the heap at ordinary degrees.
pub(crate) type Local<T> = smallvec::SmallVec<[T; 8]>;
