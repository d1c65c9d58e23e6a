//! Draws a mesh with wgpu. A window and a PNG go through the same passes.
//!
//! ```no_run
//! use loftsman::render::{Picture, Renderer};
//!
//! let model = loftsman::read("hull.obj")?;
//! let mesh = model.tessellate(&loftsman::Options::default())?;
//! Renderer::new()?.draw(&model, &mesh, &Picture::default())?.write_png("hull.png")?;
//! # Ok::<(), loftsman::Error>(())
//! ```

mod camera;
mod frame;
mod gpu;
mod image;
mod net;
mod occlusion;
mod passes;
mod picture;
mod renderer;
mod scene;
mod surface;

#[cfg(feature = "cli")]
pub(crate) use self::camera::Camera;
#[cfg(feature = "viewer")]
pub(crate) use self::{gpu::Gpu, renderer::Target, scene::Scene};
pub use image::Image;
pub use picture::{Background, Normals, Picture, Shading, View};
pub use renderer::Renderer;
