//! The curves and surfaces of CAD files, which may be unbounded, and the exact splines of their parts.

mod analytic;
mod curve;
mod lobe;
mod offset;
mod surface;

pub use analytic::Analytic;
pub(crate) use curve::{Conic, CurveGeometry};
pub(crate) use offset::offset_fit;
pub(super) use surface::{Profile, Shape};
pub(crate) use surface::{SurfaceGeometry, frame};
