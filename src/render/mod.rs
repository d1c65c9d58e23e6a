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

mod annotations;
mod camera;
mod frame;
mod gpu;
mod image;
mod lines;
mod occlusion;
mod passes;
mod picture;
mod renderer;
mod scale;
mod scene;
mod splines;
mod surface;
mod upload;

#[cfg(feature = "cli")]
pub(crate) use self::annotations::caption;
#[cfg(feature = "viewer")]
pub(crate) use self::{
    annotations::{annotations, covered},
    camera::Camera,
    gpu::Gpu,
    renderer::{Shot, Target},
    scale::{Ranges, Scale},
    scene::{Scene, Shadows},
    upload::Uploaded,
};
pub use image::Image;
pub use picture::{Background, Normals, Picture, Shading, View};
pub use renderer::Renderer;
