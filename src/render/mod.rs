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
//!
//! A mesh made by [`Method::Gpu`](crate::Method::Gpu) is refined for the camera, so that its outline is
//! smooth at any zoom. To draw in a window of your own, see [`Renderer::with_device`].

mod annotations;
mod attachments;
mod base;
mod camera;
mod capture;
mod copies;
mod cut;
mod draw_data;
mod frame;
mod gpu;
mod image;
mod isocurves;
mod lines;
mod occlusion;
mod overlay;
mod passes;
mod picture;
mod placement;
mod plan;
mod recipe;
mod refine;
mod renderer;
mod scale;
mod section;
mod shadows;
mod shot;
mod sight;
mod splines;
mod stage;
mod statistics;
mod steps;
mod surface;
mod timer;
mod upload;
mod visible;

#[cfg(feature = "cli")]
pub(crate) use self::annotations::caption;
#[cfg(feature = "viewer")]
pub(crate) use self::{
    annotations::{annotations, covered},
    camera::Camera,
    capture::Capture,
    draw_data::DrawData,
    gpu::Gpu,
    occlusion::{Cloud, Occlusion},
    refine::NO_COMPUTE,
    renderer::Refined,
    scale::{Ranges, Scale},
    shadows::Shadows,
    shot::{Highlight, Shot, Target},
    upload::Uploaded,
    visible::{Body, Visible},
};
pub use image::Image;
pub use picture::{Background, Normals, Picture, Shading, View};
pub use renderer::Renderer;
pub use section::Section;
pub use stage::Stage;
pub use statistics::Statistics;
/// The version of wgpu whose devices and textures are taken.
pub use wgpu;
