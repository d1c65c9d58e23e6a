//! Tessellates CAD solids and Bézier and B-spline surfaces within a proved tolerance, and draws them with wgpu.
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
//! A [`Model`] is a [`Scene`] of nodes that place [`Part`]s, and its [`Mesh`] has the same scene. To bind the
//! library to another language, [`Reader::parse_with_progress`] takes bytes, [`Mesh::write_to`] takes any writer,
//! [`Progress::with_callback`] watches and cancels, and each [`Diagnostic`] has a code.
//!
//! [`spline`] has the curves and surfaces themselves. The feature `render` adds the module of that
//! name and `plot`, and `cli` and `viewer` build the command; all three are on by default. Without them the
//! geometry builds alone, with no graphics crate, and so does the command with `cli-lite`. `snapshot` and `python`
//! serve the bindings in this repository, and promise nothing to others.

mod cached;
#[cfg(feature = "cli-lite")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cli-lite")]
mod comparison;
mod diagnostic;
mod error;
#[cfg(feature = "render")]
mod figure;
mod formats;
#[cfg(test)]
mod growth;
mod mesh;
mod model;
mod numbers;
#[cfg(feature = "render")]
pub mod plot;
mod progress;
#[cfg(feature = "render")]
pub mod render;
mod scene;
#[cfg(feature = "snapshot")]
#[doc(hidden)]
pub mod snapshot;
mod sorting;
mod space;
pub mod spline;
mod tessellate;
#[cfg(feature = "viewer")]
#[doc(hidden)]
pub mod viewer;
mod work;

// With `slim` the names of three crates stand for this one, which then has the items of that module.
#[cfg(all(feature = "slim", target_family = "wasm"))]
extern crate self as chardetng;
#[cfg(all(feature = "slim", target_family = "wasm"))]
extern crate self as encoding_rs;
#[cfg(all(feature = "slim", target_family = "wasm"))]
extern crate self as rayon;
#[cfg(all(feature = "slim", target_family = "wasm"))]
mod slim;
#[cfg(all(feature = "slim", target_family = "wasm"))]
use slim::*;

pub use diagnostic::{Code, Diagnostic};
pub use error::Error;
pub use formats::{MeshFormat, ModelFormat, Reader, Writer, Written, parse, read};
pub use glam::{DAffine3, DMat3, DVec2, DVec3};
pub use mesh::{EdgeReport, Mesh, Method, Obstacle, Shortfall, Triangles};
pub use model::{Analytic, Face, Loop, MassProperties, Model, Part, Split};
pub use progress::{Phase, Progress};
pub use scene::{Colour, Instance, Node, NodeId, PartId, Scene, Selection, Unit};
pub use space::Bounds;
pub use tessellate::{Options, Tolerance};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExamples;
