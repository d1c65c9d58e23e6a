//! Tessellates Bézier and B-spline surfaces within a proved tolerance, and draws them with wgpu.
//!
//! - **Right.** A mesh is within its tolerance of the surface both ways, with no crack where faces
//!   meet. [`Mesh::error_bound`] is proved from the control points, and [`Mesh::shortfalls`] names
//!   anything that was not met.
//! - **Lean and fast.** Close to the fewest triangles that can meet the tolerance, on all cores, and
//!   the same for any number of them.
//!
//! ```
//! use loftsman::{Model, Options};
//!
//! let model = Model::built_in("teapot").unwrap(); // or loftsman::read("hull.obj")?
//! let mesh = model.tessellate(&Options::tolerance(0.01))?;
//! assert!(mesh.error_bound() <= 0.01);
//! # let folder = tempfile::tempdir().unwrap();
//! # std::env::set_current_dir(&folder).unwrap();
//! mesh.write("teapot.glb")?;
//! # Ok::<(), loftsman::Error>(())
//! ```
//!
//! [`spline`] has the curves and surfaces themselves. The feature `render` adds the module of that
//! name and `plot`, and `cli` and `viewer` build the command; all three are on by default. Without them the
//! geometry builds alone, with no graphics crate.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod error;
#[cfg(feature = "render")]
mod figure;
mod formats;
mod mesh;
mod model;
#[cfg(feature = "render")]
pub mod plot;
#[cfg(feature = "render")]
pub mod render;
mod space;
pub mod spline;
mod tessellate;
#[cfg(feature = "viewer")]
mod viewer;

pub use error::Error;
pub use formats::{Reader, Written, parse, read};
pub use glam::{DVec2, DVec3};
pub use mesh::{EdgeReport, Mesh, Obstacle, Shortfall};
pub use model::{Face, Loop, Model};
pub use space::Bounds;
pub use tessellate::{Method, Options, Progress, Tolerance};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
